from hemiola.drums import DrumOptions
from m4l.amxd import MIDI_EFFECT
from m4l.controls import REPLACE, Button, Dial, Label, Menu, Number, Switch, local, seed_control
from m4l.device import Column, Device

OPTION = DrumOptions.specs()
MODES = {"Vary": "vary", "Fill": "fill", "Build-up": "build", "Breakdown": "breakdown", "Morph": "morph"}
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
    "Variations, fills and build-ups of the selected drum clip. Needs the Hemiola daemon.",
    columns=[
        Column(60, [Dial("Variation", OPTION["variation"]), Dial("Style", OPTION["style"])]),
        Column(64, [Dial("Density", OPTION["density"]), Dial("Syncopation", OPTION["syncopation"])]),
        Column(
            72,
            [
                Menu(
                    "Mode",
                    OPTION["mode"],
                    items=MODES,
                    info="What to make. Morph leads to the next clip below.",
                ),
                Menu("Distance", OPTION["distance"]),
                Number("Fill Beats", OPTION["fill_beats"]),
            ],
        ),
        Column(48, [Number("Count", OPTION["count"], span=(1, 16), initial=4), seed_control(OPTION["seed"])]),
        Column(52, [Label("Lock"), *_LOCK_SWITCHES[:3]]),
        Column(52, [Label(""), *_LOCK_SWITCHES[3:]]),
    ],
    action=Button("Vary", "run", "Make variations of the selected clip, in the empty slots below it.", 67),
    switches=[REPLACE],
    banks={
        "Vary": ["Variation", "Density", "Syncopation", "Style", "Mode", "Distance", "Count", "Seed"],
        "Locks": [*(switch.name for switch in _LOCK_SWITCHES), "Fill Beats", "Replace"],
    },
    constants={"locks": {f"lock_{name}": roles for name, roles in LOCKS.items()}},
)
