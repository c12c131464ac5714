"""Losses are counted from the sequence numbers."""

import itertools
import pickle

import numpy as np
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
        ([7, None, 8], 0, 1),  # The damaged header was another transmitter's.
        ([7, None, 10], 1, 2),
        ([0, 100, 1, 101, 2, 102], 0, 0),  # There are two transmitters.
        ([0, 100, 2, 101, 3, 104], 3, 3),
        ([0, 10, 5, 1, 11, 6, 2, 12, 7], 0, 0),
        ([0, 5, 10, 1, 6, 11, 2, 7, 12], 0, 0),
        ([65_535, 200, 0, 201, 2], 1, 1),
        ([4, 4, 5, 5, 6, 7, 7], 1, 1),  # Or a repeater, which missed one.
        ([*range(50), *range(900, 950), *range(50, 99), 951], 1, 1),
        ([0, 1, 4, 5, 0, 1, 2, 3, 4], 2, 2),  # A restart does not fill an earlier gap.
        ([0, *[None] * 40, 1000], 959, 999),
    ],
)
def test_each_lost_burst_counts_once(sequences, missed, lost):
    stats = stats_of(sequences)
    assert (stats.missed, stats.lost) == (missed, lost)


@pytest.mark.parametrize("starts", [(0, 0), (0, 40), (65_400, 300, 2000), (0, 900, 30_000, 31_000)])
@pytest.mark.parametrize("loss", [0, 0.1])
def test_transmitters_that_take_turns_at_random(starts, loss):
    random = np.random.default_rng(0)
    counters = [itertools.count(start) for start in starts]
    senders = random.integers(0, len(starts), 2000)
    sent = [next(counters[sender]) % 65_536 for sender in senders]
    is_lost = random.random(len(sent)) < loss
    is_lost[:50] = is_lost[-50:] = False  # Nothing shows the loss of a first or a last burst.
    missed = stats_of(np.compress(~is_lost, sent).tolist()).missed
    assert missed == pytest.approx(is_lost.sum(), rel=0.03)


def test_any_numbers_leave_a_bounded_state():
    sequences = np.random.default_rng(0).integers(0, 65_536, 3000).tolist()
    assert len(pickle.dumps(stats_of(sequences + [None] * 20_000))) < 30_000


def test_the_summary_says_only_what_is_known():
    assert ReceiverStats().summary() == "0 packets, 0 lost"
    assert ReceiverStats(1, overflows=1).summary() == "1 packet, 0 lost, 1 overflow"
    stats = stats_of([0, 2])
    stats.overflows = 3
    assert stats.summary() == "2 packets, 1 lost, Es/N0 9.0 dB, 3 overflows"
