"""Finding a peak that lies between evenly spaced values."""


def vertex(early: float, peak: float, late: float) -> float:
    """Where a parabola through three scores peaks, in steps after the middle and highest one."""
    curvature = 2 * peak - early - late
    return (late - early) / (2 * curvature) if curvature > 0 else 0.0
