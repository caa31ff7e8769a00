"""Reading free playing: decode in the likely metres, and keep the best."""

import numpy as np

from hemiola.clip import Metre
from hemiola.progress import Progress

from ..beam import Path
from ..grid import METRES, Floats, open_places, pulse_ticks
from ..network import Beliefs
from ..options import TranscribeOptions
from ..questions import TEMPO_LOG_SECONDS, pulse_answers
from ..take import Reading, Take
from .decoder import ORNAMENT, Model, decode
from .evidence import Weights, note_evidence, place_evidence
from .rhythms import rhythm_model
from .timing import Timing

WEIGHTS, TIMING, WIDTH, TRIED, ADAPT = Weights(), Timing(), 64, 3, True


def read_free(take: Take, beliefs: Beliefs, options: TranscribeOptions, progress: Progress) -> Reading:
    notes = note_evidence(take, beliefs, WEIGHTS)

    def attempt(metre: Metre, earlier: Reading | None = None) -> tuple[float, Reading]:
        places = open_places(metre, options.smallest, options.triplets)
        weights = np.array([WEIGHTS.hand_rhythm, WEIGHTS.hand_rhythm, WEIGHTS.rhythm])[:, None, None, None]
        rhythms = rhythm_model(metre, earlier) * weights
        model = Model(
            places,
            pulse_ticks(metre),
            rhythms,
            TIMING,
            WEIGHTS.own_time,
            WEIGHTS.behind_cost,
            WEIGHTS.advance_gain,
            0.0,
        )
        tempi = TEMPO_LOG_SECONDS[np.argsort(-notes.tempo[:30].sum(axis=0))[:12]]
        path = decode(
            notes, place_evidence(take, beliefs, metre, WEIGHTS), model, tempi, width=WIDTH, progress=progress
        )
        return path.score, reading_of(path, metre)

    metres = [options.named_metre] if options.named_metre else likely_metres(beliefs)[:TRIED]
    _, best = max(map(attempt, metres), key=lambda pair: pair[0])
    return attempt(best.metre, best)[1] if ADAPT else best


def likely_metres(beliefs: Beliefs) -> list[Metre]:
    mean = beliefs["pulse"].mean(axis=0)
    return sorted(METRES, key=lambda metre: -mean[np.unique(pulse_answers(metre))].sum())


def reading_of(path: Path, metre: Metre) -> Reading:
    return Reading(metre, path.choices, path.labels % ORNAMENT, path.labels >= ORNAMENT, _doubt(path.gains))


def _doubt(gains: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(np.minimum(gains + 5, 50))))
