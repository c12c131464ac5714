import hashlib

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import logsumexp

import gr_pcm
from gr_pcm.baselines.rate_matching import sent_positions
from gr_pcm.baselines.trellis import bcjr
from gr_pcm.baselines.turbo import TurboCode
from gr_pcm.baselines.turbo_interleaver import turbo_interleaver
from references import is_plausible

# Digests of what IT++ 4.3.1 gives, on either side of each change of the standard's rules.
IT_PLUS_PLUS = {
    40: "85ab5a22",
    159: "4af274fa",
    160: "af1170df",
    200: "806da9c9",
    201: "419eb602",
    480: "a75bb058",
    481: "21a78f8b",
    512: "7be56db3",
    530: "6946ceef",
    531: "8d3352a7",
    2281: "e45ba1e6",
    2480: "8dac2538",
    3161: "d1b76bd8",
    3210: "949f3a1c",
    5114: "3dc8c718",
}


@pytest.mark.parametrize(("k", "digest"), IT_PLUS_PLUS.items())
def test_the_interleaver_is_that_of_it_plus_plus(k, digest):
    listed = " ".join(map(str, turbo_interleaver(k)))
    assert hashlib.sha256(listed.encode()).hexdigest()[:8] == digest


def test_every_length_gives_a_permutation():
    for k in [*range(40, 560), *range(560, 5115, 23), 2280, 2281, 2480, 3160, 3210, 5114]:
        assert np.array_equal(np.sort(turbo_interleaver(k)), np.arange(k))


def test_the_shortest_interleaver_follows_the_standards_steps():
    # 5 rows of 8, with p = 7 and v = 3. Row 4 comes first, with a step of 1; it is the last row
    # of a full matrix, so its first and last entries are exchanged. Row 3 has a step of 7.
    rows = turbo_interleaver(40).reshape(8, 5).T
    assert (rows // 8).T.tolist() == [[4, 3, 2, 1, 0]] * 8
    assert (rows[:3] % 8).tolist() == [
        [7, 3, 2, 6, 4, 5, 0, 1],
        [1, 3, 2, 6, 4, 5, 0, 7],
        [1, 5, 4, 6, 2, 3, 0, 7],
    ]


def product(bits, polynomial):
    return lfilter(polynomial, 1.0, bits.astype(float)).round() % 2


@pytest.mark.parametrize("k", [40, 512])
def test_each_encoder_is_the_standards_and_ends_in_state_zero(k):
    bits = np.random.default_rng(0).integers(0, 2, (1, k), np.uint8)
    word = TurboCode(k).encode(bits)[0]
    assert np.array_equal(word[: 3 * k : 3], bits[0])
    for encoder, order in enumerate([np.arange(k), turbo_interleaver(k)]):
        tail = word[3 * k :].reshape(2, 3, 2)[encoder]
        x = np.r_[bits[0, order], tail[:, 0], 0, 0, 0]
        z = np.r_[word[1 + encoder : 3 * k : 3], tail[:, 1], 0, 0, 0]
        assert np.array_equal(product(z, [1, 0, 1, 1]), product(x, [1, 1, 0, 1]))


@pytest.mark.parametrize(("is_exact", "merged"), [(True, logsumexp), (False, np.max)])
def test_bcjr_gives_what_summing_over_every_word_does(is_exact, merged):
    entering = np.pad(np.arange(64)[:, None] >> np.arange(6) & 1, ((0, 0), (0, 3)))
    words = np.hstack([product(entering, [1, 0, 1, 1]), product(entering, [1, 1, 0, 1])])
    beliefs = np.random.default_rng(0).normal(0, 2, (18, 32)).astype(np.float32)
    likelihood = words @ beliefs
    expected = [merged(likelihood[x == 1], 0) - merged(likelihood[x == 0], 0) for x in words.T[:9]]
    scratch = np.zeros((9, 32), np.float32), np.empty((11, 8, 32), np.float32)
    bcjr(np.arange(18).reshape(2, 9).T.copy(), beliefs, *scratch, is_exact)
    np.testing.assert_allclose(beliefs[:9], expected, atol=3e-3)


def test_the_papers_rate_matching_drops_six_of_each_parity():
    dropped = np.setdiff1d(np.arange(1548), sent_positions(1548, 1536))
    assert (dropped[dropped % 3 == 1] // 3 + 1).tolist() == list(range(43, 474, 86))
    assert (dropped[dropped % 3 == 2] // 3 + 1).tolist() == list(range(86, 517, 86))


def test_rate_matching_sends_any_number_and_every_systematic_bit():
    for sent in range(44, 500):
        copies = np.bincount(sent_positions(132, sent), minlength=132)
        assert (copies.sum(), copies[::3].min() > 0, np.ptp(copies) <= 1) == (sent, True, True)


def test_the_error_rate_is_that_of_it_plus_plus():
    exact, approximate = (
        gr_pcm.simulate(gr_pcm.Bitcm(algorithm=name), 4.5).points[0]
        for name in ("log-map", "max-log-map")
    )
    assert is_plausible(exact.frame_errors, exact.frames, 3.5e-2, 4.7e-2)
    assert approximate.interval[0] > exact.interval[1]


def test_repeating_every_bit_twice_gains_what_twice_the_energy_does():
    """Eb/N0 is the same, so the error rate must be. Ignoring one copy would lose 3 dB."""
    once, twice = (
        gr_pcm.simulate(gr_pcm.Bitcm(40, n, "2pam", iterations=2), 1.5).points[0]
        for n in (132, 264)
    )
    assert is_plausible(twice.frame_errors, twice.frames, *once.interval)
