from hemiola.drums import DrumOptions
from m4l.amxd import MIDI_EFFECT
from m4l.controls import REPLACE, Button, Dial, Label, Menu, Number, Switch, local, seed_control
from m4l.device import Column, Device

OPTION = DrumOptions.specs()
MODES = {
    "Vary": "vary",
    "Fill": "fill",
    "Build-up": "build",
    "Breakdown": "breakdown",
    "Morph": "morph",
    "Generate": "generate",
    "Humanise": "humanise",
    "Accompany": "accompany",
    "Continue": "continue",
}
GENRES = {word.replace("-and-", " & ").capitalize(): word for word in OPTION["genre"].choices}
BARS: dict[str, str | float] = {"Auto": "auto", **{str(bars): bars for bars in (1, 2, 4, 8, 16, 32)}}
_COPY_FEEL = local("copy_feel", False, "humanise with the feel of the next clip below, and not a drummer's")
LOCKS = {
    "Kick": ["kick"],
    "Snare": ["snare", "rim", "clap"],
    "Hats": ["hat"],
    "Toms": ["tom"],
    "Cymbals": ["cymbal"],
    "Perc": ["percussion"],
}
_LOCK_SWITCHES = [
    Switch(
        f"Lock {name}",
        local(
            f"lock_{name}",
            False,
            f"leave these lanes untouched: {', '.join(roles)}; pad names say which they are",
        ),
        text=name,
    )
    for name, roles in LOCKS.items()
]

DEVICE = Device(
    "Drums",
    "drums",
    MIDI_EFFECT,
    "Varies, generates, humanises and continues beats, and accompanies clips. Needs the Hemiola daemon.",
    columns=[
        Column(60, [Dial("Variation", OPTION["variation"]), Dial("Style", OPTION["style"])]),
        Column(64, [Dial("Density", OPTION["density"]), Dial("Syncopation", OPTION["syncopation"])]),
        Column(
            76,
            [
                Menu(
                    "Mode",
                    OPTION["mode"],
                    items=MODES,
                    info="What to make. Morph leads to the next clip below. Generate needs no clip. "
                    "Accompany follows the selected clip, on any track.",
                ),
                Menu("Distance", OPTION["distance"]),
                Number("Fill Beats", OPTION["fill_beats"]),
            ],
        ),
        Column(
            76,
            [
                Menu("Genre", OPTION["genre"], items=GENRES),
                Menu("Bars", OPTION["bars"], items=BARS, initial="auto"),
                Number("Amount", OPTION["amount"]),
            ],
        ),
        Column(
            56,
            [
                Number("Count", OPTION["count"], span=(1, 16), initial=4),
                seed_control(OPTION["seed"]),
                Switch("Copy Feel", _COPY_FEEL),
            ],
        ),
        Column(52, [Label("Lock"), *_LOCK_SWITCHES[:3]]),
        Column(52, [Label(""), *_LOCK_SWITCHES[3:]]),
    ],
    action=Button("Vary", "run", "Make what Mode says, in the empty slots below the selected clip.", 67),
    switches=[REPLACE],
    banks={
        "Vary": ["Variation", "Density", "Syncopation", "Style", "Mode", "Distance", "Count", "Seed"],
        "Locks": [*(switch.name for switch in _LOCK_SWITCHES), "Fill Beats", "Replace"],
        "New": ["Mode", "Genre", "Bars", "Amount", "Copy Feel"],
    },
    constants={"locks": {f"lock_{name}": roles for name, roles in LOCKS.items()}},
)
