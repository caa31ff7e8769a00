"""Python's collector of reference cycles, which by default runs far too often for our processes."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def collect_seldom() -> None:
    """Imports and the compiler make many lasting objects, and searching them takes a fifth of the time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
