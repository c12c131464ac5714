"""Two `harq_station` blocks in one flowgraph, and one alone."""

import queue

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, pdu

from burst_flowgraphs import Valve, byte_pdu, running, stored, stores
from flowgraphs import source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.blocks.input_pauses import InputPauses
from references import wait_until

PACKETS = [np.random.default_rng(size).bytes(size) for size in (1, 1000, 65_535, 20, 3000)]


def post(flowgraph, station, *messages):
    """Have a stock block send these PDUs to a station."""
    relay = pdu.pdu_set(pmt.intern("relayed"), pmt.PMT_T)
    flowgraph.msg_connect(relay, "pdus", station, "in")
    for message in messages:
        relay.to_basic_block()._post(pmt.intern("pdus"), message)


def contents(store):
    return [bytes(data) for _, data in stored(store)]


def noise(station, esn0_db, seed=0):
    return pcm.awgn_channel(station.noise_var(esn0_db), seed, "complex")


@pytest.mark.parametrize("path", ["bursts", "filtered", "continuous"])
def test_two_stations_in_a_loop_deliver_both_ways(path):
    options = {"fill_gaps": True, "idle_rate": 0} if path == "continuous" else {}
    near, far = pcm.harq_station(1, 2, **options), pcm.harq_station(2, 1, **options)
    flowgraph = gr.top_block()
    for seed, (sender, receiver) in enumerate([(near, far), (far, near)]):
        chain = [noise(sender, 12, seed)]
        if path == "filtered":  # This keeps the last samples of a burst, with their tag.
            chain.insert(0, channels.channel_model(frequency_offset=0.002, taps=[1]))
        if path == "continuous":
            chain.insert(0, blocks.throttle(gr.sizeof_gr_complex, 1e6))
        flowgraph.connect(sender, *chain, receiver)
    post(flowgraph, near, *(byte_pdu(data, number=n) for n, data in enumerate(PACKETS)))
    far.send(b"back")
    (at_far,) = stores(flowgraph, far, "out")
    at_near, acknowledged, status = stores(flowgraph, near, "out", "acknowledged", "status")

    with running(flowgraph):
        wait_until(lambda: acknowledged.num_messages() == len(PACKETS))
        wait_until(lambda: at_far.num_messages() == len(PACKETS) and at_near.num_messages())
        wait_until(lambda: near.is_idle and far.is_idle)
    assert (contents(at_far), contents(at_near)) == (PACKETS, [b"back"])
    assert [metadata["number"] for metadata, _ in stored(acknowledged)] == [0, 1, 2, 3, 4]
    last = pmt.to_python(status.get_message(status.num_messages() - 1))
    assert (last["is_connected"], near.stats.bytes_acknowledged) == (True, sum(map(len, PACKETS)))
    assert last["esn0_db"] == pytest.approx(12, abs=2)
    assert 1.5 < near.stats.goodput < np.log2(1 + 10**1.2)
    assert (near.error, far.error) == (None, None)


def test_it_outlives_the_source_of_its_packets_and_a_lock():
    near, far, flowgraph = pcm.harq_station(1, 2), pcm.harq_station(2, 1), gr.top_block()
    tagger = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 1000, "packet_len")
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    flowgraph.connect(source_of(np.frombuffer(PACKETS[4], np.uint8)), tagger, to_pdus)
    flowgraph.msg_connect(to_pdus, "pdus", near, "in")
    flowgraph.connect(near, far, near)
    (arrived,) = stores(flowgraph, far, "out")
    with running(flowgraph):
        wait_until(lambda: arrived.num_messages() == 3)
        flowgraph.lock()
        flowgraph.unlock()
        near.send(b"more")
        wait_until(lambda: arrived.num_messages() == 4)
    assert b"".join(contents(arrived)) == PACKETS[4] + b"more"


def test_every_packet_that_is_not_delivered_comes_back_with_its_cause(caplog):
    station = pcm.harq_station(1, 2, max_queue=2, give_up_samples=400_000)
    flowgraph, valve, sink = gr.top_block(), Valve(np.complex64), blocks.vector_sink_c()
    flowgraph.connect(station, sink)
    flowgraph.connect(blocks.null_source(gr.sizeof_gr_complex), valve, station)
    post(flowgraph, station, *map(byte_pdu, [b"a", b"", b"b", b"c"]))
    (undelivered,) = stores(flowgraph, station, "undelivered")
    with running(flowgraph):  # No sample ever comes, so the idle clock must end the wait.
        wait_until(lambda: undelivered.num_messages() == 3)
    problems = [(bytes(data), metadata["problem"]) for metadata, data in stored(undelivered)]
    assert problems == [(b"c", "queue"), (b"a", "link"), (b"b", "link")]
    assert (station.dropped, station.pending) == (2, 0)
    assert "could not deliver 2 packets" in caplog.text


def test_bursts_are_tagged_and_the_stream_ends_with_the_input(caplog):
    station = pcm.harq_station(1, 2, idle_rate=0, length_multiple=1000)
    station.send(b"unheard")
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source_of(np.zeros(400_000, np.complex64)), station, sink)
    flowgraph.run()
    starts, lengths = np.array(tags_of(sink, "packet_len")).T
    assert len(starts) == station.stats.bursts_sent > 1
    assert [offset for offset, _ in tags_of(sink, "tx_sob")] == list(starts)
    assert [offset + 1 for offset, _ in tags_of(sink, "tx_eob")] == list(starts + lengths)
    assert (sum(lengths), max(lengths % 1000)) == (len(sink.data()), 0)
    assert "stopped with 1 packet not yet acknowledged" in caplog.text


def test_python_gets_back_pressure_and_refusals():
    station = pcm.harq_station(1, 2, max_queue=1)
    for bad in b"", bytes(65_536), "text":
        with pytest.raises(ValueError, match="must be"):
            station.send(bad)
    station.send(b"a")
    with pytest.raises(queue.Full):
        station.send(b"b")
    with pytest.raises(ValueError, match="idle_rate"):
        pcm.harq_station(1, 2, idle_rate=-1)


def zeros_in(pauses, start, seconds):
    return sum(pauses.zeros_due(start + step / 20) for step in range(1, round(20 * seconds) + 1))


def test_no_zeros_land_inside_a_burst_that_is_late():
    pauses = InputPauses(1000, "packet_len")
    pauses.add([tag(0, "tx_sob", True), tag(999, "tx_eob", True)], 1000, now=0)
    assert zeros_in(pauses, 0, 1) == pytest.approx(1000, abs=20)
    pauses.add([tag(1000, "tx_sob", True)], 1500, now=1)
    assert (zeros_in(pauses, 1, 4.5), pauses.has_paused) == (0, False)
    assert zeros_in(pauses, 5.5, 1) > 400  # Its sender has died.


def test_a_radio_with_large_transfers_gets_no_zeros_even_if_the_program_is_held_up():
    pauses = InputPauses(1000, "packet_len")
    pauses.add([], 131_072, now=0)
    assert (zeros_in(pauses, 0, 0.6), pauses.zeros_due(30), pauses.has_paused) == (0, 0, False)
