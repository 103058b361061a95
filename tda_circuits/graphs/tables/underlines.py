"""Skipping what may stand between a header and its data: a line of dashes, or a row of units."""

import itertools
import re

from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import MISSING, Row, Table, are_numbers, fits, is_number
from tda_circuits.graphs.tables.headings import (
    HEADER_OR_NOT,
    MOST_TITLES,
    is_header,
    label_column,
    recurs,
)
from tda_circuits.wording import Message, Words

_STROKE = re.compile(r"[-=_–—─━═]+")
_RULED = re.compile(r"[-=_–—─━═+|: ]+")
_DASH = re.compile(r"[-–—]?")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_ONE_UNIT = (
    r"([fpnuµμmcdkMG]?(m|s|g|Hz|Pa|V|W|J|eV|mol|rad|pc)|[mµμ][lLAM]|K|°[CFNE]?|Å|%|h|min|sec|deg"
    r"|px|ft|in|mi|yr|AU|au|a\.u\.|ppm|dB|(?i:(kilo|centi|milli|micro|nano)?met(er|re)s?|microns?"
    r"|angstroms?|degrees?(_\w+)?|radians?|pixels?|seconds|minutes|hours|days|years|feet|inches"
    r"|miles|units?))(\^?-?\d|[²³])?"
)
_UNIT = re.compile(rf"(1/)?{_ONE_UNIT}([/*· ]{_ONE_UNIT})*")


def without_dashes(table: Table, request: Request) -> tuple[Table, Request]:
    """Leave out the lines of dashes that head or frame a table, and take the header they mark."""
    head = table.sample[: MOST_TITLES + 3]
    if table.is_array or not any(_strokes(row, table) for row in head):
        return table, request
    rows = [row for row in table.sample if not _strokes(row, table)]
    lines, underline = _dashes_above_the_data(head, rows, table)
    # A caller may have skipped the real header, and named the dashes as the header.
    if not (rows and lines) or (request.header and lines[0] == head[0].line == lines[-1]):
        return table, request
    # A frame may have a line between any two rows. Any other table has at most one at its foot.
    if head[0].cells[0].startswith("+") and head[0].line == lines[0]:
        lines = [row.line for row in table.rows() if _strokes(row, table)]
    else:
        foot = max(table.rows(), key=lambda row: row.line)
        lines += [foot.line] if _strokes(foot, table) and foot.line not in lines else []
    request.note(f"skipped {counted(len(lines), 'line')} of dashes, from line {lines[0]}")
    table = table.without(lines, request)
    if underline is None or request.header is not None or request.transpose:
        return table, request
    return _with_header_above(underline, table, request)


def _strokes(row: Row, table: Table) -> int:
    """Count the runs of dashes in a row that holds nothing else. A lone dash is a missing value."""
    cells = [cell for cell in row.cells if cell]
    if not all(map(_RULED.fullmatch, cells)):
        return 0
    strokes = _STROKE.findall(" ".join(cells))
    is_markdown = table.separator == "|" and len(strokes) > 1
    return len(strokes) if is_markdown or any(len(each) > 1 for each in strokes) else 0


def _dashes_above_the_data(
    head: list[Row], rows: list[Row], table: Table
) -> tuple[list[int], int | None]:
    """Find the lines of dashes that no data stands above, and the one that underlines columns."""
    lines: list[int] = []
    for row in head:
        if not (strokes := _strokes(row, table)):
            continue
        above = [other for other in rows if other.line < row.line]
        body = rows[len(above) :]
        if any(
            fits(title, body) or recurs(title, rows[at + 1 :])
            for at, title in enumerate(above[:-1])
        ):
            break
        lines.append(row.line)
        if above and strokes > 1:
            return lines, row.line
    return lines, None


def _with_header_above(underline: int, table: Table, request: Request) -> tuple[Table, Request]:
    """Take the row that is underlined as the header, and those above it as titles."""
    *titles, header = (row for row in table.sample if row.line < underline)
    body = table.sample[len(titles) + 1 :]
    if (
        titles
        and len(titles[-1].cells) >= len(header.cells)
        and _holds_units(header, body, request)
    ):
        header = titles.pop()
    is_matrix = label_column(header, body, table.is_whole) is not None
    if (
        header.cells[0]
        and not is_matrix
        and (all(map(is_number, header.cells)) or recurs(header, body))
    ):
        raise at_line(header.line, f"{header} is underlined, but looks like data", HEADER_OR_NOT)
    if titles and request.skip_rows is not None:
        return table, request
    for row in titles:
        request.doubt(f"skipped line {row.line}, {row}, as a title")
    request = request.guess(header=True, skip_rows=header.line - 1 if titles else None)
    return table.under(request), request


def without_units(table: Table, request: Request) -> Table:
    """Leave out a row of units, or of lone dashes, that stands right under the header."""
    if table.is_array or request.header is False or request.format in ("adjlist", "complex"):
        return table
    _check_data_follows(table, request)
    rows = table.sample
    most = MOST_TITLES if request.skip_rows is None else 0
    for top, (header, row) in enumerate(itertools.pairwise(rows[: min(most + 2, len(rows) - 1)])):
        if any(map(is_number, row.cells)):
            break
        body = rows[top + 2 :]
        if len(header.cells) < len(row.cells):
            continue
        if not (_holds_units(row, body, request) or _describes_axes(header, row, body, table)):
            continue
        if (request.header and not top) or is_header(header, body, table):
            request.doubt(f"skipped line {row.line}, {row}, as a row of {_kind(row)}")
            return table.without([row.line], request)
    return table


def _check_data_follows(table: Table, request: Request) -> None:
    """Refuse a table that ends at its row of units, or is only a header of coordinates."""
    cure: Words = "add the rows of data"
    first = table.sample[0]
    is_alone = len(table.sample) == 1 and not any(map(is_number, first.cells))
    if is_alone and request.wants_distances and words.axes(first.cells):
        cause = f"{first} looks like a header, and there is no data below it"
        raise at_line(first.line, cause, cure)
    if not table.is_whole or len(table.sample) < 2:
        return
    *titles, header, row = table.sample
    width = len(header.cells)
    if width < len(row.cells) or any(len(title.cells) >= width for title in titles):
        return
    if any(map(is_number, header.cells + row.cells)) or not _looks_like_units(row):
        return
    # With no numbers below to show otherwise, words such as m and s may be an edge's ends.
    if ends := words.end_pairs(header.cells, surely=True):
        if not all(_DASH.fullmatch(row.cell(column)) for column in ends[0]):
            return
    elif not request.wants_distances:
        if request.format == "edges" or not words.axes(header.cells):
            return
        cure = Message("{cure}, or give {--format edges} if it is an edge", cure=cure)
    cause = f"{row} looks like a row of {_kind(row)}, and there is no data below it"
    raise at_line(row.line, cause, cure)


def _kind(row: Row) -> str:
    return "dashes" if all(map(_DASH.fullmatch, row.cells)) else "units"


def _looks_like_units(row: Row) -> bool:
    """Tell whether a row is only dashes and blanks, or most of its other cells are units."""
    filled = [cell for cell in row.cells if not _DASH.fullmatch(cell)]
    return not filled or 2 * sum(map(_is_unit, filled)) > len(filled)


def _holds_units(row: Row, body: list[Row], request: Request) -> bool:
    """Tell whether a row with no number is one of units, and so cannot be a point or an edge."""
    if not _looks_like_units(row):
        return False
    filled = {c: cell for c, cell in enumerate(row.cells) if not _DASH.fullmatch(cell)}
    columns = [[other.cell(c) for other in body] for c in range(len(row.cells))]
    is_numeric = list(map(are_numbers, columns))
    if not filled:
        pairs = zip(row.cells, columns, is_numeric, strict=True)
        return not any(cell and cell in column and not numeric for cell, column, numeric in pairs)
    # A word above a column of names is one more name, unless it is bracketed or says "units".
    if any(
        not (is_numeric[c] or _is_marked(cell)) or cell in columns[c] for c, cell in filled.items()
    ):
        return False
    # Where no number is needed, two bare words may be the ends of an edge.
    may_be_edge = (
        not request.wants_distances and sum(not _is_marked(c) for c in filled.values()) > 1
    )
    return any(is_numeric[c] for c in filled) and not may_be_edge


def _describes_axes(header: Row, row: Row, body: list[Row], table: Table) -> bool:
    """Tell whether a row of words under named axes would else be taken for the header."""
    if not (axes := words.axes(header.cells)) or words.axes(row.cells):
        return False
    are_words = not any(
        MISSING.fullmatch(row.cell(c)) or _DASH.fullmatch(row.cell(c)) for c in axes
    )
    return are_words and not words.end_pairs(row.cells) and is_header(row, body, table)


def _is_marked(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell)) or cell.lower() in ("unit", "units")


def _is_unit(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell) or _UNIT.fullmatch(cell))
