"""Setting up a search from a user's arguments, and giving it its time."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from .._support import arguments
from ..codec.code import Code
from ..codec.decoder import LEAST_ADAPTIVE_CRC, LEAST_CHECKED_CRC, MAX_LIST_SIZE
from ..construction.design import design_bler
from ..construction.frame import Frame
from ..modulation.constellation import Constellation, constellation_points
from ..polar import shaper
from ..polar.crc import CRCS
from ..simulation.results import Point
from .evaluator import Judge, OutOfTimeError
from .recipe import Space
from .search import SEEDS, Optimum, Search

_DEFAULT_MINUTES = 5.0


def optimize(
    k: int = 512,
    n: int = 512,
    list_size: int = 32,
    *,
    minutes: float | None = None,
    rounds: int | None = None,
    constellation: Constellation | None = None,
    crc: str | None = None,
    shaping: bool = True,
    adaptive: bool = True,
    channel: str = "awgn",
    bler: float = 1e-3,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, str, Code, Point], object] = lambda *_: None,
    on_counts: Callable[[Point], object] = lambda _: None,
) -> Optimum:
    """The code that needs the least Eb/N0 for `bler`, with at most 1 in 10 wrong frames undetected.

    minutes, rounds: the search ends after either, by default after 5 minutes. The winner is then
        measured, to 200 errors a point. A number of rounds gives the same code on every machine.
    constellation: keep to these points. By default it tries PAMs, even and stretched.
    crc: keep to this one.
    shaping: False keeps the points even and equally likely.
    adaptive: keep to CRCs that are long enough for the adaptive decoder.
    channel, seed, workers, scheduler: as for `simulate`.
    on_progress: is told the round, what changed, the code and its counts, for each new leader.
    on_counts: is told the counts of whatever is being simulated, as they grow.

    Counts are kept in the user's cache, so the same call catches up at once and goes on.
    """
    started = time.monotonic()
    list_size = arguments.integer("list_size", list_size, 1, MAX_LIST_SIZE)
    if minutes is None:
        minutes = _DEFAULT_MINUTES if rounds is None else 1e6
    seconds = 60 * arguments.real("minutes", minutes, 0, 1e6)
    rounds = 30 if rounds is None else arguments.integer("rounds", rounds, 0, 30)
    bler, seed = arguments.real("bler", bler, 1e-7, 0.1), arguments.integer("seed", seed, 0)
    points = None if constellation is None else constellation_points(constellation)
    shaping, adaptive = arguments.flag("shaping", shaping), arguments.flag("adaptive", adaptive)
    widest = constellation_points("64pam") if points is None else points
    frame = Frame.checked(k, n, None, widest, channel)
    room = (len(widest).bit_length() - 1) * frame.n - frame.k
    first_crc, crcs = _crcs(crc, room, is_adaptive=adaptive and list_size > 1)
    frame = Frame.checked(k, n, first_crc, widest, channel)
    # The decoder's check of the shaping bits allows a shorter one.
    is_checked = crc is None and list_size > shaper.LIST_SIZE
    shaped_crcs = [f"crc{LEAST_CHECKED_CRC}"] * is_checked
    space = Space(frame, points, crcs, shaped_crcs, shaping, design_bler(list_size))

    names = "list_size", "adaptive", "channel", "workers", "scheduler"
    judge = Judge(dict(zip(names, (list_size, adaptive, channel, workers, scheduler))), on_counts)
    search = Search(space, judge, bler, seed * SEEDS, on_progress)
    judge.deadline = started + seconds
    with suppress(OutOfTimeError):
        while search.rounds < rounds and time.monotonic() < judge.deadline:
            search.run_round()
    judge.deadline = math.inf
    return search.optimum()


def _crcs(crc: str | None, room: int, *, is_adaptive: bool) -> tuple[str, list[str]]:
    """The CRC to start with, and those to choose from, with `room` bits to spare."""
    if crc is not None:
        name = arguments.choice("crc", crc, CRCS)
        return name, [name]
    least, usual = (LEAST_ADAPTIVE_CRC, 16) if is_adaptive else (0, 11)
    names = [name for name, one in CRCS.items() if one.width >= least]
    fitting = [name for name in names if CRCS[name].width <= min(usual, room)]
    return (fitting or names[:1])[-1], names
