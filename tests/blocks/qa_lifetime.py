"""A block lives exactly as long as its flowgraph, whatever else refers to it."""

import gc
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_pcm
from flowgraphs import source_of
from gr_pcm import blocks as pcm

CODE = gr_pcm.design(45, 64, "8pam", "set-partition")
BITS = np.zeros(10 * CODE.k, np.uint8)


def empty_hier_block():
    return gr.hier_block2("wrapper", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 1))


def wrapped_in_hier_blocks(block, depth):
    for _ in range(depth):
        hier_block = empty_hier_block()
        hier_block.connect(hier_block, block, hier_block)
        block = hier_block
    return block


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_a_block_lives_exactly_as_long_as_its_flowgraph(depth):
    flowgraph, sink, block = gr.top_block(), blocks.vector_sink_b(), pcm.encoder(CODE)
    flowgraph.connect(source_of(BITS), wrapped_in_hier_blocks(block, depth), sink)
    block.to_basic_block()  # As a program does to post a message.
    watcher = weakref.ref(block)
    del block
    gc.collect()
    assert watcher() is not None
    flowgraph.run()
    assert len(sink.data()) == 10 * CODE.n
    del flowgraph
    assert watcher() is None


def test_a_hierarchical_block_may_be_connected_by_messages_alone():
    hier_block = gr.hier_block2("sender", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
    hier_block.message_port_register_hier_in("in")
    block, flowgraph = pcm.burst_tx(), gr.top_block()
    hier_block.msg_connect(hier_block, "in", block, "pdus")
    hier_block.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.msg_connect(blocks.message_strobe(pmt.PMT_NIL, 1000), "strobe", hier_block, "in")
    watcher = weakref.ref(block)
    del block, hier_block
    gc.collect()
    assert watcher() is not None
    del flowgraph
    gc.collect()
    assert watcher() is None


def test_a_hierarchical_block_may_be_filled_after_it_is_connected():
    flowgraph, sink, hier_block = gr.top_block(), blocks.vector_sink_b(), empty_hier_block()
    flowgraph.connect(source_of(BITS), hier_block, sink)
    block = pcm.encoder(CODE)
    hier_block.connect(hier_block, wrapped_in_hier_blocks(block, 1), hier_block)
    watcher = weakref.ref(block)
    del block, hier_block
    gc.collect()
    assert watcher() is not None
    flowgraph.run()
    assert len(sink.data()) == 10 * CODE.n
