"""A picture of how the evolution went."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hemiola.drums.variations import Variation
from hemiola.files.safe import replacing


def write_fitness_plot(path: Path, results: Sequence[Variation]) -> None:
    """Draw each result's best and mean fitness by generation, in the format that the extension names."""
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for number, result in enumerate(results, 1):
        generations = range(1, len(result.fitness) + 1)
        (best,) = axes.plot(generations, result.fitness[:, 0], marker=".", label=str(number))
        axes.plot(generations, result.fitness[:, 1], ":", color=best.get_color(), alpha=0.6)
    axes.set(xlabel="Generation", ylabel="Fitness", title="Best (solid) and mean (dotted) fitness")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(title="Result", loc="outside right upper", ncols=1 + (len(results) - 1) // 16)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=120)
