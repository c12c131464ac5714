"""What lies between a station and the programs that use it.

A transport never waits. The command calls it many times a second, from one thread.
"""

from collections import Counter
from collections.abc import Callable
from typing import Protocol

from .._support.plurals import counted

# The longest packet that a station takes.
MAX_PACKET_BYTES = 65_535


class Link(Protocol):
    """The sending side of a station."""

    @property
    def pending(self) -> int:
        """How many packets have been sent, and are not yet known to have arrived or failed."""

    @property
    def room(self) -> int:
        """How many more packets may be sent now."""

    def send(self, data: bytes) -> None:
        """Queue a packet, for which there must be room."""


class Transport:
    """Takes packets from this machine for the link, and hands on those that the link brings.

    Args:
        say: Shows the user a line.

    Attributes:
        description: What it carries, in a few words.
        losses: How many packets have been lost, by the words for the cause.
    """

    description: str

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self.losses: Counter[str] = Counter()

    @property
    def is_finished(self) -> bool:
        """Whether there is nothing more to send or to receive. A server never finishes."""
        return False

    @property
    def has_failed(self) -> bool:
        """Whether anything has been lost."""
        return bool(self.losses)

    @property
    def error(self) -> OSError | None:
        """A failure of this machine's output, such as a full disk, or None."""
        return None

    def exchange(self, link: Link, received: list[bytes], undelivered: list[bytes]) -> None:
        """Move what can be moved, given the packets that have come and those given up on."""
        raise NotImplementedError

    def give_notice(self, link: Link) -> None:
        """Tell the peer that this end is about to stop, if it needs to know."""

    def close(self, link: Link) -> None:
        """Let go of this machine's side, and count what is still on its way as lost."""
        self._lose("still unacknowledged at the end", link.pending, quietly=True)

    def outcome(self) -> list[str]:
        """The last lines for the user."""
        return [f"{counted(count, 'packet')} {cause}" for cause, count in self.losses.items()]

    def _lose(self, cause: str, count: int = 1, *, quietly: bool = False) -> None:
        """Count lost packets. Say so at first, and whenever the count for this cause doubles."""
        if not count:
            return
        before = self.losses[cause]
        self.losses[cause] += count
        if self.losses[cause].bit_length() > before.bit_length() and not quietly:
            self._say(f"So far, {counted(self.losses[cause], 'packet')} {cause}")
