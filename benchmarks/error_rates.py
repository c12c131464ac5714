"""The error rates in docs/results.md. Takes about a quarter hour.

scripts/run python benchmarks/error_rates.py
"""

import math
import os

import numpy as np

import gr_pcm
from gr_pcm.modulation.constellation import constellation_points
from gr_pcm.simulation.results import Point
from tables import heading, row
from workload import Workload

THREADS = os.cpu_count() or 1
_BATCH_SYMBOLS = 1 << 22


def count(decoder: gr_pcm.Decoder, ebn0_db: float, frames: int) -> int:
    """Wrong frames. The noise is the same every time."""
    wrong, batch = 0, _BATCH_SYMBOLS // decoder.code.n
    for seed, done in enumerate(range(0, frames, batch)):
        work = Workload.of(decoder.code, ebn0_db, min(batch, frames - done), seed)
        wrong += int(work.wrong_frames(decoder.decode(work.received, work.noise_var).bits).sum())
    return wrong


def counts(point: Point) -> tuple[str, str]:
    return f"{point.frame_errors:,} of {point.frames:,}", f"{point.bler:.2e}"


def print_paper_code() -> None:
    heading("Eb/N0", "list", "wrong frames", "BLER", "passed as good")
    for adaptive, name in (False, "fixed 32"), (True, "adaptive to 32"):
        code = gr_pcm.preset("paper")
        for point in gr_pcm.simulate(code, [3.5, 4], adaptive=adaptive, errors=1000).points:
            row(point.ebn0_db, name, *counts(point), point.undetected)


def print_predictions() -> None:
    """With no Eb/N0 given, it is where 1e-2 is predicted."""
    heading("code", "labeling", "Eb/N0", "wrong frames", "BLER", "`predict_bler`")
    cases = [(512, 512, "8pam", "optimal", 5.32), (512, 512, "8pam", "gray", 7.5)]
    for k, n, constellation in [
        *[(1024, 512, "16pam"), (1024, 512, "8psk"), (1024, 512, "16qam"), (1536, 512, "32apsk")],
        *[(300, 300, "8pam"), (1000, 1000, "8pam")],
    ]:
        cases += [(k, n, constellation, labeling, None) for labeling in ("optimal", "shuffled")]
    for k, n, constellation, name, given_db in cases:
        shuffled = np.random.default_rng(0).permutation(len(constellation_points(constellation)))
        code = gr_pcm.design(k, n, constellation, shuffled if name == "shuffled" else name, None)
        at = given_db or round(gr_pcm.required_ebn0_db(code, 1e-2), 2)
        (point,) = gr_pcm.simulate(code, at, list_size=1, errors=1000).points
        predicted = f"{gr_pcm.predict_bler(code, at):.2e}"
        row(f"{k:,} bits in {n:,} of {constellation}", name, at, *counts(point), predicted)


def print_binary_codes() -> None:
    """Beside AFF3CT's error_rate_references. As there, a code is designed for each point."""
    heading("code", "decoder", "Eb/N0", "AFF3CT's BLER", "wrong frames", "BLER", "dB behind")
    for k, n, list_size, crc, published in [
        (96, 128, 1, None, {4.5: 5.3e-3, 5.5: 2.3e-4}),
        (1723, 2048, 1, None, {4.0: 2.0e-2, 4.5: 1.1e-3}),
        (1723, 2048, 32, None, {3.5: 2.4e-2, 4.0: 1.7e-3}),
        (1024, 2048, 32, "crc32", {1.7: 1.4e-3, 2.0: 7.2e-5}),
    ]:
        (low_db, high), (high_db, low) = published.items()
        slope = math.log(high / low) / (high_db - low_db)
        for at, theirs in published.items():
            code = gr_pcm.design(k, n, "2pam", crc=crc, ebn0_db=at)
            results = gr_pcm.simulate(code, at, list_size=list_size, errors=200)
            (point,), decoder = results.points, results.label.split(", ")[-1]
            behind = f"{math.log(point.bler / theirs) / slope:.2f}"
            row(f"({n},{k})", decoder, at, f"{theirs:.1e}", *counts(point), behind)


def print_vector_against_plain() -> None:
    """The loss in dB is the ratio of the counts, over the slope of the curve there."""
    heading("code", "list", "Eb/N0", "frames", "wrong, vector", "wrong, plain", "loss, dB")
    for k, n, constellation, list_size, ebn0_db, frames in [
        (512, 512, "8pam", 32, 3.5, 10_000),
        (512, 512, "8pam", 1, 4.75, 50_000),
        (512, 1024, "2pam", 8, 1.5, 20_000),
        (2560, 512, "64pam", 4, 22.5, 2_000),
        (32, 16_384, "2pam", 4, 1.0, 1_000),
    ]:
        code = gr_pcm.design(k, n, constellation, "set-partition", list_size=list_size)
        vector, plain = (
            gr_pcm.Decoder(code, list_size, False, method=method, threads=THREADS)
            for method in ("vector", "plain")
        )
        ours, textbook = (count(decoder, ebn0_db, frames) for decoder in (vector, plain))
        slope = math.log(count(vector, ebn0_db - 0.1, frames) / ours) / 0.1
        loss = f"{math.log(ours / textbook) / slope:.3f}"
        name = f"{k:,} bits in {n:,} of {constellation}"
        row(name, list_size, ebn0_db, f"{frames:,}", ours, textbook, loss)


if __name__ == "__main__":
    print_paper_code()
    print_predictions()
    print_binary_codes()
    print_vector_against_plain()
