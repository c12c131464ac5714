"""A voice radio: GNU Radio's narrow-band FM transmitter and receiver, with noise between them."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio.filter import fft_filter_ccf, firdes

from links import Random, Samples

SAMPLE_RATE = 48_000  # Both of the audio and of the carrier.
DEVIATION_HZ = 5000
# This is the width of the receiver's filter, by Carson's rule, and of the noise in the CNR.
CHANNEL_HZ = 16_000


def through_radios(audio: Samples, cnr_db: float, random: Random) -> Samples:
    """The audio that a receiver gives at this carrier-to-noise ratio.

    The level is set so that the highest peak, after pre-emphasis, has the full deviation.
    """
    emphasised = _run(audio, np.float32, analog.fm_preemph(SAMPLE_RATE))
    transmitter = analog.nbfm_tx(SAMPLE_RATE, SAMPLE_RATE, max_dev=DEVIATION_HZ)
    carrier = _run(audio / abs(emphasised).max(), np.complex64, transmitter)

    noise_power = SAMPLE_RATE / CHANNEL_HZ / 10 ** (cnr_db / 10)
    noise = random.standard_normal(2 * len(carrier), np.float32).view(np.complex64)
    carrier += np.float32((noise_power / 2) ** 0.5) * noise

    channel_filter = fft_filter_ccf(1, firdes.low_pass(1, SAMPLE_RATE, CHANNEL_HZ / 2, 1000))
    with contextlib.redirect_stdout(None):  # It prints the length of its filter.
        receiver = analog.nbfm_rx(SAMPLE_RATE, SAMPLE_RATE, max_dev=DEVIATION_HZ)
    return _run(carrier, np.float32, channel_filter, receiver)


def _run(samples: Samples, output_type: type, *chain: gr.basic_block) -> Samples:
    """Pass an array through some blocks. Files are much faster than vector sources and sinks."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "given"), Path(folder, "made")
        samples.tofile(given)
        sink = blocks.file_sink(np.dtype(output_type).itemsize, str(made))
        flowgraph = gr.top_block()
        flowgraph.connect(blocks.file_source(samples.itemsize, str(given)), *chain, sink)
        flowgraph.run()
        sink.close()
        return np.fromfile(made, output_type)
