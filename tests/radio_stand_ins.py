"""Stand-ins for five radios behind gr-soapy and gr-uhd, after what their drivers' sources do.

They keep real time. No test may make a real block of either module, since that looks for devices.
"""

import time
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import pmt
from gnuradio import gr, soapy, uhd

from gr_pcm.modem import Receiver

REAL_CLASSES = {
    "sink": soapy.sink,
    "source": soapy.source,
    "usrp_sink": uhd.usrp_sink,
    "usrp_source": uhd.usrp_source,
}


@dataclass(frozen=True)
class Model:
    """A radio and its driver. `gains` and `antennas` have an entry for each direction it has."""

    name: str  # As the command has it.
    rates: list
    frequencies: tuple
    gains: dict
    antennas: dict
    buffer: int  # The samples that go out together.
    capacity: int  # The samples that the driver holds.
    transfers: int = 0  # The buffers on their way to the device, which start as zeros.
    ends_bursts: bool = True  # Whether the end of a burst sends a buffer that is not full.
    has_agc: bool = False
    has_clock: bool = False
    reports_overflows: bool = True
    tunable: tuple = (0, np.inf)  # Outside this, tuning fails in silence.

    @property
    def driver(self):
        return self.name.partition("=")[2]


HACKRF = Model(
    "soapy:driver=hackrf",
    rates=[(n * 1e6, n * 1e6) for n in range(1, 21)],
    frequencies=(0, 7.25e9),
    gains={"tx": (0, 61), "rx": (0, 116)},
    antennas={"tx": ["TX/RX"], "rx": ["TX/RX"]},
    buffer=131_072,
    capacity=15 * 131_072,
    transfers=4,
    ends_bursts=False,
)
LIME = Model(
    "soapy:driver=lime",
    rates=[(100e3, 61.44e6)],
    frequencies=(0, 3.8e9),
    gains={"tx": (-12, 64), "rx": (-12, 61)},
    antennas={
        "tx": ["NONE", "BAND1", "BAND2"],
        "rx": ["NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2"],
    },
    buffer=1020,
    capacity=4112 * 1020,
    has_clock=True,
    reports_overflows=False,
)
PLUTO = Model(
    "soapy:driver=plutosdr",
    rates=[(25e6 / 384, 61.44e6)],
    frequencies=(70e6, 6e9),
    gains={"tx": (0, 89), "rx": (0, 73)},
    antennas={"tx": ["A"], "rx": ["A_BALANCED"]},
    buffer=4096,
    capacity=4 * 4096,
    has_agc=True,
    reports_overflows=False,
    tunable=(325e6, 3.8e9),
)
RTLSDR = Model(
    "soapy:driver=rtlsdr",
    rates=[(225_001, 300e3), (900_001, 3.2e6)],
    frequencies=(24e6, 1.764e9),
    gains={"rx": (0, 49.6)},
    antennas={"rx": ["RX"]},
    buffer=131_072,
    capacity=15 * 131_072,
    has_agc=True,
    has_clock=True,
)
# It divides a fixed clock and has no AGC, like an X300, and has the tuner of a B200.
USRP = Model(
    "uhd:type=x300",
    rates=[(200e6 / 1024, 200e6)],
    frequencies=(50e6, 6e9),
    gains={"tx": (0, 89.75), "rx": (0, 76)},
    antennas={"tx": ["TX/RX"], "rx": ["TX/RX", "RX2"]},
    buffer=2000,
    capacity=32 * 2000,
    has_clock=True,
)
TRANSMITTERS = [HACKRF, LIME, PLUTO, USRP]
RECEIVERS = [*TRANSMITTERS, RTLSDR]


@dataclass
class Bench:
    """A radio on a test bench.

    Attributes:
        signal: What it receives, again and again.
        dies_after: The samples after which it sends no more, as if it had been unplugged.
        stale_burst: What gr-soapy's uninitialised count of a burst's samples happens to be.
        radio: The block that was made last.
    """

    model: Model
    signal: np.ndarray = field(default_factory=lambda: np.zeros(4096, np.complex64))
    dies_after: float = np.inf
    stale_burst: int = 94_000_000_000_000
    radio: object = None

    def install(self, monkeypatch):
        """Put this radio behind every maker of a block in gr-soapy and gr-uhd."""
        monkeypatch.setattr(soapy, "sink", lambda *values: SoapySink(self, *values))
        monkeypatch.setattr(soapy, "source", lambda *values: SoapySource(self, *values))
        monkeypatch.setattr(uhd, "usrp_sink", lambda *values: UsrpSink(self, *values))
        monkeypatch.setattr(uhd, "usrp_source", lambda *values: UsrpSource(self, *values))
        return self

    def packets_on_air(self):
        """What a perfect receiver has heard so far."""
        bursts = Receiver().feed(self.radio.air())
        return [burst.data for burst in bursts if burst.ok]


class Radio(gr.basic_block):
    def __init__(self, bench, direction):
        ports = [np.complex64]
        is_sink = direction == "tx"
        super().__init__("radio", ports if is_sink else [], [] if is_sink else ports)
        self.bench, self.model, self.direction = bench, bench.model, direction
        self.rate, self.frequency, self.gain, self.antenna = 1e6, 2.4e9, None, None
        self.agc = self.model.has_agc and not is_sink
        bench.radio = self

    def tune(self, frequency):
        if self.model.tunable[0] <= frequency <= self.model.tunable[1]:
            self.frequency = frequency


class SoapySettings(Radio):
    def __init__(self, bench, direction, device):
        if device.partition(",")[0] != f"driver={bench.model.driver}":
            raise RuntimeError("SoapySDR::Device::make() no match")
        if direction not in bench.model.antennas:
            raise ValueError("sink: Unsupported number of channels. Only  0 channels available.")
        super().__init__(bench, direction)

    def get_sample_rate_range(self, channel):
        return [soapy.range_t(*span) for span in self.model.rates]

    def set_sample_rate(self, channel, rate):
        if not any(lowest <= rate <= highest for lowest, highest in self.model.rates):
            raise ValueError(f"Unsupported sample rate ({rate:f}).")
        self.rate = rate

    def get_sample_rate(self, channel):
        return self.rate

    def get_frequency_range(self, channel):
        return [soapy.range_t(*self.model.frequencies)]

    def set_frequency(self, channel, frequency):
        self.tune(frequency)

    def get_frequency(self, channel):
        return self.frequency

    def get_gain_range(self, channel):
        return soapy.range_t(*self.model.gains[self.direction])

    def set_gain(self, channel, gain):
        lowest, highest = self.model.gains[self.direction]
        if lowest <= gain <= highest:  # Any other is only logged.
            self.gain = gain

    def list_antennas(self, channel):
        return self.model.antennas[self.direction]

    def set_antenna(self, channel, name):
        if name not in self.list_antennas(channel):
            raise ValueError(f"Antenna {name} at channel {channel} is not supported.")
        self.antenna = name

    def has_gain_mode(self, channel):
        return self.model.has_agc and self.direction == "rx"

    def set_gain_mode(self, channel, is_automatic):
        if is_automatic and not self.has_gain_mode(channel):
            raise ValueError("Channel 0 does not support AGC")
        self.agc = is_automatic

    def _set_correction(self, channel, value):
        if value:
            raise ValueError("Channel 0 does not support this setting")

    set_bandwidth = set_frequency_correction = set_iq_balance = _set_correction
    set_dc_offset = set_dc_offset_mode = _set_correction


class UsrpSettings(Radio):
    """UHD takes the nearest value that it has."""

    def get_samp_rates(self):
        return uhd.meta_range_t(*self.model.rates[0])

    def set_samp_rate(self, rate):
        lowest, clock = self.model.rates[0]
        self.rate = clock / round(clock / np.clip(rate, lowest, clock))

    def get_samp_rate(self):
        return self.rate

    def get_freq_range(self, channel):
        return uhd.meta_range_t(*self.model.frequencies)

    def set_center_freq(self, frequency, channel):
        self.tune(np.clip(frequency, *self.model.frequencies))

    def get_center_freq(self, channel):
        return self.frequency

    def get_gain_range(self, channel):
        return uhd.meta_range_t(*self.model.gains[self.direction])

    def set_gain(self, gain, channel):
        self.gain = np.clip(gain, *self.model.gains[self.direction])

    def get_antennas(self, channel):
        return self.model.antennas[self.direction]

    def set_antenna(self, name, channel):
        if name not in self.get_antennas(channel):
            raise RuntimeError(f"ValueError: Invalid antenna option: {name}")
        self.antenna = name


class Transmitting:
    """A driver that sends full buffers at the sample rate, and discards the rest when it stops.

    Attributes:
        underruns: How many times the air had to wait in the middle of a burst.
    """

    length_tag = ""
    burst_left = 0
    restarts_bursts = False  # Whether a length tag that comes too soon starts its burst.

    def start(self):
        self.unfilled = np.zeros(0, np.complex64)
        self.queued = []  # Runs of buffers, each with the time at which it starts on the air.
        self.ends_at, self.stopped_at, self.underruns = 0.0, np.inf, 0
        self.held = deque()  # For each buffer, the time at which the driver is rid of it.
        self.committed = 0
        return True

    def stop(self):
        self.stopped_at = time.monotonic()
        return True

    def air(self):
        now = min(time.monotonic(), self.stopped_at)
        runs = [run[: max(0, int((now - start) * self.rate))] for start, run in self.queued[:]]
        samples = np.concatenate([np.zeros(0, np.complex64), *runs])
        return samples[: int(min(len(samples), self.bench.dies_after))]

    def general_work(self, inputs, outputs):
        samples, ends_burst = inputs[0], False
        if self.length_tag:
            self._follow_length_tags(len(samples))
            if not self.burst_left:  # Samples outside a burst are dropped.
                self.consume_each(len(samples))
                return 0
            ends_burst = self.burst_left <= len(samples)
            samples = samples[: self.burst_left]
        count = self._write(samples, ends_burst)
        self.burst_left = max(self.burst_left - count, 0)
        self.consume_each(count)
        return 0

    def _follow_length_tags(self, window):
        tags = self.get_tags_in_window(0, 0, window, pmt.intern(self.length_tag))
        if tags:
            distance = tags[0].offset - self.nitems_read(0)
            if distance == 0 and (self.burst_left == 0 or self.restarts_bursts):
                self.burst_left = pmt.to_long(tags[0].value)
            else:
                self.burst_left = min(self.burst_left, distance)

    def _write(self, samples, ends_burst):
        while self.held and self.held[0] <= time.monotonic():
            self.held.popleft()
        room = self.model.capacity - len(self.held) * self.model.buffer - len(self.unfilled)
        if room <= 0:
            time.sleep(0.005)
            return 0
        content = np.r_[self.unfilled, samples[:room]]
        is_flushed = ends_burst and len(samples) <= room and self.model.ends_bursts
        cut = len(content) if is_flushed else len(content) - len(content) % self.model.buffer
        self.unfilled = content[cut:]
        if cut:
            self._queue(content[:cut])
        return min(len(samples), room)

    def _queue(self, run):
        delay = self.model.transfers * self.model.buffer / self.rate
        start = max(time.monotonic() + delay, self.ends_at)
        if start > self.ends_at and self.queued and self.queued[-1][1][-1] != 0:
            self.underruns += 1
        self.queued.append((start, run))
        self.ends_at = start + len(run) / self.rate
        for offset in range(0, len(run), self.model.buffer):
            is_dead = self.committed + offset >= self.bench.dies_after
            taken_at = start - delay + (offset + self.model.buffer) / self.rate
            self.held.append(np.inf if is_dead else taken_at)
        self.committed += len(run)


class Receiving:
    """A driver that gets samples at the sample rate, and drops some when a test says so.

    Attributes:
        overflows: How many times it has dropped some.
    """

    def start(self):
        self.started, self.position, self.overflows = None, 0, 0
        self.must_tag = True
        return True

    def lose(self, seconds):
        """Overflow, as if the flowgraph had been held up until this much was lost."""
        self.to_lose = round(seconds * self.rate)

    to_lose = 0

    def general_work(self, inputs, outputs):
        self.started = self.started or time.monotonic()
        if self.to_lose:
            time.sleep(self.to_lose / self.rate)
            self.position += self.to_lose
            self.to_lose = 0
            self.overflows += 1
            self.must_tag |= self.model.reports_overflows
        count = min(len(outputs[0]), self.model.buffer)
        time.sleep(max(self.started + (self.position + count) / self.rate - time.monotonic(), 0))
        if self.must_tag:
            self._tag()
        positions = np.arange(self.position, self.position + count)
        outputs[0][:count] = self.bench.signal.take(positions, mode="wrap")
        self.position += count
        return count

    def _tag(self):
        self.must_tag = False
        values = {"rx_rate": float(self.rate), "rx_freq": float(self.frequency)}
        if self.model.has_clock:
            values["rx_time"] = divmod(self.position / self.rate, 1)
        for key, value in values.items():
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), pmt.to_pmt(value))


class SoapySink(Transmitting, SoapySettings):
    def __init__(self, bench, device, item_type, channels, device_args, stream, tuning, settings):
        super().__init__(bench, "tx", device)

    def set_length_tag_name(self, name):
        self.length_tag = name
        self.burst_left = self.bench.stale_burst


class SoapySource(Receiving, SoapySettings):
    def __init__(self, bench, device, item_type, channels, device_args, stream, tuning, settings):
        super().__init__(bench, "rx", device)


class UsrpSink(Transmitting, UsrpSettings):
    restarts_bursts = True

    def __init__(self, bench, device, stream_args, length_tag):
        super().__init__(bench, "tx")
        self.length_tag = length_tag


class UsrpSource(Receiving, UsrpSettings):
    def __init__(self, bench, device, stream_args):
        super().__init__(bench, "rx")

    def set_rx_agc(self, is_automatic, channel):
        raise RuntimeError("NotImplementedError: set_rx_agc() is not supported on this radio!")
