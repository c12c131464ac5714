import pmt
import pytest
from gnuradio import blocks, gr

import gr_pcm
from gr_pcm.blocks.packet_counting import MAX_WAITING
from gr_pcm.blocks.pdu import make_pdu
from references import wait_until


class Meter:
    """A running `packet_loss`, to which numbered packets are posted."""

    def __init__(self):
        self.block = gr_pcm.blocks.packet_loss(window=10, max_delay=4)
        self.sink = blocks.vector_sink_f()
        self.flowgraph = gr.top_block()
        self.flowgraph.connect(self.block, self.sink)
        self.flowgraph.start()

    def post(self, port, numbers):
        for number in numbers:
            pdu = make_pdu(pmt.PMT_NIL, number.to_bytes(2, "big"))
            self.block.to_basic_block()._post(pmt.intern(port), pdu)

    def send(self, numbers):
        """Returns the loss that is put out for the last of them."""
        goal = self.block.sent + len(numbers)
        self.post("sent", numbers)
        wait_until(lambda: len(self.sink.data()) == goal)
        return self.sink.data()[-1]

    def receive(self, numbers):
        goal = self.block.arrived + self.block.unexpected + len(numbers)
        self.post("received", numbers)
        wait_until(lambda: self.block.arrived + self.block.unexpected == goal)


@pytest.fixture
def meter():
    meter = Meter()
    yield meter
    meter.flowgraph.stop()
    meter.flowgraph.wait()


def test_gaps_are_losses_and_the_output_covers_the_window(meter):
    meter.send(range(20))
    meter.receive([n for n in range(20) if n not in (2, 3, 4, 12, 15)] + [999])
    assert meter.send([20]) == pytest.approx(0.2)
    assert (meter.block.summary(), meter.block.unexpected) == ("5 of 20 packets lost", 1)


def test_a_dead_link_shows_and_a_slow_one_is_forgiven(meter):
    assert meter.send(range(4)) == 0
    assert meter.send(range(4, 30)) == 1
    assert meter.block.lost == 26
    meter.receive(range(30))
    assert (meter.send([30]), meter.block.lost) == (0, 0)


def test_memory_is_bounded_and_other_messages_do_no_harm(meter, caplog):
    meter.block.to_basic_block()._post(pmt.intern("sent"), pmt.PMT_T)
    meter.send(range(MAX_WAITING + 1))
    meter.receive([0, 1])
    assert (meter.block.unexpected, meter.block.arrived) == (1, 1)
    assert "not a PDU of bytes" in caplog.text
