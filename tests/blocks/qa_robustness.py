"""Nothing hangs or crashes, and settings change while the flowgraph runs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu

import gr_pcm
from flowgraphs import run_chain, sink_for, source_of
from gr_pcm import blocks as pcm
from references import transmit, wait_until

CODE = gr_pcm.design(45, 64, "8pam", "set-partition")
BITS, RECEIVED, NOISE_VAR = transmit(CODE, 12, 10)
NOISY_BLOCKS = [
    lambda: pcm.awgn_channel(1.0, code=CODE),
    lambda: pcm.demapper(CODE, 1.0),
    lambda: pcm.demapper_decoder(CODE, 1.0),
]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pcm.encoder("code"), "code must be"),
        (lambda: pcm.mapper(CODE, "yes"), "iq"),
        (lambda: pcm.awgn_channel(-1), "noise_var"),
        (lambda: pcm.awgn_channel(1, -1), "seed"),
        (lambda: pcm.awgn_channel(1, dtype="byte"), "dtype"),
        (lambda: pcm.awgn_channel(1).set_noise_var(np.nan), "noise_var"),
        (lambda: pcm.demapper(CODE, -1), "noise_var"),
        (lambda: pcm.decoder(CODE, 0), "list_size"),
        (lambda: pcm.demapper_decoder(None, 1), "code must be"),
        (lambda: pcm.error_rate(CODE, window=-1), "window"),
    ],
)
def test_bad_arguments_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize(("make", "cause"), [(pcm.encoder, "Unpack"), (pcm.mapper, "label")])
def test_bad_items_end_even_an_endless_stream_and_say_why(make, cause, caplog):
    block = make(CODE)
    sink = run_chain(source_of(np.arange(200, dtype=np.uint8), repeat=True), block)
    assert sink.data() == []
    assert isinstance(block.error, ValueError)
    assert cause in caplog.text


def test_a_failure_to_start_ends_the_stream(monkeypatch):
    monkeypatch.setattr(pcm.encoder, "_warm_up", lambda _: 1 / 0)
    block = pcm.encoder(CODE)
    assert run_chain(source_of(BITS, repeat=True), block).data() == []
    assert isinstance(block.error, ZeroDivisionError)


def test_an_incomplete_last_frame_is_reported(caplog):
    block = pcm.encoder(CODE)
    sink = run_chain(source_of(BITS.ravel()[:100]), block)
    assert (len(sink.data()), block.leftover) == (2 * CODE.n, 10)
    assert "incomplete frame" in caplog.text


def test_a_second_run_starts_at_a_frames_beginning():
    source, block, flowgraph = source_of(BITS.ravel()[:100]), pcm.encoder(CODE), gr.top_block()
    sink = sink_for(block)
    flowgraph.connect(source, block, sink)
    for _ in range(2):
        source.rewind()
        flowgraph.run()
    assert sink.data() == CODE.encode(BITS[:2]).ravel().tolist() * 2


def test_each_frame_comes_out_at_once_and_unlocking_loses_no_held_part():
    source, block = pdu.pdu_to_tagged_stream(gr.types.float_t), pcm.demapper_decoder(CODE, 0.1)
    flowgraph, sink = gr.top_block(), sink_for(block)
    flowgraph.connect(source, block, sink)

    def send(samples):
        vector = pmt.init_f32vector(len(samples), samples.tolist())
        source.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, vector))

    flowgraph.start()
    try:
        for frame in range(3):
            send(RECEIVED[frame, :10])
            wait_until(lambda: block.leftover == 10)
            flowgraph.lock()
            flowgraph.unlock()
            send(RECEIVED[frame, 10:])
            wait_until(lambda frames=frame + 1: len(sink.data()) == frames * CODE.k)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert sink.data() == BITS[:3].ravel().tolist()


@pytest.mark.parametrize("make", NOISY_BLOCKS)
def test_messages_set_the_noise_and_bad_ones_are_survived(make, caplog):
    block, flowgraph = make(), gr.top_block()
    flowgraph.connect(source_of(RECEIVED, repeat=True), blocks.throttle(4, 1e5), block)
    flowgraph.connect(block, sink_for(block))
    bad = [pmt.intern("loud"), pmt.from_double(-1), pmt.from_complex(1j), pmt.PMT_NIL]
    flowgraph.start()
    try:
        for message, expected in [
            (pmt.from_double(0.25), 0.25),
            (pmt.from_long(2), 2),
            (pmt.cons(pmt.intern("noise_var"), pmt.from_double(0.5)), 0.5),
            (pmt.cons(pmt.intern("ebn0_db"), pmt.from_double(7)), CODE.noise_var(7)),
        ]:
            for each in (bad.pop(), message):
                block.to_basic_block()._post(pmt.intern("noise_var"), each)
            wait_until(lambda expected=expected: block.noise_var() == expected)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert caplog.text.count("ignored a noise_var message") == 4
    assert block.error is None


@pytest.mark.parametrize("make", NOISY_BLOCKS[:2])
def test_a_new_noise_setting_reaches_the_output(make):
    block, flowgraph = make(), gr.top_block()
    sink = sink_for(block)
    flowgraph.connect(source_of(RECEIVED[0], repeat=True), blocks.throttle(4, 2e4), block, sink)
    is_channel = isinstance(block, pcm.awgn_channel)
    expected = (RECEIVED[0] if is_channel else gr_pcm.demap(CODE, RECEIVED[0], 0)).ravel().tolist()
    flowgraph.start(CODE.n)
    try:
        wait_until(lambda: len(sink.data()) > len(expected))
        block.set_noise_var(0)
        wait_until(lambda: set(sink.data()[-len(expected) :]) == set(expected))
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert sink.data()[: len(expected)] != expected
