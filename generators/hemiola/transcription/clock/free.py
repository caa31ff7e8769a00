"""Reading free playing, in three passes: for the rhythm, for the metre, and with the piece's own habits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from hemiola.clip import Metre
from hemiola.progress import Progress

from ..grid import METRES, Flags, Floats, bar_ticks, open_places
from ..network import Beliefs
from ..options import TranscribeOptions
from ..questions import TEMPO_LOG_SECONDS, change_answers, pulse_answers
from ..stages import stage
from ..take import Reading, Take
from .bars import Bars, find_bars
from .decoder import Model, decode
from .evidence import Weights, bar_tempo_evidence, note_evidence, place_evidence
from .rhythms import rhythm_model
from .timing import Timing

WEIGHTS, TIMING, WIDTH, TRIED, SECOND, LAST, BIAS = Weights(), Timing(), 32, 3, 5, 128, 0.0
_HINT_SIGMA = 0.25  # of log tempo


def read_free(take: Take, beliefs: Beliefs, options: TranscribeOptions, progress: Progress) -> Reading:
    listener = Listener(take, beliefs, options)
    reading = listener.first_reading(stage(progress, 0, 0.25))
    bars = find_bars(take, reading, beliefs, stage(progress, 0.25, 0.35))
    if bars:
        reading = listener.best_reading(listener.metres(bars)[:SECOND], bars, stage(progress, 0.35, 0.75))
    _, reading = listener.read(reading.metre, bars, reading, stage(progress, 0.75, 1))
    ticks = reading.ticks * listener.factor.numerator // listener.factor.denominator
    return replace(
        reading, metre=options.named_metre or reading.metre, ticks=ticks, doubt=_doubt(reading, beliefs)
    )


class Listener:
    """Reads one take in any metre. A named metre is read in known note values, `factor` times too short."""

    def __init__(self, take: Take, beliefs: Beliefs, options: TranscribeOptions) -> None:
        self._take, self._beliefs, self._options = take, beliefs, options
        self._named, self.factor = (
            _respelled(options.named_metre) if options.named_metre else (None, Fraction(1))
        )
        self._notes = note_evidence(take, beliefs, WEIGHTS, options)
        if options.tempo:
            hint = (
                -0.5
                * ((TEMPO_LOG_SECONDS - np.log(60 / options.tempo * float(self.factor))) / _HINT_SIGMA) ** 2
            )
            self._notes = self._notes._replace(tempo=np.tile(hint - hint.max(), (len(take.pitch), 1)))

    def metres(self, bars: Bars | None) -> list[Metre]:
        """The likeliest first."""
        if self._named:
            return [self._named]
        pulses = self._beliefs["pulse"].mean(axis=0)

        def likelihood(metre: Metre) -> float:
            return float(np.log(pulses[np.unique(pulse_answers(metre))].sum() + 0.01))

        return sorted(METRES, key=likelihood, reverse=True)

    def first_reading(self, progress: Progress, metres_tried: int = 0) -> Reading:
        return self.best_reading(self.metres(None)[: metres_tried or TRIED], None, progress)

    def best_reading(self, metres: Sequence[Metre], bars: Bars | None, progress: Progress) -> Reading:
        parts = np.linspace(0, 1, len(metres) + 1).tolist()
        tried = (
            self.read(metre, bars, None, stage(progress, *parts[k : k + 2])) for k, metre in enumerate(metres)
        )
        return max(tried, key=lambda pair: pair[0])[1]

    def read(
        self, metre: Metre, bars: Bars | None, earlier: Reading | None, progress: Progress
    ) -> tuple[float, Reading]:
        """A score, and the reading. After an earlier one, the search is wider."""
        notes = self._notes
        if bars:
            notes = notes._replace(tempo=notes.tempo + bar_tempo_evidence(self._take, bars, metre, WEIGHTS))
        places = place_evidence(self._take, self._beliefs, bars, metre, WEIGHTS)
        model = Model(
            metre,
            self._places(metre),
            rhythm_model(metre, WEIGHTS.hand_rhythm, WEIGHTS.rhythm, earlier),
            TIMING,
        )
        tempi = TEMPO_LOG_SECONDS[np.argsort(-notes.tempo[:30].sum(axis=0))[:12]]
        return decode(notes, places, model, tempi, width=LAST if earlier else WIDTH, progress=progress)

    def _places(self, metre: Metre) -> Flags:
        """Those that the options leave open, once the note values are the user's again."""
        options = self._options
        allowed = open_places(options.named_metre or metre, options.smallest, options.triplets)
        ticks, remainders = np.divmod(
            np.arange(bar_ticks(metre)) * self.factor.numerator, self.factor.denominator
        )
        return np.asarray(open_places(metre) & allowed[ticks] & (remainders == 0))


def _respelled(metre: Metre) -> tuple[Metre, Fraction]:
    """The same metre in the note values that the models know, and the factor that leads back."""
    if metre in METRES:
        return metre, Fraction(1)
    denominator = 8 if metre.numerator in (6, 9, 12) or metre.denominator >= 8 else 4
    return Metre(metre.numerator, denominator), Fraction(denominator, metre.denominator)


def _doubt(reading: Reading, beliefs: Beliefs) -> Floats:
    """How far the network disbelieves the interval that each note was given."""
    plain = np.flatnonzero(~reading.ornament)
    doubt = beliefs["ornament"][:, 0].astype(float)
    doubt[plain] = 1 - beliefs["change"][plain, change_answers(reading.ticks[plain])]
    doubt[plain[:2]] = 0  # these have no interval before them to compare with
    return doubt
