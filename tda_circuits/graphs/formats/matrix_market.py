"""Matrix Market.

`scipy.io.mmread` (1.17) is not used: it reads the entry `1 2.7 1` as 0.7 and `1 2 0,5` as 0, and
crashes the interpreter on a last line that ends in a space.
"""

import itertools
import re
from array import array
from collections.abc import Iterator

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import (
    NumberedEdges,
    real_number,
    split_lines,
    whole_number,
)
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.matrices import Numbers, from_numbers, two_mode_graph
from tda_circuits.graphs.objects import TWO_MODE, from_entries
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Space
from tda_circuits.graphs.source import at_line

BANNER = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+matrix\b(.*)")
_COMMENTED_SIZE = re.compile(r"(?m)^%[ \t]*(\d+[ \t]+\d+[ \t]+\d+)[ \t]*$")

_Lines = Iterator[tuple[int, list[str]]]


def read_matrix_market(text: str, request: Request) -> Graph | Space:
    banner = BANNER.search(text)
    traits = banner[1].lower().split() if banner else []
    is_triangle = bool({"symmetric", "skew-symmetric", "hermitian"} & set(traits))
    lines = split_lines(text, "%#")
    number, words = next(lines, (1, []))
    if "coordinate" in traits and len(words) == 2 and (size := _COMMENTED_SIZE.search(text)):
        lines, words = itertools.chain([(number, words)], lines), size[1].split()
    rows, columns = (whole_number(words, i, number, "the matrix's size") for i in (0, 1))
    request.limits.check_vertices(rows)
    if "array" in traits:
        return _read_dense(lines, (rows, columns), traits, is_triangle, request)
    declared = whole_number(words, 2, number, "'ROWS COLUMNS ENTRIES'")
    is_two_mode = (request.two_mode or request.format == "biadjacency") and not is_triangle
    if rows != columns and not is_two_mode:
        raise at_line(number, f"the matrix must be square, not {rows} by {columns}{TWO_MODE}")

    edges, values = NumberedEdges(max(rows, columns), request.limits), array("d")
    # Many files say "real" and list no values at all, which does for a graph.
    has_values = request.wants_distances
    for number, words in lines:
        edges.add(words, number)
        has_values |= len(words) > 2 and "pattern" not in traits
        if has_values and len(words) < 3:
            raise at_line(number, "the entry has no value; complete or remove it")
        value = real_number(words[2], number) if len(words) > 2 else 1.0
        if "complex" in traits and len(words) > 3:
            value = value or real_number(words[3], number)
        values.append(value)
    _check_count(len(values), declared)
    if is_two_mode:
        if (edges.pairs() >= (rows, columns)).any():
            raise InputError(f"an entry lies outside the declared {rows} by {columns}")
        entries = edges.pairs()[np.asarray(values) != 0]
        return two_mode_graph(range(rows), range(columns), entries, request)
    return from_entries(rows, edges.pairs(), np.asarray(values), request, is_triangle=is_triangle)


def _read_dense(
    lines: _Lines, shape: tuple[int, int], traits: list[str], is_triangle: bool, request: Request
) -> Graph | Space:
    """The entries come column by column."""
    rows, columns = shape
    values = np.fromiter((real_number(word, n) for n, words in lines for word in words), float)
    if values.size == 0:
        raise InputError("the matrix has no entries")
    if is_triangle:
        skipped = int("skew-symmetric" in traits)
        _check_count(len(values), (rows - skipped) * (rows - skipped + 1) // 2)
        matrix = np.zeros((rows, rows))
        matrix[np.triu_indices(rows, skipped)] = values
        matrix += np.triu(matrix, 1).T
    else:
        _check_count(len(values), rows * columns)
        matrix = values.reshape(columns, rows).T
    numbers = Numbers(matrix.ravel(), np.full(rows, matrix.shape[1]))
    return from_numbers(numbers, request)


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"the size line calls for {declared:,} entries and the file lists {found:,}; "
            "it is cut short, or that line needs correcting"
        )
