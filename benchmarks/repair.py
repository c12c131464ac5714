"""How many packets a file with repair packets needs, and what a large one costs.

The packets go straight from the transmitter's side to the receiver's, with no modem between.
"""

import argparse
import filecmp
import io
import resource
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from gr_pcm.packet.file_packets import OutgoingFile
from gr_pcm.packet.inbox import Inbox
from gr_pcm.packet.repair_encoder import ProtectedFile, repair_count
from tables import print_table

PERCENT = 15
LOSS = 0.1
MEGABYTE = 10**6


def packets_needed(size: int, trials: int, output: Path) -> list[object]:
    """Lose a tenth of the packets at random, and count those beyond the fewest that would do."""
    rng = np.random.default_rng(size)
    content = rng.bytes(size)
    file = OutgoingFile(io.BytesIO(content))
    packets = list(ProtectedFile(file, repair_count(len(file), PERCENT), io.BytesIO()))
    extra: Counter[int] = Counter()
    for _ in range(trials):
        lost = set(rng.choice(len(packets), round(LOSS * len(packets)), replace=False).tolist())
        with Inbox(output) as inbox:
            for index, packet in enumerate(packets):
                if index not in lost and not inbox.is_done:
                    inbox.add(packet)
        if output.exists() and output.read_bytes() == content:
            extra[inbox.packets - len(file)] += 1
        for path in output.parent.iterdir():
            path.unlink()
    counts = "; ".join(f"{more} in {count:,}" for more, count in sorted(extra.items()))
    return [f"{size:,}", f"{len(file):,}", f"{extra.total():,} of {trials:,}", counts]


def large_file(megabytes: int, is_outage: bool, folder: Path) -> list[object]:
    """Lose a tenth of a large file's packets, at random or in one stretch."""
    rng = np.random.default_rng(megabytes)
    sent, output = folder / "sent", folder / "got"
    with sent.open("w+b") as content, tempfile.TemporaryFile() as spool:
        for _ in range(megabytes):
            content.write(rng.bytes(MEGABYTE))
        file = OutgoingFile(content)
        started = time.process_time()
        packets = ProtectedFile(file, repair_count(len(file), PERCENT), spool)
        encoded = time.process_time()

        is_lost = np.arange(len(packets)) < LOSS * len(packets)
        is_lost = np.roll(is_lost, len(file) // 3) if is_outage else rng.permutation(is_lost)
        with Inbox(output) as inbox:
            for index, packet in enumerate(packets):
                if not is_lost[index] and not inbox.is_done:
                    last_added = time.process_time()
                    inbox.add(packet)
                    decoding_seconds = time.process_time() - last_added
    is_identical = output.exists() and filecmp.cmp(sent, output, shallow=False)
    output.unlink(missing_ok=True)
    return [
        f"{megabytes} MB, {'one outage' if is_outage else 'at random'}",
        "yes" if is_identical else "no",
        f"{inbox.packets - len(file):,} over {len(file):,}",
        f"{encoded - started:.1f}",
        f"{decoding_seconds:.1f}",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--megabytes", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table(
            ["bytes", "the file's packets", "identical", "packets needed beyond those"],
            [packets_needed(size, options.trials, folder / "got") for size in (10**5, MEGABYTE)],
        )
        print_table(
            [
                "file and loss",
                "identical",
                "extra packets",
                "encoding, s",
                "decoding, s",
                "peak MB",
            ],
            [large_file(options.megabytes, is_outage, folder) for is_outage in (False, True)],
        )


if __name__ == "__main__":
    main()
