"""Settings of Python and numpy for a process that is Hemiola's own."""

import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def tune() -> None:
    """Call it before numpy is imported."""
    # Imports and the compiler make many lasting objects, and searching them takes a fifth of the time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Our matrices are too small to gain from threads, which would only take cores from Live.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
