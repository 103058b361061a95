"""A table of numbers, freed of its titles, header, row labels and text columns."""

import dataclasses
import itertools
import re
from array import array

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.matrices import Numbers
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import at_line, quoted
from tda_circuits.graphs.tables import roles
from tda_circuits.graphs.tables.cells import Row, Table, as_float, is_number, shown
from tda_circuits.graphs.tables.columns import Columns, named_header
from tda_circuits.graphs.tables.headings import heads_columns, labels_its_rows, split_headings
from tda_circuits.graphs.tables.labelled import arranged
from tda_circuits.graphs.tables.words import TOTAL

_GROUPED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_numbers(table: Table, kind: str | None, request: Request) -> tuple[Numbers, str | None]:
    """The numbers, and their kind if it was given or the names tell it."""
    headings, body = split_headings(table, request)
    if not body:
        raise InputError("there are no numbers below the header")
    is_labelled = labels_its_rows(headings, body)
    has_header = is_labelled or heads_columns(headings, body) or named_header(table, request)
    header = headings[-1].cells if has_header else []
    for row in headings[:-1] if header else headings:
        request.notes.append(f"skipped line {row.line}, {shown(row)}, as a title")
    columns = Columns(table, len(headings), header, request)
    are_points = kind == "points" or (
        kind is None and request.wants_distances and not (is_labelled or _is_triangle(body))
    )
    ignored = _ignored(columns, is_labelled, are_points, request)
    kept = sorted(set(range(columns.width)) - set(ignored))
    if not kept:
        raise InputError("no column holds numbers; name the ones to read with --columns")
    if are_points and kind is None and (columns.has_axes or request.metric):
        kind = "points"

    is_matrix = bool(header and ignored) and not are_points
    # A spreadsheet leaves cells blank, and a row's last blanks are not in its cells.
    has_blanks = is_matrix and table.is_delimited and (is_labelled or not _is_triangle(body))
    has_blanks &= not _is_triangle(body[::-1])
    padded = len(kept) if has_blanks else 0
    numbers, names = _read_rows(table, len(headings), ignored, padded, request)
    if not names and header and not are_points and numbers.is_square:
        names = header
    numbers = dataclasses.replace(
        numbers, names=tuple(names) if len(set(names)) == len(names) else None
    )
    if are_points:
        _check_last_is_no_sum(numbers, request)
    elif is_matrix:
        heads = [name for column, name in enumerate(columns.names) if column not in ignored]
        if not numbers.is_ragged and len(heads) == numbers.lengths[0]:
            if all(map(is_number, heads)):
                request.notes.append("read the first row and the first column as labels")
            return arranged(numbers, names, heads, kind, request)
        if is_labelled and names != header[-len(names) :]:
            raise at_line(
                headings[-1].line, "the columns are not the rows in order; sort both alike"
            )
    return numbers, kind


def _ignored(columns: Columns, is_labelled: bool, are_points: bool, request: Request) -> list[int]:
    """The columns that are not data. The first of them labels the rows."""
    find = roles.not_coordinates if are_points else roles.label_columns
    # A vertex may be called 'name' or 'id'.
    text = (column for column in range(1, columns.width) if columns.is_text(column))
    ignored = [0, *text] if is_labelled else find(columns)
    everything = range(columns.width)
    if request.columns:
        chosen = columns.chosen()
        ignored = [c for c in dict.fromkeys([*ignored, *everything]) if c not in chosen]
    elif not are_points and ignored and TOTAL.fullmatch("".join(columns.names[-1:])):
        ignored.append(columns.width - 1)
    if ignored and (are_points or ignored != [0]):
        kept = sorted(set(everything) - set(ignored))
        request.notes.append(f"took the numbers from {columns.shown(kept)}")
    return ignored


def _read_rows(
    table: Table, skipped: int, ignored: list[int], padded: int, request: Request
) -> tuple[Numbers, list[str]]:
    """The numbers and the labels of the rows. If rows are `padded` to a width, a blank is NaN."""
    if ready := table.numbers(ignored):
        matrix, names = ready
        numbers = Numbers(
            matrix.ravel(), np.full(len(matrix), matrix.shape[1]), range(2, len(matrix) + 2)
        )
    else:
        numbers, names = _parse_rows(table, skipped, ignored, padded, request)
    rows = len(names)
    while rows > 1 and TOTAL.fullmatch(names[rows - 1]):
        rows -= 1
        request.notes.append(f"skipped {numbers.at(rows)}, {quoted(names[rows])}, as a summary")
    if rows < len(names):
        lengths = numbers.lengths[:rows]
        numbers = Numbers(numbers.values[: lengths.sum()], lengths, numbers.lines)
    return numbers, names[:rows]


def _parse_rows(
    table: Table, skipped: int, ignored: list[int], padded: int, request: Request
) -> tuple[Numbers, list[str]]:
    values, lengths, lines = array("d"), array("i"), array("i")
    names, left_out = [], sorted(ignored, reverse=True)
    commas = _DecimalCommas(table)
    is_staircase = _is_staircase(table.sample[skipped:])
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
            cure = "remove the row" if lines or skipped else "give --header to skip the row"
            values.extend([commas.read(cell, line, cure) for cell in cells])
        lengths.append(len(cells))
        lines.append(line)
        request.limits.check_vertices(len(lines) if len(cells) > 1 else 0)
    commas.check()
    return Numbers(np.asarray(values), np.asarray(lengths), lines), names


def _is_triangle(rows: list[Row]) -> bool:
    """Whether each row is one cell longer than the last."""
    steps = {len(b.cells) - len(a.cells) for a, b in itertools.pairwise(rows)}
    return steps == {1}


def _is_staircase(rows: list[Row]) -> bool:
    """Whether each row starts with one more blank, as a spreadsheet's upper triangle does."""
    first = rows[0].cells.count("")
    return len(rows) > 2 and all(
        row.cells.count("") == blanks and not any(row.cells[:blanks])
        for blanks, row in enumerate(rows, first)
    )


def _check_last_is_no_sum(numbers: Numbers, request: Request) -> None:
    if len(numbers.lengths) > 5 and not numbers.is_ragged and request.format is None:
        points = numbers.rectangle()
        is_sum = np.isfinite(points).all() and np.allclose(
            points[:-1].sum(axis=0), points[-1], 1e-4, 0
        )
        if is_sum and points[-1].all() and points[:-1].any(axis=1).sum() > 4:
            raise InputError(
                f"{numbers.at(len(points) - 1)}: the row is the sum of the others; remove it, or "
                "give --format points if it is a point"
            )


class _DecimalCommas:
    """Reads the cells that `float` does not, and then checks that commas were decimal."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._first: tuple[int, str] | None = None
        self._all_could_be_thousands = True

    def read(self, cell: str, line: int, cure: str) -> float:
        if not is_number(cell):
            found = quoted(cell) if cell else "an empty cell"
            raise at_line(line, f"{found} is not a number; correct it, or {cure}")
        if "," in cell:
            self._first = self._first or (line, cell)
            self._all_could_be_thousands &= bool(_GROUPED_THOUSANDS.fullmatch(cell))
        try:
            return as_float(cell)
        except ValueError:
            raise at_line(line, f"{quoted(cell)} is not a number") from None

    def check(self) -> None:
        if self._first is None:
            return
        line, cell = self._first
        cells = (each for row in self._table.rows() for each in row.cells)
        has_points = any("." in each and is_number(each) for each in cells)
        if has_points or (self._all_could_be_thousands and self._table.separator != ";"):
            raise at_line(
                line,
                f"the comma in {quoted(cell)} may mark decimals or thousands; "
                "save the numbers with decimal points and no grouping",
            )
