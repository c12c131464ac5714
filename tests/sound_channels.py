"""Channels for the OFDM profiles: voice radios for real audio, and moving echoes for `ofdm`.

They share no code with the modem, and the benchmarks give the peers the same ones.
"""

import numpy as np
from scipy import fft
from scipy.signal import lfilter, zoom_fft

NOISE_BANDWIDTH_HZ = 3000
VOICE_BAND_HZ = (300, 3000)


def mean_power(burst):
    """The mean power of a burst, without any silence before and after it."""
    return float(np.mean(abs(np.trim_zeros(np.asarray(burst)).astype(complex)) ** 2))


def envelope_papr_db(audio):
    """The peak power of the envelope of real audio, over its mean power."""
    audio = np.trim_zeros(np.asarray(audio, float))
    length = fft.next_fast_len(len(audio) + 1000)
    envelope = abs(fft.ifft(_analytic_spectrum(audio, length), 4 * length)) * 4
    return float(10 * np.log10(envelope.max() ** 2 / (2 * mean_power(audio))))


def _analytic_spectrum(audio, length):
    spectrum = 2 * fft.rfft(audio, length)
    spectrum[0] /= 2
    return spectrum


def _sampled(spectrum, first_bin, length, delay, ppm):
    """The signal with these bins of a DFT, delayed, as a clock that is `ppm` slow samples it."""
    instants = (np.arange(length) - delay) * (1 + 1e-6 * ppm)
    span = [-instants[0], -instants[-1]]
    signal = zoom_fft(spectrum, span, length, fs=length, endpoint=True) / length
    return signal * np.exp(2j * np.pi * first_bin / length * instants)


class FadingPaths:
    """Independent Rayleigh paths of equal mean power, which is 1 in all.

    `delays` is in samples. `shifts` has a row for each path, with the Doppler shifts of its rays in
    cycles a sample.
    """

    RAYS = 64

    def __init__(self, delays, shifts, random):
        self.delays = np.asarray(delays)
        self.shifts = shifts
        self.amplitudes = np.exp(2j * np.pi * random.random(shifts.shape)) / shifts.size**0.5

    def gains(self, times):
        """Each path's gain at these times in samples, with the shape (paths, times)."""
        # At 300 knots a cycle, straight lines between them are true to better than 80 dB.
        cycles = abs(self.shifts).max() * (times[-1] - times[0])
        knots = np.linspace(times[0], times[-1], int(300 * cycles) + 2)
        rays = np.repeat(self.amplitudes[..., None], len(knots), axis=-1)
        rays[..., 0] *= np.exp(2j * np.pi * self.shifts * knots[0])
        rays[..., 1:] = np.exp(2j * np.pi * self.shifts * (knots[1] - knots[0]))[..., None]
        return np.array([np.interp(times, knots, path) for path in rays.cumprod(-1).sum(1)])

    def response(self, times, frequencies):
        """The true gains at times in samples and frequencies in cycles a sample, in that shape."""
        return self.gains(times).T @ np.exp(-2j * np.pi * np.outer(self.delays, frequencies))

    def __call__(self, signal):
        """A complex signal after the paths. It must end in silence as long as their delays."""
        gains = self.gains(np.arange(len(signal)))
        spectrum = fft.fft(signal)
        slope = -2j * np.pi * fft.fftfreq(len(signal))
        return sum(
            gain * fft.ifft(spectrum * np.exp(slope * delay))
            for gain, delay in zip(gains, self.delays, strict=True)
        )


def poor_paths(random, sample_rate):
    """The poor HF channel: two paths 2 ms apart, with a Gaussian Doppler spread (2 sd) of 1 Hz."""
    shifts = random.normal(0, 0.5 / sample_rate, (2, FadingPaths.RAYS))
    return FadingPaths([0, 0.002 * sample_rate], shifts, random)


def prefix_paths(random, doppler=0.01, *, size=64, prefix=16):
    """Six paths evenly spread over a prefix, with Jakes's spectrum up to `doppler` carriers."""
    shifts = doppler / size * np.cos(2 * np.pi * random.random((6, FadingPaths.RAYS)))
    return FadingPaths(np.linspace(0, prefix - 1, 6), shifts, random)


def audio_noise(length, sample_rate, power_in_3_khz, random):
    """White Gaussian noise with this power in every 3 kHz."""
    variance = power_in_3_khz * sample_rate / 2 / NOISE_BANDWIDTH_HZ
    return random.normal(0, variance**0.5, length)


def heard(
    burst,
    snr_db,
    random,
    *,
    sample_rate=8000,
    delay_s=None,
    off_tune_hz=0.0,
    ppm=0.0,
    poor=False,
    tilt_db=0.0,
    tail_s=0.5,
):
    """A burst of real audio as another sound card hears it, in float32, with noise on either side.

    `snr_db` is the burst's mean power over the noise in 3 kHz, after the tilt and on average over
    the fading. The response rises by `tilt_db` from 300 to 3,000 Hz. The delay is by default
    between 0.2 and 0.5 s. The burst keeps its mean power.
    """
    delay = sample_rate * (random.uniform(0.2, 0.5) if delay_s is None else delay_s)
    length = fft.next_fast_len(int(1.001 * len(burst) + delay + (tail_s + 0.01) * sample_rate))
    spectrum = _analytic_spectrum(np.asarray(burst, float), length)
    if tilt_db:
        rise_db = np.interp(fft.rfftfreq(length, 1 / sample_rate), VOICE_BAND_HZ, [0, tilt_db])
        tilted = spectrum * 10 ** (rise_db / 20)
        spectrum = tilted * np.linalg.norm(spectrum) / np.linalg.norm(tilted)

    signal = _sampled(spectrum, 0, length, delay, ppm)
    if poor:
        signal = poor_paths(random, sample_rate)(signal)
    if off_tune_hz:  # An SSB receiver shifts every frequency, and has a phase of its own.
        cycles = random.uniform() + off_tune_hz / sample_rate * np.arange(length)
        signal *= np.exp(2j * np.pi * cycles)
    noise = audio_noise(length, sample_rate, mean_power(burst) / 10 ** (snr_db / 10), random)
    return (signal.real + noise).astype(np.float32)


def ssb_offsets(random, max_off_tune_hz=100.0, ppm=300.0):
    """Arguments for `heard`: any mistuning up to the limit, and the worst clock either way."""
    off_tune_hz = random.uniform(-max_off_tune_hz, max_off_tune_hz)
    return {"off_tune_hz": off_tune_hz, "ppm": random.choice([-ppm, ppm])}


def fm_offsets(random):
    """Arguments for `heard`: the worst clock either way. FM shifts no audio frequency."""
    return {"ppm": random.choice([-300.0, 300.0])}


def radioed(burst, snr_db, random, *, delay=None, offset=0.0, ppm=0.0, paths=None, tail=400):
    """A burst of complex samples as another radio hears it, in complex64, with noise on each side.

    `snr_db` is a sample's mean power over the noise's, on average over the fading of `paths`.
    `offset` is in cycles a sample. The delay is by default between 200 and 400 samples. The burst
    keeps its mean power.
    """
    delay = random.uniform(200, 400) if delay is None else delay
    length = fft.next_fast_len(int(1.001 * len(burst) + delay + tail))
    spectrum = fft.fftshift(fft.fft(np.asarray(burst, complex), length))
    signal = _sampled(spectrum, -(length // 2), length, delay, ppm)
    if paths is not None:
        signal = paths(signal)
    signal *= np.exp(2j * np.pi * (random.uniform() + offset * np.arange(length)))
    deviation = (mean_power(burst) / 10 ** (snr_db / 10) / 2) ** 0.5
    return (signal + random.normal(0, deviation, 2 * length).view(complex)).astype(np.complex64)


def radio_offsets(random, size=64):
    """Arguments for `radioed`: an offset of up to two carriers, and a clock 50 ppm off."""
    return {"offset": random.uniform(-2, 2) / size, "ppm": random.choice([-50.0, 50.0])}


def speech_like(seconds, random, sample_rate=8000):
    """Syllables and pauses, in float32: gliding pulses or hiss through three formants.

    A vowel is a comb of harmonics that repeats every pitch period, which is what misleads a
    detector that looks for repeats. The level varies by 20 dB, over a faint noise.
    """
    pieces = []
    wanted = round(seconds * sample_rate)
    made = 0
    while made < wanted:
        pieces.append(_syllable(random, sample_rate))
        pause_s = random.uniform(0.2, 1) if random.random() < 0.15 else random.uniform(0, 0.05)
        pieces.append(np.zeros(int(pause_s * sample_rate)))
        made += len(pieces[-2]) + len(pieces[-1])
    return (np.concatenate(pieces)[:wanted] + random.normal(0, 1e-3, wanted)).astype(np.float32)


def _syllable(random, sample_rate):
    length = int(random.uniform(0.08, 0.45) * sample_rate)
    if random.random() < 0.8:
        pitch_hz = random.uniform(80, 260) * np.linspace(1, random.normal(1, 0.1), length)
        sound = np.diff(np.cumsum(pitch_hz / sample_rate) % 1, prepend=0)
    else:
        sound = random.normal(size=length)
    for formant_hz in random.uniform([300, 900, 2200], [850, 2200, 3000]):
        pole = np.exp((2j * formant_hz - random.uniform(60, 160)) * np.pi / sample_rate)
        sound = lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], sound)
    sound *= np.hanning(length) ** 0.5
    return sound / abs(sound).max() * 10 ** random.uniform(-1.1, -0.1)
