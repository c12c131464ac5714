"""The tables of docs/power.md. Both parts take about six minutes on one core.

scripts/run python benchmarks/power.py [peaks] [distortion]
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import resample

import gr_pcm
from gr_pcm.modem import Receiver, Transmitter
from moving import PACKET_BYTES, Ours, lost_packets, no_faults, our_link
from tables import print_table
from thresholds import find_threshold

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import impairments

# Each row's preset and `papr_db`, and the Es/N0 in dB at which its search starts.
PEAK_CASES = [
    ("paper", None, 7.05),
    ("k512-n512", None, 6.45),
    ("paper", 5, 7.05),
    ("k512-n512", 5, 6.55),
    ("paper", 4, 7.1),
    ("k512-n512", 4, 6.9),
    ("paper", 3, 7.4),
    ("k512-n512", 3, 7.6),
    ("paper", 2, 9.95),
]
MEASURED_BURSTS = 50


def peak_to_average_db(burst: np.ndarray, symbols: int) -> float:
    """The peak power of the signal that a DAC makes, between the samples too, over the mean."""
    powers = abs(resample(burst, 4 * len(burst))) ** 2
    return float(10 * np.log10(powers.max() / (powers.sum() / (16 * symbols))))


def print_peaks() -> None:
    """Find how far the peak must be above the noise for 1% lost."""
    rows = []
    for preset, papr_db, first_db in PEAK_CASES:
        link = our_link(preset)._replace(modem=Ours(preset, 4, papr_db=papr_db))
        random = np.random.default_rng(0)
        bursts = [link.modem.burst(random.bytes(PACKET_BYTES)) for _ in range(MEASURED_BURSTS)]
        ratio_db = max(peak_to_average_db(burst, link.symbols) for burst in bursts)
        leak_db = max(impairments.next_channel_db(burst, link.sps) for burst in bursts)
        trial = partial(lost_packets, link, no_faults)
        esn0_db, counts = find_threshold(trial, first_db, min_lost=30)
        levels = [f"{esn0_db:.2f}", f"{ratio_db:.2f}", f"{esn0_db + ratio_db:.2f}"]
        rows.append([f"`{preset}`", papr_db or "none", counts, *levels, f"{leak_db:.0f}"])
    headers = ["preset", "`papr_db`", "lost", "Es/N0 for 1%", "PAPR", "peak over noise"]
    print_table([*headers, "next channel"], rows)


def print_distortion() -> None:
    """Measure how far below the payload the limiter's distortion is."""
    limits = [2, 3, 4, 5, 6, 7, 8]
    data = np.random.default_rng(0).bytes(10 * PACKET_BYTES)
    rows = []
    for preset in "paper", "k512-n512", "k1024-n512", "k1536-n512", "k2048-n512":
        code = gr_pcm.preset(preset)
        plain = Transmitter(code)
        (sent,) = Receiver().feed(plain.burst(data))
        row = [f"`{preset}`", f"{10 * np.log10(plain.noise_var(0) / 4):.1f}"]
        for papr_db in limits:
            (burst,) = Receiver(list_size=1).feed(Transmitter(code, papr_db=papr_db).burst(data))
            ratio_db = -10 * np.log10(np.mean(abs(burst.symbols - sent.symbols) ** 2))
            row.append(f"{ratio_db:.0f}" if ratio_db < 40 else "over 40")
        rows.append(row)
    print_table(["preset", "default mean power", *(f"{limit} dB" for limit in limits)], rows)


PARTS = {"peaks": print_peaks, "distortion": print_distortion}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
