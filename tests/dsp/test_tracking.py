"""Following a gain that moves, and removing what disturbs it, on signals whose truth is known."""

import numpy as np
import pytest

from gr_pcm.dsp.drift import likeliest_drift
from gr_pcm.dsp.gain_tracking import GainTracker
from gr_pcm.dsp.impulses import blank_impulses
from gr_pcm.dsp.tones import cancel_tones, tones_in_errors
from impairments import jakes

TRACKER = GainTracker(block_length=17, max_frequency=0.002)
TIMES = np.arange(17 * 250 + 1)
PILOTS = TIMES[::17]


def noise(count, variance, seed=0):
    return np.random.default_rng(seed).normal(0, (variance / 2) ** 0.5, 2 * count).view(complex)


def pilots_through(gains, noise_var, seed=0):
    sent = (1j ** np.random.default_rng(1).integers(0, 4, len(PILOTS))).astype(np.complex64)
    received = sent * gains[PILOTS] + noise(len(PILOTS), noise_var, seed)
    return PILOTS, received.astype(np.complex64), sent


def power(values):
    return np.mean(abs(values) ** 2)


def test_a_still_gain_is_averaged_over_the_whole_burst():
    truth = 3 * np.exp(1j + 2j * np.pi * 0.0011 * TIMES)
    found = [TRACKER.track(*pilots_through(truth, 1.0, seed)) for seed in range(100)]
    # A magnitude, a phase and a frequency each cost half of one pilot's share of the noise.
    assert np.mean([power(one.values - truth) for one in found]) < 1.4 * 1.5 / len(PILOTS)
    assert sum(one.is_steady for one in found) > 85
    assert found[0].frequency == pytest.approx(0.0011, abs=1e-5)


@pytest.mark.parametrize(
    ("doppler", "noise_var", "max_loss_db"),
    [(1e-4, 0.1, 0.15), (1e-3, 0.1, 0.5), (1e-3, 1e-3, 0.9)],
)
def test_following_a_fading_gain_adds_little_to_the_noise(doppler, noise_var, max_loss_db):
    errors = []
    for seed in range(20):
        truth = jakes(np.random.default_rng(seed), doppler)(TIMES) * np.exp(0.006j * TIMES)
        found = TRACKER.track(*pilots_through(truth, noise_var, seed))
        errors.append(power(found.values - truth))
    assert 10 * np.log10(1 + np.mean(errors) / noise_var) < max_loss_db


@pytest.mark.parametrize("drift", [0, 3.3e-7, -8e-7])
def test_a_drift_is_found_only_where_there_is_one(drift):
    truth = np.exp(1j * np.pi * drift * (TIMES - 64) ** 2)
    blocks = TRACKER.measure(*pilots_through(truth, 0.2))
    assert likeliest_drift(TRACKER, blocks, 64, 1e-6) == pytest.approx(drift, abs=0.1 * abs(drift))


def test_tones_are_cancelled_and_a_row_without_one_is_left_alone():
    signal = noise(6000, 1).reshape(2, -1).astype(np.complex64)
    rows = signal.copy()
    for frequency, amplitude in (0.12345, 100), (-0.4001, 1), (0.0002, 0.3):
        rows[1] += amplitude * np.exp(2j * np.pi * frequency * np.arange(3000))
    cancel_tones(rows, bandwidth=1, threshold=30)
    assert np.array_equal(rows[0], signal[0])
    assert power(rows[1] - signal[1]) < 0.005


@pytest.mark.parametrize("frequencies", [[], [0.3011], [-0.07, 0.42]])
def test_tones_below_the_noise_show_in_the_errors_of_known_symbols(frequencies):
    known = np.union1d(np.arange(300), PILOTS)
    errors = noise(len(known), 1) + sum(0.4 * np.exp(2j * np.pi * f * known) for f in frequencies)
    assert sorted(tones_in_errors(known, errors)) == pytest.approx(frequencies, abs=5e-5)


def test_impulses_are_blanked_but_not_the_start_of_a_burst():
    signal = noise(5000, 1).astype(np.complex64)
    signal[:700] *= 1e-3
    samples = signal.copy()
    hits = [100, 703, 2000, 2001, 2002, 4000]
    samples[hits] += [1, 30, -6, 30j, -6, 1e6]
    blank_impulses(samples, block_length=64)
    assert np.flatnonzero(samples != signal).tolist() == hits
    assert abs(samples[hits]).max() < 3


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_fewest_pilots_still_give_a_gain(count):
    positions, sent = PILOTS[:count] + 5, np.ones(count, np.complex64)
    assert TRACKER.track(positions, 2j * sent, sent).values == pytest.approx(2j, abs=1e-3)
