"""The block error rate of SC decoding, by density evolution."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..codec.code import Code, checked_code, label_priors
from .densities import Level, channel_of
from .evolution import bit_error_probabilities
from .threshold import rough_threshold, threshold


def predict_bler(code: Code, ebn0_db: float, *, channel: str = "awgn") -> float:
    """The share of frames that min-sum SC decoding gets wrong, on a channel as `simulate` has it.

    This holds for pseudo-random frozen values, and a list does better. Bit errors are taken as
    independent, which errs on the safe side. Rates below about 1e-14 come out as 0.
    """
    return bler_of(bit_errors(checked_code(code), ebn0_db, channel)[code.data])


def required_ebn0_db(code: Code, bler: float = 1e-3, *, channel: str = "awgn") -> float:
    """The Eb/N0 at which `predict_bler` falls to `bler`."""
    guess = rough_threshold(checked_code(code).k, code.n, code.points)
    return threshold(partial(predict_bler, code, channel=channel), arguments.bler(bler), guess)


def levels_of(code: Code, ebn0_db: float, channel: str = "awgn") -> list[Level]:
    """What the decoder of each level sees."""
    noise_var, channel = code.noise_var(ebn0_db), arguments.channel(channel)
    return channel_of(code.labelled_points, noise_var, label_priors(code), channel).levels


def bit_errors(code: Code, ebn0_db: float, channel: str = "awgn") -> NDArray[np.float64]:
    """The error probability of each bit channel, frozen or not, in the shape of `code.frozen`."""
    pairs = zip(levels_of(code, ebn0_db, channel), code.shortened)
    return np.array([bit_error_probabilities(level, code.n, short) for level, short in pairs])


def bler_of(errors: NDArray[np.float64]) -> float:
    """The chance that any of these independent errors happens."""
    return abs(math.expm1(np.log1p(-errors).sum()))
