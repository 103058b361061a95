"""A table's columns: their names, what their first cells show, and those that --columns gives."""

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from tda_circuits.errors import InputError
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import MISSING, Row, Table, as_float, is_number
from tda_circuits.graphs.tables.headings import (
    is_rising,
    label_column,
    names_asked,
    without_repeated_header,
)
from tda_circuits.wording import Message, Words

_DIGITS = re.compile(r"[-+\d., ]*\d[-+\d., ]*")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}")
_MOST_CELLS_WEIGHED = 20_000
_LEAST_ROWS_WEIGHED = 20
_MOST_COMMENTS = 6
MOST_LISTED = 12
ARROWS = {"--", "->", "<->", "-", "→"}


def chosen_columns(
    given: Sequence[str], names: Sequence[str], count: int, index: int, cure: Words
) -> list[int]:
    """Find the positions that --columns gives.

    Args:
        given: Each name, number from 1, or range of numbers.
        names: The columns' names, if they have any.
        count: How many columns the numbers count.
        index: How many columns of a DataFrame's index come before those.
        cure: What to say if one of `given` fits no column, or several.
    """
    places: dict[Hashable, list[int]] = defaultdict(list)
    for place, name in enumerate(names):
        for spelling in {name, (words.plain(name),)} - {("",)}:
            places[spelling].append(place)
    asked = []
    for name in given:
        ends = None if places[name] else re.fullmatch(r"(\d{1,8})-(\d{0,8})", name)
        span = range(int(ends[1]), min(int(ends[2] or count), count + 1) + 1) if ends else ()
        asked += list(map(str, span)) or [name]
    numbers = [int(name) if name.isdecimal() and len(name) < 9 else 0 for name in asked]
    found, are_positions = [], all(numbers)
    for name, number in zip(asked, numbers, strict=True):
        matches = places[name] or places[words.plain(name),]
        if 0 < number <= count and (are_positions or not matches):
            matches = [number - 1 + index]
        if len(matches) != 1:
            cause = Message(
                "{--columns} {name} fits {fitting} columns",
                name=quoted(name),
                fitting=len(matches) or "no",
            )
            raise InputError(cause, cure)
        found += matches
    if len(set(found)) < len(found):
        raise InputError(Message("{--columns} names a column twice"), "give each once")
    return found


class Columns:
    """The names and the first cells of a table's columns, from which their roles are guessed.

    Columns are numbered from 0, and a DataFrame's index comes first.

    Attributes:
        index: How many of the columns are a DataFrame's index.
        header: The cells of the header. It is empty unless the request's `header` is True.
        names: The columns' names, from the header or from a comment that serves as one.
        body: The rows of the table's sample that follow the header.
        labels: The column that names the rows, if the table is a matrix whose header has the same
            names. Otherwise None.
        cells: The first cells of each column, with blanks where a row is short.
        height: The number of rows in `cells`.
        width: The number of columns in `cells`.
    """

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request, self.index = table, request, table.index_columns
        skipped = int(bool(request.header))
        self.header = header = table.sample[0].cells if skipped else []
        self.body = table.sample[skipped:]
        self.labels = label_column(table.sample[0], self.body, table.is_whole) if header else None
        self._depth = wanted = max(_LEAST_ROWS_WEIGHED, _MOST_CELLS_WEIGHED // table.width)
        rows: Iterable[Row] = self.body
        if wanted > len(table.sample):
            rows = itertools.islice(table.rows(), skipped, skipped + wanted)
        # networkx ends a row with a dictionary, which may hold separators.
        body = [
            [*row.cells[:2], *itertools.takewhile(lambda c: c[:1] != "{", row.cells[2:])]
            for row in without_repeated_header(rows, header)
        ]
        self.cells = list(itertools.zip_longest(*body, fillvalue=""))
        self.height = len(body)
        self.names = header or self._commented()
        if header and {len(row) for row in body} == {len(header) + 1} and self._has_row_names():
            self.names = ["", *header]
        if table.is_delimited:
            self.cells += [("",) * len(body)] * (len(self.names) - len(self.cells))
        elif len(self.names) > len(self.cells) > 0:
            self.names = []  # A name with a space in it has shifted the rest.
        self.width = len(self.cells)

    def rows(self) -> Iterable[Row]:
        """Go through all the rows of data below the header."""
        below = itertools.islice(self.table.rows(), int(bool(self.header)), None)
        return without_repeated_header(below, self.header)

    @property
    def positions(self) -> tuple[int, ...]:
        """The columns to read, once a rule has settled them."""
        assert self.request.positions is not None
        return self.request.positions

    def chosen(self) -> list[int]:
        """Find the positions that --columns gives. Its numbers do not count a DataFrame's index."""
        count = self.width - self.index
        wanted = Message("{--columns} (names, or numbers from 1 to {count})", count=count)
        cure = self.ask("", wanted).cure or ""
        return chosen_columns(self.request.columns or (), self.names, count, self.index, cure)

    def spelled(self, columns: Sequence[int]) -> tuple[str, ...]:
        """Write these positions as the names, numbers or range that --columns would take."""
        numbers = [column + 1 - self.index for column in columns]
        if len(numbers) > 3 and numbers == list(range(numbers[0], numbers[-1] + 1)):
            return (f"{numbers[0]}-{'' if columns[-1] == self.width - 1 else numbers[-1]}",)
        names = tuple(self.names[column] for column in columns if self.name(column))
        are_plain = all(re.fullmatch(r"[^\W\d][\w .]*", name) for name in names)
        is_named = len(names) == len(numbers) and len(set(self.names)) == len(self.names)
        return names if are_plain and is_named else tuple(map(str, numbers))

    @property
    def is_triangle(self) -> bool:
        """Whether each row is one cell longer than the last."""
        return {len(b.cells) - len(a.cells) for a, b in itertools.pairwise(self.body)} == {1}

    @property
    def are_coordinates(self) -> bool:
        """Whether the numbers are to be chosen as those of points, and not of a matrix."""
        if self.request.format or not self.request.wants_distances:
            return self.request.format == "points"
        return self.labels is None and not self.is_triangle

    @cached_property
    def has_axes(self) -> bool:
        """Whether the names include those of coordinates, such as x and y."""
        return bool(words.axes(self.names))

    def shown(self, columns: Sequence[int]) -> str:
        """Name these columns for a message, as in "columns 'x', 'y'"."""
        names = [
            quoted(self.names[c]) if self.name(c) else str(c + 1 - self.index)
            for c in columns[:MOST_LISTED]
        ]
        more = ", ..." if len(columns) > MOST_LISTED else ""
        return f"column{'s' if len(columns) > 1 else ''} {', '.join(names)}{more}"

    def ask(self, cause: Words, wanted: Message, other_cure: Words = "") -> InputError:
        """Make the error that asks the user to choose columns, and lists them.

        Args:
            cause: Why they could not be told.
            wanted: The option to give, with the form of its value.
            other_cure: What else would do, with the punctuation that joins it on.
        """
        listed = ", ".join(
            f"{c + 1 - self.index} {quoted(self.names[c] if self.name(c) else self.cells[c][0])}"
            for c in range(self.index, min(self.width, MOST_LISTED))
        )
        return InputError(
            cause,
            Message(
                "give {wanted} from {listed}{other_cure}",
                wanted=wanted,
                listed=listed,
                other_cure=other_cure,
            ),
        )

    def _commented(self) -> list[str]:
        """Find the names in a comment above the table, if its words show that it is a header."""
        asked, table = names_asked(self.request), self.table
        above = [row.cells for row in table.comments if row.line < table.sample[0].line]
        for cells in above[:-_MOST_COMMENTS:-1]:
            names = [cells[0].lstrip("#%/ "), *cells[1:]]
            if len(names) != len(self.cells) or not table.is_delimited:
                names = " ".join(names).replace(",", " ").split()
            plain = set(map(words.plain, names))
            is_header = words.end_pairs(names, surely=True) or words.axes(names) or asked & plain
            if names and (words.is_measure(names[0]) or names[0].lower() == "id"):
                is_header = is_header or words.end_pairs(names)
            if is_header and len(names) == len(self.cells):
                return names
        return []

    def _has_row_names(self) -> bool:
        """Tell whether the first column is row names, which R leaves out of the header."""
        if self.height < 2 or not self.is_distinct(0):
            return False
        pairs = words.end_pairs(self.names, surely=True)
        (a, b), are_ends = (pairs or [(0, 1)])[0], pairs or self.request.format == "sparse"
        if len(self.cells) < 3 or (self.request.wants_distances and not are_ends):
            return self.is_text(0) or is_rising(self.cells[0])
        if self.has_fractions(a + 1) or self.has_fractions(b + 1):
            return False
        is_mixed = self.is_text(0) != self.is_text(1) == self.is_text(2)
        gain = self.shared(a + 1, b + 1)[0] - self.shared(a, b)[0]
        return is_mixed or gain > 0 or (gain == 0 and self.counts_rows(0, 2))

    def name(self, column: int) -> str:
        """Return a column's name as `words.plain` spells it, or "" if it has none."""
        return words.plain(self.names[column]) if column < len(self.names) else ""

    def is_label(self, column: int) -> bool:
        """Tell whether a column is headed as the rows' labels, by a name such as id."""
        is_named = column < len(self.names) and (self.names[column] or not column)
        return bool(is_named and words.LABEL.fullmatch(self.names[column]))

    def is_text(self, column: int) -> bool:
        """Tell whether most of a column's cells are words or dates. A faulty number is neither."""
        cells = [c for c in self.cells[column][: self._depth] if not MISSING.fullmatch(c)]
        numbers = (is_number(c) or (_DIGITS.fullmatch(c) and not DATE.match(c)) for c in cells)
        return 2 * sum(map(bool, numbers)) < len(cells)

    def has_fractions(self, column: int) -> bool:
        """Tell whether a column holds only numbers, of which some are not whole."""
        cells = [cell for cell in self.cells[column] if cell]
        return all(map(is_number, cells)) and any(as_float(cell) % 1 > 0 for cell in cells)

    def variety(self, column: int) -> int:
        """Count the different cells in a column."""
        return len(set(self.cells[column]))

    def is_distinct(self, column: int) -> bool:
        """Tell whether no two cells of a column are the same."""
        return self.variety(column) == self.height

    def counts_rows(self, column: int, least: int) -> bool:
        """Tell whether a column counts up by one from 0 or 1, for at least `least` rows."""
        cells = self.cells[column]
        if len(cells) < least or not all(map(is_number, cells)):
            return False
        values = list(map(as_float, cells))
        return values[0] in (0, 1) and all(b - a == 1 for a, b in itertools.pairwise(values))

    def shared(self, a: int, b: int) -> tuple[int, float]:
        """Count the values that two columns share, and give that as a share of all theirs too."""
        first, second = (set(self.cells[column]) - {""} for column in (a, b))
        return len(first & second), len(first & second) / max(1, len(first | second))

    def name_alike(self, pair: tuple[int, int], other: tuple[int, int]) -> bool:
        """Tell whether two pairs of columns match one to one, as codes and full names would."""
        first, second = (self.cells[a] + self.cells[b] for a, b in (pair, other))
        return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))
