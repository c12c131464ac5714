"""The profile `fm` beside Dire Wolf, through GNU Radio's narrow-band FM: see docs/ofdm-figures.md.

scripts/run python benchmarks/voice_radio.py [needs] [file]

With no argument, both parts run. It needs Debian's direwolf, and uses no sound card.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import wavfile

import fm_radio
from dire_wolf import DireWolf
from links import Batch, Ours, Random, Samples, find_need
from tables import print_table

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import sound_channels

BURSTS = 40


def over_radios(burst: Samples, cnr_db: float, random: Random) -> Samples:
    """A recording of a burst through two FM radios, whose sound cards are 300 ppm apart."""
    faults = sound_channels.fm_offsets(random) | {"sample_rate": fm_radio.SAMPLE_RATE}
    audio = sound_channels.heard(burst, np.inf, random, tail_s=0.2, **faults)
    return fm_radio.through_radios(audio, cnr_db, random)


def needs() -> None:
    """The carrier-to-noise ratio that `fm` and Dire Wolf need, through the same FM radios."""
    ours = partial(Ours, "fm", sample_rate=fm_radio.SAMPLE_RATE)
    rows = []
    for name, link, guess_db in [
        ("Dire Wolf", DireWolf(256, fm_radio.SAMPLE_RATE), 9.5),
        ("fm 1200", ours(256, bit_rate=1200), 3),
        ("fm 4800", ours(2400, bit_rate=4800), 6),
        ("fm 9600", ours(2400, bit_rate=9600), 12),
    ]:
        batch = Batch(link, BURSTS)
        bit_rate = round(batch.bit_rate(fm_radio.SAMPLE_RATE))
        losses = partial(batch.losses, over_radios)
        need = find_need(f"{name}, FM radios", losses, guess_db, 0.5, bit_rate=bit_rate)
        rows.append([name, f"{link.packet_bytes:,}", f"{bit_rate:,}", *need.cells])
    print_table(["modem", "bytes", "bits a second", "CNR", "lost"], rows)


def file() -> None:
    """Send a file with the commands, through the FM radios."""
    original = Path(__file__).parent.parent / "LICENSE"
    cnr_db = 10
    with tempfile.TemporaryDirectory() as folder:
        sent, heard, copy = (Path(folder, name) for name in ("sent.wav", "heard.wav", "copy"))
        command = [sys.executable, "-m", "gr_pcm"]
        flags = f"--profile fm --bit-rate 4800 --rate {fm_radio.SAMPLE_RATE}".split()
        subprocess.run([*command, "send", original, "--to", sent, *flags], check=True)
        audio = wavfile.read(sent)[1]
        recording = over_radios(audio, cnr_db, np.random.default_rng(0))
        wavfile.write(heard, fm_radio.SAMPLE_RATE, recording / abs(recording).max())
        subprocess.run([*command, "receive", "--from", heard, "--profile", "fm", "-o", copy])
        is_whole = copy.exists() and copy.read_bytes() == original.read_bytes()
    seconds = len(audio) / fm_radio.SAMPLE_RATE
    row = [f"{original.stat().st_size:,}", f"{seconds:.0f}", f"{cnr_db}", f"{is_whole}"]
    print_table(["bytes", "seconds", "CNR", "arrived whole"], [row])


PARTS = {part.__name__: part for part in (needs, file)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for part_name in sys.argv[1:] or PARTS:
        PARTS[part_name]()
