"""Where trials run: on this machine's cores, or on a Dask cluster."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from .._support import arguments
from .trial import Outcome, Trial

MAX_WORKERS = 1024
# How long to wait for a scheduler to answer, and for a cluster with no workers to get one.
_CONNECT_SECONDS = 10
_EMPTY_SECONDS = 60


class Cores:
    """Threads, since the kernels release the GIL."""

    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool, self.count = pool, count

    def start(self, trial: Trial, first: int, end: int) -> Future[Outcome]:
        return self._pool.submit(trial.run, first, end)

    def outcome(self, task: Future[Outcome]) -> Outcome | None:
        """None if it takes more than a moment."""
        return task.result() if wait([task], 1).done else None


class Cluster:
    """Dask's scheduler runs a lost worker's tasks again on another."""

    def __init__(self, client: Any) -> None:
        self._client, self._last_seen = client, time.monotonic()
        self._count_workers()

    def start(self, trial: Trial, first: int, end: int) -> Any:
        if time.monotonic() - self._last_seen > 5:
            self._count_workers()
        with self._while_connected():
            return self._client.submit(Trial.run, trial, first, end, pure=False)

    def outcome(self, task: Any) -> Outcome | None:
        """None if it takes more than a moment."""
        import asyncio

        with self._while_connected():
            try:
                return task.result(timeout=1)
            except (TimeoutError, asyncio.TimeoutError):
                pass
        self._count_workers()
        return None

    def _count_workers(self) -> None:
        with self._while_connected():
            threads = sum(self._client.nthreads().values())
        self.count = max(threads, 1)
        if threads:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > _EMPTY_SECONDS:
            raise OSError(f"the Dask cluster has had no workers for {_EMPTY_SECONDS} seconds")

    @contextmanager
    def _while_connected(self) -> Iterator[None]:
        try:
            yield
        except ValueError:
            raise
        except Exception as error:  # Dask has many ways to say that the cluster is gone.
            raise OSError(f"the Dask cluster failed: {error!r}") from error


@contextmanager
def workers_for(count: int | None, scheduler: str | None) -> Iterator[Cores | Cluster]:
    """`count` local workers, by default one for each core; or the cluster at `scheduler`."""
    if scheduler is None:
        count = arguments.integer("workers", _cores() if count is None else count, 1, MAX_WORKERS)
        pool = ThreadPoolExecutor(count)
        try:
            yield Cores(pool, count)
        finally:
            pool.shutdown(cancel_futures=True)
        return
    if count is not None:
        raise ValueError("give workers or a scheduler, not both: a cluster has its own workers")
    if not isinstance(scheduler, str) or not scheduler:
        raise arguments.refusal("scheduler", "an address such as tcp://127.0.0.1:8786", scheduler)
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    with Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        yield Cluster(client)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
