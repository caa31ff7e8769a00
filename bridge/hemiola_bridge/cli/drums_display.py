"""How `hemiola drums` shows its results."""

import io
from collections.abc import Sequence

from hemiola.drums import Pattern, Variation

_LINE_STEPS = 64
_ACCENT_VELOCITY = 80


def step_grid(title: str, pattern: Pattern, source: Pattern, distance: float) -> str:
    """A lane to a line. `X` and `x` are loud and soft hits, `O` and `o` new ones, and `-` one that went."""
    measures = f"density {pattern.density:.3f}, syncopation {pattern.syncopation:.2f}"
    lines = [f"{title}: distance {distance:.2f}, {measures}"]
    names = ["".join(filter(str.isprintable, lane.name))[:16] for lane in pattern.lanes]
    bar, steps = pattern.grid.bar_steps, pattern.grid.steps
    line_steps = max(1, _LINE_STEPS // bar) * bar
    rows = [
        "".join(map(_mark, now, before)) for now, before in zip(pattern.velocities, source.cells, strict=True)
    ]
    for start in range(0, steps, line_steps):
        for lane, name, row in zip(pattern.lanes, names, rows, strict=True):
            bars = (row[at : at + bar] for at in range(start, min(start + line_steps, steps), bar))
            lines.append(f"{lane.pitch:5} {name:{max(map(len, names))}} |{'|'.join(bars)}|")
        lines.append("")
    return "\n".join(lines)


def _mark(velocity: float, in_source: int) -> str:
    if not velocity:
        return "-" if in_source else "."
    letter = "x" if in_source else "o"
    return letter.upper() if velocity >= _ACCENT_VELOCITY else letter


def fitness_plot(results: Sequence[Variation], file_format: str) -> bytes:
    """Each result's best and mean fitness by generation, as an image file."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for number, result in enumerate(results, 1):
        generations = range(1, len(result.fitness) + 1)
        (best,) = axes.plot(generations, result.fitness[:, 0], marker=".", label=str(number))
        axes.plot(generations, result.fitness[:, 1], ":", color=best.get_color(), alpha=0.6)
    axes.set(xlabel="Generation", ylabel="Fitness", title="Best (solid) and mean (dotted) fitness")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(title="Result", loc="outside right upper", ncols=1 + (len(results) - 1) // 16)
    image = io.BytesIO()
    figure.savefig(image, format=file_format, dpi=120)
    return image.getvalue()
