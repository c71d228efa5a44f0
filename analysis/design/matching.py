"""Choosing the observations of a contrast, so that a missing score does not make its two sides differ.

A cell is a block at one combination of the levels that vary within people. `planned` has a row for every
observation, also for one with no value, such as the path of a trial that timed out.
"""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from analysis.data.factors import name_of

PERIODS = ("block", "session")


def on_both_sides(rows: pd.DataFrame, column: str, cell: Sequence[str]) -> pd.DataFrame:
    """The cells in which both levels of a column have a score."""
    return rows[rows.groupby(list(cell))[column].transform("nunique") == 2]


def alike_for_everyone(rows: pd.DataFrame, column: str, within: Sequence[str]) -> pd.DataFrame:
    """For a contrast between people: the cells that both sides have, and the people who have all of those.

    If that leaves a side with nobody, everyone stays, with only the cells that they all have.
    """
    rows = on_both_sides(rows, column, cell := ["block", *within])
    rows = rows[rows.groupby("participant").block.transform("nunique") == rows.block.nunique()]
    cells = rows.groupby(cell).ngroup()
    whole = rows[cells.groupby(rows.participant).transform("nunique") == cells.nunique()]
    if whole[column].nunique() == 2:
        return whole
    return rows[rows.participant.groupby(cells).transform("nunique") == rows.participant.nunique()]


def with_all_their_blocks(rows: pd.DataFrame) -> pd.DataFrame:
    """A session's score must be over as many blocks for everyone in a condition."""
    blocks = rows.groupby("participant").block.transform("nunique")
    return rows[blocks == blocks.groupby(rows.condition).transform("max")]


def alike_at_both_levels(
    rows: pd.DataFrame, planned: pd.DataFrame, column: str, within: Sequence[str]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """For a contrast within people: the rows to use, and the other factors in which its two levels differ.

    A factor's levels are compared in the cells that a person has at both. Blocks and sessions are compared whole.
    If nobody has anything left by that, all rows are used.
    """
    others = [each for each in within if each != column]
    if column not in PERIODS:
        others.append("block")
        kept = on_both_sides(rows, column, ["participant", *others])
    else:
        kept = _whole_combinations(rows, planned, others) if others and len(rows) else rows
    rows = kept if len(paired := on_both_sides(kept, column, ["participant"])) else rows
    sides = (paired if len(paired) else rows).groupby(column)
    return rows, tuple(name_of(each) for each in others if len({frozenset(own) for _, own in sides[each]}) > 1)


def cells_in(rows: pd.DataFrame, columns: Sequence[str]) -> list[tuple[str, ...]]:
    """Each row's values in some columns."""
    return list(zip(*(rows[each].tolist() for each in columns), strict=True)) if columns else [()] * len(rows)


def _whole_combinations(rows: pd.DataFrame, planned: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Who has no score in a cell loses the matching cells of all blocks: those with its levels of shared factors."""
    blocks, cell = set(cells_in(rows, ["condition", "block"])), [*PERIODS, *factors]
    planned = planned[[each in blocks for each in cells_in(planned, ["condition", "block"])]]
    shared = [each for each in factors if (planned[each] != "").all()]
    wanted, had = defaultdict(set), defaultdict(set)
    for key, own in zip(cells_in(planned, ["condition", *shared]), cells_in(planned, cell), strict=True):
        wanted[key].add(own)
    keys = cells_in(rows, ["participant", "condition", *shared])
    for key, own in zip(keys, cells_in(rows, cell), strict=True):
        had[key].add(own)
    return rows[[had[key] == wanted[key[1:]] for key in keys]]
