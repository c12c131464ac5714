"""Designing a code for a frame size, a constellation and a decoder."""

import math
from statistics import NormalDist

from numpy.typing import ArrayLike

from .. import arguments
from ..codec.code import Code, check_bit_reversal
from ..codec.decoder import MAX_LIST_SIZE
from ..modulation.constellation import Constellation, constellation_points
from ..modulation.labeling import labeling_of
from .design_cache import remembered
from .frame import Frame
from .labeling_search import TARGET_BLER, optimal_labeling
from .progress import Progress, unseen

LABELINGS = ("optimal", "set-partition", "gray")
# A list of 32 works best with the code designed where SC would lose this share of frames.
_LIST_32_TARGET = 0.27


def design(
    k: int = 512,
    n: int = 512,
    constellation: Constellation = "8pam",
    labeling: str | ArrayLike = "optimal",
    crc: str | None = "crc16",
    list_size: int = 32,
    ebn0_db: float | None = None,
    construction: int = 1,
    *,
    frozen_values: str | ArrayLike = "random",
    bit_reversal: bool = False,
    progress: Progress = unseen,
) -> Code:
    """The code that puts k payload bits and a CRC on the most reliable bit channels of n symbols.

    n: 2 to 65,536. If it is no power of two, each level is shortened or punctured.
    constellation: a name such as "8pam", "8psk", "16qam" or "32apsk"; a sequence of real or complex
        points; a file of them; or a GNU Radio constellation object.
    labeling: "optimal", the class that needs the least Eb/N0 for an SC block error rate of 1e-3,
        or above 8 points the best that a quick search finds; "set-partition"; "gray"; or a
        sequence.
    crc: "crc6", "crc8", "crc11", "crc12", "crc16", "crc24", "crc32" or None.
    list_size: that of the decoder, which sets the design point if ebn0_db is None.
    ebn0_db: the design point, at which the bit channels are ranked.
    construction: the method's number. The same arguments give the same code in every release.
    frozen_values, bit_reversal: as for `Code`.
    progress: a wrapper for the long loops, such as `tqdm`.

    >>> design(k=32, n=32, constellation="4pam", crc=None).labeling.tolist()
    [0, 2, 1, 3]
    """
    points = constellation_points(constellation)
    frame = Frame.checked(k, n, crc, points)
    check_bit_reversal(arguments.flag("bit_reversal", bit_reversal), frame.n)
    list_size = arguments.integer("list_size", list_size, 1, MAX_LIST_SIZE)
    design_point = None if ebn0_db is None else arguments.ebn0_db(ebn0_db)
    if arguments.integer("construction", construction, 1) != 1:
        raise arguments.refusal("construction", "1, the only method in this release", construction)
    is_searched = (
        isinstance(labeling, str) and arguments.choice("labeling", labeling, LABELINGS) == "optimal"
    )
    given = None if is_searched else tuple(labeling_of(points, labeling).tolist())
    target = design_bler(list_size if crc else 1)

    def construct() -> Code:
        chosen = list(given or optimal_labeling(points, frame, progress))
        at = design_point
        if at is None:
            at = round(frame.threshold(points[chosen], target), 2)
        frozen = frame.frozen(frame.bit_errors(points[chosen], at))
        return Code(points, chosen, frozen, crc=crc, n=frame.n)

    code = remembered((points.tolist(), given, frame, target, design_point), construct)
    return Code(points, code.labeling, code.frozen, frozen_values, crc, bit_reversal, n=frame.n)


def design_bler(list_size: int) -> float:
    """The predicted SC BLER at the design point.

    A list works at a lower Eb/N0 than SC, and its code should be designed there. Its gain grows
    about as the root of log2(list_size), and the BLER's normal quantile is about linear in dB.
    """
    normal = NormalDist()
    single, list_32 = normal.inv_cdf(TARGET_BLER), normal.inv_cdf(_LIST_32_TARGET)
    return round(normal.cdf(single + (list_32 - single) * math.sqrt(math.log2(list_size) / 5)), 6)
