"""The curves of the paper's third figure, and how far down each is followed."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..baselines.bipcm import Bipcm
from ..baselines.bitcm import Bitcm
from ..construction.design import design
from ..simulation.results import Results
from ..simulation.scheme import Pcm, Scheme
from ..simulation.simulate import simulate

_STEP_DB = 0.25
_MOST_POINTS = 30


class Curve(NamedTuple):
    scheme: Callable[[], Scheme]
    first_db: float
    lowest_bler: float = 1e-4


class Depth(NamedTuple):
    """A curve ends at its own lowest BLER or at this one, whichever comes first."""

    errors: int
    max_frames: int
    lowest_bler: float


FULL = Depth(100, 10**8, 0.0)
QUICK = Depth(30, 10**6, 1e-3)


def _pcm(list_size: int, **choices: Any) -> Scheme:
    return Pcm(design(list_size=list_size, **choices), list_size, adaptive=True)


CURVES = {
    "pcm-ca-scl": Curve(partial(_pcm, 32), 3.0, 1e-5),
    "pcm-scl": Curve(partial(_pcm, 32, crc=None), 3.25),
    "pcm-sc": Curve(partial(_pcm, 1, crc=None), 4.0),
    "4pam-ca-scl": Curve(partial(_pcm, 32, constellation="4pam"), 3.0, 1e-5),
    "4pam-sc": Curve(partial(_pcm, 1, constellation="4pam", crc=None), 4.0),
    "gray-ca-scl": Curve(partial(_pcm, 32, labeling="gray"), 4.5, 1e-5),
    "gray-sc": Curve(partial(_pcm, 1, labeling="gray", crc=None), 5.75),
    "bipcm-ca-scl": Curve(Bipcm, 4.0, 1e-5),
    "bipcm-sc": Curve(partial(Bipcm, crc=None, list_size=1), 5.25),
    "turbo-log-map": Curve(Bitcm, 4.0),
    "turbo-max-log-map": Curve(partial(Bitcm, algorithm="max-log-map"), 4.25),
}


def measure(scheme: Scheme, curve: Curve, depth: Depth, **settings: Any) -> Results:
    """Step up until the BLER is low enough. The `settings` of `simulate` must name an output."""
    for step in range(_MOST_POINTS):
        at = curve.first_db + step * _STEP_DB
        results = simulate(scheme, at, errors=depth.errors, max_frames=depth.max_frames, **settings)
        if results.at(at).bler <= max(curve.lowest_bler, depth.lowest_bler):
            break
    return results
