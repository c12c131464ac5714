"""The burst pair's stream input and output."""

import gc
import time
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu

import gr_pcm
from burst_flowgraphs import Valve, running, stored, stores
from flowgraphs import source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.modem import Receiver, Transmitter
from references import wait_until

DATA = np.random.default_rng(0).integers(0, 256, 200_077, np.uint8)


def link(source, sender, *channel):
    flowgraph, receiver, sink = gr.top_block(), pcm.burst_stream_rx(), blocks.vector_sink_b()
    flowgraph.connect(source, sender, *channel, receiver, sink)
    return flowgraph, receiver, sink


def lengths(sink):
    return [length for _, length in tags_of(sink, "packet_len")]


@pytest.mark.parametrize(
    ("size", "packet_size"), [(1, 1000), (3000, 1000), (5, 1), (70_001, 65_535)]
)
def test_a_stream_of_any_length_arrives_whole_and_the_flowgraph_ends(size, packet_size):
    sender = pcm.burst_stream_tx(packet_size=packet_size, max_wait_seconds=0.02)
    flowgraph, _, sink = link(source_of(DATA[:size]), sender)
    flowgraph.run()
    assert np.array_equal(sink.data(), DATA[:size])
    assert max(lengths(sink)) <= packet_size


def test_no_packet_is_dropped_or_cut_short_behind_a_throttle():
    sender = pcm.burst_stream_tx(samples_per_symbol=2, packet_size=50, max_wait_seconds=60)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    throttle = blocks.throttle(gr.sizeof_gr_complex, 5e5)
    receiver = pcm.burst_stream_rx(samples_per_symbol=2)
    flowgraph.connect(source_of(DATA[:5000]), sender, throttle, receiver, sink)
    flowgraph.run()
    assert np.array_equal(sink.data(), DATA[:5000])
    assert lengths(sink) == [50] * 100


def test_a_blocked_output_holds_back_an_endless_source():
    source, sender, valve = source_of(DATA, repeat=True), pcm.burst_stream_tx(), Valve(np.uint8)
    flowgraph, receiver, sink = gr.top_block(), pcm.burst_stream_rx(), blocks.vector_sink_b()
    head = blocks.head(gr.sizeof_char, 300_000)
    flowgraph.connect(source, sender, receiver, valve, head, sink)
    with running(flowgraph):
        wait_until(lambda: receiver.reception.packets >= 131 + 64)  # A buffer, and the queue.
        time.sleep(0.2)
        assert sender.packets < 260
        valve.limit = 10**9
        flowgraph.wait()  # The end travels upstream too.
    assert np.array_equal(sink.data(), np.resize(DATA, 300_000))


@pytest.mark.parametrize("fill_gaps", [False, True])
def test_an_idle_stream_holds_no_byte_back(fill_gaps):
    valve, throttle = Valve(np.uint8), blocks.throttle(gr.sizeof_gr_complex, 2e6)
    sender = pcm.burst_stream_tx(max_wait_seconds=0.01, fill_gaps=fill_gaps)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(source_of(DATA[:2000]), valve, sender, throttle, pcm.burst_stream_rx(), sink)
    with running(flowgraph):
        for valve.limit in 3, 1500:
            wait_until(lambda: len(sink.data()) == valve.limit)
        if fill_gaps:
            goal = throttle.nitems_read(0) + 100_000
            wait_until(lambda: throttle.nitems_read(0) > goal)
        valve.limit = 2000
        flowgraph.wait()
    assert np.array_equal(sink.data(), DATA[:2000])


def test_a_tagged_stream_keeps_its_packets_and_their_metadata(caplog):
    tags = [
        *(tag(0, "len", 65_535), tag(65_535, "len", 1)),
        *(tag(65_536, "len", 20), tag(65_536, "tx_preset", "k1536-n512")),
        *(tag(65_556, "len", 9), tag(65_556, "tx_time", 2.5)),
        *(tag(65_565, "len", 9), tag(65_565, "tx_time", "noon")),
        *(tag(65_574, "len", 100), tag(65_580, "len", 70_000), tag(65_590, "len", 10)),
        tag(65_600, "len", 10),
    ]
    sender, air = pcm.burst_stream_tx(packet_tag="len"), blocks.tag_debug(8, "", "tx_time")
    air.set_display(False)
    air.set_save_all(True)
    flowgraph, receiver, sink = link(source_of(DATA[:65_605], tags), sender)
    flowgraph.connect(sender, air)
    cutter = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    flowgraph.connect(receiver, cutter)
    (pdus,) = stores(flowgraph, cutter, "pdus")
    flowgraph.run()
    assert np.array_equal(sink.data(), np.r_[DATA[:65_565], DATA[65_590:65_600]])
    assert [len(data) for _, data in stored(pdus)] == [65_535, 1, 20, 9, 10]
    assert [fields["preset"] for fields, _ in stored(pdus)][1:3] == ["paper", "k1536-n512"]
    assert [pmt.to_python(one.value) for one in air.current_tags()] == [(2, 0.5)]
    assert (sender.packets, sender.dropped) == (5, 4)
    assert "dropped a packet" in caplog.text


def test_losses_are_tagged_and_a_burst_that_the_stream_ends_on_arrives(caplog):
    transmitter = Transmitter()
    bursts = [transmitter.burst(bytes([number]) * 100) for number in range(5)]
    bursts[2][1500:] = 0
    samples = np.concatenate([bursts[0], *bursts[2:]])[:-200]
    source, receiver, sink = source_of(samples), pcm.burst_stream_rx(), blocks.vector_sink_b()
    flowgraph = gr.top_block()
    flowgraph.connect(source, receiver, sink)
    (failed,) = stores(flowgraph, receiver, "failed")
    flowgraph.run()
    assert bytes(sink.data()) == bytes([0] * 100 + [3] * 100 + [4] * 100)
    assert (tags_of(sink, "lost_before"), failed.num_messages()) == ([(100, 2)], 1)
    assert (receiver.reception.lost, receiver.error) == (2, None)
    assert "dropped a packet (2 so far)" in caplog.text
    source.rewind()
    flowgraph.run()
    assert len(sink.data()) == 600


def test_unlock_is_reported_if_it_costs_bytes(caplog):
    source, sender, valve = source_of(DATA), pcm.burst_stream_tx(), Valve(np.complex64)
    flowgraph = gr.top_block()
    flowgraph.connect(source, sender, valve, blocks.null_sink(gr.sizeof_gr_complex))
    with running(flowgraph):
        wait_until(lambda: sender.packets)
        assert not sender.lost_at_unlock
        flowgraph.lock()
        flowgraph.unlock()
        wait_until(lambda: sender.lost_at_unlock)
    assert "unlock()" in caplog.text


def test_the_code_changes_while_the_stream_flows():
    valve, sender = Valve(np.uint8, 10), pcm.burst_stream_tx(packet_size=10, max_wait_seconds=60)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source_of(DATA[:20]), valve, sender, sink)
    with running(flowgraph):
        wait_until(lambda: sender.packets)
        sender.set_code(gr_pcm.preset("k64-n128"))
        valve.limit = 20
        flowgraph.wait()
    assert [burst.preset for burst in Receiver().feed(sink.data())] == ["paper", "k64-n128"]


def test_the_blocks_live_exactly_as_long_as_their_flowgraph():
    sender = pcm.burst_stream_tx(packet_size=10)
    flowgraph, receiver, sink = link(source_of(DATA[:10]), sender)
    watchers = [weakref.ref(sender), weakref.ref(receiver._receiver)]
    del sender, receiver
    gc.collect()
    flowgraph.run()
    assert len(sink.data()) == 10
    del flowgraph
    assert watchers[0]() is None
    gc.collect()
    assert watchers[1]() is None


@pytest.mark.parametrize(
    ("block", "name", "value"),
    [
        (pcm.burst_stream_tx, "packet_size", 0),
        (pcm.burst_stream_tx, "packet_size", 65_536),
        (pcm.burst_stream_tx, "max_wait_seconds", float("nan")),
        (pcm.burst_stream_tx, "packet_tag", None),
        (pcm.burst_stream_tx, "fill_gaps", "False"),
        (pcm.burst_stream_tx, "pad_samples", -1),
        (pcm.burst_stream_tx, "length_multiple", 0),
        (pcm.burst_stream_rx, "length_tag", 3),
        (pcm.burst_stream_rx, "list_size", 0),
    ],
)
def test_a_bad_argument_is_named(block, name, value):
    with pytest.raises(ValueError, match=name):
        block(**{name: value})


def test_a_stream_crosses_at_any_rate_beside_the_centre_and_inverted():
    data = list(range(200))
    tuning = {"samples_per_symbol": 20.48, "frequency_offset": -0.2}
    sender = pcm.burst_stream_tx(packet_size=100, mean_power_db=-20, papr_db=4, **tuning)
    noise = pcm.awgn_channel(sender.noise_var(12), dtype="complex")
    receiver = pcm.burst_stream_rx(**tuning)
    samples, sink = blocks.vector_sink_c(), blocks.vector_sink_b()
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_b(data), sender, noise, blocks.conjugate_cc(), receiver)
    flowgraph.connect(receiver, sink)
    flowgraph.connect(sender, samples)
    flowgraph.run()
    assert list(sink.data()) == data
    assert np.abs(samples.data()).max() == pytest.approx(10 ** (-16 / 20), rel=1e-3)
    assert receiver.reception.esn0_db == pytest.approx(12, abs=1)


def test_a_packet_too_long_for_its_rate_is_dropped_and_the_next_is_sent():
    sender = pcm.burst_tx(None, 2000)
    for size in 20_000, 1:
        sender.post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(size, 0)))
    flowgraph = gr.top_block()
    flowgraph.connect(sender, blocks.head(8, 100), blocks.null_sink(8))
    flowgraph.run()
    assert (sender.dropped, sender.packets) == (1, 1)


def test_a_code_too_slow_for_the_packet_size_is_refused_and_the_stream_goes_on():
    sender = pcm.burst_stream_tx(packet_size=40_000)
    with pytest.raises(ValueError, match="40,000 bytes"):
        sender.set_code(gr_pcm.preset("k512-n16384"))
    flowgraph, _, sink = link(source_of(DATA[:40_000]), sender)
    flowgraph.run()
    assert np.array_equal(sink.data(), DATA[:40_000])
