"""KISS frames as packets, for packet-radio programs that connect by TCP."""

import socket
from collections import deque
from collections.abc import Callable

from ..formats import kiss
from .addresses import SocketAddress
from .interface import MAX_PACKET_BYTES, Link, Transport

_MAX_CLIENTS = 8
_READ_BYTES = 1 << 16
# So much of the peer's frames may wait for a client that is slow, or for one to connect.
_MAX_WAITING_BYTES = 1 << 22


class _FrameQueue:
    """Encoded frames that wait to be written, up to a bound on their bytes."""

    def __init__(self) -> None:
        self.frames: deque[bytes] = deque()
        self._size = 0

    def add(self, frame: bytes) -> bool:
        """Queue a frame, and return whether there was room."""
        has_room = self._size + len(frame) <= _MAX_WAITING_BYTES
        if has_room:
            self.frames.append(frame)
            self._size += len(frame)
        return has_room

    def write_to(self, connection: socket.socket) -> None:
        """Write until nothing is left, or the socket raises."""
        while self.frames:
            count = connection.send(self.frames[0])
            self._size -= count
            rest = self.frames.popleft()[count:]
            if rest:
                self.frames.appendleft(rest)


class _Client:
    """A connected program.

    Attributes:
        incoming: Its frames that wait for room in the station's queue.
        outgoing: The peer's frames that it has yet to take.
        is_listening: Whether it can still be written to.
        has_left: Whether all that it sent has been read.
    """

    def __init__(self, connection: socket.socket, outgoing: _FrameQueue) -> None:
        connection.setblocking(False)
        self.connection = connection
        self.incoming: deque[bytes | kiss.BadFrame] = deque()
        self.outgoing = outgoing
        self.is_listening = True
        self.has_left = False
        self._reader = kiss.FrameReader(MAX_PACKET_BYTES)

    def read(self) -> None:
        """Read more frames, unless some still wait. TCP then holds the program back."""
        if self.incoming or self.has_left:
            return
        try:
            data = self.connection.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self.incoming.extend(self._reader.feed(data) if data else self._reader.finish())
        if not data:
            self.has_left = True
            self.is_listening = False

    def write(self) -> None:
        """Write as much as the program takes."""
        try:
            self.outgoing.write_to(self.connection)
        except BlockingIOError:
            pass
        except OSError:
            self.is_listening = False


class KissTransport(Transport):
    """A KISS TNC on a TCP port. A packet is a data frame with its first byte, and so its port.

    Each of the peer's frames goes to every client, or if there is none, waits for the next.

    Args:
        address: Where to listen.
        say: Shows the user a line.
    """

    def __init__(self, address: SocketAddress, say: Callable[[str], None]) -> None:
        super().__init__(say)
        own_address = address.resolved()
        with address.named_errors():
            self._server = socket.create_server(own_address, family=address.family)
        self._server.setblocking(False)
        self._clients: deque[_Client] = deque()
        self._unclaimed = _FrameQueue()
        self.description = f"KISS over TCP on {address}"

    def exchange(self, link: Link, received: list[bytes], undelivered: list[bytes]) -> None:
        """Move what can be moved, given the packets that have come and those given up on."""
        self._lose("not delivered", len(undelivered))
        self._accept()
        self._clients.rotate()  # Each is first in turn, when the queue has little room.
        for client in list(self._clients):
            client.read()
            self._send_frames(client, link)
            if client.has_left and not client.incoming:
                self._dismiss(client)
        for packet in received:
            self._pass_on(packet)
        for client in self._clients:
            client.write()

    def close(self, link: Link) -> None:
        """Close the sockets, and count what is still on its way as lost."""
        unsent = sum(len(client.incoming) for client in self._clients)
        self._lose("still waiting for the queue at the end", unsent, quietly=True)
        self._lose("from the peer left with no client", len(self._unclaimed.frames), quietly=True)
        for client in list(self._clients):
            self._dismiss(client)
        self._server.close()
        super().close(link)

    def _accept(self) -> None:
        try:
            connection, _ = self._server.accept()
        except (BlockingIOError, ConnectionError):
            return
        if len(self._clients) >= _MAX_CLIENTS:
            connection.close()
            self._say(f"A KISS client was turned away, since {_MAX_CLIENTS} are connected")
            return
        self._clients.append(_Client(connection, self._unclaimed))
        self._unclaimed = _FrameQueue()
        self._say("A KISS client has connected")

    def _dismiss(self, client: _Client) -> None:
        self._clients.remove(client)
        client.connection.close()
        self._say("A KISS client has left")
        self._lose("from the peer not taken by a client that left", len(client.outgoing.frames))

    def _send_frames(self, client: _Client, link: Link) -> None:
        while client.incoming and link.room:
            frame = client.incoming.popleft()
            if isinstance(frame, kiss.BadFrame):
                self._lose(f"from a client refused: {frame.reason}")
            elif kiss.is_data(frame):
                link.send(frame)
            elif not kiss.is_setting(frame):
                self._lose("from a client refused: its KISS command is not supported")

    def _pass_on(self, packet: bytes) -> None:
        if not kiss.is_data(packet):
            self._lose("from the peer refused: it is no KISS frame. Does the peer have --kiss?")
            return
        frame = kiss.encode_frame(packet)
        queues = [client.outgoing for client in self._clients if client.is_listening]
        for frames in queues or [self._unclaimed]:
            if not frames.add(frame):
                self._lose("from the peer dropped, since no client took it in time")
