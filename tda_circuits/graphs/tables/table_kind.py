"""Telling whether a table lists edges or is a matrix."""

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import are_numbers, as_float, is_number
from tda_circuits.graphs.tables.columns import Columns
from tda_circuits.wording import Message

# Rows of numbers wider than source, target, weight and time are taken for a matrix.
_WIDEST_EDGE_ROW = 4


def lists_edges(table: Columns) -> bool:
    request = table.request
    picked = table.chosen() if request.columns else list(range(table.width))
    if request.columns and len(picked) > 3 and request.two_mode is not None:
        return False
    if table.labels is not None and not request.columns:
        return False
    if _names_pairs(table, picked):
        return True
    may_be_edges = request.strengths or not request.wants_distances
    return may_be_edges and (bool(request.columns) or not _is_matrix(table))


def _names_pairs(table: Columns, picked: list[int]) -> bool:
    """Whether the names show that rows which could be points are pairs of vertices."""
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
