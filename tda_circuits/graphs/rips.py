"""Vertices with distances, and their Rips graph, which joins each pair within a threshold."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.wording import Message, Words

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Locate = Callable[[int], str]  # from the index of a row to its place, as a message names it

# A tie is a distance that equals the threshold but for rounding.
_TIE_ULPS = 4  # in units in the last place
_WIDEST_TIE = 1e-6  # the most that large coordinates may add, as a share of the threshold
# Entries that should be equal may differ by this share, as when they are printed with six digits.
_NOISE = 1e-5
# Distances from dot products can have the square root of a rounding error on the diagonal.
_DIAGONAL_NOISE = 0.02
_MOST_SAMPLED = 100_000
_STRONGER = "of two strengths for one pair, the larger was taken"
_MIRROR = "make it equal to the number across the diagonal"
_CONVERT = Message("if these are correlations or similarities, give {--strengths}")


@dataclass(frozen=True, eq=False)
class Space:
    """What reading points, distances or a complex gives, before a threshold makes a graph of it.

    Strengths are held with their sign changed, so that for them too a lower value means closer.

    Attributes:
        labels: The user's name for each vertex.
        notes: What reading the input dropped or assumed.
        start: The threshold at which the first vertices appear.
        rounding: The distances' relative rounding error, and the size of the coordinates that they
            are computed from, which is 0 if they were given directly.
    """

    labels: Sequence[Hashable]
    notes: Sequence[Words]
    start: float
    rounding: tuple[float, float]

    @property
    def own_names(self) -> Sequence[Hashable]:
        """Each vertex's name, of the type that the user gave it."""
        return self.labels

    @property
    def to_thin(self) -> Message:
        """Advice to move the threshold for fewer edges. It ends with "or ", for `check_edges`."""
        return Message("{change} {--threshold} or ", change="raise" if self.start < 0 else "lower")

    def near(self, threshold: float, limits: Limits) -> tuple[Integers, Floats]:
        """List each pair of vertices within `threshold` once, and return their distances too."""
        raise NotImplementedError

    def rows(self, vertices: Integers) -> Floats:
        """Return a row for each of `vertices`, with its distance to every vertex."""
        raise NotImplementedError

    def graph(self, threshold: float, limits: Limits) -> Graph:
        """Make the graph with an edge for each pair of vertices within `threshold`."""
        return simple_graph(self.labels, self.near(threshold, limits)[0], limits, notes=self.notes)


Content = Graph | Space  # what a reader gives


@dataclass(frozen=True, eq=False)
class _Matrix(Space):
    """A space whose distances are held in a square matrix."""

    lower: Floats  # only what lies below the diagonal is read

    def near(self, threshold: float, limits: Limits) -> tuple[Integers, Floats]:
        is_near = np.tril(self.lower <= reach(threshold, 0, self.lower.dtype), -1)
        limits.check_edges(int(is_near.sum()), self.to_thin)
        return np.argwhere(is_near), self.lower[is_near]

    def rows(self, vertices: Integers) -> Floats:
        is_before = np.arange(len(self.lower)) < vertices[:, np.newaxis]
        found = np.where(is_before, self.lower[vertices], self.lower.T[vertices])
        found[np.arange(len(vertices)), vertices] = self.start
        return found


@dataclass(frozen=True, eq=False)
class _Pairs(Space):
    """A space that holds the distances of some pairs. All other pairs are infinitely far apart."""

    lengths: Floats
    pairs: Integers

    def near(self, threshold: float, limits: Limits) -> tuple[Integers, Floats]:
        is_near = self.lengths <= reach(threshold, 0, self.lengths.dtype)
        limits.check_edges(int(is_near.sum()), self.to_thin)
        return self.pairs[is_near], self.lengths[is_near]

    def rows(self, vertices: Integers) -> Floats:
        found = np.full((len(vertices), len(self.labels)), np.inf)
        place = np.full(len(self.labels), -1)
        place[vertices] = np.arange(len(vertices))
        found[place[vertices], vertices] = self.start
        for u, v in (self.pairs.T, self.pairs.T[::-1]):
            is_asked = place[u] >= 0
            found[place[u[is_asked]], v[is_asked]] = self.lengths[is_asked]
        return found


def from_distances(
    matrix: Floats, labels: Sequence[Hashable], request: Request, at: Locate
) -> Space:
    """Check a square matrix of distances or strengths, and make its `Space`.

    The matrix is symmetric, or all zero on one side of the diagonal. Strengths alone may differ
    across the diagonal, and the larger is then taken.
    """
    is_diagonal, typical = np.eye(len(matrix), dtype=bool), _typical(matrix)
    if request.strengths:
        matrix = np.where(is_diagonal, 0, matrix)
        check_entries(~np.isfinite(matrix), matrix, at, "a strength must be a finite number")
    else:
        check_entries(np.isnan(matrix), matrix, at, "a distance must be a number or inf")
        is_negative = matrix < -_NOISE * typical
        check_entries(is_negative, matrix, at, "a distance cannot be negative", _CONVERT)
        off_zero = is_diagonal & (matrix > _DIAGONAL_NOISE * typical)
        check_entries(off_zero, matrix, at, "the diagonal of distances must be 0", _CONVERT)
        if matrix.diagonal().max() > _NOISE * typical:
            request.note(f"took up to {matrix.diagonal().max():.2g} on the diagonal for 0")

    has_lower, has_upper = np.tril(matrix, -1).any(), np.triu(matrix, 1).any()
    if has_lower != has_upper:
        matrix = matrix if has_lower else matrix.T
        request.note(f"read the {'lower' if has_lower else 'upper'} triangle only")
    elif (uneven := ~np.isclose(matrix, matrix.T, _NOISE, _NOISE * typical)).any():
        if not request.strengths:
            check_entries(
                uneven, matrix, at, "distances must be symmetric, and its mirror differs", _MIRROR
            )
        request.note(_STRONGER)
        matrix = np.maximum(matrix, matrix.T)
    return _Matrix(labels, request.account.notes, *_signed(matrix, request))


def from_pairs(
    labels: Sequence[Hashable], pairs: Integers, lengths: Floats, request: Request
) -> Space:
    """Check the distances or strengths of some pairs of vertices, and make their `Space`.

    The pairs may come in any order, and may be repeated. All others are infinitely far apart.
    """
    request.need_threshold()
    request.limits.check_vertices(len(labels))
    if not labels:
        raise InputError("the graph has no vertices")
    pairs = np.sort(pairs.reshape(-1, 2), axis=1)
    lengths = -lengths if request.strengths else lengths
    order = np.lexsort((lengths, *pairs.T))
    pairs, lengths, noise = pairs[order], lengths[order], _NOISE * _typical(lengths)
    is_loop = pairs[:, 0] == pairs[:, 1]
    is_repeat = ~np.diff(pairs, axis=0, prepend=-1).any(axis=1)
    differs = is_repeat & ~np.isclose(lengths, np.roll(lengths, 1), _NOISE, noise)
    faults: list[tuple[NDArray[np.bool_], str, Words | None]] = [
        (~(lengths > -np.inf), "it must be a finite number", None)
    ]
    if not request.strengths:
        faults += [
            (lengths < -noise, "it cannot be negative", _CONVERT),
            (is_loop & (lengths > noise), "it must be 0 on the diagonal", "remove the pair"),
            (differs, "the pair has a smaller one too", "keep one distance for each pair"),
        ]
    elif differs.any():
        request.note(_STRONGER)
    for is_bad, rule, cure in faults:
        if is_bad.any():
            u, v = (quoted(str(labels[end])) for end in pairs[is_bad][0])
            weight = request.sign * lengths[is_bad][0]
            raise InputError(f"the weight from {u} to {v} is {weight:g}, but {rule}", cure)
    is_kept = ~(is_loop | is_repeat)
    weights = request.sign * lengths[is_kept]
    return _Pairs(labels, request.account.notes, *_signed(weights, request), pairs[is_kept])


def _signed(weights: Floats, request: Request) -> tuple[float, tuple[float, float], Floats]:
    """Return a `Space`'s `start`, `rounding` and distances, which are negated for strengths."""
    request.account.used.add("strengths")
    if request.strengths:
        return -float(weights.max(initial=0)), (precision(weights), 0.0), -weights
    return 0.0, (precision(weights), 0.0), weights


def _typical(distances: Floats) -> float:
    """Return the median of the distinct sizes, which a huge stand-in for infinity hardly moves."""
    sizes = np.unique(np.abs(distances.flat[:: 1 + distances.size // _MOST_SAMPLED]))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0.0


def precision(values: Floats) -> float:
    """Estimate the relative rounding error of `values`, as a few units in their last place."""
    some = values.flat[:: 1 + values.size // _MOST_SAMPLED]
    with np.errstate(all="ignore"):
        # Single precision may have been widened since. Short numbers fit it by chance.
        is_single = (some == some.astype(np.float32)).all() and (some * 256 % 1 > 0).any()
    return _TIE_ULPS * float(np.finfo(np.float32 if is_single else values.dtype).eps)


def reach(threshold: float, extent: float, dtype: np.dtype) -> np.float64:
    """Widen a threshold slightly, so that a distance which equals it but for rounding is within.

    `extent` is the size of the coordinates behind the distances, and `dtype` is their type.
    """
    ulps = _TIE_ULPS * float(np.finfo(dtype).eps)
    widened = threshold + ulps * abs(threshold) + min(ulps * extent, _WIDEST_TIE * abs(threshold))
    return np.float64(min(widened, float(np.finfo(float).max)))


def check_entries(
    is_bad: NDArray[np.bool_], matrix: Floats, at: Locate, rule: str, cure: Words | None = None
) -> None:
    """Refuse the first entry of `matrix` that is bad, and name the rule that it breaks."""
    if is_bad.any():
        row, column = divmod(int(is_bad.argmax()), matrix.shape[1])
        raise InputError(
            f"{at(row)}: number {column + 1} is {matrix[row, column]:g}, but {rule}", cure
        )
