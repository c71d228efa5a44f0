"""One measure's scores by participant and cell, and how each column of the design varies in them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import pandas as pd

from analysis.data.factors import factor_columns
from analysis.design.contrasts import in_order
from analysis.effects.crossing import Cell

CONDITION, BLOCK, SESSION = 0, -2, -1
"""Their places among the columns. The factors lie between them."""


class Score(NamedTuple):
    """One participant's mean in one cell. It is NaN if they were in the cell, but have no value there."""

    unit: str
    participant: str
    cell: Cell
    value: float


@dataclass(frozen=True, eq=False)
class Scores:
    """All of one measure's.

    Attributes
    ----------
    columns
        What a cell's places stand for.
    written
        By their column, the levels in the experimenter's order.
    """

    measure: str
    columns: tuple[str, ...]
    rows: Sequence[Score]
    written: Mapping[str, Sequence[str]]

    def levels(self, at: int, cells: Iterable[Cell]) -> tuple[str, ...]:
        """Those that a column has in some cells, in order."""
        found = sorted({cell[at] for cell in cells} - {""}, key=int if self.columns[at] == "session" else None)
        return tuple(in_order(found, self.written.get(self.columns[at], ())))

    @cached_property
    def cells(self) -> set[Cell]:
        """All that anyone was in."""
        return {row.cell for row in self.rows}

    @cached_property
    def varying(self) -> list[int]:
        """The columns with several levels."""
        return [at for at in range(len(self.columns)) if len(self.levels(at, self.cells)) > 1]

    @cached_property
    def within(self) -> tuple[int, ...]:
        """Those in which anyone met two levels, or in which the members of most groups differ."""
        found = []
        for at in self.varying:
            of_people, of_units = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
            for row in (each for each in self.rows if each.cell[at]):
                of_people[row.participant].add(row.cell[at])
                of_units[row.unit].add(row.cell[at])
            mixed = sum(len(own) > 1 for own in of_units.values())
            if any(len(own) > 1 for own in of_people.values()) or 2 * mixed > len(of_units):
                found.append(at)
        return tuple(found)

    @property
    def between(self) -> list[int]:
        """The others. A block or a session is never one."""
        return [at for at in self.varying if at not in self.within and at < len(self.columns) + BLOCK]

    def within_cell(self, cell: Cell) -> Cell:
        """A cell with only its levels within units."""
        return self._within_cells[cell]

    @cached_property
    def _within_cells(self) -> dict[Cell, Cell]:
        return {cell: tuple(level if at in self.within else "" for at, level in enumerate(cell)) for cell in self.cells}

    def in_shared_blocks(self) -> Self:
        """Without the blocks that only some conditions have."""
        blocks: dict[str, set[str]] = defaultdict(set)
        for cell in (each for each in self.cells if each[CONDITION]):
            blocks[cell[CONDITION]].add(cell[BLOCK])
        if len({frozenset(own) for own in blocks.values()}) < 2:
            return self
        shared = set.intersection(*blocks.values())
        return replace(self, rows=[row for row in self.rows if row.cell[BLOCK] in shared])


def design_columns(table: pd.DataFrame) -> tuple[str, ...]:
    """Those of a table of observations or of trials that make a cell."""
    return "condition", *factor_columns(table), "block", "session"


def scores_by_measure(planned: pd.DataFrame, written: Mapping[str, Sequence[str]]) -> Iterator[Scores]:
    """Of each measure that has any value in a table of observations."""
    columns, rows = design_columns(planned), defaultdict(list)
    means = planned.groupby(["measure", "unit", "participant", *columns], sort=False, observed=True).value.mean()
    for (measure, unit, participant, *cell), value in zip(means.index, means.tolist(), strict=True):
        rows[measure].append(Score(unit, participant, tuple(map(str, cell)), value))
    for measure, own in rows.items():
        if not all(math.isnan(row.value) for row in own):
            yield Scores(measure, columns, own, written)
