"""Print what set partitioning loses against the best labeling, for docs/choosing.md.

It takes about a quarter of an hour.

scripts/run python benchmarks/labelings.py
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import gr_pcm
from gr_pcm.modulation.constellation import constellation_points
from tables import Row, print_table, wrong_frames

N = 512
CONSTELLATIONS = ["4pam", "8pam", "16pam", "8psk", "16qam", "16apsk", "32apsk", "64qam"]
CODE_RATES = [Fraction(1, 6), Fraction(1, 3), Fraction(1, 2), Fraction(3, 4)]
# A smaller loss would take too many frames to confirm.
MIN_SIMULATED_LOSS_DB = 0.015
# A simulation is long enough for the predicted gap to be this many standard deviations.
GAP_DEVIATIONS = 5
MIN_ERRORS = 200


class Comparison(NamedTuple):
    """The best labeling and set partitioning, for k bits in N symbols of one constellation."""

    constellation: str
    k: int
    best: gr_pcm.RankedLabeling
    set_partition: gr_pcm.RankedLabeling

    @property
    def loss_db(self) -> float:
        """How much more Eb/N0 set partitioning is predicted to need, for an SC BLER of 1e-3."""
        return self.set_partition.required_ebn0_db - self.best.required_ebn0_db


def compare(constellation: str, code_rate: Fraction) -> Comparison:
    """Rank the labelings at a code rate of k / (m N), and pick out the two."""
    bits_per_symbol = math.log2(len(constellation_points(constellation)))
    k = round(code_rate * N * bits_per_symbol)
    ranking = gr_pcm.rank_labelings(k, N, constellation)
    set_partition = next(entry for entry in ranking if entry.name == "set-partition")
    return Comparison(constellation, k, best=ranking[0], set_partition=set_partition)


def simulated_row(comparison: Comparison) -> Row:
    """Simulate both labelings under SC, where the best is predicted to have a BLER of 1e-3."""
    ebn0_db = round(comparison.best.required_ebn0_db, 2)
    # With E errors on each side, the logarithm of the ratio of two rates has a variance of 2 / E.
    log_ratio = math.log(comparison.set_partition.bler / comparison.best.bler)
    errors = max(MIN_ERRORS, round(2 * GAP_DEVIATIONS**2 / log_ratio**2))

    def simulate(entry: gr_pcm.RankedLabeling) -> gr_pcm.Point:
        code = gr_pcm.design(
            comparison.k, N, comparison.constellation, entry.labeling, crc=None, ebn0_db=ebn0_db
        )
        results = gr_pcm.simulate(code, ebn0_db, list_size=1, errors=errors, max_frames=10**8)
        return results.points[0]

    best = simulate(comparison.best)
    set_partition = simulate(comparison.set_partition)
    _, best_upper = best.interval
    set_partition_lower, _ = set_partition.interval
    return [
        comparison.constellation,
        comparison.k,
        ebn0_db,
        f"{best.bler:.2e} ({wrong_frames(best)})",
        f"{set_partition.bler:.2e} ({wrong_frames(set_partition)})",
        "yes" if best_upper < set_partition_lower else "no",
    ]


def main() -> None:
    """Print the predicted losses, and then simulate those that are large enough."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        futures = {
            (constellation, rate): pool.submit(compare, constellation, rate)
            for constellation, rate in product(CONSTELLATIONS, CODE_RATES)
        }
    comparisons = {case: future.result() for case, future in futures.items()}

    loss_rows = []
    for constellation in CONSTELLATIONS:
        losses = [f"{comparisons[constellation, rate].loss_db:.2f}" for rate in CODE_RATES]
        loss_rows.append([constellation, *losses])
    print_table(["k / (m n)", *map(str, CODE_RATES)], loss_rows)

    clear_losses = [case for case in comparisons.values() if case.loss_db > MIN_SIMULATED_LOSS_DB]
    print_table(
        ["points", "k", "Eb/N0", "BLER, best", "BLER, set partitioning", "intervals apart"],
        [simulated_row(comparison) for comparison in clear_losses],
    )


if __name__ == "__main__":
    main()
