"""Keying and releasing a transmitter, by way of the process that guards it."""

import subprocess
import sys
import threading
from contextlib import closing, suppress

from ..transports.addresses import SocketAddress
from . import guard


class Keyer:
    """Keys a transmitter between `open` and `close`. Every fault is an OSError that names rigctld.

    Args:
        address: Where rigctld listens.
        limit_seconds: The transmitter is released after this long, and the next call then fails.

    Attributes:
        is_keyed: Whether `key` has been called since the last `release`.
    """

    def __init__(self, address: SocketAddress, limit_seconds: float) -> None:
        self._address = address
        self._limit_seconds = limit_seconds
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.RLock()
        self.is_keyed = False

    def open(self) -> None:
        """Start the guard if need be, and prove by a release that the radio obeys."""
        with self._lock:
            if self._process is not None:
                return
            settings = self._address.host, str(self._address.port), str(self._limit_seconds)
            # In a session of its own, it is not suspended with this process by Ctrl-Z.
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", guard.__file__, *settings],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            try:
                self._request(guard.RELEASE)
            except BaseException:
                self.close()
                raise

    def key(self) -> None:
        """Key the transmitter, and wait until rigctld has done so."""
        with self._lock:
            if self._process is None:
                raise OSError(f"{self._address.flag} {self._address}: the connection is closed")
            self.is_keyed = True
            self._request(guard.KEY)

    def release(self) -> None:
        """Release the transmitter, and wait until rigctld has done so."""
        with self._lock:
            if self.is_keyed:
                self._request(guard.RELEASE)
                self.is_keyed = False

    def close(self) -> None:
        """Release the transmitter if it is keyed, and end the guard."""
        with self._lock:
            if self._process is None:
                return
            with self._process:  # This closes the pipes, and waits.
                try:
                    self.release()
                finally:
                    self._process = None
                    self.is_keyed = False

    def _request(self, request: bytes) -> None:
        assert self._process is not None
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        answer = b""
        with suppress(OSError):
            self._process.stdin.write(request)
            answer = self._process.stdout.readline()
        fault = answer.decode().strip() if answer else self._release_without_guard()
        if fault:
            raise OSError(f"{self._address.flag} {self._address}: {fault}")

    def _release_without_guard(self) -> str:
        with closing(guard.Rigctld(self._address.host, self._address.port)) as rig:
            try:
                rig.release()
            except OSError as error:
                return str(error)
        return "the process that guards the transmitter has ended, so it was released"
