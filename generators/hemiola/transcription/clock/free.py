"""Reading free playing, in three passes: for the rhythm, for the metre, and with the piece's own habits."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from hemiola.clip import Metre
from hemiola.progress import Progress, equal_stages, stage

from ..grid import METRES, Flags, Floats, bar_ticks, open_places
from ..network import Beliefs
from ..options import TranscribeOptions
from ..questions import TEMPO_LOG_SECONDS, change_answers, pulse_answers
from ..take import Reading, Take
from ..timeline import Timeline
from .bars import Bars, find_bars
from .decoder import Model, decode
from .evidence import Weights, bar_tempo_evidence, note_evidence, place_evidence
from .rhythms import rhythm_model
from .timing import Timing

_WEIGHTS, _TIMING = Weights(), Timing()
_WIDTH, _LAST_WIDTH = 32, 64
_FIRST_METRES, _SECOND_METRES = 3, 5
_HINT_SIGMA = 0.25  # of log tempo
_DOUBLED = {Metre(2, 4): (Metre(4, 4), 72), Metre(3, 8): (Metre(3, 4), 92)}
_OPENING_NOTES, _OPENING_TEMPI = 30, 12


def read_free(take: Take, beliefs: Beliefs, options: TranscribeOptions, progress: Progress) -> Reading:
    listener = Listener(take, beliefs, options)
    reading = listener.best_reading(_FIRST_METRES, None, stage(progress, 0, 0.25))
    bars = find_bars(take, reading, beliefs, stage(progress, 0.25, 0.35))
    if bars:
        reading = listener.best_reading(_SECOND_METRES, bars, stage(progress, 0.35, 0.85))
    _, reading = listener.read(reading.metre, bars, reading, stage(progress, 0.85, 1))
    if not options.named_metre and not options.tempo:
        reading = _in_usual_values(reading, take)
    ticks = reading.ticks * listener.factor.numerator // listener.factor.denominator
    return replace(
        reading, metre=options.named_metre or reading.metre, ticks=ticks, doubt=_doubt(reading, beliefs)
    )


class Listener:
    """Reads one take in any metre. A named metre is read in known note values, `factor` times too short."""

    def __init__(self, take: Take, beliefs: Beliefs, options: TranscribeOptions) -> None:
        self._take, self._beliefs, self._options = take, beliefs, options
        named = options.named_metre
        self._metres = [_respelled(named)] if named else _likeliest_first(beliefs)
        self.factor = Fraction(self._metres[0].denominator, named.denominator) if named else Fraction(1)
        self._notes = note_evidence(take, beliefs, _WEIGHTS, options)
        if options.tempo:
            errors = TEMPO_LOG_SECONDS - np.log(60 / options.tempo * float(self.factor))
            hint = -0.5 * (errors / _HINT_SIGMA) ** 2
            self._notes = self._notes._replace(tempo=np.tile(hint - hint.max(), (len(take.pitch), 1)))

    def best_reading(self, most_metres: int, bars: Bars | None, progress: Progress) -> Reading:
        metres = self._metres[:most_metres]
        reports = equal_stages(progress, len(metres))
        tried = (self.read(metre, bars, None, report) for metre, report in zip(metres, reports, strict=True))
        return max(tried, key=lambda pair: pair[0])[1]

    def read(
        self, metre: Metre, bars: Bars | None, earlier: Reading | None, progress: Progress
    ) -> tuple[float, Reading]:
        """A score, and the reading. After an earlier one, the search is wider."""
        notes = self._notes
        if bars:
            notes = notes._replace(tempo=notes.tempo + bar_tempo_evidence(self._take, bars, metre, _WEIGHTS))
        places = place_evidence(self._take, self._beliefs, bars, metre, _WEIGHTS)
        rhythms = rhythm_model(metre, _WEIGHTS.hand_rhythm, _WEIGHTS.rhythm, earlier)
        model = Model(metre, self._places(metre), rhythms, _TIMING)
        tempi = TEMPO_LOG_SECONDS[np.argsort(-notes.tempo[:_OPENING_NOTES].sum(axis=0))[:_OPENING_TEMPI]]
        return decode(
            notes, places, model, tempi, width=_LAST_WIDTH if earlier else _WIDTH, progress=progress
        )

    def _places(self, metre: Metre) -> Flags:
        """Those that the options leave open, once the note values are the user's again."""
        options = self._options
        allowed = open_places(options.named_metre or metre, options.smallest, options.triplets)
        ticks, remainders = np.divmod(
            np.arange(bar_ticks(metre)) * self.factor.numerator, self.factor.denominator
        )
        return np.asarray(open_places(metre) & allowed[ticks] & (remainders == 0))


def _likeliest_first(beliefs: Beliefs) -> list[Metre]:
    pulses = beliefs["pulse"].mean(axis=0)
    return sorted(METRES, key=lambda metre: -pulses[np.unique(pulse_answers(metre))].sum())


def _respelled(metre: Metre) -> Metre:
    """The same metre in the note values that the models know best: 2/2 as 2/4, and 12/16 as 12/8."""
    return Metre(metre.numerator, 8 if metre.numerator in (6, 9, 12) or metre.denominator >= 8 else 4)


def _in_usual_values(reading: Reading, take: Take) -> Reading:
    """Slow 2/4 and 3/8 sound the same as 4/4 and 3/4 at twice the tempo, which players now expect."""
    doubled, slower_than_bpm = _DOUBLED.get(reading.metre, (reading.metre, 0))
    if Timeline.through(reading, take, 120).tempo_bpm >= slower_than_bpm:
        return reading
    return replace(reading, metre=doubled, ticks=2 * reading.ticks)


def _doubt(reading: Reading, beliefs: Beliefs) -> Floats:
    """How far the network disbelieves the interval that each note was given."""
    plain = np.flatnonzero(~reading.ornament)
    doubt = beliefs["ornament"][:, 0].astype(float)
    doubt[plain] = 1 - beliefs["change"][plain, change_answers(reading.ticks[plain])]
    doubt[plain[:2]] = 0  # these have no interval before them to compare with
    return np.asarray(doubt**2)
