"""Matrix Market.

`scipy.io.mmread` (1.17) is not used: it reads the entry `1 2.7 1` as 0.7 and `1 2 0,5` as 0, and
crashes the interpreter on a last line that ends in a space.
"""

import itertools
import math
import re
from array import array

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.matrices import Numbers, from_numbers
from tda_circuits.graphs.objects import from_entries
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, Floats
from tda_circuits.graphs.scanning import (
    NumberedEdges,
    at_line,
    real_number,
    split_lines,
    whole_number,
)

BANNER = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+matrix\b(.*)")
_COMMENTED_SIZE = re.compile(r"(?m)^%[ \t]*(\d+[ \t]+\d+[ \t]+\d+)[ \t]*$")


def read_matrix_market(text: str, request: Request) -> Content:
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
        entries = np.fromiter((real_number(word, n) for n, words in lines for word in words), float)
        matrix = _dense(entries, rows, columns, is_triangle, "skew-symmetric" in traits)
        return from_numbers(Numbers(matrix.ravel(), np.full(rows, matrix.shape[1])), request)
    declared = whole_number(words, 2, number, "'ROWS COLUMNS ENTRIES'")
    edges, values = NumberedEdges(max(rows, columns), request.limits), array("d")
    # Many files say "real" and list no values at all, which does for a graph.
    has_values = request.wants_distances
    for number, words in lines:
        edges.add(words, number)
        has_values |= len(words) > 2 and "pattern" not in traits
        if has_values and len(words) < 3:
            raise at_line(number, "the entry has no value", "complete or remove it")
        value = real_number(words[2], number) if len(words) > 2 else 1.0
        if "complex" in traits and len(words) > 3:
            value = value or real_number(words[3], number)
        values.append(value)
    _check_count(len(values), declared)
    if (edges.pairs() >= (rows, columns)).any():
        raise InputError(f"an entry lies outside the declared {rows} by {columns}")
    return from_entries((rows, columns), edges.pairs(), np.asarray(values), request, is_triangle)


def _dense(values: Floats, rows: int, columns: int, is_triangle: bool, is_skew: bool) -> Floats:
    """The entries come column by column."""
    if values.size == 0:
        raise InputError("the matrix has no entries")
    if not is_triangle:
        _check_count(len(values), rows * columns)
        return values.reshape(columns, rows).T
    _check_count(len(values), math.comb(rows if is_skew else rows + 1, 2))
    matrix = np.zeros((rows, rows))
    matrix[np.triu_indices(rows, int(is_skew))] = values
    return matrix + np.triu(matrix, 1).T


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"the size line calls for {declared:,} entries and the file lists {found:,}",
            "it is cut short, or that line needs correcting",
        )
