"""The wavefolder in real time: 2× oversampling with antiderivative antialiasing (Esqueda et al. 2017)."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hemiola.fold import FoldOptions
from hemiola.fold.circuit import CASCADE_GAIN, EMITTER_OHMS, SATURATION_AMPS, THERMAL_VOLTS
from hemiola.fold.filters import DC_CORNER_HZ, midpoint_taps
from hemiola.fold.options import MAX_STAGES
from m4l.gen.code import Code, number

PARAMS = ("stages", "drive", "offset", "lfo_depth", "lfo_rate", "load", "saturate", "level", "mix")
_TAPS = midpoint_taps(32, 6.0)  # a Kaiser window that stops about 60 dB
# The half-band filters, then five samples at the doubled rate, less the half frame saved on the way down.
LATENCY_SAMPLES = len(_TAPS) - 1 + 2
_SMOOTHING_SECONDS = 0.02  # of each control, against zipper noise

Pair = tuple[str, str]  # a frame's two samples at the doubled rate
Curve = Callable[[str, str], tuple[str, str]]  # from a name and an input to the height and the area there


class _Controls(NamedTuple):
    drive: str
    bias: str
    alpha: str
    beta: str
    log_delta: str
    stages_on: list[str]
    saturate: str
    lift: str
    dc_share: str
    level: str
    mix: str


def fold_code() -> str:
    """The GenExpr of the Fold device."""
    code = Code()
    controls = _controls(code)
    return code.text(*(_channel(code, controls, side, f"in{n}") for n, side in enumerate("lr", 1)))


def _controls(code: Code) -> _Controls:
    specs = FoldOptions.specs()
    params = {n: code.param(n, specs[n].default, specs[n].low or 0, specs[n].high or 1) for n in PARAMS}
    share = code.let("share", f"1 - exp(-1 / ({_SMOOTHING_SECONDS} * samplerate))")

    def smooth(name: str) -> str:
        return code.smooth(name, params[name], share, specs[name].default)

    phase = code.history("phase")
    code.set_history("phase", f"fract({phase} + {params['lfo_rate']} / samplerate)")
    swing = f"{smooth('lfo_depth')} * sin({2 * math.pi} * {phase})"
    load = smooth("load")
    alpha = code.let("alpha", f"{load} / {EMITTER_OHMS / 2}")
    stages_on = [
        code.smooth(f"on{n}", f"clamp({params['stages']} - {n}, 0, 1)", share, n < specs["stages"].default)
        for n in range(MAX_STAGES)
    ]
    return _Controls(
        drive=code.let("scaled_drive", f"{smooth('drive')} / {CASCADE_GAIN}"),
        bias=code.let("bias", f"({smooth('offset')} + {swing}) / {CASCADE_GAIN}"),
        alpha=alpha,
        beta=code.let("beta", f"(1 + {alpha}) / {THERMAL_VOLTS}"),
        log_delta=code.let("log_delta", f"log({load}) + {number(math.log(SATURATION_AMPS / THERMAL_VOLTS))}"),
        stages_on=stages_on,
        saturate=smooth("saturate"),
        lift=code.let("lift", f"(1 + {' + '.join(stages_on[::2])}) / 8"),
        dc_share=code.let("dc_share", f"1 - exp({number(-2 * math.pi * DC_CORNER_HZ)} / samplerate)"),
        level=code.let("wet_gain", f"exp({smooth('level')} * {number(math.log(10) / 20)})"),
        mix=smooth("mix"),
    )


def _channel(code: Code, controls: _Controls, side: str, inlet: str) -> str:
    line = code.delays(
        f"{side}_dry", code.let(f"{side}_input", f"clamp(fixnan({inlet}), -1000, 1000)"), LATENCY_SAMPLES
    )
    doubled = (_half_band(code, f"{side}_up", line), line[len(_TAPS) // 2 - 1])
    pair = _each(code, f"{side}_driven", lambda n: f"{doubled[n]} * {controls.drive} + {controls.bias}")
    for stage in range(MAX_STAGES):
        pair = _stage(code, controls, f"{side}_stage{stage}", stage, pair)
    pair = _droop_compensated(
        code, controls, f"{side}_flat", _saturated(code, controls, f"{side}_buffer", pair)
    )
    between = _half_band(code, f"{side}_down", code.delays(f"{side}_late", pair[1], len(_TAPS) - 1))
    on = code.delays(f"{side}_early", pair[0], len(_TAPS) // 2 - 1)[-1]
    wet = code.let(f"{side}_wet", f"({between} + {on}) / 2")
    mean = code.smooth(f"{side}_mean", wet, controls.dc_share)
    return f"mix({line[-1]}, ({wet} - {mean}) * {controls.level}, {controls.mix})"


def _stage(code: Code, controls: _Controls, name: str, stage: int, pair: Pair) -> Pair:
    """One inverted folder. Stages that are off still take half a sample each, counted in twos."""
    before = _earlier(code, f"{name}_in", pair)

    def diodes(key: str, volts: str) -> tuple[str, str]:
        omega = _wright_omega(code, key, f"{controls.log_delta} + {controls.beta} * abs({volts})")
        return f"sign({volts}) * {omega}", f"{omega} * ({omega} + 2) / (2 * {controls.beta})"

    means = _antialiased(code, name, diodes, pair, before)

    def output(n: int) -> str:
        folded = f"{controls.alpha} * ({pair[n]} + {before[n]}) / 2 - {THERMAL_VOLTS} * {means[n]}"
        bypass = f"mix({before[n]}, {pair[n]}, {controls.stages_on[stage - 1]} / 2)" if stage % 2 else pair[n]
        return f"mix({bypass}, {folded}, {controls.stages_on[stage]})"

    return _each(code, f"{name}_out", output)


def _saturated(code: Code, controls: _Controls, name: str, quartered: Pair) -> Pair:
    pair = _each(code, f"{name}_full", lambda n: f"{quartered[n]} * {CASCADE_GAIN}")
    before = _earlier(code, f"{name}_in", pair)

    def tanh(key: str, volts: str) -> tuple[str, str]:
        return f"tanh({volts})", f"abs({volts}) + log(1 + exp(-2 * abs({volts})))"

    means = _antialiased(code, name, tanh, pair, before)
    return _each(
        code, f"{name}_out", lambda n: f"mix(({pair[n]} + {before[n]}) / 2, {means[n]}, {controls.saturate})"
    )


def _antialiased(code: Code, name: str, curve: Curve, pair: Pair, before: Pair) -> Pair:
    """A rising curve's mean over each step.

    That lies between the heights at the step's ends. Clamping it there takes the place of equation 27's
    special case for tiny steps, and also prevents the spikes that a moving load would cause.
    """
    terms = [curve(f"{name}_{n}", volts) for n, volts in enumerate(pair)]
    heights = _each(code, f"{name}_height", lambda n: terms[n][0])
    areas = _each(code, f"{name}_area", lambda n: terms[n][1])
    last_heights, last_areas = (
        _earlier(code, f"{name}_height", heights),
        _earlier(code, f"{name}_area", areas),
    )
    steps = _each(code, f"{name}_step", lambda n: f"{pair[n]} - {before[n]}")

    def mean(n: int) -> str:
        ends = f"{heights[n]}, {last_heights[n]}"
        quotient = f"({areas[n]} - {last_areas[n]}) / ({steps[n]} + ({steps[n]} == 0))"
        return f"clamp({quotient}, min({ends}), max({ends}))"

    return _each(code, f"{name}_mean", mean)


def _wright_omega(code: Code, name: str, argument: str) -> str:
    """The w with w + log(w) = u: a guess within 2%, then one fourth-order step."""
    u = code.let(f"{name}_u", argument)
    soft = code.let(f"{name}_soft", f"max({u}, 0) + log(1 + exp(-abs({u})))")
    w = code.let(f"{name}_guess", f"{soft} * (1 - log(1 + {soft}) / (2 + {soft}))")
    residual = code.let(f"{name}_miss", f"{u} - {w} - log({w})")
    q = code.let(f"{name}_q", f"2 * (1 + {w}) * (1 + {w} + {residual} / 1.5) - {residual}")
    return code.let(f"{name}_omega", f"{w} * (1 + {residual} * {q} / ((1 + {w}) * ({q} - {residual})))")


def _droop_compensated(code: Code, controls: _Controls, name: str, pair: Pair) -> Pair:
    """The four taps of hemiola.fold.filters.droop_taps."""
    early, late = code.delays(f"{name}_early", pair[0], 1), code.delays(f"{name}_late", pair[1], 2)
    line = (late[0], early[0], late[1], early[1], late[2])

    def output(n: int) -> str:
        first, second, third, fourth = line[1 - n :][:4]
        return f"({second} + {third}) * (0.5 + {controls.lift}) - ({first} + {fourth}) * {controls.lift}"

    return _each(code, name, output)


def _half_band(code: Code, name: str, line: list[str]) -> str:
    """The value halfway between two samples of a delay line, summed in fours to keep nesting shallow."""
    last = len(_TAPS) - 1
    terms = [f"{number(_TAPS[n])} * ({line[n]} + {line[last - n]})" for n in range(len(_TAPS) // 2)]
    sums = [code.let(f"{name}_{n}", " + ".join(terms[n : n + 4])) for n in range(0, len(terms), 4)]
    return code.let(name, " + ".join(sums))


def _each(code: Code, name: str, expression: Callable[[int], str]) -> Pair:
    return code.let(f"{name}_a", expression(0)), code.let(f"{name}_b", expression(1))


def _earlier(code: Code, name: str, pair: Pair) -> Pair:
    """Each sample's predecessor at the doubled rate."""
    return code.delays(name, pair[1], 1)[1], pair[0]
