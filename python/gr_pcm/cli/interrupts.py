"""Making sure that Ctrl-C ends the command."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # A shell's status for death by SIGINT.
# The last words, after Ctrl-C, of a subcommand that saves as it goes.
RESUMABLE = "The counts so far are saved, and the same command carries on from them"

_TERMINATION_SIGNALS = (signal.SIGTERM, signal.SIGHUP)
_STOP_SIGNALS = (signal.SIGINT, *_TERMINATION_SIGNALS)
_GRACE_SECONDS = 0.8


def treat_termination_as_ctrl_c() -> None:
    """Make SIGTERM and SIGHUP raise KeyboardInterrupt, so that they clean up as Ctrl-C does."""
    for signal_number in _TERMINATION_SIGNALS:
        # One that is ignored, as under nohup, stays so.
        if signal.getsignal(signal_number) == signal.SIG_DFL:
            signal.signal(signal_number, signal.default_int_handler)


@contextmanager
def deadline_after_ctrl_c(message: str) -> Iterator[None]:
    """End the process with this message if the `with` block still runs a moment after Ctrl-C.

    Python raises KeyboardInterrupt only between its own steps, and not while LLVM compiles or
    GNU Radio waits. But it writes the signal's number to a pipe at once, which a thread watches.
    """
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    block_ended = threading.Event()

    def watch_signals() -> None:
        with os.fdopen(read_end, "rb", buffering=0) as pipe:
            while received := pipe.read(1):
                if received[0] in _STOP_SIGNALS and not block_ended.wait(_GRACE_SECONDS):
                    _exit_at_once(message)

    threading.Thread(target=watch_signals, daemon=True).start()
    previous_fd = signal.set_wakeup_fd(write_end, warn_on_full_buffer=False)
    try:
        yield
    finally:
        block_ended.set()
        signal.set_wakeup_fd(previous_fd)
        os.close(write_end)


def _exit_at_once(message: str) -> None:
    """Delete any half-written files, and end the process without waiting for its main thread."""
    try:
        # An import here could wait on the main thread. Without the module, there are no drafts.
        whole_file = sys.modules.get("gr_pcm._support.whole_file")
        if whole_file:
            whole_file.discard_drafts()
        print(message, file=sys.stderr, flush=True)
    finally:
        os._exit(INTERRUPTED)
