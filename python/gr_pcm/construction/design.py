"""Designing a code for a frame size, a constellation and a decoder."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from .._support.progress import Progress, no_progress
from ..codec.code import Code, check_bit_reversal
from ..codec.decoder import MAX_LIST_SIZE
from ..modulation.constellation import Constellation, Points, constellation_points
from ..modulation.labeling import labeling_of
from ..modulation.set_partition import set_partition
from ..polar.dependent import MAX_DEPENDENT
from .design_cache import remembered
from .frame import Frame
from .labeling_search import TARGET_BLER, optimal_labeling
from .shaping import best_shaping, most_shaping_bits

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
    shaping: bool | int = False,
    dependent: int = 0,
    channel: str = "awgn",
    progress: Progress = no_progress,
) -> Code:
    """The code that puts k payload bits and a CRC on the most reliable bit channels of n symbols.

    n: 2 to 65,536. If it is no power of two, each level is shortened or punctured.
    constellation: a name such as "8pam", "8psk", "16qam" or "32apsk"; a sequence of real or complex
        points; a file of them; or a GNU Radio constellation object.
    labeling: "optimal", the class that needs the least Eb/N0 for an SC block error rate of 1e-3,
        or above 8 points the best that a quick search finds; "set-partition"; "gray"; or a
        sequence.
    crc: "crc6", "crc8", "crc11", "crc12", "crc13", "crc14", "crc16", "crc24", "crc32" or None.
    list_size: that of the decoder, which sets the design point if ebn0_db is None.
    ebn0_db: the design point, at which the bit channels are ranked.
    construction: the method's number. The same arguments give the same code in every release.
    frozen_values, bit_reversal: as for `Code`.
    shaping: True gives up as many bits of the last level as pays, for the encoder to save energy
        with. An integer is their number.
    dependent: how many frozen bits, up to 256, depend on earlier data. 64 serves a list well.
    channel: "awgn" or "rayleigh", as for `simulate`.
    progress: a wrapper for the long loops, such as `tqdm`.

    >>> design(k=32, n=32, constellation="4pam", crc=None).labeling.tolist()
    [0, 2, 1, 3]
    """
    points = constellation_points(constellation)
    frame = Frame.checked(k, n, crc, points, channel)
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

    shaping = _shaping_bits(shaping, frame, points)
    dependent = arguments.integer("dependent", dependent, 0, MAX_DEPENDENT)

    def construct() -> Code:
        chosen, framed = given or optimal_labeling(points, frame, progress), frame
        if shaping:
            options = [given] if given else [tuple(set_partition(points).tolist()), chosen]
            chosen, framed = best_shaping(frame, points, options, shaping, target)
        labelled, at = points[list(chosen)], design_point
        if at is None:
            at = round(framed.threshold(labelled, target), 2)
        return framed.code(points, chosen, crc, framed.bit_errors(labelled, at), dependent)

    request = points.tolist(), given, frame, target, design_point, shaping, dependent
    fields = remembered(request, construct)._arguments()
    if not (isinstance(frozen_values, str) and frozen_values == "random"):
        fields.pop("probabilities", None)
    fields.update(frozen_values=frozen_values, bit_reversal=bit_reversal)
    return Code(**fields)


def _shaping_bits(shaping: bool | int, frame: Frame, points: Points) -> bool | int:
    if isinstance(shaping, bool | np.bool_):
        return bool(shaping)
    most = most_shaping_bits(frame, len(points))
    return arguments.integer("shaping, if it is not True or False,", shaping, 0, most)


def design_bler(list_size: int) -> float:
    """The predicted SC BLER at the design point.

    A list works at a lower Eb/N0 than SC, and its code should be designed there. Its gain grows
    about as the root of log2(list_size), and the BLER's normal quantile is about linear in dB.
    """
    normal = NormalDist()
    single, list_32 = normal.inv_cdf(TARGET_BLER), normal.inv_cdf(_LIST_32_TARGET)
    return round(normal.cdf(single + (list_32 - single) * math.sqrt(math.log2(list_size) / 5)), 6)
