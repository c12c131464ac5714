"""Moving packets between a transport and a running station, and knowing when to stop."""

import time
from collections.abc import Callable

from ..transports.interface import Transport
from .station import StationLink

_TICK_SECONDS = 0.01
# After Ctrl-C, what is pending has this long to arrive. That includes any notice to the peer.
_NOTICE_SECONDS = 1.0
# A link that never falls quiet is left after this many times the linger, unless the peer has yet
# to hear that all went well.
_MAX_LINGERS = 4


def carry(
    link: StationLink, transport: Transport, *, linger: float, on_tick: Callable[[], object]
) -> str | None:
    """Run the link until the transport has finished. After Ctrl-C, tell the peer if there is time.

    Args:
        link: A link that is running.
        transport: What it carries.
        linger: The seconds for which the link must be quiet at the end. The peer may have missed
            the last acknowledgement, and will then ask again.
        on_tick: Called a hundred times a second.

    Returns:
        Why the samples stopped before the transport had finished, or None if they did not.
    """

    def run_until(is_time: Callable[[], bool]) -> str | None:
        while True:
            # Whatever came before the end must still be handed on.
            why_ended = link.why_ended()
            transport.exchange(link, *link.poll())
            on_tick()
            if is_time():
                return None
            if why_ended is not None:
                return why_ended
            time.sleep(_TICK_SECONDS)

    try:
        why_ended = run_until(lambda: transport.is_finished)
        if why_ended is None:
            run_until(_Linger(link, transport, linger).is_over)
        return why_ended
    except KeyboardInterrupt:
        has_heard_peer = link.stats.esn0_db is not None
        if has_heard_peer:
            transport.give_notice(link)
            is_late = _timer(_NOTICE_SECONDS)
            run_until(lambda: (link.is_idle and not link.pending) or is_late())
        raise


def _timer(seconds: float) -> Callable[[], bool]:
    """A function that tells whether so many seconds have passed."""
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


class _Linger:
    """Tells when a link has been idle, and has sent nothing, for some seconds."""

    def __init__(self, link: StationLink, transport: Transport, seconds: float) -> None:
        self._link = link
        self._transport = transport
        self._seconds = seconds
        self._bursts_sent = link.stats.bursts_sent
        self._is_quiet = _timer(seconds)
        self._is_late = _timer(_MAX_LINGERS * seconds)

    def is_over(self) -> bool:
        link = self._link
        if not link.is_idle or link.stats.bursts_sent != self._bursts_sent:
            self._bursts_sent = link.stats.bursts_sent
            self._is_quiet = _timer(self._seconds)
        owes_good_news = link.pending and not self._transport.has_failed
        return self._is_quiet() or (self._is_late() and not owes_good_news)
