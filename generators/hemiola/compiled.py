"""The one way in which per-sample loops and decoders are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL. Division follows numpy and never raises."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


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
