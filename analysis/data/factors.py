"""The factors of a data set, and their columns in the tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from trials.export.factors import levels_of, with_levels
from trials.logs.sidecar import Sidecar

_MARK = "factor:"
"""Until a table is written, a factor's column begins so. Then no factor's name can be taken for a measure's."""


@dataclass(frozen=True)
class Factors:
    """Each factor's levels, of which the first is the reference."""

    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def cells(self, levels: Mapping[str, str]) -> dict[str, str]:
        """Some levels as a part of a row. A factor that has none is blank."""
        return {column_of(name): levels.get(name, "") for name in self.levels}

    def cell_of(self, sidecar: Sidecar) -> dict[str, str]:
        """A log's condition, block and levels, which no table pools without saying so."""
        planned = {name: sidecar.context.get(name) or "" for name in ("condition", "block")}
        return planned | self.cells(levels_of(sidecar))

    def rank(self, levels: Mapping[str, str]) -> tuple[int, ...]:
        """A key that sorts combinations of levels as they were declared."""
        return tuple(("", *own).index(levels.get(name, "")) for name, own in self.levels.items())

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table whose levels then sort and group as they were declared."""
        kinds = {column: pd.CategoricalDtype(["", *self.levels[name_of(column)]]) for column in factor_columns(table)}
        return table.astype(kinds)


NO_FACTORS = Factors()


def column_of(factor: str) -> str:
    """A factor's column in a table that is not written yet."""
    return _MARK + factor


def name_of(column: str) -> str:
    """The reverse. Any other column is its own name."""
    return column.removeprefix(_MARK)


def factor_columns(columns: Iterable[object]) -> list[str]:
    """Those of a table's columns that are factors."""
    return [column for column in columns if isinstance(column, str) and column.startswith(_MARK)]


def varying(table: pd.DataFrame) -> list[str]:
    """The columns of the factors that have several levels in a table."""
    return [column for column in factor_columns(table) if len(set(table[column]) - {""}) > 1]


def by_cell(
    table: pd.DataFrame, first: Sequence[str] = ("condition", "block")
) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """A table's rows for each condition, block and combination of levels."""
    columns = [*first, *factor_columns(table)]
    for cell, rows in table.groupby(columns, observed=True) if len(table) else ():
        yield dict(zip(columns, map(str, cell), strict=True)), rows


def as_written(table: pd.DataFrame) -> pd.DataFrame:
    """A table with each factor under its own name. One that has no level here displaces no column."""
    if not (columns := factor_columns(table)):
        return table
    own = {name: name for name in table.columns if name not in columns}
    kept = {name_of(each): each for each in columns if name_of(each) not in own or (table[each] != "").any()}
    sources = with_levels(own, kept, kept)
    return table[list(sources.values())].set_axis(list(sources), axis=1)
