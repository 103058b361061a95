"""Data that was pasted with the fences of a Markdown code block round it."""

import re

from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, quoted

_FENCE = re.compile(r"(?m)^[ \t]*(`{3,}|~{3,})([^`\n]*)$")
_CELL = re.compile(r"[^\s,;|]+")
_SENTENCE = re.compile(r"#.*|.*[^\W\d][)*_`]*[.:!?][*_]*")
_MOST_LINES_OF_PROSE = 20


def without_fences(text: str, request: Request) -> str:
    """Keep what a code block holds, and skip any prose round it. The lines keep their numbers."""
    fences = list(_FENCE.finditer(text)) if "```" in text or "~~~" in text else []
    if len(fences) < 2:
        return text
    opening, closing, *more = fences
    before, after = text[: opening.start()], text[closing.end() :]
    # A quoted cell, or the text of an XML element, may hold a code block of its own.
    is_inside = before.count('"') % 2 or before.lstrip().startswith("<")
    if is_inside or closing[2].strip() or not closing[1].startswith(opening[1]):
        return text
    inner = text[opening.end() : closing.start()]
    first, last = (text.count("\n", 0, fence.start()) + 1 for fence in (opening, closing))
    lines = [*enumerate(before.split("\n"), 1), *enumerate(after.split("\n"), last)]
    outside = [(number, line.strip()) for number, line in lines if line.strip()]
    if more:
        line = text.count("\n", 0, more[0].start()) + 1
        raise at_line(line, "a second code block starts here", "keep only the one with the data")
    if len(outside) > _MOST_LINES_OF_PROSE:
        raise at_line(first, "a code block starts here, in a longer text", "keep only the data")
    width = len(_CELL.findall(inner.rstrip().rpartition("\n")[2]))
    for number, words in outside:
        if _may_be_a_row(words, width):
            raise at_line(
                number,
                f"{quoted(words)} is outside the code block, and may be data",
                "move it inside, or remove it",
            )
    request.note(f"skipped the fences of a code block, on lines {first} and {last}")
    if outside:
        start = f"line {outside[0][0]}, {quoted(outside[0][1])}"
        request.doubt(
            f"skipped {counted(len(outside), 'line')} outside the code block, from {start}"
        )
    return "\n" * (first - 1) + inner


def _may_be_a_row(line: str, width: int) -> bool:
    """Tell whether a line is no sentence, and has no letter or as many cells as a row."""
    is_like = len(_CELL.findall(line)) == width or not any(map(str.isalpha, line))
    return is_like and not _SENTENCE.fullmatch(line)
