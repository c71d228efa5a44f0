"""Long tables of numbers as data frames: quick for clean files, and exact about faults in others."""

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from trials.files.tables import Table


def numeric_frame(
    table: Table,
    columns: Sequence[str],
    may_be_blank: Callable[[str], bool] = lambda _: False,
    torn_end: bool = False,
) -> pd.DataFrame:
    """The named columns as floats. True and False become 1 and 0.

    Parameters
    ----------
    may_be_blank
        Says in which columns a blank cell is NaN rather than an error.
    torn_end
        Whether the writer may have died within the last row, which is then dropped.
    """
    position = {name: index for index, name in enumerate(table.columns)}
    for name in columns:
        if name not in position:
            raise table.error(table.header_row, name, "this column is missing")
    if torn_end and not table.text.endswith("\n") and table.text.count("\n") >= table.header_row:
        table = replace(table, text=table.text.rpartition("\n")[0])
    indices = [position[name] for name in columns]
    optional = np.array([may_be_blank(name) for name in columns], np.bool_)
    values = _parse_clean(table, indices)
    if values is None or np.isinf(values).any() or np.isnan(values[:, ~optional]).any():
        values = _parse_cell_by_cell(table, indices, optional.tolist())
    return pd.DataFrame(values, columns=list(columns))


def _parse_clean(table: Table, indices: list[int]) -> np.ndarray | None:
    try:
        with warnings.catch_warnings(action="error"):
            frame = pd.read_csv(
                io.BytesIO(table.text.encode()),
                sep=table.separator,
                skiprows=table.header_row,
                header=None,
                names=list(range(len(table.columns))),
                index_col=False,
                keep_default_na=False,
                na_values=["", "nan"],
                low_memory=False,
            )
        return frame[indices].to_numpy(np.float64)
    except (ValueError, TypeError, Warning):
        return None


def _parse_cell_by_cell(table: Table, indices: list[int], optional: list[bool]) -> np.ndarray:
    values = []
    for row in table.rows():
        if any(row.cells[len(table.columns) :]):
            raise table.error(row.number, None, "there are more cells than the header has columns")
        blank = {index for index, cell in enumerate(row.cells) if cell.lower() in ("", "nan", "na", "#n/a")}
        values.append(
            [
                np.nan if may_lack and (index in blank or index >= len(row.cells)) else table.number(row, index)
                for index, may_lack in zip(indices, optional, strict=True)
            ]
        )
    return np.array(values, np.float64).reshape(len(values), len(indices))
