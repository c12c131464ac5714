"""How time and memory grow with the frame and the list, and how long a cold start takes.

scripts/run python benchmarks/scaling.py
"""

import math
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

import gr_pcm
from workload import Workload, fastest

COLD_STARTS = {
    "the paper's code, first frame": "gr_pcm.Decoder(gr_pcm.preset('paper')).decode([1] * 512, 1)",
    "`design()` of the paper's code": "gr_pcm.design()",
}


def print_growth(title: str, cases: list[tuple[gr_pcm.Code, int, float]]) -> None:
    """Each case is a code, a fixed list size and an Eb/N0."""
    timers, memories = [], []
    for code, list_size, ebn0_db in cases:
        work = Workload.of(code, ebn0_db, max(4, (1 << 23) // (code.n * list_size)))
        decoder = gr_pcm.Decoder(code, list_size, adaptive=False)
        timers.append(work.timer(decoder))
        timers[-1]()
        tracemalloc.start()
        decoder.decode(work.received[0], work.noise_var)
        memories.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    times = fastest(*timers)
    sizes = [code.n * math.log2(code.n) * list_size for code, list_size, _ in cases]
    print(f"\n{title}\n\n| n | list | µs a frame | time over L n log n | bytes over L n |")
    print("| --- " * 5 + "|")
    for (code, list_size, _), seconds, size, memory in zip(cases, times, sizes, memories):
        growth = seconds / size / (times[0] / sizes[0])
        print(
            f"| {code.n:,} | {list_size:,} | {seconds * 1e6:,.0f} | {growth:.2f} "
            f"| {memory / (code.n * list_size):.1f} |"
        )


def cold_start(statement: str) -> float:
    """Seconds for a new process that finds nothing cached."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty}
        command = [sys.executable, "-c", f"import gr_pcm; {statement}"]
        started = time.perf_counter()
        subprocess.run(command, env=environment, check=True)
        return time.perf_counter() - started


def main() -> None:
    def binary(n: int) -> gr_pcm.Code:
        return gr_pcm.design(n // 2, n, "2pam")

    sizes = 32, 128, 1024
    print_growth("Rate 1/2, 2 dB", [(binary(n), 32, 2.0) for n in (512, 4096, 65_536)])
    print_growth("(1024,512), 2 dB", [(binary(1024), size, 2.0) for size in sizes])
    print_growth("Paper's code, 4 dB", [(gr_pcm.preset("paper"), size, 4.0) for size in sizes])
    print("\n| with a cold cache | seconds, in three new processes |\n| --- | --- |")
    for name, statement in COLD_STARTS.items():
        print(f"| {name} | {', '.join(f'{cold_start(statement):.1f}' for _ in range(3))} |")


if __name__ == "__main__":
    main()
