"""What to search for at each hit: its leading drum and, where two are struck together, the second."""

from collections.abc import Callable

import numpy as np

from hemiola.analysis.descriptors import COLUMNS, WIDTH
from hemiola.analysis.drum_hits import DRUMS, FAMILY_MEMBERS, DrumHits
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE
from hemiola.arrays import Flags, Singles
from hemiola.resynthesis.classes import DRUM_COLUMNS, widened
from hemiola.sound import Samples
from hemiola.ties import rounded

_CROSSOVER_HZ = 2200  # above the body of a kick or tom, and below a hi-hat's
_MOVED_SHARE = 0.8  # of the high band, that the low part loses
_UNDER_SNARE_DB = 6  # a hi-hat is taken to be this far below the high band that it shares with a snare
_OVER_KICK_DB = 6  # and a snare this far above the high band, which has only its wires
_LOUDNESS = COLUMNS["loudness"].start
_KICK, _SNARE, _TOM, _METAL = range(len(FAMILY_MEMBERS))


def parted(
    signal: Samples, spans: Seconds, hits: DrumHits, measure: Callable[[Samples, Seconds], Singles]
) -> tuple[Singles, Singles, Flags]:
    """Rows for the leading and the second drum of each hit, and where there is a second."""
    heard = hits.struck @ FAMILY_MEMBERS.T
    two_drums = heard.sum(axis=1) > 1
    leading = heard.argmax(axis=1)
    others = heard & (np.arange(len(FAMILY_MEMBERS)) != leading[:, None])
    second = np.where(others, rounded(hits.chances @ FAMILY_MEMBERS.T), -1).argmax(axis=1)
    # Of a lone drum any kind is considered, by its chance, so that timbre decides where the model cannot.
    chances = (hits.chances + 1e-6) * np.where(
        two_drums[:, None], FAMILY_MEMBERS[leading], heard.any(axis=1)[:, None]
    )
    queries = widened(measure(signal, spans), chances / (chances.sum(axis=1, keepdims=True) + 1e-12))
    upper = np.zeros_like(queries)
    if not two_drums.any():
        return queries, upper, two_drums
    low, high = _split_bands(signal)
    upper[two_drums] = widened(
        measure(high, spans[two_drums]), (hits.struck & FAMILY_MEMBERS[second])[two_drums]
    )
    if (is_low := two_drums & (leading != _SNARE)).any():
        queries[is_low, :WIDTH] = measure(low, spans[is_low])
    upper[:, _LOUDNESS] += _OVER_KICK_DB * (second != _METAL) - _UNDER_SNARE_DB * (leading == _SNARE)
    upper[:, _LOUDNESS] = np.minimum(upper[:, _LOUDNESS], queries[:, _LOUDNESS])
    for drum in range(len(DRUMS)):
        _as_heard_alone(
            upper, queries[hits.struck[:, drum] & ~two_drums], upper[:, DRUM_COLUMNS][:, drum] > 0
        )
    return queries, upper, two_drums


def _as_heard_alone(upper: Singles, alone: Singles, steps: Flags) -> None:
    """A drum that the loop also plays alone is best known from there, and is no louder than there."""
    if len(alone) and steps.any():
        levels_db = np.minimum(upper[steps, _LOUDNESS], alone[:, _LOUDNESS].max())
        upper[steps, :WIDTH] = np.median(alone[:, :WIDTH], axis=0)
        upper[steps, _LOUDNESS] = levels_db


def _split_bands(signal: Samples) -> tuple[Samples, Samples]:
    """A signal's low and high parts. The low one keeps a little of the top, for its own click."""
    taps = np.sinc(2 * _CROSSOVER_HZ / ANALYSIS_RATE * np.arange(-32, 33)) * np.blackman(65)
    upper = signal - np.convolve(signal, (taps / taps.sum()).astype(np.float32))[32:-32]
    return signal - _MOVED_SHARE * upper, upper
