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
_MAX_POINTS = 30


class Curve(NamedTuple):
    """A function that makes a scheme, the Eb/N0 to start at, and the error rate to end at."""

    scheme: Callable[[], Scheme]
    first_db: float
    lowest_bler: float = 1e-4


class Depth(NamedTuple):
    """The errors and frames that end a point, and an error rate that ends every curve."""

    errors: int
    max_frames: int
    lowest_bler: float


FULL = Depth(errors=100, max_frames=10**8, lowest_bler=0.0)
QUICK = Depth(errors=30, max_frames=10**6, lowest_bler=1e-3)


def _pcm(list_size: int, **design_arguments: Any) -> Scheme:
    return Pcm(design(list_size=list_size, **design_arguments), list_size, adaptive=True)


_ca_scl = partial(_pcm, list_size=32, crc="crc16")
_scl = partial(_pcm, list_size=32, crc=None)
_sc = partial(_pcm, list_size=1, crc=None)

# Each curve, by the name of its result file.
CURVES = {
    "pcm-ca-scl": Curve(_ca_scl, first_db=3.0, lowest_bler=1e-5),
    "pcm-scl": Curve(_scl, first_db=3.25),
    "pcm-sc": Curve(_sc, first_db=4.0),
    "4pam-ca-scl": Curve(partial(_ca_scl, constellation="4pam"), first_db=3.0, lowest_bler=1e-5),
    "4pam-sc": Curve(partial(_sc, constellation="4pam"), first_db=4.0),
    "gray-ca-scl": Curve(partial(_ca_scl, labeling="gray"), first_db=4.5, lowest_bler=1e-5),
    "gray-sc": Curve(partial(_sc, labeling="gray"), first_db=5.75),
    "bipcm-ca-scl": Curve(Bipcm, first_db=4.0, lowest_bler=1e-5),
    "bipcm-sc": Curve(partial(Bipcm, crc=None, list_size=1), first_db=5.25),
    "turbo-log-map": Curve(Bitcm, first_db=4.0),
    "turbo-max-log-map": Curve(partial(Bitcm, algorithm="max-log-map"), first_db=4.25),
}


def measure(scheme: Scheme, curve: Curve, depth: Depth, **settings: Any) -> Results:
    """Simulate at rising Eb/N0 until the error rate is low enough.

    `settings` go to `simulate`. They must name an `output`, since that file gathers the points.
    """
    for step in range(_MAX_POINTS):
        ebn0_db = curve.first_db + step * _STEP_DB
        results = simulate(
            scheme, ebn0_db, errors=depth.errors, max_frames=depth.max_frames, **settings
        )
        if results.at(ebn0_db).bler <= max(curve.lowest_bler, depth.lowest_bler):
            break
    return results
