"""A station over OFDM."""

import numpy as np
import pytest

from gr_pcm.harq import Station
from sound_channels import prefix_paths, radio_offsets, radioed


@pytest.mark.parametrize(("is_fading", "goodput"), [(False, 3.2), (True, 2.3)])
def test_stations_find_the_rate_of_a_channel_with_echoes(is_fading, goodput):
    random = np.random.default_rng(0)
    first, second = Station(1, 2, "ofdm", seed=0), Station(2, 1, "ofdm", seed=0)
    packets = [random.bytes(1000) for _ in range(80)]
    for packet in packets:
        first.send(packet)
    received = []
    while first.pending:
        for sender, listener in (first, second), (second, first):
            burst = sender.transmit()
            stream = np.zeros(1000, np.complex64)
            if len(burst):
                paths = prefix_paths(random) if is_fading else None
                stream = radioed(burst, 16, random, paths=paths, **radio_offsets(random))
            received += sender.feed(0 * stream) + listener.feed(stream)
    assert received == packets
    assert first.stats.goodput > goodput
