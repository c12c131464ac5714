"""Samples over ZeroMQ, to and from GNU Radio's stock PULL source and PUSH sink, or each other.

The stock blocks are not used here. Their source must be told whether tags come, and dies of a
message that it did not expect. Their sink cannot tell a slow receiver from one that has left.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import zmq
from zmq.utils.monitor import recv_monitor_message

from ..blocks.block import WORK_DONE, Block, Streams
from ..dsp.arrays import Samples
from .zeromq_messages import samples_of

# A block waits no longer than this in one call, so that its flowgraph can stop.
_POLL_MS = 100
# Messages that ZeroMQ may queue. With so few, the sender waits for the receiver.
_HIGH_WATER_MARK = 2
_MAX_RECEIVED_BYTES = 1 << 28
MAX_SENT_SAMPLES = 1 << 15
# A receiver that has disconnected has this long to come back.
_RECONNECT_SECONDS = 5
# ZeroMQ tries again at once after a sender has gone, but never after it has refused one.
_REFUSAL_SECONDS = 1


class socket_source(Block):
    """Plays what a PULL socket receives.

    Input: none.

    Output: complex samples, without the sender's tags.

    Args:
        socket: The socket, before it connects.
    """

    def __init__(self, socket: zmq.Socket[bytes]) -> None:
        super().__init__([], [np.complex64])
        self._socket = socket
        self.monitor = socket.get_monitor_socket(zmq.EVENT_DISCONNECTED | zmq.EVENT_CONNECT_RETRIED)
        self._disconnected_at: float | None = None

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        if not self._unsent:
            if not self._socket.poll(_POLL_MS):
                self._check_connection()
                return 0
            self._unsent = [self._begin(samples_of(self._socket.recv(copy=False).buffer))]
        return self._send(outputs)

    def _begin(self, samples: Samples) -> Samples:
        """Return what to put out for the samples of a message."""
        return samples

    def _check_connection(self) -> None:
        """Raise a ValueError if ZeroMQ has refused the sender, which it does in silence."""
        for event in _events(self.monitor):
            self._disconnected_at = time.monotonic() if event == zmq.EVENT_DISCONNECTED else None
        if self._disconnected_at and time.monotonic() > self._disconnected_at + _REFUSAL_SECONDS:
            raise ValueError(
                "the sender must be a ZeroMQ PUSH socket, "
                f"with messages of at most {_MAX_RECEIVED_BYTES >> 20} MiB"
            )


class socket_sink(Block):
    """Gives samples to a PUSH socket, however slowly they are taken, until the receiver leaves.

    Input: complex samples.

    Output: none.

    Args:
        socket: The socket, before it binds.
    """

    # At the end, the queued messages wait to be taken, or for the receiver to leave.
    linger_ms = -1

    def __init__(self, socket: zmq.Socket[bytes]) -> None:
        super().__init__([np.complex64], [])
        self._socket = socket
        self.monitor = socket.get_monitor_socket(zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        self._receivers = 0
        self._changed_at = time.monotonic()

    def _work(self, inputs: Streams, outputs: Streams) -> int:
        samples = inputs[0][:MAX_SENT_SAMPLES]
        if not self._push(samples.tobytes()):
            return WORK_DONE if self._has_receiver_left() else 0
        self.consume_each(len(samples))
        return 0

    def _push(self, message: bytes) -> bool:
        """Send a message if there is soon room for it, and return whether there was."""
        self._socket.poll(_POLL_MS, zmq.POLLOUT)
        try:
            self._socket.send(message, zmq.DONTWAIT)
        except zmq.Again:
            return False
        return True

    def _has_receiver(self) -> bool:
        """Whether anything is connected."""
        for event in _events(self.monitor):
            self._receivers += 1 if event == zmq.EVENT_ACCEPTED else -1
            self._changed_at = time.monotonic()
        return self._receivers > 0

    def _has_receiver_left(self) -> bool:
        """Whether some samples have been taken, and nothing has been connected for a while."""
        if self._has_receiver() or self.nitems_read(0) == 0:
            return False
        return time.monotonic() > self._changed_at + _RECONNECT_SECONDS


@contextmanager
def pulling(address: str, kind: type[socket_source] = socket_source) -> Iterator[socket_source]:
    """Connect to a sender, which need not be there yet, and give the block that plays it."""
    with _open_socket(zmq.PULL, address) as socket:
        socket.maxmsgsize = _MAX_RECEIVED_BYTES
        source = kind(socket)
        with source.monitor:
            socket.connect(address)
            try:
                yield source
            finally:
                socket.disable_monitor()


@contextmanager
def pushing(address: str, kind: type[socket_sink] = socket_sink) -> Iterator[socket_sink]:
    """Bind a socket, and give the block that feeds it. The end waits for the queued messages."""
    with _open_socket(zmq.PUSH, address) as socket:
        socket.tcp_keepalive = 1  # So a receiver whose machine has vanished is noticed in the end.
        sink = kind(socket)
        with sink.monitor:
            socket.bind(address.replace("//localhost:", "//127.0.0.1:"))  # It binds to no name.
            try:
                yield sink
            finally:
                socket.disable_monitor()
        socket.linger = sink.linger_ms


@contextmanager
def _open_socket(socket_type: int, address: str) -> Iterator[zmq.Socket[bytes]]:
    """Make a socket that drops its queue when it closes. ZeroMQ's errors become OSErrors."""
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    context.linger = 0
    try:
        with context.socket(socket_type) as socket:
            socket.hwm = _HIGH_WATER_MARK
            yield socket
    except zmq.ZMQError as error:
        raise OSError(f"zmq:{address}: {zmq.strerror(error.errno)}") from None
    finally:
        context.term()


def _events(monitor: zmq.Socket[bytes]) -> Iterator[int]:
    """The events that a socket's monitor has reported since it was last asked."""
    while monitor.poll(0):
        yield recv_monitor_message(monitor)["event"]
