"""Where trials run: on this machine's cores, or on a Dask cluster."""

import asyncio
import os
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from .._support import arguments

MAX_WORKERS = 1024
# How long to wait for a scheduler to answer, and for a cluster with no workers to get one.
_CONNECT_SECONDS = 10
_EMPTY_SECONDS = 60
# How long one wait for a task lasts, and how often a cluster's workers are counted again.
_POLL_SECONDS = 1
_RECOUNT_SECONDS = 5


class Runnable(Protocol):
    """A trial, whose frames are numbered so that any worker can run any stretch of them."""

    def run(self, first: int, end: int) -> Any:
        """Give the outcome of frames `first` to `end` - 1, which has `frames_per_second`."""


class Workers(Protocol):
    """Something that runs `count` stretches of a trial at once."""

    count: int

    def start(self, trial: Runnable, first: int, end: int) -> Any:
        """Start on frames `first` to `end` - 1, and return a task that has `cancel`."""

    def outcome(self, task: Any) -> Any:
        """Wait a moment for a task's outcome, and return None if it is still running."""


class LocalWorkers:
    """`Workers` on this machine. They are threads, since the kernels release the GIL."""

    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool = pool
        self.count = count

    def start(self, trial: Runnable, first: int, end: int) -> Future[Any]:
        return self._pool.submit(trial.run, first, end)

    def outcome(self, task: Future[Any]) -> Any:
        return task.result() if wait([task], _POLL_SECONDS).done else None


class ClusterWorkers:
    """`Workers` on a Dask cluster, whose scheduler runs a lost worker's tasks again on another."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._had_workers_at = time.monotonic()
        self._count_workers()

    def start(self, trial: Runnable, first: int, end: int) -> Any:
        if time.monotonic() - self._had_workers_at > _RECOUNT_SECONDS:
            self._count_workers()
        with _cluster_errors():
            return self._client.submit(type(trial).run, trial, first, end, pure=False)

    def outcome(self, task: Any) -> Any:
        with _cluster_errors(), suppress(TimeoutError, asyncio.TimeoutError):
            return task.result(timeout=_POLL_SECONDS)
        self._count_workers()
        return None

    def _count_workers(self) -> None:
        with _cluster_errors():
            threads = sum(self._client.nthreads().values())
        self.count = max(threads, 1)
        if threads:
            self._had_workers_at = time.monotonic()
        elif time.monotonic() - self._had_workers_at > _EMPTY_SECONDS:
            raise OSError(f"the Dask cluster has had no workers for {_EMPTY_SECONDS} seconds")


@contextmanager
def workers_for(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """`count` local workers, by default one for each core, or else the cluster at `scheduler`."""
    if scheduler is not None and count is not None:
        raise ValueError("give workers or a scheduler, not both: a cluster has its own workers")
    with _local_workers(count) if scheduler is None else _cluster_workers(scheduler) as workers:
        yield workers


@contextmanager
def _local_workers(count: int | None) -> Iterator[Workers]:
    if count is None:
        count = _usable_cores()
    count = arguments.integer("workers", count, 1, MAX_WORKERS)
    pool = ThreadPoolExecutor(count)
    try:
        yield LocalWorkers(pool, count)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster_workers(scheduler: str) -> Iterator[Workers]:
    if not isinstance(scheduler, str) or not scheduler:
        raise arguments.refusal("scheduler", "an address such as tcp://127.0.0.1:8786", scheduler)
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    with Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        yield ClusterWorkers(client)


@contextmanager
def _cluster_errors() -> Iterator[None]:
    """Turn Dask's many ways of saying that the cluster is gone into an OSError."""
    try:
        yield
    except ValueError:  # This comes from a trial, and names its own cause.
        raise
    except Exception as error:
        raise OSError(f"the Dask cluster failed: {error!r}") from error


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
