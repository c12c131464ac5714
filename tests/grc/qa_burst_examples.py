"""The burst modem's examples. A radio's flowgraph runs only with a file in the radio's place."""

import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import yaml

from flowgraphs import compiled, free_port
from gr_pcm.modem import Receiver, Transmitter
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


def with_file_for_radio(name, block):
    """The example is compiled as it is, and that program is then replaced."""
    compiled(ROOT / f"examples/{name}.grc").unlink()
    flowgraph = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())
    flowgraph["blocks"] = [one for one in flowgraph["blocks"] if one["id"] != "snippet"]
    (radio,) = (one for one in flowgraph["blocks"] if one["name"] == "radio")
    parameters = {"file": str(Path("air").resolve()), "type": "complex", "unbuffered": "True"}
    radio |= {"id": block, "parameters": parameters | {"repeat": "False"}}
    Path(f"{name}.grc").write_text(yaml.safe_dump(flowgraph, sort_keys=False))
    program = compiled(f"{name}.grc")
    assert not any(call in program.read_text() for call in ("soapy.s", "uhd.usrp"))
    return program


def test_the_slider_breaks_the_loopback():
    compiled(ROOT / "examples/burst_loopback.grc")
    lines = run_python("-c", DRIVE_LOOPBACK).stdout.splitlines()
    clean, broken = (line.split()[1:] for line in lines if line.startswith("lost"))
    assert (clean, int(broken[0]) > 15) == (["0", "True"], True)


@pytest.mark.parametrize("name", ["soapy_tx", "uhd_tx"])
def test_a_transmitter_sends_its_greeting(name):
    with running(with_file_for_radio(name, "blocks_file_sink")):
        wait_until(lambda: Path("air").exists() and Path("air").stat().st_size > 30_000)
    assert Receiver().feed(np.fromfile("air", np.complex64))[0].data == b"Hello from a PCM"


@pytest.mark.parametrize("name", ["soapy_rx", "uhd_rx"])
def test_a_receiver_prints_a_packet(name):
    Transmitter().burst(b"\xab\xcd\xef").tofile("air")
    with running(with_file_for_radio(name, "blocks_file_source")):
        wait_until(lambda: "ab cd ef" in Path("printed").read_text())
    assert "esn0_db" in Path("printed").read_text()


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
