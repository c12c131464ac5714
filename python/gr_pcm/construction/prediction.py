"""The block error rate of SC decoding, by density evolution."""

import math

import numpy as np
from numpy.typing import NDArray

from .. import arguments
from ..codec.code import Code, checked_code
from .densities import channel_of
from .evolution import bit_error_probabilities
from .threshold import rough_threshold, threshold


def predict_bler(code: Code, ebn0_db: float) -> float:
    """The share of frames that min-sum SC decoding gets wrong on a Gaussian channel.

    This holds for pseudo-random frozen values, and a list does better. Bit errors are taken as
    independent, which errs on the safe side. Rates below about 1e-14 come out as 0.
    """
    return bler_of(bit_errors(checked_code(code), ebn0_db)[~code.frozen])


def required_ebn0_db(code: Code, bler: float = 1e-3) -> float:
    """The Eb/N0 at which `predict_bler` falls to `bler`."""
    guess = rough_threshold(checked_code(code).k, code.n, code.points)
    return threshold(lambda ebn0_db: predict_bler(code, ebn0_db), arguments.bler(bler), guess)


def bit_errors(code: Code, ebn0_db: float) -> NDArray[np.float64]:
    """The error probability of each bit channel, frozen or not, in the shape of `code.frozen`."""
    levels = channel_of(code.labelled_points, code.noise_var(ebn0_db)).levels
    pairs = zip(levels, code._multilevel.shortened)
    return np.array([bit_error_probabilities(level, code.n, short) for level, short in pairs])


def bler_of(errors: NDArray[np.float64]) -> float:
    """The chance that any of these independent errors happens."""
    return abs(math.expm1(np.log1p(-errors).sum()))
