"""Bounds what a table of random cliques adds to the failure probability."""

import numpy as np
from numpy.typing import NDArray

from bloqs.parts.kaiser_window import KaiserWindow

CURVATURE = 0.5
"""About the best C in `table_failures`, with x in units of the room to the nearer accepted end."""

_CURVATURES = np.geomspace(0.1, 2, 16)
_SLOPES = np.linspace(-0.2, 0.2, 9)
# In units of the angle error: where the failure is sampled, from each end of the interval inward.
_INWARD = np.linspace(-1.5, 3, 37)


def table_failures(
    window: KaiserWindow, angle_error: float, angles: NDArray[np.float64], rows: int
) -> NDArray[np.float64]:
    """Bound the probability that the estimation misses, when its cliques come from a random table.

    The table's chance of success is right on average, but is off by some error x. For a true chance
    p, the variance of x is at most p(1 - p)/rows. So any parabola a + bx + Cx² that lies above the
    estimation's failure, as a function of x, bounds the whole failure by a + C × variance.

    Args:
        window: The estimation's window.
        angle_error: The error in θ for which it was made.
        angles: The true angle θ, and the bottom and the top of the accepted readings.
        rows: The length of the table.
    """
    true, bottom, top = (each[..., None] for each in angles)
    between = bottom + (top - bottom) * np.linspace(0, 1, 11)
    near_ends = bottom + angle_error * _INWARD, top - angle_error * _INWARD
    wanted = np.concatenate([*near_ends, between, true], axis=-1)
    met = wanted.clip(0, np.pi / 2)
    failures = window.failures(np.stack([met - bottom, top - met]), angle_error).clip(0, 1)
    # Past the outermost samples the failure is taken as certain.
    failures[(np.minimum(met - bottom, top - met) < 0.99 * _INWARD[0] * angle_error)] = 1
    mean = np.sin(true) ** 2
    room = np.maximum(np.minimum(true - bottom, top - true), 1e-12)
    unit = np.maximum(*(abs(np.sin(true + side * room) ** 2 - mean) for side in (-1, 1))) + 1e-30
    errors, variance = (np.sin(met) ** 2 - mean) / unit, mean * (1 - mean) / rows / unit**2
    bounds = [
        (failures - slope * errors - curvature * (errors**2 - variance)).max(axis=-1)
        for slope in _SLOPES
        for curvature in _CURVATURES
    ]
    return np.min(bounds, axis=0)
