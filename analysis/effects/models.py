"""The analyses of variance of one measure: their factors, their units, and each unit's cell means."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from analysis.design.matching import cells_in
from analysis.effects.crossing import Cell, Crossing, crossings, part_of
from analysis.effects.scores import BLOCK, CONDITION, SESSION, Score, Scores
from analysis.measures.anova import CellMeans


class Unit(NamedTuple):
    """A participant or a group that has every cell.

    Attributes
    ----------
    levels
        Its levels between units.
    members
        The means of each of its participants who has every cell too.
    """

    name: str
    levels: Cell
    means: Floats
    members: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Model:
    """One analysis of variance.

    Attributes
    ----------
    scores
        Those of the blocks that it may use.
    """

    scores: Scores
    crossing: Crossing

    @cached_property
    def rows(self) -> list[Score]:
        """The scores in its cells, also of units that it leaves out."""
        return [row for row in self.scores.rows if self.scores.within_cell(row.cell) in self.crossing.scope]

    @cached_property
    def cells(self) -> set[Cell]:
        """Those of its rows."""
        return {row.cell for row in self.rows}

    @cached_property
    def within(self) -> dict[str, tuple[str, ...]]:
        """The levels of each factor within units, by its column."""
        return self._levels(self.crossing.factors)

    @cached_property
    def between(self) -> dict[str, tuple[str, ...]]:
        """The same between units."""
        return self._levels(self._between)

    @cached_property
    def aliased(self) -> dict[str, list[str]]:
        """Each factor between units whose level follows from those of earlier ones, with those. It is left out."""
        columns, found = self.scores.columns, {}
        for at in (each for each in self._varying_between if each not in self._between):
            found[columns[at]] = [columns[each] for each in self._between if each < at]
        return found

    @cached_property
    def _varying_between(self) -> list[int]:
        return [at for at in self.scores.between if len(self.scores.levels(at, self.cells)) > 1]

    @cached_property
    def _between(self) -> list[int]:
        kept: list[int] = []
        for at in self._varying_between:
            cells = [cell for cell in self.cells if all(part_of(cell, [*kept, at]))]
            before, after = ({part_of(cell, own) for cell in cells} for own in (kept, [*kept, at]))
            if not cells or len(after) > len(before):
                kept.append(at)
        return kept

    def _levels(self, places: Sequence[int]) -> dict[str, tuple[str, ...]]:
        return {self.scores.columns[at]: self.scores.levels(at, self.cells) for at in places}

    @cached_property
    def _by_unit(self) -> dict[str, list[Score]]:
        found: dict[str, list[Score]] = {row.unit: [] for row in self.scores.rows}
        for row in self.rows:
            found[row.unit].append(row)
        return found

    @cached_property
    def _wanted(self) -> dict[str, set[Cell]]:
        """By condition, as conditions may have blocks of their own."""
        found = defaultdict(set)
        for cell in self.cells:
            found[cell[CONDITION]].add(_in_any_session(self.scores.within_cell(cell)))
        return found

    @cached_property
    def unplaced(self) -> list[str]:
        """The units that have no level, or several, of a factor between units."""
        levels = {name: {part_of(row.cell, self._between) for row in own} for name, own in self._by_unit.items()}
        return [name for name, own in levels.items() if len(own) > 1 or not all(map(all, own))]

    @cached_property
    def units(self) -> list[Unit]:
        """Those that are tested."""
        found, unplaced = [], set(self.unplaced)
        for name, own in self._by_unit.items():
            if own and name not in unplaced and (means := self._means(own)) is not None:
                people = {row.participant: [each for each in own if each.participant == row.participant] for row in own}
                members = {who: means if len(people) == 1 else self._means(rows) for who, rows in people.items()}
                whole = {who: each for who, each in members.items() if each is not None}
                found.append(Unit(name, part_of(own[0].cell, self._between), means, whole))
        return found

    @cached_property
    def lacking(self) -> dict[str, set[Cell]]:
        """The units that are left out for an empty cell, with those cells. A condition that has none is not missed."""
        placed = {*self.unplaced, *(unit.name for unit in self.units)}
        conditions = {row.unit: row.cell[CONDITION] for row in self.scores.rows}
        return {
            name: wanted - {_in_any_session(cell) for cell in self._values(own)}
            for name, own in self._by_unit.items()
            if name not in placed and (wanted := self._wanted.get(conditions[name]))
        }

    def _values(self, rows: Iterable[Score]) -> dict[Cell, float]:
        """The mean of those members who have a score in a cell."""
        found = defaultdict(list)
        for row in (each for each in rows if not math.isnan(each.value)):
            found[self.scores.within_cell(row.cell)].append(row.value)
        return {cell: fmean(own) for cell, own in found.items()}

    def _means(self, rows: Sequence[Score]) -> Floats | None:
        """None if a cell is empty. Other factors are averaged in each block, so that every block weighs the same."""
        values, blocks = self._values(rows), defaultdict[Cell, dict[Cell, list[float]]](lambda: defaultdict(list))
        for cell, value in values.items():
            blocks[part_of(cell, self.crossing.factors)][cell[BLOCK:]].append(value)
        wanted = set[Cell]().union(*(self._wanted[row.cell[CONDITION]] for row in rows))
        if len(blocks) < len(self.within_cells) or wanted - set(map(_in_any_session, values)):
            return None
        return np.array([fmean(map(fmean, blocks[cell].values())) for cell in self.within_cells])

    @cached_property
    def within_cells(self) -> list[Cell]:
        """The combinations of levels that a unit's means are for."""
        return list(product(*self.within.values()))

    @cached_property
    def between_cells(self) -> list[Cell]:
        """Those of the groups."""
        return list(product(*self.between.values()))

    def data(self, less: float = 0) -> CellMeans:
        """What is tested. `less` is taken from every score."""
        numbers = {cell: number for number, cell in enumerate(self.between_cells)}
        return CellMeans(
            np.array([unit.means for unit in self.units]).reshape(-1, len(self.within_cells)) - less,
            np.array([numbers[unit.levels] for unit in self.units], np.int64),
            tuple(map(len, self.between.values())),
            tuple(map(len, self.within.values())),
        )

    def rows_of(self, table: pd.DataFrame, measure: str = "") -> pd.DataFrame:
        """Those of a table of observations that are in its cells: of its own measure, or of another."""
        own = table[table.measure == (measure or self.scores.measure)]
        cells = cells_in(own.astype({"session": str}), self.scores.columns)
        return own[np.array([cell in self.cells for cell in cells], bool)]


def models_of(scores: Scores) -> Iterator[Model]:
    """Those of the blocks that all conditions have, and then any that only a condition's own blocks allow."""
    shared, tested = scores.in_shared_blocks(), set[tuple[int, ...]]()
    for crossing in _crossings(shared, shared.within):
        tested.update(crossing.terms)
        yield Model(shared, crossing)
    if shared is not scores:
        factors = tuple(at for at in scores.within if scores.columns[at] != "block")
        for crossing in _crossings(scores, factors):
            if terms := tuple(term for term in crossing.terms if term not in tested):
                yield Model(scores, Crossing(crossing.factors, crossing.scope, terms))


def _crossings(scores: Scores, factors: tuple[int, ...]) -> Sequence[Crossing]:
    patterns: Mapping[str, set[Cell]] = defaultdict(set)
    for row in scores.rows:
        patterns[row.unit].add(scores.within_cell(row.cell))
    scored = frozenset(scores.within_cell(row.cell) for row in scores.rows if not math.isnan(row.value))
    return crossings(scored, frozenset(map(frozenset, patterns.values())), factors)


def _in_any_session(cell: Cell) -> Cell:
    """A design table may give one block to different sessions for different people."""
    return (*cell[:SESSION], "")
