"""`gr-pcm soak`: see whether flowgraphs leak, hang or ignore Ctrl-C on this machine."""

import argparse
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.integers import ceil_div
from .._support.plurals import counted
from .flag_values import parse_count
from .interrupts import INTERRUPTED
from .options import add_code_flag, stored_code
from .preflight import require_gnuradio
from .terminal import progress

if TYPE_CHECKING:
    from ..codec.code import Code

# The link runs this far above the Eb/N0 at which SC decoding has this block error rate, so that any
# wrong frame is a fault.
_MARGIN_DB = 2
_QUIET_BLER = 1e-6
_MAX_EBN0_DB = 200
# The peak memory at the end of the stream, as a ratio to that after its first tenth.
_MAX_MEMORY_GROWTH = 1.05
# Ctrl-C comes at moments that are spread over this span, which covers importing and compiling.
_FIRST_INTERRUPT_SECONDS = 0.5
_INTERRUPT_SPAN_SECONDS = 9
_MAX_SECONDS_TO_EXIT = 2


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "soak",
        help="run flowgraphs for long, and look for leaks and hangs",
        description="Stream bits through a link while watching memory; start, lock, unlock and "
        "stop it many times; and interrupt it at many moments. A count of 0 leaves a part out.",
        epilog="Exit status: 0 every part passed, 1 one failed, 2 bad usage or input.",
    )
    parser.add_argument(
        "--bits",
        type=parse_count,
        default=10**9,
        metavar="N",
        help="the number of bits to stream (default: 1e9)",
    )
    parser.add_argument(
        "--rounds",
        type=parse_count,
        default=100,
        metavar="N",
        help="the number of times to start, lock, unlock and stop (default: 100)",
    )
    parser.add_argument(
        "--interrupts",
        type=parse_count,
        default=16,
        metavar="N",
        help="the number of runs to interrupt with Ctrl-C (default: 16)",
    )
    add_code_flag(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Run each part, and print whether it passed."""
    require_gnuradio("soak")
    from .._support import arguments
    from ..analysis.prediction import required_ebn0_db

    bits = arguments.integer("--bits", options.bits, 0, 10**15)
    rounds = arguments.integer("--rounds", options.rounds, 0, 10**6)
    interrupts = arguments.integer("--interrupts", options.interrupts, 0, 10**6)
    code = stored_code(options.code)
    ebn0_db = min(required_ebn0_db(code, _QUIET_BLER) + _MARGIN_DB, _MAX_EBN0_DB)

    passes = []
    if bits:
        passes.append(_check_stream(code, ebn0_db, bits))
    if rounds:
        passes.append(_check_restarts(code, ebn0_db, rounds))
    if interrupts:
        # The other processes could not read a code that came through a pipe.
        with tempfile.TemporaryDirectory() as folder:
            code_file = Path(folder, "code.json")
            code.save(code_file)
            passes.append(_check_interrupts(code_file, interrupts))
    return 0 if all(passes) else 1


def _check_stream(code: "Code", ebn0_db: float, bits: int) -> bool:
    """Check that every frame of a long stream arrives right, and that memory stays flat."""
    from tqdm import tqdm

    from ..flowgraphs.soak import run_stream

    frames = ceil_div(bits, code.k)
    with tqdm(total=frames, unit=" frames", unit_scale=True, leave=False, disable=None) as bar:
        result = run_stream(
            code, ebn0_db, frames, lambda frames_done: bar.update(frames_done - bar.n)
        )
    is_memory_flat = result.last_peak <= _MAX_MEMORY_GROWTH * result.early_peak
    has_passed = is_memory_flat and result.frames == frames and result.wrong_frames == 0
    _print_outcome(
        has_passed,
        f"{counted(result.frames * code.k, 'bit')} in {result.seconds:.0f} s, "
        f"with {counted(result.wrong_frames, 'wrong frame')}. "
        f"Peak memory: {result.early_peak:.0f} MB after a tenth, "
        f"{result.last_peak:.0f} MB at the end",
    )
    return has_passed


def _check_restarts(code: "Code", ebn0_db: float, rounds: int) -> bool:
    """Check that one flowgraph still runs after each start, lock, unlock and stop."""
    from ..flowgraphs.soak import RestartTest

    link = RestartTest(code, ebn0_db)
    good_rounds = sum(link.run_round() for _ in progress(range(rounds), "restarting"))
    has_passed = good_rounds == rounds
    share = f"{good_rounds:,} of {counted(rounds, 'round')}"
    _print_outcome(has_passed, f"{share} of start, lock, unlock and stop")
    return has_passed


def _check_interrupts(code_file: Path, runs: int) -> bool:
    """Check that Ctrl-C soon ends an endless run. Every second run has to compile its kernels."""
    from ..flowgraphs.soak import interrupt_command

    endless_run = ["soak", f"--code={code_file}", "--bits", "1e15"]
    clean_exits = 0
    slowest_seconds = 0.0
    for index in progress(range(runs), "interrupting"):
        delay = _FIRST_INTERRUPT_SECONDS + _INTERRUPT_SPAN_SECONDS * index / runs
        seconds, status = interrupt_command(endless_run, delay, is_cold=index % 2 == 1)
        slowest_seconds = max(slowest_seconds, seconds)
        if status == INTERRUPTED:
            clean_exits += 1
    has_passed = clean_exits == runs and slowest_seconds < _MAX_SECONDS_TO_EXIT
    _print_outcome(
        has_passed,
        f"Ctrl-C ended {clean_exits:,} of {counted(runs, 'run')} cleanly, "
        f"the slowest in {slowest_seconds:.2f} s",
    )
    return has_passed


def _print_outcome(has_passed: bool, details: str) -> None:
    outcome = "ok" if has_passed else "FAULT"
    print(f"{outcome:<5}  {details}", flush=True)
