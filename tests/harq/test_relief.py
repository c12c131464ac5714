"""The parts below the station: the order of freezing, its prediction, relief and streams."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gr_pcm
from gr_pcm.harq.calibration import Calibration
from gr_pcm.harq.codewords import Codewords, Coding
from gr_pcm.harq.prediction import depth_predictor
from gr_pcm.harq.quality import SnrDistribution
from gr_pcm.harq.received_frame import ReceivedFrame
from gr_pcm.harq.streams import WINDOW_BYTES, IncomingStream, OutgoingStream
from gr_pcm.packet.freezing import freezing_order


@pytest.mark.parametrize("is_fading", [False, True])
@pytest.mark.parametrize("esn0_db", [3, 14])
def test_the_prediction_lies_just_above_the_threshold(esn0_db, is_fading):
    random = np.random.default_rng(0)
    code = gr_pcm.preset("k6144-n2048")
    bits = random.integers(0, 2, (40, code.k))
    gains = random.exponential(size=(40, code.n)) if is_fading else 1.0
    noise_var = 10 ** (-esn0_db / 10) / gains
    received = code.modulate(bits) + random.normal(size=(40, code.n)) * noise_var**0.5

    def decoded(backoff_db):
        depths = depth_predictor(code).depths(
            SnrDistribution.of_noise(noise_var).lowered(backoff_db)
        )
        mask = freezing_order(code).mask(depths)
        result = gr_pcm.Decoder(code).decode(received, noise_var, known_mask=mask, known_bits=bits)
        return (result.bits == bits).all(axis=1).sum()

    assert decoded(0.3) >= 38
    assert decoded(-1.3 if is_fading else -0.8) <= 10


def test_a_report_of_rayleigh_fading_predicts_what_the_whole_distribution_does():
    exact = SnrDistribution.of_noise(0.03 / np.random.default_rng(0).exponential(size=100_000))
    assert exact.quality() == pytest.approx((15.23, 10 * np.euler_gamma / np.log(10)), abs=0.05)
    predictor = depth_predictor(gr_pcm.preset("k6144-n2048"))
    modelled = SnrDistribution.of_quality(exact.quality())
    assert predictor.depths(modelled) == pytest.approx(predictor.depths(exact), abs=1)


def test_relief_ends_in_the_right_frame_whatever_the_symbols_and_the_crc_say():
    random = np.random.default_rng(0)
    code = gr_pcm.preset("k1024-n512")
    coding = Coding(code, (10, 3, 0), codewords=8)
    content = random.bytes(coding.frame_bytes)
    sent = Codewords(coding)
    sent.write_frame(content)
    # One codeword is lost, and another is that of another frame, which passes its CRC.
    symbols = sent.symbols()
    symbols[0::8] = random.normal(size=len(symbols) // 8)
    symbols[1::8] = Codewords(coding).symbols()[1::8]

    frame = ReceivedFrame(coding, gr_pcm.Decoder(code), Calibration())
    frame.hear(symbols, 0.02)
    assert frame.decode() == 7
    distrusted = 0
    while not frame.is_decoded.all() or frame.codewords.read_frame() != content:
        if frame.is_decoded.all():
            frame.distrust()
            distrusted += 1
        frame.ask_for_relief()
        assert frame.request.number <= 9
        frame.codewords.take_relief(frame.request, sent.give_relief(frame.request))
        frame.decode()
    assert distrusted == 1


@given(st.lists(st.binary(min_size=1, max_size=40), max_size=10), st.randoms())
def test_messages_survive_pieces_that_are_lost_or_late(messages, random):
    outgoing, incoming = OutgoingStream(), IncomingStream()
    for message in messages:
        outgoing.write(message)
    on_the_way, received = [], []
    losses = 0
    while outgoing.acknowledged < outgoing.written:
        if outgoing.backlog and (not on_the_way or random.random() < 0.6):
            on_the_way.append(outgoing.take(random.randint(1, 30)))
            continue
        offset, piece = on_the_way.pop(random.randrange(len(on_the_way)))
        if losses < 20 and random.random() < 0.3:
            losses += 1
            outgoing.resend(offset, offset + len(piece))
        else:
            received += incoming.add(offset, piece)
            outgoing.acknowledge(offset, offset + len(piece))
    assert received == messages
    assert incoming.is_empty


def test_a_piece_beyond_the_window_is_not_kept():
    incoming = IncomingStream()
    assert incoming.add(WINDOW_BYTES, b"x") == []
    assert incoming.is_empty
