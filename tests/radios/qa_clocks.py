"""What the clock tells of a radio: when bursts are on the air, and when samples were lost."""

import numpy as np
import pytest
from gnuradio import gr

from flowgraphs import source_of, tag
from gr_pcm.blocks import burst_rx, overflows
from gr_pcm.flowgraphs.air_time import AirTime
from radio_stand_ins import HACKRF, PLUTO, USRP, Bench, SoapySource, UsrpSource
from references import wait_until

RATE = 1e6


def seconds_until_sent(total, capacity, true_rate=RATE, hiccup=0.0):
    """When `AirTime` is content, for a driver that is kept full. The radio rests from t = 1 s."""
    air_time = AirTime(RATE)
    for now in np.arange(0, 100_000, 0.5):
        on_air = true_rate * (now - np.clip(now - 1, 0, hiccup))
        taken = int(on_air + capacity)
        air_time.update(now, taken=taken, waiting=1 << 20, bursts_end=total)
        if air_time.is_sent or air_time.has_stalled:
            assert (air_time.has_stalled, air_time.underruns) == (False, 0)
            return now
    raise AssertionError("it never ends")


@pytest.mark.parametrize(
    ("total", "capacity", "true_rate", "hiccup"),
    [
        (3000, 4e6, RATE, 0),
        (10**7, 4e6, RATE, 0),
        (10**7, 16e3, RATE, 0),
        (10**7, 4e6, RATE, 4),
        (10**10, 4e6, RATE * (1 - 5e-4), 0),
    ],
)
def test_the_wait_covers_the_air_time_and_little_more(total, capacity, true_rate, hiccup):
    needed = total / true_rate + hiccup
    assert needed + 0.66 < seconds_until_sent(total, capacity, true_rate, hiccup) < needed + 2.6


def test_a_program_that_was_suspended_has_let_its_radio_run_dry():
    air_time = AirTime(RATE)
    for now, taken in (0, 2e6), (0.1, 2.1e6), (9, 4e6), (9.1, 4.1e6):
        air_time.update(now, taken=int(taken), waiting=1 << 20, bursts_end=None)
    assert (air_time.underruns, air_time.has_stalled) == (1, False)


@pytest.mark.parametrize(
    ("samples_by", "count"),
    [
        (lambda t: t * (1 - 2e-4), 0),  # A slow crystal.
        (lambda t: t * (1 + 2e-4), 0),
        (lambda t: np.where((t > 5) & (t < 20), 5 + np.maximum(t - 8, 0) * 1.25, t), 0),  # Late.
        (lambda t: t - np.clip(t - 5, 0, 0.15), 1),
        (lambda t: t - np.clip(t - 5, 0, 3) - np.clip(t - 500, 0, 0.15), 2),
        (lambda t: t * 0.9, 18),  # It is always too slow, and loses 100 s in all.
    ],
)
def test_only_lost_samples_count_as_overflows(samples_by, count):
    times = np.cumsum(np.random.default_rng(0).uniform(0, 0.2, 10_000))
    counter = overflows.TimedOverflows(RATE)
    for now, samples in zip(times, np.diff(samples_by(times) * RATE, prepend=0)):
        counter.add(samples, now)
    assert counter.count == pytest.approx(count, rel=0.1)


def test_a_change_of_tuning_is_no_overflow():
    frequencies = {0: 433e6, 10: 433e6, 20: 868e6, 30: 868e6}
    tags = [tag(offset, "rx_freq", value) for offset, value in frequencies.items()]
    tags += [tag(offset, "rx_time", offset) for offset in frequencies]
    flowgraph, receiver = gr.top_block(), burst_rx()
    flowgraph.connect(source_of(np.zeros(99, np.complex64), tags), receiver)
    flowgraph.run()
    assert receiver.reception.overflows == 2


@pytest.mark.parametrize(("model", "rate"), [(HACKRF, 0), (USRP, 0), (PLUTO, 1e5), (USRP, 1e5)])
def test_an_overflow_is_counted_once(monkeypatch, model, rate):
    monkeypatch.setattr(overflows, "_WINDOW_SECONDS", 0.1)
    monkeypatch.setattr(overflows, "_MIN_LOSS_SECONDS", 0.25)
    if model is USRP:
        radio = UsrpSource(Bench(model), "", None)
    else:
        radio = SoapySource(Bench(model), f"driver={model.driver}", "fc32", 1, "", "", [], [])
    radio.rate = rate or RATE
    flowgraph, receiver = gr.top_block(), burst_rx(sample_rate=rate)
    flowgraph.connect(radio, receiver)
    flowgraph.start()
    try:
        wait_until(lambda: receiver.nitems_read(0) > 20_000)
        assert receiver.reception.overflows == 0
        radio.lose(0.3 if rate else 0.01)
        wait_until(
            lambda: receiver._timed_overflows.count if rate else receiver.reception.overflows
        )
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert receiver.reception.overflows == 1
