"""Which condition and which order of blocks a participant gets."""

import re
from collections import Counter
from collections.abc import Iterable

from trials.study.design.protocol import Block, Condition, Protocol


def balanced_latin_square(size: int) -> list[list[int]]:
    """Williams's design: every item is in every place, and follows every other, equally often.

    An odd size needs each row in reverse too.
    """
    first = [(step + 1) // 2 if step % 2 else -(step // 2) for step in range(size)]
    rows = [[(item + shift) % size for item in first] for shift in range(size)]
    return (rows + [row[::-1] for row in rows] if size % 2 and size > 1 else rows) or [[]]


def cells(protocol: Protocol) -> list[tuple[Condition | None, list[Block]]]:
    """Every pairing of a condition with an order of blocks. The conditions alternate fastest."""
    movable = [block for block in protocol.blocks if protocol.block_order != "fixed" and not block.pinned]
    orders = []
    for row in balanced_latin_square(len(movable)):
        placed = iter(row)
        orders.append([movable[next(placed)] if block in movable else block for block in protocol.blocks])
    return [(condition, order) for order in orders for condition in protocol.conditions or [None]]


def choose_cell(protocol: Protocol, participant: str, taken: Iterable[int]) -> int:
    """The cell for a new participant, given the cells of the earlier ones.

    An ID that ends in a number decides by itself, so that several computers can share a study.
    """
    count = len(cells(protocol))
    if protocol.counterbalance_by == "id" and (number := re.search(r"\d+$", participant)):
        return (int(number[0]) - 1) % count
    filled = Counter(taken)
    return min(range(count), key=lambda cell: filled[cell])
