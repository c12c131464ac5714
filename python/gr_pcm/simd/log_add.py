"""Adding probabilities that are held as logarithms."""

from .._support.jit import inlined
from .primitives import Vector, magnitude, maximum


@inlined
def log_add(a: Vector, b: Vector) -> Vector:
    """Compute ln(e^a + e^b) in float lanes, within 1.3e-4.

    This is the Jacobian logarithm, or max*: max(a, b) + ln(1 + e^-|a - b|). The second term is
    taken from a minimax polynomial in t = max(1 - |a - b| / 11, 0)^4.
    """
    t = maximum(magnitude(a - b) * (-1 / 11) + 1.0, 0.0)
    t = t * t
    t = t * t
    correction = t * (t * (t * (t * -0.3282431 + 0.6897024) + 0.2850725) + 0.0467098)
    return maximum(a, b) + correction
