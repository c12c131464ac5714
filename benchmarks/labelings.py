"""Is set partitioning always best? The tables in docs/choosing.md. Takes about a quarter hour.

scripts/run python benchmarks/labelings.py
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gr_pcm
from gr_pcm.construction.ranking import RankedLabeling
from gr_pcm.modulation.constellation import constellation_points
from tables import heading, row

N = 512
CONSTELLATIONS = "4pam", "8pam", "16pam", "8psk", "16qam", "16apsk", "32apsk", "64qam"
RATES = Fraction(1, 6), Fraction(1, 3), Fraction(1, 2), Fraction(3, 4)
# A smaller loss would take too many frames to confirm.
TIE_DB = 0.015

Pair = tuple[RankedLabeling, RankedLabeling]


def payload(constellation: str, rate: Fraction) -> int:
    return round(rate * N * math.log2(len(constellation_points(constellation))))


def best_and_partition(constellation: str, rate: Fraction) -> Pair:
    ranking = gr_pcm.rank_labelings(payload(constellation, rate), N, constellation)
    return ranking[0], next(one for one in ranking if one.name == "set-partition")


def loss(pair: Pair) -> float:
    return pair[1].required_ebn0_db - pair[0].required_ebn0_db


def confirm(constellation: str, k: int, pair: Pair) -> None:
    """Simulate both where the winner meets 1e-3, until the predicted gap is five deviations."""
    at = round(pair[0].required_ebn0_db, 2)
    errors = max(200, round(50 / math.log(pair[1].bler / pair[0].bler) ** 2))
    codes = [gr_pcm.design(k, N, constellation, one.labeling, None, ebn0_db=at) for one in pair]
    best, partition = (
        gr_pcm.simulate(code, at, list_size=1, errors=errors, max_frames=10**8).points[0]
        for code in codes
    )
    verdict = "yes" if best.interval[1] < partition.interval[0] else "no"
    counts = (f"{p.bler:.2e} ({p.frame_errors:,} of {p.frames:,})" for p in (best, partition))
    row(constellation, k, at, *counts, verdict)


def main() -> None:
    cases = [(constellation, rate) for constellation in CONSTELLATIONS for rate in RATES]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        pairs = dict(zip(cases, pool.map(lambda case: best_and_partition(*case), cases)))
    heading("k / (m n)", *map(str, RATES))
    for name in CONSTELLATIONS:
        row(name, *(f"{loss(pairs[name, rate]):.2f}" for rate in RATES))
    heading("points", "k", "Eb/N0", "BLER, best", "BLER, set partitioning", "intervals apart")
    for (name, rate), pair in pairs.items():
        if loss(pair) > TIE_DB:
            confirm(name, payload(name, rate), pair)


if __name__ == "__main__":
    main()
