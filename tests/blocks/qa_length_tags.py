"""The stream blocks in a chain of stock tagged-stream blocks."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu

import gr_pcm
from flowgraphs import receiver, run_chain, sink_for, source_of, tag, tags_of
from gr_pcm import blocks as pcm
from references import transmit

CODE = gr_pcm.design(45, 64, "8pam", "set-partition")
TAGGED = {"length_tag": "packet_len"}
BITS, RECEIVED, NOISE_VAR = transmit(CODE, 16, 12)


def length_tags(lengths, key="packet_len"):
    offsets = np.cumsum([0, *lengths]).tolist()
    return [tag(offset, key, length) for offset, length in zip(offsets, lengths)]


def pdus_from(source, *chain, max_items=10_000_000):
    """The metadata and bits of what the stock Tagged Stream to PDU makes of a chain's output."""
    to_pdus, store = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len"), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.connect(source, *chain, to_pdus)
    flowgraph.msg_connect(to_pdus, "pdus", store, "store")
    for block in chain:
        block.set_max_noutput_items(max_items)
    flowgraph.run()
    messages = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
    return [(metadata, bits.tolist()) for metadata, bits in messages]


def spoilt(*frames):
    received = RECEIVED.copy()
    received[list(frames)] *= -0.3
    return received


@pytest.mark.parametrize(("fused", "iq", "max_items"), [(True, True, 10**7), (False, False, 33)])
def test_packets_of_any_length_cross_stock_tagged_stream_blocks(fused, iq, max_items):
    lengths = [1, 44, 45, 46, 180, 20_000, 7]
    bits = np.random.default_rng(0).integers(0, 2, sum(lengths), np.uint8)
    # It stalls or throws unless each length is right, and a packet fits in its buffer.
    stock = blocks.tagged_stream_mux(8 if iq else 4, "packet_len")
    stock.set_min_output_buffer(1 << 16)
    transmitter = pcm.encoder(CODE, whiten=True, **TAGGED), pcm.mapper(CODE, iq, **TAGGED)
    chain = receiver(CODE, 0.01, fused, iq, whiten=True, **TAGGED)
    for block in *transmitter, *chain:
        block.set_max_noutput_items(max_items)
    pdus = pdus_from(source_of(bits, length_tags(lengths)), *transmitter, stock, *chain)
    packets = np.split(bits, np.cumsum(lengths)[:-1])
    assert pdus == [({"crc_ok": True}, packet.tolist()) for packet in packets]


def test_an_encoder_rescales_a_length_only_if_it_is_given_the_key():
    for options, expected in ({}, [(0, 50), (71, 40)]), (TAGGED, [(0, 128), (128, 64)]):
        sink = run_chain(source_of(BITS[:2], length_tags([50, 40])), pcm.encoder(CODE, **options))
        assert tags_of(sink, "packet_len") == expected
    assert tags_of(sink, "payload_bits") == [(0, 50), (128, 40)]


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("surplus", [-1, 0, 31])
def test_a_received_packet_is_taken_as_the_nearest_number_of_frames(surplus, fused):
    packet = np.resize(RECEIVED[:3], 3 * CODE.n + surplus)
    source = source_of(np.tile(packet, 2), length_tags([len(packet)] * 2))
    pdus = pdus_from(source, *receiver(CODE, NOISE_VAR, fused, **TAGGED))
    assert pdus == [({"crc_ok": True}, BITS[:3].ravel().tolist())] * 2


def test_a_packet_cut_short_fails_at_a_receiver_and_is_dropped_at_a_transmitter():
    tags = [tag(0, "packet_len", 4 * CODE.n), tag(2 * CODE.n, "packet_len", CODE.n)]
    pdus = pdus_from(source_of(RECEIVED[:3], tags), *receiver(CODE, NOISE_VAR, True, **TAGGED))
    assert [(metadata["crc_ok"], len(bits)) for metadata, bits in pdus] == [
        (False, 180),
        (True, 45),
    ]

    tags = [tag(0, "packet_len", 4 * CODE.k), tag(2 * CODE.k, "packet_len", CODE.k)]
    encoder = pcm.encoder(CODE, **TAGGED)
    assert run_chain(source_of(BITS[:3], tags), encoder).data() == CODE.encode(BITS[2]).tolist()
    assert encoder.skipped_items == 2 * CODE.k


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("bad_frame", [4, 5, 7])
@pytest.mark.parametrize("has_key", [False, True])
def test_a_packet_with_a_bad_codeword_is_never_ok(has_key, bad_frame, fused):
    # Without the key, a length passes through as it is, and so has to count bits already.
    length = 4 * (CODE.n if has_key else CODE.k)
    tags = [tag(frame * CODE.n, "packet_len", length) for frame in (0, 4, 8)]
    chain = receiver(CODE, NOISE_VAR, fused, **(TAGGED if has_key else {}))
    pdus = pdus_from(source_of(spoilt(bad_frame), tags), *chain, max_items=100)
    assert [metadata["crc_ok"] for metadata, _ in pdus] == [True, False, True]
    assert chain[-1].failed_frames == 1


def test_with_the_key_every_frame_of_a_bad_packet_says_so():
    source = source_of(spoilt(7), length_tags([4 * CODE.n] * 3, "size"))
    sink = run_chain(source, *receiver(CODE, NOISE_VAR, True, length_tag="size"))
    assert [ok for _, ok in tags_of(sink, "crc_ok")] == [True] * 4 + [False] * 4 + [True] * 4


def test_a_bad_codeword_that_two_packets_share_spoils_both():
    tags = [tag(offset, "packet_len", bits) for offset, bits in [(0, 112), (160, 158), (384, 270)]]
    pdus = pdus_from(source_of(spoilt(2), tags), *receiver(CODE, NOISE_VAR, True))
    assert [metadata["crc_ok"] for metadata, _ in pdus] == [False, False, True]


def test_an_earlier_links_verdict_neither_hides_a_failure_nor_is_lost():
    tags = [tag(frame * CODE.n, "crc_ok", frame != 1) for frame in range(3)]
    sink = run_chain(source_of(spoilt(0)[:3], tags), *receiver(CODE, NOISE_VAR, True))
    assert tags_of(sink, "crc_ok") == [(0, False), (45, False), (90, True)]


def test_an_error_counter_pads_packets_as_the_encoder_does():
    sent = BITS.ravel()[:150]
    decoded = sent ^ (np.arange(150) == 49)
    errors, flowgraph = pcm.error_rate(CODE, **TAGGED), gr.top_block()
    sinks = sink_for(errors), sink_for(errors)
    for port, bits in enumerate([sent, decoded]):
        flowgraph.connect(source_of(bits, length_tags([50, 100])), (errors, port), sinks[port])
    flowgraph.run()
    assert sinks[1].data() == pytest.approx([0, 1 / 2, 1 / 3, 1 / 4, 1 / 5])
    assert tags_of(sinks[1], "packet_len") == [(0, 2), (2, 3)]


@pytest.mark.parametrize("length", [0, -5, 2**21, 1.5, "long"])
def test_an_impossible_length_ends_the_stream_and_says_why(length):
    encoder = pcm.encoder(CODE, **TAGGED)
    source = source_of(BITS, [tag(0, "packet_len", length)], repeat=True)
    assert run_chain(source, encoder).data() == []
    assert "the value of a packet_len tag must be an integer from 1 to" in str(encoder.error)
