"""The radios' examples, as GRC compiles them, on the stand-ins."""

import runpy
import signal
import sys

import pytest
from gnuradio import blocks

from flowgraphs import compiled
from gr_pcm.blocks import burst_tx
from gr_pcm.modem import Transmitter
from radio_stand_ins import HACKRF, PLUTO, RECEIVERS, TRANSMITTERS, USRP, Bench
from references import ROOT, wait_until


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("examples"))
        patch.setenv("GRC_BLOCKS_PATH", str(ROOT / "grc"))
        names = "soapy_tx", "soapy_rx", "uhd_tx", "uhd_rx"
        return {name: compiled(ROOT / f"examples/{name}.grc").resolve() for name in names}


@pytest.fixture
def run_example(programs, monkeypatch):
    """Run the example for a bench's radio, and press Enter once `until` holds."""

    def run(bench, direction, flags="", until=lambda: True):
        bench.install(monkeypatch)
        name = "uhd" if bench.model is USRP else "soapy"
        monkeypatch.setattr(sys, "argv", [name, "-d", bench.model.driver, *flags.split()])
        monkeypatch.setattr(signal, "signal", lambda *handler: None)
        monkeypatch.setattr("builtins.input", lambda prompt: wait_until(until))
        runpy.run_path(str(programs[f"{name}_{direction}"]), run_name="__main__")

    return run


@pytest.mark.parametrize("model", TRANSMITTERS, ids=lambda model: model.driver)
def test_a_lone_greeting_reaches_the_air(run_example, monkeypatch, model):
    def first_only(block, message):
        if not block.packets and not block._queue:
            enqueue(block, message)

    def has_sent_one():
        return len(bench.radio.air()) >= burst_samples

    enqueue, strobe = burst_tx._enqueue, blocks.message_strobe
    monkeypatch.setattr(burst_tx, "_enqueue", first_only)
    monkeypatch.setattr(blocks, "message_strobe", lambda message, period: strobe(message, 50))
    bench = Bench(model)
    burst_samples = len(Transmitter().burst(b"Hello from a PCM"))
    run_example(bench, "tx", until=has_sent_one)
    assert bench.packets_on_air() == [b"Hello from a PCM"]


@pytest.mark.parametrize("model", RECEIVERS, ids=lambda model: model.driver)
def test_a_receiver_prints_a_packet(run_example, capfd, model):
    def has_printed():
        printed.append(capfd.readouterr().out)
        return "ab cd ef" in "".join(printed)

    printed = []
    transmitter = Transmitter(None, 1e6 / 96e3, frequency_offset=0.2)
    bench = Bench(model, transmitter.burst(b"\xab\xcd\xef"))
    run_example(bench, "rx", "-s 96k -o 200k", until=has_printed)
    assert "esn0_db" in "".join(printed)
    assert (bench.radio.gain, bench.radio.agc) == (20, False)


@pytest.mark.parametrize(
    ("model", "direction", "flags", "cause"),
    [
        (HACKRF, "tx", "-g 70", "must be 0 to 61, not 70"),
        (PLUTO, "rx", "-f 145M", "cannot tune to 145M"),
        (USRP, "tx", "-a RX2", "It has TX/RX"),
        (USRP, "rx", "-g 80", "must be 0 to 76, not 80"),
    ],
    ids=lambda value: getattr(value, "driver", ""),
)
def test_a_setting_that_the_radio_lacks_is_refused(run_example, model, direction, flags, cause):
    with pytest.raises(ValueError, match=cause):
        run_example(Bench(model), direction, flags)
