"""Reading free playing: decode in the likely metres, keep the best, and decode it again."""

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
from .decoder import Evidence, Model, decode
from .evidence import Weights, note_evidence, place_evidence
from .rhythms import rhythm_model
from .timing import Timing

WEIGHTS, TIMING, WIDTH, TRIED, ADAPT, LAST = Weights(), Timing(), 48, 4, 1, 128
_HINT_SIGMA = 0.25  # of log tempo


def read_free(take: Take, beliefs: Beliefs, options: TranscribeOptions, progress: Progress) -> Reading:
    named = options.named_metre
    known, factor = _respelled(named) if named else (None, Fraction(1))
    notes = note_evidence(take, beliefs, WEIGHTS, options)
    if options.tempo:
        notes = _near_tempo(notes, 60 / options.tempo * float(factor))

    def attempt(metre: Metre, earlier: Reading | None, width: int, report: Progress) -> tuple[float, Reading]:
        places = _places(metre, named or metre, factor, options)
        model = Model(
            metre, places, rhythm_model(metre, WEIGHTS.hand_rhythm, WEIGHTS.rhythm, earlier), TIMING
        )
        tempi = TEMPO_LOG_SECONDS[np.argsort(-notes.tempo[:30].sum(axis=0))[:12]]
        return decode(
            notes, place_evidence(take, beliefs, metre, WEIGHTS), model, tempi, width=width, progress=report
        )

    metres = [known] if known else _likely_metres(beliefs)[:TRIED]
    parts = np.linspace(0, 0.7, len(metres) + 1).tolist()
    tried = [
        attempt(metre, None, WIDTH, stage(progress, *parts[k : k + 2])) for k, metre in enumerate(metres)
    ]
    _, best = max(tried, key=lambda pair: pair[0])
    for _ in range(ADAPT):
        _, best = attempt(best.metre, best, LAST, stage(progress, 0.7, 1))
    ticks = best.ticks * factor.numerator // factor.denominator
    return replace(best, metre=named or best.metre, ticks=ticks, doubt=_doubt(best, beliefs))


def _respelled(metre: Metre) -> tuple[Metre, Fraction]:
    """The same metre in the note values that the models know, and the factor that leads back."""
    if metre in METRES:
        return metre, Fraction(1)
    dotted = metre.numerator in (6, 9, 12) or metre.denominator >= 8
    denominator = 8 if dotted else 4
    return Metre(metre.numerator, denominator), Fraction(denominator, metre.denominator)


def _places(known: Metre, named: Metre, factor: Fraction, options: TranscribeOptions) -> Flags:
    """The places of the known metre that are open in the named one too."""
    ticks, remainders = np.divmod(np.arange(bar_ticks(known)) * factor.numerator, factor.denominator)
    return np.asarray(
        open_places(known) & open_places(named, options.smallest, options.triplets)[ticks] & (remainders == 0)
    )


def _near_tempo(notes: Evidence, quarter_seconds: float) -> Evidence:
    hint = -0.5 * ((TEMPO_LOG_SECONDS - np.log(quarter_seconds)) / _HINT_SIGMA) ** 2
    return notes._replace(tempo=np.tile(hint - hint.max(), (len(notes.tempo), 1)))


def _likely_metres(beliefs: Beliefs) -> list[Metre]:
    mean = beliefs["pulse"].mean(axis=0)
    return sorted(METRES, key=lambda metre: -mean[np.unique(pulse_answers(metre))].sum())


def _doubt(reading: Reading, beliefs: Beliefs) -> Floats:
    """How far the network disbelieves the interval that each note was given."""
    plain = np.flatnonzero(~reading.ornament)
    doubt = beliefs["ornament"][:, 0].astype(float)
    doubt[plain] = 1 - beliefs["change"][plain, change_answers(reading.ticks[plain])]
    doubt[plain[:2]] = 0  # these have no interval before them to compare with
    return doubt
