"""A block says when `unlock` has cost it its frames, and only then."""

from contextlib import contextmanager

import numpy as np
import pytest
from gnuradio import blocks, gr

import gr_pcm
from flowgraphs import sink_for, tag, tags_of
from gr_pcm import blocks as pcm
from gr_pcm.blocks.alignment import AlignmentWatch
from gr_pcm.blocks.block import Block
from references import transmit, wait_until

CODE = gr_pcm.design(45, 64, "8pam", "set-partition")
BITS, RECEIVED, NOISE_VAR = transmit(CODE, 14, 100)


class tap(Block):
    """A source that puts out what it is given, and never ends."""

    def __init__(self, dtype):
        super().__init__([], [dtype])
        self.tags = []

    def pour(self, items):
        self._unsent = [items.ravel()]

    def _work(self, inputs, outputs):
        while self.tags:
            self.add_item_tag(0, self.tags.pop())
        return self._send(outputs)


class valve(gr.basic_block):
    """A block that is not gr-pcm's. It lets `allowance` floats through, and leaves the rest."""

    def __init__(self, allowance):
        super().__init__("valve", [np.float32], [np.float32])
        self.allowance = allowance

    def general_work(self, inputs, outputs):
        count = min(self.allowance, len(inputs[0]), len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        self.allowance -= count
        self.consume_each(count)
        return count


@contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


def relock(flowgraph):
    flowgraph.lock()
    flowgraph.unlock()


@pytest.mark.parametrize("waiting_port", [0, 1])
@pytest.mark.parametrize("waiting_items", [0, 1])
def test_items_that_wait_at_any_input_are_reported(waiting_port, waiting_items, caplog):
    sources, errors = [tap(np.uint8), tap(np.uint8)], pcm.error_rate(CODE)
    flowgraph, sink = gr.top_block(), blocks.null_sink(gr.sizeof_float)
    for port, source in enumerate(sources):
        flowgraph.connect(source, (errors, port), (sink, port))
        source.pour(BITS.ravel()[: 100 + waiting_items * (port == waiting_port)])
    with running(flowgraph):
        wait_until(lambda: errors.leftover == 100 - 2 * CODE.k)
        relock(flowgraph)
        relock(flowgraph)
    assert (errors.lost_at_unlock, errors.error) == (waiting_items > 0, None)
    assert caplog.text.count("has lost its frames") == waiting_items
    with running(flowgraph):
        assert not errors.lost_at_unlock


def test_a_burst_receiver_reports_lost_samples(caplog):
    source, receiver, flowgraph = tap(np.complex64), pcm.burst_rx(), gr.top_block()
    receiver._max_frames_per_call = 1  # It cannot keep up.
    flowgraph.connect(source, receiver)
    source.pour(np.zeros(100_000, np.complex64))
    with running(flowgraph):
        wait_until(lambda: receiver.nitems_read(0) > 0)
        relock(flowgraph)
    assert (receiver.lost_at_unlock, receiver.error) == (True, None)
    assert "has lost a part of its stream" in caplog.text


def test_a_held_part_of_a_frame_keeps_its_tags(caplog):
    source, block, flowgraph = tap(np.uint8), pcm.encoder(CODE), gr.top_block()
    sink = sink_for(block)
    flowgraph.connect(source, block, sink)
    source.tags.append(tag(CODE.k + 9, "mark", 1))
    source.pour(BITS.ravel()[: CODE.k + 10])
    with running(flowgraph):
        wait_until(lambda: block.leftover == 10 and len(sink.data()) == CODE.n)
        flowgraph.lock()
        flowgraph.unlock()
        source.pour(BITS[1, 10:])
        wait_until(lambda: len(sink.data()) == 2 * CODE.n)
    assert sink.data() == CODE.encode(BITS[:2]).ravel().tolist()
    # GNU Radio counts items from 0 again after an unlock.
    assert tags_of(sink, "mark") == [(9 * CODE.n // CODE.k, 1)]
    assert (block.lost_at_unlock, caplog.text) == (False, "")


@pytest.mark.parametrize(("lost_items", "is_misaligned"), [(7, True), (CODE.n, False), (0, False)])
def test_frames_that_another_block_loses_are_reported(lost_items, is_misaligned, caplog):
    samples, cut = RECEIVED[:60].astype(np.float32).ravel(), 20 * CODE.n + 5
    source, block, flowgraph = tap(np.float32), pcm.demapper_decoder(CODE, 0.05), gr.top_block()
    foreign = valve(allowance=cut)
    flowgraph.connect(source, foreign, block, sink_for(block))
    source.pour(samples[: cut + lost_items])
    with running(flowgraph):
        wait_until(lambda: block.frames == 20 and block.leftover == 5)
        relock(flowgraph)
        source.pour(samples[cut + lost_items :])
        foreign.allowance = len(samples)
        wait_until(lambda: block.frames >= 59)
    assert (block.lost_at_unlock, block.error) == (is_misaligned, None)
    assert caplog.text.count("has lost its frames") == int(is_misaligned)


def test_an_error_counter_reports_inputs_that_are_out_of_step(caplog):
    sent, decoded, errors = tap(np.uint8), tap(np.uint8), pcm.error_rate(CODE)
    flowgraph, sink = gr.top_block(), blocks.null_sink(gr.sizeof_float)
    flowgraph.connect(sent, (errors, 0), (sink, 0))
    flowgraph.connect(decoded, (errors, 1), (sink, 1))
    sent.pour(BITS[:10])
    decoded.pour(BITS[:10])
    with running(flowgraph):
        wait_until(lambda: errors.frames == 10)
        relock(flowgraph)
        sent.pour(BITS[10:50])
        decoded.pour(BITS[11:50])
        wait_until(lambda: errors.lost_at_unlock)
    assert caplog.text.count("has lost its frames") == 1


@pytest.mark.parametrize(
    ("before", "after", "is_misaligned"),
    [
        ([1] * 30, [1] * 2 + [0] * 20, True),  # The blocks upstream held two frames.
        ([0] * 30, [0] * 60, False),  # The channel was bad all along.
        ([1] * 30, [1] * 10 + [0] * 60, False),  # The channel goes bad later.
        ([1] * 30, [0, 1] * 20, False),
    ],
)
def test_only_frames_that_go_bad_at_the_unlock_count(before, after, is_misaligned):
    watch = AlignmentWatch()
    watch.add(np.array(before, bool))
    watch.note_unlock()
    verdicts = [watch.add(piece) for piece in np.array_split(np.array(after, bool), 7)]
    assert sum(verdicts) == int(is_misaligned)
