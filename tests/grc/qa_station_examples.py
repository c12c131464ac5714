"""The stations' examples."""

import ast

import numpy as np
import pytest

from flowgraphs import compiled
from references import ROOT, run_python

pytestmark = pytest.mark.usefixtures("grc_folder")

DRIVE_LINK = """
import os, time
from PyQt5 import Qt
import rateless_link

application, flowgraph = Qt.QApplication([]), rateless_link.rateless_link()
rateless_link.snippets_main_after_init(flowgraph)
flowgraph.start()
flowgraph.show()
readings, plots = flowgraph.meter.readings, flowgraph._meter_win

for esn0_db in 18, 6:
    flowgraph.set_esn0_db(esn0_db)
    while sum(one.is_steady and one.esn0_db == esn0_db for one in readings.copy()) < 3:
        application.processEvents()
        time.sleep(0.01)
    plots._redraw()
    print("plotted", *plots._latest.get_xydata()[0], flush=True)
os._exit(0)
"""

# The stock block would make a network interface, so a message store stands in for it.
DRIVE_TUNNEL = """
import os, time
import pmt
from gnuradio import gr, network

class Interface(gr.basic_block):
    def __init__(self, name, mtu, is_tun):
        super().__init__(name, [], [])
        self.settings, self.packets = (name, mtu, is_tun), []
        self.message_port_register_in(pmt.intern("pdus"))
        self.message_port_register_out(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take)

    def take(self, message):
        self.packets.append(bytes(pmt.u8vector_elements(pmt.cdr(message))))

network.tuntap_pdu = Interface
from ip_tunnel import ip_tunnel

flowgraph = ip_tunnel()
ends = flowgraph.near_tun, flowgraph.far_tun
flowgraph.start()
for end, packet in zip(ends, [b"ping", b"pong"]):
    message = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(4, list(packet)))
    end.message_port_pub(pmt.intern("pdus"), message)
while not all(end.packets for end in ends):
    time.sleep(0.01)
print([(*end.settings, *end.packets) for end in ends], flush=True)
os._exit(0)
"""


def test_the_plotted_goodput_follows_the_slider_under_the_capacity():
    compiled(ROOT / "examples/rateless_link.grc")
    lines = run_python("-c", DRIVE_LINK).stdout.splitlines()
    points = [line.split()[1:] for line in lines if line.startswith("plotted")]
    esn0_db, goodput = np.array(points, float).T
    assert list(esn0_db) == [18, 6]
    assert goodput / np.log2(1 + 10 ** (esn0_db / 10)) == pytest.approx([0.75, 0.75], abs=0.2)


def test_the_ip_tunnel_joins_two_tun_interfaces():
    compiled(ROOT / "examples/ip_tunnel.grc")
    ends = ast.literal_eval(run_python("-c", DRIVE_TUNNEL).stdout.splitlines()[-1])
    assert ends == [("pcm0", 1500, True, b"pong"), ("pcm1", 1500, True, b"ping")]
