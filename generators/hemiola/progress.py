"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and a few words. It may raise, which cancels the work."""


def silent(share: float, words: str) -> None:
    """The default progress callback."""


def stage(progress: Progress, start: float, stop: float) -> Progress:
    """A callback whose 0 to 1 is the given part of the whole."""
    return lambda share, words: progress(start + share * (stop - start), words)


def equal_stages(progress: Progress, count: int) -> list[Progress]:
    """`count` callbacks that share the whole evenly, in order."""
    return [stage(progress, index / count, (index + 1) / count) for index in range(count)]
