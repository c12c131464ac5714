"""What infinite soft values mean, and which way an array of noise variances is read."""

import warnings

import numpy as np
import pytest

import gr_pcm
from references import transmit, wrong_frames

CODE = gr_pcm.design(40, 32, "4pam", crc="crc8")


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("method", ["vector", "plain", "exact"])
def test_infinite_soft_values_are_certain(method, dtype):
    bits, _, _ = transmit(CODE, 10, 20)
    soft = np.copysign(np.inf, gr_pcm.demap(CODE, CODE.modulate(bits), 0.01)).astype(dtype)
    result = gr_pcm.Decoder(CODE, 4, method=method).decode_soft(soft)
    assert np.array_equal(result.bits, bits)
    assert result.ok.all()
    assert np.isinf(soft).all()


@pytest.mark.parametrize("share", [0.05, 0.5, 0.7])
def test_known_bits_among_noisy_ones_help_as_much_as_in_floating_point(share):
    code = gr_pcm.design(100, 128, "2pam", crc=None)
    bits, received, noise_var = transmit(code, 3 + 10 * np.log10(1 - share), 600)
    soft = gr_pcm.demap(code, received, noise_var)
    is_known = np.random.default_rng(1).random(soft.shape) < share
    signs = code.modulate(bits)[..., None]
    ours = gr_pcm.Decoder(code, 1).decode_soft(np.where(is_known, np.inf * signs, soft))
    ideal = gr_pcm.Decoder(code, 1, method="plain").decode_soft(
        np.where(is_known, 1e6 * signs, soft)
    )
    assert 10 < wrong_frames(ideal, bits).sum() < 500
    assert wrong_frames(ours, bits).sum() <= 1.1 * wrong_frames(ideal, bits).sum()


def test_nan_is_still_an_erasure():
    assert not gr_pcm.Decoder(CODE).decode_soft(np.full((CODE.n, 3), np.nan)).ok


@pytest.mark.parametrize(
    "call",
    [gr_pcm.Decoder(CODE).decode, lambda *given: gr_pcm.demap(CODE, *given)],
    ids=["decode", "demap"],
)
def test_a_variance_that_could_be_for_each_frame_is_for_each_symbol_with_a_warning(call):
    _, received, _ = transmit(CODE, 3, CODE.n)
    variances = np.geomspace(0.01, 1, CODE.n)
    with pytest.warns(UserWarning, match=r"shape \(32, 1\), and the shape \(1, 32\)") as caught:
        ambiguous = call(received, variances)
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert np.array_equal(ambiguous[0], call(received, variances[None])[0])
        assert not np.array_equal(ambiguous[0], call(received, variances[:, None])[0])
        call(received[1:], variances)
        call(received[0], variances)


def test_a_variance_for_each_of_fewer_frames_is_refused_with_the_shape_to_use():
    with pytest.raises(ValueError, match=r"One for each frame has the shape \(5, 1\)"):
        gr_pcm.demap(CODE, np.ones((5, CODE.n)), np.ones(5))
