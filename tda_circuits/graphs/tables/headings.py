"""Finding what stands above a table's data: lines of title, and a header that names the columns."""

import itertools
import re
from collections.abc import Iterable

from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import MISSING, Row, Table, are_numbers, fits, is_number
from tda_circuits.wording import Message

HEADER_OR_NOT = Message("give {--header} to skip it, or {--no-header} if it is data")
MOST_TITLES = 12
_MOST_GROUP_COLUMNS = 3


def without_repeated_header(rows: Iterable[Row], header: list[str]) -> Iterable[Row]:
    """Drop the copies of the header that files have where they were joined end to end.

    A header of numbers, such as the 0,1 that pandas writes, may equal a real row, which stays.
    """
    if all(map(is_number, header)):
        return rows
    return (row for row in rows if row.cells != header)


def names_asked(request: Request) -> set[str]:
    """Return the names, but not the numbers or ranges, that the caller gave to --columns."""
    asked = request.told("columns") or ()
    return {words.plain(name) for name in asked if not re.fullmatch(r"\d+(-\d*)?", name)}


def find_headings(table: Table, request: Request) -> tuple[int, bool]:
    """Count the rows of the sample that are titles, and tell whether a header follows them."""
    rows, asked = table.sample, names_asked(request)
    most = min(len(rows) - 1, MOST_TITLES if request.skip_rows is None else 0)
    tops = [(top, rows[top], rows[top + 1 :]) for top in range(most + 1)]
    for top, row, body in tops if request.header is not False else ():
        is_asked = asked and asked <= set(map(words.plain, row.cells))
        if is_asked or label_column(row, body, table.is_whole) is not None:
            return top, True

    titles, header = 0, None
    for top, row, body in tops:
        if is_header(row, body, table):
            header = top
        elif top == titles < most and _is_title(row, body, table):
            titles += 1
        elif header is not None or recurs(row, body) or (fits(row, body) and row.cells[1:]):
            break
    if request.header is False:
        is_skipped = header is not None and header < most and request.wants_distances
        return (header or 0) + 1 if is_skipped else titles, False
    if header is not None:
        return header, True
    return titles, request.header or _numbers_the_columns(*tops[titles][1:], table, request)


def recurs(row: Row, body: list[Row]) -> bool:
    """Tell whether a name in the first two cells of `row` is in those of a row of `body`.

    Such a name is a vertex, so `row` is data. An exact copy of `row` does not count, since files
    that were joined repeat their header.
    """
    names = {cell for cell in row.cells[:2] if cell and not is_number(cell)}
    return any(names & set(other.cells[:2]) for other in body if other.cells != row.cells)


def _is_title(row: Row, body: list[Row], table: Table) -> bool:
    filled = [cell for cell in row.cells if cell]
    if is_number(filled[0]):
        # PHYLIP starts with the number of its labelled rows.
        is_count = row.cells == [str(len(body))] or (len(row.cells) == 1 and not table.is_whole)
        return is_count and not any(is_number(other.cells[0]) for other in body)
    if recurs(row, body) or MISSING.fullmatch(filled[0]) or fits(row, body):
        return False
    is_prose = not (table.is_delimited or are_numbers(filled[1:]))
    is_odd = len(row.cells) != table.width and (is_prose or is_number(body[-1].cells[0]))
    return len(filled) == 1 < table.width or is_odd


def is_header(row: Row, body: list[Row], table: Table) -> bool:
    """Tell whether `row` names the columns of `body`, by its words or by standing above numbers."""
    cells, body = row.cells, [other for other in body if other.cells != row.cells]
    below = {cell for other in body for cell in other.cells[:MOST_TITLES]}
    if is_number(cells[0]) or (cells[0] and recurs(row, body)):
        return False
    for a, b in words.end_pairs(cells, surely=True):
        if shape(cells[a]) not in map(shape, below) and cells[b] not in below:
            return True
    widest = max((len(other.cells) for other in body), default=0)
    is_too_wide = len(cells) > widest + 1 and not table.is_delimited
    is_too_narrow = len(cells) < table.width - 1 or sum(map(bool, cells)) == 1 < table.width - 1
    if not body or is_too_wide or is_too_narrow:
        return False
    places = range(not cells[0], min(widest, MOST_TITLES))
    entries = [row.cell(c) for c in places if are_numbers(other.cell(c) for other in body)]
    if any(map(is_number, entries)):
        # A header's own numbers are whole, and follow a corner such as 'id'.
        firsts = [other.cells[0] for other in body]
        has_corner = words.LABEL.fullmatch(cells[0]) and all(firsts) and len(cells) == table.width
        are_labels = not any(map(is_number, firsts)) or is_rising(firsts) or bool(cells[0])
        are_whole = all(map(str.isdecimal, filter(is_number, cells)))
        return bool(has_corner and are_labels and are_whole)
    if not all(map(MISSING.fullmatch, entries)):
        return len(cells) > 1 or table.width == 1
    is_like_the_rest = shape(cells[0]) in {shape(other.cells[0]) for other in body}
    return words.name_two_vertices(cells) and not is_like_the_rest


def shape(name: str) -> str:
    """Reduce a name to a pattern that others of its series share, as n1 and n12 do, or a and b."""
    return re.sub(r"\d+", "0", name) if len(name) > 1 else "a"


def is_rising(cells: list[str] | tuple[str, ...]) -> bool:
    """Tell whether the cells are whole numbers in strictly rising order."""
    keys = [(len(cell), cell) for cell in cells]
    return all(map(str.isdecimal, cells)) and all(a < b for a, b in itertools.pairwise(keys))


def _numbers_the_columns(row: Row, body: list[Row], table: Table, request: Request) -> bool:
    """Tell whether `row` is the header that pandas writes for columns without names."""
    width = len(row.cells)
    if not body or width < 2 or row.cells != [str(index) for index in range(width)]:
        return False
    is_square = len(body) == width or (width >= len(body) and not table.is_whole)
    is_hollow = not any(other.cell(index).strip("0.,") for index, other in enumerate(body))
    may_be_matrix = request.format not in ("points", "edges") and (width > 2 or request.format)
    if is_square and is_hollow and may_be_matrix:
        return True
    if table.is_delimited and not any(c.lstrip("-").isdecimal() for r in body for c in r.cells):
        raise at_line(row.line, f"{row} may number the columns", HEADER_OR_NOT)
    return False


def label_column(header: Row, body: list[Row], is_whole: bool) -> int | None:
    """Find the column whose cells are also the header's names, as in a labelled matrix, or None."""
    heads = header.cells
    for column in range(min(_MOST_GROUP_COLUMNS + 1, len(heads))):
        # pandas gives the names of several label columns in a row of their own.
        is_extra = column and body and not any(map(is_number, body[0].cells))
        rows = body[1:] if is_extra and body[0].cell(column) not in heads[column:] else body
        rows = [row for row in rows if not words.TOTAL.fullmatch(row.cell(column))]
        names = [row.cell(column) for row in rows]
        if len(set(names)) < max(2, len(names)) or not set(names) <= set(heads):
            continue
        if not all(map(is_number, names)):
            entries = (cell for row in rows for cell in row.cells[column + 1 :][:MOST_TITLES])
            if are_numbers(entries) and (len(names) > 2 or not any(map(is_number, heads))):
                return column
        elif not is_whole or sum(map(is_number, heads)) == len(names):
            # A symmetric matrix's first row and column are equal without being names.
            lacks_corner = {len(row.cells) for row in rows} == {len(heads) + 1}
            has_corner = not is_number(heads[column]) and all(map(str.isdecimal, names))
            has_diagonal = any(row.cell(heads.index(row.cell(column))) for row in rows)
            is_counted = {"1"} < set(names) & {"0", "1", "2"}
            if lacks_corner or (has_corner and (has_diagonal or heads[0] or is_counted)):
                return column
    return None
