"""Differences between conditions, blocks and sessions, with each participant or group counted once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pandas as pd

from analysis.measures.statistics import Difference, difference_of

MOST_LEVELS_IN_PAIRS = 5
"""With more, each level is compared with the first alone."""
_WITHIN = ("block", "session")
_COLUMNS = ("measure", "factor", "a", "b", "difference", "ci_low", "ci_high", "p", "n", "p_holm")
Scores: TypeAlias = "pd.Series[float]"


@dataclass(frozen=True, eq=False)
class Contrast:
    """One measure at two levels.

    Attributes
    ----------
    people
        For each level, the score of each participant, by unit and participant.
    censored
        How many time-outs are among its trials.
    """

    measure: str
    factor: str
    a: str
    b: str
    people: tuple[Scores, Scores]
    paired: bool
    censored: int

    @property
    def units(self) -> tuple[Scores, Scores]:
        """For each level, each unit's score. Where it is paired, they are the same units."""
        first, second = (scores.groupby(level="unit").mean() for scores in self.people)
        return first.align(second, join="inner") if self.paired else (first, second)

    def test(self) -> Difference:
        """Welch's test, or the paired one."""
        first, second = self.units
        return difference_of(np.asarray(first, np.float64), np.asarray(second, np.float64), self.paired)


def contrasts_in(table: pd.DataFrame) -> list[Contrast]:
    """All that the design allows in a table of observations, by factor and then by measure."""
    measures = [own for _, own in table.groupby("measure", sort=False)]
    conditions = list(_pairs(sorted(set(table.condition) - {""})))
    blocks = [block for block in table.block.unique() if block]
    found = [_between(own, "condition", pair) for pair in conditions for own in measures]
    for factor, levels in zip(_WITHIN, (blocks, sorted(table.session.unique())), strict=True):
        for pair in _pairs(levels):
            found += [_within(own, factor, pair) for own in measures]
            found += [_interaction(own, factor, pair, both) for both in conditions for own in measures]
    for block in blocks if len(blocks) > 1 else ():
        alone = [own[own.block == block] for own in measures if own.block.nunique() > 1]
        found += [_between(own, f"condition in {block}", pair) for pair in conditions for own in alone]
    return [contrast for contrast in found if contrast and all(map(len, contrast.units))]


def contrasts_table(contrasts: Sequence[Contrast]) -> pd.DataFrame:
    """A row for each. `p_holm` is corrected over all the tests of its factor."""
    from statsmodels.stats.multitest import multipletests

    rows = [
        {name: getattr(each, name) for name in ("measure", "factor", "a", "b")}
        | each.test()._asdict()
        | {"censored": each.censored, "p_holm": math.nan}
        for each in contrasts
    ]
    if (table := pd.DataFrame(rows)).empty:
        return table
    for _, family in table.dropna(subset="p").groupby("factor"):
        table.loc[family.index, "p_holm"] = multipletests(family.p, method="holm")[1]
    return table[[*_COLUMNS, *(name for name in table if name not in _COLUMNS)]]


def scores_table(table: pd.DataFrame) -> pd.DataFrame:
    """Each participant's mean of each measure, in each block."""
    keys = ["measure", "unit", "participant", "condition", "block", "session"]
    return table.groupby(keys, sort=False).value.agg(score="mean", observations="size").reset_index()


def _pairs(levels: Sequence[object]) -> Iterator[tuple[object, object]]:
    if len(levels) <= MOST_LEVELS_IN_PAIRS:
        return combinations(levels, 2)
    return ((level, levels[0]) for level in levels[1:])


def _scores(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> tuple[Scores, Scores]:
    """Each participant's mean at both levels. No time counts for more than the shortest limit that anyone reached."""
    values = rows.value.clip(upper=rows.value[rows.censored].min() if rows.censored.any() else np.inf)
    capped = rows.assign(value=values)
    first, second = (capped[rows[factor] == level].groupby(["unit", "participant"]).value.mean() for level in pair)
    return first, second


def _between(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> Contrast | None:
    """Over the blocks that both conditions have, and the people who have all of those."""
    rows = rows[rows.condition.isin(pair)]
    rows = rows[rows.groupby("block").condition.transform("nunique") == 2]
    rows = rows[rows.groupby("participant").block.transform("nunique") == rows.block.nunique()]
    return _contrast(rows, factor, pair, _scores(rows, "condition", pair), paired=False)


def _within(rows: pd.DataFrame, factor: str, pair: tuple[object, object]) -> Contrast | None:
    rows = rows[rows[factor].isin(pair)]
    rows = rows[rows.groupby("participant")[factor].transform("nunique") == 2]
    return _contrast(rows, factor, pair, _scores(rows, factor, pair), paired=True)


def _interaction(
    rows: pd.DataFrame, factor: str, pair: tuple[object, object], conditions: tuple[object, object]
) -> Contrast | None:
    """Whether the difference within people is the same in two conditions, over the blocks that both have."""
    rows = rows[rows.condition.isin(conditions) & rows[factor].isin(pair)]
    rows = rows[rows.groupby(list(_WITHIN)).condition.transform("nunique") == 2]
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
    return Contrast(rows.measure.iloc[0], factor, str(pair[0]), str(pair[1]), people, paired, int(rows.censored.sum()))
