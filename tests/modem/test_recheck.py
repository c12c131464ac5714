"""A codeword that an early stage of the decoder passes wrongly does not cost its packet."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from gr_pcm.waveforms.single_carrier.demodulator import SingleCarrierDemodulator

DATA = np.random.default_rng(0).bytes(200)  # Four codewords.


@pytest.fixture
def full_list_frames(monkeypatch):
    """Makes adaptive decoders pass their first codeword wrongly, and counts the others' frames."""
    decode, frames = gr_pcm.Decoder.decode, []

    def faulty_decode(self, received, noise_var):
        result = decode(self, received, noise_var)
        if not self.adaptive:
            frames.append(len(received))
        elif self.code.k == 512 and len(received) == 4:
            result.bits[0, 100] ^= 1
        return result

    monkeypatch.setattr(gr_pcm.Decoder, "decode", faulty_decode)
    return frames


def test_the_full_list_corrects_it(full_list_frames):
    (burst,) = Receiver().feed(Transmitter().burst(DATA))
    assert (burst.ok, burst.data, full_list_frames) == (True, DATA, [4])


def test_a_good_packet_needs_no_full_list(full_list_frames):
    (burst,) = Receiver().feed(Transmitter().burst(DATA * 2))
    assert (burst.ok, full_list_frames) == (True, [])


def test_the_other_codewords_get_a_pass_without_the_wrong_pilots(full_list_frames, monkeypatch):
    estimate, true_symbols = SingleCarrierDemodulator.payload_estimates, []

    def needy_estimate(self, header, symbol_count, known_payload):
        """The last codeword can be recovered only with the help of the true first one."""
        estimates = estimate(self, header, symbol_count, known_payload)
        if known_payload is None:
            true_symbols[:] = estimates.symbols[::4]
        if known_payload is None or not np.allclose(known_payload[::4], true_symbols, atol=0.1):
            estimates.symbols[3::4] = 0
        return estimates

    monkeypatch.setattr(SingleCarrierDemodulator, "payload_estimates", needy_estimate)
    (burst,) = Receiver().feed(Transmitter().burst(DATA))
    assert (burst.ok, burst.data, full_list_frames) == (True, DATA, [3, 1])
