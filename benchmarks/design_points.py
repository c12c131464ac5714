"""Print the table of docs/results.md that compares the two constructions for lists with no CRC.

scripts/run python benchmarks/design_points.py
"""

import warnings
from typing import NamedTuple

import gr_pcm
from tables import Row, print_table, wrong_frames


class Case(NamedTuple):
    """A code with no CRC, its decoder's list size, and the Eb/N0 to simulate it at."""

    k: int
    n: int
    constellation: str
    dependent: int
    list_size: int
    ebn0_db: float


CASES = [
    Case(128, 256, "2pam", dependent=64, list_size=32, ebn0_db=2.25),
    Case(256, 128, "8pam", dependent=64, list_size=8, ebn0_db=8.5),
    Case(256, 256, "4pam", dependent=0, list_size=32, ebn0_db=4.25),
    Case(256, 256, "4pam", dependent=64, list_size=32, ebn0_db=4.0),
    Case(512, 1024, "2pam", dependent=64, list_size=8, ebn0_db=2.0),
    Case(512, 512, "8pam", dependent=0, list_size=32, ebn0_db=4.25),
    Case(512, 512, "8pam", dependent=64, list_size=4, ebn0_db=4.25),
    Case(512, 512, "8pam", dependent=64, list_size=32, ebn0_db=4.0),
    Case(2048, 2048, "4pam", dependent=64, list_size=8, ebn0_db=3.5),
]


def case_row(case: Case) -> Row:
    """Design a case's code by each construction, and count its errors."""
    counts = []
    for construction in (1, 2):
        code = gr_pcm.design(
            case.k,
            case.n,
            case.constellation,
            crc=None,
            list_size=case.list_size,
            construction=construction,
            dependent=case.dependent,
        )
        (point,) = gr_pcm.simulate(code, case.ebn0_db, list_size=case.list_size, errors=200).points
        counts.append(point)
    name = f"{case.k} bits in {case.n} of {case.constellation}"
    gain = f"{counts[0].bler / counts[1].bler:.1f}"
    return [name, case.dependent, case.list_size, case.ebn0_db, *map(wrong_frames, counts), gain]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "with no CRC")
    heading = ["code", "dynamic frozen bits", "list", "Eb/N0"]
    heading += ["construction 1", "construction 2", "ratio"]
    print_table(heading, map(case_row, CASES))
