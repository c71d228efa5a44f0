"""Differences between conditions, blocks and sessions, with each participant or group counted once."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from analysis.measures.statistics import Difference, difference_of
from analysis.measures.trial_measures import CONTRASTED

MOST_LEVELS_IN_PAIRS = 5
"""With more, each level is compared with the first alone."""
_WITHIN = ("block", "session")
_COLUMNS = ("measure", "factor", "a", "b", "difference", "ci_low", "ci_high", "p", "n", "p_holm")
Scores: TypeAlias = "pd.Series[float]"
Level = TypeVar("Level")


@dataclass(frozen=True, eq=False)
class Contrast:
    """One measure at two levels.

    Attributes
    ----------
    people
        For each level, the score of each participant, by unit and participant.
    censored
        How many time-outs are among its trials.
    limits_differ
        Whether trials timed out at one level, under a shorter limit than the other level had. It holds for
        every measure of those trials.
    blocks
        Those that its scores come from.
    is_with_the_reference
        Whether its factor has so many levels that each is compared with the first alone, which is then `b`.
    """

    measure: str
    factor: str
    a: str
    b: str
    people: tuple[Scores, Scores]
    paired: bool
    censored: int
    limits_differ: bool = False
    blocks: tuple[str, ...] = ()
    is_with_the_reference: bool = False

    @property
    def comparison(self) -> tuple[str, str, str]:
        """What it shares with the other measures of the same two levels."""
        return self.factor, self.a, self.b

    @cached_property
    def units(self) -> tuple[Scores, Scores]:
        """For each level, each unit's score. Where it is paired, they are the same units."""
        first, second = (scores.groupby(level="unit").mean() for scores in self.people)
        return first.align(second, join="inner") if self.paired else (first, second)

    def test(self) -> Difference:
        """Welch's test or the paired one, or an exact one for scores that do not vary."""
        first, second = self.units
        return difference_of(np.asarray(first, np.float64), np.asarray(second, np.float64), self.paired)


def contrasts_in(table: pd.DataFrame, written: Mapping[str, Sequence[str]] | None = None) -> list[Contrast]:
    """All that the design allows in a table of observations, by factor and then by measure.

    `written` has the conditions and the blocks in the experimenter's order, whose first is the reference.
    """
    measures = [own for _, own in table.groupby("measure", sort=False)]
    # A question's block that a design table has dealt out to others is no level beside those.
    played = table[table.measure == "success_rate"] if (table.measure == "success_rate").any() else table
    blocks = in_order([block for block in played.block.unique() if block], (written or {}).get("block", ()))
    levels = {
        "condition": sorted(set(table.condition) - {""}),
        "block": blocks,
        "session": sorted(table.session.unique()),
    }
    pairs = {factor: _pairs(own, (written or {}).get(factor, ())) for factor, own in levels.items()}
    found = [_between(own, "condition", pair) for pair in pairs["condition"] for own in measures]
    for factor in _WITHIN:
        for pair in pairs[factor]:
            found += [_within(own, factor, pair) for own in measures]
            found += [_interaction(own, factor, pair, both) for both in pairs["condition"] for own in measures]
    for block in blocks if len(blocks) > 1 else ():
        alone = [own[own.block == block] for own in measures if own.block.nunique() > 1]
        found += [_between(own, f"condition in {block}", pair) for pair in pairs["condition"] for own in alone]
    unequal = {each.comparison for each in found if each and each.limits_differ}
    return [
        replace(
            each,
            limits_differ=each.limits_differ or (each.comparison in unequal and each.measure in CONTRASTED),
            blocks=tuple(in_order(each.blocks, blocks)),
            is_with_the_reference=len(levels.get(each.factor, ())) > MOST_LEVELS_IN_PAIRS,
        )
        for each in found
        if each and all(map(len, each.units))
    ]


def in_order(levels: Collection[Level], written: Iterable[Level]) -> list[Level]:
    """Levels in the order in which they are written down, and then any others."""
    return list(dict.fromkeys([*(level for level in written if level in levels), *levels]))


def contrasts_table(contrasts: Sequence[Contrast]) -> pd.DataFrame:
    """A row for each. `p_holm` is corrected over all the tests of its factor."""
    rows = [
        {name: getattr(each, name) for name in ("measure", "factor", "a", "b")}
        | each.test()._asdict()
        | {"censored": each.censored, "p_holm": math.nan, "limits_differ": each.limits_differ}
        | {"blocks": ", ".join(each.blocks)}
        for each in contrasts
    ]
    if (table := pd.DataFrame(rows)).empty:
        return table
    for _, family in table.dropna(subset="p").groupby("factor"):
        table.loc[family.index, "p_holm"] = _holm(family.p)
    return table[[*_COLUMNS, *(name for name in table if name not in _COLUMNS)]]


def scores_table(table: pd.DataFrame) -> pd.DataFrame:
    """Each participant's mean of each measure, in each block."""
    keys = ["measure", "unit", "participant", "condition", "block", "session"]
    return table.groupby(keys, sort=False).value.agg(score="mean", observations="size").reset_index()


def _holm(p: Scores) -> Scores:
    # statsmodels collects garbage on each call, which took longer than all the tests of a large design.
    rising = p.sort_values()
    return (rising * np.arange(len(p), 0, -1)).cummax().clip(upper=1)


def _pairs(levels: Sequence[object], written: Sequence[object]) -> list[tuple[object, object]]:
    if len(levels) <= MOST_LEVELS_IN_PAIRS:
        return list(combinations(levels, 2))
    reference, *others = in_order(levels, written)
    return [(level, reference) for level in others]


def _scores(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> tuple[Scores, Scores]:
    """Each participant's score at both levels. It is a mean of cells' means, so a lost trial shifts no weight."""
    cells = (rows[rows[factor] == level].groupby(["unit", "participant", *_WITHIN]).value.mean() for level in pair)
    first, second = (means.groupby(level=["unit", "participant"]).mean() for means in cells)
    return first, second


def _with_all_their_blocks(rows: pd.DataFrame) -> pd.DataFrame:
    """A session's score must be over as many blocks for everyone in a condition."""
    blocks = rows.groupby("participant").block.transform("nunique")
    return rows[blocks == blocks.groupby(rows.condition).transform("max")]


def _limits_differ(rows: pd.DataFrame, by: str) -> bool:
    """Whether one level has a longer time than another was allowed. Conditions are compared within each block."""
    for _, own in rows.groupby("block") if by == "condition" else [("", rows)]:
        for _, level in own.groupby(by):
            if level.censored.any() and own.value.max() > level.value[level.censored].max() >= level.value.max():
                return True
    return False


def _between(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> Contrast | None:
    """Over the blocks that both conditions have, and the people who have all of those."""
    rows = rows[rows.condition.isin(pair)]
    rows = rows[rows.groupby("block").condition.transform("nunique") == 2]
    rows = rows[rows.groupby("participant").block.transform("nunique") == rows.block.nunique()]
    return _contrast(rows, factor, pair, _scores(rows, "condition", pair), paired=False)


def _within(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> Contrast | None:
    rows = _with_all_their_blocks(rows[rows[factor].isin(pair)])
    rows = rows[rows.groupby("participant")[factor].transform("nunique") == 2]
    return _contrast(rows, factor, pair, _scores(rows, factor, pair), paired=True)


def _interaction(
    rows: pd.DataFrame, factor: str, pair: tuple[object, object], conditions: tuple[object, object]
) -> Contrast | None:
    """Whether the difference within people is the same in two conditions, over the blocks that both have."""
    rows = rows[rows.condition.isin(conditions) & rows[factor].isin(pair)]
    rows = _with_all_their_blocks(rows[rows.groupby(list(_WITHIN)).condition.transform("nunique") == 2])
    first, second = _scores(rows, factor, pair)
    changes = (first - second).dropna()
    condition = rows.groupby("participant").condition.first()[changes.index.get_level_values("participant")].to_numpy()
    names = [f"{name}: {pair[0]} − {pair[1]}" for name in conditions]
    people = changes[condition == conditions[0]], changes[condition == conditions[1]]
    return _contrast(rows, f"condition × {factor}", (names[0], names[1]), people, paired=False)


def _contrast(
    rows: pd.DataFrame, factor: str, pair: tuple[object, object], people: tuple[Scores, Scores], paired: bool
) -> Contrast | None:
    if rows.empty:
        return None
    censored = int(rows.censored.sum())
    by = [name for name in ("condition", *_WITHIN) if name in factor.partition(" in ")[0]]
    limits_differ = bool(censored) and any(_limits_differ(rows, name) for name in by)
    blocks, (a, b) = tuple(filter(None, rows.block.unique())), map(str, pair)
    return Contrast(rows.measure.iloc[0], factor, a, b, people, paired, censored, limits_differ, blocks)
