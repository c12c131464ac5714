"""What a station has sent, received and measured."""

from dataclasses import dataclass


@dataclass
class StationStats:
    """The running counts of a `Station`, which has them as `stats`.

    Attributes:
        bursts_sent: How many times it has transmitted.
        symbols_sent: The air time of all of those, in symbols.
        packets_acknowledged: How many of its packets the peer has acknowledged.
        bytes_acknowledged: Their total length.
        packets_received: How many packets it has received.
        bytes_received: Their total length.
        bursts_ignored: How many bursts were for other addresses or keys, or were plain packets.
        restarts: How many sessions have ended, as the peer restarted or this station gave up.
        rate: The bits a complex symbol of the latest data that it sent, or None.
        esn0_db: The Es/N0 in dB of the peer's latest burst, or None.
        peer_esn0_db: The Es/N0 in dB that the peer last reported, or None. The peer takes its
            margin off, which is usually 0.2 dB, and counts any distortion as noise.

    Examples:
        >>> from gr_pcm.harq import StationStats
        >>> StationStats(symbols_sent=4000, bytes_acknowledged=1000, rate=2.4).summary()
        'rate 2.40, goodput 2.00 bits a symbol, 1,000 bytes sent, 0 received'
    """

    bursts_sent: int = 0
    symbols_sent: float = 0.0
    packets_acknowledged: int = 0
    bytes_acknowledged: int = 0
    packets_received: int = 0
    bytes_received: int = 0
    bursts_ignored: int = 0
    restarts: int = 0
    rate: float | None = None
    esn0_db: float | None = None
    peer_esn0_db: float | None = None

    @property
    def goodput(self) -> float:
        """The acknowledged bits for each symbol of the station's air time so far."""
        return 8 * self.bytes_acknowledged / max(self.symbols_sent, 1)

    def summary(self) -> str:
        """Put the counts in words.

        Returns:
            One line, such as "Es/N0 12.0 dB, 0 bytes sent, 1,000 received".
        """
        parts = []
        if self.rate is not None:
            parts.append(f"rate {self.rate:.2f}, goodput {self.goodput:.2f} bits a symbol")
        if self.esn0_db is not None:
            parts.append(f"Es/N0 {self.esn0_db:.1f} dB")
        parts.append(f"{self.bytes_acknowledged:,} bytes sent, {self.bytes_received:,} received")
        return ", ".join(parts)
