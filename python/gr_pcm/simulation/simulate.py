"""Simulating a curve of error rates."""

import os
import platform
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from typing import Any

from .. import __version__
from .._support import arguments
from ..codec.code import Code
from .ebn0_range import ebn0_values
from .result_file import MAX_FRAMES, save_merged
from .results import Point, Results
from .scheme import Pcm, Scheme
from .trial import Outcome, Trial
from .workers import Cluster, Cores, workers_for

_SAVE_SECONDS = 1.0
# Long enough to hide the cost of a task, and short enough for Ctrl-C.
_TASK_SECONDS = 0.2


def simulate(
    scheme: Code | Scheme,
    ebn0_db: Any,
    *,
    list_size: int | None = None,
    adaptive: bool | None = None,
    channel: str = "awgn",
    errors: int = 100,
    max_frames: int = 10_000_000,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    command: str | None = None,
    on_progress: Callable[[Point, bool], object] = lambda point, is_done: None,
) -> Results:
    """Send frames at each Eb/N0 until `errors` are wrong or `max_frames` are sent.

    scheme: a `Code`, with the `list_size` and `adaptive` of a `Decoder`; a `Bipcm`; or a `Bitcm`.
    ebn0_db: a number, a sequence, or text such as "3:5:0.25".
    channel: "awgn", or "rayleigh", where each symbol fades on its own and the receiver knows how.
    workers, scheduler: local cores, by default all; or the address of a Dask scheduler.
    output: a result file, saved every second. If it holds this experiment, the run carries on.
    command: what the file records as its origin.
    on_progress: is told a point's counts as they grow, and whether they are final.

    The counts depend on the seed, and not on the workers or on interruptions.

    >>> code = Code("2pam", [0, 1], [1, 1, 1, 0])
    >>> [point.frame_errors for point in simulate(code, [0, 30], errors=5, max_frames=999).points]
    [5, 0]
    """
    scheme, values = _scheme(scheme, list_size, adaptive), ebn0_values(ebn0_db)
    channel, seed = arguments.channel(channel), arguments.integer("seed", seed, 0)
    errors, max_frames = _count("errors", errors), _count("max_frames", max_frames)
    experiment = {"k": scheme.k, "n": scheme.n, "channel": channel, "seed": seed}
    call = f"gr_pcm.simulate(..., {values}, errors={errors}, max_frames={max_frames})"
    results = Results(
        scheme.description() | experiment, scheme.label, [], [command or call], _versions()
    )

    def save() -> float:
        if output is not None:
            save_merged(results, output)
        return time.monotonic()

    with workers_for(workers, scheduler) as pool:
        saved_at = save()
        try:
            for value in values:
                trial = Trial(scheme, channel, seed, value)
                for point in _growing(results.at(value), trial, errors, max_frames, pool):
                    results.add(point)
                    if time.monotonic() - saved_at > _SAVE_SECONDS:
                        saved_at = save()
                    on_progress(point, False)
                saved_at = save()
                on_progress(results.at(value), True)
        except BaseException:
            save()
            raise
    return results


def _count(name: str, value: float) -> int:
    """1e7 will do."""
    is_whole = isinstance(value, float) and value.is_integer()
    return arguments.integer(name, int(value) if is_whole else value, 1, MAX_FRAMES)


def _scheme(given: Code | Scheme, list_size: int | None, adaptive: bool | None) -> Scheme:
    if isinstance(given, Code):
        return Pcm(given, 32 if list_size is None else list_size, adaptive is None or adaptive)
    if not isinstance(given, Scheme):
        raise arguments.refusal("scheme", "a Code, a Bipcm or a Bitcm", given)
    if list_size is not None or adaptive is not None:
        raise ValueError("list_size and adaptive are for a Code: other schemes hold their decoder")
    return given


def _growing(
    point: Point, trial: Trial, errors: int, max_frames: int, pool: Cores | Cluster
) -> Iterator[Point]:
    """The point after each stretch of frames. It ends on the very frame that completes it."""
    if point.frame_errors >= errors:
        return
    with closing(_outcomes(trial, point.frames, max_frames, pool)) as outcomes:
        for outcome in outcomes:
            wrong = outcome.wrong[: errors - point.frame_errors]
            is_done = point.frame_errors + len(wrong) == errors
            point = replace(
                point,
                frames=int(wrong[-1, 0]) + 1 if is_done else outcome.end,
                frame_errors=point.frame_errors + len(wrong),
                bit_errors=point.bit_errors + int(wrong[:, 1].sum()),
                undetected=point.undetected + int(wrong[:, 2].sum()),
            )
            yield point
            if is_done:
                return


def _outcomes(
    trial: Trial, first: int, end: int, pool: Cores | Cluster
) -> Generator[Outcome, None, None]:
    """In order, while the workers run ahead. Tasks start small and grow, to waste little."""
    tasks: deque[Any] = deque()
    size = max(1, min(32, (1 << 15) // trial.scheme.n))
    try:
        while tasks or first < end:
            while len(tasks) < 2 * pool.count and first < end:
                tasks.append(pool.start(trial, first, min(first + size, end)))
                first += size
            if outcome := pool.outcome(tasks[0]):
                tasks.popleft()
                size = min(size * 3 // 2 + 1, int(_TASK_SECONDS * outcome.frames_a_second) + 1)
                yield outcome
    finally:
        for task in tasks:
            task.cancel()


def _versions() -> dict[str, str]:
    libraries = {name: import_module(name).__version__ for name in ("numpy", "numba")}
    return {"gr-pcm": __version__, "python": platform.python_version(), **libraries}
