"""The gain and the noise of a channel, fitted to symbols that the receiver knows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# An estimate is held within these, which are an Es/N0 of 60 dB and one of -60 dB.
_MIN_RELATIVE_NOISE = 1e-6
_MAX_RELATIVE_NOISE = 1e6


class Levels(NamedTuple):
    """For each row of symbols, the model: received = gain * (sent + noise).

    Attributes:
        gain: A real number of either sign. It is 1 for a row that holds no signal.
        noise_var: The noise variance once the gain is divided out, which is 1 / (Es/N0).
    """

    gain: NDArray[np.float64]
    noise_var: NDArray[np.float64]


def fit_levels(
    received: NDArray[Any], sent: NDArray[Any], weights: NDArray[Any], gain: float | None = None
) -> Levels:
    """Fit a real gain and a noise variance to each row, by weighted least squares.

    Args:
        received: Finite symbols, real or complex, of shape (rows, symbols).
        sent: The symbols that were sent, in a shape that broadcasts to that.
        weights: In the shape of `received`, and in inverse proportion to each symbol's noise
            variance. It is 0 where a symbol is erased, or where what was sent is not known.
        gain: The gain, if it is known.
    """
    weights = weights.astype(np.float64, copy=False)
    weighted_sent = weights * sent
    sent_energy = _inner_product(weighted_sent, sent)
    correlation = _inner_product(weighted_sent, received)
    received_energy = _inner_product(weights * received, received)

    with np.errstate(divide="ignore", invalid="ignore"):  # A row may hold nothing.
        gains = correlation / sent_energy if gain is None else np.full(len(received), gain)
        error_energy = received_energy - 2 * gains * correlation + gains**2 * sent_energy
        noise_var = error_energy / (weights.sum(axis=1) * gains**2)
    has_signal = np.isfinite(noise_var)
    noise_var = np.where(has_signal, noise_var, _MAX_RELATIVE_NOISE)
    return Levels(
        gain=np.where(has_signal, gains, 1.0),
        noise_var=noise_var.clip(_MIN_RELATIVE_NOISE, _MAX_RELATIVE_NOISE),
    )


def _inner_product(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.float64]:
    """The real part of the inner product of each pair of rows."""
    return np.einsum("...i,...i", first.conj(), second).real
