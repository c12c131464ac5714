"""The small process that keys the transmitter, and that outlives its parent to release it.

rigctld leaves a transmitter keyed when its client dies. So the client is this process. It releases
the transmitter when its standard input ends, however the parent has ended, and after a time limit,
even if the parent hangs or is suspended.

It runs as a script, with the host, the port and the limit in seconds, and imports only the standard
library. Each request is one byte. Each answer is one line, which is empty or tells of a fault.
"""

import os
import queue
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

KEY = b"1"
RELEASE = b"0"

_END = b""
# A slow serial line to the radio, with Hamlib's own retries, takes a few seconds at the most.
_TIMEOUT_SECONDS = 3.0
_RELEASE_TRIES = 3
_MAX_REPLY_BYTES = 200


class Rigctld:
    """A client of rigctld, which connects when it has to. Every fault is an OSError."""

    def __init__(self, host: str, port: int) -> None:
        self._address = host, port
        self._socket: socket.socket | None = None
        self._command = "T"

    def set_ptt(self, is_keyed: bool) -> None:
        """Key or release the transmitter, and wait until rigctld has done so."""
        try:
            if self._socket is None:
                self._socket = socket.create_connection(self._address, _TIMEOUT_SECONDS)
                # With --vfo, every command must name a VFO.
                names_vfo = _ask(self._socket, r"\chk_vfo").split()[-1:] == ["1"]
                self._command = "T currVFO" if names_vfo else "T"
            reply = _ask(self._socket, f"{self._command} {int(is_keyed)}")
            if reply != "RPRT 0":
                raise OSError(
                    f"rigctld answered {reply!r}. Check its cable, and its --ptt-type, such as RIG"
                )
        except OSError:
            self.close()
            raise

    def release(self) -> None:
        """Release the transmitter, with a new connection for each further try."""
        for _ in range(_RELEASE_TRIES - 1):
            with suppress(OSError):
                self.set_ptt(False)
                return
        try:
            self.set_ptt(False)
        except OSError as error:
            raise OSError(f"{_cause(error)}. THE TRANSMITTER MAY STILL BE KEYED") from None

    def close(self) -> None:
        """End the connection, if there is one."""
        if self._socket is not None:
            self._socket.close()
            self._socket = None


def _ask(connection: socket.socket, command: str) -> str:
    connection.sendall(f"{command}\n".encode())
    with connection.makefile("rb", buffering=0) as replies:
        reply = replies.readline(_MAX_REPLY_BYTES)
    if not reply:
        raise OSError("rigctld closed the connection")
    return reply.decode(errors="replace").strip()


def _cause(error: OSError) -> str:
    return error.strerror or str(error)


class _Guard:
    """Carries out the requests, and keeps the time limit."""

    def __init__(self, rig: Rigctld, limit_seconds: float) -> None:
        self._rig = rig
        self._limit_seconds = limit_seconds
        self._release_at: float | None = None  # It is set while the transmitter may be keyed.
        self._lasting_fault = ""

    def serve(self, requests: "queue.SimpleQueue[bytes]") -> None:
        """Answer the requests until they end, and leave the transmitter released."""
        try:
            while (request := self._next_request(requests)) != _END:
                os.write(sys.stdout.fileno(), f"{self._answer(request)}\n".encode())
        except BrokenPipeError:
            pass
        finally:
            if fault := self._release_if_keyed():
                print(f"gr-pcm: rigctld: {fault}", file=sys.stderr)

    def _next_request(self, requests: "queue.SimpleQueue[bytes]") -> bytes:
        while self._release_at is not None:
            with suppress(queue.Empty):
                return requests.get(timeout=max(self._release_at - time.monotonic(), 0))
            self._lasting_fault = self._release_if_keyed() or (
                f"the transmitter was released at its time limit of {self._limit_seconds:g} s"
            )
            if self._release_at is not None:
                self._release_at = time.monotonic() + _TIMEOUT_SECONDS
        return requests.get()

    def _answer(self, request: bytes) -> str:
        if self._lasting_fault or (request == RELEASE and self._release_at is not None):
            return self._release_if_keyed() or self._lasting_fault
        if request == KEY and self._release_at is None:
            # Even a command that fails may have keyed it.
            self._release_at = time.monotonic() + self._limit_seconds
        try:
            self._rig.set_ptt(request == KEY)
        except OSError as error:
            return _cause(error)
        return ""

    def _release_if_keyed(self) -> str:
        if self._release_at is not None:
            try:
                self._rig.release()
            except OSError as error:
                return _cause(error)
            self._release_at = None
        return ""


def _main(host: str, port: str, limit_seconds: str) -> None:
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read_requests() -> None:
        while request := os.read(sys.stdin.fileno(), 1):
            requests.put(request)
        requests.put(_END)

    for number in signal.Signals:
        if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            signal.signal(number, lambda *_: requests.put(_END))
    threading.Thread(target=read_requests, daemon=True).start()
    _Guard(Rigctld(host, int(port)), float(limit_seconds)).serve(requests)


if __name__ == "__main__":
    _main(*sys.argv[1:])
