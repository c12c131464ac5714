"""The addresses of sockets on this machine, as flags give them."""

import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

_LOOPBACK = "127.0.0.1"
_HOST_AND_PORT = re.compile(r"(?:(?:\[(?P<ipv6>.+)\]|(?P<host>[^:]*)):)?(?P<port>[0-9]{1,5})")
_MAX_PORT = 65_535


class SocketAddress(NamedTuple):
    """A host and a port, with the flag that gave them."""

    flag: str
    host: str
    port: int

    @classmethod
    def parse(cls, flag: str, text: str) -> "SocketAddress":
        """Read PORT, HOST:PORT or [IPV6]:PORT. With no host it is this machine's loopback.

        >>> print(SocketAddress.parse("--kiss", "8001"))
        127.0.0.1:8001
        """
        match = _HOST_AND_PORT.fullmatch(text.strip())
        if match is None or not 1 <= int(match["port"]) <= _MAX_PORT:
            raise ValueError(
                f"{flag} must be PORT or HOST:PORT, with a port from 1 to 65535, not {text!r}"
            )
        return cls(flag, match["ipv6"] or match["host"] or _LOOPBACK, int(match["port"]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def family(self) -> socket.AddressFamily:
        """IPv6 for an address in brackets, and otherwise IPv4."""
        return socket.AF_INET6 if ":" in self.host else socket.AF_INET

    def resolved(self) -> Any:
        """The address as a socket takes it, with any name looked up."""
        with self.named_errors():
            return socket.getaddrinfo(self.host, self.port, self.family)[0][4]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Put the flag and the address before the message of a socket's error."""
        try:
            yield
        except OSError as error:
            cause = str(error.strerror).partition(" (while")[0]
            raise OSError(f"{self.flag} {self}: {cause}") from None
