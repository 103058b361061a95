"""Reading a table: an ordered list of rules guesses the options, and a reader then follows them.

Each rule returns values for options that the caller left out, or returns none, or refuses the
table where two readings fit. The readers see only the options, so the flags that `inspect` prints
read the table the same way. One guess is not made here: the kind of a matrix depends on all its
numbers, so `from_numbers` tells it once they are parsed.
"""

import re
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.matrices import from_numbers
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content
from tda_circuits.graphs.scanning import at_line
from tda_circuits.graphs.tables import roles, words
from tda_circuits.graphs.tables.cells import Table, are_numbers, fits, is_number
from tda_circuits.graphs.tables.columns import Columns
from tda_circuits.graphs.tables.edge_list import read_adjacency_list, read_edge_list
from tda_circuits.graphs.tables.headings import HEADER_OR_NOT, find_headings, label_column
from tda_circuits.graphs.tables.numeric_columns import read_numbers
from tda_circuits.graphs.tables.simplex_rows import read_simplices
from tda_circuits.graphs.tables.table_kind import lists_edges
from tda_circuits.graphs.tables.underlines import without_dashes, without_units
from tda_circuits.wording import Message, Option

_PAIRS, _LISTS = ("edges", "sparse"), ("adjlist", "complex")
TABLE_KINDS = (*_PAIRS, *_LISTS, "adjacency", "biadjacency", "points", "distances")
_MARKED_NAME = re.compile(r"(#|%|//) ?\w")
_Flags = dict[str, Any]


def _marked_names(columns: Columns, request: Request) -> _Flags:
    """Read rows that start like comments as data, if such a start is a name in another row."""
    table, body = columns.table, columns.body[len(columns.body) > 1 :]
    below = [row for row in table.comments if row.line > (request.skip_rows or 0)]
    marked = [row for row in below if row.cells[1:] and _MARKED_NAME.match(row.cells[0])]
    if request.comments is not None or not marked or all(is_number(r.cells[0]) for r in body):
        return {}
    names = {cell for row in table.rows() for cell in row.cells}
    if {row.cells[0] for row in marked} & names.union(*(row.cells[1:] for row in marked)):
        request.note("names start with a comment's mark, so their rows were read as data")
        return {"comments": False}
    for row in marked:
        is_as_wide = len(row.cells) == table.width or table.is_delimited
        is_inner = row.line > table.sample[0].line and len(row.cells) == table.width
        is_like = fits(row, body) or names.intersection(filter(None, row.cells))
        if (is_as_wide and is_like) or (is_inner and " " not in row.cells[0]):
            cure = Message("give {--comments} if it is a comment, or {--no-comments} if it is data")
            raise at_line(row.line, f"{row} has the shape of the table's rows", cure)
    return {}


def _header_of_lists(columns: Columns, request: Request) -> _Flags:
    """Guess that words above an adjacency list's numbers are a header. Refuse if in doubt."""
    first, *body = columns.table.sample
    names = {cell.strip("[](){}:") for cell in first.cells}
    if request.format != "adjlist" or request.header is not None or any(map(is_number, names)):
        return {}
    if are_numbers(cell for row in body for cell in row.cells):
        return {"header": True}
    later = (row.cells for row in columns.table.rows() if row != first)
    if body and len(names) > 1 and not any(map(names.union(first.cells).intersection, later)):
        raise at_line(first.line, f"no name of {first} occurs again", HEADER_OR_NOT)
    return {}


def _titles_and_header(columns: Columns, request: Request) -> _Flags:
    """Guess how many lines are titles, and whether a header follows them."""
    if request.format in _LISTS or None not in (request.header, request.skip_rows):
        return {}
    table, rows = columns.table, columns.table.sample
    titles, has_header = find_headings(table, request)
    top, body = rows[titles], rows[titles + has_header :]
    for row in rows[:titles]:
        is_as_wide = len(row.cells) >= table.width > 1
        if is_as_wide and fits(row, body) and label_column(top, body, table.is_whole) is None:
            cure = Message(
                "give {skip} if it is a title, or else {--skip-rows 0}",
                skip=Option("skip_rows", top.line - 1),
            )
            raise at_line(row.line, f"{row} has the shape of the table's rows", cure)
        request.doubt(f"skipped line {row.line}, {row}, as a title")
    return {"header": has_header, "skip_rows": top.line - 1 if titles else None}


def _edges_or_numbers(columns: Columns, request: Request) -> _Flags:
    """Guess whether the rows are edges, or else the numbers of a matrix or of points."""
    if not columns.height:
        raise InputError("there is no data below the header", "add the rows of data")
    if request.format is None and request.metric is None and lists_edges(columns):
        return {"format": "edges"}
    if request.strengths:
        return {"format": "distances"}
    if request.two_mode is not None and not request.wants_distances:
        return {"format": "biadjacency" if request.two_mode else "adjacency"}
    return {}


def _points_in_columns(columns: Columns, request: Request) -> _Flags:
    """Refuse or note a wide table that may hold a point in each column.

    This never guesses `transpose`, since a few points may well have many coordinates.
    """
    height, width = len(columns.body), sum(map(is_number, columns.body[0].cells))
    is_open = request.transpose is None and not request.columns and columns.are_coordinates
    if is_open and columns.table.is_whole and 1 < height < width:
        doubt = f"{height} rows of {width} numbers may hold a point in each column"
        is_told = columns.table.is_array and (request.format or request.metric)
        if 2 * height < min(width, 7) and not is_told:
            raise InputError(
                doubt, Message("say whether they do with {--transpose} or {--no-transpose}")
            )
        request.doubt(Message("{doubt}; if they do, give {--transpose}", doubt=doubt))
    return {}


def _ends_and_weight(columns: Columns, request: Request) -> _Flags:
    """Choose an edge list's columns: the two ends, and the weight if distances are wanted."""
    if request.format not in _PAIRS:
        return {}
    is_told = request.told("format") or request.columns or words.end_pairs(columns.names)
    if not is_told and (axes := words.axes(columns.names)):
        raise at_line(
            columns.table.sample[0].line,
            f"{columns.shown(axes)} look like points",
            Message("leave out {--strengths}, or give {--format edges}")
            if request.strengths
            else request.untried(Message("give {--threshold}"), Message("give {--format edges}")),
        )
    ends = (0, 1) if _konect(columns) and not request.columns else roles.end_columns(columns)
    weight = [roles.length_column(columns, ends)] if request.wants_distances else []
    return _taking([*ends, *weight], columns)


def _columns_of_numbers(columns: Columns, request: Request) -> _Flags:
    """Choose the columns that hold a matrix's entries or the points' coordinates."""
    if request.format in (*_PAIRS, *_LISTS):
        return {}
    if request.columns:
        picked = columns.chosen()
    elif columns.are_coordinates:
        picked = roles.coordinates(columns)
    else:
        labels = set(roles.label_columns(columns))
        has_total = labels and words.TOTAL.fullmatch("".join(columns.names[-1:]))
        picked = [c for c in range(columns.width - bool(has_total)) if c not in labels]
    if not picked:
        raise InputError(
            "no column holds numbers", Message("name the ones to read with {--columns}")
        )
    are_points = columns.has_axes and columns.are_coordinates
    return {**_taking(picked, columns), "format": "points" if are_points else None}


def _taking(picked: list[int], columns: Columns) -> _Flags:
    """Return the options that select the `picked` columns."""
    columns.request.account.used.add("columns")
    is_all = picked == list(range(columns.index, columns.width))
    return {"positions": tuple(picked), "columns": None if is_all else columns.spelled(picked)}


def _one_set_or_two(columns: Columns, request: Request) -> _Flags:
    """Guess whether an edge's two ends come from separate sets of vertices."""
    if request.format not in _PAIRS or request.two_mode is not None:
        return {}
    return {"two_mode": _konect(columns) == "bip" or roles.has_two_sets(columns) or None}


def _konect(columns: Columns) -> str | None:
    """Return "sym", "asym" or "bip", with which a file of the KONECT collection opens, or None.

    "bip" marks a bipartite network.
    """
    opening = " ".join(cell for row in columns.table.comments[:1] for cell in row.cells)
    found = re.match(r"%\s*(a?sym|bip)\b", opening)
    return found[1] if found else None


_RULES = (
    _marked_names,
    _header_of_lists,
    _titles_and_header,
    _edges_or_numbers,
    _points_in_columns,
    _ends_and_weight,
    _columns_of_numbers,
    _one_set_or_two,
)


def read_table(table: Table, request: Request) -> Content:
    """Guess the options that the caller left out, and hand the table to the reader for its kind."""
    if request.format not in (None, *TABLE_KINDS):
        raise InputError(f"this is a table, not {request.format}", Message("leave out {--format}"))
    if request.format == "sparse":
        request.need_threshold()
    request.account.used |= {"skip_rows", "comments", "transpose"}
    table, request = without_dashes(table, request)
    if request.transpose:
        _account_for_comments(table, request)
        request = request.guess(skip_rows=0)
        table = table.transposed(request)
    columns = Columns(without_units(table, request), request)
    for rule in _RULES:
        if flags := rule(columns, request):
            request = request.guess(**flags)
            columns = Columns(columns.table.under(request), request)
    _account_for_comments(columns.table, request)
    if request.format == "complex":
        return read_simplices(columns.table, request)
    if request.format == "adjlist":
        request.forbid_threshold("an adjacency list")
        return read_adjacency_list(columns.table, request)
    if request.format in _PAIRS:
        return read_edge_list(columns)
    return from_numbers(*read_numbers(columns))


def _account_for_comments(table: Table, request: Request) -> None:
    if inner := [row for row in table.comments if row.line > table.sample[0].line]:
        first = f"line {inner[0].line}, {inner[0]}"
        request.doubt(f"skipped {counted(len(inner), 'comment')} among the rows, from {first}")
    if above := len(table.comments) - len(inner):
        request.account.details.append(f"skipped {counted(above, 'comment')} above the table")
