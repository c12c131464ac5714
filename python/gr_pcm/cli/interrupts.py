"""Making sure that Ctrl-C ends the command, and is known to be what ended it."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # A shell's status for death by SIGINT.
# The last words, after Ctrl-C, of a subcommand that saves as it goes.
RESUMABLE = "The counts so far are saved, and the same command carries on from them"

# These count as Ctrl-C, so that they clean up as it does. Only Windows has SIGBREAK, which is
# Ctrl-Break, and only the other systems have SIGHUP.
_STOP_SIGNALS = [
    number
    for number in signal.Signals
    if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
]
_GRACE_SECONDS = 0.8


class CtrlC:
    """What the command knows of Ctrl-C, and what it is to do about it.

    Attributes:
        was_pressed: Whether it has come. KeyboardInterrupt is no sure sign, since a library that is
            interrupted while it is imported may raise another error in its place.
        message: The command's last words if it is interrupted.
        has_deadline: Whether to end the process by force if it still runs a moment after Ctrl-C.
        extra_seconds: By how much that moment is longer than usual.
    """

    def __init__(self) -> None:
        self.was_pressed = False
        self.message = "gr-pcm: interrupted"
        self.has_deadline = True
        self.extra_seconds = 0.0

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Look out for Ctrl-C and its kin during the `with` block."""
        with self._signal_handlers(), self._deadline():
            yield

    @contextmanager
    def _signal_handlers(self) -> Iterator[None]:
        previous_handlers = {}
        try:
            for number in _STOP_SIGNALS:
                # One that is ignored, as under nohup, stays so.
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    previous_handlers[number] = signal.signal(number, self._on_signal)
            yield
        finally:
            for number, handler in previous_handlers.items():
                signal.signal(number, handler)

    def _on_signal(self, *_: object) -> None:
        self.was_pressed = True
        raise KeyboardInterrupt

    @contextmanager
    def _deadline(self) -> Iterator[None]:
        """Keep a thread that ends the process if the `with` block outlasts Ctrl-C.

        Python runs a signal's handler only between its own steps, and not while LLVM compiles or
        GNU Radio waits. But it writes the signal's number to a socket at once, which the thread
        watches. A pipe would not do on Windows.
        """
        read_end, write_end = socket.socketpair()
        write_end.setblocking(False)
        block_ended = threading.Event()

        def watch_signals() -> None:
            with read_end:
                while received := read_end.recv(1):
                    is_stop = received[0] in _STOP_SIGNALS
                    grace = _GRACE_SECONDS + self.extra_seconds
                    if is_stop and not block_ended.wait(grace) and self.has_deadline:
                        _exit_at_once(self.message)

        with write_end:
            threading.Thread(target=watch_signals, daemon=True).start()
            previous_fd = signal.set_wakeup_fd(write_end.fileno(), warn_on_full_buffer=False)
            try:
                yield
            finally:
                block_ended.set()
                signal.set_wakeup_fd(previous_fd)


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
