from hemiola.resynthesis import ResynthOptions
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Dial, FolderPicker, Menu, Number, Switch, local, seed_control
from m4l.device import Column, Device

OPTION = ResynthOptions.specs()
FOLLOW = local(
    "follow", False, "tune to the Set's scale while its Scale Mode is on (Live 12), in place of Key"
)
FOLDER_INFO = (
    "The folder of samples that the clip is rebuilt from. Drop it from the Finder or Explorer: "
    "Live's own browser cannot drop here."
)

DEVICE = Device(
    "Resynth",
    "resynth",
    AUDIO_EFFECT,
    "Rebuilds the selected audio clip from a folder of your samples. Needs the Hemiola daemon.",
    columns=[
        Column(116, [FolderPicker("Samples", "corpus", FOLDER_INFO)]),
        Column(56, [Dial("Variety", OPTION["variety"], initial=0.15), Dial("Dynamics", OPTION["dynamics"])]),
        Column(
            56, [Dial("Dry/Wet", OPTION["mix"]), Dial("Tail", OPTION["tail_ms"], span=(0, 4000), exponent=2)]
        ),
        Column(64, [Menu("Grid", OPTION["grid"]), Menu("Voice", OPTION["voice"])]),
        Column(
            92,
            [
                Menu("Key", OPTION["tonic"], sent=False),
                Menu("Scale", OPTION["mode"], sent=False),
                Switch("Follow Scale", FOLLOW),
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
    action=Button("Rebuild", "run", "Rebuild the selected audio clip as a new clip that loops in time.", 67),
    switches=[
        Button("To MIDI", "midi", "Write the selected audio clip's hits as drum notes, on a MIDI track.")
    ],
    banks={
        "Sound": ["Variety", "Dry/Wet", "Dynamics", "Tail", "Grid", "Stretch", "Count", "Seed"],
        "Pitch": ["Key", "Scale", "Melody", "Follow Scale", "Voice"],
    },
)
