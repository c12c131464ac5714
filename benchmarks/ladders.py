"""Work out the ladders of the audio profiles' modes, and print them as their files hold them.

scripts/run python benchmarks/ladders.py ssb|fm

The stored ladders are part of the burst format. This shows how they came about, and makes those of
a new profile.
"""

import json
import sys

import numpy as np

import gr_pcm
from gr_pcm.harq.prediction import depth_predictor
from gr_pcm.harq.quality import Quality, SnrDistribution

BINARY = ["k512-n16384", "k512-n4096", "k512-n2048", "k1024-n2048", "k256-n512", "k64-n128"]
SHAPED = [f"k{n * halves // 2}-n{n}" for n in (2048, 512) for halves in range(2, 9)]
# Each profile's presets, and the spread in dB of its carriers' Es/N0. Rayleigh fading has 2.5, and
# a tilt of 6 dB has 0.35.
PROFILES = {
    "ssb": ([*BINARY, *(f"{name}-fading" for name in SHAPED)], 2.5),
    "fm": ([*BINARY, *SHAPED], 0.35),
}
# A ladder of a shaped preset ends at this share of its bits, and that of a binary one at so many.
MIN_SHAPED_SHARE = 0.5
MIN_BINARY_BITS = 32
# A header has one byte for the rung, and 0 there means no mode.
MAX_STEPS = 254
STORED_POINTS = 17


def ladder(name, spread_db):
    """Lower the Es/N0 in small steps, and note each level that must then be frozen further."""
    code = gr_pcm.preset(name)
    predictor = depth_predictor(code)
    min_bits = MIN_BINARY_BITS if code.m == 1 else MIN_SHAPED_SHARE * code.k
    depths = [0] * code.m
    levels = ""
    limits_db = []  # The Es/N0 below which each step is needed.
    for esn0_db in np.arange(45, -25, -0.02):
        wanted = predictor.depths(SnrDistribution.of_quality(Quality(esn0_db, spread_db)))
        for level in range(code.m):
            while depths[level] < wanted[level]:
                depths[level] += 1
                levels += str(level)
                limits_db.append(esn0_db)
        if predictor.order.free_bits(tuple(depths)) < min_bits or len(levels) > MAX_STEPS:
            break
    levels = levels[: MAX_STEPS + 1]
    limits_db = limits_db[: MAX_STEPS + 1]
    stored = np.interp(
        np.linspace(0, len(levels) - 1, STORED_POINTS), range(len(levels)), limits_db
    )
    return {"levels": levels[:-1], "esn0_db": stored.round(2).tolist()}


if __name__ == "__main__":
    names, spread_db = PROFILES[sys.argv[1]]
    lines = [f'  "{name}": {json.dumps(ladder(name, spread_db))}' for name in names]
    print("{\n" + ",\n".join(lines) + "\n}")
