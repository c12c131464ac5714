"""The error rates in docs/results.md. Takes about ten minutes.

scripts/run python benchmarks/error_rates.py
"""

import math
import os
from collections import Counter

import gr_pcm
from workload import Workload

THREADS = os.cpu_count() or 1
_BATCH_SYMBOLS = 1 << 22


def count(decoder: gr_pcm.Decoder, ebn0_db: float, frames: int) -> Counter[str]:
    """Wrong frames, and those of them that passed as good. The noise is the same every time."""
    counts: Counter[str] = Counter()
    batch = _BATCH_SYMBOLS // decoder.code.n
    for seed, done in enumerate(range(0, frames, batch)):
        work = Workload.of(decoder.code, ebn0_db, min(batch, frames - done), seed)
        result = decoder.decode(work.received, work.noise_var)
        wrong = work.wrong_frames(result.bits)
        counts.update(wrong=int(wrong.sum()), undetected=int((wrong & result.ok).sum()))
    return counts


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def print_paper_code() -> None:
    heading("Eb/N0", "list", "wrong frames", "BLER", "passed as good")
    for ebn0_db, frames in (3.5, 100_000), (3.75, 200_000), (4.0, 500_000), (4.25, 1_000_000):
        for adaptive in (False, True):
            decoder = gr_pcm.Decoder(gr_pcm.preset("paper"), 32, adaptive, threads=THREADS)
            counts = count(decoder, ebn0_db, frames)
            name, wrong = "adaptive to 32" if adaptive else "fixed 32", counts["wrong"]
            rate = f"{wrong / frames:.2e}"
            row(ebn0_db, name, f"{wrong:,} of {frames:,}", rate, counts["undetected"])


def print_predictions(frames: int = 1_000_000) -> None:
    heading("labeling", "Eb/N0", "wrong frames", "BLER", "`predict_bler`")
    for labeling, ebn0_db in ("optimal", 5.32), ("gray", 7.5):
        code = gr_pcm.design(labeling=labeling, crc=None, list_size=1)
        wrong = count(gr_pcm.Decoder(code, 1, threads=THREADS), ebn0_db, frames)["wrong"]
        rates = f"{wrong / frames:.2e}", f"{gr_pcm.predict_bler(code, ebn0_db):.2e}"
        row(
            f"{labeling}, {tuple(code.labeling.tolist())}",
            ebn0_db,
            f"{wrong:,} of {frames:,}",
            *rates,
        )


def print_vector_against_plain() -> None:
    """The loss in dB is the ratio of the counts, over the slope of the curve there."""
    heading("code", "list", "Eb/N0", "frames", "wrong, vector", "wrong, plain", "loss, dB")
    for k, n, constellation, list_size, ebn0_db, frames in [
        (512, 512, "8pam", 32, 3.5, 20_000),
        (512, 512, "8pam", 1, 4.75, 50_000),
        (512, 1024, "2pam", 8, 1.5, 20_000),
        (2560, 512, "64pam", 4, 22.0, 5_000),
        (32, 16_384, "2pam", 4, 1.0, 2_000),
        (65_536, 65_536, "8pam", 1, 3.3, 500),
    ]:
        code = gr_pcm.design(k, n, constellation, "set-partition", list_size=list_size)
        vector, plain = (
            gr_pcm.Decoder(code, list_size, False, method=method, threads=THREADS)
            for method in ("vector", "plain")
        )
        ours, textbook = (count(decoder, ebn0_db, frames)["wrong"] for decoder in (vector, plain))
        slope = math.log(count(vector, ebn0_db - 0.1, frames)["wrong"] / ours) / 0.1
        loss = f"{math.log(ours / textbook) / slope:.3f}"
        name = f"{k:,} bits in {n:,} of {constellation}"
        row(name, list_size, ebn0_db, f"{frames:,}", ours, textbook, loss)


if __name__ == "__main__":
    print_paper_code()
    print_predictions()
    print_vector_against_plain()
