"""Reference patterns for the programmed styles that the Groove MIDI Dataset barely holds.

A style lists alternative bars for each drum, and `programmed` puts loops together from them as a producer
would. `X`, `x` and `o` are a loud, a plain and a ghost hit.
"""

from hemiola.clip import Clip, Note
from hemiola.parts import DRUM_CHANNEL

KICK, RIM, SNARE, CLAP, CLOSED, TOM, OPEN, CRASH, RIDE, SHAKER = 36, 37, 38, 39, 42, 43, 46, 49, 51, 70
VELOCITIES = {"X": 118, "x": 92, "o": 52}

FLOOR = "X...X...X...X..."
BACKBEAT = "....X.......X..."
OFFBEATS = "..x...x...x...x."
DEMBOW = "...X..X....X..X."
EIGHTHS = "X.x.X.x.X.x.X.x."
SIXTEENTHS = "xoxoxoxoxoxoxoxo"

# Style: (slowest and fastest tempo, {drum: (chance of being in the kit, bars)}). The first bar is the usual.
STYLES = {
    "house": ((118, 128), {
        KICK: (1, f"{FLOOR} {FLOOR} X...X...X...X..x X...X...X...X.x. X...X..xX...X... X...X...X..xX..."),
        CLAP: (0.85, f"{BACKBEAT} {BACKBEAT} ....X.......X..o ....X....o..X... ....X.......X.x. "
                     "....X..o....X..."),
        SNARE: (0.35, f"{BACKBEAT} .......o.o.....o ....X..o.o..X... .......o......o. ....X.....o.X..o"),
        CLOSED: (0.9, f"{SIXTEENTHS} {OFFBEATS} xo.oxo.oxo.oxo.o x...x...x...x... ..xo..x...xo..x. "
                      ".ox..ox..ox..oxo x..ox...x..ox..o ..x...x..ox...xo"),
        OPEN: (0.75, f"{OFFBEATS} {OFFBEATS} ......x.......x. ..............x. ..x.......x....."),
        RIM: (0.35, "...x..x....x.... ...x......x..x.. .x....x..x...... ......x..x....x. x..x..x...x..x.."),
        SHAKER: (0.4, f"{SIXTEENTHS} ooxoooxoooxoooxo ..xo..xo..xo..xo .o.x..o..o.x..x. ...x..x.......x."),
        TOM: (0.2, "......x....x.... ...x..........x. ..........x..x.. .......x..x....."),
    }),
    "techno": ((126, 145), {
        KICK: (1, f"{FLOOR} {FLOOR} {FLOOR} X...X...X...X.x. X..oX...X..oX... X...X...X.x.X... "
                  "X...X...X...X..x"),
        CLAP: (0.65, f"{BACKBEAT} {BACKBEAT} ............X... ....X.......X..x ....X......xX... "
                     "....X.......Xx.."),
        CLOSED: (0.95, f"ooXoooXoooXoooXo {SIXTEENTHS} {OFFBEATS} xx.xxx.xxx.xxx.x ..xx..xx..xx..xx "
                       ".xx..xx..xx..xx. x.xox.xox.xox.xo"),
        OPEN: (0.65, f"{OFFBEATS} {OFFBEATS} ..x...x...x..... ......x.......x."),
        RIDE: (0.3, f"{EIGHTHS} {OFFBEATS} x...x...x...x..."),
        RIM: (0.45, "x..x..x..x..x... ..x..x..x..x..x. ...x...x..x..... .x.....x.x...x.. ......x..x......"),
        TOM: (0.4, "..x..x....x..x.. ...x..x....x..x. ..xo..xo..xo..xo .......x......x. .x....x...x....."),
        SHAKER: (0.25, "...x.....x....x. .x..x..x..x..x.. ..ox..ox..ox..ox"),
    }),
    "hip-hop": ((82, 100), {
        KICK: (1, "X.......X.x..... X......xX.x..... X.....x...X..... X..x....X.x..... X.x.......X..x.. "
                  "X......x..X....x X..x...x..X..... X.x....x.xX..... X.......x.X...x. X........xX....."),
        SNARE: (1, f"{BACKBEAT} {BACKBEAT} ....X..o....X... ....X.......X..o ....X....o..X... "
                   "....X..o.o..X..."),
        CLAP: (0.25, f"{BACKBEAT} ............X..."),
        CLOSED: (1, f"{EIGHTHS} {EIGHTHS} X.x.X.xoX.x.X.x. X.x.X.x.X.x.X... {SIXTEENTHS} X.xoX.x.X.xoX.xo"),
        OPEN: (0.45, "..............x. ......x......... ..........x..... ..x............."),
        SHAKER: (0.2, f"{OFFBEATS} ....x.......x... ..xo..xo..xo..xo"),
    }),
    "trap": ((130, 155), {
        KICK: (1, "X.....x......... X.....x.....x... X..x......x..... X.........x...x. X...x.x......x.. "
                  "X.x...x....x.... X..........x..x."),
        CLAP: (0.7, "........X....... ........X....... ........X......x"),
        SNARE: (0.8, "........X....... ........X.....x. ........X..x...x .......o.o....x. ...x....X....x.."),
        CLOSED: (1, f"{EIGHTHS} X.x.X.x.X.x.xxxx X.x.xxx.X.x.X.xx X.xxX.x.X.xxX.x. xxxxX.x.X.x.X.x. "
                    f"{SIXTEENTHS}"),
        OPEN: (0.4, "..x............. ............x... ......x........."),
    }),
    "drum-and-bass": ((165, 178), {
        KICK: (1, "X.........X..... X.........X..... X.x.......X..... X.........Xx.... X.....x...X..... "
                  "X.x.......Xx.... X.......x.X..... X.........X..x.. X.....X........."),
        SNARE: (1, f"{BACKBEAT} ....X..o.o..X... ....X..o.o..X..o ....X..o....X... ....X....o..X.o. "
                   ".o..X..o.o....X. ....X.....X..... ....X..o.X..X..."),
        CLOSED: (0.9, f"{EIGHTHS} {SIXTEENTHS} {OFFBEATS} X.x.X.xoXox.X.x. x.xox.x.x.xox.xo"),
        OPEN: (0.35, "..........x..... ......x.......x. ..x............."),
        RIDE: (0.35, f"{EIGHTHS} x...x...x...x..."),
        SHAKER: (0.3, f"{SIXTEENTHS} .o.o.o.o.o.o.o.o"),
    }),
    "garage": ((128, 138), {
        KICK: (1, "X.........X..... X.........X..... X......x..X..... X.........X..x.. X..x......X..... "
                  "X.....x...X..... X........xX..... X.........X....x X.x.......X..... X......X.....x.."),
        SNARE: (0.7, f"{BACKBEAT} {BACKBEAT} ....X.......X..o ....X..o....X... ....X....o..X..o"),
        CLAP: (0.5, f"{BACKBEAT} {BACKBEAT} ....X.......X..o"),
        CLOSED: (1, "..xo..x...xo..x. ..x...xo.ox...xo ..xo..xo..xo..xo .ox...xo..xo..x. ..xo.ox...x..oxo "
                    "o.xo..x.o.xo..xo ..x..ox..ox...xo"),
        OPEN: (0.55, f"{OFFBEATS} ......x.......x. ..x.......x..... ..............x."),
        RIM: (0.55, ".......x.x...... ...x.....x.....x .......x.......x .x.....x...x.... .........x...x.."),
        SHAKER: (0.3, f"{SIXTEENTHS} ..xo..xo..xo..xo .o.x.o.x.o.x.o.x"),
    }),
    "reggaeton": ((88, 100), {
        KICK: (1, f"{FLOOR} {FLOOR} {FLOOR} {FLOOR} X...X...X...X..o"),
        SNARE: (1, f"{DEMBOW} {DEMBOW} {DEMBOW} {DEMBOW} ...X..X....X.oX. ...X..X....X..Xo"),
        CLAP: (0.2, "......X.......X. ..............X."),
        CLOSED: (0.85, f"{EIGHTHS} {EIGHTHS} {OFFBEATS} X.x.X.x.X.x.X.xo X.xoX.x.X.xoX.x. x...x...x...x..."),
        OPEN: (0.3, "..x.......x..... ..............x. ..........x....."),
        RIM: (0.35, "x.......x....... ..x.......x..x.. .......x.....x.."),
        SHAKER: (0.45, f"{SIXTEENTHS} x.xox.xox.xox.xo xooxooxoxooxooxo"),
        TOM: (0.3, "......x.......x. ..............xo .......x.....x.."),
    }),
}  # fmt: skip
# The style model learns from these. The rest are only for new patterns and for telling drums apart.
STYLE_MODEL_STYLES = ("house", "techno", "hip-hop", "trap", "drum-and-bass")
# Hip-hop with the looser kicks and busier hi-hats that tell it from rock.
_TEMPI, _DRUMS = STYLES["hip-hop"]
STYLES["boom-bap"] = (_TEMPI, _DRUMS | {
    KICK: (1, f"{_DRUMS[KICK][1]} X..x..x..xX..... X.xx..x...X..... X..x..x..x....x. X.x...x..xX..x.. "
              "X..x.....xX....x X......x.xX..x.x X......xX......x X.x....xX....... X.xx.xx.......x. "
              "X..x..x..xX..x.x X..x.....x...... X.....x..X.x...x"),
    CLOSED: (1, f"{_DRUMS[CLOSED][1]} XoxoXoxoXoxoXoxo X.x.XoxoXoxoXoxo"),
})  # fmt: skip
# How late the off-beat 16ths may be, in beats. A twelfth is a full triplet swing.
SWINGS = {"house": (0, 0, 0.02, 0.04), "hip-hop": (0, 0.02, 0.04, 0.06), "garage": (0.05, 0.06, 0.07)}


def programmed(style, bars, rng, *, plain=False):
    """A loop in which each drum repeats one bar, and sometimes plays another in every second bar.

    A `plain` loop keeps more often to the usual kick and clap. All but its kick change only in the last beat,
    and so does four on the floor.
    """
    (slowest, fastest), drums = STYLES[style]
    cells = {}
    for pitch, (chance, written) in drums.items():
        if rng.random() < chance:
            usual, other = rng.choice(written.split(), 2)
            floor = written.startswith(FLOOR)
            if plain and (floor or pitch == CLAP) and rng.random() < 0.7:
                usual = written.split()[0]
            if plain and (floor or pitch != KICK):
                other = usual[:12] + other[12:]
            turns = rng.random() < 0.45
            row = "".join(other if turns and bar % 2 else usual for bar in range(bars))
            cells |= {(pitch, step): VELOCITIES[mark] for step, mark in enumerate(row) if mark != "."}
    if rng.random() < 0.15:
        cells[CRASH, 0] = VELOCITIES["X"]
    notes = [
        Note(pitch, step / 4, 0.125, velocity, channel=DRUM_CHANNEL)
        for (pitch, step), velocity in cells.items()
        if pitch != CLOSED or (OPEN, step) not in cells
    ]
    return Clip(tuple(notes), 4.0 * bars, rng.uniform(slowest, fastest), name=style)
