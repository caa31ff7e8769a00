"""Made-up first pieces: a plain tune in short phrases, over the accompaniments that tutor books use."""

import numpy as np

from hemiola.clip import Metre
from hemiola.transcription.grid import CELL, bar_ticks, pulse_ticks
from hemiola.transcription.take import LEFT, RIGHT
from training.transcription.pop import degree_pitch, melody_notes
from training.transcription.scores import Piece, piece_of

Rhythm = list[tuple[int, int]]  # the tick and length of each note
Notes = list[tuple[int, int, int, int]]

# Bars in eighths: x strikes, - holds and . rests. The second list of each metre ends a phrase.
_TUNES = {
    "4/4": (
        "x-x-x-x- x-x-x-x- x---x-x- x-x-x--- x---x--- x-----x- x--xx-x- x--xx--- x-xxx-x- xxxxx-x- x-x-xxx- "
        "x---x--x x-x---x- x-x-x-xx xxxxxxxx ..x-x-x- x---xxxx xxx-xxx- x--x--x- xx-xx-x- --x-x-x- x----xxx",
        "x------- x------- x-----.. x---.... x---x--- x-x-x--- x-----x- x---..x- x-x----- x---..xx --------",
    ),
    "3/4": (
        "x-x-x- x-x-x- x---x- x---x- x--xx- x-xxxx x-xxx- xxx-x- x-x--- x-x-xx xxxxx- x----- x---xx ..x-x-",
        "x----- x----- x---.. x---x- x-..x- x-x--- ------",
    ),
    "2/4": ("x-x- x-xx xxx- xxxx x--x x--- ..xx", "x--- x-.. x-x- x--x"),
    "6/8": ("x-xx-x xxxx-x x-xxxx xxxxxx x--x-x x--x-- x-xx-- xxxx--", "x----- x--x-- x--..x x--..."),
}
_METRE_SHARES = (0.54, 0.32, 0.07, 0.07)
_ACCOMPANIMENTS = ("held", "halves", "pulses", "bass and chords", "broken", "answers", "none")
_ACCOMPANIMENT_SHARES = (0.28, 0.15, 0.08, 0.13, 0.12, 0.12, 0.12)


def beginner_piece(rng: np.random.Generator) -> Piece:
    """About sixteen bars, in phrases of two or four that come back."""
    name = str(rng.choice(list(_TUNES), p=_METRE_SHARES))
    metre, (moving, ending) = Metre.parse(name), (bars.split() for bars in _TUNES[name])
    bar, bars = bar_ticks(metre), int(rng.choice([2, 4, 4]))
    accompaniment = str(rng.choice(_ACCOMPANIMENTS, p=_ACCOMPANIMENT_SHARES))
    tones = [(0,), (0, 4), (0, 2, 4), (0, 2, 4), (0, 2, 4, 6)][rng.integers(5)]
    moving, key = list(rng.choice(moving, 4)), rng.integers(-7, 5)

    def phrase(rhythm: Rhythm) -> Notes:
        roots = np.repeat(rng.choice([0, 0, 0, 3, 3, 4, 4, 5, 1], bars), rng.choice([1, 1, 2, 2, 4]))
        tune = melody_notes(rhythm, lambda tick: roots[tick // bar], pulse_ticks(metre), rng)
        struck = {tick for tick, _ in rhythm}
        for index in range(bars):
            # Pupils' pieces often vary the left hand where the tune rests.
            style = "answers" if index == bars - 1 and rng.random() < 0.25 else accompaniment
            chord = sorted((roots[index] + tone + 9) % 7 - 9 for tone in tones)
            free = [tick for tick in range(0, bar, pulse_ticks(metre)) if index * bar + tick not in struck]
            for tick, length, degrees in _left_hand(style, metre, chord, free, rng):
                tune += [(index * bar + tick, length, degree_pitch(degree), LEFT) for degree in degrees]
        return tune

    def rhythm() -> Rhythm:
        return _rhythm("".join([*rng.choice(moving, bars - 1), rng.choice(ending)]))

    opening = rhythm()
    phrases = [phrase(opening), phrase(opening), phrase(rhythm()), phrase(rhythm())]
    notes = [(bar - pulse_ticks(metre), pulse_ticks(metre), 67 + key, RIGHT)] * (rng.random() < 0.2)
    for index, which in enumerate([0, *rng.integers(4, size=16 // bars - 1)]):
        start = (1 + index * bars) * bar
        notes += [(start + tick, length, pitch + key, hand) for tick, length, pitch, hand in phrases[which]]
    return piece_of(metre, notes)


def _rhythm(eighths: str) -> Rhythm:
    starts = [index for index, sign in enumerate(eighths) if sign == "x"]
    lengths = [len(eighths) - start - len(eighths[start + 1 :].lstrip("-")) for start in starts]
    return [(start * CELL, length * CELL) for start, length in zip(starts, lengths, strict=True)]


def _left_hand(
    style: str, metre: Metre, chord: list[int], free: list[int], rng: np.random.Generator
) -> list[tuple[int, int, list[int]]]:
    """The tick, length and scale degrees of each chord in one bar. The tune leaves the `free` pulses."""
    bar, pulse = bar_ticks(metre), pulse_ticks(metre)
    pulses = range(0, bar, pulse)
    if style == "halves" and len(pulses) % 2 == 0:
        return [(tick, bar // 2, chord) for tick in (0, bar // 2)]
    if style == "pulses":
        return [(tick, pulse, chord) for tick in pulses]
    if style == "bass and chords":
        return [(tick, pulse, chord if tick else [chord[0] - 7]) for tick in pulses]
    if style == "broken":
        return [(tick, pulse, [chord[0] + (0, 4, 2, 4)[tick // pulse]]) for tick in pulses]
    if style == "answers":
        single = rng.random() < 0.5
        answers = [tick for tick in free if rng.random() < 0.6]
        return [(tick, pulse, [chord[-1] - tick // pulse] if single else chord) for tick in answers]
    return [] if style == "none" else [(0, bar, chord)]
