"""The examples that put the packet blocks in GNU Radio's own chains."""

import json

import pytest

from references import ROOT, run_python

# One process runs both examples. For each case it notes how many of our packets were lost, and
# how many of the stock link's arrived meanwhile.
DRIVE = """
import json, os
from stock_examples import BurstMeter, Example

def note(case):
    example.losses(flowgraph.our_loss, 0)
    before = flowgraph.stock_loss.arrived
    lost, _ = example.losses(flowgraph.our_loss, 6)
    seen[case] = lost, flowgraph.stock_loss.arrived - before
    seen[case + " k"] = flowgraph.decoder._decoding._codec.code.k

seen = {}
example = Example("stock_ofdm", in_flight=3)
flowgraph = example.flowgraph
meters = [BurstMeter(flowgraph, gain) for gain in (flowgraph.our_gain, flowgraph.stock_gain)]
flowgraph.set_snr_db(11)
flowgraph.set_echoes(True)
flowgraph.start()
note("stock_ofdm weak")
seen["bursts"] = [meter.finish() for meter in meters]
flowgraph.set_snr_db(35)
flowgraph.set_preset("k1024-n512")
note("stock_ofdm strong")
example.stop()

example = Example("stock_packets", in_flight=3)
flowgraph = example.flowgraph
flowgraph.set_esn0_db(6)
flowgraph.start()
example.losses(flowgraph.our_loss, 3)  # The loops lock.
note("stock_packets weak")
flowgraph.set_esn0_db(20)
flowgraph.set_preset("k512-n512")
note("stock_packets strong")
example.stop()
print("seen", json.dumps(seen), flush=True)
os._exit(0)
"""


@pytest.fixture(scope="module")
def seen():
    lines = run_python("-c", DRIVE, cwd=ROOT / "tests").stdout.splitlines()
    return json.loads(next(line for line in lines if line.startswith("seen ")).removeprefix("seen"))


@pytest.mark.parametrize("name", ["stock_ofdm", "stock_packets"])
def test_our_link_works_where_the_stock_one_is_dead(seen, name):
    ours_lost, stock_arrived = seen[f"{name} weak"]
    assert ours_lost <= 1
    assert stock_arrived == 0


@pytest.mark.parametrize(("name", "k"), [("stock_ofdm", 1024), ("stock_packets", 512)])
def test_both_links_work_on_a_strong_signal_after_a_change_of_preset(seen, name, k):
    ours_lost, stock_arrived = seen[f"{name} strong"]
    assert seen[f"{name} strong k"] == k
    assert ours_lost <= 1
    assert stock_arrived > 0


def test_the_ofdm_links_take_the_same_air_time_and_power(seen):
    (our_length, our_power), (stock_length, stock_power) = seen["bursts"]
    assert our_length == pytest.approx(stock_length, rel=0.05)
    assert [our_power, stock_power] == pytest.approx([1, 1], rel=0.02)
