"""Progress through work that has several parts."""

from hemiola.progress import Progress


def stage(progress: Progress, start: float, stop: float) -> Progress:
    """A callback whose 0 to 1 is the given part of the whole."""
    return lambda share, words: progress(start + share * (stop - start), words)


def equal_stages(progress: Progress, count: int) -> list[Progress]:
    return [stage(progress, index / count, (index + 1) / count) for index in range(count)]
