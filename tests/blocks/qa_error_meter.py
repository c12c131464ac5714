"""The meter draws each input's latest rate on a logarithmic scale."""

import numpy as np
import pytest
from gnuradio import blocks, gr

from gr_pcm import blocks as pcm
from references import run_python, wait_until

# Prints the length of each bar, as the count of its colour in the row of pixels that has the most.
DRAW = """
import numpy as np
from PyQt5.QtWidgets import QApplication
from gr_pcm.blocks import error_meter
from gr_pcm.blocks.log_bars import COLOURS

application = QApplication([])
meter = error_meter(list("abcdef"), decades=4, title="Rates")
widget = meter.widget()
meter.rates[:5] = float("inf"), 0.1, 1e-3, 1e-9, -1
image = widget.grab().toImage()
pixels = np.frombuffer(image.bits().asstring(image.byteCount()), np.uint32) & 0xFFFFFF
rows = pixels.reshape(image.height(), -1)
print(*((rows == int(colour[1:], 16)).sum(axis=1).max() for colour in COLOURS))
"""


def test_a_bars_length_is_the_logarithm_of_its_rate():
    lengths = np.array(run_python("-c", DRAW, QT_QPA_PLATFORM="offscreen").stdout.split(), int)
    assert lengths / lengths[0] == pytest.approx([1, 0.75, 0.25, 0, 0, 0], abs=0.01)


def test_a_silent_input_holds_up_no_other():
    meter, flowgraph = pcm.error_meter(["busy", "silent"]), gr.top_block()
    flowgraph.connect(blocks.vector_source_f(list(range(100_000))), (meter, 0))
    flowgraph.connect(pcm.packet_loss(), (meter, 1))
    flowgraph.start()
    try:
        wait_until(lambda: meter.rates[0] == 99_999)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert np.isnan(meter.rates[1])


@pytest.mark.parametrize(
    ("labels", "decades", "cause"),
    [("BER", 6, "list of strings"), ([], 6, "number of labels"), (["BER"], 0, "decades")],
)
def test_bad_arguments_are_named(labels, decades, cause):
    with pytest.raises(ValueError, match=cause):
        pcm.error_meter(labels, decades=decades)
