"""The wavefolder in real time: 2× oversampling with antiderivative antialiasing (Esqueda et al. 2017).

A frame has four samples at the doubled rate: v_l0 and v_l1 on the left, v_r0 and v_r1 on the right. They
go through each stage side by side, so that a processor can work on all four at once.
"""

import math
from collections.abc import Callable

from hemiola.fold import FoldOptions
from hemiola.fold.circuit import CASCADE_GAIN, EMITTER_OHMS, SATURATION_AMPS, THERMAL_VOLTS
from hemiola.fold.filters import DC_CORNER_HZ, midpoint_taps
from hemiola.fold.options import MAX_STAGES
from m4l.gen.code import Code, number

LOAD_OHMS = (1000, 50_000)
_TAPS = midpoint_taps(32, 6.0)  # a Kaiser window that stops about 60 dB
_CENTRE = len(_TAPS) // 2 - 1
# The half-band filters, then five samples at the doubled rate, less the half frame saved on the way down.
LATENCY_SAMPLES = len(_TAPS) - 1 + 2
_LINE = 64  # samples in each delay line, which is stored twice over so that no read has to wrap
_DRY, _EARLY, _LATE = 0, 2, 4  # the lines' channels, for the left side
_LIMIT_VOLTS = 200  # at the highest load, this keeps a stage within its spline
_KNOTS, _KNOTS_PER_ROOT = 3000, 12  # knots lie at squares, so they crowd around the fold
_LOWEST_U = -16  # below it the diodes are off
_LEAST_STEP = 1e-24  # only so that no step is zero
_TANH_SCALE = 64  # of the saturator's spline, per volt


def fold_code() -> str:
    """The GenExpr of the Fold device."""
    code = Code()
    _controls(code)
    _tables(code)
    _resample(code)
    _cascade(code)
    for channel, side in enumerate("lr"):
        _finish(code, side, channel)
    return code.text()


def _both(statements: Callable[[str, int], str]) -> str:
    return "\n".join(statements(side, channel) for channel, side in enumerate("lr"))


def _controls(code: Code) -> None:
    specs = FoldOptions.specs()
    for name in ("stages", "drive", "offset", "lfo_depth", "saturate", "level", "mix"):
        spec = specs[name]
        code.smoothed(name, spec.default, spec.low or 0, spec.high or 1, whole=spec.kind is int)
    code.smoothed("load", specs["load"].default, *LOAD_OHMS)
    code.param("lfo_rate", specs["lfo_rate"].default, 0, specs["lfo_rate"].high or 1)
    for name in ("phase", "diode", "loud", "last_load", "last_level"):
        code.history(name)
    odd_stages = " + ".join(f"clamp(v_stages - {stage}, 0, 1)" for stage in range(0, MAX_STAGES, 2))
    code.add(f"""
        v_gain = v_drive / {CASCADE_GAIN};
        v_bias = v_offset / {CASCADE_GAIN};
        if (v_lfo_depth > 0) {{
            v_bias += v_lfo_depth * sin({number(2 * math.pi)} * v_phase) / {CASCADE_GAIN};
        }}
        v_phase = fract(v_phase + p_lfo_rate / samplerate);
        v_alpha = v_load / {EMITTER_OHMS / 2};
        v_lift = (1 + {odd_stages}) / 8;
        v_dc_share = {number(2 * math.pi * DC_CORNER_HZ)} / samplerate;
        # Only while Load or Level moves.
        if (abs(v_load - v_last_load) + abs(v_level - v_last_level) > 0.000001) {{
            v_diode = log(v_load) + {number(math.log(SATURATION_AMPS / THERMAL_VOLTS) - _LOWEST_U)};
            v_loud = exp(v_level * {number(math.log(10) / 20)});
            v_last_load = v_load;
            v_last_level = v_level;
        }}
    """)


def _tables(code: Code) -> None:
    """Fills, once, the filter's taps and the cubic splines of two antiderivatives.

    The first is w (w + 2) / 2, whose slope is Wright's omega: w + log(w) = u. The load only shifts and
    scales u, so one spline serves every load. The second is that of tanh.
    """
    code.declare(f"Data d_taps({_CENTRE + 1}, 1);")
    code.declare(f"Data d_curve({2 * _KNOTS}, 5);")  # four coefficients, and the knot's place
    taps = "\n".join(f"poke(d_taps, {number(_TAPS[tap])}, {tap}, 0);" for tap in range(_CENTRE + 1))
    code.add(f"""
        if (peek(d_taps, 0, 0) == 0) {{
            {taps}
            for (v_count = 0; v_count < {2 * _KNOTS}; v_count += 1) {{
                v_at = {2 * _KNOTS - 1} - v_count;
                v_root = (v_at - {_KNOTS} * (v_at >= {_KNOTS})) / {_KNOTS_PER_ROOT};
                v_place = v_root * v_root;
                v_u = v_place / {_TANH_SCALE};
                v_w = tanh(v_u);
                v_sum = v_place + {_TANH_SCALE} * log(1 + exp(-2 * v_u));
                if (v_at < {_KNOTS}) {{
                    # A guess within 2%, then one fourth-order step.
                    v_u = v_place + {number(_LOWEST_U)};
                    v_soft = max(v_u, 0) + log(1 + exp(-abs(v_u)));
                    v_w = v_soft * (1 - log(1 + v_soft) / (2 + v_soft));
                    v_miss = v_u - v_w - log(v_w);
                    v_q = 2 * (1 + v_w) * (1 + v_w + v_miss / 1.5) - v_miss;
                    v_w = v_w * (1 + v_miss * v_q / ((1 + v_w) * (v_q - v_miss)));
                    v_sum = v_w * (v_w + 2) / 2;
                }}
                v_next = min(v_at + 1, {2 * _KNOTS - 1});
                v_width = peek(d_curve, v_next, 4) - v_place;
                v_chord = (peek(d_curve, v_next, 0) - v_sum) / v_width;
                v_bend = v_w + peek(d_curve, v_next, 1) - 2 * v_chord;
                poke(d_curve, v_sum, v_at, 0);
                poke(d_curve, v_w, v_at, 1);
                poke(d_curve, (v_chord - v_w - v_bend) / v_width, v_at, 2);
                poke(d_curve, v_bend / (v_width * v_width), v_at, 3);
                poke(d_curve, v_place, v_at, 4);
            }}
        }}
    """)


def _pushed(value: str, channel: int) -> str:
    return f"poke(d_line, {value}, v_head, {channel});\npoke(d_line, {value}, v_head + {_LINE}, {channel});"


def _resample(code: Code) -> None:
    """Both half-band filters in one loop. The one on the way down still lacks this frame's own sample."""
    code.declare(f"Data d_line({2 * _LINE}, 6);")
    code.history("head")

    def start(side: str, channel: int) -> str:
        return f"""
            v_{side}0 = clamp(fixnan(in{channel + 1}), -1000, 1000);
            {_pushed(f"v_{side}0", _DRY + channel)}
            poke(d_line, 0, v_head, {_LATE + channel});
            v_{side}0 = 0;
            v_{side}1 = peek(d_line, v_head + {_CENTRE}, {_DRY + channel});
            v_{side}_down = 0;
        """

    def tap(side: str, channel: int) -> str:
        return "\n".join(
            f"{total} += v_weight * (peek(d_line, v_near, {line}) + peek(d_line, v_far, {line}));"
            for total, line in ((f"v_{side}0", _DRY + channel), (f"v_{side}_down", _LATE + channel))
        )

    code.add(f"""
        v_head = v_head - 1 + {_LINE} * (v_head == 0);
        {_both(start)}
        for (v_tap = 0; v_tap < {_CENTRE + 1}; v_tap += 1) {{
            v_weight = peek(d_taps, v_tap, 0);
            v_near = v_head + v_tap;
            v_far = v_head + {len(_TAPS) - 1} - v_tap;
            {_both(tap)}
        }}
    """)
    for sample in ("v_l0", "v_l1", "v_r0", "v_r1"):
        code.add(f"{sample} = clamp({sample} * v_gain + v_bias, -{_LIMIT_VOLTS}, {_LIMIT_VOLTS});")


def _cascade(code: Code) -> None:
    """The inverted folders, then the saturator.

    Each gives v_now times its input, plus v_past times the last input, plus v_bent times its curve's mean.
    A stage that is off has no curve to compute, but still takes half a sample, counted in twos.
    """
    code.declare(f"Data d_last({MAX_STAGES + 1}, 6);")  # for each side: input, height and area

    def linear(side: str, channel: int) -> str:
        return f"""
            v_{side}_old = peek(d_last, v_stage, {3 * channel});
            poke(d_last, v_{side}1, v_stage, {3 * channel});
            v_{side}0_out = v_now * v_{side}0 + v_past * v_{side}_old;
            v_{side}1_out = v_now * v_{side}1 + v_past * v_{side}0;
        """

    def bent(side: str, channel: int) -> str:
        return f"""
            v_h = peek(d_last, v_stage, {3 * channel + 1});
            v_a = peek(d_last, v_stage, {3 * channel + 2});
            {_mean(f"v_{side}0", f"v_{side}_old")}
            {_mean(f"v_{side}1", f"v_{side}0")}
            poke(d_last, v_h, v_stage, {3 * channel + 1});
            poke(d_last, v_a, v_stage, {3 * channel + 2});
        """

    code.add(f"""
        v_odd = 0;
        v_on = 0;
        v_first = 0;
        v_shift = v_diode;
        v_scale = (1 + v_alpha) / {THERMAL_VOLTS};
        for (v_stage = 0; v_stage < {MAX_STAGES + 1}; v_stage += 1) {{
            v_held = v_odd * (1 - v_on / 2);
            v_on = clamp(v_stages - v_stage, 0, 1);
            v_now = mix(1 - v_held, v_alpha / 2, v_on);
            v_past = mix(v_held, v_alpha / 2, v_on);
            v_bent = {number(-THERMAL_VOLTS)} * v_on;
            v_odd = 1 - v_odd;
            if (v_stage == {MAX_STAGES}) {{
                v_now = (1 - v_saturate) * {CASCADE_GAIN / 2};
                v_past = v_now;
                v_bent = v_saturate;
                v_first = {_KNOTS};
                v_shift = 0;
                v_scale = {CASCADE_GAIN * _TANH_SCALE};
            }}
            {_both(linear)}
            if (abs(v_bent) > 0.00000001) {{
                {_both(bent)}
            }}
            v_l0 = v_l0_out;
            v_l1 = v_l1_out;
            v_r0 = v_r0_out;
            v_r1 = v_r1_out;
        }}
    """)


def _mean(sample: str, before: str) -> str:
    """Adds the curve's mean over the step to a sample, and moves v_h and v_a on to its height and area.

    The mean lies between the heights at the step's ends. Clamping it there takes the place of equation 27's
    special case for tiny steps, and also prevents the spikes of a moving load or a stage that wakes.
    """
    return f"""
        v_x = max(v_shift + v_scale * abs({sample}), 0);
        v_k = v_first + sqrt(v_x) * {_KNOTS_PER_ROOT};
        v_x = v_x - peek(d_curve, v_k, 4);
        v_c1 = peek(d_curve, v_k, 1);
        v_c2 = v_x * peek(d_curve, v_k, 2);
        v_c3 = v_x * v_x * peek(d_curve, v_k, 3);
        v_area = peek(d_curve, v_k, 0) + v_x * (v_c1 + v_c2 + v_c3);
        v_y = sign({sample}) * (v_c1 + 2 * v_c2 + 3 * v_c3);
        v_mean = (v_area - v_a) / (({sample} - {before}) * v_scale + {number(_LEAST_STEP)});
        {sample}_out += v_bent * clamp(v_mean, min(v_y, v_h), max(v_y, v_h));
        v_h = v_y;
        v_a = v_area;
    """


def _finish(code: Code, side: str, channel: int) -> None:
    """The four taps of hemiola.fold.filters.droop_taps, the way down, the DC blocker and the mix."""
    for name in ("2", "3", "4", "_dc"):
        code.history(side + name)
    # v_l2 is the last frame's v_l1, v_l3 its v_l0, and v_l4 the v_l1 before that.
    early, late, second, third, fourth, dc = (f"v_{side}{name}" for name in (*"01234", "_dc"))
    code.add(f"""
        v_early = ({second} + {third}) * (0.5 + v_lift) - ({early} + {fourth}) * v_lift;
        v_late = ({early} + {second}) * (0.5 + v_lift) - ({late} + {third}) * v_lift;
        {fourth} = {second};
        {third} = {early};
        {second} = {late};
        {_pushed("v_early", _EARLY + channel)}
        {_pushed("v_late", _LATE + channel)}
        v_wet = v_{side}_down + {number(_TAPS[0])} * v_late;
        v_wet = (v_wet + peek(d_line, v_head + {_CENTRE}, {_EARLY + channel})) / 2;
        {dc} = fixdenorm(mix({dc}, v_wet, min(v_dc_share, 1)));
        v_dry = peek(d_line, v_head + {LATENCY_SAMPLES}, {_DRY + channel});
        out{channel + 1} = mix(v_dry, (v_wet - {dc}) * v_loud, v_mix);
    """)
