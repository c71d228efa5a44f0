"""A pandas table in an HDF5 file, as DeepLabCut saves it, read without pandas' own reader, which unpickles."""

import pickletools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats

Array = np.ndarray[Any, Any]
Label = tuple[str, ...]
_TEXTS = ("UNICODE", "STRING")


class Frame(NamedTuple):
    """Each row's label, each column's label with one part for each level, and the columns."""

    rows: "pd.Series[str]"
    labels: list[Label]
    columns: list[Floats]


def is_frame(node: Any) -> bool:
    """Whether a group of an HDF5 file holds a table."""
    return node.attrs.get("pandas_type") in (b"frame", b"frame_table", "frame", "frame_table")


def read_frame(group: Any, load: Callable[[Any, str], Array]) -> Frame:
    """Either of pandas' two layouts. `load` gives a group's array by its name."""
    if "table" in group:
        table, attributes = load(group, "table"), group["table"].attrs
        names = [name for name in table.dtype.names or () if name.startswith("values_block")]
        blocks = [(_spelled_out(attributes[f"{name}_kind"]), table[name]) for name in names]
        index, order = _texts(table["index"]), _spelled_out(group.attrs["non_index_axes"])[0][1]
    else:
        names = [f"block{number}" for number in range(int(group.attrs["nblocks"]))]
        blocks = [(_labels(group, f"{name}_items", load), load(group, f"{name}_values")) for name in names]
        index, order = [label[-1] for label in _labels(group, "axis1", load)], _labels(group, "axis0", load)
    columns: dict[Label, Floats] = {}
    for labels, values in blocks:
        if values.shape != (len(index), len(labels)):
            raise ValueError("its arrays do not fit its names")
        columns |= dict(zip(labels, np.asarray(values, np.float64).T, strict=True))
    labels = [tuple(map(str, label)) if isinstance(label, tuple) else (str(label),) for label in order]
    return Frame(pd.Series(index, dtype=str), labels, [columns[label] for label in order])


def _labels(group: Any, name: str, load: Callable[[Any, str], Array]) -> list[Label]:
    if name in group:
        return [(text,) for text in _texts(load(group, name))]
    levels = []
    for level in range(int(group.attrs[f"{name}_nlevels"])):
        words = _texts(load(group, f"{name}_level{level}"))
        levels.append([words[code] for code in load(group, f"{name}_label{level}")])
    return list(zip(*levels, strict=True))


def _texts(values: Array) -> list[str]:
    if values.dtype.kind == "O":
        raise ValueError("its labels are pickled objects, which are never loaded")
    return [value.decode() if isinstance(value, bytes) else str(value) for value in values.tolist()]


def _spelled_out(stored: bytes) -> Any:
    """The names of the columns, which the layout `table` writes in pickle's text notation.

    Only words, whole numbers, lists and tuples are understood, so nothing in a file is ever imported or run.
    """
    stack: list[Any] = []
    starts, remembered = list[int](), dict[object, Any]()
    for code, value, _ in pickletools.genops(bytes(stored)):
        if code.name in (*_TEXTS, "INT", "LONG"):
            stack.append(value)
        elif code.name == "MARK":
            starts.append(len(stack))
        elif code.name in ("LIST", "TUPLE"):
            items, stack = stack[starts[-1] :], stack[: starts.pop()]
            if code.name == "TUPLE" and any(isinstance(item, tuple) for item in items):
                raise ValueError("its columns' names are nested")
            stack.append(items if code.name == "LIST" else tuple(items))
        elif code.name == "APPEND":
            item = stack.pop()
            stack[-1].append(item)
        elif code.name == "PUT" and isinstance(stack[-1], str | int):
            remembered[value] = stack[-1]
        elif code.name == "GET":
            stack.append(remembered[value])
        elif code.name not in ("PUT", "STOP"):
            raise ValueError("its columns' names are pickled objects, which are never loaded")
    return stack[-1]
