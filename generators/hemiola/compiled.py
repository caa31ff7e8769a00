"""The one way in which per-sample loops and decoders are compiled.

Compile time and start-up time both matter. numpy's larger functions, such as sorting, `@` and assignment
to a slice, take seconds to compile inside a kernel, where a plain loop takes next to none.
"""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property, update_wrapper
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import caching, codegen, compiler, event
from numba.core.runtime import _nrt_python

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL. Division follows numpy and never raises."""
    return cast(Function, update_wrapper(_Kernel(function, counts_references=True), function))


def scalar_kernel(function: Function) -> Function:
    """A kernel that makes no array and returns none, not even a view.

    Inside other kernels it then counts no references, which would cost more than most such functions' work.
    """
    return cast(Function, update_wrapper(_Kernel(function, counts_references=False), function))


class _Kernel:
    """Called from Python, it is a cached function. Called from a kernel, it becomes part of that one."""

    def __init__(self, function: Callable[..., Any], *, counts_references: bool) -> None:
        self.py_func, self._counts_references = function, counts_references

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.outer(*arguments, **named)

    @cached_property
    def outer(self) -> Any:
        compiled = numba.njit(**_OPTIONS)(self.py_func)
        compiled._cache = _Cache(self.py_func)  # what `cache=True` does, with the class below
        return compiled

    @cached_property
    def _inner(self) -> Any:
        """Without the wrapper that unpacks Python's values, which often takes longer to compile than it."""
        options = {"no_cpython_wrapper": True, "_nrt": self._counts_references, **_OPTIONS}
        return numba.njit(pipeline_class=_InnerCompiler, **options)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._inner)


class _LinkedOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that runs only as part of its callers, which optimise it and make its machine code anyway."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba would write a pointer into the machine code, and there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, context: Any, library: Any, *others: Any) -> None:
        super().__init__(typing_context, context, _LinkedOnly(context.codegen(), "inner"), *others)


class _Stored(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Stores machine code alone, since a cached kernel is only ever called from Python.

    numba would also keep its whole source for linking, which is slow to parse, and empty environments, each
    of which imports a module that may bring in scipy.
    """

    def reduce(self, result: Any) -> Any:
        (name, kind, (machine_code, _)), *rest, environments = super().reduce(result)
        entry = binding.parse_assembly(f'@"{result.fndesc.llvm_cpython_wrapper_name}" = global i8 0')
        library = (name, kind, (machine_code, entry.as_bitcode()))
        return (library, *rest, tuple(each for each in environments if each.consts))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Stored

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it can compile, and compile a runtime that the code already holds.
        for name, address in _nrt_python.c_helpers.items():
            binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
        try:
            return self._load_overload(signature, context)
        except (ImportError, AttributeError):  # the cache outlived an update that moved one of its types
            self.flush()
        except OSError:  # on Windows, while another process writes it
            pass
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


class _Check(event.Listener):  # type: ignore[misc]
    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check

    def on_start(self, started: Any) -> None:
        self._check()

    def on_end(self, ended: Any) -> None:
        pass


def checking(check: Callable[[], None]) -> AbstractContextManager[Any]:
    """Call `check` before each function is compiled. It may raise, and what was compiled by then is kept."""
    return cast(AbstractContextManager[Any], event.install_listener("numba:compile", _Check(check)))
