"""Drawing on two cores. The compiled loops release the interpreter's lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from agents.compiled import compiled_fast

_assistant = ThreadPoolExecutor(1, "drawing")


def side_by_side(first: Callable[[], object], second: Callable[[], object]) -> None:
    """Run two jobs that touch different pixels. If the other core is busy, this thread does both."""
    offered = _assistant.submit(second)
    first()
    if offered.cancel():
        second()
    else:
        offered.result()


def by_alternate_rows(job: Callable[[int], object]) -> None:
    """Run a job for the even rows (0) and for the odd rows (1), which shares it evenly whatever it draws."""
    side_by_side(partial(job, 0), partial(job, 1))


@compiled_fast
def first_row(row: int, parity: int) -> int:
    """The first even (0) or odd (1) row from `row` on."""
    return row + ((row + parity) & 1)
