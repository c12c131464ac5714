"""Bursts at any sample rate, beside the centre, and inverted. SciPy makes the recordings."""

import numpy as np
import pytest

import gr_pcm
import impairments
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.modem.profiles import PROFILES

FAST = gr_pcm.preset("k1536-n512")
DATA = np.random.default_rng(0).bytes(180)


def turned(samples, frequency):
    return samples * np.exp(2j * np.pi * frequency * np.arange(len(samples)))


def recording(sps, frequency, code=None, data=DATA, silence=100):
    """A clean burst with a power of 1, which begins after this many symbols of silence."""
    burst = Transmitter(code, mean_power_db=0, peak=10).burst(data)
    return turned(impairments.at_rate(np.pad(burst, 4 * silence), 4, sps), frequency)


def heard(samples, sps, frequency_offset, **options):
    receiver = Receiver(None, sps, frequency_offset=frequency_offset, **options)
    return receiver.feed(samples) + receiver.flush()


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    ("sps", "offset"), [(2.01, 0), (2.5, 0.2), (4, -0.3), (17, 0), (20.48, -0.122), (200, 0.4)]
)
def test_a_recording_is_read_in_its_own_units(sps, offset, inverted):
    carrier = offset + 0.04 / sps
    samples = recording(sps, carrier, FAST)
    (burst,) = heard(samples.conj() if inverted else samples, sps, offset)
    assert (burst.data, burst.esn0_db > 38) == (DATA, True)
    assert burst.position == pytest.approx(100 * sps, abs=0.5 + 0.02 * sps)
    expected = -carrier if inverted else carrier
    assert burst.frequency_offset == pytest.approx(expected, abs=1e-4 / sps)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("offset", [0.001, 0.02, 0.05, 0.1, 0.2])
def test_a_burst_is_heard_once_although_it_has_an_image_and_dc(offset, inverted):
    random = np.random.default_rng(0)
    faults = {"imbalance_db": 0.5, "imbalance_deg": 3, "dc": 10, "inverted": inverted}
    samples = impairments.received(recording(5, offset), 45, random, sps=5, **faults)
    (burst,) = heard(samples, 5, offset)
    assert burst.data == DATA
    assert burst.frequency_offset == pytest.approx(-offset if inverted else offset, abs=1e-4)


def test_an_inverted_signal_is_found_where_a_display_shows_it():
    assert [burst.data for burst in heard(recording(10, 0.2).conj(), 10, -0.2)] == [DATA]


def test_a_link_on_the_other_side_is_not_ours():
    samples = recording(10, 0.2) + 3 * recording(10, -0.2, data=DATA[::-1])
    assert [burst.data for burst in heard(samples, 10, 0.2)] == [DATA]
    assert [burst.data for burst in heard(samples, 10, -0.2)] == [DATA[::-1]]


@pytest.mark.parametrize("distance", [1.5, -2.7, 4.0, -8.1])
def test_a_neighbour_is_rejected_by_50_db(distance):
    samples = recording(20.48, 0.05)
    random = np.random.default_rng(0)
    spectrum = random.normal(size=2 * len(samples)).view(complex)
    neighbour = np.fft.ifft(spectrum * (abs(np.fft.fftfreq(len(samples), 1 / 20.48)) < 0.675))
    samples += turned(neighbour * 10 ** (30 / 20) / neighbour.std(), 0.05 + distance / 20.48)
    (burst,) = heard(samples, 20.48, 0.05)
    assert (burst.data, burst.esn0_db > 50 - 30) == (DATA, True)


@pytest.mark.parametrize("sps", [2.5, 20.48])
def test_impulses_are_blanked_before_they_are_spread(sps):
    random = np.random.default_rng(0)
    samples = impairments.received(recording(sps, 0.2), 20, random, sps=sps)
    samples[::300] += 100
    (burst,) = heard(samples, sps, 0.2)
    assert (burst.data, burst.esn0_db > 19) == (DATA, True)


def test_the_cuts_of_a_stream_and_its_nans_change_nothing():
    random = np.random.default_rng(0)
    samples = impairments.received(np.tile(recording(2.5, 0.2), 2), 12, random, sps=2.5, dc=1)
    samples[1000] = 0
    whole = heard(samples, 2.5, 0.2)
    samples[1000] = complex(np.nan, np.inf)
    receiver = Receiver(None, 2.5, frequency_offset=0.2)
    pieces = np.split(samples, np.sort(random.integers(len(samples), size=100)))
    cut = [burst for piece in pieces for burst in receiver.feed(piece)]
    assert [burst.data for burst in cut] == [DATA, DATA]
    assert [repr(burst) for burst in cut] == [repr(burst) for burst in whole]


@pytest.mark.parametrize(("sps", "offset"), [(2.5, 0), (2.5, -0.23), (4, 0.1), (20.48, 0.3)])
def test_the_transmitter_makes_what_scipy_does(sps, offset):
    sender = Transmitter(None, sps, frequency_offset=offset)
    samples = sender.burst(DATA)
    plain = Transmitter()
    expected = turned(impairments.at_rate(plain.burst(DATA), 4, sps), offset)
    expected *= (sender.noise_var(0) / sps / (plain.noise_var(0) / 4)) ** 0.5
    errors = samples[: len(expected)] - expected
    assert np.vdot(errors, errors).real < 1e-5 * np.vdot(expected, expected).real
    assert abs(samples.view(np.float32)).max() <= 0.7
    assert len(samples) == sender.burst_length(len(DATA))
    assert not samples[-sender.tail_length :].any()


@pytest.mark.parametrize("profile", [name for name in PROFILES if not PROFILES[name].is_ofdm])
@pytest.mark.parametrize(("sps", "offset"), [(2, 0.16), (2.001, 0), (33.3, -0.4)])
def test_every_profile_delivers_a_packet_when_its_burst_ends(profile, sps, offset):
    options = {"profile": profile, "frequency_offset": offset}
    samples = Transmitter(None, sps, **options, papr_db=4).burst(b"hello")
    for stream in samples, samples.conj():
        assert [burst.data for burst in Receiver(None, sps, **options).feed(stream)] == [b"hello"]


def test_2000_samples_a_symbol_within_the_limit_of_a_burst():
    sender = Transmitter(None, 2000, frequency_offset=0.25)
    assert [burst.data for burst in heard(sender.burst(b"hello"), 2000, 0.25)] == [b"hello"]
    with pytest.raises(ValueError, match="may have 134,217,728"):
        sender.burst(bytes(16_000))
    assert (sender.sequence, sender.burst_length(16_000)) == (1, 2**27)


def test_a_whole_number_may_be_a_float():
    assert np.array_equal(Transmitter(None, 3.0).burst(DATA), Transmitter(None, 3).burst(DATA))


@pytest.mark.parametrize("end", [Transmitter, Receiver])
@pytest.mark.parametrize(
    ("sps", "offset", "message"),
    [
        (1.99, 0, "from 2 to 2000"),
        (2000.1, 0, "from 2 to 2000"),
        (np.nan, 0, "from 2 to 2000"),
        (4, 250e3, "frequency_offset must be"),
        (2.5, -0.231, "within 0.23 cycles"),
    ],
)
def test_what_does_not_fit_is_refused(end, sps, offset, message):
    with pytest.raises(ValueError, match=message):
        end(None, sps, frequency_offset=offset)
