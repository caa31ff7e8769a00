"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and a few words. It may raise, which cancels the work."""


def silent(share: float, stage: str) -> None:
    """The default progress callback."""
