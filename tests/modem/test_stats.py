"""Losses are counted from the sequence numbers."""

import pytest

from gr_pcm.modem import Burst, ReceiverStats


def stats_of(sequences):
    """None stands for a burst whose header is damaged."""
    stats = ReceiverStats()
    for sequence in sequences:
        stats.add(Burst(0, 9.0, 0.0, sequence, problem="header" if sequence is None else None))
    return stats


@pytest.mark.parametrize(
    ("sequences", "missed", "lost"),
    [
        ([7, 8, 11], 2, 2),
        ([65_534, 65_535, 0, 2], 1, 1),
        ([7, None, 9], 0, 1),
        ([500, 501, 0, 1], 0, 0),  # The transmitter has restarted.
    ],
)
def test_each_lost_burst_counts_once(sequences, missed, lost):
    stats = stats_of(sequences)
    assert (stats.missed, stats.lost) == (missed, lost)


def test_the_summary_says_only_what_is_known():
    assert ReceiverStats().summary() == "0 packets, 0 lost"
    stats = stats_of([0, 2])
    stats.overflows = 3
    assert stats.summary() == "2 packets, 1 lost, Es/N0 9.0 dB, 3 overflows"
