"""Making sure that Ctrl-C ends the command."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_SECONDS = 0.8


def stop_as_on_ctrl_c() -> None:
    """Being told to stop then cleans up too."""
    for number in _SIGNALS[1:]:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def deadline_after_ctrl_c(message: str) -> Iterator[None]:
    """End the process if the `with` block is still running a moment after Ctrl-C.

    Python raises KeyboardInterrupt only between its own steps, and not while LLVM compiles or
    GNU Radio waits. The signal's number still reaches this pipe at once.
    """
    readable, writable = os.pipe()
    os.set_blocking(writable, False)
    ended = threading.Event()

    def watch() -> None:
        with os.fdopen(readable, "rb", buffering=0) as signals:
            while number := signals.read(1):
                if number[0] in _SIGNALS and not ended.wait(_GRACE_SECONDS):
                    _exit(message)

    threading.Thread(target=watch, daemon=True).start()
    previous = signal.set_wakeup_fd(writable, warn_on_full_buffer=False)
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(previous)
        os.close(writable)


def _exit(message: str) -> None:
    try:
        # If that was never imported, there are no drafts.
        if whole_file := sys.modules.get("gr_pcm._support.whole_file"):
            whole_file.discard_drafts()
        print(message, file=sys.stderr, flush=True)
    finally:
        os._exit(INTERRUPTED)
