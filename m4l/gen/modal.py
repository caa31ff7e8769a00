"""The resonators in real time: the complex poles of hemiola.modal.bank, gliding to the pad's modes.

The script fills a buffer~. It starts with the held object: its x and y on the pad, then its frequencies,
dampings and gains. The logarithms of those for each point of the grid follow, row by row.
"""

import math

from hemiola.modal import PlayOptions
from hemiola.modal.options import EXAMPLE_MODES
from hemiola.modal.playing import HIGHEST_SHARE
from hemiola_bridge.services.modal.service import GRID_SIDE
from m4l.gen.code import Code, number

DEFAULT_MIX, DEFAULT_GLIDE_MS = 0.5, 80.0
LEVELS_DB = (-48.0, 24.0)
SAME_POINT = 0.00001
_POINT = 3 * EXAMPLE_MODES
_ROW, _GRID_START = GRID_SIDE * _POINT, 2 + _POINT
TABLE_FRAMES = _GRID_START + GRID_SIDE * _ROW
_SAMPLES_PER_TURN = 4
_REFERENCE_RATE = 48_000  # at which white noise comes out as loud as it went in
_FADE_SHARE = 0.01  # of the sample rate, over which a mode that is too high fades out


def modal_code() -> str:
    """The GenExpr of the Modal device."""
    code, specs = Code(), PlayOptions.specs()
    for name in ("transpose", "decay"):
        code.smoothed(name, specs[name].default, specs[name].low or 0, specs[name].high or 0)
    code.smoothed("level", 0, *LEVELS_DB)
    code.smoothed("mix", DEFAULT_MIX, 0, 1)
    code.param("glide", DEFAULT_GLIDE_MS, 1, 5000)
    for axis in "xy":
        code.param(axis, 0, 0, 1)
    code.declare("Buffer b_table();")
    code.declare(f"Data d_modes({EXAMPLE_MODES}, 3);")  # frequency, damping and gain, as they glide
    code.declare(f"Data d_poles({EXAMPLE_MODES}, 3);")  # real part, imaginary part and input gain
    code.declare(f"Data d_ringing({EXAMPLE_MODES}, 4);")  # a complex number for each channel
    _update_one_mode(code)
    code.add(f"""
        v_left = clamp(fixnan(in1), -1000, 1000);
        v_right = clamp(fixnan(in2), -1000, 1000);
        v_left_sum = 0;
        v_right_sum = 0;
        for (v_mode = 0; v_mode < {EXAMPLE_MODES}; v_mode += 1) {{
            v_cosine = peek(d_poles, v_mode, 0);
            v_sine = peek(d_poles, v_mode, 1);
            v_push = peek(d_poles, v_mode, 2);
            {_pole("v_left", 0)}
            {_pole("v_right", 2)}
        }}
        # A tone that meets a mode is raised by 40 dB or more, hence the limit.
        out1 = mix(v_left, tanh(v_left_sum * v_loud), v_mix);
        out2 = mix(v_right, tanh(v_right_sum * v_loud), v_mix);
    """)
    return code.text()


def _update_one_mode(code: Code) -> None:
    """Modes take turns to be tuned. What they all share is worked out once for each round."""
    for name in ("wait", "turn", "power", "scale", "cycles", "share", "loud"):
        code.history(name)
    code.add(f"""
        v_wait = v_wait - 1 + {_SAMPLES_PER_TURN} * (v_wait == 0);
        # Until the script has filled the table, nothing rings. The first modes are taken without a glide.
        if ((v_wait == 0) * peek(b_table, 2, 0) > 0) {{
            v_column = min(floor(p_x * {GRID_SIDE - 1}), {GRID_SIDE - 2});
            v_row = min(floor(p_y * {GRID_SIDE - 1}), {GRID_SIDE - 2});
            v_across = p_x * {GRID_SIDE - 1} - v_column;
            v_up = p_y * {GRID_SIDE - 1} - v_row;
            v_away = max(abs(p_x - peek(b_table, 0, 0)), abs(p_y - peek(b_table, 1, 0)));
            v_speed = max(v_share, peek(d_modes, v_turn, 0) == 0);
            for (v_kind = 0; v_kind < 3; v_kind += 1) {{
                v_place = v_kind * {EXAMPLE_MODES} + v_turn;
                v_goal = peek(b_table, 2 + v_place, 0);
                if (v_away > {number(SAME_POINT)}) {{
                    v_at = {_GRID_START} + v_row * {_ROW} + v_column * {_POINT} + v_place;
                    v_below = mix(peek(b_table, v_at, 0), peek(b_table, v_at + {_POINT}, 0), v_across);
                    v_at = v_at + {_ROW};
                    v_above = mix(peek(b_table, v_at, 0), peek(b_table, v_at + {_POINT}, 0), v_across);
                    v_goal = exp(mix(v_below, v_above, v_up));
                }}
                poke(d_modes, fixdenorm(mix(peek(d_modes, v_turn, v_kind), v_goal, v_speed)), v_turn, v_kind);
            }}
            v_pitch = peek(d_modes, v_turn, 0) * v_cycles;
            v_damping = max(peek(d_modes, v_turn, 1), 0.001);
            v_gain = peek(d_modes, v_turn, 2);
            v_power += v_gain * v_gain / v_damping;
            v_radius = exp(-v_damping / (v_decay * samplerate));
            v_angle = {number(2 * math.pi)} * min(v_pitch, 0.5);
            v_fade = clamp(({HIGHEST_SHARE} - v_pitch) / {_FADE_SHARE}, 0, 1);
            poke(d_poles, v_radius * cos(v_angle), v_turn, 0);
            poke(d_poles, v_radius * sin(v_angle), v_turn, 1);
            # Scaled on the way in, so that what already rings keeps its level when the object changes.
            poke(d_poles, v_gain * v_scale * v_fade, v_turn, 2);
            for (v_part = 0; v_part < 4; v_part += 1) {{
                v_value = peek(d_ringing, v_turn, v_part);
                # Silenced long before it could become a denormal number, which is slow.
                poke(d_ringing, v_value * (abs(v_value) > {number(1e-20)}), v_turn, v_part);
            }}
            v_turn += 1;
        }}
        if (v_turn == {EXAMPLE_MODES}) {{
            v_scale = sqrt({4 * _REFERENCE_RATE} / (v_decay * max(v_power, 0.000000001))) / samplerate;
            v_cycles = exp(v_transpose * {number(math.log(2) / 12)}) / samplerate;
            # A glide is 95% over after three time constants.
            v_share = 1 - exp({-3000 * EXAMPLE_MODES * _SAMPLES_PER_TURN} / (p_glide * samplerate));
            v_loud = exp(v_level * {number(math.log(10) / 20)});
            v_power = 0;
            v_turn = 0;
        }}
    """)


def _pole(force: str, channel: int) -> str:
    """One complex resonator: z = (cosine + i sine) z + force. Its imaginary part is heard."""
    return f"""
        v_real = peek(d_ringing, v_mode, {channel});
        v_imag = peek(d_ringing, v_mode, {channel + 1});
        v_heard = v_cosine * v_imag + v_sine * v_real;
        poke(d_ringing, v_cosine * v_real - v_sine * v_imag + v_push * {force}, v_mode, {channel});
        poke(d_ringing, v_heard, v_mode, {channel + 1});
        {force}_sum += v_heard;
    """
