"""Decorators that compile a function with numba and keep its signature for the type checker."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.int64]
Record: TypeAlias = Any
"""A numpy record made by `Parameters.record`; compiled code reads its fields as attributes."""

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: bool) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        # Nowhere to keep the cache, as on a locked-down lab machine: compile at every start.
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def compiled(function: Function) -> Function:
    """Compile with strict floating point, so that the same inputs give the same log."""
    return _compile(function, nogil=True)


def compiled_fast(function: Function) -> Function:
    """Compile with reordered floating point, which lets loops vectorise. Never for a model."""
    return _compile(function, nogil=True, fastmath=True)
