"""A burst passes whole through stock tagged-stream blocks, filters and resamplers."""

import time

import numpy as np
import pytest
from gnuradio import blocks, digital, filter, gr, pdu
from gnuradio.filter import firdes, pfb

import gr_pcm
from burst_flowgraphs import Valve, post, running, stored, stores
from flowgraphs import source_of, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.blocks import burst_output
from gr_pcm.blocks.burst_transmitter_base import SLOWEST_PRESET
from gr_pcm.modem import Receiver, Transmitter
from references import wait_until

SAMPLE = gr.sizeof_gr_complex
KEY = "packet_len"
PACKETS = [np.random.default_rng(size).bytes(size) for size in (1000, 1, 5000)]
SHORT_TAPS, LONG_TAPS = (firdes.low_pass(1, 1, 0.25, width) for width in (0.02, 0.005))


def resamplers(up, down):
    return [filter.rational_resampler_ccc(up, down), filter.rational_resampler_ccc(down, up)]


def to_pdu():
    return pdu.tagged_stream_to_pdu(gr.types.complex_t, KEY)


def heard(samples, samples_per_symbol=4):
    return [burst.data for burst in Receiver(None, samples_per_symbol).feed(samples)]


def bursts_after(flowgraph, sender, cutter, packets, silences=0):
    """The samples of each packet's burst, as a stock block has cut them out."""
    (store,) = stores(flowgraph, cutter, "pdus")
    post(sender, *packets)
    with running(flowgraph):
        wait_until(lambda: store.num_messages() >= silences + len(packets))
    return [samples for _, samples in stored(store)[: silences + len(packets)]]


def test_the_longest_burst_passes_tagged_stream_blocks():
    flowgraph, sender, cutter = gr.top_block(), pcm.burst_tx(), to_pdu()
    flowgraph.connect(sender, blocks.tagged_stream_mux(SAMPLE, KEY), cutter)
    sender.set_code(gr_pcm.preset(SLOWEST_PRESET))
    (store,) = stores(flowgraph, cutter, "pdus")
    post(sender, bytes(65_535))
    with running(flowgraph):
        wait_until(store.num_messages)
    codes = map(gr_pcm.preset, gr_pcm.preset_names())
    lengths = [Transmitter(code).burst_length(65_535) for code in codes if 2 * code.k >= code.n]
    assert cutter.nitems_read(0) == max(lengths)


def test_a_burst_that_may_not_fit_the_buffers_is_warned_of(caplog):
    flowgraph, sender = gr.top_block(), pcm.burst_tx(samples_per_symbol=2)
    flowgraph.connect(sender, to_pdu())
    sender.set_code(gr_pcm.preset("k512-n16384"))
    with running(flowgraph):
        post(sender, bytes(100))
        wait_until(lambda: sender.packets)
        assert "may stall" not in caplog.text
        post(sender, bytes(4200))
        wait_until(lambda: "may stall" in caplog.text)


@pytest.mark.parametrize(
    "chain",
    [
        list,
        lambda: [blocks.tagged_stream_multiply_length(SAMPLE, KEY, 1)],
        lambda: [digital.burst_shaper_cc([0.5, 1, 1, 0.5], 10, 30, False, KEY)],
        lambda: [filter.fir_filter_ccf(1, SHORT_TAPS), blocks.tagged_stream_mux(SAMPLE, KEY)],
        lambda: [pcm.awgn_channel(1e-3, dtype="complex"), blocks.multiply_const_cc(2)],
    ],
    ids=["nothing", "multiply_length", "burst_shaper", "filter and mux", "noise and gain"],
)
def test_each_burst_is_one_stock_packet_with_no_option_set(chain):
    flowgraph, sender, cutter = gr.top_block(), pcm.burst_tx(), to_pdu()
    flowgraph.connect(sender, *chain(), cutter)
    bursts = bursts_after(flowgraph, sender, cutter, PACKETS)
    assert [heard(np.pad(burst, (0, 100))) for burst in bursts] == [[one] for one in PACKETS]


def test_a_mux_puts_a_header_before_each_burst_whatever_the_order_of_connections():
    flowgraph, sender, cutter = gr.top_block(), pcm.burst_tx(), to_pdu()
    mux = blocks.tagged_stream_mux(SAMPLE, KEY)
    header = source_of(np.ones(500, np.complex64), [tag(0, KEY, 500)], repeat=True)
    sender.watch_connections(flowgraph)
    flowgraph.connect(mux, cutter)
    flowgraph.connect((sender, 0), (mux, 1))
    flowgraph.connect(header, (mux, 0))
    bursts = bursts_after(flowgraph, sender, cutter, PACKETS)
    for burst, expected in zip(bursts, map(Transmitter().burst, PACKETS)):
        assert np.array_equal(burst, np.r_[np.ones(500), expected])


def test_a_burst_leaves_a_hierarchical_block_whole():
    inner = gr.hier_block2("inner", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, SAMPLE))
    flowgraph, sender, cutter = gr.top_block(), pcm.burst_tx(), to_pdu()
    inner.connect(sender, inner)
    flowgraph.connect(inner, cutter)
    assert heard(*bursts_after(flowgraph, sender, cutter, PACKETS[:1])) == PACKETS[:1]


def test_a_padded_burst_is_one_stock_packet_after_a_long_filter_and_a_resampler():
    sender = pcm.burst_tx(None, 7, pad_samples=300, length_multiple=7 * 3, flush_samples=None)
    flowgraph, cutter = gr.top_block(), to_pdu()
    chain = filter.fir_filter_ccf(1, LONG_TAPS), filter.rational_resampler_ccc(4, 7)
    flowgraph.connect(
        sender, *chain, blocks.tagged_stream_multiply_length(SAMPLE, KEY, 4 / 7), cutter
    )
    bursts = bursts_after(flowgraph, sender, cutter, PACKETS, silences=1)
    assert [heard(burst) for burst in bursts] == [[], *([packet] for packet in PACKETS)]


def test_no_buffer_grows_without_a_tagged_stream_block_after_it():
    flowgraph, sender = gr.top_block(), pcm.burst_tx()
    throttle, gain, cutter = blocks.throttle(SAMPLE, 1e6), blocks.multiply_const_cc(1), to_pdu()
    flowgraph.connect(gain, blocks.null_sink(SAMPLE))
    flowgraph.connect(sender, throttle, gain)
    assert max(one.min_output_buffer(0) for one in (sender, throttle, gain)) <= 0
    flowgraph.disconnect(sender, throttle)
    flowgraph.connect(throttle, cutter)
    assert sender.min_output_buffer(0) <= 0


SHORT_FILTERS = {
    "FIR": lambda: [filter.fir_filter_ccf(1, SHORT_TAPS)],
    "rational": lambda: resamplers(3, 2),
    "decimating": lambda: resamplers(1, 2),
    "arbitrary": lambda: [pfb.arb_resampler_ccf(2.048), pfb.arb_resampler_ccf(1 / 2.048)],
    "MMSE": lambda: [filter.mmse_resampler_cc(0, 0.8), filter.mmse_resampler_cc(0, 1.25)],
}
LONG_FILTERS = {
    "long FIR": lambda: [filter.fir_filter_ccf(1, LONG_TAPS)],
    "FFT": lambda: [blocks.multiply_const_cc(1), filter.fft_filter_ccf(1, LONG_TAPS)],
    "long rational": lambda: [filter.rational_resampler_ccf(1, 1, LONG_TAPS)],
}


@pytest.mark.parametrize("name", SHORT_FILTERS | LONG_FILTERS)
def test_each_packet_passes_a_filter_without_waiting_for_the_next(name, caplog):
    sender = pcm.burst_tx() if name in SHORT_FILTERS else pcm.burst_tx(flush_samples=None)
    flowgraph, receiver = gr.top_block(), pcm.burst_rx()
    flowgraph.connect(sender, *(SHORT_FILTERS | LONG_FILTERS)[name](), receiver)
    (good,), (sent,) = stores(flowgraph, receiver, "pdus"), stores(flowgraph, sender, "sent")
    with running(flowgraph):
        for count, packet in enumerate(PACKETS, 1):
            post(sender, packet)
            wait_until(lambda: good.num_messages() == sent.num_messages() == count)  # noqa: B023
    assert [data.tobytes() for _, data in stored(good)] == PACKETS
    assert not caplog.text


@pytest.mark.parametrize("name", LONG_FILTERS)
def test_a_filter_that_holds_the_end_is_flushed_for_a_stream_and_named_for_pdus(name, caplog):
    data = np.frombuffer(PACKETS[0], np.uint8)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source_of(data), pcm.burst_stream_tx(), *LONG_FILTERS[name](), sink)
    flowgraph.run()
    assert (heard(sink.data()), caplog.text) == (PACKETS[:1], "")

    flowgraph, sender = gr.top_block(), pcm.burst_tx()
    flowgraph.connect(sender, *LONG_FILTERS[name](), blocks.null_sink(SAMPLE))
    with running(flowgraph):
        wait_until(lambda: "set its flush_samples to" in caplog.text)


def test_silence_fills_the_gaps_and_a_packet_waits_behind_little_of_it():
    sender, valve = pcm.burst_tx(fill_gaps=True), Valve(np.complex64, 50_000)
    sender.set_min_output_buffer(0, 1 << 20)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(sender, valve, sink)
    burst = Transmitter().burst(PACKETS[0])
    with running(flowgraph):
        wait_until(lambda: sender.nitems_written(0) >= 50_000 + 8192)
        time.sleep(0.05)
        post(sender, PACKETS[0])
        wait_until(lambda: sender.packets)
        valve.limit = 150_000
        wait_until(lambda: sink.nitems_read(0) == 150_000)
    ((start, _),) = tags_of(sink, "tx_sob")
    assert start - 50_000 < 8192 * (sender._fill_level // 8192) + 4096 < 70_000
    assert np.array_equal(sink.data(), np.pad(burst, (start, 150_000 - start - len(burst))))
    offsets, lengths = zip(*tags_of(sink, KEY))
    assert list(offsets[1:]) == list(np.cumsum(lengths[:-1])), "no sample may lack a length"


def test_silence_reaches_a_block_that_takes_much_at_a_time(monkeypatch):
    monkeypatch.setattr(burst_output, "_STARVED_SECONDS", 0.01)
    flowgraph, sink = gr.top_block(), blocks.null_sink(SAMPLE * 50_000)
    flowgraph.connect(pcm.burst_tx(fill_gaps=True), blocks.stream_to_vector(SAMPLE, 50_000), sink)
    with running(flowgraph):
        wait_until(lambda: sink.nitems_read(0) > 3)


@pytest.mark.parametrize("is_burst", [True, False])
def test_long_packets_pass_in_a_second_run_too(is_burst):
    flowgraph, cutter = gr.top_block(), to_pdu()
    source = source_of(np.ones(40_000, np.uint8), [tag(0, KEY, 40_000)])
    if is_burst:
        chain = [pcm.burst_stream_tx(packet_tag=KEY), blocks.multiply_const_cc(0.5)]
    else:
        chain = [pcm.tagged_encoder(gr_pcm.preset("paper"))]
    flowgraph.connect(source, *chain, cutter)
    (store,) = stores(flowgraph, cutter, "pdus")
    for count in 1, 2:
        with running(flowgraph):
            wait_until(lambda count=count: store.num_messages() == count)
        source.rewind()
