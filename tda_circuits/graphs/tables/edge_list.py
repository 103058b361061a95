"""Reading edge lists, with an edge in each row, and adjacency lists, with a vertex in each."""

import io
import itertools
import re
import unicodedata
from array import array
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from tda_circuits.graphs.graph import Graph, counted
from tda_circuits.graphs.matrices import as_floats
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, Floats, Integers, from_pairs
from tda_circuits.graphs.scanning import NamedEdges, at_line, quoted
from tda_circuits.graphs.tables.cells import SPREADSHEET_ERROR, Row, Table, as_float, is_number
from tda_circuits.graphs.tables.columns import ARROWS, Columns
from tda_circuits.graphs.tables.edge_weights import are_edges, lists_every_pair
from tda_circuits.graphs.tables.headings import HEADER_OR_NOT, shape
from tda_circuits.wording import Message, Words

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
# A whole number as NumPy and pandas write one that they held as a float.
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9][0-9]{0,14})[.,]0+|-?[0-9]\.[0-9]+e\+[01][0-9]")
# What is left of a tuple such as (0, 1) once it is split into cells.
_HALF_BRACKETED = re.compile(r"[(\[]+['\w-][^)\]]*")
_DASHES = re.compile(r":?[-=]{3,}:?")
_MISSING = ("NaN", "nan", "NA", "N/A", "NULL", "null")
# As names, 07, +7 and -0 are not the numbers that they look like.
_UNUSUAL_INTEGER = re.compile(r"0(?<![\d.]0)(?<![eE][-+]0)\d|\+(?<![eE]\+)|-0(?![\d.])")
_AS_A_NAME = Message("give {--format edges} if it is a name")
_COUNT = re.compile(r"[0-9]{1,12}")
_MOST_ODD_ROWS = 10_000


def read_edge_list(columns: Columns) -> Content:
    """Read an edge list as a graph or, if distances are wanted, as pairs with their distances."""
    request = columns.request
    left, right, *length = columns.positions
    names, ends = _collect_in_bulk(columns) or _collect(columns)
    _check_names(names, columns)
    if request.told("header") is None and not columns.header and len(ends) > 2:
        _check_first_edge(names, ends.reshape(-1, 2), columns)
    note_lookalikes(names, request)
    labels, pairs = numbered(names, ends)
    is_weighted = columns.width > 2 and not request.wants_distances
    if is_weighted and lists_every_pair(pairs := pairs.reshape(-1, 2), len(labels)):
        is_edge = are_edges(columns, list(columns.rows()), pairs)
    else:
        is_edge = None
    if request.two_mode:
        kinds = [columns.names[c] for c in (left, right) if columns.name(c)]
        kinds = kinds if len(set(kinds)) == 2 else ["left", "right"]
        request.account.used.add("two_mode")
        request.note("read the two columns as two separate sets of vertices")
        n = len(labels)
        used, pairs = np.unique(pairs.reshape(-1, 2) + np.array([0, n]), return_inverse=True)
        labels = tuple(f"{kinds[i // n]} {labels[i % n]}" for i in used.tolist())
    if columns.width > 2:
        request.note(f"took the ends of the edges from {columns.shown([left, right])}")
    if request.wants_distances:
        request.note(f"took the weights from {columns.shown(length)}")
        if isinstance(last := labels[-1], int) and last > len(labels):
            request.note(
                "a number that is in no pair is no vertex; to make N one, add the row 'N N 0'"
            )
        return from_pairs(labels, pairs, _lengths(columns, length[0]), request)
    if is_edge is not None:
        pairs = pairs.reshape(-1, 2)[is_edge]
    # An arrow is no weight, and nor is the empty dictionary that networkx writes.
    extras = {x for _, row in columns.body for c, x in enumerate(row) if c not in (left, right)}
    return request.graph(labels, pairs, weights_or_other_columns=extras - {"{}", *ARROWS})


def _lengths(columns: Columns, column: int) -> Floats:
    if (ready := columns.table.values([column])) is not None:
        return as_floats(ready).ravel()
    lengths = array("d")
    for row in columns.rows():
        if not is_number(row.cell(column)):
            raise at_line(row.line, f"{row} has no distance", "complete or remove the row")
        lengths.append(as_float(row.cells[column]))
    return np.asarray(lengths)


def read_adjacency_list(table: Table, request: Request) -> Graph:
    """Read rows that each hold a vertex and then its neighbours."""
    edges = NamedEdges(request.limits)
    for _, cells in itertools.islice(table.rows(), int(bool(request.header)), None):
        edges.add(cells[0].removesuffix(":"), *filter(None, cells[1:]))
    return request.graph(*numbered(list(edges.position), np.asarray(edges.ends)))


def _collect_in_bulk(columns: Columns) -> tuple[list[str], Integers] | None:
    """Do the work of `_collect` quickly with NumPy, or return None unless all is plain numbers."""
    table, ends, first = columns.table, columns.positions[:2], columns.body[0]
    if max(ends) >= table.width:
        return None
    numbers, body = table.values(ends), table.text.split("\n", first.line - 1)[-1]
    if body and body.isascii() and not _UNUSUAL_INTEGER.search(body):
        kinds = [(f"f{i}", np.int64 if i in ends else float) for i in range(len(first.cells))]
        delimiter = table.separator if table.is_delimited else None
        with suppress(TypeError, ValueError):
            rows = np.loadtxt(io.BytesIO(body.encode()), kinds, None, delimiter, ndmin=1)
            numbers = np.column_stack([rows[f"f{i}"] for i in ends])
            del body, rows
    if numbers is None:
        return None
    distinct, places = np.unique(numbers.ravel(), return_inverse=True)
    columns.request.limits.check_vertices(len(distinct))
    return list(map(str, distinct.tolist())), places.astype(np.int32)


def _collect(columns: Columns) -> tuple[list[str], Integers]:
    """List the vertices' names, and each edge's two ends as positions among those names."""
    table, request, header = columns.table, columns.request, columns.header
    position: dict[str, int] = {}
    odd: list[Row] = []
    ends = array("i")
    left, right = columns.positions[:2]
    needed, most_vertices = max(left, right) + 1, request.limits.vertices
    for row in columns.rows():
        cells = row.cells
        if len(cells) < needed or not cells[left] or not cells[right]:
            is_count = not (ends or header) and is_number(cells[0]) and len(cells) == 1
            cure: Words = "complete or remove the row"
            if is_count and not table.is_array:
                cure = Message("give {--header} to skip it")
            if not (header or "" in cells):
                cure = _or_adjlist(cure, table)
            raise at_line(row.line, f"an edge needs two vertices, found {row}", cure)
        if len(cells) != table.width and len(odd) < _MOST_ODD_ROWS:
            odd.append(row)
        ends.append(position.setdefault(cells[left], len(position)))
        ends.append(position.setdefault(cells[right], len(position)))
        if len(position) > most_vertices:
            request.limits.check_vertices(len(position))
    if not (header or request.told("format") or request.told("columns")):
        _check_extras(odd, position, table)
    return list(position), np.asarray(ends)


def _or_adjlist(cure: Words, table: Table) -> Words:
    """Add the offer of an adjacency list to `cure`, if no two rows start with the same vertex."""
    if len({row.cells[0] for row in table.sample}) < len(table.sample):
        return cure
    return Message(
        "{cure}, or give {--format adjlist} if each row starts with the vertex whose "
        "neighbours follow",
        cure=cure,
    )


def _check_names(names: list[str], columns: Columns) -> None:
    """Refuse names which show that the rows are not what they were taken for."""
    table, request, known = columns.table, columns.request, set(names)
    others = [name for name in names if not name.isdecimal()]
    words = [name for name in others if not is_number(name)]
    is_numbered = len(names) - len(words) > max(2, 4 * len(words))
    cures: list[Words]
    for name in others:
        if "\n" in name and (table.separator in name or is_numbered):
            fault, cures = "runs over a line end", ["close its quotation mark"]
        elif request.told("format") == "edges" and not table.is_array:
            continue
        elif (name in _MISSING and len(words) <= 1) or SPREADSHEET_ERROR.fullmatch(name):
            fault, cures = "is a missing value", ["remove the row", _AS_A_NAME]
        elif _DASHES.fullmatch(name):
            fault, cures = "is a line of dashes among the edges", ["remove the row", _AS_A_NAME]
        elif name.endswith(":") and name[:-1] in known:
            fault = "looks like the start of an adjacency list"
            cures = [Message("give {--format adjlist}")]
        elif _HALF_BRACKETED.fullmatch(name):
            fault = "has half a bracket"
            cures = ["put such names in quotes", _AS_A_NAME, Message("give {--format complex}")]
        elif not words and _whole(name) is None:
            fault = "is no vertex number"
            cures = [_for_points(request), _AS_A_NAME]
        elif is_numbered and not is_number(name):
            fault, cures = "stands among vertex numbers", ["correct or remove the row", _AS_A_NAME]
        else:
            continue
        rows = (row for row in columns.rows() if name in map(row.cell, columns.positions[:2]))
        line = next(rows, columns.body[0]).line
        raise at_line(line, f"{quoted(name)} {fault}", request.untried(*cures))


def _for_points(request: Request) -> Message:
    """Say what the caller has yet to give for the rows to be read as points."""
    if not request.told("format") and request.threshold is None:
        return Message("give {--threshold} if these are points")
    if request.threshold is None:
        return Message("give {--format points} and {--threshold} if these are points")
    return Message("give {--format points} if these are points")


def note_lookalikes(names: list[str], request: Request) -> None:
    """Make a note if two names differ only in their case, their width or their leading zeros."""
    seen: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".").lstrip("0")
        if (other := seen.setdefault(plain, name)) != name:
            request.doubt(f"{quoted(other)} and {quoted(name)} are kept as two vertices")
            return


def _check_extras(odd: list[Row], names: Collection[str], table: Table) -> None:
    """Refuse rows of an odd width whose extra cells could be vertices, as in adjacency lists."""
    usual = next(row for row in table.sample[::-1] if len(row.cells) == table.width)
    for row in odd:
        first, _, *extras = max(row.cells, usual.cells, key=len)
        could_be_vertex = str.isdecimal if is_number(first) else lambda cell: not is_number(cell)
        has_vertex = any(cell in names or could_be_vertex(cell) for cell in extras)
        if has_vertex and row.cell(2)[:1] not in ("{", "#"):
            cure = Message("give {--format edges} if only two cells of a row are vertices")
            raise at_line(
                row.line,
                f"{counted(len(row.cells), 'cell')} where other rows have {table.width}",
                _or_adjlist(cure, table),
            )


def _check_first_edge(names: list[str], pairs: Integers, columns: Columns) -> None:
    """Refuse or note a first row that was read as an edge, but may be a header or counts."""
    row, ends = columns.body[0], [names[end] for end in pairs[0]]
    mentions = np.bincount(pairs[1:].ravel(), minlength=len(names))
    if all(map(_COUNT.fullmatch, ends)):
        if not int(ends[1]) == len(pairs) - 1 >= 3:
            return
        others = (names[index] for index in np.flatnonzero(mentions))
        highest = max((int(name) for name in others if _COUNT.fullmatch(name)), default=0)
        if not highest <= int(ends[0]) <= 2 * highest:
            return
        alternative, is_plausible_edge = "a count of vertices and edges", mentions[pairs[0]].all()
    else:
        shapes = set(map(shape, columns.cells[columns.positions[0]][1:]))
        if mentions[pairs[0]].any() or is_number(ends[0]) or shape(ends[0]) in shapes:
            return
        has_lone_edges = (mentions[pairs[1:]] == 1).all(axis=1).any()
        alternative = "a header, as neither name occurs again"
        is_plausible_edge = has_lone_edges or not columns.table.is_delimited
    if not is_plausible_edge:
        raise at_line(row.line, f"{row} may be {alternative}", HEADER_OR_NOT)
    columns.request.doubt(
        Message(
            "read line {line}, {row}, as an edge; it may be {alternative}, which {--header} would "
            "skip",
            line=row.line,
            row=str(row),
            alternative=alternative,
        )
    )


def _whole(name: str) -> int | None:
    if _INTEGER.fullmatch(name):
        return int(name)
    if _WHOLE_FLOAT.fullmatch(name) and (value := float(name.replace(",", "."))).is_integer():
        return int(value)
    return None


def numbered(names: list[str], ends: Integers) -> tuple[Sequence[str] | Sequence[int], Integers]:
    """Choose the vertices' labels and their order, and renumber `ends` to match.

    If every name is a whole number, the labels are those numbers in rising order. Otherwise they
    stay text, in order of appearance.
    """
    numbers = [number for name in names if (number := _whole(name)) is not None]
    if len(numbers) < len(names):
        return tuple(names), ends
    rank = {number: index for index, number in enumerate(sorted(set(numbers)))}
    return tuple(rank), np.array([rank[number] for number in numbers], dtype=np.int32)[ends]
