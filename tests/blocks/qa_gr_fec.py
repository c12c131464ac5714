"""Binary codes against GNU Radio's own polar coder."""

import numpy as np
import pytest
from gnuradio import blocks, fec, gr

import gr_pcm
from flowgraphs import source_of
from references import transmit


def through(block, items):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(source_of(items), block, sink)
    flowgraph.run()
    return np.reshape(sink.data(), (len(items), -1))


@pytest.mark.parametrize("frozen_values", ["zeros", "random"])
@pytest.mark.parametrize(("k", "n"), [(16, 32), (512, 1024)])
def test_each_decodes_the_others_frames(k, n, frozen_values):
    code = gr_pcm.design(k, n, "2pam", crc=None, frozen_values=frozen_values, bit_reversal=True)
    shape = n, k, np.flatnonzero(code.frozen).tolist(), code.frozen_values[code.frozen].tolist()
    bits, ours, noise_var = transmit(code, 6, 20)

    theirs = through(fec.encoder(fec.polar_encoder.make(*shape, False), 1, 1), bits)
    assert np.array_equal(theirs, code.encode(bits))
    noisy = 2.0 * theirs - 1 + np.random.default_rng(1).normal(0, noise_var**0.5, theirs.shape)
    assert np.array_equal(gr_pcm.Decoder(code).decode(noisy, noise_var).bits, bits)

    soft = gr_pcm.demap(code, ours, noise_var)
    for kernel in (fec.polar_decoder_sc.make(*shape), fec.polar_decoder_sc_list.make(4, *shape)):
        assert np.array_equal(through(fec.decoder(kernel, 4, 1), soft), bits)
