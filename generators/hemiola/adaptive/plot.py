"""A picture of control streams over the waveform."""

from pathlib import Path

import numpy as np

from hemiola.adaptive.export import Streams
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike, replacing

_FORMATS = ("png", "svg", "pdf")
_COLUMNS = 2000
_WIDTH_INCHES, _ROW_INCHES = 9, 0.62


def plot_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise HemiolaError(f"{path} cannot be written: its name must end in .png, .svg or .pdf.")
    return suffix


def write_plot(path: PathLike, streams: Streams) -> None:
    """Draw a row for each stream, with a colour for each string, as PNG, SVG or PDF by extension."""
    from matplotlib.figure import Figure

    kind = plot_format(path)
    if not len(streams.seconds):
        raise HemiolaError("The sound is too short to plot.")
    figure = Figure((_WIDTH_INCHES, 0.5 + _ROW_INCHES * len(streams.values)), layout="constrained")
    rows = figure.subplots(len(streams.values), sharex=True, squeeze=False)[:, 0]
    starts = np.arange(0, len(streams.seconds), 1 + len(streams.seconds) // _COLUMNS)
    outline = streams.outline / (np.abs(streams.outline).max() or 1)
    low, high = np.minimum.reduceat(outline[:, 0], starts), np.maximum.reduceat(outline[:, 1], starts)
    for axes, (name, values) in zip(rows, streams.values.items(), strict=True):
        across = axes.get_xaxis_transform()
        axes.fill_between(streams.seconds[starts], (1 + low) / 2, (1 + high) / 2, transform=across, fc="0.86")
        axes.plot(streams.seconds, values, linewidth=1.1)
        axes.set_ylabel(name[:40], rotation=0, ha="right", va="center", fontsize=9, parse_math=False)
        axes.margins(x=0, y=0.1)
        axes.tick_params(labelsize=7)
        axes.spines[["top", "right"]].set_visible(False)
    rows[-1].set_xlabel("seconds", fontsize=9)
    figure.align_ylabels()
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=100)
