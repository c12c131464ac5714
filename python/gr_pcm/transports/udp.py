"""UDP datagrams as packets."""

import socket
from collections.abc import Callable
from typing import Any

from .addresses import SocketAddress
from .interface import MAX_PACKET_BYTES, Link, Transport

# The system holds a rush of datagrams here until the next exchange, if it allows so much.
_SOCKET_BUFFER_BYTES = 1 << 22
_MAX_DATAGRAMS_AT_ONCE = 4096


class UdpTransport(Transport):
    """Sends each datagram that comes to a port, and passes each of the peer's packets on as one.

    Args:
        address: Where to listen.
        destination: Where the peer's packets go, or None for the source of the latest datagram.
        say: Shows the user a line.
    """

    def __init__(
        self, address: SocketAddress, destination: SocketAddress | None, say: Callable[[str], None]
    ) -> None:
        super().__init__(say)
        self._follows_source = destination is None
        self._destination: Any = None if destination is None else destination.resolved()
        own_address = address.resolved()
        if self._destination == own_address:
            raise ValueError(f"{address} cannot be both --udp and --udp-to: packets would go round")
        if destination is not None and destination.family != address.family:
            raise ValueError("--udp and --udp-to must both be IPv4, or both IPv6")
        with address.named_errors():
            self._socket = socket.socket(address.family, socket.SOCK_DGRAM)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BUFFER_BYTES)
            self._socket.bind(own_address)
        self._socket.setblocking(False)
        self.description = f"UDP datagrams on {address}"

    def exchange(self, link: Link, received: list[bytes], undelivered: list[bytes]) -> None:
        """Move what can be moved, given the packets that have come and those given up on."""
        self._lose("not delivered", len(undelivered))
        self._read(link)
        for packet in received:
            self._write(packet)

    def close(self, link: Link) -> None:
        """Close the socket, and count what is still on its way as lost."""
        self._socket.close()
        super().close(link)

    def _read(self, link: Link) -> None:
        """Take the datagrams even if the queue is full, since the system's drops are silent."""
        for _ in range(_MAX_DATAGRAMS_AT_ONCE):
            try:
                datagram, source = self._socket.recvfrom(MAX_PACKET_BYTES)
            except BlockingIOError:
                return
            except ConnectionResetError:  # So Windows says that nobody took an earlier datagram.
                continue
            if self._follows_source:
                self._destination = source
            if not datagram:
                continue
            if link.room:
                link.send(datagram)
            else:
                self._lose("dropped, since the queue was full")

    def _write(self, packet: bytes) -> None:
        if self._destination is None:
            self._lose("from the peer dropped, with nowhere to go: give --udp-to")
            return
        try:
            self._socket.sendto(packet, self._destination)
        except OSError as error:
            self._lose(f"from the peer dropped: {error.strerror}")
