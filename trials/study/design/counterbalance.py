"""Which condition and which order of blocks a participant gets."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from trials.study.design.protocol import Block, Condition, Protocol
from trials.study.design.variation.factors import Levels, combination_count, combinations

MAX_CELLS = 10_000
_NOT_A_PERSON = re.compile(r"\d.*(day|d|session|sess|ses|s|visit|v|time|t|run|week|w)[-_]?\d+$", re.IGNORECASE)


class Assignment(NamedTuple):
    """What a cell gives, by name. An edit of the study can change what a cell's number means, but not this."""

    condition: str | None
    levels: tuple[tuple[str, str], ...]
    blocks: tuple[str, ...]


def balanced_latin_square(size: int) -> list[list[int]]:
    """Williams's design: every item is in every place, and follows every other, equally often.

    An odd size needs each row in reverse too.
    """
    first = [(step + 1) // 2 if step % 2 else -(step // 2) for step in range(size)]
    rows = [[(item + shift) % size for item in first] for shift in range(size)]
    return (rows + [row[::-1] for row in rows] if size % 2 and size > 1 else rows) or [[]]


def treatment_count(protocol: Protocol) -> int:
    """How many pairings there are of a condition with the levels between people."""
    return max(len(protocol.conditions), 1) * combination_count(protocol.between_factors)


def cell_count(protocol: Protocol) -> int:
    """How many combinations of a condition, levels between people and an order of blocks balance every session."""
    conditions = protocol.conditions or (None,)
    squares = (_square(protocol, blocks) for condition in conditions for blocks in _sessions(protocol, condition))
    return treatment_count(protocol) * math.lcm(*map(len, squares))


def cell_of(protocol: Protocol, cell: int) -> tuple[Condition | None, list[Block]]:
    """A cell's condition, and its blocks in order. The conditions alternate fastest."""
    conditions = protocol.conditions or (None,)
    condition = conditions[cell % len(conditions)]
    row = cell // treatment_count(protocol)
    order = []
    for blocks in _sessions(protocol, condition):
        square, movable = _square(protocol, blocks), _movable(protocol, blocks)
        placed = iter(square[row % len(square)])
        order += [movable[next(placed)] if block in movable else block for block in blocks]
    return condition, order


def between_levels(protocol: Protocol, cell: int) -> dict[str, str]:
    """A cell's level of each factor between people. They alternate next after the conditions."""
    rest, levels = cell // max(len(protocol.conditions), 1), dict[str, str]()
    for factor in reversed(protocol.between_factors):
        rest, number = divmod(rest, len(factor.levels))
        levels = {factor.name: list(factor.levels)[number]} | levels
    return levels


def assignment_of(protocol: Protocol, cell: int) -> Assignment:
    """A cell's condition, its levels between people and its order of blocks."""
    condition, blocks = cell_of(protocol, cell)
    levels = tuple(between_levels(protocol, cell).items())
    return Assignment(condition.name if condition else None, levels, tuple(block.name for block in blocks))


def present_cell(protocol: Protocol, had: Assignment, number_then: int) -> int | None:
    """The cell that gives what someone had, in a study that may have been edited since. None if there is none.

    Blocks that were added or removed do not count, as long as the others tell which order is theirs.
    """
    count = cell_count(protocol)
    if number_then < count and assignment_of(protocol, number_then) == had:
        return number_then
    conditions = [each.name if each else None for each in protocol.conditions or (None,)]
    between = combinations(protocol.between_factors)
    if had.condition not in conditions or dict(had.levels) not in between:
        return None
    first = conditions.index(had.condition) + len(conditions) * between.index(dict(had.levels))
    orders = {
        cell: order
        for cell in range(first, count, len(conditions) * len(between))
        if _agree(order := assignment_of(protocol, cell).blocks, had.blocks)
    }
    if len(set(orders.values())) != 1:
        return None
    # Cells repeat in a condition that has fewer orders than another.
    return number_then if number_then in orders else min(orders)


def _agree(order: tuple[str, ...], other: tuple[str, ...]) -> bool:
    return [name for name in order if name in other] == [name for name in other if name in order]


def group_size(protocol: Protocol, condition: Condition | None, between: Levels) -> int:
    """How many people play together at some levels between people. It is 1 if they never do."""
    return max(protocol.group_sizes(condition, between), default=1)


def group_size_of(protocol: Protocol, cell: int) -> int:
    """The same for a cell."""
    return group_size(protocol, cell_of(protocol, cell)[0], between_levels(protocol, cell))


def _sessions(protocol: Protocol, condition: Condition | None) -> list[list[Block]]:
    own = [block for block in protocol.blocks if block.is_for(condition)]
    return [[block for block in own if block.session == number] for number in protocol.sessions(condition)]


def _movable(protocol: Protocol, blocks: list[Block]) -> list[Block]:
    return [block for block in blocks if protocol.block_order != "fixed" and not block.pinned]


def _square(protocol: Protocol, blocks: list[Block]) -> list[list[int]]:
    return balanced_latin_square(len(_movable(protocol, blocks)))


def choose_cell(protocol: Protocol, participant: str, taken: Iterable[int]) -> int:
    """The cell for a new participant, given the cells of the earlier ones.

    An ID that ends in a number decides by itself, so that several computers can share a study.
    """
    count = cell_count(protocol)
    if protocol.counterbalance_by == "id" and (number := re.search(r"\d+$", participant)):
        return (int(number[0]) - 1) % count
    filled = Counter(taken)
    return min(range(count), key=lambda cell: filled[cell])


def id_doubt(protocol: Protocol, participant: str, others: Iterable[str]) -> str | None:
    """A warning if the number that ends an ID does not seem to count participants."""
    number = re.search(r"\d+$", participant)
    if protocol.counterbalance_by != "id" or not number or cell_count(protocol) == 1:
        return None
    endings = ((other, re.search(r"\d+$", other)) for other in others if other != participant)
    alike = [other for other, ending in endings if ending and int(ending[0]) == int(number[0])]
    if not (alike or _NOT_A_PERSON.search(participant)):
        return None
    return (
        f"The {number[0]} that ends {participant} decides its counterbalancing cell, so all IDs that end so"
        + (f", such as {alike[0]}," if alike else "")
        + ' land in the same cell. End each ID with a running number, or set counterbalance_by = "arrival".'
    )
