"""Writing a row of numbers as text. For a large flock, Python's own formatting took most of a tick."""

import numpy as np
from numpy.typing import NDArray

from agents.compiled import Floats, Indices, compiled_lean

WIDEST = 24
_LARGEST = 1e18
_COMMA, _MINUS, _POINT, _NEW_LINE, _ZERO = b",-.\n0"


@compiled_lean
def write_row(values: Floats, decimals: Indices, out: NDArray[np.uint8]) -> int:
    """Write one CSV line into `out`, which needs `WIDEST` bytes for each value. Returns its length.

    A value that is not finite, or is absurdly large, is left blank.
    """
    at = 0
    for i in range(len(values)):
        scaled = np.rint(values[i] * 10.0 ** decimals[i])
        if abs(scaled) < _LARGEST:
            if scaled < 0:
                out[at], at = _MINUS, at + 1
            rest, start, written = int(abs(scaled)), at, 0
            while rest or written <= decimals[i]:
                if written == decimals[i] and written:
                    out[at], at = _POINT, at + 1
                out[at], at, rest, written = _ZERO + rest % 10, at + 1, rest // 10, written + 1
            for k in range((at - start) // 2):
                out[start + k], out[at - 1 - k] = out[at - 1 - k], out[start + k]
        out[at], at = _COMMA, at + 1
    out[at - 1] = _NEW_LINE
    return at


@compiled_lean
def write_rows(rows: Floats, decimals: Indices, out: NDArray[np.uint8]) -> int:
    """The same for many rows."""
    at = 0
    for row in range(len(rows)):
        at += write_row(rows[row], decimals, out[at:])
    return at
