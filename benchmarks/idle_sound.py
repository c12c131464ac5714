"""What the audio receivers report, hold and spend in an hour without a burst.

scripts/run python benchmarks/idle_sound.py

It prints the last table of docs/ofdm-figures.md.
"""

import sys
import time
from pathlib import Path

import numpy as np

from gr_pcm.modem import Receiver
from tables import print_table

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import sound_channels

MINUTES = 60
SOUNDS = [("noise", 48_000), ("speech-like", 8000)]


def resident_megabytes() -> float:
    """The memory that this process holds now, on Linux."""
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def idle_row(profile: str, sound: str, sample_rate: int) -> list[str]:
    """Listen to an hour with no burst in it, a tenth of a second at a time."""
    random = np.random.default_rng(0)
    receiver = Receiver(profile=profile, sample_rate=sample_rate)
    heard = []
    megabytes = []
    seconds = 0.0
    for minute in range(-1, MINUTES):  # The extra first minute compiles the kernels.
        if sound == "noise":
            audio = 0.1 * random.standard_normal(60 * sample_rate, np.float32)
        else:
            audio = sound_channels.speech_like(60, random, sample_rate)
        started = time.process_time()
        for piece in np.split(audio, 600):
            heard += receiver.feed(piece)
        seconds += (time.process_time() - started) * (minute >= 0)
        megabytes.append(resident_megabytes())
    packets = sum(burst.ok for burst in heard)
    figures = [f"{packets}", f"{len(heard)}", f"{megabytes[10]:.0f}; {megabytes[-1]:.0f}"]
    return [
        f"`{profile}`",
        sound,
        f"{sample_rate:,}",
        *figures,
        f"{60 * MINUTES / seconds:.0f}",
    ]


if __name__ == "__main__":
    HEADERS = ["packets", "bursts reported", "MB after 10 and 60 minutes", "times real time"]
    ROWS = [idle_row(profile, *sound) for profile in ("ssb", "fm") for sound in SOUNDS]
    print_table(["profile", "sound", "sample rate", *HEADERS], ROWS)
