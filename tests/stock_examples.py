"""Running the examples of GNU Radio's own chains as fast as they go, with no window on screen.

The tests and benchmarks/stock_chains.py share this. It needs a process of its own, for Qt.
"""

import functools
import os
import runpy
import tempfile
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from PyQt5 import Qt

from flowgraphs import grcc
from references import ROOT

# If nothing arrives for this long, all in flight are probably lost, and more must follow.
PATIENCE_SECONDS = 2


@functools.cache
def application():
    """Qt's one application. It is kept, since the windows would be deleted with it."""
    return Qt.QApplication([])


@functools.cache
def programs():
    """The globals of each example's program. One call of grcc makes all, as it is slow to start."""
    sources = sorted(ROOT.glob("examples/stock_*.grc"))
    with tempfile.TemporaryDirectory() as folder:
        messages = grcc(*sources, folder=folder)
        paths = list(Path(folder).glob("*.py"))
        assert len(paths) == len(sources), messages
        return {path.stem: runpy.run_path(str(path)) for path in paths}


class Example:
    """A compiled example, whose packets come on demand and not from its strobe.

    `in_flight` packets are on their way at once. That must be fewer than the 64 at which a
    `packet_loss` block calls one overdue.
    """

    def __init__(self, name, in_flight):
        os.environ.update(QT_QPA_PLATFORM="offscreen", GRC_BLOCKS_PATH=str(ROOT / "grc"))
        program = programs()[name]
        gr.logging().set_default_level(gr.log_levels.warn)  # Each bad header would be logged.
        self._application = application()
        self._in_flight = in_flight
        self._posted = 0
        self.flowgraph = flowgraph = program[name]()
        program["snippets_main_after_init"](flowgraph)
        flowgraph.msg_disconnect(flowgraph.strobe, "strobe", flowgraph.packets, "generate")

    def losses(self, counter, packets):
        """Send about so many packets, and return how many a counter saw lost, and of how many.

        The packets that were sent before the call are left out, so sliders can move between calls.
        """
        self._run_until(counter, self._posted)
        lost, arrived = counter.lost, counter.arrived
        self._run_until(counter, lost + arrived + packets)
        lost, arrived = counter.lost - lost, counter.arrived - arrived
        return lost, lost + arrived

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def _run_until(self, counter, goal):
        posted_at = time.monotonic()
        while (settled := counter.lost + counter.arrived) < goal:
            is_stuck = time.monotonic() > posted_at + PATIENCE_SECONDS
            for _ in range(self._in_flight - (0 if is_stuck else self._posted - settled)):
                self.flowgraph.packets.to_basic_block()._post(pmt.intern("generate"), pmt.PMT_T)
                self._posted += 1
                posted_at = time.monotonic()
            self._application.processEvents()
            time.sleep(0.02)


class BurstMeter:
    """Measures the first bursts that a block puts out. Make it before the flowgraph starts."""

    def __init__(self, flowgraph, block):
        self._gate = blocks.copy(gr.sizeof_gr_complex)
        self._sink = blocks.vector_sink_c()
        flowgraph.connect(block, self._gate, self._sink)

    def finish(self):
        """Stop recording, and return the first burst's samples, counted, and the mean power."""
        self._gate.set_enabled(False)
        samples = np.array(self._sink.data())
        starts = [tag.offset for tag in self._sink.tags() if str(tag.key) == "packet_len"]
        length = len(np.trim_zeros(samples[: starts[1]]))
        energy = np.sum(np.abs(samples[: starts[-1]]) ** 2)
        return length, float(energy / (length * (len(starts) - 1)))
