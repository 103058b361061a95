"""The look that all reports share, in a terminal and in Jupyter."""

import io
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, JustifyMethod, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

_NAME_WIDTH = 16


def number(value: float) -> str:
    """Write a number for a reader: an integer in full up to 21 digits, and a float to 6 digits."""
    if not isinstance(value, int):
        return f"{value:.6g}"
    digits = str(value)
    return f"{value:,}" if len(digits) <= 21 else f"{digits[0]}.{digits[1:4]}e+{len(digits) - 1}"


def section(title: str, body: RenderableType) -> RenderableType:
    """Set a body under a bold title, indented and after a blank line."""
    return Group(Text(), Text(title, style="bold"), Padding(body, (0, 0, 0, 2), expand=False))


@dataclass(frozen=True)
class _Fitted:
    """A table that gives way to stacked rows on a narrow console, so that no number is split.

    Attributes:
        table: What is drawn where it fits.
        least: The width in characters that the table needs.
        stacked: Each row's name, with the values that stand below it.
    """

    table: Table
    least: int
    stacked: list[tuple[str, list[str]]]

    def _chosen(self, options: ConsoleOptions) -> RenderableType:
        if options.max_width >= self.least:
            return self.table
        lines: list[RenderableType] = []
        for name, values in self.stacked:
            lines += [Text(name.strip()), *(Padding.indent(Text(value), 2) for value in values)]
        return Group(*lines)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self._chosen(options)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, self._chosen(options))


def _longest(texts: Iterable[str]) -> int:
    return max(map(len, texts), default=0)


def fields(rows: Iterable[tuple[str, str]]) -> RenderableType:
    """Set names and values in two columns. Nothing in them is read as markup."""
    rows = list(rows)
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True, min_width=_NAME_WIDTH)
    table.add_column(overflow="fold")
    for name, value in rows:
        table.add_row(Text(name), Text(value))
    names = max(_longest(name for name, _ in rows), _NAME_WIDTH)
    words = _longest(word for _, value in rows for word in value.split())
    return _Fitted(table, names + 2 + words, [(name, [value]) for name, value in rows])


def columns(
    headings: Sequence[str], rows: Sequence[Sequence[str]], justify: JustifyMethod = "right"
) -> RenderableType:
    """Make a table whose first cells name the rows. Only a last column with no heading wraps."""
    table, least = Table(box=None, pad_edge=False, header_style="none"), -2
    for place, cells in enumerate(itertools.zip_longest(headings, *rows, fillvalue="")):
        wraps = bool(place) and not cells[0]
        table.add_column(cells[0], justify=justify if place else "left", no_wrap=not wraps)
        least += 2 + _longest(" ".join(cells).split() if wraps else cells)
    stacked = []
    for name, *values in rows:
        table.add_row(*map(Text, (name, *values)))
        named = zip(headings[1:], values, strict=False)
        stacked.append((name, [f"{key}: {cell}" if key else cell for key, cell in named if cell]))
    return _Fitted(table, least, stacked)


def paragraphs(texts: Iterable[str | None]) -> list[RenderableType]:
    """Set each text that is not empty after a blank line."""
    return [Group(Text(), Text(text)) for text in texts if text]


def alert(text: str) -> RenderableType:
    """Set a warning that must be read before the report, with a blank line after it."""
    return Group(Text(text, style="bold"), Text())


def split_alert(notes: Sequence[str], has_alert: bool) -> tuple[list[RenderableType], list[str]]:
    """Split notes into alerts and the rest. The first is the only alert, if `has_alert`."""
    return ([alert(notes[0])], list(notes[1:])) if has_alert else ([], list(notes))


def as_html(report: RenderableType) -> str:
    """Draw a report as HTML, for Jupyter."""
    console = Console(file=io.StringIO(), record=True, width=88, force_jupyter=False)
    console.print(report)
    return console.export_html(inline_styles=True, code_format="<pre>{code}</pre>")


def printable(text: object) -> str:
    """Put `text` on one line, with control characters spelled out so that they cannot act."""
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode("ascii")
        for char in str(text)
    )


_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


def duration(seconds: float) -> str:
    """Write a time in a unit that suits it, from milliseconds to years."""
    if seconds < 0.1:
        return f"{1000 * seconds:.2g} ms"
    unit = next((unit for unit, length in _UNITS.items() if seconds >= 2 * length), "seconds")
    return f"{seconds / _UNITS.get(unit, 1):.3g} {unit}"
