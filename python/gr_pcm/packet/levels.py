"""The gain and the noise of a channel, fitted to symbols that the receiver knows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import kernel

# The weights, the energies sent and received, and the correlation of the two.
_SUM_COUNT = 4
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


class LevelFit:
    """Fits a real gain and a noise variance to each of some packets, by weighted least squares.

    It keeps running sums, so that symbols can be added as they become known.
    """

    def __init__(self, packet_count: int) -> None:
        self._sums = np.zeros((packet_count, _SUM_COUNT))

    def add(
        self,
        packets: NDArray[np.intp],
        received: NDArray[Any],
        sent: NDArray[Any],
        weights: NDArray[np.float64] | None = None,
    ) -> None:
        """Add rows of known symbols.

        Args:
            packets: The packet that each row belongs to.
            received: Real or complex symbols, of shape (rows, symbols). One that is not finite is
                left out.
            sent: The symbols that were sent, in the same shape.
            weights: In the same shape, and in inverse proportion to each symbol's noise variance.
                None makes them equal.
        """
        received = np.ascontiguousarray(received)
        weights = None if weights is None else np.ascontiguousarray(weights)
        _add(np.array(packets), received, np.array(sent, received.dtype), weights, self._sums)

    def forget(self, is_chosen: NDArray[np.bool_]) -> None:
        """Drop all that has been added for some packets."""
        self._sums[is_chosen] = 0

    def levels(self, gain: float | None = None) -> Levels:
        """The fit to each packet's symbols so far, given the gain if that is known."""
        weight, sent_energy, correlation, received_energy = self._sums.T
        with np.errstate(divide="ignore", invalid="ignore"):  # A packet may hold nothing.
            gains = correlation / sent_energy if gain is None else np.full(len(weight), gain)
            error_energy = received_energy - 2 * gains * correlation + gains**2 * sent_energy
            noise_var = error_energy / (weight * gains**2)
        has_signal = np.isfinite(noise_var)
        noise_var = np.where(has_signal, noise_var, _MAX_RELATIVE_NOISE)
        return Levels(
            gain=np.where(has_signal, gains, 1.0),
            noise_var=noise_var.clip(_MIN_RELATIVE_NOISE, _MAX_RELATIVE_NOISE),
        )


def fit_levels(received: NDArray[Any], sent: NDArray[Any]) -> Levels:
    """Fit a gain and a noise variance to each row of symbols, all of which are known."""
    fit = LevelFit(len(received))
    fit.add(np.arange(len(received)), received, sent)
    return fit.levels()


@kernel
def _add(
    packets: NDArray[np.intp],
    received: NDArray[Any],
    sent: NDArray[Any],
    weights: NDArray[np.float64] | None,
    sums: NDArray[np.float64],
) -> None:
    for row in range(len(packets)):
        total_weight = sent_energy = correlation = received_energy = 0.0
        for i in range(received.shape[1]):
            y = np.complex128(received[row, i])
            x = np.complex128(sent[row, i])
            power = y.real * y.real + y.imag * y.imag
            if power < np.inf:  # False for NaN too.
                weight = 1.0 if weights is None else weights[row, i]
                total_weight += weight
                sent_energy += weight * (x.real * x.real + x.imag * x.imag)
                correlation += weight * (x.real * y.real + x.imag * y.imag)
                received_energy += weight * power
        for index, term in enumerate((total_weight, sent_energy, correlation, received_energy)):
            sums[packets[row], index] += term
