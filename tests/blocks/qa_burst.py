import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu

import gr_pcm
from burst_flowgraphs import post, stored, stores
from flowgraphs import source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.modem import Transmitter
from references import wait_until

PACKETS = [np.random.default_rng(size).bytes(size) for size in (1, 1000, 65_535, 77)]


def test_bursts_are_the_librarys_and_tagged_for_a_radio():
    flowgraph, sender, sink = gr.top_block(), pcm.burst_tx(), blocks.vector_sink_c()
    flowgraph.connect(sender, sink)
    post(sender, PACKETS[0], pmt.intern("no PDU"), b"", PACKETS[1])
    first, second = map(Transmitter().burst, PACKETS[:2])
    flowgraph.start()
    wait_until(lambda: len(sink.data()) == len(first) + len(second))
    flowgraph.stop()
    flowgraph.wait()
    assert np.array_equal(sink.data(), np.r_[first, second])
    assert tags_of(sink, "tx_sob") == [(0, True), (len(first), True)]
    assert tags_of(sink, "tx_eob") == [(len(first) - 1, True), (len(sink.data()) - 1, True)]
    assert tags_of(sink, "packet_len") == [(0, len(first)), (len(first), len(second))]
    assert (sender.packets, sender.dropped) == (2, 2)


def test_zeros_follow_only_a_burst_that_has_no_successor():
    flowgraph, sender, sink = (
        gr.top_block(),
        pcm.burst_tx(flush_samples=20_000),
        blocks.vector_sink_c(),
    )
    flowgraph.connect(sender, sink)
    post(sender, b"a", b"b")
    bursts = np.concatenate(list(map(Transmitter().burst, [b"a", b"b"])))
    flowgraph.start()
    wait_until(lambda: sink.nitems_read(0) >= len(bursts) + 20_000)
    flowgraph.stop()
    flowgraph.wait()
    assert np.array_equal(sink.data(), np.r_[bursts, np.zeros(20_000)])
    assert [offset + 1 for offset, _ in tags_of(sink, "tx_eob")] == [len(bursts) // 2, len(bursts)]
    offsets, lengths = zip(*tags_of(sink, "packet_len"))
    assert [*offsets, len(sink.data())] == [0, *np.cumsum(lengths)], "no sample may lack a length"


def test_the_receiver_follows_each_change_of_rate():
    flowgraph, sender, receiver = gr.top_block(), pcm.burst_tx(), pcm.burst_rx()
    flowgraph.connect(sender, receiver)
    (good,) = stores(flowgraph, receiver, "pdus")
    named = [
        pmt.cons(pmt.to_pmt({"tx_preset": name}), pmt.init_u8vector(1, [7]))
        for name in ("k1536-n512", "no such preset", "k64-n128")
    ]
    flowgraph.start()
    try:
        post(sender, *named, b"a")
        wait_until(lambda: good.num_messages() == 3)
        sender.set_code(gr_pcm.preset("k512-n512"))
        assert sender.noise_var(10) == Transmitter(gr_pcm.preset("k512-n512")).noise_var(10)
        post(sender, b"b")
        wait_until(lambda: good.num_messages() == 4)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    heard = [metadata["preset"] for metadata, _ in stored(good)]
    assert (heard, sender.dropped) == (["k1536-n512", "k64-n128", "paper", "k512-n512"], 1)


def test_each_packet_arrives_without_waiting_for_the_next():
    flowgraph, sender, receiver = gr.top_block(), pcm.burst_tx(), pcm.burst_rx()
    flowgraph.connect(sender, pcm.awgn_channel(sender.noise_var(10), dtype="complex"), receiver)
    good, symbols = stores(flowgraph, receiver, "pdus", "symbols")
    flowgraph.start()
    try:
        for count, packet in enumerate(PACKETS, 1):
            post(sender, packet)
            wait_until(lambda: good.num_messages() == symbols.num_messages() == count)  # noqa: B023
        calls, work = [], sender._work
        sender._work = lambda *streams: calls.append(1) or work(*streams)
        time.sleep(0.3)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert len(calls) < 400, "an idle transmitter must not spin"
    assert [content.tobytes() for _, content in stored(good)] == PACKETS
    metadata, points = stored(symbols)[2]
    assert (metadata["sequence"], metadata["esn0_db"]) == (2, pytest.approx(10, abs=0.2))
    assert (len(points), np.var(points)) == (4096, pytest.approx(1.1, rel=0.1))


def test_a_flowgraph_of_stock_pdu_blocks_runs_to_its_end():
    lengths = [tag(at, "packet_len", 100) for at in range(0, 5000, 100)]
    data = np.random.default_rng(0).integers(0, 256, 5000, np.uint8)
    flowgraph, sender, receiver = gr.top_block(), pcm.burst_tx(), pcm.burst_rx()
    source, cutter = (
        source_of(data, lengths),
        pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len"),
    )
    flowgraph.connect(source, cutter)
    flowgraph.msg_connect(cutter, "pdus", sender, "pdus")
    flowgraph.connect(sender, receiver)
    (good,) = stores(flowgraph, receiver, "pdus")
    flowgraph.run()
    assert np.array_equal(np.concatenate([content for _, content in stored(good)]), data)


def test_a_burst_that_the_stream_ends_on_is_delivered_in_every_run():
    samples = np.concatenate([Transmitter().burst(b"hello")] * 3)
    samples, length = samples[:-80], len(samples) // 3
    flowgraph, source, receiver = gr.top_block(), source_of(samples), pcm.burst_rx()
    flowgraph.connect(source, receiver)
    (good,) = stores(flowgraph, receiver, "pdus")
    for _ in range(20):
        source.rewind()
        flowgraph.run()
    assert [fields["position"] for fields, _ in stored(good)] == [0, length, 2 * length] * 20


def test_a_full_queue_drops_and_counts():
    flowgraph, sender, receiver = gr.top_block(), pcm.burst_tx(max_queue=5), pcm.burst_rx()
    flowgraph.connect(sender, receiver)
    post(sender, *[b"x"] * 100)
    flowgraph.start()
    wait_until(lambda: receiver.reception.packets == 5)
    flowgraph.stop()
    flowgraph.wait()
    assert (sender.packets, sender.dropped) == (5, 95)


@pytest.mark.parametrize("max_items", [100, 10_000_000])
def test_failures_and_overflows_are_reported(max_items, caplog):
    sender = Transmitter()
    bursts = [sender.burst(PACKETS[1]) for _ in range(4)]
    other = Transmitter(gr_pcm.design(9, 32, "4pam")).burst(b"x")
    samples = np.concatenate([bursts[0], bursts[2][:9000], bursts[3], other])
    flowgraph, receiver = gr.top_block(), pcm.burst_rx()
    flowgraph.connect(source_of(samples, [tag(0, "rx_time", 0), tag(99, "rx_time", 1)]), receiver)
    good, failed = stores(flowgraph, receiver, "pdus", "failed")
    flowgraph.run(max_items)
    assert [fields["position"] for fields, _ in stored(good)] == [0, len(bursts[0]) + 9000]
    assert [fields["problem"] for fields, _ in stored(failed)] == ["payload", "code"]
    assert (receiver.reception.missed, receiver.reception.overflows) == (1, 1)
    assert "the transmitter uses another code" in caplog.text
