"""Writing a printed table as LaTeX or as Markdown, with the user's text escaped."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_letters

from tda_circuits.errors import InputError
from tda_circuits.output.display import printable
from tda_circuits.output.files import replacing

_FORMATS = {".tex": "LaTeX", ".md": "Markdown", ".markdown": "Markdown"}
_NOTE_WIDTH, _HEADING_WIDTH = 80, 10

# LaTeX typesets each of these in any font encoding, with no package.
_IN_LATEX = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    # After the end of a row, LaTeX would read these as that command's own arguments.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{'"': r"\texttt{\char34}", "`": r"\textasciigrave{}", "'": r"\textquotesingle{}"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "œ": r"\oe{}", "ø": r"\o{}", "ł": r"\l{}"},
    **{"Æ": r"\AE{}", "Œ": r"\OE{}", "Ø": r"\O{}", "Ł": r"\L{}"},
    **{"≈": r"$\approx$", "≥": r"$\geq$", "×": r"$\times$", "µ": r"$\mu$"},
    "λ": r"$\lambda$",  # Unicode spells its name "lamda".
    **{
        char: f"$\\{unicodedata.name(char).split()[-1].lower()}$"
        for char in "αβγδεζηθικμνξπρστυφχψω"
    },
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "`'^~=u.\"", strict=True))
_ACCENTS |= dict(zip("\u030a\u030b\u030c\u0327", "rHvc", strict=True))


@dataclass(frozen=True)
class Cell:
    """One cell of a table.

    Attributes:
        text: Words, or a number as Python formats it.
        is_number: Whether the text is a number.
        sign: ≈ before a prediction, or ≥ before a lower bound.
        marks: The labels of the notes that apply to it.
    """

    text: str
    is_number: bool = False
    sign: str = ""
    marks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """A table, before it is written in a format.

    Attributes:
        headings: The heading of each column.
        rows: The cells of each row.
        notes: The label and the text of each note that is printed under it. A label may be empty.
        origin: Sentences on where the numbers came from.
        command: The one line that makes it again.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[tuple[str, str]]
    origin: Sequence[str]
    command: str

    @property
    def is_numeric(self) -> list[bool]:
        """Whether each column holds numbers, and so is aligned to the right."""
        return [any(cell.is_number for cell in cells) for cells in zip(*self.rows, strict=True)]


def table_format(path: Path) -> str:
    """Name the format that a table's file asks for, and refuse a name that asks for none."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(
            f"Cannot tell the table format of {path}",
            "end it in .tex for LaTeX, or in .md for Markdown.",
        )
    return _FORMATS[path.suffix.lower()]


def write_table(table: Table, path: Path) -> None:
    """Write the table in the format that the file's name asks for."""
    lines = _latex(table) if table_format(path) == "LaTeX" else _markdown(table)
    with replacing(path) as scratch:
        scratch.write_bytes("".join(f"{line}\n" for line in lines).encode())


def _latex(table: Table) -> list[str]:
    def row(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    needs = r"It needs \usepackage{booktabs}."
    comments = [line for each in (needs, *table.origin) for line in textwrap.wrap(each, 96)]
    sides = "".join("r" if each else "l" for each in table.is_numeric)
    headings = list(map(_broken, table.headings))
    height = max(map(len, headings))
    levels = zip(*([""] * (height - len(each)) + each for each in headings), strict=True)
    lines = [
        f"\\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        *(row(list(map(_latex_text, level))) for level in levels),
        r"\midrule",
        *(row(list(map(_latex_cell, cells))) for cells in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if table.notes:
        # The notes stand in an outer table, so that a long one widens no column.
        lines = [r"\begin{tabular}{@{}l@{}}", *lines, r"\\ \addlinespace"]
        for label, note in table.notes:
            wrapped = textwrap.wrap(note, _NOTE_WIDTH, break_on_hyphens=False)
            first, *rest = map(_latex_text, wrapped)
            first = f"\\textsuperscript{{{label}}}{first}" if label else first
            lines += [row([rf"\footnotesize {each}"]) for each in (first, *rest)]
        lines.append(r"\end{tabular}")
    return [*(f"% {printable(line)}" for line in (*comments, table.command)), *lines]


def _broken(heading: str) -> list[str]:
    """Break a long heading into two lines of about equal length, to keep its column narrow."""
    spaces = [place for place, char in enumerate(heading) if char == " "]
    if len(heading) <= _HEADING_WIDTH or not spaces:
        return [heading]
    middle = min(spaces, key=lambda place: abs(2 * place + 1 - len(heading)))
    return [heading[:middle], heading[middle + 1 :]]


def _latex_cell(cell: Cell) -> str:
    text = _latex_text(cell.text) or "--"
    if cell.is_number:
        digits, _, exponent = cell.text.replace(",", "{,}").partition("e")
        power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
        text = f"${digits}{power}$"
    marks = f"\\textsuperscript{{{','.join(cell.marks)}}}" if cell.marks else ""
    return (_latex_text(cell.sign) + r"\," if cell.sign else "") + text + marks


def _latex_text(text: str) -> str:
    escaped = "".join(map(_latex_char, unicodedata.normalize("NFC", printable(text))))
    return re.sub(r"([-,])(?=\1)", r"\1{}", escaped)  # Two of these would join into one sign.


def _latex_char(char: str) -> str:
    """Escape a character for LaTeX. One that could stop pdfLaTeX is written as its code point."""
    if char in _IN_LATEX or char.isascii():
        return _IN_LATEX.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0] in ascii_letters and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def _markdown(table: Table) -> list[str]:
    rows = [list(map(_markdown_text, table.headings))]
    rows += [list(map(_markdown_cell, cells)) for cells in table.rows]
    widths = [max(3, *map(len, cells)) for cells in zip(*rows, strict=True)]
    columns = list(zip(widths, table.is_numeric, strict=True))
    rows.insert(1, ["-" * (width - 1) + (":" if right else "-") for width, right in columns])
    lines = []
    for cells in rows:
        placed = zip(cells, columns, strict=True)
        padded = (f"{cell:{'>' if right else '<'}{width}}" for cell, (width, right) in placed)
        lines.append(f"| {' | '.join(padded)} |")
    for label, note in table.notes:
        lines += ["", (f"<sup>{label}</sup> " if label else "") + _markdown_text(note)]
    # A name could end an HTML comment, but nothing on its line can end an indented block of code.
    origin = _markdown_text(" ".join(table.origin))
    return [*lines, "", origin, "", f"    {printable(table.command)}"]


def _markdown_cell(cell: Cell) -> str:
    text = cell.text if cell.is_number else _markdown_text(cell.text) or "\N{EN DASH}"
    marks = f"<sup>{','.join(cell.marks)}</sup>" if cell.marks else ""
    return f"{cell.sign} {text}{marks}" if cell.sign else text + marks


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$^@]", r"\\\g<0>", printable(text))
