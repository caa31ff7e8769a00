"""The one way in which per-sample loops and decoders are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL. Division follows numpy and never raises."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    compiled._cache = _Cache(function)  # what `cache=True` does, with the class below
    return cast(Function, compiled)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache outlives an update, and raises if it names a type that has since been moved."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except (ImportError, AttributeError):
            self.flush()
            return None


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the first run's long pause. numba sends no event when it loads from its cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("hemiola"):
            self.given = True
            logging.getLogger(__name__).info(
                "Compiling for this computer. Only the first run waits for this."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
