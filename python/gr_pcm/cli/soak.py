"""`gr-pcm soak`: see whether flowgraphs leak, hang or ignore Ctrl-C on this machine."""

import argparse
from typing import TYPE_CHECKING, Any

from .interrupts import INTERRUPTED
from .options import add_code_flag, count, progress, require_gnuradio, stored_code

if TYPE_CHECKING:
    from ..codec.code import Code

# The link runs this far above where SC decoding has a BLER of 1e-6, so that any error is a fault.
_MARGIN_DB = 2
_MOST_GROWTH = 1.05
_MOST_SECONDS = 2


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "soak",
        help="run flowgraphs for long, and look for leaks and hangs",
        description="Stream bits through a link while watching memory; start, lock, unlock and "
        "stop it many times; and interrupt it at many moments. A count of 0 leaves a part out.",
        epilog="Exit status: 0 every part passed, 1 one failed, 2 bad usage or input.",
    )
    add = parser.add_argument
    add("--bits", type=count, default=10**9, metavar="N", help="to stream (default: 1e9)")
    add("--rounds", type=count, default=100, metavar="N", help="of restarts (default: 100)")
    add("--interrupts", type=count, default=16, metavar="N", help="by Ctrl-C (default: 16)")
    add_code_flag(add)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Run each part, and print its verdict."""
    require_gnuradio("soak")
    from .._support import arguments
    from ..analysis.prediction import required_ebn0_db

    bits = arguments.integer("--bits", options.bits, 0, 10**15)
    rounds = arguments.integer("--rounds", options.rounds, 0, 10**6)
    interrupts = arguments.integer("--interrupts", options.interrupts, 0, 10**6)
    code = stored_code(options.code)
    ebn0_db = min(required_ebn0_db(code, 1e-6) + _MARGIN_DB, 200)
    verdicts = [
        not bits or _stream(code, ebn0_db, bits),
        not rounds or _restart(code, ebn0_db, rounds),
        not interrupts or _interrupt(options.code, interrupts),
    ]
    return int(not all(verdicts))


def _stream(code: "Code", ebn0_db: float, bits: int) -> bool:
    from tqdm import tqdm

    from ..flowgraphs.soak import stream

    frames = -(-bits // code.k)
    with tqdm(total=frames, unit=" frames", unit_scale=True, leave=False, disable=None) as bar:
        done = stream(code, ebn0_db, frames, lambda so_far: bar.update(so_far - bar.n))
    is_flat = done.last_peak <= _MOST_GROWTH * done.early_peak
    return _verdict(
        is_flat and (done.frames, done.wrong_frames) == (frames, 0),
        f"{done.frames * code.k:,} bits in {done.seconds:.0f} s, with {done.wrong_frames:,} wrong "
        f"frames. Peak memory: {done.early_peak:.0f} MB after a tenth, {done.last_peak:.0f} MB "
        "at the end",
    )


def _restart(code: "Code", ebn0_db: float, rounds: int) -> bool:
    from ..flowgraphs.soak import Restarts

    link = Restarts(code, ebn0_db)
    sound = sum(link.run_round() for _ in progress(range(rounds), "restarting"))
    return _verdict(sound == rounds, f"{sound} of {rounds} rounds of start, lock, unlock and stop")


def _interrupt(code_name: str, times: int) -> bool:
    from ..flowgraphs.soak import interrupted

    endless = ["soak", f"--code={code_name}", "--bits", "1e15"]
    ends = [
        interrupted(endless, 0.5 + 9 * turn / times, is_cold=turn % 2 == 1)
        for turn in progress(range(times), "interrupting")
    ]
    slowest, clean = max(ends)[0], sum(status == INTERRUPTED for _, status in ends)
    words = f"Ctrl-C ended {clean} of {times} runs cleanly, the slowest in {slowest:.2f} s"
    return _verdict(clean == times and slowest < _MOST_SECONDS, words)


def _verdict(has_passed: bool, words: str) -> bool:
    print(f"{'ok' if has_passed else 'FAULT':<5}  {words}", flush=True)
    return has_passed
