"""Packets to symbols and back, with no waveform between."""

import numpy as np
import pytest

import gr_pcm
from gr_pcm.packet.header import STANDARD_HEADER, Header, fingerprint
from gr_pcm.packet.payload import PayloadDecoder, encode_payload, payload_symbols

DATA = np.random.default_rng(0).bytes(20)


@pytest.fixture(params=["4pam", "8psk"])
def code(request):
    return gr_pcm.design(40, 65, request.param)


def header_for(code, sequence=0):
    return Header(1, 0, len(DATA), sequence, fingerprint(code))


def with_impulses(symbols):
    """Every seventh symbol is hit, and only its variance makes that harmless."""
    is_hit = np.arange(len(symbols)) % 7 == 0
    return np.where(is_hit, -20 * symbols, symbols), np.where(is_hit, 1e4, 0.01).astype(np.float32)


def test_each_symbol_may_have_its_own_variance(code):
    header = header_for(code)
    received, variances = with_impulses(encode_payload(code, header, DATA))
    assert len(received) == payload_symbols(code, len(DATA))
    payload = PayloadDecoder(gr_pcm.Decoder(code), header)
    assert payload.decode(received, 0.01) < 5
    payload.decode(received, variances)
    assert payload.packet() == (DATA, True)
    assert STANDARD_HEADER.decode(*with_impulses(header.symbols())) == header


def test_decoded_codewords_are_kept_and_become_known_symbols(code):
    sent = encode_payload(code, header_for(code), DATA)
    payload = PayloadDecoder(gr_pcm.Decoder(code), header_for(code))
    assert payload.known_symbols() is None

    is_early = np.arange(len(sent)) % 5 < 2  # The first two of the five codewords.
    assert payload.decode(sent * is_early, 0.01) == 2
    assert np.array_equal(payload.known_symbols(), sent * is_early)
    assert not payload.packet()[1]

    assert payload.decode(sent * ~is_early, np.full(len(sent), 0.01, np.float32)) == 3
    assert payload.packet() == (DATA, True)


def test_the_crc_ties_a_payload_to_its_header(code):
    payload = PayloadDecoder(gr_pcm.Decoder(code), header_for(code, sequence=1))
    payload.decode(encode_payload(code, header_for(code), DATA), 0.01)
    assert payload.packet() == (DATA, False)
