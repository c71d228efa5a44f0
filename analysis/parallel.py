"""Spreading independent jobs over cores, with results in their order."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
ProgressBar = Callable[[Iterable[Any], str, int], Iterable[Any]]
"""Wraps an iterable to show progress, given what it is about and how long it is."""


def _silently(items: Iterable[Any], description: str, total: int) -> Iterable[Any]:
    return items


@dataclass(frozen=True)
class Workers:
    """Where jobs run.

    Attributes
    ----------
    jobs
        How many processes; None for one on each core.
    """

    jobs: int | None = None
    progress: ProgressBar = _silently

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], description: str, worthwhile_from: int = 2
    ) -> Iterable[Result]:
        """Results as they come. Fewer items than `worthwhile_from` are done here, sparing the workers' start."""
        from joblib import Parallel, delayed

        if self.jobs == 1 or len(items) < worthwhile_from:
            return self.progress(map(function, items), description, len(items))
        results = Parallel(self.jobs or -1, return_as="generator")(delayed(function)(item) for item in items)
        return self.progress(results, description, len(items))


ALL_CORES = Workers()
