"""The stream blocks can whiten their payload, and estimate the gain and the noise."""

import numpy as np
import pytest

import gr_pcm
from flowgraphs import receiver, run_chain, source_of
from gr_pcm import blocks as pcm
from references import transmit

SHAPED = gr_pcm.preset("k512-n512")


def wrong_frames(sink, bits):
    return (np.reshape(sink.data(), bits.shape) != bits).any(axis=1)


def test_whitening_saves_a_payload_of_zeros():
    code = gr_pcm.preset("k7168-n2048")
    zeros, noise_var = np.zeros((40, code.k), np.uint8), code.noise_var(13.6)
    lost = []
    for whiten in False, True:
        chain = pcm.encoder(code, whiten=whiten), pcm.mapper(code), pcm.awgn_channel(noise_var)
        decoder = pcm.demapper_decoder(code, noise_var, whiten=whiten)
        lost.append(wrong_frames(run_chain(source_of(zeros), *chain, decoder), zeros).sum())
    assert lost[0] > 6
    assert lost[1] <= 1


@pytest.mark.parametrize(("fused", "gain"), [(True, 0.01), (False, 100)])
def test_the_estimates_are_right_where_decisions_are_useless(fused, gain):
    bits, received, noise_var = transmit(SHAPED, 3.75, 80)
    chain = receiver(SHAPED, None, fused)
    assert not wrong_frames(run_chain(source_of(gain * received), *chain), bits).any()
    assert chain[0].gain() == pytest.approx(gain, rel=0.02)
    assert chain[0].esn0_db() == pytest.approx(-10 * np.log10(noise_var), abs=0.25)


def test_a_step_in_the_gain_or_a_silence_costs_no_later_frame():
    bits, received, _ = transmit(SHAPED, 4.5, 40)
    received[10:12] = 0
    received[12] = np.nan
    received[20:] *= 10
    sink = run_chain(source_of(received), pcm.demapper_decoder(SHAPED, None))
    assert wrong_frames(sink, bits).nonzero()[0].tolist() == [10, 11, 12]


def test_the_estimates_do_not_depend_on_the_batches():
    code = gr_pcm.preset("k128-n128")
    source = 3 * transmit(code, 3.5, 90)[1]
    whole, pieces = (
        run_chain(source_of(source), pcm.demapper(code, None), max_items=max_items).data()
        for max_items in (10_000_000, 300)
    )
    assert whole == pieces


def test_there_is_no_estimate_while_no_frame_decodes():
    decoder = pcm.demapper_decoder(SHAPED, None)
    run_chain(source_of(transmit(SHAPED, -5, 9)[1]), decoder)
    assert (decoder.failed_frames, np.isnan(decoder.esn0_db())) == (9, True)
