"""Programmed beats for measuring, none of them a training pattern. A model wrote and labelled them.

`X` is a hit that defines the beat. `x` and `o` are plain and ghost hits that a producer might change. `r` and
`t` start a roll of an eighth, in 32nds and in 16th triplets.
"""

from typing import NamedTuple

from hemiola.clip import Clip, Note

KEYS = {
    "kick": 36, "rim": 37, "snare": 38, "clap": 39, "hat": 42, "pedal": 44, "tom": 45, "open": 46,
    "ride": 51, "bell": 56, "conga": 63, "shaker": 70, "clave": 75,
}  # fmt: skip
ROLL_STROKES = {"r": 4, "t": 3}

# Genre: beats as (tempo, swing of the off-beat 16ths in beats, rows). A row repeats to the longest's length.
BEATS = {
    "house": [
        (124, 0, "kick X...X...X...X... clap ....X.......X... open ..X...X...X...X. hat xo.xxo..xo.xxo.."),
        (122, 0.04, "kick X...X...X...X...X...X...X...X..o clap ....X.......X... hat ..X...X...X...X. "
                    "conga ...x..x..x...... shaker ox.oox.oox.oox.o"),
        (126, 0, "kick X...X...X...X... snare ....X.......X.......X.......X.oo open ..X...X...X...X. "
                 "hat xx.xxx.xxx.xxx.x"),
    ],
    "techno": [
        (134, 0, "kick X...X...X...X... hat ..X...X...X...X. rim ...x..x..x....x."),
        (140, 0, "kick X...X...X...X...X...X...X...X.xx open ..X...X...X...X. hat xx.oxx.oxx.oxx.o "
                 "clap ....X.......X..."),
        (130, 0, "kick X...X...X...X... tom ..xx..x...xx..x...xx..x...xx.x.. ride x.x.x.x.x.x.x.x."),
    ],
    "hip-hop": [
        (90, 0.05, "kick X.....x..xX.....X.x.......X....x snare ....X.......X... hat x.x.x.x.x.x.x.x."),
        (86, 0, "kick X..x......X..x.. snare ....X.......X... hat x.x.x.xxx.x.x... open ..............x."),
        (94, 0.03, "kick X......xx.X.....X.....x...X..x.. snare ....X.......X..o....X....o..X... "
                   "hat x.xox.x.x.xox.x."),
    ],
    "trap": [
        (140, 0, "kick X......x..x.....X..x..x......x.. clap ........X....... "
                 "hat x.x.x.x.x.x.r.x.x.x.x.t.x.x.r.r."),
        (150, 0, "kick X.....X....x....X.....X...x..... snare ........X...............X....x.x "
                 "hat x.x.t.x.x.x.x.x. open ...x............"),
        (144, 0, "kick X.........x..x..X...x.....x..... snare ........X....................X.. "
                 "hat X..X..X.X..X..X."),
    ],
    "drum-and-bass": [
        (174, 0, "kick X.........X..... snare ....X.......X... hat x.x.x.x.x.x.x.xo"),
        (172, 0, "kick X.........X.....X.x.......X..... snare ....X..o....X.......X....o..X.o. "
                 "ride x.x.x.x.x.x.x.x."),
        (176, 0, "kick X.........X.....X.........X...x. snare ....X.......X... shaker xoxxxoxxxoxxxoxx"),
    ],
    "garage": [
        (132, 0.07, "kick X.........X..... snare ....X.......X... hat ..xx..x..xx...xx rim .......x......x."),
        (134, 0.06, "kick X.........X.....X....x....X..... clap ....X.......X... hat .ox..ox...xo.ox. "
                    "open ......x........."),
        (130, 0.06, "kick X......x..X.....X..x......X...x. rim ....X.......X... shaker x.xxx.xxx.xxx.xx"),
    ],
    "reggaeton": [
        (95, 0, "kick X...X...X...X... snare ...X..X....X..X. hat x.xxx.x.x.xxx.x."),
        (92, 0, "kick X...X...X...X... rim ...X..X....X..X....X..X....X.xX. shaker xxoxxxoxxxoxxxox"),
        (98, 0, "kick X...X...X...X... clap ...X..X....X..X."),
    ],
    "afrobeat": [
        (104, 0, "kick X...X...X...X... rim X..X..X...X.X... shaker xoxxxoxxxoxxxoxx"),
        (108, 0.02, "kick X.....X...X..... rim ...X..X....X..X. hat x.xxx.xxx.xxx.xx conga .......x.....xx."),
        (112, 0, "kick X..X......X.....X..X......X...x. snare .o..X..o.o...o.. hat x.xxx.xxx.xxx... "
                 "open ..............x."),
    ],
    "rock": [
        (120, 0, "kick X.......X.x.....X.....x.X....... snare ....X.......X... hat x.x.x.x.x.x.x.x."),
        (150, 0, "kick X.x.....X.x...x. snare ....X.......X... ride x...x...x...x..."),
        (78, 0, "kick X.....x.......x.X..x..x......... snare ........X....... hat x.x.x.x.x.x.x.x."),
    ],
    "funk": [
        (100, 0, "kick X.x...x...X..x.. snare ....X..o.o.oX..o hat xxxxx.xxxxxxxx.x open .....x........x."),
        (108, 0.02, "kick X..x..x...x.....X.x....x..x..x.. snare ....X..o.o..X....o..X..o.o....X. "
                    "hat x.x.x.x.x.x.x.x."),
        (96, 0, "kick X......xx..x.... snare .o..X.o..o..X.o. hat x.xxx.x.x.xxx.x."),
    ],
    "jazz": [
        (140, None, "ride X..X.XX..X.X pedal ...X.....X.. snare .....o.............o...o kick o..........."),
        (180, None, "ride X..X.XX..X.X pedal ...X.....X.. kick o..o..o..o.. rim .........x.."),
        (110, None, "ride X.XX.XX.XX.X snare ...X.....X.. kick X.....X....."),
    ],
    "latin": [
        (100, 0, "clave X..X..X...X.X... kick ...X..X....X..X. hat x.xxx.xxx.xx.x.x"),
        (190, 0, "clave ....X...X.......X.....X.....X... kick ......X.....X... bell x...x.x.x...x.x."),
        (130, 0, "rim X.....X.....X.......X.....X..... kick X.....X.X.....X. hat x.x.x.x.x.x.x.x."),
    ],
}  # fmt: skip


class Beat(NamedTuple):
    """`defining` holds the (pitch, start) of the hits that make it what it is."""

    genre: str
    clip: Clip
    defining: frozenset[tuple[int, float]]


def beat(genre, tempo_bpm, swing_beats, text, *, bars, accented):
    """Without `accented`, every note but the ghosts has one velocity. A swing of None means triplets."""
    words, steps_per_beat = text.split(), 3 if swing_beats is None else 4
    rows = dict(zip(words[::2], words[1::2], strict=True))
    steps = max(4 * steps_per_beat * bars, *map(len, rows.values()))
    velocities = {"X": 115, "x": 92, "o": 50} if accented else {"X": 100, "x": 100, "o": 60}
    notes, defining = [], set()
    for name, row in rows.items():
        for step, mark in enumerate((row * steps)[:steps]):
            start, strokes = (
                step / steps_per_beat + (swing_beats or 0) * (step % 2),
                ROLL_STROKES.get(mark, 1),
            )
            notes += [
                Note(KEYS[name], start + 0.5 * stroke / strokes, 0.1, velocities.get(mark, 85))
                for stroke in range(strokes * (mark != "."))
            ]
            defining |= {(KEYS[name], start)} if mark == "X" else set()
    return Beat(genre, Clip(tuple(notes), steps / steps_per_beat, tempo_bpm), frozenset(defining))


def every_beat():
    """Each beat at its own length with one velocity, and at two and four bars with and without accents."""
    forms = ((1, False), (2, False), (2, True), (4, True))
    return [
        beat(genre, *each, bars=bars, accented=accented)
        for genre, beats in BEATS.items()
        for each in beats
        for bars, accented in forms
    ]
