"""Compiles a device's GenExpr as C, nearly word for word, which is much as gen~ does."""

import ctypes
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.m4l.genexpr import DECLARATION, STORAGE, statements

COMPILER = shutil.which("cc")
# As in gen~, every index is a float, and is checked.
_OPERATORS = """
#include <math.h>
typedef struct { long frames, channels; double *values; } table;
#define at(t, i, c) t.values[i * t.channels + c]
#define inside(t, i, c) ((i) >= 0 && (i) < t.frames && (c) >= 0 && (c) < t.channels)
static inline double peek(table t, long i, long c) { return inside(t, i, c) ? at(t, i, c) : 0; }
static inline void poke(table t, double x, long i, long c) { if (inside(t, i, c)) at(t, i, c) = x; }
#define abs fabs
static inline double min(double a, double b) { return a < b ? a : b; }
static inline double max(double a, double b) { return a > b ? a : b; }
static inline double clamp(double x, double low, double high) { return min(max(x, low), high); }
static inline double mix(double a, double b, double share) { return a + (b - a) * share; }
static inline double sign(double x) { return (x > 0) - (x < 0); }
static inline double fract(double x) { return x - floor(x); }
static inline double fixdenorm(double x) { return fabs(x) > 1e-300 ? x : 0; }
static inline double fixnan(double x) { return x == x ? x : 0; }
"""


def _source(code):
    body = re.sub(r"(?<![\w.])(\d+)(?![\w.])", r"\1.0", "\n".join(statements(code)))
    variables = ", ".join(sorted(set(re.findall(r"\b[vz]_\w+", body))))
    state = "".join(f"double {name} = {initial};\n" for _, name, initial, _, _ in DECLARATION.findall(code))
    tables = ""
    for name, frames, channels in STORAGE.findall(code):
        state += f"static double {name}_values[{frames} * {channels}];\n" if frames else ""
        parts = f"{frames}, {channels}, {name}_values" if frames else "buffer_frames, 1, buffer"
        tables += f"table {name} = {{{parts}}};\n"
    return f"""{_OPERATORS}{state}
        void run(long frames, double *io, double samplerate, long buffer_frames, double *buffer) {{
            {tables}
            for (long frame = 0; frame < frames; frame++) {{
                double in1 = io[2 * frame], in2 = io[2 * frame + 1], out1, out2, {variables};
                {body}
                io[2 * frame] = out1; io[2 * frame + 1] = out2;
            }}
        }}"""


class CompiledGen:
    """Used like `genexpr.Gen`."""

    def __init__(self, code, rate, table=()):
        self._rate, self._table = rate, np.array(table, float)
        self._folder = TemporaryDirectory(ignore_cleanup_errors=True)
        library = str(Path(self._folder.name) / "gen.so")
        command = [COMPILER, "-O2", "-shared", "-fPIC", "-x", "c", "-", "-o", library, "-lm"]
        subprocess.run(command, input=_source(code), text=True, check=True)
        self._library = ctypes.CDLL(library)

    def set(self, **params):
        for name, value in params.items():
            ctypes.c_double.in_dll(self._library, name).value = value
        return self

    def process(self, stereo):
        io, table = np.array(stereo, float, order="C"), self._table
        sizes = ctypes.c_long(len(io)), ctypes.c_long(len(table))
        self._library.run(sizes[0], io.ctypes, ctypes.c_double(self._rate), sizes[1], table.ctypes)
        return io

    def close(self):
        self._folder.cleanup()
