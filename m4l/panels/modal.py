from dataclasses import replace

from hemiola.modal import ControlOptions, Gallery, PlayOptions
from hemiola_bridge.services.modal.service import GRID_SIDE
from m4l import modal_grid
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Dial, Label, Menu, Pad, StoredValue, local
from m4l.device import Column, Device
from m4l.gen.modal import DEFAULT_GLIDE_MS, DEFAULT_MIX, LEVELS_DB, SAME_POINT, TABLE_FRAMES, modal_code

OPTION = {**ControlOptions.specs(), **PlayOptions.specs()}
GLIDE = replace(
    local("glide", DEFAULT_GLIDE_MS, "how long the modes take to follow the pad", 5, 5000), unit="ms"
)
LEVEL = replace(local("level", 0.0, "the resonator's gain in real time", *LEVELS_DB), unit="dB")
PAD = Pad(
    Dial("X", OPTION["x"]),
    Dial("Y", OPTION["y"]),
    "Morphs the object: bell and kettle at the bottom, table and lamp at the top, and any that you teach it.",
)
LEGEND = Label("On the pad: table, lamp above; bell, kettle below", lines=5)
BELL = Gallery().model(ControlOptions(object="bell"))
TABLE = {
    "modes": [round(float(value), 6) for value in (*BELL.frequencies_hz, *BELL.dampings, *BELL.gains)],
    "grid": modal_grid.PATH.read_text(encoding="ascii").strip(),
    "side": GRID_SIDE,
    "digits": modal_grid.DIGITS,
    "stepsPerNeper": modal_grid.STEPS_PER_NEPER,
    "lowestLog": modal_grid.LOWEST_LOG,
    "samePoint": SAME_POINT,
}

DEVICE = Device(
    "Modal",
    "modal",
    AUDIO_EFFECT,
    "Rings a bell, a kettle, a table, a lamp or anything between with the track's audio. Only Render, Learn "
    "and Studio need the Hemiola daemon.",
    columns=[
        Column(116, [PAD, StoredValue("Modes", "modes"), StoredValue("Pad Grid", "grid")]),
        Column(60, [Dial("Transpose", OPTION["transpose"]), Dial("Glide", GLIDE, exponent=3)]),
        Column(60, [Dial("Decay", OPTION["decay"], exponent=3), Dial("Level", LEVEL)]),
        Column(
            60,
            [
                Dial("Dry/Wet", OPTION["mix"], initial=DEFAULT_MIX),
                Dial("Hardness", OPTION["hardness"], info="In a MIDI clip's render: from felt to steel."),
            ],
        ),
        Column(
            68,
            [
                Menu("Exciter", OPTION["excite"], info="What strikes each note in a MIDI clip's render."),
                LEGEND,
            ],
        ),
    ],
    action=Button(
        "Render", "run", "Play the selected MIDI or audio clip through the object, onto an audio track.", 67
    ),
    switches=[
        Button("Learn", "learn", "Fit the strike in the selected audio clip, and put it here on the pad.")
    ],
    banks={
        "Object": ["X", "Y", "Transpose", "Decay", "Glide", "Level", "Dry/Wet"],
        "Render": ["Exciter", "Hardness"],
    },
    gen_code=modal_code(),
    table_frames=TABLE_FRAMES,
    constants={"modal": TABLE},
    scripts=["modal_grid"],
)
