"""Finding what stands above a table of simplices: titles, a line of counts, and a header."""

import itertools

from tda_circuits.graphs.complexes.named import BLANK, whole
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line
from tda_circuits.graphs.tables import simplex_cells, words
from tda_circuits.graphs.tables.cells import Row, Table, are_numbers, is_number
from tda_circuits.graphs.tables.headings import HEADER_OR_NOT, names_asked, shape
from tda_circuits.wording import Message, Option

_MOST_TITLES = 12
_MOST_COUNTS = 3


def find_simplex_headings(rows: list[Row], table: Table, request: Request) -> tuple[int, bool]:
    """Say how many of the first rows are titles, and whether a header follows them."""
    if table.is_array:
        return 0, False
    titles = 0
    if request.skip_rows is None and request.header is None:
        titles = _worded_titles(rows, table, request)
        titles += _lines_of_counts(rows[titles:], request)
        for row in rows[:titles]:
            request.note(f"skipped line {row.line}, {row}, as a heading")
    if request.header is not None:
        return titles, request.header
    return titles, _is_header(rows[titles], rows[titles + 1 :], table, request)


def _is_numbered(rows: list[Row]) -> bool:
    return are_numbers(cell for row in rows[:200] for cell in row.cells)


def _worded_titles(rows: list[Row], table: Table, request: Request) -> int:
    """Count the lines of words at the top, less the last of them if that could be a header."""
    top = rows[:_MOST_TITLES][: len(rows) - 1]
    for place, row in enumerate(top):
        is_asked = (asked := names_asked(request)) and asked <= set(map(words.plain, row.cells))
        if is_asked or (place and _names_columns(row, rows[place + 1 :])):
            return place
    if not _is_numbered(rows[len(top) // 2 :]):
        # Among names, only a heading such as FACETS is known to be none.
        return int(len(rows) > 1 and _is_heading(rows[0], rows[1:]))
    count = sum(1 for _ in itertools.takewhile(_is_words, top))
    if not count:
        return 0
    width = max(len(row.cells) for row in rows[count:])
    last = rows[count - 1].cells
    is_narrow = sum(map(bool, last)) == 1 < width or any(map(is_number, last))
    return count if is_narrow or len(last) > width + 1 else count - 1


def _is_words(row: Row) -> bool:
    """Say whether a row above vertex numbers is words, and no simplex with a label."""
    filled = [cell for cell in row.cells if cell]
    return (
        2 * sum(map(is_number, filled)) < len(filled)
        and not is_number(filled[0])
        and not any(map(BLANK.fullmatch, filled))
    )


def _is_heading(row: Row, body: list[Row]) -> bool:
    is_known = words.SIMPLICES.fullmatch(words.plain(" ".join(row.cells))) is not None
    return is_known and not _recurs(row, body)


def _recurs(row: Row, body: list[Row]) -> bool:
    names = set(filter(None, row.cells))
    return any(not names.isdisjoint(other.cells) for other in body if other.cells != row.cells)


def _names_columns(row: Row, body: list[Row]) -> bool:
    """Say whether a row has names such as v1, v2 and v3, which are unlike the vertices' own."""
    stems = [stem for stem in map(words.series_of, row.cells) if stem and stem != words.NUMBERS]
    if len(stems) - len(set(stems)) < 1 or _recurs(row, body):
        return False
    shapes = {shape(cell) for other in body[:200] for cell in other.cells}
    return shapes.isdisjoint(map(shape, row.cells))


def _lines_of_counts(rows: list[Row], request: Request) -> int:
    """Count the first lines that give the number of simplices or of vertices, and no simplex.

    The settings that open an input of the program Perseus count as such lines too.
    """
    if len(rows) < 3 or not _is_numbered(rows):
        return int(len(rows) > 2 and rows[0].cells == [str(len(rows) - 1)])
    if (
        rows[0].cells == ["1"]
        and len(rows) > 3
        and simplex_cells.starts_with_size([r.cells for r in rows[1:]])
    ):
        return 1
    top = whole(rows[0].cells[0]) if len(rows[0].cells) == 1 else None
    if top and rows[1].cells == ["1"] and {len(row.cells) for row in rows[2:]} == {top + 2}:
        request.guess(filtration=True)
        return 2
    first, body = rows[0], [row.cells for row in rows[1:]]
    numbers = [number for cell in first.cells if (number := whole(cell)) is not None]
    if not len(first.cells) == len(numbers) <= _MOST_COUNTS:
        return 0
    vertices = {number for row in body for cell in row if (number := whole(cell)) is not None}
    width, narrowest = max(map(len, body)), min(map(len, body))
    counts = {len(body), len(vertices), len(vertices) - 1, max(vertices, default=0) + 1}
    if counts.isdisjoint(numbers) or not {*numbers} <= counts | {width, width - 1, width - 2, 0}:
        return 0
    is_counted = len(body) in numbers or (len(vertices) in numbers and len(numbers) < narrowest)
    if not is_counted or (len(numbers) >= narrowest and len(body) <= max(vertices) + 1):
        return 0
    if max(numbers) > max(vertices) + 1 or len(set(numbers)) < len(numbers):
        return 1
    if simplex_cells.starts_with_size(body) or simplex_cells.starts_with_id(body):
        return 1
    if any({*first.cells} <= {*row} for row in body):
        return 0  # As a simplex it adds nothing.
    cure = Message(
        "give {skip} if it holds counts, or {--skip-rows 0} if it is a simplex",
        skip=Option("skip_rows", first.line),
    )
    raise at_line(first.line, f"{first} may count the simplices or their vertices", cure)


def _is_header(row: Row, body: list[Row], table: Table, request: Request) -> bool:
    if not body:
        if table.is_delimited and _names_columns(row, body) and len(row.cells[0]) > 1:
            raise at_line(row.line, f"{row} may be a header with no rows below it", HEADER_OR_NOT)
        return False
    if (asked := names_asked(request)) and asked <= set(map(words.plain, row.cells)):
        return True
    if not row.cells[0] and all(each.cells[0] for each in body):
        return True  # The corner above an index is blank.
    if _counts_the_columns(row):
        return _is_header_of_numbers(row, body, table)
    if _names_columns(row, body):
        return True
    if _is_numbered(body):
        is_labelled = not is_number(body[0].cells[0]) or not is_number(body[0].cells[-1])
        return not are_numbers(row.cells) and not (is_labelled and any(map(is_number, row.cells)))
    if len(row.cells) < 2 or _recurs(row, body) or any(map(is_number, row.cells)):
        return False
    if not row.cells[0] or words.FILTRATION.fullmatch(words.plain(row.cells[-1])):
        return True
    if words.SIMPLICES.fullmatch(words.plain(row.cells[-1])):
        return True
    raise at_line(row.line, f"no name of {row} occurs again", HEADER_OR_NOT)


def _counts_the_columns(row: Row) -> bool:
    """Say whether a row is 0, 1, 2 and so on, perhaps after the name of an index."""
    cells = list(itertools.dropwhile(lambda cell: not is_number(cell), row.cells))
    cells = list(itertools.takewhile(is_number, cells))
    return len(cells) > 1 and list(map(whole, cells)) == list(range(len(cells)))


def _is_header_of_numbers(row: Row, body: list[Row], table: Table) -> bool:
    """Tell the header that pandas gives to columns with no names from the simplex 0 1 2."""
    others = [each.cells for each in body]
    if not all(map(is_number, row.cells)):
        return not row.cells[0] or shape(row.cells[0]) not in {shape(each[0]) for each in others}
    if not table.is_delimited or len(row.cells) != max(map(len, others)):
        return False
    if not _is_numbered(body):
        return True
    if any("." in cell and whole(cell) is not None for each in others for cell in each):
        # pandas writes a padded column with decimal points, and a simplex would have them too.
        return not simplex_cells.has_decimal_values([row.cells, *others]) or all(
            "." in each[-1] for each in others
        )
    others = [[cell for cell in each if cell.isdecimal()] for each in others]
    if simplex_cells.changes_no_hole(row.cells, others):
        return False
    # pandas would have padded rows of several lengths.
    is_ragged = len({len(each.cells) for each in body}) > 1
    if is_ragged or simplex_cells.is_closed([row.cells, *others]):
        return False
    if simplex_cells.is_closed(others):
        return True
    if len(row.cells) == 2:
        return False
    raise at_line(row.line, f"{row} may be a simplex, or may number the columns", HEADER_OR_NOT)
