"""Designing a code for a frame size, a constellation and a decoder."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import arguments
from ..codec.code import MAX_N, Code
from ..codec.decoder import MAX_LIST_SIZE
from ..modulation.constellation import constellation_points
from ..modulation.labeling import labeling_of
from ..polar.crc import crc_named
from .design_cache import remembered
from .labeling_search import TARGET_BLER, optimal_labeling
from .prediction import Frame

LABELINGS = ("optimal", "set-partition", "gray")
# A list of 32 works best with the code designed where SC would lose this share of frames.
_LIST_32_TARGET = 0.27


def design(
    k: int = 512,
    n: int = 512,
    constellation: str | ArrayLike = "8pam",
    labeling: str | ArrayLike = "optimal",
    crc: str | None = "crc16",
    list_size: int = 32,
    ebn0_db: float | None = None,
    construction: int = 1,
    *,
    frozen_values: str | ArrayLike = "random",
    bit_reversal: bool = False,
) -> Code:
    """The code that puts k payload bits and a CRC on the most reliable bit channels of n symbols.

    n: a power of two from 2 to 65,536.
    constellation: "2pam" to "64pam", or a sequence of real points.
    labeling: "optimal", the class that needs the least Eb/N0 for an SC block error rate of 1e-3,
        for up to 8 points; "set-partition"; "gray"; or a sequence.
    crc: "crc6", "crc8", "crc11", "crc12", "crc16", "crc24", "crc32" or None.
    list_size: that of the decoder, which sets the design point if ebn0_db is None.
    ebn0_db: the design point, at which the bit channels are ranked.
    construction: the method's number. The same arguments give the same code in every release.
    frozen_values, bit_reversal: as for `Code`.

    >>> design(k=32, n=32, constellation="4pam", crc=None).labeling.tolist()
    [0, 2, 1, 3]
    """
    points = constellation_points(constellation)
    frame = _checked_frame(k, n, crc, len(points))
    list_size = arguments.integer("list_size", list_size, 1, MAX_LIST_SIZE)
    design_point = None if ebn0_db is None else arguments.ebn0_db(ebn0_db)
    if arguments.integer("construction", construction, 1) != 1:
        raise arguments.refusal("construction", "1, the only method in this release", construction)
    is_searched = (
        isinstance(labeling, str) and arguments.choice("labeling", labeling, LABELINGS) == "optimal"
    )
    given = None if is_searched else tuple(labeling_of(points, labeling).tolist())
    target = _target_bler(list_size if crc else 1)

    def construct() -> Code:
        chosen = list(given or optimal_labeling(points, frame))
        at = design_point
        if at is None:
            at = round(frame.threshold(points[chosen], target), 2)
        frozen = _least_reliable(frame.bit_errors(points[chosen], at), frame.k + frame.crc_bits)
        return Code(points, chosen, frozen, crc=crc)

    code = remembered((points.tolist(), given, frame, target, design_point), construct)
    return Code(points, code.labeling, code.frozen, frozen_values, crc, bit_reversal)


def _checked_frame(k: int, n: int, crc: str | None, size: int) -> Frame:
    k, n = arguments.integer("k", k, 1), arguments.power_of_two("n", n, MAX_N)
    crc_bits, room = crc_named(crc).width, (size.bit_length() - 1) * n
    if k + crc_bits > room:
        with_crc = f" and the {crc_bits} bits of {crc}" if crc else ""
        raise ValueError(
            f"k = {k} payload bits{with_crc} do not fit: "
            f"n = {n} symbols of {size} points hold {room} bits"
        )
    return Frame(k, crc_bits, n)


def _target_bler(list_size: int) -> float:
    """The predicted SC BLER at the design point.

    A list works at a lower Eb/N0 than SC, and its code should be designed there. Its gain grows
    about as the root of log2(list_size), and the BLER's normal quantile is about linear in dB.
    """
    normal = NormalDist()
    single, list_32 = normal.inv_cdf(TARGET_BLER), normal.inv_cdf(_LIST_32_TARGET)
    return round(normal.cdf(single + (list_32 - single) * math.sqrt(math.log2(list_size) / 5)), 6)


def _least_reliable(errors: NDArray[np.float64], data_bits: int) -> NDArray[np.bool_]:
    """The mask of all but the best `data_bits` channels.

    Scores are rounded, so that no machine's last digits decide. Ties go to the position with more
    ones, which has the heavier codewords, and then to the later level and position.
    """
    score = np.round(np.log(np.maximum(errors, 1e-300)), 4).ravel()
    positions = np.arange(errors.size)
    stages = np.arange(errors.shape[1].bit_length() - 1)
    ones = np.sum(positions >> stages[:, None] & 1, axis=0)
    frozen = np.ones(errors.size, bool)
    frozen[np.lexsort((-positions, -ones, score))[:data_bits]] = False
    return frozen.reshape(errors.shape)
