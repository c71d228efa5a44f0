"""Whether a factor's levels also differ in their trials, or in when they came."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

import pandas as pd

from analysis.data.factors import name_of
from analysis.plots.headings import listed

_OF_PRACTICE = "it includes any effect of practice or tiredness"


class Confounds:
    """Looks them up in a table of the trials that were played."""

    def __init__(self, played: pd.DataFrame) -> None:
        self._played = played.sort_values("position").astype({"session": str})
        self._found: dict[tuple[str, frozenset[str], bool], list[str]] = {}

    def of(self, column: str, blocks: frozenset[str], is_within: bool) -> list[str]:
        """A sentence for each that a factor has in some blocks."""
        if (key := (column, blocks, is_within)) not in self._found:
            rows = self._played[self._played.block.isin(blocks) & (self._played[column] != "")]
            self._found[key] = list((_within if is_within else _between)(rows, column))
        return self._found[key]


def levels_of_in_words(column: str) -> str:
    """Such as "the blocks" or "the levels of speed"."""
    return f"the {column}s" if name_of(column) == column else f"the levels of {name_of(column)}"


def of_order(column: str) -> str:
    """How each sentence on a factor's confound with order begins."""
    return f"The effect of {name_of(column)} is confounded with order"


def _within(rows: pd.DataFrame, column: str) -> Iterator[str]:
    if len(set(_starts(rows, column))) > 1:
        yield _of_trials(column)
    count, sequences = rows[column].nunique(), _sequences(rows, column)
    whole = [own for own in sequences.values() if len(set(own)) == count]
    if column == "session" or count < 2 or len(whole) < 2:
        return
    levels, confounded = list(dict.fromkeys(whole[0])), of_order(column)
    earlier = [pair for pair in permutations(levels, 2) if all(_is_over_before(*pair, own) for own in whole)]
    if len(earlier) == count * (count - 1) // 2:
        yield f"{confounded}: everyone had {', then '.join(f'“{each}”' for each in levels)}, so {_OF_PRACTICE}."
    elif earlier:
        first = earlier[0][0]
        later = listed(f"“{second}”" for level, second in earlier if level == first)
        yield f"{confounded}, in part: “{first}” always came before {later}, so {_OF_PRACTICE}."
    elif (rows.groupby("position")[column].nunique() == 1).all():
        yield f"{confounded}: its levels came in the same sequence for everyone, so {_OF_PRACTICE}."


def _between(rows: pd.DataFrame, column: str) -> Iterator[str]:
    if _have_nothing_in_common(_starts(rows, column)):
        yield _of_trials(column)
    sides = [
        [tuple(dict.fromkeys(own)) for own in _sequences(side, "block").values()] for _, side in rows.groupby(column)
    ]
    orders = [[order for order in side if len(order) == rows.block.nunique()] for side in sides]
    if all(len(own) > 1 for own in orders) and _have_nothing_in_common([frozenset(own) for own in orders]):
        yield (f"{of_order(column)}: {levels_of_in_words(column)} had the blocks in different orders.")


def _of_trials(column: str) -> str:
    return (
        f"The effect of {name_of(column)} is confounded with the trials: {levels_of_in_words(column)} have "
        "different ones, so any difference includes that of their starting places."
    )


def _starts(rows: pd.DataFrame, column: str) -> list[frozenset[object]]:
    return [frozenset(own) for _, own in rows.groupby(column).start]


def _sequences(rows: pd.DataFrame, column: str) -> dict[str, list[str]]:
    found = defaultdict(list)
    for participant, level in zip(rows.participant.tolist(), rows[column].tolist(), strict=True):
        found[participant].append(level)
    return found


def _is_over_before(first: str, second: str, sequence: Sequence[str]) -> bool:
    return first not in sequence[sequence.index(second) :]


def _have_nothing_in_common(sides: Sequence[frozenset[object]]) -> bool:
    return len(sides) > 1 and not frozenset.intersection(*sides)
