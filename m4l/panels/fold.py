from hemiola.fold import FoldOptions
from m4l.amxd import AUDIO_EFFECT
from m4l.controls import Button, Dial, Switch
from m4l.device import Column, Device
from m4l.gen.fold import LATENCY_SAMPLES, LOAD_OHMS, fold_code

OPTION = FoldOptions.specs()

DEVICE = Device(
    "Fold",
    "fold",
    AUDIO_EFFECT,
    "The Lockhart wavefolder, in real time. Only Render and Studio need the Hemiola daemon.",
    columns=[
        Column(60, [Dial("Drive", OPTION["drive"], exponent=2), Dial("Offset", OPTION["offset"])]),
        Column(60, [Dial("Stages", OPTION["stages"]), Dial("LFO Depth", OPTION["lfo_depth"], exponent=2)]),
        Column(
            60,
            [
                Dial("Load", OPTION["load"], span=LOAD_OHMS, exponent=2.5),
                Dial("LFO Rate", OPTION["lfo_rate"], exponent=4),
            ],
        ),
        Column(60, [Dial("Level", OPTION["level"]), Dial("Dry/Wet", OPTION["mix"])]),
    ],
    action=Button(
        "Render", "run", "Fold the selected audio clip at full quality, onto a track of its own.", 67
    ),
    switches=[Switch("Saturate", OPTION["saturate"])],
    banks={
        "Fold": ["Drive", "Stages", "Load", "Offset", "LFO Depth", "LFO Rate", "Level", "Dry/Wet"],
        "Output": ["Saturate", "Level", "Dry/Wet"],
    },
    gen_code=fold_code(),
    latency_samples=LATENCY_SAMPLES,
)
