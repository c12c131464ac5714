"""`tx_time`, `rx_time`, and the port that says when a packet has gone."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu

from burst_flowgraphs import Valve, byte_pdu, post, running, stored, stores
from flowgraphs import source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.blocks import burst_source
from gr_pcm.modem import Transmitter
from references import wait_until

BURST = Transmitter().burst(b"hello")
NOW = 1_800_000_000


def uhd_time(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def time_tag(offset, seconds, fraction):
    return gr.python_to_tag((offset, pmt.intern("rx_time"), uhd_time(seconds, fraction), pmt.PMT_F))


def test_every_form_of_tx_time_becomes_the_tuple_that_uhd_reads(caplog):
    good = [
        (uhd_time(NOW, 1e-9), (NOW, 1e-9)),
        (pmt.cons(pmt.from_uint64(NOW), pmt.from_double(0.25)), (NOW, 0.25)),
        ((3, 1.5), (4, 0.5)),
        (2.75, (2, 0.75)),
        (7, (7, 0.0)),
    ]
    bad = [-1.0, float("nan"), 1e300, "noon", (1, 2, 3), 1j]
    flowgraph, sender, sink = gr.top_block(), pcm.burst_tx(), blocks.vector_sink_c()
    flowgraph.connect(sender, sink)
    post(sender, *(byte_pdu(b"hello", tx_time=value) for value in [*bad, *dict(good)]), b"hello")
    with running(flowgraph):
        wait_until(lambda: sink.nitems_read(0) == 6 * len(BURST))
    found = [one for one in sink.tags() if str(one.key) == "tx_time"]
    assert [one.offset for one in found] == [at for at, _ in tags_of(sink, "tx_sob")[:-1]]
    parts = [(pmt.tuple_ref(one.value, 0), pmt.tuple_ref(one.value, 1)) for one in found]
    assert all(pmt.is_uint64(seconds) for seconds, _ in parts)
    assert [(pmt.to_uint64(a), pmt.to_double(b)) for a, b in parts] == [time for _, time in good]
    assert (sender.dropped, "its tx_time is wrong" in caplog.text) == (len(bad), True)


def received_times(samples, tags, **options):
    """Each packet's `rx_time`, in seconds after NOW."""
    flowgraph, receiver = gr.top_block(), pcm.burst_rx(**options)
    flowgraph.connect(source_of(samples, tags), receiver)
    (good,) = stores(flowgraph, receiver, "pdus")
    flowgraph.run()
    times = [fields.get("rx_time") for fields, _ in stored(good)]
    return [None if one is None else one[0] - NOW + one[1] for one in times]


def test_rx_time_follows_overflows_and_changes_of_rate():
    gap = np.zeros(1000, np.complex64)
    pieces = [gap, BURST, gap, BURST, BURST[60:], gap, BURST]
    starts = np.cumsum([0, *map(len, pieces)]).tolist()
    tags = [
        *(time_tag(0, NOW, 0.9995), tag(0, "rx_rate", 1e6)),
        time_tag(starts[3], NOW + 5, 0.0),  # An overflow ends just as a burst begins,
        time_tag(starts[4], NOW + 9, 0.0),  # and the next takes a burst's first 60 samples.
        tag(starts[5], "rx_rate", 5e5),
    ]
    last = 9 + (len(BURST) - 60) / 1e6 + 1000 / 5e5
    expected = [1.0005, 5, 9 - 60e-6, last]
    assert received_times(np.concatenate(pieces), tags) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("tags", "sample_rate", "expected"),
    [
        ([], 1e6, None),
        ([time_tag(0, NOW, 0)], 0, None),
        ([time_tag(0, NOW, 0)], 1e6, 0.01),
        ([time_tag(0, NOW, 0), tag(0, "rx_rate", 8e6)], 1e6, 0.01),
        ([tag(0, "rx_rate", 1.001e6), time_tag(0, NOW, 0)], 1e6, 0.01 / 1.001),
        ([time_tag(0, NOW, 0), tag(0, "rx_rate", "fast")], 0, None),
        ([time_tag(0, NOW, 0), tag(5, "rx_time", "noon")], 1e6, None),
    ],
    ids=["no tags", "no rate", "given rate", "decimated", "coerced", "bad rate", "bad time"],
)
def test_rx_time_is_right_or_absent(tags, sample_rate, expected):
    times = received_times(np.pad(BURST, (10_000, 0)), tags, sample_rate=sample_rate)
    assert times == [pytest.approx(expected, abs=1e-9)]


def test_rx_time_is_withheld_after_an_overflow_that_no_tag_reports():
    samples, valve = np.tile(BURST, 2), Valve(np.complex64, len(BURST))
    flowgraph, receiver = gr.top_block(), pcm.burst_rx(sample_rate=1e6)
    flowgraph.connect(source_of(samples, [time_tag(0, NOW, 0)]), valve, receiver)
    (good,) = stores(flowgraph, receiver, "pdus")
    with running(flowgraph):
        wait_until(lambda: receiver.nitems_read(0) == len(BURST))
        clock = receiver._timed_overflows
        clock.add = lambda samples, now: setattr(clock, "count", 1)
        valve.limit *= 2
        flowgraph.wait()
    assert ["rx_time" in fields for fields, _ in stored(good)] == [True, False]


def test_sent_speaks_when_the_next_block_has_taken_the_burst():
    flowgraph, sender, valve = gr.top_block(), pcm.burst_tx(), Valve(np.complex64)
    flowgraph.connect(sender, valve, blocks.null_sink(gr.sizeof_gr_complex))
    (sent,) = stores(flowgraph, sender, "sent")
    post(sender, byte_pdu(b"hello", ticket=7), b"world")
    with running(flowgraph):
        for count in 1, 2:
            valve.limit = count * len(BURST) - 100
            wait_until(lambda: valve.passed == valve.limit)
            time.sleep(0.03)
            assert sent.num_messages() == count - 1
            valve.limit += 100
            wait_until(lambda: sent.num_messages() == count)  # noqa: B023
    assert [(fields, data.tobytes()) for fields, data in stored(sent)] == [
        ({"ticket": 7, "sequence": 0, "position": 0, "samples": len(BURST)}, b"hello"),
        ({"sequence": 1, "position": len(BURST), "samples": len(BURST)}, b"world"),
    ]


def test_sent_paces_a_source_of_pdus():
    flowgraph, sender = gr.top_block(), pcm.burst_tx(max_queue=1)
    source = pdu.random_pdu(10, 10)
    flowgraph.msg_connect(source, "pdus", sender, "pdus")
    flowgraph.msg_connect(sender, "sent", source, "generate")
    flowgraph.connect(sender, blocks.null_sink(gr.sizeof_gr_complex))
    with running(flowgraph):
        wait_until(lambda: sender.packets > 30)
    assert sender.dropped == 0


@pytest.mark.parametrize("is_stream", [False, True])
@pytest.mark.parametrize("vector_length", [1, 1000])
def test_a_flowgraph_ends_once_sent_has_spoken_or_cannot(is_stream, vector_length, monkeypatch):
    if vector_length > 1:  # That block never takes the end of the last burst.
        monkeypatch.setattr(burst_source, "_STALLED_SECONDS", 0.2)
    flowgraph = gr.top_block()
    source = source_of(np.zeros(15, np.uint8), [tag(at, "packet_len", 5) for at in (0, 5, 10)])
    if is_stream:
        sender = pcm.burst_stream_tx(packet_tag="packet_len")
        flowgraph.connect(source, sender)
    else:
        sender, cutter = pcm.burst_tx(), pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
        flowgraph.connect(source, cutter)
        flowgraph.msg_connect(cutter, "pdus", sender, "pdus")
    last = blocks.stream_to_vector(8, vector_length), blocks.null_sink(8 * vector_length)
    flowgraph.connect(sender, *last)
    (sent,) = stores(flowgraph, sender, "sent")
    flowgraph.run()
    assert sent.num_messages() in ([3] if vector_length == 1 else [0, 1, 2])
