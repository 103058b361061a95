"""A table's columns: their names, what their first cells show, and those that --columns gives."""

import itertools
import re
from collections.abc import Iterable, Sequence

from tda_circuits.errors import InputError
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import quoted
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import Row, Table, as_float, is_number

MISSING = re.compile(r"|#?n/?a|null|none|\?|-|#\w+[!?]", re.IGNORECASE)
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}")
_MOST_CELLS_WEIGHED = 20_000
MOST_LISTED = 12
ARROWS = {"--", "->", "<->", "-", "→"}


def chosen(request: Request, names: Sequence[str], width: int, skipped: int = 0) -> list[int]:
    """The positions that --columns gives. Its numbers do not count the first `skipped`."""
    request.used.add("columns")
    asked = request.columns
    numbers = [int(a) - 1 + skipped if a.isdecimal() and len(a) < 9 else -1 for a in asked]
    found = []
    for name, number in zip(asked, numbers, strict=True):
        matches = [i for i, each in enumerate(names) if each == name] or [
            i for i, each in enumerate(names) if words.plain(each) == words.plain(name) != ""
        ]
        if skipped <= number < width and (not matches or skipped <= min(numbers)):
            matches = [number]
        if len(matches) != 1:
            listed = ", ".join(map(quoted, names[skipped:][:MOST_LISTED]))
            by_name = f", or one of the names {listed}" if names else ""
            raise InputError(
                f"--columns {quoted(name)} fits {len(matches) or 'no'} columns; give a number from "
                f"1 to {width - skipped}{by_name}"
            )
        found += matches
    if len(set(found)) < len(found):
        raise InputError("--columns names a column twice; give each once")
    return found


def named_header(table: Table, request: Request) -> int:
    """How many rows lie down to the one that holds the names given to --columns; or 0."""
    asked = {words.plain(name) for name in request.columns or () if not name.isdecimal()}
    if asked and request.header is not False:
        for count, row in enumerate(table.sample[:MOST_LISTED], 1):
            if asked <= set(map(words.plain, row.cells)):
                return count
    return 0


class Columns:
    """The names and the first cells of a table's columns."""

    def __init__(self, table: Table, skipped: int, header: list[str], request: Request) -> None:
        self.request, self.index = request, table.index_columns
        wanted = _MOST_CELLS_WEIGHED // table.width
        rows: Iterable[Row] = table.sample[skipped:]
        if wanted > len(table.sample):
            rows = itertools.islice(table.rows(), skipped, skipped + wanted)
        # networkx ends a row with a dictionary, which may hold separators.
        body = [
            [*row.cells[:2], *itertools.takewhile(lambda c: c[:1] != "{", row.cells[2:])]
            for row in rows
            if row.cells != header
        ]
        self.cells = list(itertools.zip_longest(*body, fillvalue=""))
        self.height = len(body)
        self.names = header or self._commented(table)
        if header and {len(row) for row in body} == {len(header) + 1} and self._has_row_names():
            self.names = ["", *header]
        if table.is_delimited:
            self.cells += [("",) * len(body)] * (len(self.names) - len(self.cells))
        elif len(self.names) > len(self.cells) > 0:
            self.names = []  # A name with a space in it has shifted the rest.
        self.width = len(self.cells)

    def chosen(self) -> list[int]:
        return chosen(self.request, self.names, self.width, self.index)

    @property
    def has_axes(self) -> bool:
        return {"x", "y"} <= set(map(words.plain, self.names))

    def shown(self, columns: Sequence[int]) -> str:
        names = [
            quoted(self.names[c]) if self.name(c) else str(c + 1 - self.index)
            for c in columns[:MOST_LISTED]
        ]
        more = ", ..." if len(columns) > MOST_LISTED else ""
        return f"column{'s' if len(columns) > 1 else ''} {', '.join(names)}{more}"

    def ask(self, problem: str, wanted: str, other_cure: str = "") -> InputError:
        listed = ", ".join(
            f"{c + 1 - self.index} {quoted(self.names[c] if self.name(c) else self.cells[c][0])}"
            for c in range(self.index, min(self.width, MOST_LISTED))
        )
        return InputError(f"{problem}; give --columns {wanted} from {listed}{other_cure}")

    def _commented(self, table: Table) -> list[str]:
        """A header behind a comment mark, if its words show that it is one."""
        asked = {words.plain(name) for name in self.request.columns or () if not name.isdecimal()}
        for names in table.commented_rows():
            plain = set(map(words.plain, names))
            is_header = words.end_pairs(names, surely=True) or {"x", "y"} <= plain or asked & plain
            if names and (words.is_measure(names[0]) or names[0].lower() == "id"):
                is_header = is_header or words.end_pairs(names)
            if is_header and len(names) == len(self.cells):
                return names
        return []

    def _has_row_names(self) -> bool:
        """R leaves the column of row names out of the header."""
        if self.height < 2 or not self.is_distinct(0):
            return False
        a, b = (words.end_pairs(self.names, surely=True) or [(0, 1)])[0]
        if len(self.cells) < 3 or (self.request.wants_distances and not self._are_ends(a, b)):
            return self.is_text(0) or self._is_rising(0)
        if self.has_fractions(a + 1) or self.has_fractions(b + 1):
            return False
        is_mixed = self.is_text(0) != self.is_text(1) == self.is_text(2)
        gain = self.shared(a + 1, b + 1)[0] - self.shared(a, b)[0]
        return is_mixed or gain > 0 or (gain == 0 and self.counts_rows(0, 2))

    def _are_ends(self, a: int, b: int) -> bool:
        return self.request.format == "sparse" or (a, b) in words.end_pairs(self.names, surely=True)

    def name(self, column: int) -> str:
        return words.plain(self.names[column]) if column < len(self.names) else ""

    def is_label(self, column: int) -> bool:
        if column >= len(self.names) or (column and not self.names[column]):
            return False
        return words.LABEL.fullmatch(self.names[column]) is not None

    def is_text(self, column: int) -> bool:
        cells = self.cells[column]
        if any(is_number(cell) or re.fullmatch(r"[-+\d., ]*\d[-+\d., ]*", cell) for cell in cells):
            return all(map(DATE.match, cells))
        return not all(map(MISSING.fullmatch, cells))

    def has_fractions(self, column: int) -> bool:
        cells = [cell for cell in self.cells[column] if cell]
        return all(map(is_number, cells)) and any(as_float(cell) % 1 > 0 for cell in cells)

    def variety(self, column: int) -> int:
        return len(set(self.cells[column]))

    def is_distinct(self, column: int) -> bool:
        return self.variety(column) == self.height

    def _is_rising(self, column: int) -> bool:
        cells = self.cells[column]
        keys = [(len(cell), cell) for cell in cells]
        return all(map(str.isdecimal, cells)) and keys == sorted(set(keys))

    def counts_rows(self, column: int, least: int) -> bool:
        cells = self.cells[column]
        if len(cells) < least or not all(map(is_number, cells)):
            return False
        values = list(map(as_float, cells))
        return values[0] in (0, 1) and all(b - a == 1 for a, b in itertools.pairwise(values))

    def shared(self, a: int, b: int) -> tuple[int, float]:
        """How many values two columns share, and what part that is of all their values."""
        first, second = (set(self.cells[column]) - {""} for column in (a, b))
        return len(first & second), len(first & second) / max(1, len(first | second))

    def name_alike(self, pair: tuple[int, int], other: tuple[int, int]) -> bool:
        """Whether two pairs of columns name the same vertices, as a code and a number may."""
        first, second = (self.cells[a] + self.cells[b] for a, b in (pair, other))
        return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))
