"""Print the speed of decoding with known bits, beside that of the smaller code that they leave.

scripts/run python benchmarks/known_bits.py
"""

import time

import numpy as np
from numpy.typing import NDArray

import gr_pcm
from gr_pcm.codec.code import binary_part
from gr_pcm.harq.prediction import depth_predictor
from gr_pcm.harq.quality import SnrDistribution
from gr_pcm.polar.decoders.known_bits import without_known_bits
from tables import Row, print_table
from workload import Workload, fastest, timer

# Each preset, with an Es/N0 in dB at which about half of its payload must be known.
CASES = {"k512-n512": 1.0, "k1536-n512": 10.0, "k6144-n2048": 10.0}
# Each decoder's list size, and whether it is adaptive.
DECODERS = {"SC": (1, False), "adaptive to 32": (32, True), "fixed list 32": (32, False)}
BATCH_SYMBOLS = 1 << 19


def smaller_code(code: gr_pcm.Code, mask: NDArray[np.bool_]) -> gr_pcm.Code:
    """The code in which the payload bits that `mask` marks are frozen."""
    smaller = without_known_bits(binary_part(code), mask)
    return gr_pcm.Code(
        code.points,
        code.labeling,
        smaller.frozen,
        smaller.frozen_values,
        code.crc,
        shaping=code.shaping,
        probabilities=code.probabilities,
        dependent=smaller.dependent,
        parities=smaller.parities,
    )


def draw(code: gr_pcm.Code, esn0_db: float) -> Workload:
    """Draw a batch of frames at an Es/N0, with two symbols to a complex sample."""
    ebn0_db = esn0_db - 10 * np.log10(2 * code.k / code.n)
    return Workload.draw(code, ebn0_db, BATCH_SYMBOLS // code.n)


def speed_ratio(
    work: Workload, smaller_work: Workload, mask: NDArray[np.bool_], list_size: int, adaptive: bool
) -> float:
    """The speed of decoding `work` with known bits, over that of decoding the smaller code."""
    decoder = gr_pcm.Decoder(work.code, list_size, adaptive)

    def decode() -> None:
        decoder.decode(work.received, work.noise_var, known_mask=mask, known_bits=work.bits)

    seconds, smaller_seconds = fastest(
        timer(decode, work.frames),
        smaller_work.decoding_timer(gr_pcm.Decoder(smaller_work.code, list_size, adaptive)),
    )
    return smaller_seconds / seconds


def new_mask_seconds(work: Workload, mask: NDArray[np.bool_]) -> float:
    """How much longer a fixed list of 32 takes for a frame the first time that it meets a mask."""
    decoder = gr_pcm.Decoder(work.code, adaptive=False)

    def seconds_with(known_mask: NDArray[np.bool_]) -> float:
        started = time.perf_counter()
        decoder.decode(work.received[0], work.noise_var, known_mask=known_mask, known_bits=0)
        return time.perf_counter() - started

    masks = [mask & (np.arange(len(mask)) != bit) for bit in np.flatnonzero(mask)[:15]]
    first, second = np.min([[seconds_with(one), seconds_with(one)] for one in masks], axis=0)
    return float(first - second)


def row(name: str, esn0_db: float) -> Row:
    """Measure a preset, with the bits known that a receiver would ask for at this Es/N0."""
    code = gr_pcm.preset(name)
    predictor = depth_predictor(code)
    mask = predictor.order.mask(predictor.depths(SnrDistribution.of_noise(10 ** (-esn0_db / 10))))
    work = draw(code, esn0_db)
    smaller_work = draw(smaller_code(code, mask), esn0_db)
    ratios = [speed_ratio(work, smaller_work, mask, *settings) for settings in DECODERS.values()]
    return [
        f"`{name}`",
        f"{esn0_db:g}",
        f"{mask.sum():,}",
        *(f"{ratio:.2f}" for ratio in ratios),
        f"{new_mask_seconds(work, mask) * 1e3:.1f}",
    ]


def main() -> None:
    """Print the table of known bits in docs/speed.md."""
    print_table(
        ["preset", "Es/N0", "known bits", *DECODERS, "a new mask, ms"],
        [row(name, esn0_db) for name, esn0_db in CASES.items()],
    )


if __name__ == "__main__":
    main()
