"""Opening a radio through gr-soapy or gr-uhd, and refusing settings that it does not have.

The drivers would take most of those in silence. gr-soapy only logs a gain that is out of range, UHD
clips it, and both may settle on another frequency or sample rate than the one asked for.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

# The key of the tag that tells a USRP how many samples a burst has.
LENGTH_TAG = "packet_len"
# By these fractions of the sample rate, a radio's rate and frequency may be off those asked for.
_MAX_RATE_ERROR = 5e-5
_MAX_TUNING_ERROR = 0.01

# The lowest and the highest value of a setting. They are equal for a single value.
_Range = tuple[float, float]


class _SoapyRadio:
    """The first channel of a gr-soapy block. A setter returns the value that the radio took."""

    def __init__(self, block: Any) -> None:
        self._block = block

    def rates(self) -> list[_Range]:
        return [(span.minimum(), span.maximum()) for span in self._block.get_sample_rate_range(0)]

    def frequencies(self) -> list[_Range]:
        return [(span.minimum(), span.maximum()) for span in self._block.get_frequency_range(0)]

    def gains(self) -> list[_Range]:
        span = self._block.get_gain_range(0)
        return [(span.minimum(), span.maximum())]

    def antennas(self) -> list[str]:
        return list(self._block.list_antennas(0))

    def set_rate(self, rate: float) -> float:
        _check_range("sample rate", rate, self.rates())
        self._block.set_sample_rate(0, rate)
        return float(self._block.get_sample_rate(0))

    def set_frequency(self, frequency: float) -> float:
        self._block.set_frequency(0, frequency)
        return float(self._block.get_frequency(0))

    def set_gain(self, gain: float) -> None:
        self._block.set_gain(0, gain)

    def set_antenna(self, antenna: str) -> None:
        self._block.set_antenna(0, antenna)


class _UhdRadio:
    """The first channel of a gr-uhd block. A setter returns the value that the radio took."""

    def __init__(self, block: Any) -> None:
        self._block = block

    def rates(self) -> list[_Range]:
        span = self._block.get_samp_rates()
        return [(span.start(), span.stop())]

    def frequencies(self) -> list[_Range]:
        span = self._block.get_freq_range(0)
        return [(span.start(), span.stop())]

    def gains(self) -> list[_Range]:
        span = self._block.get_gain_range(0)
        return [(span.start(), span.stop())]

    def antennas(self) -> list[str]:
        return list(self._block.get_antennas(0))

    def set_rate(self, rate: float) -> float:
        # `rates` is no guide beforehand, since a B200 changes its clock to suit the rate.
        self._block.set_samp_rate(rate)
        return float(self._block.get_samp_rate())

    def set_frequency(self, frequency: float) -> float:
        self._block.set_center_freq(frequency, 0)
        return float(self._block.get_center_freq(0))

    def set_gain(self, gain: float) -> None:
        self._block.set_gain(gain, 0)

    def set_antenna(self, antenna: str) -> None:
        self._block.set_antenna(antenna, 0)


def set_up_radio(
    block: Any,
    *,
    frequency: float,
    rate: float,
    gain: float | None = None,
    antenna: str | None = None,
) -> None:
    """Give a radio its settings, and refuse any that it does not have.

    Args:
        block: A source or a sink of gr-soapy or gr-uhd. Its first channel is set.
        frequency: The centre frequency in Hz.
        rate: The samples a second.
        gain: The overall gain in dB, or None to leave it.
        antenna: The name of a port, or None or "" to leave it.

    Raises:
        ValueError: If the radio lacks a setting. The message gives those that it has.
    """
    radio = _UhdRadio(block) if hasattr(block, "set_samp_rate") else _SoapyRadio(block)

    actual_rate = radio.set_rate(rate)
    if abs(actual_rate - rate) > _MAX_RATE_ERROR * rate:
        raise ValueError(
            f"the radio runs at {actual_rate:.10g} samples a second in place of {rate:.10g}: "
            f"choose a rate that both radios have. This one's lie in {_in_words(radio.rates())}"
        )

    if antenna:
        if antenna not in radio.antennas():
            names = ", ".join(radio.antennas()) or "none to choose from"
            raise ValueError(f"the radio has no antenna {antenna!r}. It has {names}")
        radio.set_antenna(antenna)

    _check_range("frequency", frequency, radio.frequencies())
    actual_frequency = radio.set_frequency(frequency)
    if abs(actual_frequency - frequency) > _MAX_TUNING_ERROR * rate:
        raise ValueError(
            f"the radio cannot tune to {_with_prefix(frequency)}, though its driver offers "
            f"{_in_words(radio.frequencies())}. It is at {_with_prefix(actual_frequency)}"
        )

    # The gain comes last, since its range may depend on the frequency.
    if gain is not None:
        _check_range("gain in dB", gain, radio.gains())
        radio.set_gain(gain)


def open_soapy(device: str, *, is_sink: bool) -> Any:
    """Make a gr-soapy block, for a driver's name or for SoapySDR's device arguments.

    The sink is told no length tag. Its count of a burst's samples starts uninitialised, and unless
    that happens to be zero it discards bursts.
    """
    soapy = _import_driver("soapy")
    if device and "=" not in device.partition(",")[0]:
        device = f"driver={device}"
    make_block = soapy.sink if is_sink else soapy.source
    try:
        # One channel of complex floats. The device, stream, tuning and other settings are empty.
        block = make_block(device, "fc32", 1, "", "", [""], [""])
    except (RuntimeError, ValueError) as error:
        if "Unsupported number of channels" in str(error):
            ability = "receive" if is_sink else "transmit"
            raise ValueError(f"this radio can only {ability}") from None
        if "no match" in str(error):
            raise ValueError(
                "no such radio was found. `gr-pcm doctor` lists the drivers that are installed"
            ) from None
        raise
    if not is_sink and block.has_gain_mode(0):
        block.set_gain_mode(0, False)  # An AGC would spoil a burst by changing its gain.
    return block


def open_uhd(device: str, *, is_sink: bool) -> Any:
    """Make a gr-uhd block, for UHD's device arguments. The sink ends bursts by LENGTH_TAG."""
    uhd = _import_driver("uhd")
    stream_args = uhd.stream_args(cpu_format="fc32", channels=[0])
    if is_sink:
        return uhd.usrp_sink(device, stream_args, LENGTH_TAG)
    return uhd.usrp_source(device, stream_args)


def _import_driver(name: str) -> Any:
    try:
        return import_module(f"gnuradio.{name}")
    except ImportError:
        raise ValueError(f"this GNU Radio was installed without gr-{name}") from None


def _check_range(setting: str, value: float, ranges: Sequence[_Range]) -> None:
    """Refuse a value that lies in none of the ranges. A driver that gives none takes any value."""
    if ranges and not any(lowest <= value <= highest for lowest, highest in ranges):
        raise ValueError(
            f"the radio's {setting} must be {_in_words(ranges)}, not {_with_prefix(value)}"
        )


def _in_words(ranges: Sequence[_Range]) -> str:
    """Write ranges as the flags take their values, such as "250k or 1M to 3.2M"."""
    phrases = []
    for lowest, highest in ranges:
        phrase = _with_prefix(lowest)
        if highest > lowest:
            phrase += f" to {_with_prefix(highest)}"
        phrases.append(phrase)
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} or {phrases[-1]}"


def _with_prefix(value: float) -> str:
    """Write a number with an SI prefix, such as "433.92M"."""
    for prefix, scale in ("G", 1e9), ("M", 1e6), ("k", 1e3):
        if abs(value) >= scale:
            return f"{value / scale:.7g}{prefix}"
    return f"{value:g}"
