"""Edge lists, one edge a row, and adjacency lists, one vertex and its neighbours a row."""

import io
import itertools
import re
import unicodedata
from array import array
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import NamedEdges
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats, Space, from_pairs
from tda_circuits.graphs.simplify import counted
from tda_circuits.graphs.source import at_line, quoted
from tda_circuits.graphs.tables import roles
from tda_circuits.graphs.tables.cells import (
    SPREADSHEET_ERROR,
    Row,
    Table,
    as_float,
    is_number,
    shown,
)
from tda_circuits.graphs.tables.columns import ARROWS, Columns
from tda_circuits.graphs.tables.edge_header import find_header, judge_first_edge
from tda_circuits.graphs.tables.words import name_two_kinds

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
# A whole number as NumPy and pandas write one that they held as a float.
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9][0-9]{0,14})[.,]0+|-?[0-9]\.[0-9]+e\+[01][0-9]")
# What is left of a tuple such as (0, 1) once it is split into cells.
_HALF_BRACKETED = re.compile(r"[(\[]+['\w-][^)\]]*")
_MISSING = ("NaN", "nan", "NA", "N/A", "NULL", "null")
# As names, 07, +7 and -0 are not the numbers that they look like.
_UNUSUAL_INTEGER = re.compile(r"0(?<![\d.]0)(?<![eE][-+]0)\d|\+(?<![eE]\+)|-0(?![\d.])")

_KONECT = re.compile(r"\s*%\s*(a?sym|(?P<two_mode>bip))\b")

# Each name's position, the positions of all ends, and the row widths met.
_Ends = tuple[dict[str, int], NDArray[np.int32], set[int]]


class _Layout(NamedTuple):
    skipped: int  # titles and the header
    header: list[str]
    columns: tuple[int, int]

    def rows(self, table: Table) -> Iterator[Row]:
        rows = itertools.islice(table.rows(), self.skipped, None)
        return (row for row in rows if row.cells != self.header) if self.header else rows


def read_edge_list(table: Table, request: Request) -> Graph | Space:
    """A graph or, if distances are wanted, the pairs with theirs."""
    skipped, header = find_header(table, request)
    columns = Columns(table, skipped, header, request)
    if not columns.height:
        raise InputError("there are no edges below the header")
    konect = _KONECT.match(table.opening)
    layout = _Layout(
        skipped, header, (0, 1) if konect and not request.columns else roles.end_columns(columns)
    )
    length = roles.length_column(columns, layout.columns) if request.wants_distances else None
    data = layout.rows(table)
    first = next(data)
    position, ends, widths = _collect_in_bulk(table, first, layout, request) or _collect(
        itertools.chain([first], data), table, layout, request
    )

    def first_row_naming(name: str) -> Row:
        rows = layout.rows(table)
        return next(row for row in rows if name in (row.cells[c] for c in layout.columns))

    names = list(position)
    _check_names(position, first_row_naming, table, request)
    if request.format not in ("edges", "sparse") and not (header or request.columns):
        _check_extras(table, layout, position, widths)
    if request.header is None and not header:
        judge_first_edge(first, layout.columns[0], table, names, ends.reshape(-1, 2), request)
    _note_lookalikes(names, request)
    if table.has_hashtags:
        request.notes.append("names start with '#', so only '# ' was taken to start a comment")
    labels, pairs = _numbered(names, ends)
    end_names = [columns.names[c] for c in layout.columns if c < len(columns.names)]
    is_numbered = isinstance(labels[0], int)
    if (konect and konect["two_mode"]) or (is_numbered and name_two_kinds(end_names)):
        labels, pairs = _two_sets(labels, pairs, end_names or ["left", "right"], request)
    if columns.width > 2:
        request.notes.append(f"took the ends of the edges from {columns.shown(layout.columns)}")
    if length is not None:
        request.notes.append(f"took the distances from {columns.shown([length])}")
        if isinstance(last := labels[-1], int) and last > len(labels):
            request.notes.append("a number that is in no pair is no vertex; add it as 'N N 0'")
        return from_pairs(labels, pairs, _lengths(layout.rows(table), length), request)
    has_more = max(widths) > 2 and _has_attributes(table)
    return request.graph(labels, pairs, weights_or_other_columns=has_more)


def _lengths(rows: Iterable[Row], column: int) -> Floats:
    lengths = array("d")
    for row in rows:
        if column >= len(row.cells) or not is_number(row.cells[column]):
            raise at_line(row.line, f"{shown(row)} has no distance; complete or remove the row")
        lengths.append(as_float(row.cells[column]))
    return np.asarray(lengths)


def _two_sets(
    labels: Sequence[Hashable], ends: NDArray[np.int32], kinds: list[str], request: Request
) -> tuple[Sequence[Hashable], NDArray[np.int32]]:
    """Keep apart the vertices of two columns that are each numbered on their own."""
    request.notes.append("read the two columns as two separate sets of vertices")
    n = len(labels)
    used, pairs = np.unique((ends.reshape(-1, 2) + np.array([0, n])).ravel(), return_inverse=True)
    return tuple(f"{kinds[i // n]} {labels[i % n]}" for i in used.tolist()), pairs.astype(np.int32)


def read_adjacency_list(table: Table, request: Request) -> Graph:
    edges = NamedEdges(request.limits)
    for _, cells in itertools.islice(table.rows(), int(bool(request.header)), None):
        edges.add(cells[0].removesuffix(":"), *filter(None, cells[1:]))
    return request.graph(*_numbered(list(edges.position), np.asarray(edges.ends)))


def _collect_in_bulk(table: Table, first: Row, layout: _Layout, request: Request) -> _Ends | None:
    """What `_collect` gives, through NumPy; None unless the rows are plain numbers throughout."""
    body = table.text_from(first.line)
    if not body.isascii() or _UNUSUAL_INTEGER.search(body):
        return None
    width = len(first.cells)
    if width <= max(layout.columns):
        return None
    columns = [(f"f{i}", np.int64 if i in layout.columns else float) for i in range(width)]
    try:
        rows = np.loadtxt(
            io.BytesIO(body.encode("ascii")),
            dtype=columns,
            delimiter=table.separator if table.is_delimited else None,
            comments=None,
            ndmin=1,
        )
        numbers = np.column_stack([rows[f"f{i}"] for i in layout.columns]).ravel()
    except (TypeError, ValueError):
        return None
    del body, rows
    distinct, ends = np.unique(numbers, return_inverse=True)
    request.limits.check_vertices(len(distinct))
    position = {str(number): index for index, number in enumerate(distinct.tolist())}
    return position, ends.astype(np.int32), {width}


def _collect(rows: Iterable[Row], table: Table, layout: _Layout, request: Request) -> _Ends:
    position: dict[str, int] = {}
    ends = array("i")
    widths = set()
    left, right = layout.columns
    needed, most_vertices = max(left, right) + 1, request.limits.vertices
    for row in rows:
        cells = row.cells
        if len(cells) < needed or not cells[left] or not cells[right]:
            is_count = not (ends or layout.header) and is_number(cells[0]) and len(cells) == 1
            cure = "give --header to skip it" if is_count else "complete or remove the row"
            cure += "" if layout.header or "" in cells else _adjlist_advice(table)
            raise at_line(row.line, f"an edge needs two vertices, found {shown(row)}; {cure}")
        widths.add(len(cells))
        ends.append(position.setdefault(cells[left], len(position)))
        ends.append(position.setdefault(cells[right], len(position)))
        if len(position) > most_vertices:
            request.limits.check_vertices(len(position))
    return position, np.asarray(ends), widths


def _adjlist_advice(table: Table) -> str:
    """Offered only if each row starts with a vertex of its own."""
    firsts = {row.cells[0] for row in table.sample}
    advice = ", or give --format adjlist if each row starts with the vertex whose neighbours follow"
    return advice if len(firsts) == len(table.sample) else ""


def _has_attributes(table: Table) -> bool:
    """False if the extra column is an arrow, or the empty dictionary that networkx writes."""
    return not all(
        len(cells) == 3 and (cells[2] == "{}" or cells[1] in ARROWS) for _, cells in table.sample
    )


def _check_names(
    names: Collection[str], row_naming: Callable[[str], Row], table: Table, request: Request
) -> None:
    """Refuse names which show that the rows are not what they were taken for."""
    others = [name for name in names if not name.isdecimal()]
    words = [name for name in others if not is_number(name)]
    is_numbered = len(names) - len(words) > max(2, 4 * len(words))
    for name in others:
        if "\n" in name and (table.separator in name or is_numbered):
            problem = "runs over a line end; close its quotation mark"
        elif request.format == "edges":
            continue
        elif (name in _MISSING and len(words) <= 1) or SPREADSHEET_ERROR.fullmatch(name):
            problem = "is a missing value; remove the row, or give --format edges if it is a name"
        elif name.endswith(":") and name[:-1] in names:
            problem = "looks like the start of an adjacency list; give --format adjlist"
        elif _HALF_BRACKETED.fullmatch(name):
            problem = "has half a bracket; put such names in quotes, or give --format edges"
        elif not words and not _INTEGER.fullmatch(name) and _whole(name) is None:
            problem = (
                "is no vertex number; give --threshold if these are points, or --format edges "
                "if it is a name"
            )
        elif is_numbered and not is_number(name):
            problem = (
                "stands among vertex numbers; correct or remove the row, or give --format edges "
                "if it is a name"
            )
        else:
            continue
        raise at_line(row_naming(name).line, f"{quoted(name)} {problem}")


def _note_lookalikes(names: list[str], request: Request) -> None:
    seen: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".").lstrip("0")
        if (other := seen.setdefault(plain, name)) != name:
            request.notes.append(f"{quoted(other)} and {quoted(name)} are kept as two vertices")
            return


def _check_extras(
    table: Table, layout: _Layout, position: dict[str, int], widths: set[int]
) -> None:
    """Rows of several widths are an adjacency list if their extra cells could be vertices."""
    for row in layout.rows(table) if len(widths) > 1 else ():
        if len(row.cells) == table.width or (row.cells[2:] or [""])[0].startswith(("{", "#")):
            continue
        longer = row if len(row.cells) > table.width else _usual_row(table)
        is_named = not is_number(longer.cells[0])
        if longer.cells[2:] and any(
            cell in position or (not is_number(cell) if is_named else cell.isdecimal())
            for cell in longer.cells[2:]
        ):
            raise at_line(
                row.line,
                f"{counted(len(row.cells), 'cell')} where other rows have {table.width}; give "
                f"--format edges if only two cells of a row are vertices{_adjlist_advice(table)}",
            )


def _usual_row(table: Table) -> Row:
    return next(row for row in table.sample[::-1] if len(row.cells) == table.width)


def _whole(name: str) -> int | None:
    if _INTEGER.fullmatch(name):
        return int(name)
    if _WHOLE_FLOAT.fullmatch(name) and (value := float(name.replace(",", "."))).is_integer():
        return int(value)
    return None


def _numbered(
    names: list[str], ends: NDArray[np.int32]
) -> tuple[Sequence[Hashable], NDArray[np.int32]]:
    """Whole numbers go in rising order; other names stay text, in order of appearance."""
    numbers = [number for name in names if (number := _whole(name)) is not None]
    if len(numbers) < len(names):
        return tuple(names), ends
    labels = sorted(set(numbers))
    rank = {number: index for index, number in enumerate(labels)}
    return tuple(labels), np.array([rank[number] for number in numbers], dtype=np.int32)[ends]
