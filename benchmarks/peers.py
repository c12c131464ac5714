"""The decoders to compare with: GNU Radio's own gr-fec, and AFF3CT."""

import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import blocks, fec, gr

import gr_pcm
from workload import Workload

_GR_FEC_FRAMES = {1: 1000, 8: 100, 32: 30}


def gr_fec(k: int, n: int, ebn0_db: float, list_size: int) -> Callable[[], float]:
    """A timer of gr-fec's polar decoder in a flowgraph, in seconds a frame. It has no CRC."""
    code = gr_pcm.design(k, n, "2pam", crc=None, frozen_values="zeros", bit_reversal=True)
    work = Workload.of(code, ebn0_db, _GR_FEC_FRAMES[list_size])
    soft = gr_pcm.demap(code, work.received, work.noise_var).ravel()
    frozen = np.flatnonzero(code.frozen).tolist()
    shape = n, k, frozen, [0] * len(frozen)

    def timed() -> float:
        if list_size == 1:
            kernel = fec.polar_decoder_sc.make(*shape)
        else:
            kernel = fec.polar_decoder_sc_list.make(list_size, *shape)
        flowgraph, sink = gr.top_block(), blocks.vector_sink_b(reserve_items=work.bits.size)
        decoder = fec.decoder(kernel, gr.sizeof_float, gr.sizeof_char)
        flowgraph.connect(blocks.vector_source_f(soft), decoder, sink)
        seconds = run_time(flowgraph)
        if work.wrong_frames(np.array(sink.data())).mean() > 0.5:
            raise RuntimeError("gr-fec did not decode its frames, so its time means nothing")
        return seconds / len(work.bits)

    return timed


def run_time(flowgraph: gr.top_block) -> float:
    """The seconds from when a flowgraph's blocks have started until it ends."""
    flowgraph.start()
    started = time.perf_counter()
    flowgraph.wait()
    return time.perf_counter() - started


def aff3ct(binary: Path, k: int, n: int, ebn0_db: float, list_size: int, adaptive: bool) -> float:
    """AFF3CT's seconds a frame with crc16, at its fastest precision.

    This is its own timing of its decoder alone, one frame at a time, on LLRs already quantised.
    """
    kind = "SC" if list_size == 1 else "ASCL" if adaptive else "SCL"
    # Its K counts the CRC.
    command = f"-C POLAR -K {k + 16} -N {n} -m {ebn0_db} -M {ebn0_db} --crc-type 16-CCITT "
    command += f"--dec-type {kind} --dec-implem FAST --dec-simd INTRA -L {list_size} "
    command += f"-t 1 -e 1000000 -n {1000 if kind == 'SCL' else 10000} --sim-stats --ter-freq 0"
    times = []
    for precision in ("8", "16", "32"):
        arguments = [binary, *command.split(), "-p", precision]
        output = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
        row = next(line for line in output.splitlines() if "decode_siho" in line)
        times.append(1e-6 * float(row.split("||")[-1].split("|")[0]))
    return min(times)
