"""Splitting delimited text into rows of cells, with its separator, quotes and comments."""

import csv
import io
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, numbered_lines, quoted
from tda_circuits.wording import Message

MISSING = re.compile(r"|#?n/?a|null|none|\?|-|#\w+[!?]", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|(VALUE|REF|NUM|NULL)!|NAME\?)")

_MOST_COMPARED = 12
_LONGEST_LOOK = 5000  # characters of a line that show its separator
_UNCLOSED = ("a quotation mark is never closed", "close or remove it")
_WHITESPACE = " "
_COMMENT_MARKS = ("#", "%", "//")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([^\n])"?[ \t]*\n', re.IGNORECASE)
_NUMBER = re.compile(r"(?i)[-+−]?((\d+([.,]\d*)?|[.,]\d+)(e[-+−]?\d+)?|nan|inf|infinity)")
_DECIMAL_COMMA_ROW = re.compile(r"{0}( +{0})+[ eE+−-]*".format(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?"))
_QUOTED_OR_REMARK = re.compile(r'"[^"]*"|\{.*|\s#(\s.*)?$')
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"(?:[^"]|"")*+"(?![^\n,;\t|])')
_REMARK = re.compile(r"\s#(\s.*)?$")
_COMMENT = re.compile(r"(?m)^[ \t]*(#|%|//).*")


class Row(NamedTuple):
    """One row of a table: its line in the file, from 1, and the text of its cells."""

    line: int
    cells: list[str]

    def __str__(self) -> str:
        return quoted(" ".join(self.cells))

    def cell(self, column: int) -> str:
        """Return the cell in this column, which is blank past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number. A decimal comma, a Unicode minus, nan and inf all pass."""
    return _NUMBER.fullmatch(cell) is not None


def as_float(number: str) -> float:
    """Convert a cell that `is_number` accepts."""
    return float(number.replace(",", ".").replace("−", "-"))


def are_numbers(cells: Iterable[str]) -> bool:
    """Tell whether most of the cells that are not missing are numbers."""
    kinds = [is_number(cell) for cell in cells if not MISSING.fullmatch(cell)]
    return 2 * sum(kinds) > len(kinds)


def fits(row: Row, body: list[Row]) -> bool:
    """Tell whether `row` looks like data above `body`, by having numbers where `body` does.

    Only the columns of numbers that every row of `body` fills are compared, and there must be one.
    """
    columns = zip(*(other.cells[:_MOST_COMPARED] for other in body), strict=False)
    places = [c for c, cells in enumerate(columns) if all(cells) and are_numbers(cells)]
    return bool(places) and all(is_number(row.cell(c)) for c in places)


class Table:
    """A text that can be read as rows of cells, as often as needed.

    Attributes:
        separator: What divides the cells. A space stands for any run of whitespace.
        is_delimited: Whether the separator is anything other than such a run.
        sample: The first rows, from which most guesses are made.
        sample_rows: The most rows that the sample holds.
        is_whole: Whether the sample is sure to hold every row.
        width: The most usual number of cells in a row of the sample.
        index_columns: How many of the first columns are known to label the rows.
        is_array: Whether it is an array, whose rows are numbered from 0 and have no titles.
        is_square: Whether it is an array that is known to be square.
    """

    separator: str
    sample_rows = 200
    index_columns = 0
    is_array = is_square = False

    def __init__(self, text: str, request: Request, separator: str | None = None) -> None:
        # Refuse a huge list early. It may hold each edge twice, once from each end.
        if (count := text.count("\n") // 2) > DEFAULT_LIMITS.edges:
            request.limits.check_edges(count)
        # A name typed on one system and pasted from another may spell its accents both ways.
        self.text = unicodedata.normalize("NFC", text)
        self._skip_rows, self._has_marked_names = request.skip_rows, request.comments is False
        self._fixed_separator = separator
        declared = _SEPARATOR_LINE.match(text)
        self._lines_skipped = max(self._skip_rows or 0, declared[0].count("\n") if declared else 0)
        self.separator = _WHITESPACE
        data = (line for _, line in self._lines() if self._is_data(line))
        lines = [line[:_LONGEST_LOOK] for line in itertools.islice(data, self.sample_rows)]
        self.separator = declared[1] if declared else separator or _find_separator(lines)
        self.is_delimited = self.separator != _WHITESPACE
        self._margin, self._tabs_align = 0, False
        self.sample = list(itertools.islice(self.rows(), self.sample_rows))
        if not self.sample:
            cure = Message("if names start with # or %, give {--no-comments}")
            may_help = self.comments and request.comments is not False
            raise InputError("there is no data in it", cure if may_help else None)

        filled = [sum(map(bool, row.cells)) for row in self.sample]
        lengths = {len(row.cells) for row in self.sample[1:]}
        self._tabs_align = self.separator == "\t" and len(set(filled)) == 1 and len(lengths) > 1
        self._margin = min(_leading_blanks(row.cells) for row in self.sample)
        if self._tabs_align or self._margin:
            self.sample = list(itertools.islice(self.rows(), self.sample_rows))
        self.is_whole = len(self.sample) < self.sample_rows
        # Of equally usual widths the later wins, because titles come first.
        self.width = Counter(len(row.cells) for row in self.sample[::-1]).most_common(1)[0][0]

    @classmethod
    def of(cls, rows: Iterable[Iterable[object]], request: Request) -> "Table":
        """Make a table from rows of values, such as those of a sheet or of JSON."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in rows:
            writer.writerow(int(cell) if isinstance(cell, bool) else cell for cell in row)
            request.limits.check_bytes(text.tell())
        return cls(text.getvalue(), request, ",")

    def under(self, request: Request) -> "Table":
        """Return the table of the same text under the `skip_rows` and `comments` of `request`."""
        is_same = self._skip_rows == request.skip_rows
        is_same &= self._has_marked_names == (request.comments is False)
        return self if is_same else Table(self.text, request, self._fixed_separator)

    def without(self, lines: Collection[int], request: Request) -> "Table":
        """Return the table with these lines blanked, so that the others keep their numbers."""
        left_out = set(lines)
        for line, cells in self.sample:
            if line in left_out:  # A quoted cell may run over several lines.
                left_out.update(range(line, line + 1 + "".join(cells).count("\n")))
        kept = ("" if number in left_out else line for number, line in numbered_lines(self.text))
        return Table("\n".join(kept), request, self._fixed_separator)

    def transposed(self, request: Request) -> "Table":
        """Return the table with its rows and columns swapped.

        Blank lines stand in for any skipped rows, so that `skip_rows` does not then remove data.
        """
        columns = itertools.zip_longest(*(row.cells for row in self.rows()), fillvalue="")
        return Table.of(itertools.chain([()] * (request.skip_rows or 0), columns), request)

    @cached_property
    def comments(self) -> list[Row]:
        """The lines that are left out as comments, split as rows would be."""
        found, number, start = [], 1, 0
        has_marks = any(mark in self.text for mark in _COMMENT_MARKS)
        for match in _COMMENT.finditer(self.text) if has_marks else ():
            number, start = number + self.text.count("\n", start, match.start()), match.start()
            if not self._is_data(match[0]):
                cells = match[0].strip(" \t,;").split(self.separator.strip(" ") or None)
                found.append(Row(number, [cell.strip().strip('"') for cell in cells]))
        return found

    def values(self, columns: Sequence[int]) -> NDArray | None:
        """Return these columns as an array if they are stored as numbers, and else None."""
        return None

    def labels(self, column: int) -> list[str]:
        """Return a column's cells as names for the rows of `values`. A table of text has none."""
        return []

    def rows(self) -> Iterator[Row]:
        """Yield each row that holds data, without its trailing blank cells."""
        lines = self._lines()
        for number, line in lines:
            if not self._is_data(line):
                continue
            if "#" in line and '"' not in line and not self._fixed_separator:
                # In a delimited row, "Room # 4,Hall" is a name and not a remark.
                kept = _REMARK.sub("", line)
                line = line if self.is_delimited and self.separator not in kept else kept
            if self.separator == _WHITESPACE:
                line = line.rstrip(",;\t ")
                cells = _split_words(line, number) if '"' in line else line.split()
            else:
                cells = self._split_cells(line, number, lines)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(number, cells)

    def _lines(self) -> Iterator[tuple[int, str]]:
        return itertools.islice(numbered_lines(self.text), self._lines_skipped, None)

    def _is_data(self, line: str) -> bool:
        content = line.lstrip()
        if not content.startswith(_COMMENT_MARKS):
            return bool(content)
        # Even among names such as #python, a mark and then a sentence is a comment.
        start, separator, _ = content.partition(self.separator)
        is_cell = separator and start.count(" ") <= 2 and start.strip("#%/")
        is_name = self._has_marked_names and (is_cell or re.match(r"(#+|%+|//)[^\s#%]", content))
        return bool(is_name or SPREADSHEET_ERROR.match(content))

    def _split_cells(self, line: str, number: int, lines: Iterator[tuple[int, str]]) -> list[str]:
        if '"' in line:
            whole = _continued(line, number, lines)
            try:
                cells = next(csv.reader(whole, delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                raise at_line(number, *_UNCLOSED) from None
        elif self.separator == "\t" and " " in line and _mixes_tabs_and_spaces(line):
            return line.split()
        else:
            cells = line.split(self.separator)
        cells = [cell.strip() for cell in cells]
        if self._tabs_align:
            return [cell for cell in cells if cell]
        return cells[min(self._margin, _leading_blanks(cells)) :] if self._margin else cells


def _find_separator(lines: list[str]) -> str:
    """Choose the first of tab, semicolon, comma and bar that at least half the lines hold.

    The first third of the lines is not counted, as it may be titles. Nor are decimal commas,
    or tabs that only pad a line. The fallback is whitespace.
    """
    lines = _QUOTED_CELL.sub("_", "\n".join(lines)).split("\n")
    later = (line.strip(" ").rstrip(",;\t ") for line in lines[len(lines) // 3 :])
    bare = [_QUOTED_OR_REMARK.sub("_", line) for line in later if line]
    for separator in "\t;,|":
        having = [line for line in bare if separator in line]
        if having and 2 * len(having) >= len(bare):
            is_decimal = separator == "," and all(map(_DECIMAL_COMMA_ROW.fullmatch, having))
            is_padding = separator == "\t" and not any("\t" in line.strip() for line in having)
            if not (is_decimal or is_padding):
                return separator
    return _WHITESPACE


def _mixes_tabs_and_spaces(line: str) -> bool:
    has_spaced_cell = any(" " in cell.strip() for cell in line.split("\t"))
    return "\t" not in line.strip() or (has_spaced_cell and all(map(is_number, line.split())))


def _leading_blanks(cells: list[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell), len(cells))


def _split_words(line: str, number: int) -> list[str]:
    if line.count('"') % 2:
        raise at_line(number, *_UNCLOSED)
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^\s"])+', line)]


def _continued(line: str, number: int, lines: Iterator[tuple[int, str]]) -> Iterator[str]:
    """Yield `line`, and then later lines for as long as the CSV reader is inside a quoted cell."""
    yield line + "\n"
    yield from (following + "\n" for _, following in lines)
    raise at_line(number, *_UNCLOSED)
