"""Naming trials by their place in one person's study, in words that cannot be taken for a trial set's numbers."""

from collections.abc import Iterable
from itertools import groupby

_SHORTEST_RANGE = 3


def which_trials(orders: Iterable[int]) -> str:
    """Such as "their 1st to 4th and 7th trials". Practice counts, as it does in the column `order`."""
    numbers, parts = sorted(set(orders)), list[str]()
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        in_a_row = [_ordinal(number) for _, number in group]
        parts += [f"{in_a_row[0]} to {in_a_row[-1]}"] if len(in_a_row) >= _SHORTEST_RANGE else in_a_row
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]
    return f"their {listed} {'trials' if len(numbers) > 1 else 'trial'}"


def _ordinal(number: int) -> str:
    ending = "th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"
