from hemiola.resynthesis import ResynthOptions
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Dial, FolderPicker, Menu, Number, Switch, seed_control
from m4l.device import Column, Device

OPTION = ResynthOptions.specs()

DEVICE = Device(
    "Resynth",
    "resynth",
    AUDIO_EFFECT,
    "Rebuilds the selected audio clip from a folder of your samples. Needs the Hemiola daemon.",
    columns=[
        Column(
            100, [FolderPicker("Samples", "corpus", "The folder of samples that the clip is rebuilt from.")]
        ),
        Column(56, [Dial("Variety", OPTION["variety"], initial=0.15), Dial("Dynamics", OPTION["dynamics"])]),
        Column(
            56, [Dial("Dry/Wet", OPTION["mix"]), Dial("Tail", OPTION["tail_ms"], span=(0, 4000), exponent=2)]
        ),
        Column(
            92,
            [
                Menu("Grid", OPTION["grid"]),
                Menu("Key", OPTION["tonic"], sent=False),
                Menu("Scale", OPTION["mode"], sent=False),
            ],
        ),
        Column(
            56,
            [
                Number("Count", OPTION["count"], span=(1, 8)),
                seed_control(OPTION["seed"]),
                Switch("Stretch", OPTION["stretch"]),
                Switch("Melody", OPTION["melody"]),
            ],
        ),
    ],
    action=Button("Rebuild", "run", "Rebuild the selected audio clip as a new clip that loops in time.", 86),
    banks={
        "Sound": ["Variety", "Dry/Wet", "Dynamics", "Tail", "Grid", "Stretch", "Count", "Seed"],
        "Pitch": ["Key", "Scale", "Melody"],
    },
)
