"""The resonators in real time: the complex poles of hemiola.modal.bank, gliding to the modes last set."""

import math

from hemiola.modal import ControlOptions, Gallery, PlayOptions
from hemiola.modal.playing import HIGHEST_SHARE
from m4l.gen.code import Code, number

FIRST_MODEL = Gallery().model(ControlOptions(object="bell"))
DEFAULT_MIX, DEFAULT_GLIDE_MS = 0.5, 80.0
LEVELS_DB = (-48.0, 24.0)
_SMOOTHING_SECONDS = 0.02
_REFERENCE_RATE = 48_000  # at which white noise comes out as loud as it went in
_FADE_SHARE = 0.01  # of the sample rate, over which a mode that is too high fades out


def modal_code() -> str:
    """The GenExpr of the Modal device."""
    code, specs = Code(), PlayOptions.specs()
    share = code.let("share", f"1 - exp(-1 / ({_SMOOTHING_SECONDS} * samplerate))")
    # A glide is 95% over after three time constants.
    glide = code.let(
        "glide", f"1 - exp(-3000 / ({code.param('glide', DEFAULT_GLIDE_MS, 1, 5000)} * samplerate))"
    )

    def smooth(name: str, default: float, low: float | None, high: float | None) -> str:
        return code.smooth(name, code.param(name, default, low or 0, high or 0), share, default)

    transpose, decay = (
        smooth(n, specs[n].default, specs[n].low, specs[n].high) for n in ("transpose", "decay")
    )
    level, mix = smooth("level", 0, *LEVELS_DB), smooth("mix", DEFAULT_MIX, 0, 1)
    cycles = code.let("cycles", f"exp({transpose} * {number(math.log(2) / 12)}) / samplerate")
    inputs = {
        side: code.let(f"{side}_input", f"clamp(fixnan(in{n}), -1000, 1000)")
        for n, side in enumerate("lr", 1)
    }

    power, sums, modes = "0", dict.fromkeys(inputs, "0"), []
    for index in range(len(FIRST_MODEL)):
        hertz, damping, gain = (
            code.smooth(
                f"{name}{index}", code.param(f"{name}{index}", values[index], low, high), glide, values[index]
            )
            for name, values, low, high in (
                ("hertz", FIRST_MODEL.frequencies_hz, 1, 400_000),
                ("damping", FIRST_MODEL.dampings, 0.001, 100_000),
                ("gain", FIRST_MODEL.gains, 0, 1),
            )
        )
        power = code.let(f"power{index}", f"{power} + {gain} * {gain} / {damping}")
        modes.append((hertz, damping, gain))
    # Applied on the way in, so that what already rings keeps its level when the object changes.
    scale = code.let(
        "scale", f"sqrt({4 * _REFERENCE_RATE} / ({decay} * max({power}, 0.000000001))) / samplerate"
    )

    for index, (hertz, damping, gain) in enumerate(modes):
        turn = code.let(f"turn{index}", f"{hertz} * {cycles}")
        radius = code.let(f"radius{index}", f"exp(-{damping} / ({decay} * samplerate))")
        angle = code.let(f"angle{index}", f"{2 * math.pi} * min({turn}, 0.5)")
        cosine, sine = (code.let(f"{part}{index}", f"{radius} * {part}({angle})") for part in ("cos", "sin"))
        push = code.let(
            f"push{index}", f"{gain} * {scale} * clamp(({HIGHEST_SHARE} - {turn}) / {_FADE_SHARE}, 0, 1)"
        )
        for side, force in inputs.items():
            ringing = _pole(code, f"{side}{index}", cosine, sine, f"{push} * {force}")
            sums[side] = code.let(f"{side}_sum{index}", f"{sums[side]} + {ringing}")

    # A tone that meets a mode is raised by 40 dB or more, hence the limit.
    wet_gain = code.let("wet_gain", f"exp({level} * {number(math.log(10) / 20)})")
    return code.text(*(f"mix({inputs[side]}, tanh({sums[side]} * {wet_gain}), {mix})" for side in inputs))


def _pole(code: Code, name: str, cosine: str, sine: str, force: str) -> str:
    """One complex resonator: z = (cosine + i sine) z + force. Returns the imaginary part."""
    real, imag = code.history(f"{name}_real"), code.history(f"{name}_imag")
    code.set_history(
        f"{name}_real", code.let(f"{name}_real", f"fixdenorm({cosine} * {real} - {sine} * {imag} + {force})")
    )
    ringing = code.let(f"{name}_imag", f"fixdenorm({cosine} * {imag} + {sine} * {real})")
    code.set_history(f"{name}_imag", ringing)
    return ringing
