"""Which factors within units are crossed, and in which cells. It knows only the design, and no score."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import TypeAlias

Cell: TypeAlias = tuple[str, ...]
"""A level in each of some columns. It is blank where a factor does not apply."""
Term: TypeAlias = tuple[int, ...]
"""The places of some of those columns."""


@dataclass(frozen=True)
class Crossing:
    """Some factors that one analysis of variance can hold.

    Attributes
    ----------
    scope
        The cells that it uses.
    terms
        The sets of those factors that it tests. Any other has cells of its own, and so another crossing.
    """

    factors: Term
    scope: frozenset[Cell]
    terms: tuple[Term, ...]


def part_of(cell: Cell, places: Sequence[int]) -> Cell:
    """A cell's levels in some columns."""
    return tuple(cell[at] for at in places)


@lru_cache(maxsize=256)
def crossings(cells: frozenset[Cell], patterns: frozenset[frozenset[Cell]], factors: Term) -> tuple[Crossing, ...]:
    """As few as test every set of factors that can be tested. A fully crossed design needs one.

    Parameters
    ----------
    cells
        Those in which anyone has a score.
    patterns
        The cells that each unit was in.
    """
    found: dict[tuple[Term, frozenset[Cell]], list[Term]] = {}
    for size in range(len(factors), -1, -1):
        for term in combinations(factors, size):
            if scope := _scope(term, cells, patterns):
                holders = (key for key in found if key[1] == scope and set(term) <= set(key[0]))
                found.setdefault(next(holders, (term, scope)), []).append(term)
    return tuple(Crossing(own, scope, tuple(terms)) for (own, scope), terms in found.items())


def _scope(term: Term, cells: Collection[Cell], patterns: Collection[frozenset[Cell]]) -> frozenset[Cell]:
    """Empty unless someone met every combination of the term's levels.

    Where it can, it keeps all else equal: it has only the blocks and other levels at which every combination came.
    """
    own = frozenset(cell for cell in cells if all(part_of(cell, term)))
    counts = [len({cell[at] for cell in own}) for at in term]
    size = math.prod(counts)
    if 1 in counts or not any(len({part_of(cell, term) for cell in own & each}) == size for each in patterns):
        return frozenset()
    alike: dict[Cell, list[Cell]] = defaultdict(list)
    for cell in own:
        alike[tuple(level for at, level in enumerate(cell) if at not in term)].append(cell)
    return frozenset(cell for each in alike.values() if len(each) == size for cell in each) or own
