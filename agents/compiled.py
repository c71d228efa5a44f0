"""Decorators that compile a function with numba and keep its signature for the type checker."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.dispatcher import Dispatcher
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.int64]
Record: TypeAlias = Any
"""A numpy record made by `Parameters.record`; compiled code reads its fields as attributes."""

Function = TypeVar("Function", bound=Callable[..., Any])
_STAMPS: dict[str, str] = {}
"""For each module with compiled code: a hash of its source, and of all that it imports for that code."""


def _compile(function: Function, **options: bool) -> Function:
    # Left unsaid, it would pass from a function to all that it calls.
    options.setdefault("forceinline", False)
    usual = numba.config.CACHE_DIR
    folder = _cache_folder(usual, Path(function.__code__.co_filename).with_name("__pycache__"))
    try:
        numba.config.CACHE_DIR = folder or ""
        made = numba.njit(cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        _tie_to_its_imports(made, function.__globals__)
        return cast(Function, made)
    except RuntimeError:
        return cast(Function, numba.njit(error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


def _tie_to_its_imports(made: Any, module: dict[str, Any]) -> None:
    """Numba's cache notices a change only in a function's own file, though what it calls is compiled into it."""
    # There is no public way. If numba's insides change, its cache is as good as it was.
    with suppress(AttributeError):
        index, name = made._cache._cache_file, module["__name__"]
        if name not in _STAMPS:
            imported = [(key, _stamp_of(value)) for key, value in module.items() if not key.startswith("__")]
            known = sorted((key, stamp) for key, stamp in imported if stamp)
            _STAMPS[name] = hashlib.sha256(repr((index._source_stamp, known)).encode()).hexdigest()
        index._source_stamp = index._source_stamp, _STAMPS[name]


def _stamp_of(value: object) -> str | None:
    """What changes with a value that compiled code can use: a constant, a named tuple, or other compiled code."""
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, type):
        return repr(getattr(value, "_fields", None)) if issubclass(value, tuple) else None
    if isinstance(value, Dispatcher):
        return _STAMPS.get(value.py_func.__module__)
    return _STAMPS.get(value.__name__) if isinstance(value, ModuleType) else None


@cache
def _cache_folder(chosen: str, beside: Path) -> str | None:
    """Where numba can keep its cache: "" for beside the source, and None for nowhere, as on a locked-down machine.

    Left to itself it finds out through `tempfile`, which on Windows tries almost for ever where it may not write.
    """
    own = str(platformdirs.user_cache_path("herdlab", appauthor=False))
    for folder in dict.fromkeys((chosen, "", own)):
        with suppress(OSError):
            probe = Path(folder or beside, f".{secrets.token_hex(6)}.tmp")
            probe.parent.mkdir(parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
            return folder
    return None


def compiled(function: Function) -> Function:
    """Compile with strict floating point, so that the same inputs give the same log."""
    return _compile(function, nogil=True)


def compiled_lean(function: Function) -> Function:
    """The same, for one that makes no array. It then counts no references, which would take much of a tick."""
    return _compile(function, nogil=True, _nrt=False)


def compiled_allocating(function: Function) -> Function:
    """One that makes arrays, even when it is called by a lean one."""
    return _compile(function, nogil=True, _nrt=True)


def compiled_inner(function: Function) -> Function:
    """A lean one that Python must never call. Leaving out its entry from Python shortens the first start."""
    return _compile(function, nogil=True, _nrt=False, no_cpython_wrapper=True)


def compiled_inline(function: Function) -> Function:
    """An inner one that is copied into its callers, where passing its many arrays would cost more than its work."""
    return _compile(function, nogil=True, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def compiled_fast_inner(function: Function) -> Function:
    """`compiled_fast`, likewise without an entry from Python."""
    return _compile(function, nogil=True, fastmath=True, no_cpython_wrapper=True)


def compiled_fast_lean(function: Function) -> Function:
    """`compiled_fast` for one that makes no array."""
    return _compile(function, nogil=True, fastmath=True, _nrt=False)


def compiled_fast_inline(function: Function) -> Function:
    """A lean one that is copied into its callers, as passing arrays would cost more than its work."""
    return _compile(function, nogil=True, fastmath=True, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def compiled_fast(function: Function) -> Function:
    """Compile with reordered floating point, which lets loops vectorise. Never for a model."""
    return _compile(function, nogil=True, fastmath=True)
