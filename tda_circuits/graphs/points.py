"""Point clouds, and the search for the pairs of points that lie within a threshold."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import (
    Floats,
    Integers,
    Locate,
    Space,
    check_entries,
    precision,
    reach,
)
from tda_circuits.output import progress
from tda_circuits.wording import Message

_NORMS = {"euclidean": 2, "cityblock": 1, "chebyshev": math.inf}
_POINTS_AT_ONCE = 512
_MOST_PAIRS_AT_ONCE = 30_000_000
_COLUMNS_AT_ONCE = 1024  # so that a block of products stays in the cache
_FEW_COORDINATES = 6

# A search takes a range of points, and finds the pairs of one of them and a near point that comes
# later. It returns the first ends, the second ends and the distances.
_Found = tuple[Integers, Integers, Floats]
_Search = Callable[[int, int], _Found]


@dataclass(frozen=True, eq=False)
class Points(Space):
    """A cloud of points, whose distances are found only when they are asked for.

    Attributes:
        coordinates: One row for each point.
        metric: The name of one of SciPy's distances.
    """

    coordinates: Floats
    metric: str

    def near(self, threshold: float, limits: Limits) -> tuple[Integers, Floats]:
        n = len(self.coordinates)
        radius = float(reach(threshold, self.rounding[1], self.coordinates.dtype))
        order, search, step = self._search(radius, limits)
        pairs, lengths, found, started = [], [], 0, time.process_time()
        with progress.task("Finding near points", n) as advance:
            for start in range(0, n, step):
                stop = min(start + step, n)
                u, v, length = search(start, stop)
                found += len(u)
                limits.check_edges(found, self.to_thin)
                _check_pace(time.process_time() - started, 1 - (1 - stop / n) ** 2, limits)
                pairs.append(np.column_stack([order[u], order[v]]).astype(np.int32))
                lengths.append(np.ldexp(length, -self._exponent))
                advance(stop - start)
        return np.concatenate(pairs), np.concatenate(lengths)

    def rows(self, vertices: Integers) -> Floats:
        return np.ldexp(self._between(self._scaled[vertices], self._scaled), -self._exponent)

    @cached_property
    def _exponent(self) -> int:
        """The power of 2 that scales the points exactly, so squares neither overflow nor vanish."""
        return -math.frexp(np.abs(self.coordinates).max())[1] if self.metric in _NORMS else 0

    @cached_property
    def _scaled(self) -> Floats:
        return np.ldexp(self.coordinates.astype(np.float64), self._exponent)

    @cached_property
    def _spread(self) -> dict[str, Floats]:
        """The variances that some metrics need, taken from the whole cloud as `pdist` does.

        Left to itself, `cdist` would take them from each block of points.
        """
        if self.metric in ("seuclidean", "se", "s"):
            return {"V": self._scaled.var(axis=0, ddof=1)}
        if self.metric in ("mahalanobis", "mahal", "mah"):
            covariance = np.atleast_2d(np.cov(self._scaled.T))
            if np.linalg.matrix_rank(covariance) < len(covariance):
                raise InputError(
                    Message("{--metric} mahalanobis needs independent coordinates"),
                    "drop any that is constant or follows from the others",
                )
            return {"VI": np.linalg.inv(covariance)}
        return {}

    def _between(self, some: Floats, others: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        if len(self.labels) == 1:
            return np.zeros((1, 1))
        distances = cdist(some, others, self.metric, **self._spread)
        if not (distances > -1e-9).all():
            raise InputError(
                Message(
                    "{--metric} {metric} is undefined or negative for some of these points, as "
                    "for a row of zeros or a constant column",
                    metric=self.metric,
                ),
                "remove those, or choose another metric",
            )
        return distances

    def _search(self, radius: float, limits: Limits) -> tuple[Integers, _Search, int]:
        """Choose how to search for near pairs.

        Returns:
            The order in which the search numbers the points, the search, and how many points to
            give it at once.
        """
        from scipy.spatial import KDTree

        points = self._scaled
        step = max(1, min(_POINTS_AT_ONCE, _MOST_PAIRS_AT_ONCE // len(points)))
        if self.metric not in _NORMS:

            def by_metric(start: int, stop: int) -> _Found:
                distances = self._between(points[start:stop], points[start:])
                u, v = np.nonzero(np.triu(distances <= radius, 1))
                return u + start, v + start, distances[u, v]

            return np.arange(len(points)), by_metric, step

        with np.errstate(over="ignore"):
            radius = min(float(np.ldexp(radius, self._exponent)), 4.0 * points.shape[1])
        tree = KDTree(points)
        order, rank = tree.indices, np.argsort(tree.indices)
        points = points[order]

        def by_tree(start: int, stop: int) -> _Found:
            batch, norm = KDTree(points[start:stop]), _NORMS[self.metric]
            # Counting first keeps a threshold that is far too large from filling the memory.
            ends = int(batch.count_neighbors(tree, radius, norm)) - batch.n
            limits.check_edges(ends // 2, self.to_thin)
            near = batch.sparse_distance_matrix(tree, radius, norm, output_type="ndarray")
            u, v = near["i"] + start, rank[near["j"]]
            return u[u < v], v[u < v], near["v"][u < v]

        # A tree wins if the points lie near a space of few dimensions, which only a trial shows.
        if self.metric == "euclidean" and points.shape[1] > _FEW_COORDINATES:
            by_products = _by_products(points, radius)
            if _trial(by_products, len(points)) < _trial(by_tree, len(points)):
                return order, by_products, step
        return order, by_tree, _POINTS_AT_ONCE


def _by_products(points: Floats, radius: float) -> _Search:
    """Make a Euclidean search that suits points of many coordinates.

    One matrix product gives a lower bound on each squared distance in a block. Only the pairs that
    the bound leaves within `radius` are then measured exactly.
    """
    centred = points - points.mean(axis=0)
    slack = 8 * (points.shape[1] + 2) * np.finfo(float).eps
    squares, ones = np.square(centred).sum(axis=1) * (1 - slack), np.ones(len(points))
    left = np.column_stack([centred, squares, ones])
    right = np.column_stack([-2 * centred, ones, squares])

    def search(start: int, stop: int) -> _Found:
        found = []
        for first in range(start, len(points), _COLUMNS_AT_ONCE):
            bounds = left[start:stop] @ right[first : first + _COLUMNS_AT_ONCE].T
            u, v = np.divmod(np.flatnonzero(bounds <= radius**2 * (1 + slack)), bounds.shape[1])
            u, v = u + start, v + first
            u, v = u[u < v], v[u < v]
            length = np.sqrt(sum(np.square(each[u] - each[v]) for each in points.T))
            found.append((u[length <= radius], v[length <= radius], length[length <= radius]))
        u, v, length = map(np.concatenate, zip(*found, strict=True))
        return u, v, length

    return search


def _trial(search: _Search, n: int) -> float:
    """Time a search on a few of the `n` points, in CPU seconds."""
    started = time.process_time()
    search(n // 2, min(n // 2 + 64, n))
    return time.process_time() - started


def _check_pace(seconds: float, share_done: float, limits: Limits) -> None:
    """Refuse a search that would pass the time limit at its pace so far."""
    if seconds > 2 and seconds > share_done * limits.seconds:
        raise LimitError(
            f"finding the near points would take about {seconds / share_done:,.0f} s, past the "
            f"limit of {limits.seconds:g} s",
            Message("take fewer points, or raise {--max-seconds}"),
        )


def from_points(points: Floats, labels: Sequence[Hashable], request: Request, at: Locate) -> Space:
    """Check a matrix with a point in each row, and the metric, and make their `Space`."""
    from scipy.spatial.distance import pdist

    n, dimension = points.shape
    request.limits.check_vertices(n)
    check_entries(~np.isfinite(points), points, at, "a coordinate must be a finite number")
    request.account.used.add("metric")
    metric = "euclidean" if request.metric is None else str(request.metric).lower()
    try:
        pdist(np.tri(3, 2, -1), metric)
    except ValueError:
        raise InputError(
            Message("unknown {--metric} '{metric}'", metric=metric),
            "give a name that scipy.spatial.distance.pdist knows, such as euclidean, cityblock, "
            "chebyshev, cosine, correlation or hamming",
        ) from None
    if not request.told("format"):
        request.note(f"read as {counted(n, 'point')} of {counted(dimension, 'coordinate')}")
    size = float(np.abs(points).max()) * math.sqrt(dimension) if metric in _NORMS else 1
    return Points(labels, request.account.notes, 0.0, (precision(points), size), points, metric)
