"""The OFDM equaliser, on frames whose channel and noise the tests know."""

import numpy as np
import pytest

from gr_pcm.dsp.ofdm_carriers import CarrierPlan
from gr_pcm.dsp.ofdm_equaliser import ERASED_NOISE_VAR, FrameEqualiser

ECHOES = {8: 1.0, 11: 0.5, 15: 0.316j}


def gaussian(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


class Link:
    """One frame, made as a sum of tones and sampled by a receiver with its own clock."""

    def __init__(self, seed, noise_var, fft_len=64, symbols=60, offset=0.0, ppm=0.0, jitter=0.0):
        random = np.random.default_rng(seed)
        cp_len = fft_len // 4
        carriers = np.arange(-26 * fft_len // 64, 26 * fft_len // 64 + 1)
        is_pilot = carriers % 14 == 7
        pilots = random.choice([-1.0, 1.0], (symbols, is_pilot.sum()))
        values = gaussian(random, symbols, len(carriers))
        values[:, is_pilot] = pilots
        self.sent = values[:, ~is_pilot].ravel()
        plan = CarrierPlan(fft_len, [carriers[~is_pilot]], [carriers[is_pilot]], pilots, 0)
        self.equaliser = FrameEqualiser(plan, cp_len)

        channel = sum(g * np.exp(-2j * np.pi * carriers * d / fft_len) for d, g in ECHOES.items())
        self.true_var = np.tile(noise_var / np.abs(channel[~is_pilot]) ** 2, symbols)
        wander = np.cumsum(random.normal(0, jitter, symbols))
        samples = np.empty((symbols, fft_len), complex)
        for i in range(symbols):
            start = (i + 1) * (fft_len + cp_len)
            times = np.arange(fft_len) + 1e-6 * ppm * (start + np.arange(fft_len))
            tones = np.exp(2j * np.pi * np.outer(times, carriers) / fft_len)
            phase = 2 * np.pi * offset * (start + np.arange(fft_len)) / fft_len + wander[i]
            samples[i] = tones @ (channel * values[i]) * np.exp(1j * phase)
        frame = np.fft.fftshift(np.fft.fft(samples), axes=1) / fft_len
        self.frame = (frame + noise_var**0.5 * gaussian(random, *frame.shape)).astype(np.complex64)
        self.taps = np.zeros(fft_len, np.complex64)
        noise = noise_var**0.5 * gaussian(random, len(carriers))
        self.taps[carriers + fft_len // 2] = channel + noise
        self.pilot_bins = plan.pilot_bins
        self.carrier_offset = round(offset)

    def equalised(self):
        return self.equaliser.equalise(self.frame, self.taps, self.carrier_offset)

    def excess_noise(self):
        """The squared error over that of a receiver which knows the channel."""
        return np.mean(np.abs(self.equalised().symbols - self.sent) ** 2 / self.true_var)


@pytest.mark.parametrize(
    "faults",
    [
        {},
        {"offset": 0.02},
        {"offset": -2.02},
        {"ppm": 90},
        {"ppm": -90, "offset": 4},
        {"jitter": 0.04},
        {"fft_len": 256, "symbols": 12},
    ],
    ids=str,
)
def test_it_comes_close_to_knowing_the_channel(faults):
    # Dividing by the taps as they come would cost over 3 dB, even with no fault.
    excess = np.mean([Link(seed, 0.05, **faults).excess_noise() for seed in range(8)])
    assert 10 * np.log10(excess) < 1.3


def test_a_clean_signal_stays_clean():
    assert Link(0, 1e-4).excess_noise() < 2


def test_the_variances_are_those_of_the_errors_on_weak_and_strong_carriers():
    links = [Link(seed, 0.05) for seed in range(12)]
    errors = np.concatenate([np.abs(link.equalised().symbols - link.sent) ** 2 for link in links])
    claimed = np.concatenate([link.equalised().noise_var for link in links])
    true_var = np.concatenate([link.true_var for link in links])
    weak = true_var > np.quantile(true_var, 0.75)
    strong = true_var < np.quantile(true_var, 0.25)
    assert errors[weak].mean() > 4 * errors[strong].mean()
    for carriers in weak, strong:
        assert np.mean(errors[carriers] / claimed[carriers]) == pytest.approx(1, abs=0.12)


def test_stale_taps_on_the_pilots_do_not_turn_the_data():
    link = Link(0, 0.01)
    link.taps[link.pilot_bins] *= np.exp(0.4j)
    assert link.excess_noise() < 1.4


@pytest.mark.parametrize("gain", [1e-15, 1e15])
def test_the_level_does_not_matter(gain):
    link = Link(0, 0.05)
    plain = link.equalised()
    link.frame *= gain
    link.taps *= gain
    for scaled, expected in zip(link.equalised(), plain):
        assert np.allclose(scaled, expected, rtol=1e-2, atol=1e-3)


@pytest.mark.filterwarnings("error")
def test_what_is_not_finite_is_erased_and_spoils_nothing_else():
    link = Link(0, 0.05)
    link.frame[3] = np.nan
    link.frame[4] = np.inf
    symbols, noise_var = link.equalised()
    is_erased = noise_var == ERASED_NOISE_VAR
    assert np.array_equal(np.flatnonzero(is_erased), np.arange(3 * 49, 5 * 49))
    assert np.mean((np.abs(symbols - link.sent) ** 2 / link.true_var)[~is_erased]) < 1.4

    for taps in np.zeros(64, np.complex64), np.full(64, np.nan, np.complex64):
        symbols, noise_var = link.equaliser.equalise(link.frame, taps)
        assert not symbols.any()
        assert (noise_var == ERASED_NOISE_VAR).all()
