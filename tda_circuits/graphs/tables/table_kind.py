"""Telling whether a table lists edges or is a matrix."""

import re
from collections import Counter

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import MISSING, are_numbers, as_float, is_number
from tda_circuits.graphs.tables.columns import Columns
from tda_circuits.wording import Message

# Rows of numbers wider than source, target, weight and time are taken for a matrix.
_WIDEST_EDGE_ROW = 4


def lists_edges(table: Columns) -> bool:
    """Tell whether a table's rows are edges, and not those of a matrix or of points."""
    request = table.request
    picked = table.chosen() if request.columns else list(range(table.width))
    if request.columns and len(picked) > 3 and request.two_mode is not None:
        return False
    if table.labels is not None and not request.columns:
        return False
    if not request.columns and _is_symmetric(table):
        return False
    if _names_pairs(table, picked):
        return True
    may_be_edges = request.strengths or not request.wants_distances
    are_edges = may_be_edges and (bool(request.columns) or not _is_matrix(table))
    if are_edges and not (request.columns or request.strengths) and _lists_simplices(table):
        raise InputError(
            "the rows may be simplices, or edges with more columns",
            Message("say which with {--format complex} or {--format edges}"),
        )
    return are_edges


def _is_symmetric(table: Columns) -> bool:
    """Tell whether the numbers under a header are a symmetric matrix.

    The header's words matter only for three columns, where names of an edge's ends overrule this.
    """
    size = min(len(table.body), table.width)
    is_square = len(table.body) == table.width or (size < table.width and not table.table.is_whole)
    if not (table.header and is_square) or size < 3:
        return False
    rows = [row.cells[:size] for row in table.body]
    if not all(len(row) == size and all(map(is_number, row)) for row in rows):
        return False
    matrix = np.array([list(map(as_float, row)) for row in rows])
    return bool((matrix == matrix.T).all()) and (
        size > 3 or not words.end_pairs(table.header, surely=True)
    )


def _lists_simplices(table: Columns) -> bool:
    """Say whether three or more columns hold vertices, by a header like v0, v1, v2 or by shape."""
    places = _series_columns(table.names) if table.names else list(range(table.width))
    if len(places) < 3 or max(places) >= table.width or table.height < 2:
        return False
    filled = [[c for c in table.cells[place] if not MISSING.fullmatch(c)] for place in places[:3]]
    rows = [
        [cell for cell in row if not MISSING.fullmatch(cell)]
        for row in zip(*(table.cells[place] for place in places), strict=True)
    ]
    is_alike = len({table.is_text(place) for place in places[:3]}) == 1
    if not is_alike or any(len(set(row)) < len(row) for row in rows):
        return False
    if table.has_fractions(places[2]) or min(len(set(cells)) for cells in filled) < 2:
        return False
    if not table.names:
        # On a surface most sides lie in two simplices, and none in more.
        sides = list(Counter(frozenset(row) - {cell} for row in rows for cell in row).values())
        return len(rows) > 3 and max(sides) == 2 and 4 * sides.count(2) > 3 * len(rows)
    if not all(re.fullmatch(r"[VX]?\d|[a-z]", table.names[place]) for place in places):
        return True
    # R calls any three columns V1, V2 and V3, and a small weight may be a vertex's name too.
    ends, thirds = {*filled[0], *filled[1]}, {*filled[2]}
    has_pair_twice = len({frozenset(row[:2]) for row in rows}) < len(rows)
    return 2 * len(thirds & ends) >= len(thirds) > 2 and (has_pair_twice or len(rows) > 5)


def _series_columns(names: list[str]) -> list[int]:
    """Find the most columns whose names make a series, such as v0, v1, v2 or a, b, c."""
    stems = list(map(words.series_of, names))
    for stem, _ in Counter(filter(None, stems)).most_common(1):
        places = [place for place, own in enumerate(stems) if own == stem]
        letters = "".join(names[place].lower() for place in places)
        if stem != words.LETTERS or "abcdefgh".startswith(letters) or "ijkl".startswith(letters):
            return places
    return []


def _names_pairs(table: Columns, picked: list[int]) -> bool:
    """Tell whether the names show that rows which could be points are pairs of vertices."""
    names = [table.name(column) for column in picked]
    others = [place for place, name in enumerate(names) if "dist" not in name]
    has_length = "length" in names or len(others) < len(names)
    pairs = words.end_pairs(names, surely=table.has_axes or not has_length)
    is_text = table.request.columns and table.is_text(picked[0])
    if not pairs and len(picked) == 3 and not table.has_axes and (len(others) == 2 or is_text):
        pairs = [(0, 1) if is_text else (others[0], others[1])]
    return any(not any(table.has_fractions(picked[end]) for end in pair) for pair in pairs)


def _are_binary(rows: list[list[str]]) -> bool:
    return {cell for row in rows for cell in row} <= {"0", "1", "0.0", "1.0"}


def _is_matrix(table: Columns) -> bool:
    """Tell by its shape and its cells whether a table is a matrix, or refuse if unclear."""
    header, rows = table.header, [row.cells for row in table.body]
    names_ends = len(header) <= _WIDEST_EDGE_ROW and words.end_pairs(header)
    if names_ends or words.name_two_vertices(header):
        return False
    if table.table.is_array and table.table.is_square:
        return table.width != 2 or _are_binary(rows) or "." in rows[0][0]
    text = [column for column in range(1, table.width) if table.is_text(column)]
    widths = {len(row) for row in rows}
    is_even = 2 * len(widths) <= max(len(rows), 2) and all(len(row) > 2 for row in rows[:-1])
    is_wide = min(table.width, table.table.width) > _WIDEST_EDGE_ROW
    has_named_ends = 1 in text and table.is_text(0)
    # A matrix may have a column of remarks or of groups, but few such.
    if is_wide and is_even and len(text) <= (table.width + 2) // 8 and not has_named_ends:
        return True
    if len(header) > 2 and table.height > 1 and table.is_distinct(0):
        # Each row is a label of its own, and then entries.
        entries = [list(filter(None, row[1:])) for row in rows]
        if table.is_text(0) and not header[0]:
            return not text
        if _are_binary(entries) and (table.is_text(0) or not header[0]):
            return True
    if len(rows) > 2 and {row[-1] for row in rows} == set(header):
        return True  # The labels are in the last column.
    if not are_numbers(rows[0]) or text or table.is_text(0):
        return False
    if len(rows) > 2 and len(rows[0]) == 1 and table.is_triangle:
        return True
    if widths != {len(rows)}:
        return table.table.width > 2 and len(rows) > 1 and _are_binary(rows)
    if not all(is_number(cell) for row in rows for cell in row):
        return False
    # Three rows of three numbers may as well be three weighted edges.
    matrix = np.array([list(map(as_float, row)) for row in rows])
    if len(rows) <= 2:
        # Any other adjacency matrix this small gives the same graph when read as edges.
        return len(rows) == 2 and not matrix.any()
    if np.isin(matrix, (0, 1)).all() or (matrix == matrix.T).all():
        return True
    if not matrix.diagonal().any():
        raise InputError(
            f"{len(rows)} rows of {len(rows)} numbers may be weighted edges or a matrix",
            Message("say which with {--format edges} or {--format adjacency}"),
        )
    return False
