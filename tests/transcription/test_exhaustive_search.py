"""With a beam wide enough, the paper's decoder finds the most probable path of all."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import expon, norm

from hemiola.transcription.grid import QUARTER
from hemiola.transcription.hmm.merged_output import Observed, PerformanceModel, ScoreModel, decode
from hemiola.transcription.hmm.tables import NOTE_VALUES, note_model

STATES, TEMPI, NOTES = 2, 2, 6


def tiny_problem(seed, voices):
    rng = np.random.default_rng(seed)

    def chances(*shape):
        return np.log(rng.dirichlet(np.ones(shape[-1]), shape[:-1]))

    moves, start = chances(voices, STATES + 1, STATES + 1), np.array([-np.inf] * STATES + [0])
    ticks = rng.choice([12, 16, 24, 48], (STATES + 1, STATES))
    score = ScoreModel(start, moves[..., 1:].copy(), moves[..., 0].copy(), ticks, chances(voices, 129, 128))
    performance = PerformanceModel(
        np.array([0.4, 0.6]), chances(TEMPI), chances(TEMPI, TEMPI), 0.02, 0.1, 0.02
    )
    seconds = np.cumsum(rng.choice([0.01, 0.12, 0.2, 0.3], NOTES) * rng.uniform(0.8, 1.2, NOTES))
    return Observed(seconds, rng.integers(40, 80, NOTES), chances(NOTES, voices)), score, performance


def every_path(notes, score, performance):
    """Yield (log probability, voices) for every path, straight from equations 1 to 12."""
    gaps = notes.seconds[:, None] - notes.seconds
    due = score.ticks[..., None] / QUARTER * performance.quarter_seconds
    sigma = np.hypot(performance.onset_sigma_seconds, performance.onset_sigma_share * due)
    onset = norm.logpdf(gaps[..., None, None, None], due, sigma)
    chord = expon.logpdf(gaps, scale=performance.chord_seconds)

    def extend(total, voices, rhythms, tempo):
        if (note := len(voices)) == NOTES:
            yield total, voices
            return
        for voice, rhythm in enumerate(rhythms):
            own = [earlier for earlier in range(note) if voices[earlier] == voice]
            pitch = score.pitch[voice, notes.pitch[own[-1]] if own else 128, notes.pitch[note]]
            base, longer = total + notes.voice[note, voice] + pitch, [*voices, voice]
            if not own:
                yield from extend(base, longer, rhythms, tempo)
                continue
            yield from extend(
                base + score.chord[voice, rhythm] + chord[note, own[-1]], longer, rhythms, tempo
            )
            for state, following in product(range(STATES), range(TEMPI)):
                step = score.move[voice, rhythm, state] + performance.tempo_move[tempo, following]
                step += onset[note, own[-1], rhythm, state, tempo]
                yield from extend(
                    base + step, longer, [*rhythms[:voice], state, *rhythms[voice + 1 :]], following
                )

    for tempo in range(TEMPI):
        yield from extend(performance.tempo_start[tempo], [], [STATES] * len(score.move), tempo)


@pytest.mark.parametrize(("seed", "voices"), [(seed, 2) for seed in range(6)] + [(6, 1), (7, 1)])
def test_a_wide_beam_equals_exhaustive_search(seed, voices):
    problem = tiny_problem(seed, voices)
    best, labels = max(every_path(*problem))
    path = decode(*problem, width=1000, margin=np.inf)
    assert path.score == pytest.approx(best)
    assert path.labels.tolist() == labels


def test_a_narrow_beam_can_miss_the_best_path():
    problems = [tiny_problem(seed, 2) for seed in range(6)]
    losses = [
        decode(*p, width=1000, margin=np.inf).score - decode(*p, width=1, margin=np.inf).score
        for p in problems
    ]
    assert min(losses) >= 0
    assert max(losses) > 0.1


def test_note_values_are_plain_dotted_and_triplet_from_the_whole_note_to_the_32nd():
    plain = [192, 96, 48, 24, 12, 6]
    assert set(NOTE_VALUES) == {*plain, *(t * 3 // 2 for t in plain), *(t * 2 // 3 for t in plain)}


def test_the_trained_tables_are_probabilities():
    model = note_model(voices=2)
    assert np.exp(model.move).sum(axis=2) + np.exp(model.chord) == pytest.approx(1)
    assert np.exp(model.pitch).sum(axis=2) == pytest.approx(1)
