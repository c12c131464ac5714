"""Running a flowgraph while keeping an eye on it."""

import threading
import time
from collections.abc import Callable, Iterable
from typing import Any


def run(flowgraph: Any, own_blocks: Iterable[Any], on_tick: Callable[[], bool | None]) -> float:
    """Run to the end or until `on_tick` gives True, and give the time taken after compiling.

    A block's error is raised here. So is Ctrl-C, after which GNU Radio's own `run` would return as
    if it had finished.
    """
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    try:
        flowgraph.start()
        started = time.perf_counter()
        threading.Thread(target=wait, daemon=True).start()
        while not ended.wait(0.1) and not on_tick():
            pass
        seconds = time.perf_counter() - started
    finally:
        flowgraph.stop()
        flowgraph.wait()
    on_tick()
    for block in own_blocks:
        if getattr(block, "error", None) is not None:
            raise block.error
    return seconds
