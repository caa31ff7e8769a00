from hemiola.clip import Key
from hemiola_bridge.services import SERVICES
from m4l.amxd import MIDI_EFFECT
from m4l.controls import REPLACE, Button, Dial, Label, Menu, Number, Row, Switch, local
from m4l.device import Column, Device

OPTION = SERVICES["transcribe"].options.specs()
METRES = ("2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8", "5/4", "6/4", "7/4", "5/8", "7/8")
HANDS = local(
    "hands",
    "both",
    "one clip with a two-staff score, a further clip for each hand, or one clip with a one-staff score",
)
TEMPO = local("tempo_hint", 0, "roughly how fast free playing is, in bpm; below 20 means find it", 0, 300)
INSTRUMENTS = (
    "Auto", "Piano", "Organ", "Guitar", "Ukulele", "Bass", "Drums", "Melody", "Voice", "Tenor", "Baritone",
    "Violin", "Viola", "Cello", "Double bass", "Flute", "Clarinet", "Saxophone", "Trumpet", "Trombone",
)  # fmt: skip
INSTRUMENT = local(
    "instrument", "auto", "what the score is written for; Auto goes by the track's name and the playing"
)
KEY = local(
    "key",
    "scale",
    "the key signature; where the Set has no scale, or only Live's first C Major, the notes decide",
)
KEYS = {f"{Key(fifths)} / {Key(fifths, minor=True)}": str(Key(fifths)) for fifths in range(-7, 8)}

DEVICE = Device(
    "Transcribe",
    "transcribe",
    MIDI_EFFECT,
    "Quantises the selected clip, played freely or to the click, with a score. Needs the Hemiola daemon.",
    columns=[
        Column(
            84,
            [
                Menu(
                    "Timing",
                    OPTION["timing"],
                    items={"To the click": "click", "Free tempo": "free"},
                    initial="click",
                ),
                Menu("Metre", OPTION["metre"], items={"Auto": "auto"} | {metre: metre for metre in METRES}),
                Number("Tempo Hint", TEMPO),
            ],
        ),
        Column(
            84,
            [
                Menu("Hands", HANDS, items={"One clip": "both", "Split hands": "split", "One staff": "one"}),
                Menu("Smallest", OPTION["smallest"]),
                Switch("Loop", OPTION["loop"]),
                Button(
                    "Use as Taps",
                    "taps",
                    "Take the selected clip as tapped beats for the next take that you transcribe. "
                    "Press again to forget it.",
                ),
            ],
        ),
        Column(
            76,
            [
                Dial("Strength", OPTION["strength"]),
                Switch("Triplets", OPTION["triplets"]),
                Switch("Keep Swing", OPTION["keep_swing"]),
            ],
        ),
        Column(
            100,
            [
                Menu("Instrument", INSTRUMENT, items={name: name.lower() for name in INSTRUMENTS}),
                Menu("Key", KEY, items={"Set's scale": "scale", "From the notes": "find"} | KEYS),
                Switch("MusicXML", OPTION["musicxml"]),
                Row([Switch("PDF", OPTION["pdf"]), Switch("Chords", OPTION["chords"])]),
            ],
        ),
        Column(
            88,
            [
                Label("Last result"),
                Button("Next Reading", "next", "Change the last result to another reading of its take.", 46),
                Row(
                    [
                        Button("Half", "half", "Read the last take again at half the tempo."),
                        Button("Double", "double", "Read the last take again at twice the tempo."),
                    ]
                ),
                Button("Set Tempo", "set_tempo", "Set the Set's tempo to that of the last result."),
            ],
        ),
    ],
    action=Button("Transcribe", "run", "Quantise the selected clip into a new one.", 67),
    switches=[REPLACE],
    banks={
        "Rhythm": ["Timing", "Metre", "Tempo Hint", "Strength", "Smallest", "Triplets", "Keep Swing"],
        "Result": ["Hands", "MusicXML", "Replace", "Loop"],
        "Score": ["Instrument", "Key", "MusicXML", "PDF", "Chords"],
    },
    constants={
        "readings": 3,
        "slowestBpm": OPTION["tempo"].low,
        "fastestBpm": OPTION["tempo"].high,
        "majorKeys": [str(Key(fifths)) for fifths in range(-5, 7)],
    },
    scripts=["taps"],
)
