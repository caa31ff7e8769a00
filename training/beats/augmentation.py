"""From a whole performance to a take as a user might play it: cut short, rearranged and freely timed."""

import numpy as np

from hemiola.arrays import Floats
from hemiola.transcription.beats.features import DRUM_CLASSES
from hemiola.transcription.take import Take
from training.beats.material import BEAT, ONSET, PITCH, RELEASE, SURE, VELOCITY, Performance
from training.transcription.timing import log_uniform, wander

_MOST_NOTES = 500
_SOLOS = ("guitar-solo", "jazz-solo")
_PLAYED_FREELY = ("concert", "beginner", "made-pop")  # these come with their own rubato and scatter


def augmented(kind: str, performance: Performance, rng: np.random.Generator) -> Performance:
    """A new take of this kind. It may have too few notes to be of use."""
    performance = _cut(kind, performance, rng)
    if kind not in _PLAYED_FREELY:
        if rng.random() < 0.1 and kind != "jazz-solo":
            performance = _looped(performance, rng)
        if rng.random() < 0.08 and performance.beats_a_bar == 4:
            performance = _in_three(performance, rng)
    notes = (_other_kit if performance.drums else _other_notes)(kind, performance.notes, rng)
    if len(notes) < 4:
        return performance._replace(notes=notes)
    if kind.startswith("pop") and rng.random() < 0.12:
        notes = _swung(notes, rng)
    if kind in _SOLOS:  # the beat stays, so that no solo can be known by its exact intervals
        notes = _moved(notes, rng.normal(0, rng.uniform(0, 0.035), len(notes)), _beat_seconds(notes))
    notes = _retimed(kind, notes, performance.beats_a_bar, rng)
    if rng.random() < (0.3 if kind.startswith("pop") else 0.12):
        notes[:, VELOCITY] = 100
    elif np.ptp(notes[:, VELOCITY]):
        notes[:, VELOCITY] = (notes[:, VELOCITY] + rng.normal(0, rng.uniform(0, 8), len(notes))).clip(1, 127)
    return performance._replace(notes=notes[np.argsort(notes[:, ONSET], kind="stable")])


def take_of(performance: Performance) -> Take:
    onsets, releases, pitch, velocity = np.ascontiguousarray(performance.notes.T[:4])
    return Take(
        onsets, releases, pitch.astype(np.int64), velocity, np.zeros(0), np.zeros(0), performance.drums
    )


def _cut(kind: str, performance: Performance, rng: np.random.Generator) -> Performance:
    """Some bars. Most takes start at a bar line, and passages whose bar lines are sure are preferred."""
    notes, bar = performance.notes, performance.beats_a_bar
    starts = rng.integers(max(1, len(notes) - 30), size=3)
    first = starts[np.argmax([notes[start : start + 80, SURE].mean() for start in starts])]
    first *= rng.random() > (0.5 if kind == "beginner" else 0.25 if kind.startswith("guitar") else 0.05)
    beats = np.fmax.accumulate(np.nan_to_num(notes[:, BEAT], nan=-np.inf))
    start = max(beats[first], 0) // bar * bar - 0.13
    if rng.random() < (0.7 if kind == "concert" else 0.25):
        start += rng.uniform(0, bar) * rng.choice([1, -0.5])
    bars = 40 if kind == "concert" else rng.choice([2, 4, 4, 8, 8, 8, 12, 16, 16, 24])
    inside = (beats >= start) & (beats < (start + 0.5) // bar * bar + bars * bar - 0.13)
    return performance._replace(notes=notes[inside][:_MOST_NOTES].copy())


def _beat_seconds(notes: Floats) -> float:
    return float(np.ptp(notes[:, ONSET]) / max(np.ptp(notes[:, BEAT]), 1e-3)) if len(notes) else 0.5


def _moved(notes: Floats, beats: Floats | float, beat_seconds: float) -> Floats:
    shifts = np.zeros(notes.shape)
    shifts[:, [ONSET, RELEASE, BEAT]] = np.reshape(beats, (-1, 1)) * [beat_seconds, beat_seconds, 1]
    return notes + shifts


def _looped(performance: Performance, rng: np.random.Generator) -> Performance:
    """The first few bars, round and round."""
    notes, length = performance.notes, performance.beats_a_bar * rng.choice([1, 2, 2, 4])
    if not len(notes):
        return performance
    start = (notes[0, BEAT] + 0.13) // performance.beats_a_bar * performance.beats_a_bar
    once, beat_seconds = notes[notes[:, BEAT] < start + length - 0.13], _beat_seconds(notes)
    turns = [_moved(once, turn * length, beat_seconds) for turn in range(rng.integers(2, 6))]
    return performance._replace(notes=np.vstack(turns))


def _in_three(performance: Performance, rng: np.random.Generator) -> Performance:
    """The real playing is nearly all in 4/4, so take one beat out of every bar."""
    notes, lost = performance.notes, rng.choice([1, 2, 3, 3])
    beat = (notes[:, BEAT] + 0.13) // 1
    moved = _moved(notes, -((beat - lost - 1) // 4 + 1), _beat_seconds(notes))
    return performance._replace(notes=moved[beat % 4 != lost], beats_a_bar=3)


def _other_kit(kind: str, notes: Floats, rng: np.random.Generator) -> Floats:
    """Fingers on pads leave out ghost notes and some drums, and pads are laid out in any order."""
    classes = DRUM_CLASSES[notes[:, PITCH].astype(int)]
    kept = (rng.random(12) > rng.choice([0.03, 0.3]))[classes] & (rng.random(len(notes)) > 0.03)
    if rng.random() < 0.35:
        kept &= (notes[:, VELOCITY] > rng.uniform(25, 60)) & (notes[:, PITCH] != 44)
    if rng.random() < 0.1:
        notes[:, PITCH] = rng.permutation(np.arange(36, 52))[classes]
    return notes[kept]


def _other_notes(kind: str, notes: Floats, rng: np.random.Generator) -> Floats:
    """Another key, register and touch. Solos are few, so against rote learning they get other pitches."""
    if kind == "pop-piano" and rng.random() < 0.12 and len(notes):
        notes = notes[notes[:, PITCH] <= np.percentile(notes[:, PITCH], 25)]  # a bass line
    if kind in _SOLOS:
        if rng.random() < 0.2:
            notes[:, PITCH] = 128 - notes[:, PITCH]
        notes[:, PITCH] += rng.integers(-2, 3, len(notes)) * (rng.random(len(notes)) < rng.uniform(0, 0.4))
    notes[:, PITCH] = (notes[:, PITCH] + rng.integers(-7, 8)).clip(0, 127)
    held = (notes[:, RELEASE] - notes[:, ONSET]) * np.exp(rng.normal(rng.normal(0, 0.12), 0.12, len(notes)))
    notes[:, RELEASE] = notes[:, ONSET] + held
    return notes[rng.random(len(notes)) > rng.uniform(0, 0.35 if kind.startswith("guitar") else 0.25) ** 2]


def _swung(notes: Floats, rng: np.random.Generator) -> Floats:
    """Swing the sixteenths if there are any, or else the eighths."""
    span = 0.5 if np.mean(np.abs(notes[:, BEAT] % 0.5 - 0.25) < 0.06) > 0.05 else 1.0
    delays = span * np.interp(notes[:, BEAT] / span % 1, [0, 0.5, 1], [0, rng.uniform(0.06, 0.2), 0])
    return _moved(notes, delays, _beat_seconds(notes))


def _retimed(kind: str, notes: Floats, beats_a_bar: int, rng: np.random.Generator) -> Floats:
    """Another speed, with drift, scatter and, for some players, hesitations."""
    times = np.arange(notes[:, ONSET].min() - 0.2, notes[:, RELEASE].max() + 0.4, 0.1)
    speed = rng.normal(0.1, 0.2) if kind.startswith("pop") else rng.normal(0, 0.11)
    drift = rng.uniform(0, 0.03) * wander(len(times), 150, rng)
    unsteady = kind not in _PLAYED_FREELY and rng.random() < 0.22
    if unsteady:
        drift += log_uniform(rng, 0.015, 0.08) * wander(len(times), log_uniform(rng, 5, 50), rng)
    warped = np.cumsum(0.1 * np.exp(drift - speed))
    notes[:, :PITCH] = np.interp(notes[:, :PITCH], times, warped)
    if kind == "beginner" and rng.random() < 0.5:
        notes = _uneven(notes[np.argsort(notes[:, ONSET], kind="stable")], rng)
    if rng.random() < (0.7 if kind == "beginner" else 0.4 if unsteady else 0.03):
        notes = _hesitating(notes[np.argsort(notes[:, ONSET], kind="stable")], beats_a_bar, rng)
    if kind not in _PLAYED_FREELY:
        chord = np.cumsum(np.abs(np.diff(notes[:, ONSET], prepend=0)) > 0.025)
        scatter = rng.uniform(0.006, 0.028) if kind.startswith("pop") else rng.uniform(0, 0.014)
        share = rng.uniform(0.1, 0.8)
        errors = np.sqrt(1 - share**2) * rng.normal(size=chord[-1] + 1)[chord] + share * rng.normal(
            size=len(notes)
        )
        notes[:, :PITCH] += scatter * errors[:, None]
    return notes


def _uneven(notes: Floats, rng: np.random.Generator) -> Floats:
    """A beginner may rush the short notes or the long ones, and slow down at the end."""
    times = np.append(notes[:, ONSET], notes[:, RELEASE].max() + 0.1)
    gaps = np.diff(times)
    usual = np.median(np.append(gaps[gaps > 0.1], 0.5))
    factors = (gaps.clip(0.1) / usual).clip(0.4, 3) ** rng.normal(0, 0.16)
    factors *= 1 + rng.uniform(-0.5, 0.7, 1).clip(0) * np.exp((times[:-1] - times[-2]) / rng.uniform(1, 3))
    notes[:, :PITCH] = np.interp(notes[:, :PITCH], times, np.append(0, np.cumsum(gaps * factors)))
    return notes


def _hesitating(notes: Floats, beats_a_bar: int, rng: np.random.Generator) -> Floats:
    """Waits, mostly before a bar line or a chord; long notes that are miscounted; and chords struck twice."""
    gaps = np.diff(notes[:, ONSET], prepend=notes[0, ONSET])
    steps = np.nan_to_num(np.diff(notes[:, BEAT], prepend=notes[0, BEAT]))
    count, moving = len(notes), (gaps > 0.08) & (steps > 0.1)
    on_bar = np.abs((notes[:, BEAT] + 0.13) % beats_a_bar - 0.13) < 0.13
    chord = np.append(gaps[1:], 1) < 0.04
    chance = log_uniform(rng, 0.004, 0.06) * (1 + 6 * on_bar + 2 * chord)
    added = (rng.random(count) < chance) * np.exp(rng.normal(-1.0, 0.8, count))
    added += (
        (steps > 1.4) * gaps * rng.normal(rng.normal(-0.03, 0.06), rng.uniform(0, 0.14), count).clip(-0.5, 1)
    )
    times = notes[:, ONSET].copy()
    notes[:, :PITCH] += np.interp(notes[:, :PITCH], times, np.cumsum(added * moving))
    again = notes[moving & (added > 0.5) & (rng.random(count) < 0.3)]
    again[:, ONSET] -= rng.uniform(0.25, 0.5, len(again))
    again[:, RELEASE], again[:, BEAT] = again[:, ONSET] + 0.15, np.nan
    again[:, PITCH] = (again[:, PITCH] + rng.integers(-2, 3, len(again))).clip(0, 127)
    return np.vstack([notes, again])
