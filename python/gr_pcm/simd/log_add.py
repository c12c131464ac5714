"""Adding probabilities that are held as logarithms."""

from .._support.jit import inlined
from .primitives import Vector, magnitude, maximum


@inlined
def log_add(a: Vector, b: Vector) -> Vector:
    """ln(e^a + e^b) in float lanes, within 1.3e-4, by a minimax polynomial."""
    t = maximum(magnitude(a - b) * (-1 / 11) + 1.0, 0.0)
    t = t * t
    t = t * t
    return maximum(a, b) + t * (t * (t * (t * -0.3282431 + 0.6897024) + 0.2850725) + 0.0467098)
