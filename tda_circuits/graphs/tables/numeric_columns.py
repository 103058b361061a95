"""Taking the numbers from a table, without its header, row labels and columns of text."""

import itertools
import re
from array import array
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.matrices import Numbers, as_floats
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats
from tda_circuits.graphs.scanning import at_line, quoted
from tda_circuits.graphs.tables import roles
from tda_circuits.graphs.tables.cells import Row, Table, as_float, is_number
from tda_circuits.graphs.tables.columns import Columns
from tda_circuits.graphs.tables.words import TOTAL, plain
from tda_circuits.wording import Message, Words

# What R and pandas put where there were no names.
_STOCK_NAME = re.compile(r"[VX]?\d+")
_GROUPED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_REMOVE_ROW: Words = "correct it, or remove the row"
_SKIP_ROW: Words = Message("correct it, or give {--header} to skip the row")


def read_numbers(columns: Columns) -> tuple[Numbers, Request]:
    """Read the chosen columns as numbers, with the labels of their rows.

    The request is returned too. It gains a format if the names of the rows and columns show one.
    """
    request, header, kept = columns.request, columns.header, sorted(columns.positions)
    # Columns of labels come first, since the first ignored column names the rows.
    everything, is_kept = [*roles.label_columns(columns), *range(columns.width)], set(kept)
    ignored = [column for column in dict.fromkeys(everything) if column not in is_kept]
    if ignored and (columns.are_coordinates or ignored != [0]):
        left_out = columns.shown(sorted(ignored))
        request.note(f"took the numbers from {columns.shown(kept)}, and left out {left_out}")
    is_matrix = bool(header and ignored) and not columns.are_coordinates
    if (matrix := columns.table.values(kept)) is None:
        numbers, names = _parse_rows(columns, ignored, is_matrix)
    else:
        lines = None if columns.table.is_array else range(2, len(matrix) + 2)
        numbers = Numbers(as_floats(matrix).ravel(), np.full(len(matrix), len(kept)), lines)
        names = columns.table.labels(ignored[0]) if ignored else []
    while len(names) > 1 and TOTAL.fullmatch(names[-1]):
        request.doubt(f"skipped {numbers.at(len(names) - 1)}, {quoted(names.pop())}, as a summary")
        lengths = numbers.lengths[:-1]
        numbers = Numbers(numbers.values[: lengths.sum()], lengths, numbers.lines)
    if not names and not columns.are_coordinates and numbers.is_square:
        names = header
    numbers = replace(numbers, names=tuple(names) if len(set(names)) == len(names) else None)
    heads = [name for column, name in enumerate(columns.names) if column in is_kept]
    if columns.are_coordinates and not columns.table.is_array:
        _check_last_is_no_sum(numbers, request)
    elif is_matrix and not numbers.is_ragged and len(heads) == numbers.lengths[0]:
        if all(map(is_number, heads)):
            request.note("read the first row and the first column as labels")
        return _arranged(numbers, names, heads, request)
    elif columns.labels is not None and names != header[-len(names) :]:
        raise InputError(
            "the columns are not named as the rows are, in the same order", "sort both alike"
        )
    return numbers, request


def _parse_rows(columns: Columns, ignored: list[int], is_matrix: bool) -> tuple[Numbers, list[str]]:
    """Parse the numbers and the labels of the rows. In a labelled matrix a blank becomes NaN."""
    table, request, body = columns.table, columns.request, columns.body
    skipped, is_staircase = int(bool(columns.header)), _is_staircase(body)
    if columns.labels and body[0].cell(columns.labels) not in columns.header[columns.labels :]:
        request.note(
            f"skipped line {body[0].line}, {body[0]}, as the names of the columns of labels"
        )
        skipped += 1
    # A spreadsheet leaves cells blank, and a row's last blanks are not in its cells.
    shrinks = all(len(a.cells) == len(b.cells) + 1 for a, b in itertools.pairwise(body))
    is_full = not shrinks and (columns.labels is not None or not columns.is_triangle)
    padded = len(columns.positions) if is_matrix and table.is_delimited and is_full else 0
    values, lengths, lines = array("d"), array("i"), array("i")
    names, left_out = [], sorted(ignored, reverse=True)
    commas: list[tuple[int, str]] = []
    for line, cells in itertools.islice(table.rows(), skipped, None):
        if ignored:
            names += cells[ignored[0] : ignored[0] + 1] or [""]
            for column in left_out:
                del cells[column : column + 1]
        if is_staircase:
            cells = list(itertools.dropwhile(lambda cell: not cell, cells))
        elif padded:
            cells = [cell or "nan" for cell in cells] + ["nan"] * (padded - len(cells))
        try:
            values.extend([*map(float, cells)])
        except ValueError:
            cure = _REMOVE_ROW if lines or skipped else _SKIP_ROW
            for cell in itertools.filterfalse(is_number, cells):
                found = quoted(cell) if cell else "an empty cell"
                raise at_line(line, f"{found} is not a number", cure) from None
            values.extend(map(as_float, cells))
            if not commas or _GROUPED_THOUSANDS.fullmatch(commas[-1][1]):
                commas += [(line, cell) for cell in cells if "," in cell]
        lengths.append(len(cells))
        lines.append(line)
        request.limits.check_vertices(len(lines) if len(cells) > 1 else 0)
    if commas:
        _check_commas(table, commas)
    return Numbers(np.asarray(values), np.asarray(lengths), lines), names


def _is_staircase(rows: list[Row]) -> bool:
    """Tell whether each row starts with one more blank, as a spreadsheet's upper triangle does."""
    first = rows[0].cells.count("")
    return len(rows) > 2 and all(
        row.cells.count("") == blanks and not any(row.cells[:blanks])
        for blanks, row in enumerate(rows, first)
    )


def _check_last_is_no_sum(numbers: Numbers, request: Request) -> None:
    """Refuse points whose last row is the sum of the others, as a spreadsheet's total is."""
    if len(numbers.lengths) > 5 and not numbers.is_ragged and not request.told("format"):
        points = numbers.rectangle()
        is_sum = np.isfinite(points).all() and np.allclose(points[:-1].sum(0), points[-1], 1e-4, 0)
        if is_sum and points[-1].all() and points[:-1].any(axis=1).sum() > 4:
            raise InputError(
                f"{numbers.at(len(points) - 1)}: the row is the sum of the others",
                Message("remove it, or give {--format points} if it is a point"),
            )


def _check_commas(table: Table, commas: list[tuple[int, str]]) -> None:
    """Refuse numbers whose commas may group thousands, and not mark decimals."""
    cells = (cell for row in table.rows() for cell in row.cells)
    are_groups = all(_GROUPED_THOUSANDS.fullmatch(cell) for _, cell in commas)
    if (are_groups and table.separator != ";") or any("." in c and is_number(c) for c in cells):
        raise at_line(
            commas[0][0],
            f"the comma in {quoted(commas[0][1])} may mark decimals or thousands",
            "save the numbers with decimal points and no grouping",
        )


def _arranged(
    numbers: Numbers, rows: list[str], columns: list[str], request: Request
) -> tuple[Numbers, Request]:
    """Put a labelled matrix's columns in the order of its rows, and fill in its blanks.

    If the names do not match, the request that is returned may gain a guess at the format.
    """
    matrix = numbers.rectangle()
    order = _order(rows, columns)
    if order is not None and request.format != "biadjacency":
        matrix = matrix[:, order] if order != sorted(order) else matrix
    elif request.format is None and not request.wants_distances:
        request = request.guess(format=_kind(np.nan_to_num(matrix), rows, columns))
    if np.isnan(matrix).any():
        matrix = _filled(matrix, request.format == "biadjacency", request)
    names = tuple(columns) if len(set(columns)) == len(columns) else None
    return replace(numbers, values=matrix.ravel(), column_names=names), request


def _order(rows: Sequence[str], columns: Sequence[str]) -> list[int] | None:
    """Find the column for each row's name, or None. R and spreadsheets may have respelled it."""
    if list(rows) == list(columns):
        return list(range(len(rows)))
    for spell in (str, lambda name: re.sub(r"^x(?=\d)", "", plain(name))):
        place = {spell(name): index for index, name in enumerate(columns)}
        order = [place.get(spell(name), -1) for name in rows]
        if sorted(order) == list(range(len(columns))):
            return order
    return None


def _kind(matrix: Floats, rows: list[str], columns: list[str]) -> str | None:
    """Tell the format of a matrix whose rows and columns have different names, or refuse it.

    It is "biadjacency" if they are two sets of vertices, and None if they seem to be one.
    """
    is_square = len(rows) == len(columns)
    is_graph_like = is_square and (not matrix.diagonal().any() or (matrix == matrix.T).all())
    is_stock = any(all(map(_STOCK_NAME.fullmatch, names)) for names in (rows, columns))
    initials = sum(r[:1].lower() == c[:1].lower() for r, c in zip(rows, columns, strict=False))
    shared = set(rows) & set(columns)
    if is_graph_like and (is_stock or initials > 0.7 * len(rows)):
        return None
    if not (is_graph_like or is_stock or shared) and np.isin(matrix, (0, 1)).all():
        return "biadjacency"
    if shared and not is_stock:
        odd = next((name for name in rows + columns if name not in shared), None)
        problem = (
            "a name is repeated" if odd is None else f"{quoted(odd)} is not both a row and a column"
        )
        raise InputError(
            f"the rows and the columns have different names: {problem}",
            "correct it, or complete the matrix",
        )
    as_one = Message("{--format adjacency} if they are one set, ") if is_square else ""
    raise InputError(
        "the rows and the columns have different names",
        Message(
            "give {--format biadjacency} if they are two sets of vertices, {as_one}or "
            "{--threshold} if the rows are points",
            as_one=as_one,
        ),
    )


def _filled(matrix: Floats, is_two_mode: bool, request: Request) -> Floats:
    """Fill in the blanks of a matrix, which are NaN, where their meaning is clear.

    In a square matrix a blank on the diagonal is 0. Another takes the value across the diagonal,
    if these are distances or only one triangle is written. In a graph that writes no 0 off the
    diagonal, the remaining blanks are 0. Any others stay NaN.
    """
    is_square = len(matrix) == matrix.shape[1] and not is_two_mode
    matrix = matrix.copy()
    if is_square:
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
        is_written = ~np.isnan(matrix)
        if request.wants_distances or not (
            np.tril(is_written, -1).any() and np.triu(is_written, 1).any()
        ):
            matrix = np.where(is_written, matrix, matrix.T)
    zeros = np.count_nonzero(matrix == 0) - (np.sum(matrix.diagonal() == 0) if is_square else 0)
    if not request.wants_distances and not zeros and np.isnan(matrix).any():
        request.note("read blank cells as 0")
        matrix[np.isnan(matrix)] = 0
    return matrix
