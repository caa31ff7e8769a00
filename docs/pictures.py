"""Draws the guide's pictures from real results on the bundled samples: `python -m docs.pictures`."""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hemiola import Sound, drums, fold, read_audio, read_midi, resynthesis

IMAGES = Path(__file__).parent / "images"
SAMPLES = IMAGES.parents[1] / "samples"
_EMPTY, _REMOVED, _ADDED, _KEPT = "#f1f1f1", "#f3b8b0", "#1b9e5a", "#44505c"
_WAVE = "#2f6f9f"


def drum_variations() -> Figure:
    settings = {
        "Variation 15%": drums.DrumOptions(variation=0.15),
        "Variation 50%": drums.DrumOptions(variation=0.5),
        "Variation 50%, Density 100%": drums.DrumOptions(variation=0.5, density=1),
        "Mode: Fill": drums.DrumOptions(mode="fill"),
    }
    figure = Figure((9, 3.3), layout="constrained")
    for axes, (title, options) in zip(figure.subplots(2, 2).flat, settings.items(), strict=True):
        result = drums.vary(read_midi(SAMPLES / "groove.mid"), options)[0]
        colours = ListedColormap([_EMPTY, _REMOVED, _ADDED, _KEPT])
        cells = result.source.cells + 2 * result.pattern.cells
        axes.pcolormesh(cells, cmap=colours, vmin=0, vmax=3, edgecolors="white", linewidth=1.5)
        axes.set_yticks(np.arange(len(cells)) + 0.5, [lane.name for lane in result.pattern.lanes])
        axes.set_xticks(np.arange(0, 32, 4) + 0.5, [f"{beat // 4 + 1}.{beat % 4 + 1}" for beat in range(8)])
        _plain(axes, title)
    legend = {"kept": _KEPT, "new": _ADDED, "removed": _REMOVED}
    patches = [Patch(color=colour, label=name) for name, colour in legend.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def rebuilt_loop() -> Figure:
    loop = read_audio(SAMPLES / "loops" / "break.flac")
    with tempfile.TemporaryDirectory() as cache:
        (recipe,) = resynthesis.rebuild(loop, resynthesis.index_folder(SAMPLES / "kits", cache=cache))
    figure, bar = Figure((9, 3.2), layout="constrained"), loop.frames // 2
    sounds = {"One bar of your loop": loop, "Rebuilt from your samples": resynthesis.render(recipe)}
    for axes, (title, sound) in zip(figure.subplots(2, sharey=True), sounds.items(), strict=True):
        axes.plot(np.arange(bar) / sound.rate, sound.mono()[:bar], color=_WAVE, linewidth=0.4)
        axes.set(xticks=[], yticks=[], xlim=(0, bar / sound.rate))
        _plain(axes, title)
    steps = [step for step in recipe.steps if step.time_seconds < bar / loop.rate - 0.01]
    names = ["\n+ ".join(unit.source.stem for unit in (step.unit, step.layer) if unit) for step in steps]
    axes.set_xticks([step.time_seconds for step in steps], names, ha="left", rotation=-35)
    return figure


def folded_sines() -> Figure:
    rate, period = 48_000, 480
    sine = Sound(np.sin(2 * np.pi * np.arange(rate) / period), rate)
    settings = {f"Drive {drive}": fold.FoldOptions(drive=drive) for drive in (1, 3, 8)}
    settings["Drive 8, Offset 2"] = fold.FoldOptions(drive=8, offset=2)
    figure = Figure((9, 1.7), layout="constrained")
    for axes, (title, options) in zip(figure.subplots(1, 4, sharey=True), settings.items(), strict=True):
        axes.plot(fold.render(sine, options).mono()[rate // 2 :][:period], color=_WAVE)
        axes.set(xticks=[], yticks=[])
        _plain(axes, title)
    return figure


def _plain(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=10)
    axes.tick_params(length=0, labelsize=8)
    axes.spines[:].set_visible(False)


if __name__ == "__main__":
    for draw in (drum_variations, rebuilt_loop, folded_sines):
        name = draw.__name__.replace("_", "-")
        draw().savefig(IMAGES / f"{name}.png", dpi=110, metadata={"Software": None})
