"""Reading rows of numbers, from a file or an array, as points, distances or an adjacency matrix."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.flat_order import check_lower_order
from tda_circuits.graphs.graph import Graph, counted
from tda_circuits.graphs.points import from_points
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, Floats, Space, check_entries, from_distances
from tda_circuits.wording import Message

_FINITE = "an entry must be finite, 0 for no edge"


@dataclass(frozen=True)
class Numbers:
    """Rows of numbers that may differ in length, stored end to end.

    Attributes:
        values: The numbers of all the rows.
        lengths: How many numbers each row has.
        lines: Each row's line in the file, or None for an array.
        names: Each row's label, if the rows have labels.
        column_names: Each column's label, if the columns have labels.
    """

    values: Floats
    lengths: NDArray[np.integer]
    lines: Sequence[int] | None = None
    names: Sequence[Hashable] | None = None
    column_names: Sequence[Hashable] | None = None

    def at(self, row: int) -> str:
        """Name a row's place for a message: its line in the file, or its index in the array."""
        return f"row {row}" if self.lines is None else f"line {self.lines[row]}"

    @property
    def is_ragged(self) -> bool:
        return bool((self.lengths != self.lengths[0]).any())

    @property
    def is_square(self) -> bool:
        return bool((self.lengths == len(self.lengths)).all())

    @property
    def triangle(self) -> str | None:
        """The triangle of a matrix, "lower" or "upper", that the rows' lengths fit, or None."""
        for side, lengths in (("lower", self.lengths), ("upper", self.lengths[::-1])):
            if lengths[0] <= 1 and (np.diff(lengths) == 1).all():
                return side
        return None

    def rectangle(self) -> Floats:
        """Return the rows as a matrix, and refuse them if they differ in length."""
        if self.is_ragged:
            usual = np.bincount(self.lengths).argmax()
            row = int((self.lengths != usual).argmax())
            found = counted(self.lengths[row], "number")
            raise InputError(
                f"{self.at(row)}: {found} where other rows have {usual}",
                "complete or remove the row",
            )
        return self.values.reshape(len(self.lengths), -1)

    def square(self, what: str) -> Floats:
        """Return the rows as a matrix, and refuse one that is not square. `what` names it."""
        matrix = self.rectangle()
        if not self.is_square:
            raise InputError(
                f"{what} must be square, but this has {counted(len(matrix), 'row')} of "
                f"{counted(matrix.shape[1], 'number')}",
                Message("check that it is complete, and that {--format} is right"),
            )
        return matrix

    def labels(self, count: int) -> Sequence[Hashable]:
        """Return the rows' labels if there are `count` of them, and else the numbers from 0."""
        return self.names if self.names and len(self.names) == count else range(count)


def as_floats(array: NDArray) -> Floats:
    """Convert an array to floats, and refuse one that does not hold real numbers.

    Single precision is kept, since it sets how far past a threshold rounding may push a distance.
    """
    try:
        if array.dtype.kind in "biufO":
            return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the array must hold real numbers, not {array.dtype}")


def from_numbers(numbers: Numbers, request: Request) -> Content:
    """Read `numbers` as points, distances, or an adjacency or biadjacency matrix."""
    if numbers.values.size == 0:
        raise InputError("there are no numbers to read", "check that the data is complete")
    request = request if request.format else request.guess(format=_kind(numbers, request))
    kind = request.format
    if kind == "adjacency" and not request.strengths:
        request.forbid_threshold("an adjacency matrix")
        return _from_adjacency(numbers, request)
    if kind == "biadjacency":
        matrix = numbers.rectangle()
        check_entries(~np.isfinite(matrix), matrix, numbers.at, _FINITE)
        columns = numbers.column_names or range(matrix.shape[1])
        return two_mode_graph(numbers.labels(len(matrix)), columns, np.argwhere(matrix), request)
    request.need_threshold()
    if kind == "points":
        points = numbers.rectangle()
        return from_points(points, numbers.labels(len(points)), request, numbers.at)
    if numbers.is_square and not (numbers.values.size == 1 and numbers.values[0]):
        matrix = numbers.rectangle()
        return from_distances(matrix, numbers.labels(len(matrix)), request, numbers.at)
    return _from_triangle(numbers, request)


def _kind(numbers: Numbers, request: Request) -> str:
    """Tell the format of numbers that were given none, and refuse them if two formats fit."""
    n = len(numbers.lengths)
    is_triangle = n > 1 and numbers.triangle is not None
    if request.metric is not None:
        return "points"
    if request.strengths:
        return "distances"
    if request.wants_distances:
        if numbers.is_square if n > 1 else numbers.lengths[0] > 1:
            raise InputError(
                f"{counted(n, 'row')} of {numbers.lengths[0]} numbers may be points or distances",
                Message(
                    "say which with {--format points} or {--format distances}, or give "
                    "{--strengths}"
                ),
            )
        return "distances" if is_triangle else "points"
    if is_triangle:
        raise InputError("this looks like a triangle of distances", Message("give {--threshold}"))
    matrix = numbers.rectangle()
    if not numbers.is_square:
        cure = Message("{--format biadjacency} if rows and columns are two sets of vertices")
        if n == 2:
            cure = Message("{--transpose} if each column is an edge")
        elif not np.isin(matrix, (0, 1)).all():
            cure = Message(
                "{--columns A,B} if two columns are an edge's ends, or {cure}", cure=cure
            )
        raise InputError(
            f"{counted(n, 'row')} of {counted(matrix.shape[1], 'number')} are not square, so they "
            "cannot be a whole adjacency matrix",
            Message("give {--threshold} for points, or {cure}", cure=cure),
        )
    is_full = np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()) == n * (n - 1)
    if n > 2 and is_full and not np.isin(matrix, (0, 1)).all():
        raise InputError(
            f"every pair has an entry in this {n} by {n} table, so it is unlikely to be a graph",
            Message(
                "give {--threshold} with {--format distances}, {--format points} or "
                "{--strengths}, or else {--format adjacency}"
            ),
        )
    request.note(f"read as a {n} by {n} adjacency matrix")
    return "adjacency"


def two_mode_graph(
    rows: Sequence[Hashable], columns: Sequence[Hashable], entries: NDArray, request: Request
) -> Graph:
    """Make a graph with a vertex for each row and for each column of a matrix.

    Such a graph is called two-mode, or bipartite. Each (row, column) in `entries` is an edge.
    """
    request.forbid_threshold("a two-mode matrix")
    request.account.used.add("two_mode")
    request.limits.check_vertices(len(rows) + len(columns))
    labels = (*rows, *columns)
    if len(set(labels)) < len(labels):
        labels = (*(f"row {name}" for name in rows), *(f"column {name}" for name in columns))
    request.note(f"read {len(rows):,} rows and {len(columns):,} columns as two vertex sets")
    return request.graph(labels, entries + np.array([0, len(rows)]))


def _from_adjacency(numbers: Numbers, request: Request) -> Graph:
    matrix = numbers.square("an adjacency matrix")
    check_entries(~np.isfinite(matrix), matrix, numbers.at, _FINITE)
    linked = matrix != 0
    upper = np.triu(linked | linked.T)
    request.limits.check_edges(int(upper.sum() - upper.trace()))
    labels = numbers.labels(len(matrix))
    is_directed, has_weights = (linked != linked.T).any(), (matrix != linked).any()
    return request.graph(labels, np.argwhere(upper), directions=is_directed, weights=has_weights)


def _from_triangle(numbers: Numbers, request: Request) -> Space:
    """Read a triangle of distances: in rows, with or without its diagonal, or as a flat list."""
    count, lengths, side = len(numbers.values), numbers.lengths, numbers.triangle
    n = (1 + math.isqrt(1 + 8 * count)) // 2
    has_diagonal, order = False, side or request.triangle or "lower"
    if side == "lower" and request.triangle == "upper" and len(lengths) > 1:
        raise InputError(
            "the rows grow as a lower triangle's do, not an upper one's",
            Message("give {--format lower-distance}"),
        )
    if side is None:
        # Ripser ignores line ends, but a full matrix that is cut short starts with 0.
        is_wrapped = request.triangle and numbers.values[0] != 0
        is_flat = bool(len(lengths) == 1 or (lengths == 1).all() or is_wrapped)
        if not is_flat:
            if lengths[0] != 1:
                numbers.square("a full distance matrix")
            row = int((lengths != np.arange(len(lengths)) + 1).argmax())
            fault = f"{counted(lengths[row], 'distance')} where a lower triangle has {row + 1}"
            raise InputError(f"{numbers.at(row)}: {fault}", "complete or remove the row")
        if n * (n - 1) // 2 != count:
            raise InputError(
                f"{count:,} distances fill no triangle, as {n:,} points have {n * (n - 1) // 2:,} "
                f"and {n + 1:,} have {n * (n + 1) // 2:,}",
                "check whether the list is cut short",
            )
        if request.triangle is None:
            if not request.strengths:
                check_lower_order(numbers.values, n)
            request.doubt(
                Message(
                    "read {count:,} distances as a lower triangle, row by row; for the order of "
                    "SciPy's and MATLAB's pdist and R's dist, give {--format upper-distance}",
                    count=count,
                )
            )
    elif lengths.min() == 1:
        ends = np.cumsum(lengths)
        diagonal = numbers.values[ends - 1 if side == "lower" else ends - lengths]
        are_ones, are_fractions = (diagonal == 1).all(), not np.isin(numbers.values, (0, 1)).all()
        has_diagonal = bool(not diagonal.any() or (request.strengths and are_ones))
        if has_diagonal:
            n -= 1
        elif len(diagonal) > 2 and are_ones and are_fractions and numbers.values.max() == 1:
            raise InputError(
                f"{numbers.at(0)}: the triangle has a diagonal of ones, as correlations do",
                Message("give {--strengths}, or write the full matrix if they are distances"),
            )

    filled = np.tri(n, k=0 if has_diagonal else -1, dtype=bool)
    matrix = np.zeros((n, n), dtype=numbers.values.dtype)
    matrix[filled.T if order == "upper" else filled] = numbers.values
    # A lower triangle without its diagonal has no row for the first point.
    absent = n - len(lengths) if side == "lower" else 0

    def at(row: int) -> str:
        return numbers.at(row - absent) if side else f"row {row} of the triangle"

    if not request.strengths:
        check_entries(~(matrix >= -1e-12), matrix, at, "a distance must be a number, 0 or more")
    return from_distances(matrix + matrix.T, numbers.labels(n), request, at)
