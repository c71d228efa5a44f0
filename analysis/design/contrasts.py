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
from analysis.design.gaps import Gaps, gaps_in
from analysis.design.matching import (
    PERIODS,
    alike_at_both_levels,
    alike_for_everyone,
    on_both_sides,
    with_all_their_blocks,
)
from analysis.measures.statistics import Difference, difference_of, holm
from analysis.measures.trial_measures import CONTRASTED

MOST_LEVELS_IN_PAIRS = 5
"""With more, each level is compared with the first alone."""
AGAINST_CHANCE, EVERYONE = "against chance", "all"
_COLUMNS = ("measure", "factor", "a", "b", "difference", "ci_low", "ci_high", "p", "n", "p_holm")
_NO_GAPS = Gaps()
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
    gaps
        The cells and the people that it is about, but does not rest on.
    has_factors
        Whether its study has any.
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
    gaps: Gaps = _NO_GAPS
    has_factors: bool = False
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
    planned: pd.DataFrame, written: Mapping[str, Sequence[str]] | None = None, scored_blocks: Collection[str] = ()
) -> list[Contrast]:
    """All that the design allows in a table of observations, by factor and then by measure.

    Parameters
    ----------
    planned
        The table, in which an observation that could not be made has no value.
    written
        By their column, the levels in the experimenter's order, whose first is the reference.
    scored_blocks
        They are levels even if they have no success rate, as those that are watched have not.
    """
    written, table = written or {}, _observed(planned)
    measures = [planned[planned.measure == measure] for measure in table.measure.unique()]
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
    within = _within_people(planned)
    between = [(column, pair) for column in ("condition", *factors) if column not in within for pair in pairs[column]]
    found = [_between(own, column, pair, within) for column, pair in between for own in measures]
    for column in (*within, *PERIODS):
        for pair in pairs[column]:
            found += [_within(own, column, pair, within) for own in measures]
            found += [_interaction(own, column, pair, *both, within) for both in between for own in measures]
    for block in blocks if len(blocks) > 1 else ():
        alone = [own[own.block == block] for own in measures if _observed(own).block.nunique() > 1]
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
    planned: pd.DataFrame, chance: Mapping[str, float], written: Mapping[str, Sequence[str]]
) -> Iterator[Contrast]:
    """Some measures against what guessing gives: over everyone, and then at each level of whatever varies."""
    planned = planned[planned.measure.isin(list(chance))]
    parts, table, cell = [(EVERYONE, planned)], _observed(planned), ["block", *_within_people(planned)]
    for column in ("condition", "block", *factor_columns(table)):
        if len(levels := in_order(sorted(set(table[column]) - {""}), written.get(column, ()))) > 1:
            parts += [(f"{name_of(column)}: {level}", planned[planned[column] == level]) for level in levels]
    for name, part in parts:
        for measure, rows in _observed(part).groupby("measure", sort=False):
            people = (scores := _means(rows)), pd.Series(chance[str(measure)], scores.index, float)
            blocks = tuple(in_order(rows.block.unique().tolist(), written.get("block", ())))
            found = Contrast(str(measure), AGAINST_CHANCE, name, "chance", people, True, 0, blocks=blocks)
            yield replace(found, gaps=gaps_in(rows, part[part.measure == measure], cell), has_factors=True)


def in_order(levels: Collection[Level], written: Iterable[Level]) -> list[Level]:
    """Levels in the order in which they are written down, and then any others."""
    return list(dict.fromkeys([*(level for level in written if level in levels), *levels]))


def contrasts_table(contrasts: Sequence[Contrast]) -> pd.DataFrame:
    """A row for each. `p_holm` is corrected over the tests of its factor, and `p_holm_all` over the whole table.

    Without factors the `note` has no gaps, as `blocks` and `n` then say all.
    """
    rows = [
        {name: getattr(each, name) for name in ("measure", "factor", "a", "b")}
        | (test := each.test())._asdict()
        | {"note": "; ".join(filter(None, (test.note, each.gaps.in_words() if each.has_factors else "")))}
        | {"censored": each.censored, "p_holm": math.nan, "limits_differ": each.limits_differ}
        | {"blocks": ", ".join(each.blocks)}
        for each in contrasts
    ]
    if (table := pd.DataFrame(rows)).empty:
        return table
    for _, family in table.dropna(subset="p").groupby("factor"):
        table.loc[family.index, "p_holm"] = holm(family.p.tolist())
    table["p_holm_all"] = holm(table.p.tolist())
    return table[[*_COLUMNS, *(name for name in table if name not in _COLUMNS)]]


def scores_table(table: pd.DataFrame) -> pd.DataFrame:
    """Each participant's mean of each measure, in each block and at each combination of levels."""
    keys = ["measure", "unit", "participant", "condition", "block", "session", *factor_columns(table)]
    return table.groupby(keys, sort=False).value.agg(score="mean", observations="size").reset_index()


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


def _observed(planned: pd.DataFrame) -> pd.DataFrame:
    return planned[planned.value.notna()]


def _means(rows: pd.DataFrame) -> Scores:
    """Each participant's score: the mean over trials, then over a block's combinations of levels, then over blocks."""
    person = ["unit", "participant"]
    means = rows.groupby([*person, *PERIODS, *(factors := factor_columns(rows))]).value.mean()
    blocks = means.groupby(level=[*person, *PERIODS]).mean() if factors else means
    return blocks.groupby(level=person).mean()


def _scores(rows: pd.DataFrame, column: str, pair: tuple[object, object]) -> tuple[Scores, Scores]:
    return _means(rows[rows[column] == pair[0]]), _means(rows[rows[column] == pair[1]])


def limits_differ_by(rows: pd.DataFrame, by: str, cells: Sequence[str]) -> bool:
    """Whether one level has a longer time than another was allowed, within any of some cells."""
    for _, own in rows.groupby(list(cells)) if cells else [("", rows)]:
        for _, level in own.groupby(by):
            if level.censored.any() and own.value.max() > level.value[level.censored].max() >= level.value.max():
                return True
    return False


def _between(
    planned: pd.DataFrame, column: str, pair: tuple[object, object], within: Sequence[str] = (), where: str = ""
) -> Contrast | None:
    about = planned[planned[column].isin(pair)]
    rows = alike_for_everyone(_observed(about), column, within)
    found = _contrast(rows, name_of(column) + where, pair, _scores(rows, column, pair), between=column)
    return found and replace(found, gaps=_gaps(found, rows, about, planned, within))


def _within(planned: pd.DataFrame, column: str, pair: tuple[object, object], within: Sequence[str]) -> Contrast | None:
    about = planned[planned[column].isin(pair)]
    rows = on_both_sides(with_all_their_blocks(_observed(about)), column, ["participant"])
    rows, confounded_with = alike_at_both_levels(rows, about, column, within)
    found = _contrast(rows, name_of(column), pair, _scores(rows, column, pair), within=column)
    return found and replace(found, confounded_with=confounded_with, gaps=_gaps(found, rows, about, planned, within))


def _interaction(
    planned: pd.DataFrame,
    column: str,
    pair: tuple[object, object],
    between: str,
    sides: tuple[object, object],
    within: Sequence[str],
) -> Contrast | None:
    """Whether the difference within people is the same on two sides, over the cells that both have."""
    about = planned[planned[between].isin(sides) & planned[column].isin(pair)]
    rows = with_all_their_blocks(on_both_sides(_observed(about), between, [*PERIODS, *within]))
    rows, confounded_with = alike_at_both_levels(rows, about, column, within)
    first, second = _scores(rows, column, pair)
    changes = (first - second).dropna()
    # Means of the same values may differ in their last digit, which is nothing to test.
    changes = changes.mask(changes.abs() <= 1e-12 * first.abs().max(), 0)
    side = rows.groupby("participant")[between].first()[changes.index.get_level_values("participant")].to_numpy()
    change = f"{pair[0]} − {pair[1]}"
    a, b = (f"{name}: {change}" for name in sides)
    people = changes[side == sides[0]], changes[side == sides[1]]
    found = _contrast(rows, f"{name_of(between)} × {name_of(column)}", (a, b), people, between, column)
    return found and replace(
        found,
        confounded_with=confounded_with,
        sides=(*map(str, sides), change),
        gaps=_gaps(found, rows, about, planned, within),
    )


def _gaps(
    found: Contrast, rows: pd.DataFrame, about: pd.DataFrame, planned: pd.DataFrame, within: Sequence[str]
) -> Gaps:
    """`about` are the planned rows at its levels. Those at a third level between people are not missed."""
    if found.within:
        rows, about = (on_both_sides(each, found.within, ["participant"]) for each in (rows, about))
    if found.between:
        planned = planned[planned[found.between].isin({"", *about[found.between]})]
    outside = planned.participant.nunique() - about.participant.nunique()
    return gaps_in(rows, about, ["block", *(each for each in within if each != found.within)], outside)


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
    limits_differ = bool(censored) and any(limits_differ_by(rows, by, own) for by, own in cells.items() if by)
    blocks, (a, b) = tuple(filter(None, rows.block.unique())), map(str, pair)
    found = Contrast(rows.measure.iloc[0], factor, a, b, people, not between, censored, limits_differ, blocks)
    return replace(found, between=between, within=within, has_factors=bool(factors))
