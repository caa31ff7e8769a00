"""Which drums are struck at each onset of a loop, or meant at each onset of a voice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from hemiola.analysis import voice
from hemiola.analysis.descriptors import describe
from hemiola.analysis.drum_model import CLASSES, VOICE_CLASSES, shipped_model
from hemiola.analysis.hit_features import hit_features, likeness
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE
from hemiola.arrays import Flags, Singles
from hemiola.errors import HemiolaError
from hemiola.sound import Samples
from hemiola.ties import rounded

DRUMS = CLASSES[:-1]
# A hit has at most one drum of each family. Where several sound, the earlier family leads.
FAMILIES = (("kick",), ("snare", "clap"), ("tom",), ("hat", "cymbal"))
FAMILY_MEMBERS = np.array([[name in family for name in DRUMS] for family in FAMILIES])
# From which each family is heard beside a likelier one.
_STRUCK_CHANCES = np.array([0.55, 0.4, 0.8, 0.4], np.float32)
WHOLE_SECONDS = 0.35  # a hit that rings this long undisturbed is as good as a sample
_UNITS_SHARE = 0.85  # of the say on such a hit, since that network names a lone drum better
_LOGIT_SCALE = 1.5  # the networks are surer than they are right
_RESTING_SHARE, _SURE_CHANCE = 0.5, 0.95
_NOTHING_CHANCE = 0.5  # from which an onset in a voice is no sound of its own
_NO_DRUM_CHANCE = 0.2  # from which it is a breath; low, since the network has heard no real one
_SAME_SAMPLE_DB = 2.5  # hits this alike vote together
_VOTERS = 512  # hits in a row
_CORRECTED_SECONDS = 0.06  # a correction names the hit within this
# A correction reaches this share of the way to the hits heard as something else, or to a hit's own kind.
_REACH_SHARE, _NARROW_REACH_SHARE, _USUAL_DISTANCE_DB = 0.6, 0.55, 12.0
_MISSING_SHARE = 0.1  # of the corrected hit's kind: a drum heard less often than this was missed


@dataclass(frozen=True, eq=False)
class DrumHits:
    """The hits of a take, one to a row.

    struck: (hits, `DRUMS`), which is all false for a breath or a note.
    chances: (hits, `DRUMS`), that it is each, were it one drum alone.
    silent: true where nothing is to be played, as for a breath. A note is no drum, but is not silent.
    meant: true where the sound only stands for its drum, as in a voice or after a correction.
    """

    seconds: Seconds
    struck: Flags
    chances: Singles
    silent: Flags
    meant: Flags
    features: Singles
    is_voice: bool

    def names(self, hit: int) -> tuple[str, ...]:
        """The drums of one hit, the leading one first."""
        return tuple(name for family in FAMILIES for name in family if self.struck[hit, DRUMS.index(name)])


def hear_drums(signal: Samples, onsets: Seconds, *, is_voice: bool | None = None) -> DrumHits:
    """Name the onsets of a signal at `ANALYSIS_RATE`. A voice's smacks are left out."""
    if not len(onsets):
        empty = np.empty((0, len(DRUMS)), np.float32)
        return DrumHits(onsets, empty > 0, empty, onsets > 0, onsets > 0, empty, bool(is_voice))
    features = hit_features(signal, onsets)
    logits = shipped_model().drums(features)
    if voice.is_voice(signal, onsets, logits[:, -1]) if is_voice is None else is_voice:
        return _of_a_voice(signal, onsets, features)
    logits = logits[:, :-1]
    spans = np.column_stack([onsets, np.append(onsets[1:], len(signal) / ANALYSIS_RATE)])
    whole = spans[:, 1] - onsets > WHOLE_SECONDS
    as_slices = shipped_model().units(describe(signal, spans[whole]), np.zeros(whole.sum(), bool))
    logits[whole] = _blended(logits[whole], as_slices)
    chances = _voted(expit(logits), features)
    shares = _voted(softmax(logits[:, :-1] / _LOGIT_SCALE, axis=1), features)
    struck = _without_guessed_metal(likeliest_drums(chances, _STRUCK_CHANCES), chances[:, :-1])
    none = np.zeros(len(onsets), bool)
    return DrumHits(onsets, struck, shares, none, none, features, False)


def _blended(in_take: Singles, alone: Singles) -> Singles:
    """Two networks' logits as one. That for units seldom hears a second drum, so it cannot overrule one."""
    blend = in_take + _UNITS_SHARE * (alone - in_take)
    families = FAMILY_MEMBERS.argmax(axis=0)
    follows = families > families[rounded(blend[:, :-1]).argmax(axis=1), None]
    blend[:, :-1] = np.where(follows, np.maximum(blend, in_take)[:, :-1], blend[:, :-1])
    return blend


def likeliest_drums(chances: Singles, least: Singles | float) -> Flags:
    """From chances of `CLASSES` to `DRUMS`: the likeliest family, and any whose chance is above `least`."""
    families = rounded(np.minimum(chances[:, :-1] @ FAMILY_MEMBERS.T, 1))
    heard = families > least
    heard[np.arange(len(heard)), families.argmax(axis=1)] = True
    heard[chances[:, -1] > np.maximum(families.max(axis=1), 0.5)] = False
    struck = np.zeros((len(chances), len(DRUMS)), bool)
    for members, is_heard in zip(FAMILY_MEMBERS, heard.T, strict=True):
        columns = np.flatnonzero(members)
        struck[np.arange(len(struck)), columns[rounded(chances[:, columns]).argmax(axis=1)]] = is_heard
    return struck


def _without_guessed_metal(struck: Flags, chances: Singles) -> Flags:
    """A snare hides a hi-hat, but a kick does not. If it rests for most kicks, it rests for snares."""
    kick, snare, _, metal = (struck @ FAMILY_MEMBERS.T).T
    plain_kicks = kick & ~snare
    if not plain_kicks.any() or metal[plain_kicks].mean() > _RESTING_SHARE:
        return struck
    guessed = snare & (rounded(chances @ FAMILY_MEMBERS[-1]) < _SURE_CHANCE)
    return np.asarray(struck & ~np.outer(guessed, FAMILY_MEMBERS[-1]))


def _of_a_voice(signal: Samples, onsets: Seconds, features: Singles) -> DrumHits:
    nothing = rounded(softmax(shipped_model().voice(features), axis=1)[:, -1])
    onsets = onsets[(nothing < _NOTHING_CHANCE) | (nothing == nothing.min())]
    features = hit_features(signal, onsets)  # again, since those onsets had cut hits short
    logits = shipped_model().voice(features)
    silent = rounded(softmax(logits[:, :-1], axis=1)[:, -1]) > _NO_DRUM_CHANCE
    struck, names = np.zeros((len(onsets), len(DRUMS)), bool), VOICE_CLASSES[:-2]
    if not silent.all():
        drums = features[~silent]
        opinion = (logits[~silent, : len(names)] + shipped_model().contrasts(drums)) / 2
        columns = np.array([DRUMS.index(name) for name in names])
        struck[~silent, columns[rounded(voice.adapted(drums, opinion)).argmax(axis=1)]] = True
    return DrumHits(onsets, struck, struck.astype(np.float32), silent, ~silent, features, True)


def _voted(chances: Singles, features: Singles) -> Singles:
    """Repeats of one sample share their chances, so that a hi-hat does not turn into a cymbal and back."""
    voted = np.empty_like(chances)
    for first in range(0, len(chances), _VOTERS):
        part = slice(first, first + _VOTERS)
        votes = np.exp(-((likeness(features[part], features[part]) / _SAME_SAMPLE_DB) ** 2))
        voted[part] = votes @ chances[part] / votes.sum(axis=1, keepdims=True)
    return voted


def corrected(hits: DrumHits, corrections: Sequence[str]) -> DrumHits:
    """Apply texts such as `1.25=snare`, `0=kick+hat` or `3.1=none`, each to that hit and to all like it.

    Like it are the hits that were heard as the same drums and sound near. Where two corrections reach a hit,
    the nearer one holds, or else the later.
    """
    struck, silent, chances = hits.struck.copy(), hits.silent.copy(), hits.chances.copy()
    nearest = np.full(len(struck), np.inf)
    for text in corrections:
        example, drums = _parsed(text, hits.seconds)
        distances = rounded(likeness(hits.features, hits.features[[example]])[:, 0])
        distances[example] = -1
        same = (hits.struck == hits.struck[example]).all(axis=1) & (hits.silent == hits.silent[example])
        reached = same & (distances < _reach_db(hits, same, drums, distances)) & (distances <= nearest)
        nearest[reached] = distances[reached]
        struck[reached], silent[reached], chances[reached] = drums, not drums.any(), drums
    return replace(hits, struck=struck, silent=silent, chances=chances, meant=hits.meant | (nearest < np.inf))


def _reach_db(hits: DrumHits, same: Flags, drums: Flags, distances: Singles) -> Singles:
    """How near to a corrected hit each must be to follow it. `same` marks those heard as it was.

    If its `drums` are hardly heard in the take, they were all misheard, so the reach is wide. Otherwise it is
    an exception, and a hit must be far more like it than like the rest of their kind.
    """
    if (hits.struck == drums).all(axis=1).sum() <= _MISSING_SHARE * same.sum():
        apart_db = _USUAL_DISTANCE_DB if same.all() else np.median(distances[~same])
        reach_db = np.full(len(same), _REACH_SHARE * apart_db, np.float32)
    else:
        kind = hits.features[same][:: same.sum() // _VOTERS + 1]
        reach_db = _NARROW_REACH_SHARE * np.median(likeness(hits.features, kind), axis=1)
    return rounded(np.maximum(reach_db, _SAME_SAMPLE_DB))


def _parsed(text: str, seconds: Seconds) -> tuple[int, Flags]:
    time, _, drums = (part.strip() for part in text.partition("="))
    names = set() if drums == "none" else set(drums.split("+"))
    if not time.replace(".", "", 1).isdecimal() or not names <= set(DRUMS):
        raise HemiolaError(
            f"A correction is written SECONDS=DRUM, with none or {', '.join(DRUMS)}, not {text[:60]!r}."
        )
    away = np.abs(seconds - float(time))
    if not away.min(initial=np.inf) <= _CORRECTED_SECONDS:
        raise HemiolaError(f"There is no hit at {time[:20]} s to correct; `hemiola slice` lists their times.")
    return int(away.argmin()), np.isin(DRUMS, list(names))
