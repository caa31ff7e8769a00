"""Reading rubato, in which the tempo bends from note to note, guided by the beats that were found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.clip import Metre
from hemiola.progress import Progress, equal_stages, stage

from ..beats.following import Beats
from ..beats.metres import has_dotted_beat
from ..features import chords
from ..grid import METRES, bar_ticks, open_places
from ..heads import TEMPO_LOG_SECONDS, change_classes, pulse_classes
from ..network import Posteriors
from ..options import TranscribeOptions
from ..take import Reading, Take
from ..timeline import Timeline
from .decoder import ClockModel, decode
from .evidence import Weights, bar_tempo_evidence, note_evidence, place_evidence
from .rhythms import rhythm_model
from .timing import Timing

_GUIDED = Weights()
# Where the beats are the user's, or are to differ from the likeliest, the note network has no say in them.
_BOUND = Weights(pulse=0.0, metre=0.0, tempo=0.0, tracked_place=1.5, bar_tempo=1.0)
_WIDTH, _LAST_WIDTH = 32, 64
_OTHER_METRES = 2
_OPENING_NOTES, _OPENING_TEMPI = 30, 12
# Slow 2/4 and 3/8 sound the same as 4/4 and 3/4 at twice the tempo, which players now expect.
_DOUBLED_BELOW_BPM = {Metre(2, 4): (Metre(4, 4), 72), Metre(3, 8): (Metre(3, 4), 92)}


@dataclass(frozen=True)
class RubatoDecoder:
    """Decodes one take. A last, wider pass knows the piece's own rhythms from the first."""

    take: Take
    posteriors: Posteriors
    options: TranscribeOptions
    may_bend: bool = True  # false where drums keep the time

    def best_of(self, found: Sequence[Beats], progress: Progress, *, any_metre: bool) -> tuple[int, Reading]:
        """Which of the beats suit the notes best, and the reading, for which a bar may be divided anew."""
        others = _likeliest_first(self.posteriors)[: _OTHER_METRES * any_metre]
        trials = [
            (i, metre) for i, beats in enumerate(found) for metre in dict.fromkeys([beats.metre, *others])
        ]
        reports = equal_stages(stage(progress, 0, 0.75), len(trials))
        tried = (
            (*self._decode(found[index], metre, _GUIDED, None, report), index)
            for (index, metre), report in zip(trials, reports, strict=True)
        )
        _, first, index = max(tried, key=lambda trial: round(trial[0], 3))
        _, reading = self._decode(found[index], first.metre, _GUIDED, first, stage(progress, 0.75, 1))
        doubled, below_bpm = _DOUBLED_BELOW_BPM.get(reading.metre, (reading.metre, 0))
        if any_metre and Timeline.through(reading, self.take, 120).tempo_bpm < below_bpm:
            reading = replace(reading, metre=doubled, ticks=2 * reading.ticks)
        return index, replace(reading, doubt=_doubt(reading, self.posteriors))

    def read(self, beats: Beats, progress: Progress, *, bound: bool) -> Reading:
        """In the beats' own metre. If `bound`, the notes keep to their bar lines and tempo too."""
        metre, weights = _respelled(beats.metre), _BOUND if bound else _GUIDED
        factor = Fraction(metre.denominator, beats.metre.denominator)
        _, first = self._decode(beats, metre, weights, None, stage(progress, 0, 0.4), factor)
        _, reading = self._decode(beats, metre, weights, first, stage(progress, 0.4, 1), factor)
        ticks = reading.ticks * factor.numerator // factor.denominator
        return replace(reading, metre=beats.metre, ticks=ticks, doubt=_doubt(reading, self.posteriors))

    def _decode(
        self,
        beats: Beats,
        metre: Metre,
        weights: Weights,
        earlier: Reading | None,
        progress: Progress,
        factor: Fraction = Fraction(1),
    ) -> tuple[float, Reading]:
        """A score and the reading, whose note values will be written `factor` times as long."""
        notes = note_evidence(self.take, self.posteriors, weights, self.options)
        notes = notes._replace(tempo=notes.tempo + bar_tempo_evidence(self.take, beats, metre, weights))
        if weights is _BOUND:
            notes = notes._replace(seconds=_without_breaks(self.take, beats))
        places = place_evidence(self.take, self.posteriors, beats, metre, weights)
        rhythms = rhythm_model(metre, weights.hand_rhythm, weights.rhythm, earlier)
        model = ClockModel(metre, self._open_places(metre, factor), rhythms, Timing())
        opening = np.argsort(-notes.tempo[:_OPENING_NOTES].sum(axis=0).round(3), kind="stable")
        tempi = TEMPO_LOG_SECONDS[opening[:_OPENING_TEMPI]]
        return decode(
            notes, places, model, tempi, width=_LAST_WIDTH if earlier else _WIDTH, progress=progress
        )

    def _open_places(self, metre: Metre, factor: Fraction) -> Flags:
        """Those that the options leave open in the note values that will be written."""
        written = Metre(metre.numerator, int(metre.denominator / factor))
        allowed = open_places(written, self.options.smallest, self.options.triplets)
        ticks, remainders = np.divmod(np.arange(bar_ticks(metre)) * factor.numerator, factor.denominator)
        return np.asarray(open_places(metre) & allowed[ticks] & (remainders == 0))


def _without_breaks(take: Take, beats: Beats) -> Floats:
    """The notes' onsets, had each chord come exactly when its position and the tempo say."""
    steady = np.append(0, np.cumsum(np.diff(beats.positions) / beats.tempo[1:]))
    return np.maximum.accumulate(take.onset_seconds + (steady - beats.seconds)[chords(take.onset_seconds)])


def _likeliest_first(posteriors: Posteriors) -> list[Metre]:
    pulses = posteriors["pulse"].mean(axis=0)
    return sorted(METRES, key=lambda metre: -round(pulses[np.unique(pulse_classes(metre))].sum(), 4))


def _respelled(metre: Metre) -> Metre:
    """The same metre in the note values that the models know best: 3/2 as 3/4, and 12/16 as 12/8."""
    if metre in METRES:
        return metre
    return Metre(metre.numerator, 8 if has_dotted_beat(metre) or metre.denominator >= 8 else 4)


def _doubt(reading: Reading, posteriors: Posteriors) -> Floats:
    """How improbable the network finds the interval that each note was given."""
    plain = np.flatnonzero(~reading.ornament)
    doubt = posteriors["ornament"][:, 0].astype(float)
    doubt[plain] = 1 - posteriors["change"][plain, change_classes(reading.ticks[plain])]
    doubt[plain[:2]] = 0  # these have no interval before them to compare with
    return np.asarray(doubt**2)
