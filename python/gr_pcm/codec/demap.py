"""The demapper, which turns received symbols into soft values."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import arguments
from ..modulation.soft_values import soft_planes
from .code import Code, checked_code, label_priors


class FrameFormat(Protocol):
    """Anything that sends frames of n symbols, such as a `Code` or a baseline."""

    @property
    def n(self) -> int:
        """The number of symbols in a frame."""

    @property
    def is_complex(self) -> bool:
        """Whether a symbol takes both I and Q."""


class ReceivedFrames(NamedTuple):
    """Received symbols, checked, and with their leading axes flattened into one.

    Attributes:
        samples: Shape (frames, n).
        noise_var: One variance for all symbols, or an array in the shape of `samples`.
        batch_shape: The leading axes that the caller's array had.
    """

    samples: NDArray[Any]
    noise_var: float | NDArray[np.floating]
    batch_shape: tuple[int, ...]


def demap(code: Code, received: ArrayLike, noise_var: ArrayLike) -> NDArray[np.float32]:
    """Turn received symbols into the soft values that `Decoder.decode_soft` takes.

    A label's bits b1, b2, ... are decoded in turn, so each bit has an LLR for every value of the
    earlier ones. A symbol's soft values are the LLR of b1; those of b2 for b1 = 0, 1; those of b3
    for b1b2 = 00, 01, 10, 11; and so on. They take a shaped code's probabilities into account.

    Args:
        code: The code whose points and labeling were sent.
        received: Shape (..., n), at the scale of the code's points, and complex if they are.
        noise_var: The variance of a noise sample, of I and Q together if it is complex. It is a
            number, or an array that broadcasts to one for each symbol.

    Returns:
        float32 LLRs of shape (..., n, 2^m - 1), in which positive means 1. A NaN or infinite entry
        of either array is an erasure, and gives zeros. So does a frame whose samples are all zero.

    Raises:
        ValueError: If an array has the wrong shape or kind, or a variance is negative.

    Examples:
        With 2-PAM there is one soft value for each symbol y, which is 2 y / noise_var.

        >>> import gr_pcm
        >>> code = gr_pcm.Code("2pam", [0, 1], frozen=[True, False])
        >>> gr_pcm.demap(code, [0.5, -2.0], noise_var=0.25).tolist()
        [[4.0], [-16.0]]
    """
    samples, variances, batch_shape = received_frames(checked_code(code), received, noise_var)
    planes = soft_planes(code.labelled_points, samples, variances, label_priors(code))
    soft = np.ascontiguousarray(planes.swapaxes(1, 2))
    return soft.reshape(*batch_shape, code.n, len(code.points) - 1)


def received_frames(code: FrameFormat, received: ArrayLike, noise_var: ArrayLike) -> ReceivedFrames:
    """Check `received` and `noise_var` against a frame's format, and shape them as (frames, n)."""
    if code.is_complex:
        samples = arguments.array("received", received, "c", "complex numbers, as the points are")
    else:
        samples = arguments.reals("received", received)
    batch_shape = arguments.batch_shape("received", samples, (code.n,))
    variances = arguments.noise_vars(noise_var, samples.shape)
    if isinstance(variances, np.ndarray):
        variances = variances.reshape(-1, code.n)
    return ReceivedFrames(samples.reshape(-1, code.n), variances, batch_shape)
