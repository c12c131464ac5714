"""What radios do to a signal. It shares no code with the modem, and the benchmarks use it too."""

from fractions import Fraction

import numpy as np
from scipy import fft, ndimage


def symbols_in(burst, sps=4):
    """How many symbols a burst has, without its pulses' ends and its silence."""
    return len(np.trim_zeros(burst)) // sps - 12


def _delayed(signal, samples):
    return fft.ifft(fft.fft(signal) * np.exp(-2j * np.pi * fft.fftfreq(len(signal)) * samples))


def _resampled(signal, delay, ppm):
    """By cubic splines on a band-limited copy with four times the samples."""
    spectrum, half = fft.fft(signal), len(signal) // 2
    fine = 4 * fft.ifft(np.insert(spectrum, half, np.zeros(3 * len(signal))))
    instants = 4 * (np.arange(len(signal)) - delay) * (1 + 1e-6 * ppm)
    return ndimage.map_coordinates(fine, [instants], order=3)


def propagated(burst, symbols, random, *, sps=4, delay=None, ppm=0.0, echoes=(), leak=0.0):
    """A burst of this many symbols as it arrives, with a power of 1 and silence on either side.

    `echoes` is pairs of a delay in symbols and a gain, and their energy counts. `leak` is the
    transmitter's carrier over the signal's RMS, and its energy does not.
    """
    length = fft.next_fast_len(int(len(burst) * 1.001 + 100 * sps))
    signal = np.pad(burst.astype(complex), (0, length - len(burst)))
    signal = signal + sum(gain * _delayed(signal, late * sps) for late, gain in echoes)
    signal = _resampled(signal, random.uniform(0, 40 * sps) if delay is None else delay, ppm)
    return signal / np.sqrt(np.sum(abs(signal) ** 2) / (symbols * sps)) + leak


def at_rate(signal, old_sps, new_sps):
    """The same signal with another number of samples a symbol, by SciPy's polyphase filter."""
    from scipy.signal import resample_poly  # It takes long to import.

    ratio = Fraction(new_sps / old_sps).limit_denominator(1000)
    return resample_poly(signal, ratio.numerator, ratio.denominator, window=("kaiser", 9))


def impaired(burst, symbols, esn0_db, random, *, sps=4, **faults):
    """A burst through both `propagated` and `received`, each with the faults that it takes."""
    path = {name: faults.pop(name) for name in ("delay", "ppm", "echoes", "leak") if name in faults}
    signal = propagated(burst, symbols, random, sps=sps, **path)
    return received(signal, esn0_db, random, sps=sps, **faults)


def received(
    signal,
    esn0_db,
    random,
    *,
    sps=4,
    offset=0.0,
    drift=0.0,
    fading=None,
    gain_db=0.0,
    phase_noise_deg=0.0,
    tones=(),
    impulse_db=None,
    dc=0.0,
    imbalance_db=0.0,
    imbalance_deg=0.0,
    inverted=False,
    bits=None,
):
    """What a radio makes of a signal of power 1, to which all levels here are relative.

    `offset` is in cycles a symbol, and `drift` in cycles a symbol squared. `fading` gives the gains
    at times in symbols. `tones` is pairs of a frequency in cycles a symbol and an amplitude. One
    sample in 1,000 gets `impulse_db`. With `bits`, the signal is 15 dB below full scale.
    """
    length = len(signal)
    times = np.arange(length) / sps
    wander = random.normal(0, np.radians(phase_noise_deg) / sps**0.5, length).cumsum()
    cycles = random.uniform() + offset * times + drift / 2 * times**2
    noise = random.normal(0, (sps / 2 / 10 ** (esn0_db / 10)) ** 0.5, 2 * length).view(complex)
    if fading is not None:
        signal = signal * fading(times)
    signal = signal * np.exp(2j * np.pi * cycles + 1j * wander) + noise

    for frequency, amplitude in tones:
        signal += amplitude * np.exp(2j * np.pi * (random.uniform() + frequency * times))
    if impulse_db is not None:
        hits = np.flatnonzero(random.random(length) < 1e-3)
        signal[hits] += 10 ** (impulse_db / 20) * np.exp(2j * np.pi * random.random(len(hits)))
    if inverted:
        signal = signal.conj()

    skewed = (signal * np.exp(1j * np.radians(imbalance_deg))).imag
    signal = signal.real + 1j * 10 ** (imbalance_db / 20) * skewed + dc
    if bits:
        full = 2 ** (bits - 1)
        signal = np.rint(signal.view(float) * full * 10**-0.75).clip(-full, full - 1).view(complex)
    return (signal * 10 ** (gain_db / 20)).astype(np.complex64)


def amplified(burst, backoff_db, smoothness):
    """Rapp's amplifier, which saturates this far above the mean power. At 50 it simply clips."""
    drive = abs(burst.astype(complex)) / np.sqrt(np.mean(abs(burst) ** 2)) / 10 ** (backoff_db / 20)
    return burst / (1 + drive ** (2 * smoothness)) ** (0.5 / smoothness)


def next_channel_db(burst, sps, centre=0.0):
    """The power in the louder next channel over that in the burst's own. Each is 1.35 wide."""
    powers = abs(fft.fft(burst)) ** 2
    channels = np.rint(((fft.fftfreq(len(burst)) - centre + 0.5) % 1 - 0.5) * sps / 1.35)
    below, own, above = (powers[channels == channel].sum() for channel in (-1, 0, 1))
    return 10 * np.log10(max(below, above) / own)


def offsets(random):
    """Any carrier offset and clock error within the modem's specification."""
    return {"offset": random.uniform(-0.05, 0.05), "ppm": random.choice([-50, 50])}


def any_gain(random):
    return offsets(random) | {"gain_db": random.uniform(-30, 30)}


def cheap_radio(random):
    faults = {"imbalance_db": 0.5, "imbalance_deg": 3, "phase_noise_deg": 0.3, "bits": 8}
    return offsets(random) | faults | {"dc": np.exp(2j * np.pi * random.uniform())}


def echo(random):
    gain = 0.1**0.5 * np.exp(2j * np.pi * random.uniform())
    return any_gain(random) | {"echoes": [(random.uniform(0, 3), gain)]}


def jakes(random, doppler, k_factor=0.0):
    """Fading as the sum of 32 paths from all around, with a Doppler shift in cycles a symbol."""
    shifts = doppler * np.cos(2 * np.pi * random.random(33))
    amplitudes = np.r_[k_factor, np.full(32, 1 / 32)] ** 0.5 / (1 + k_factor) ** 0.5
    phases = random.random(33)

    def gains(times):
        knots = np.arange(0, times[-1] + 8, 4)
        paths = np.exp(2j * np.pi * (phases + np.outer(knots, shifts)))
        return np.interp(times, knots, paths @ amplitudes)

    return gains
