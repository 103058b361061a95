"""Reading a table with one simplex in each row, and choosing which of its cells are vertices.

As for other tables, each guess is the value of a flag, and two readings that fit are refused.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.named import BLANK, Listed, from_listed, unpadded, whole
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, quoted
from tda_circuits.graphs.tables import simplex_cells, words
from tda_circuits.graphs.tables.cells import Row, Table, are_numbers, is_number
from tda_circuits.graphs.tables.columns import chosen_columns
from tda_circuits.graphs.tables.headings import without_repeated_header
from tda_circuits.graphs.tables.simplex_headings import find_simplex_headings
from tda_circuits.wording import Message, Option

_NO_VERTEX = re.compile(
    r"|unnamed\d+|(\w*(id|ids|index|idx|name|label))|no|nr|num|number|row|rownames?|x|"
    r"face|facet|simplex|cell|element|triangle|tetrahedron|edge|hyperedge|"
    r"dim|dimension|k|n|d|size|count|order|nverts|nvertices|numvertices|"
    r"class|group|type|kind|category|region|material|colou?r|tag|ref|marker|part|area|volume|"
    r"notes?|remarks?|comments?|description"
)
_LAST_OR_NOT = Message(
    "give {--filtration} if it is a value, or {--no-filtration} if it is a vertex"
)
_ABOUT_A_REPEAT = (
    "correct it",
    Message("give {--columns} for the vertices alone"),
    Message("give {--filtration} if each row ends with a value"),
)


def read_simplices(table: Table, request: Request) -> Complex:
    """Read a table of simplices, each of which brings in all its faces."""
    request.account.used |= {"columns", "filtration"}
    if not table.is_delimited and all("," in row.cells[0] for row in table.sample):
        table = Table(table.text, request, ",")  # No row starts with a decimal comma.
    rows = list(table.rows())
    titles, has_header = find_simplex_headings(rows, table, request)
    if titles:
        request = request.guess(skip_rows=rows[titles].line - 1)
    # A heading may have said that the rows end with values.
    request = request.guess(header=has_header, filtration=request.account.guesses.get("filtration"))
    header = rows[titles].cells if has_header else []
    body = list(without_repeated_header(rows[titles + has_header :], header))
    if len(body) > 1 and words.TOTAL.fullmatch(body[-1].cells[0]):
        request.doubt(f"skipped line {body[-1].line}, {body.pop()}, as a summary")
    if not body:
        raise InputError("there are no simplices below the header", "add a row for each")
    body = [_spread(row, table) for row in body]
    width = max(len(row.cells) for row in body)
    if header and width == len(header) + 1 and len({row.cells[0] for row in body}) == len(body):
        header = ["", *header]  # R leaves its row names out of the header.
    named_value = next(
        (c for c, name in enumerate(header) if words.FILTRATION.fullmatch(words.plain(name))),
        None,
    )
    if named_value is None and header and request.filtration:
        named_value = width - 1
    value_column = None if request.filtration is False else named_value
    columns = _vertex_columns(header, body, table, value_column, request)
    if value_column is None and request.filtration and width - 1 not in columns:
        value_column = width - 1
    is_padded = any("" in row.cells[1:] or not is_number(row.cells[-1]) for row in body)
    if value_column is not None and columns[-1] == value_column - 1 == width - 2 and not is_padded:
        value_column = None  # A short row has its value in an earlier cell.
        columns, request = [*columns, width - 1], request.guess(filtration=True)
    picked = [_picked(row, columns) for row in body]
    values: Sequence[str | None] = [None] * len(body)
    if value_column is not None:
        request.note(f"took the value at which a simplex appears from column {value_column + 1}")
        values = [row.cell(value_column) for row in body]
    elif _ends_with_value(picked, body, bool(header or request.told("columns")), request):
        request.note("took the last cell of each row for the value at which its simplex appears")
        values, picked = [row[-1] if row else "" for row in picked], [row[:-1] for row in picked]
    names = unpadded(_with_lists_opened(picked), request)
    _check_kinds(names, body, request)
    listed = zip(body, names, values, strict=True)
    simplices = [Listed(f"line {row.line}", own, value) for row, own, value in listed]
    return from_listed(simplices, request, request.untried(*_ABOUT_A_REPEAT))


def _picked(row: Row, columns: list[int]) -> list[str]:
    """Give a row's cells in those of these rising columns that it reaches."""
    return [row.cells[column] for column in columns[: bisect_left(columns, len(row.cells))]]


def _spread(row: Row, table: Table) -> Row:
    """Split a first cell such as "e1: 4", and drop a lone colon after a row's name."""
    name, colon, rest = row.cells[0].partition(": ")
    if colon and table.is_delimited and is_number(rest.strip()):
        return Row(row.line, [f"{name}:", rest.strip(), *row.cells[1:]])
    if row.cell(1) == ":":
        return Row(row.line, [f"{row.cells[0]}:", *row.cells[2:]])
    return row


def _with_lists_opened(rows: list[list[str]]) -> list[list[str]]:
    """Split the cells of a lone column that each hold a whole simplex, as "1 2 3" or "a;b" do."""
    if any(len(row) > 1 for row in rows):
        return rows
    cells = [row[0] if row else "" for row in rows]
    for separator in ";|,":
        if any(separator in cell for cell in cells):
            return [[name.strip() for name in cell.split(separator)] for cell in cells]
    are_numbered = all(re.fullmatch(r"[\d\s-]*", cell) for cell in cells)
    return [
        re.split(r"[\s-]+", cell) if are_numbered and cell[:1] != "-" else [cell] for cell in cells
    ]


def _vertex_columns(
    header: list[str], body: list[Row], table: Table, value_column: int | None, request: Request
) -> list[int]:
    """Choose the columns of vertices: from --columns, their names, or else their cells."""
    width, index = max(len(row.cells) for row in body), table.index_columns
    if request.columns:
        count = max(width, len(header)) - index
        columns = chosen_columns(
            request.columns, header, count, index, _asking(header, body, index)
        )
        return sorted({*columns} - {value_column}) or columns
    everything = [c for c in range(index, width) if c != value_column]
    if not everything:
        raise InputError("no column holds vertices", Message("name them with {--columns}"))
    columns, is_settled = _by_name(header, everything, body)
    if not is_settled and not table.is_array:
        columns = _by_content(columns, body)
    if left_out := sorted({*everything} - {*columns}):
        shown = (
            quoted(header[c]) if header[c:] and header[c] else str(c + 1 - index) for c in left_out
        )
        request.note(f"left out column {', '.join(shown)}, as not holding vertices")
        is_open = columns == list(range(columns[0], width))
        numbers = [str(column + 1 - index) for column in columns]
        request.guess(columns=(f"{numbers[0]}-",) if is_open else tuple(numbers))
    return columns


def _asking(header: list[str], body: list[Row], index: int) -> Message:
    """Make the cure that asks for --columns, and lists the columns to choose from."""
    row = header or max((each.cells for each in body), key=len)
    listed = ", ".join(f"{c + 1} {quoted(cell)}" for c, cell in enumerate(row[index:][:12]))
    return Message("give {--columns} for the vertices, from {listed}", listed=listed)


def _by_name(header: list[str], columns: list[int], body: list[Row]) -> tuple[list[int], bool]:
    """Choose the columns by their names, and say whether those left are sure to be vertices."""
    names = {c: words.plain(header[c]) for c in columns if c < len(header)}
    series: dict[str, list[int]] = defaultdict(list)
    for column in names:
        if stem := words.series_of(header[column]):
            series[stem].append(column)
    ranked = sorted(series.values(), key=len, reverse=True)
    known = ranked[0] if ranked and len(ranked[0]) > 1 else []
    if len(ranked) > 1 and len(ranked[1]) == len(known) > 1:
        raise InputError("two sets of columns may each be the vertices", _asking(header, body, 0))
    if known and words.series_of(header[known[0]]) == words.LETTERS:
        known = [
            c for c in known if c != known[0] or names[c] not in "kndx" or not _is_size(c, body)
        ]
    kept = [
        c for c in columns if c in known or c not in names or not _NO_VERTEX.fullmatch(names[c])
    ]
    if not known and len(lists := [c for c in names if _holds_lists(c, header[c], body)]) == 1:
        return lists, True
    if not kept or (not known and len(kept) < 2 < len(columns)):
        return columns, False
    if not known:
        return kept, False
    is_numbered = are_numbers(row.cell(column) for row in body for column in known)
    for column in [c for c in kept if c in names and c not in known]:
        cells = [row.cell(column) for row in body if not BLANK.fullmatch(row.cell(column))]
        if is_numbered == all(whole(cell) is not None for cell in cells) and cells:
            cause = f"column {quoted(header[column])} may hold vertices, or describe the simplices"
            raise InputError(cause, _asking(header, body, 0))
        kept.remove(column)
    return kept, True


def _is_size(column: int, body: list[Row]) -> bool:
    rows = _bare([row.cells[column:] for row in body])
    return bool(rows and simplex_cells.starts_with_size(rows))


def _holds_lists(column: int, name: str, body: list[Row]) -> bool:
    """Say whether each cell of a column is a whole simplex."""
    is_named = words.SIMPLICES.fullmatch(words.plain(name))
    several = r".*\w\s*[ ;|,-]\s*\w.*" if is_named else r"\d+([ ;|]+\d+)+"
    return any(re.fullmatch(several, row.cell(column)) for row in body)


def _bare(rows: list[list[str]]) -> list[list[str]]:
    """Give the rows without their padding, and make no note of that."""
    kept = unpadded(rows, Request())
    return [row for row in kept if row]


def _plain(cell: str) -> str:
    return cell if (number := whole(cell)) is None else str(number)


def _by_content(columns: list[int], body: list[Row]) -> list[int]:
    """Leave out a first column of ids, then one of sizes, and a last one of labels."""

    def cells() -> list[list[str]]:
        rows = [[*map(_plain, _picked(row, columns))] for row in body]
        return _bare(rows)

    for test, what in (
        (simplex_cells.starts_with_size, "its dimension or its number of vertices"),
        (simplex_cells.starts_with_id, "its number or its name"),
        (simplex_cells.starts_with_size, "its dimension or its number of vertices"),
    ):
        if len(columns) < 2 or not (rows := cells()):
            return columns
        if (answer := test(rows)) is None:
            first = columns[0] + 1
            cure = Message(
                "give {without} if it does, or {within} if that cell is a vertex",
                without=Option("columns", f"{first + 1}-"),
                within=Option("columns", f"{first}-"),
            )
            raise at_line(body[0].line, f"{body[0]}, like each row, may start with {what}", cure)
        columns = columns[answer:]
        if answer and test is simplex_cells.starts_with_size:
            break
    is_even = len({len(row.cells) for row in body}) == 1
    return columns[:-1] if is_even and simplex_cells.ends_with_label(cells() or [[""]]) else columns


def _ends_with_value(
    rows: list[list[str]], body: list[Row], is_named: bool, request: Request
) -> bool:
    """Tell whether each row ends with the value at which it appears, or refuse if unclear.

    `is_named` says that a header or --columns has named the columns.
    """
    if request.filtration is not None:
        return request.filtration
    if not (bare := _bare(rows)):
        return False
    answer: bool | None = simplex_cells.has_decimal_values(bare)
    if not answer and not (is_named and _has_no_repeat(bare)):
        answer = simplex_cells.has_whole_values([[*map(_plain, row)] for row in bare])
    if answer is None:
        cause = f"{body[-1]}, like each row, may end with the value at which it appears"
        raise at_line(body[-1].line, cause, _LAST_OR_NOT)
    request.guess(filtration=answer or None)
    return answer


def _has_no_repeat(rows: list[list[str]]) -> bool:
    return all(len(set(row)) == len(row) for row in rows)


def _check_kinds(rows: list[list[str]], body: list[Row], request: Request) -> None:
    """Refuse a stray word among vertex numbers, and numbers that are not whole."""
    names = {name for row in rows for name in row}
    odd = {name for name in names if whole(name) is None and not name.isdecimal()}
    if not odd or request.told("columns"):
        return
    are_fractions = all(map(is_number, odd))
    if are_fractions or len(names) > max(3, 5 * len(odd)):
        line, name = next(
            (r.line, n) for r, own in zip(body, rows, strict=True) for n in own if n in odd
        )
        fault = "is no vertex number" if are_fractions else "stands among vertex numbers"
        cure = Message("correct or remove the row, or give {--columns} for the vertices")
        raise at_line(line, f"{quoted(name)} {fault}", cure)
