"""Spreading independent jobs over cores or a cluster, with results in their order."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from agents.errors import HerdlabError

_CONNECT_S, _FIRST_WORKER_S = 10, 60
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
    scheduler
        The address of a Dask cluster to use instead. Its workers need the same version of Herdlab.
    """

    jobs: int | None = None
    progress: ProgressBar = _silently
    scheduler: str | None = None

    def map(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        description: str,
        worthwhile_from: int = 2,
        threads: bool = False,
    ) -> Iterable[Result]:
        """Results as they come. Fewer items than `worthwhile_from` are done here, sparing the workers' start.

        `threads` suits jobs that are nearly all compiled code, which releases the interpreter's lock.
        """
        from joblib import Parallel, delayed

        if self.scheduler:
            return self.progress(_on_cluster(self.scheduler, function, items), description, len(items))
        if self.jobs == 1 or len(items) < worthwhile_from:
            return self.progress(map(function, items), description, len(items))
        # A new process must pin our packages before it reads a job, or a user's analysis.py would hide ours.
        start = {} if threads else {"initializer": importlib.import_module, "initargs": ("herdlab",)}
        results = Parallel(self.jobs or -1, "threading" if threads else "loky", return_as="generator", **start)(
            delayed(function)(item) for item in items
        )
        return self.progress(results, description, len(items))


def _on_cluster(address: str, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Each job carries its own inputs, so the scheduler can give a lost worker's jobs to another."""
    try:
        from distributed import Client
    except ImportError:
        raise HerdlabError(
            'a cluster needs the extra `cluster`: pip install ".[cluster]" in Herdlab\'s folder'
        ) from None
    try:
        with Client(address, timeout=_CONNECT_S) as client:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
            # Bound to their items, so that Dask does not look inside them for tasks of its own.
            futures = [client.submit(partial(function, item), pure=False) for item in items]
            for future in futures:
                yield future.result()
    except (OSError, ValueError, CancelledError) as error:
        raise HerdlabError(f"the cluster at {address} cannot be used: {error or 'it went away'}") from None


ALL_CORES = Workers()
