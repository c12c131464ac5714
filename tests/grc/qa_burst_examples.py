"""The burst modem's examples.

tests/radios has soapy_tx, soapy_rx, uhd_tx and uhd_rx, which run on stand-ins for radios.
"""

import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from flowgraphs import compiled, free_port
from references import ROOT, run_python, wait_until

pytestmark = pytest.mark.usefixtures("grc_folder")

DRIVE_LOOPBACK = """
import os, threading, time
from PyQt5 import Qt
from burst_loopback import burst_loopback

application, flowgraph = Qt.QApplication([]), burst_loopback()
flowgraph.start()
flowgraph.show()
getattr(flowgraph, "flowgraph_started", threading.Event()).set()  # Newer probes wait for this.
heard = flowgraph.receiver.reception
for esn0_db in 9, 5:
    flowgraph.set_esn0_db(esn0_db)
    goal = heard.packets + heard.lost + 30
    while heard.packets + heard.lost < goal:
        application.processEvents()
        time.sleep(0.01)
    print("lost", heard.lost, "packets" in flowgraph.counts, flush=True)
os._exit(0)
"""


@contextmanager
def running(program, *arguments):
    command = [sys.executable, program, *arguments]
    with Path("printed").open("w") as printed:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=printed)
    with process:
        try:
            yield
        finally:
            process.kill()


def test_the_slider_breaks_the_loopback():
    compiled(ROOT / "examples/burst_loopback.grc")
    lines = run_python("-c", DRIVE_LOOPBACK).stdout.splitlines()
    clean, broken = (line.split()[1:] for line in lines if line.startswith("lost"))
    assert (clean, int(broken[0]) > 15) == (["0", "True"], True)


def test_a_datagram_crosses_the_udp_tunnel():
    def crossed():
        own.sendto(datagram, ("127.0.0.1", entrance))
        try:
            return own.recv(9999) == datagram
        except TimeoutError:
            return False

    datagram, entrance = np.random.default_rng(0).bytes(1400), free_port(socket.SOCK_DGRAM)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(0.5)
        ports = f"-i {entrance} -o {own.getsockname()[1]}".split()
        with running(compiled(ROOT / "examples/udp_tunnel.grc"), *ports):
            wait_until(crossed)
