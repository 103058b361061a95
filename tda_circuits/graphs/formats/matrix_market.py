"""Matrix Market files.

`scipy.io.mmread` (1.17) reads the entry `1 2.7 1` as 0.7 and `1 2 0,5` as 0, and crashes the
interpreter on a last line that ends in a space. So it is used only for a long list of entries that
are checked to be plain, under a header of ours. Any other file is read line by line.
"""

import io
import itertools
import math
import re
from array import array
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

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

# Below this many entries, importing SciPy's reader takes longer than reading without it.
_FEWEST_IN_BULK = 20_000
# These bounds on the digits rule out every overflow, so that SciPy has no error to raise.
_ENDS = rb"[ \t]*+[1-9][0-9]{0,8}+[ \t]++[1-9][0-9]{0,8}+"
_VALUE = rb"[ \t]++-?+(?=\.?[0-9])[0-9]{0,40}+(?:\.[0-9]{0,40}+|)(?:[eE][-+]?+0?[0-9]{1,2}+|)"
_PLAIN_LINES = {
    field: re.compile(rb"(?:%b[ \t]*+\n)*+" % entry)
    for field, entry in (("pattern", _ENDS), ("real", _ENDS + _VALUE))
}

_Entries = tuple[NDArray[np.int32], Floats]
"""The row and the column of each entry, from 0, and its value."""


def read_matrix_market(text: str, request: Request) -> Content:
    """Read a Matrix Market file, in its dense form (array) or its sparse one (coordinate)."""
    banner = BANNER.search(text)
    traits = banner[1].lower().split() if banner else []
    is_triangle = bool({"symmetric", "skew-symmetric", "hermitian"} & set(traits))
    lines = split_lines(text, "%#")
    number, words = next(lines, (1, []))
    header_lines = number
    if "coordinate" in traits and len(words) == 2 and (found := _COMMENTED_SIZE.search(text)):
        lines, words = itertools.chain([(number, words)], lines), found[1].split()
        header_lines -= 1
    rows, columns = (whole_number(words, i, number, "the matrix's size") for i in (0, 1))
    request.limits.check_vertices(rows)
    if "array" in traits:
        entries = np.fromiter((real_number(word, n) for n, words in lines for word in words), float)
        matrix = _dense(entries, rows, columns, is_triangle, "skew-symmetric" in traits)
        return from_numbers(Numbers(matrix.ravel(), np.full(rows, matrix.shape[1])), request)
    declared = whole_number(words, 2, number, "'ROWS COLUMNS ENTRIES'")
    request.limits.check_vertices(size := max(rows, columns))
    in_bulk = declared >= _FEWEST_IN_BULK and _in_bulk(text, header_lines, size, request)
    pairs, values = in_bulk or _line_by_line(lines, size, traits, request)
    _check_count(len(values), declared)
    if rows != columns and (pairs >= (rows, columns)).any():
        raise InputError(f"an entry lies outside the declared {rows} by {columns}")
    return from_entries((rows, columns), pairs, values, request, is_triangle)


def _line_by_line(
    lines: Iterator[tuple[int, list[str]]], size: int, traits: list[str], request: Request
) -> _Entries:
    edges, values = NumberedEdges(size, request.limits), array("d")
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
    return edges.pairs(), np.asarray(values)


def _in_bulk(text: str, header_lines: int, size: int, request: Request) -> _Entries | None:
    """Do the work of `_line_by_line` quickly with SciPy, or return None unless all is plain."""
    lines = b"".join(text.encode().split(b"\n", header_lines)[header_lines:]).strip() + b"\n"
    fields = ("real",) if request.wants_distances else ("pattern", "real")
    if not (field := next((f for f in fields if _PLAIN_LINES[f].fullmatch(lines)), None)):
        return None
    from scipy.io import mmread

    count = lines.count(b"\n")
    header = f"%%MatrixMarket matrix coordinate {field} general\n{10**9} {10**9} {count}\n"
    matrix = mmread(io.BytesIO(header.encode() + lines), spmatrix=False)
    pairs = np.column_stack(matrix.coords)
    return (pairs, matrix.data) if pairs.max() < size else None


def _dense(values: Floats, rows: int, columns: int, is_triangle: bool, is_skew: bool) -> Floats:
    """Build the matrix from its entries, which come column by column."""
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
