"""Telling whether a flat list of distances is a lower or an upper triangle."""

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.rips import Floats
from tda_circuits.wording import Message

_MOST_POINTS_TRIED = 60
_SLACK = 0.01  # as a share of the largest distance, for numbers printed with few digits


def check_lower_order(values: Floats, n: int) -> None:
    """Refuse a flat list of the distances of `n` points if it seems to be an upper triangle.

    A sample of the points is read in both orders. The lower order is refused if it breaks the
    triangle inequality far more often than the upper, or fits Euclidean points far worse.
    """
    points = np.unique(np.linspace(0, n - 1, _MOST_POINTS_TRIED).astype(int))
    i, j = np.maximum.outer(points, points), np.minimum.outer(points, points)
    lower, upper = (
        np.where(i == j, 0, values[np.where(i == j, 0, place)])
        for place in (i * (i - 1) // 2 + j, j * (2 * n - j - 3) // 2 + i - 1)
    )
    scale = max(lower.max(), upper.max())
    if not (scale < np.inf and all(0 <= each.min() < each.max() for each in (lower, upper))):
        return
    lower, upper = lower / scale, upper / scale
    (lower_warp, lower_rank), (upper_warp, upper_rank) = _shape(lower), _shape(upper)
    broken = [(d[:, np.newaxis] > d[:, :, np.newaxis] + d + _SLACK).sum() for d in (lower, upper)]
    if broken[0] > 10 * broken[1]:
        fault = "break the triangle inequality"
    elif lower_warp > 10 * upper_warp or (not upper_warp and lower_rank >= 2 * upper_rank):
        fault = f"fit no points of {counted(upper_rank, 'coordinate')}"
    else:
        return
    raise InputError(
        f"these distances {fault} in Ripser's order, a lower triangle, but do better as an upper "
        "triangle, which is the order of SciPy's and MATLAB's pdist and R's dist",
        Message(
            "give {--format upper-distance} for that order, or {--format lower-distance} to keep "
            "Ripser's"
        ),
    )


def _shape(distances: Floats) -> tuple[float, int]:
    """Measure how far the distances are from Euclidean, and how many dimensions they span.

    Both come from the eigenvalues of their Gram matrix, which for Euclidean points has no negative
    one, and one positive one for each dimension.
    """
    centring = np.eye(len(distances)) - 1 / len(distances)
    spectrum = np.linalg.eigvalsh(-centring @ np.square(distances) @ centring)
    noise = _SLACK * spectrum[-1]
    return max(0.0, -spectrum[0] - noise), int((spectrum > noise).sum())
