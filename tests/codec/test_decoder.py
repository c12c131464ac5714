import numpy as np
import pytest

import gr_pcm
from references import is_plausible, transmit, wrong_frames

PAPER = gr_pcm.preset("paper")


def assert_same(result, other):
    assert np.array_equal(result.bits, other.bits)
    assert np.array_equal(result.ok, other.ok)


@pytest.mark.parametrize(
    ("ebn0_db", "frames", "adaptive", "highest"),
    [(3.5, 20_000, False, 4.5e-2), (3.5, 20_000, True, 4.5e-2), (4.0, 100_000, True, 2.3e-3)],
)
def test_the_papers_code_reaches_its_error_rate(ebn0_db, frames, adaptive, highest):
    bits, received, noise_var = transmit(PAPER, ebn0_db, frames)
    result = gr_pcm.Decoder(PAPER, 32, adaptive).decode(received, noise_var)
    wrong = wrong_frames(result, bits)
    assert is_plausible(wrong.sum(), frames, highest / 2, highest)
    assert (wrong & result.ok).sum() < 0.05 * wrong.sum()


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("list_size", [1, 2, 3, 8, 16, 32, 70])
def test_a_frame_does_not_depend_on_its_batch_or_on_threads(list_size, adaptive):
    _, received, noise_var = transmit(PAPER, 2.5, 70)
    received[5], received[9, :300] = np.nan, 0
    decoder = gr_pcm.Decoder(PAPER, list_size, adaptive)
    together = decoder.decode(received, noise_var)
    alone = zip(*(decoder.decode(frame, noise_var) for frame in received))
    assert_same(together, gr_pcm.DecodeResult(*map(np.array, alone)))
    threaded = gr_pcm.Decoder(PAPER, list_size, adaptive, threads=3)
    assert_same(together, threaded.decode(received, noise_var))


@pytest.mark.parametrize("constellation", ["2pam", [1, -1], [0, 1], "16pam"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_decode_is_demap_and_then_decode_soft(constellation, dtype):
    code = gr_pcm.design(100, 256, constellation, "set-partition")
    _, received, noise_var = transmit(code, 0, 100)
    received[0], received[1, :9] = 0, np.inf
    decoder = gr_pcm.Decoder(code)
    result = decoder.decode(received.astype(dtype), noise_var)
    assert_same(result, decoder.decode_soft(gr_pcm.demap(code, received, noise_var)))


def test_decode_weighs_a_shaped_codes_points_as_demap_does():
    code = gr_pcm.preset("k256-n128")
    _, received, noise_var = transmit(code, 5, 100)
    decoder = gr_pcm.Decoder(code)
    soft = gr_pcm.demap(code, received, noise_var)
    assert_same(decoder.decode(received, noise_var), decoder.decode_soft(soft))


@pytest.mark.parametrize("method", ["vector", "plain"])
@pytest.mark.parametrize("crc", [None, "crc6", "crc16"])
@pytest.mark.parametrize("constellation", ["2pam", "8pam"])
def test_erased_and_silent_frames_are_never_ok_and_spoil_no_other(constellation, crc, method):
    code = gr_pcm.design(24, 64, constellation, "gray", crc)
    bits, received, noise_var = transmit(code, 15, 7)
    received[0], received[2], received[3], received[4] = np.nan, np.inf, 0, [0, np.nan] * 32
    received[5, ::20] = np.nan
    decoder = gr_pcm.Decoder(code, method=method)
    result = decoder.decode(received, noise_var)
    assert result.ok.tolist() == [False, True, False, False, False, True, True]
    assert np.array_equal(result.bits[result.ok], bits[result.ok])
    assert not decoder.decode_soft(np.full((64, len(code.points) - 1), np.nan)).ok


@pytest.mark.parametrize(("crc", "adapts"), [(None, False), ("crc12", False), ("crc16", True)])
def test_only_a_long_crc_lets_the_list_adapt(crc, adapts):
    assert gr_pcm.Decoder(gr_pcm.design(32, 64, "2pam", crc=crc)).adaptive is adapts


def test_asking_to_adapt_with_a_short_crc_costs_no_frames():
    code = gr_pcm.design(64, 128, "2pam", crc="crc6")
    _, received, noise_var = transmit(code, 1, 2000)
    assert_same(*(gr_pcm.Decoder(code, 32, a).decode(received, noise_var) for a in (True, False)))


@pytest.mark.parametrize("batch", [(), (0,), (1,), (2, 3)])
def test_leading_axes_are_kept(batch):
    bits = np.ones((*batch, PAPER.k), bool)
    result = gr_pcm.Decoder(PAPER).decode(PAPER.modulate(bits), 0.1)
    assert (result.bits.dtype, result.ok.dtype, result.ok.shape) == (np.uint8, bool, batch)
    assert np.array_equal(result.bits, bits)


@pytest.mark.parametrize("constellation", ["2pam", "4pam"])
def test_arrays_of_any_layout_are_read_and_left_alone(constellation):
    code = gr_pcm.design(32, 64, constellation)
    bits, received, noise_var = transmit(code, 12, 4)
    before = received.copy()
    read_only = np.frombuffer(received.tobytes(), np.float32).reshape(received.shape)
    strided = received.repeat(2, axis=1)[:, ::2]
    forms = np.asfortranarray(received), received.astype(">f4"), received.astype(np.float16)
    for form in (received, read_only, strided, received.tolist(), *forms):
        assert np.array_equal(gr_pcm.Decoder(code).decode(form, noise_var).bits, bits)
    assert np.array_equal(received, before)


@pytest.mark.parametrize("name", ["paper", "k64-n128", "k512-n512", "k384-n128"])
def test_the_decoded_symbols_are_those_that_were_sent(name):
    code = gr_pcm.preset(name)
    bits, received, noise_var = transmit(code, 16, 6)
    decoder = gr_pcm.Decoder(code)
    result, symbols = decoder.decode_with_symbols(received.reshape(2, 3, -1), noise_var)
    assert np.array_equal(result.bits.reshape(6, -1), bits)
    assert np.array_equal(symbols.reshape(6, -1), code.modulate(bits))
    assert decoder.decode_with_symbols(received[:0], noise_var)[1].shape == (0, code.n)
    assert decoder.decode_with_symbols(received[0], noise_var)[1].shape == (code.n,)
