"""`gr-pcm send` and `receive` on the stand-ins for radios."""

import re
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr

import radio_stand_ins as stand_ins
from gr_pcm.cli import main
from gr_pcm.flowgraphs import air_time, receive, send
from gr_pcm.installation.diagnosis import _check_radio_drivers
from gr_pcm.installation.radio_drivers import soapy_drivers
from gr_pcm.modem import Burst, ReceiverStats, Transmitter
from gr_pcm.packet.inbox import Inbox
from radio_stand_ins import HACKRF, LIME, PLUTO, RECEIVERS, RTLSDR, USRP, Bench
from references import ROOT, wait_until

pytestmark = pytest.mark.usefixtures("empty_folder")

MANUAL = (ROOT / "docs/radios.md").read_text()
TUNING = "--freq 433.92M --rate 1M"


def run(line):
    return main(line.split())


def file_of(size):
    Path("FILE").write_bytes(np.random.default_rng(0).bytes(size))
    return Path("FILE").read_bytes()


def command_in_manual(verb, model):
    """The last command of the manual that has this verb and this kind of radio."""
    kind = "uhd:" if model is USRP else model.name
    return re.findall(rf"`gr-pcm ({verb} [^`]*{kind}[^`]*)`", MANUAL)[-1]


def content_on_air(bench):
    return b"".join(packet[26:] for packet in bench.packets_on_air())


@pytest.fixture
def short_latency(monkeypatch):
    """Only a HackRF needs the whole wait."""
    monkeypatch.setattr(air_time, "_LATENCY_SECONDS", 0.2)


def test_the_stand_ins_have_no_setting_that_the_real_blocks_lack():
    made = [stand_ins.SoapySink, stand_ins.SoapySource, stand_ins.UsrpSink, stand_ins.UsrpSource]
    for stand_in, real in zip(made, stand_ins.REAL_CLASSES.values()):
        own = set(dir(stand_in)) - set(dir(gr.basic_block))
        methods = [name for name in own if re.match("(set|get|has|list)_", name)]
        assert [name for name in methods if not hasattr(real, name)] == []


def test_the_first_contact_reaches_the_air_from_a_hackrf(monkeypatch):
    content, bench = file_of(994), Bench(HACKRF).install(monkeypatch)
    assert run(command_in_manual("send", HACKRF)) == 0
    assert content_on_air(bench) == 20 * content
    assert (bench.radio.frequency, bench.radio.gain, bench.radio.underruns) == (433.92e6, 0, 0)


@pytest.mark.parametrize(
    ("model", "size"), [(LIME, 30_000), (PLUTO, 1), (USRP, 5000)], ids=["lime", "pluto", "usrp"]
)
@pytest.mark.usefixtures("short_latency")
def test_every_burst_reaches_the_air(monkeypatch, model, size):
    content, bench = file_of(size), Bench(model).install(monkeypatch)
    assert run(command_in_manual("send", model)) == 0
    assert content_on_air(bench) == content


@pytest.mark.parametrize("model", RECEIVERS, ids=lambda model: model.driver)
def test_a_file_is_received(monkeypatch, model):
    content = file_of(2000)
    run("send FILE --to air.cf32")
    bench = Bench(model, np.fromfile("air.cf32", np.complex64)).install(monkeypatch)
    antenna = model.antennas["rx"][-1]
    assert run(f"receive --from {model.name} {TUNING} --gain 20 --antenna {antenna} -o got") == 0
    assert Path("got").read_bytes() == content
    radio = bench.radio
    assert (radio.frequency, radio.gain, radio.antenna, radio.agc) == (433.92e6, 20, antenna, False)


def test_an_overflow_that_the_driver_hides_is_reported(monkeypatch, capsys):
    def overflow():
        wait_until(lambda: getattr(bench.radio, "position", 0) > 20_000)
        bench.radio.lose(0.3)

    monkeypatch.setattr("gr_pcm.blocks.overflows._WINDOW_SECONDS", 0.1)
    bench = Bench(PLUTO).install(monkeypatch)
    threading.Thread(target=overflow, daemon=True).start()
    assert run("receive --from soapy:plutosdr --freq 433M --rate 100k -o got --timeout 2") == 1
    assert "overflow" in capsys.readouterr().out


@pytest.mark.usefixtures("short_latency")
def test_a_radio_that_dies_with_the_file_in_its_driver_is_reported(monkeypatch, capsys):
    monkeypatch.setattr(air_time, "_STALL_SECONDS", 0.3)
    monkeypatch.setattr(air_time, "_LATENCY_SECONDS", 0.6)
    file_of(3000)
    Bench(HACKRF, dies_after=0).install(monkeypatch)
    assert run(f"send FILE --to soapy:hackrf {TUNING}") == 1
    assert "not every burst reached the air" in capsys.readouterr().out


@pytest.mark.usefixtures("short_latency")
def test_a_transmitter_that_falls_behind_its_radio_is_reported(monkeypatch, capsys):
    next_packet = send._packet_source._next_packet

    def slow_packet(source, inputs):
        time.sleep(0.1 if source.bursts_end is None else 0)
        return next_packet(source, inputs)

    monkeypatch.setattr(send._packet_source, "_next_packet", slow_packet)
    file_of(5000)
    bench = Bench(PLUTO).install(monkeypatch)
    assert run(f"send FILE --to soapy:plutosdr {TUNING}") == 1
    assert "The radio ran out of samples" in capsys.readouterr().out
    assert bench.radio.underruns > 0


def test_ctrl_c_does_not_wait_for_the_air(monkeypatch):
    def interrupt():
        wait_until(lambda: getattr(bench.radio, "committed", 0) > 100_000)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("gr_pcm.cli.interrupts._GRACE_SECONDS", 60)
    file_of(50_000)
    bench = Bench(LIME).install(monkeypatch)
    threading.Thread(target=interrupt, daemon=True).start()
    assert run("send FILE --to soapy:lime --freq 433M --rate 100k") == 130
    assert len(bench.packets_on_air()) < 25  # Of 51, which would take 9 seconds.


@pytest.mark.parametrize(
    ("model", "flags", "cause"),
    [
        (HACKRF, "--gain 62", "gain in dB must be 0 to 61, not 62"),
        (LIME, "--gain -13", "gain in dB must be -12 to 64, not -13"),
        (USRP, "--gain 90", "gain in dB must be 0 to 89.75, not 90"),
        (HACKRF, "--rate 2.4M", "18M, 19M or 20M, not 2.4M"),
        (USRP, "--rate 3M", "place of 3000000: choose a rate that both radios have. This one's"),
        (LIME, "--freq 5.8G", "frequency must be 0 to 3.8G, not 5.8G"),
        (USRP, "--freq 7M", "frequency must be 50M to 6G, not 7M"),
        (PLUTO, "--freq 145M", "cannot tune to 145M"),
        (PLUTO, "--antenna TX", "no antenna 'TX'. It has A\n"),
        (USRP, "--antenna RX2", "no antenna 'RX2'. It has TX/RX\n"),
        (RTLSDR, "", "soapy:driver=rtlsdr: this radio can only receive"),
        (HACKRF, "--to soapy:airspy", "no such radio was found. `gr-pcm doctor`"),
        (HACKRF, "--format cs8", "--format is for a recording"),
    ],
    ids=lambda value: getattr(value, "driver", ""),
)
def test_a_setting_that_the_transmitter_lacks_is_refused(monkeypatch, capsys, model, flags, cause):
    file_of(1)
    bench = Bench(model).install(monkeypatch)
    assert run(f"send FILE --to {model.name} {TUNING} {flags}") == 2
    assert cause in capsys.readouterr().err
    assert not hasattr(bench.radio, "queued"), "it must not have started"


def test_a_setting_that_the_receiver_lacks_is_refused(monkeypatch, capsys):
    Bench(RTLSDR).install(monkeypatch)
    for flags, cause in [
        ("--gain 50", "must be 0 to 49.6, not 50"),
        ("--rate 500k", "must be 225.001k to 300k or 900.001k to 3.2M, not 500k"),
    ]:
        assert run(f"receive --from soapy:rtlsdr,serial=1 {TUNING} {flags} -o got") == 2
        assert cause in capsys.readouterr().err


def test_the_doctor_names_drivers_by_their_files(monkeypatch):
    for name in (
        "lib/x86_64-linux-gnu/SoapySDR/modules0.8/libHackRFSupport.so",
        "lib/SoapySDR/modules0.8/libLMS7Support.so",
        "lib/SoapySDR/modules0.8/notes.txt",
        "own/PlutoSDRSupport.dll",
    ):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    monkeypatch.delenv("SOAPY_SDR_ROOT", raising=False)
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", "own")
    assert soapy_drivers(Path("elsewhere")) == ["plutosdr"]
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(Path.cwd()))
    soapy, uhd, _ = _check_radio_drivers()
    assert (soapy.state, soapy.cure, uhd.state) == ("hackrf, lime, plutosdr", None, "installed")


def test_a_slow_link_is_not_given_up_between_two_bursts(monkeypatch):
    monkeypatch.setattr("gr_pcm.flowgraphs.receive._DEFAULT_TIMEOUT_SECONDS", 0.05)
    content, signal_flags = file_of(1988), "--rate 1M --symbol-rate 16k --offset -100k"
    run(f"send FILE --to a.cf32 {signal_flags}")  # Two bursts of 0.3 s each.
    Bench(RTLSDR, np.fromfile("a.cf32", np.complex64)).install(monkeypatch)
    assert run(f"receive --from soapy:rtlsdr --freq 433.92M {signal_flags} -o got") == 0
    assert Path("got").read_bytes() == content


def test_a_receiver_that_joins_at_a_short_last_packet_waits_for_a_long_one(monkeypatch):
    monkeypatch.setattr("gr_pcm.flowgraphs.receive._DEFAULT_TIMEOUT_SECONDS", 0.05)
    content, signal_flags = file_of(20_001), "--rate 1M --symbol-rate 62.5k"
    run(f"send FILE --to a.cf32 {signal_flags} --packet-size 20026")  # 1.4 s, and then 0.01 s.
    first_length = Transmitter(None, 16).burst_length(20_026)
    samples = np.roll(np.fromfile("a.cf32", np.complex64), -first_length)
    Bench(RTLSDR, samples).install(monkeypatch)
    assert run(f"receive --from soapy:rtlsdr --freq 433.92M {signal_flags} -o got") == 0
    assert Path("got").read_bytes() == content


def test_a_long_burst_that_fails_earns_the_next_its_time():
    failed = Burst(
        position=0,
        esn0_db=0.0,
        frequency_offset=0.0,
        sequence=0,
        problem="payload",
        symbols=np.ones(80_000, np.complex64),
    )
    with Inbox(Path("got")) as inbox:
        receiver = receive._file_receiver(inbox, ReceiverStats())
        receiver._deliver([failed])
    assert receiver.longest_payload == 80_000
