"""Random orders in which no combination of levels comes too often in a row.

Only `random()` is used, as it alone is promised to give the same numbers in every version of Python.
"""

import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
_REVERSALS_PER_TRIAL = 8
_LEAST_REVERSALS = 200


def shuffled(items: Iterable[Item], rng: random.Random) -> list[Item]:
    """In any order, each as likely as the others."""
    return sorted(items, key=lambda _: rng.random())


def shortest_max_run(counts: Sequence[int], passes: int) -> int:
    """The least limit on runs that some order meets, given how many trials each combination has in a pass."""
    most = passes * max(counts)
    gaps = passes * sum(counts) - most + 1
    return -(-most // gaps)


def with_short_runs(groups: Sequence[Sequence[Item]], passes: int, max_run: int, rng: random.Random) -> list[Item]:
    """All items in each of some passes, with at most `max_run` of one group in a row, even where two passes meet.

    An order is built that meets the limit. That favours some orders, so random stretches of it are then reversed
    wherever the limit still holds, which tends to make all equally likely.
    """
    counts = [len(group) for group in groups]
    if max_run < shortest_max_run(counts, passes):
        raise ValueError(f"no order has runs of at most {max_run}")
    order, size = _built(counts, passes, max_run, rng), sum(counts)
    for _ in range(_LEAST_REVERSALS + _REVERSALS_PER_TRIAL * len(order)):
        one = int(rng.random() * len(order))
        first, last = sorted((one, one - one % size + int(rng.random() * size)))
        stretch = order[first : last + 1]
        order[first : last + 1] = stretch[::-1]
        # Only the runs at the stretch's two ends can have grown.
        if max(_run_at(order, first), _run_at(order, last)) > max_run:
            order[first : last + 1] = stretch
    items: list[Item] = []
    for start in range(0, len(order), size):
        left = [shuffled(group, rng) for group in groups]
        items += (left[number].pop() for number in order[start : start + size])
    return items


def _built(counts: list[int], passes: int, max_run: int, rng: random.Random) -> list[int]:
    """Each group's number is drawn in turn, unless one has so many left that it must come now."""
    order: list[int] = []
    largest = counts.index(max(counts))
    # What the largest group cannot place between the others of one pass, it must place where passes meet.
    surplus = max(counts[largest] - max_run * (sum(counts) - counts[largest]), 0)
    for later in reversed(range(passes)):
        left, pool = list(counts), [number for number, count in enumerate(counts) for _ in range(count)]
        while pool:
            for number in (largest, left.index(max(left))):
                if left[number] + later * surplus * (number == largest) > max_run * (len(pool) - left[number]):
                    break
            else:
                barred = order[-1] if order and _run_at(order, len(order) - 1) == max_run else None
                while (number := pool[int(rng.random() * len(pool))]) == barred:
                    pass
            pool.remove(number)
            left[number] -= 1
            order.append(number)
    return order


def _run_at(order: list[int], place: int) -> int:
    first = last = place
    while first and order[first - 1] == order[place]:
        first -= 1
    while last + 1 < len(order) and order[last + 1] == order[place]:
        last += 1
    return last - first + 1
