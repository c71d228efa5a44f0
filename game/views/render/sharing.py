"""Drawing on two cores. The compiled loops release the interpreter's lock."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from agents.compiled import compiled_fast_inner

_assistant = ThreadPoolExecutor(1, "drawing")


def side_by_side(*jobs: Callable[[], object]) -> None:
    """Run jobs that touch different pixels, each on the core that is free first. A busy core holds none up."""
    waiting = deque(jobs)

    def work() -> None:
        while waiting:
            try:
                job = waiting.popleft()
            except IndexError:
                return
            job()

    offered = _assistant.submit(work)
    work()
    if not offered.cancel():
        offered.result()


def by_alternate_rows(job: Callable[[int], object]) -> None:
    """Run a job for the even rows (0) and for the odd rows (1), which shares it evenly whatever it draws."""
    side_by_side(partial(job, 0), partial(job, 1))


@compiled_fast_inner
def first_row(row: int, parity: int) -> int:
    """The first even (0) or odd (1) row from `row` on."""
    return row + ((row + parity) & 1)
