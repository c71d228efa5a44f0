"""Differences between conditions, blocks, sessions and levels, with each participant or group counted once."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from analysis.data.factors import factor_columns, name_of
from analysis.measures.statistics import Difference, difference_of
from analysis.measures.trial_measures import CONTRASTED

MOST_LEVELS_IN_PAIRS = 5
"""With more, each level is compared with the first alone."""
AGAINST_CHANCE, EVERYONE = "against chance", "all"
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
    between, within
        The column whose levels differ between people, or that whose levels each person has. An interaction has both.
    lacking
        How many participants it leaves out because they have no score at some combination of levels.
    confounded_with
        The factors whose levels go with its own, so that it cannot hold them equal.
    sides
        Of an interaction: its two levels between people, and the difference that it compares.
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
    between: str = ""
    within: str = ""
    lacking: int = 0
    confounded_with: tuple[str, ...] = ()
    sides: tuple[str, ...] = ()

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
        found = difference_of(np.asarray(first, np.float64), np.asarray(second, np.float64), self.paired)
        return found._replace(test="one-sample t") if self.factor == AGAINST_CHANCE and not found.is_exact else found


def contrasts_in(
    table: pd.DataFrame, written: Mapping[str, Sequence[str]] | None = None, scored_blocks: Collection[str] = ()
) -> list[Contrast]:
    """All that the design allows in a table of observations, by factor and then by measure.

    Parameters
    ----------
    written
        By their column, the levels in the experimenter's order, whose first is the reference.
    scored_blocks
        They are levels even if they have no success rate, as those that are watched have not.
    """
    written, measures = written or {}, [own for _, own in table.groupby("measure", sort=False)]
    # A question's block that a design table has dealt out to others is no level beside those.
    is_played = (table.measure == "success_rate") | table.block.isin(scored_blocks)
    played = table[is_played] if is_played.any() else table
    blocks = in_order([block for block in played.block.unique() if block], written.get("block", ()))
    factors = {each: in_order(sorted(set(table[each]) - {""}), written.get(each, ())) for each in factor_columns(table)}
    levels = {
        "condition": sorted(set(table.condition) - {""}),
        "block": blocks,
        "session": sorted(table.session.unique()),
    }
    levels |= factors
    pairs = {column: _pairs(own, written.get(column, ())) for column, own in levels.items()}
    within = _within_people(table)
    between = [(column, pair) for column in ("condition", *factors) if column not in within for pair in pairs[column]]
    found = [_between(own, column, pair, within) for column, pair in between for own in measures]
    for column in (*within, *_WITHIN):
        for pair in pairs[column]:
            found += [_within(own, column, pair) for own in measures]
            found += [_interaction(own, column, pair, *both) for both in between for own in measures]
    for block in blocks if len(blocks) > 1 else ():
        alone = [own[own.block == block] for own in measures if own.block.nunique() > 1]
        found += [_between(own, column, pair, within, f" in {block}") for column, pair in between for own in alone]
    with_many_levels = {name_of(column) for column, own in levels.items() if len(own) > MOST_LEVELS_IN_PAIRS}
    unequal = {each.comparison for each in found if each and each.limits_differ}
    return [
        replace(
            each,
            limits_differ=each.limits_differ or (each.comparison in unequal and each.measure in CONTRASTED),
            blocks=tuple(in_order(each.blocks, blocks)),
            is_with_the_reference=each.factor in with_many_levels,
        )
        for each in found
        if each and all(map(len, each.units))
    ]


def against_chance(
    table: pd.DataFrame, chance: Mapping[str, float], written: Mapping[str, Sequence[str]]
) -> Iterator[Contrast]:
    """Some measures against what guessing gives: over everyone, and then at each level of whatever varies."""
    table = table[table.measure.isin(list(chance))]
    parts = [(EVERYONE, table)]
    for column in ("condition", "block", *factor_columns(table)):
        if len(levels := in_order(sorted(set(table[column]) - {""}), written.get(column, ()))) > 1:
            parts += [(f"{name_of(column)}: {level}", table[table[column] == level]) for level in levels]
    for name, part in parts:
        for measure, rows in part.groupby("measure", sort=False):
            people = (scores := _means(rows)), pd.Series(chance[str(measure)], scores.index, float)
            blocks = tuple(in_order(rows.block.unique().tolist(), written.get("block", ())))
            yield Contrast(str(measure), AGAINST_CHANCE, name, "chance", people, True, 0, blocks=blocks)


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
    """Each participant's mean of each measure, in each block and at each combination of levels."""
    keys = ["measure", "unit", "participant", "condition", "block", "session", *factor_columns(table)]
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


def _within_people(table: pd.DataFrame) -> list[str]:
    """The factors of which someone met several levels."""
    return [
        column
        for column in factor_columns(table)
        if (table[table[column] != ""].groupby("participant")[column].nunique() > 1).any()
    ]


def _means(rows: pd.DataFrame) -> Scores:
    """Each participant's score. It is a mean of cells' means, so a lost trial shifts no weight."""
    cells = rows.groupby(["unit", "participant", *_WITHIN, *factor_columns(rows)]).value.mean()
    return cells.groupby(level=["unit", "participant"]).mean()


def _scores(rows: pd.DataFrame, column: str, pair: tuple[object, object]) -> tuple[Scores, Scores]:
    return _means(rows[rows[column] == pair[0]]), _means(rows[rows[column] == pair[1]])


def _with_all_their_blocks(rows: pd.DataFrame) -> pd.DataFrame:
    """A session's score must be over as many blocks for everyone in a condition."""
    blocks = rows.groupby("participant").block.transform("nunique")
    return rows[blocks == blocks.groupby(rows.condition).transform("max")]


def _at_the_same_levels(rows: pd.DataFrame, column: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Each person's cells that they have at both levels. If nobody has any, all rows, and what the levels differ in."""
    if not (others := [each for each in factor_columns(rows) if each != column]) and column in _WITHIN:
        return rows, ()
    others += [] if column in _WITHIN else ["block"]
    if (shared := rows.groupby(["participant", *others])[column].transform("nunique") == 2).any():
        return rows[shared], ()
    differing = (each for each in others if len({frozenset(own) for _, own in rows.groupby(column)[each]}) > 1)
    return rows, tuple(map(name_of, differing))


def _limits_differ(rows: pd.DataFrame, by: str, cells: Sequence[str]) -> bool:
    """Whether one level has a longer time than another was allowed, within any of some cells."""
    for _, own in rows.groupby(list(cells)) if cells else [("", rows)]:
        for _, level in own.groupby(by):
            if level.censored.any() and own.value.max() > level.value[level.censored].max() >= level.value.max():
                return True
    return False


def _between(
    rows: pd.DataFrame, column: str, pair: tuple[object, object], within: Sequence[str] = (), where: str = ""
) -> Contrast | None:
    """Over the blocks and combinations of levels that both sides have, and the people who have all of those."""
    rows = rows[rows[column].isin(pair)]
    rows = rows[rows.groupby(["block", *within])[column].transform("nunique") == 2]
    rows = rows[rows.groupby("participant").block.transform("nunique") == rows.block.nunique()]
    cells, people = rows.groupby(["block", *within]).ngroup(), rows.participant.nunique()
    rows = rows[cells.groupby(rows.participant).transform("nunique") == cells.nunique()]
    found = _contrast(rows, name_of(column) + where, pair, _scores(rows, column, pair), between=column)
    return found and replace(found, lacking=people - rows.participant.nunique())


def _within(rows: pd.DataFrame, column: str, pair: tuple[object, object]) -> Contrast | None:
    rows = _with_all_their_blocks(rows[rows[column].isin(pair)])
    rows, confounded_with = _at_the_same_levels(
        rows[rows.groupby("participant")[column].transform("nunique") == 2], column
    )
    found = _contrast(rows, name_of(column), pair, _scores(rows, column, pair), within=column)
    return found and replace(found, confounded_with=confounded_with)


def _interaction(
    rows: pd.DataFrame, column: str, pair: tuple[object, object], between: str, sides: tuple[object, object]
) -> Contrast | None:
    """Whether the difference within people is the same on two sides, over the blocks that both have."""
    rows = rows[rows[between].isin(sides) & rows[column].isin(pair)]
    rows = _with_all_their_blocks(rows[rows.groupby(list(_WITHIN))[between].transform("nunique") == 2])
    rows, confounded_with = _at_the_same_levels(rows, column)
    first, second = _scores(rows, column, pair)
    changes = (first - second).dropna()
    # Means of the same values may differ in their last digit, which is nothing to test.
    changes = changes.mask(changes.abs() <= 1e-12 * first.abs().max(), 0)
    side = rows.groupby("participant")[between].first()[changes.index.get_level_values("participant")].to_numpy()
    change = f"{pair[0]} − {pair[1]}"
    a, b = (f"{name}: {change}" for name in sides)
    people = changes[side == sides[0]], changes[side == sides[1]]
    found = _contrast(rows, f"{name_of(between)} × {name_of(column)}", (a, b), people, between, column)
    return found and replace(found, confounded_with=confounded_with, sides=(*map(str, sides), change))


def _contrast(
    rows: pd.DataFrame,
    factor: str,
    pair: tuple[object, object],
    people: tuple[Scores, Scores],
    between: str = "",
    within: str = "",
) -> Contrast | None:
    if rows.empty:
        return None
    censored, factors = int(rows.censored.sum()), factor_columns(rows)
    # Those who differ between people are compared within each block and combination of the other levels.
    cells = {between: ["block", *(each for each in factors if each != between)], within: []}
    limits_differ = bool(censored) and any(_limits_differ(rows, by, own) for by, own in cells.items() if by)
    blocks, (a, b) = tuple(filter(None, rows.block.unique())), map(str, pair)
    found = Contrast(rows.measure.iloc[0], factor, a, b, people, not between, censored, limits_differ, blocks)
    return replace(found, between=between, within=within)
