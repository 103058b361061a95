"""PHYLIP's distance matrices, whose rows may be wrapped or hold stray tabs."""

import itertools
import re

from tda_circuits.graphs.tables.cells import is_number

_OPENING = re.compile(
    r"\s*(\d{1,7})[ \t]*\n\s*[^\s,;]+( [^\s,;]+)?([ \t]+[-+.\d][-+.\deE]*)*[ \t]*\n"
)


def with_whole_rows(text: str) -> str:
    """Put each row of a PHYLIP matrix on its first line, and leave any other text alone."""
    if not (opening := _OPENING.match(text)) or (n := int(opening[1])) < 2:
        return text
    lines = [line.split() for line in text.split("\n")]
    top, *filled = (at for at, words in enumerate(lines) if words)
    starts = [at for at in filled if not is_number(lines[at][0])]
    if len(starts) != n:
        # Where the names are numbers, only a square matrix shows where its rows start.
        before = itertools.accumulate((len(lines[at]) for at in filled), initial=0)
        starts = [at for at, count in zip(filled, before, strict=False) if count % (n + 1) == 0]
        if sum(len(lines[at]) for at in filled) != n * (n + 1):
            return text
    if len(starts) != n or starts[0] != filled[0]:
        return text
    rows = [
        [word for line in lines[a:b] for word in line]
        for a, b in itertools.pairwise([*starts, len(lines)])
    ]
    names = [_name_length(row, n) for row in rows]
    counts = [len(row) - length for row, length in zip(rows, names, strict=True)]
    triangles = (list(range(first, first + n)) for first in (0, 1))
    is_matrix = set(counts) == {n} or any(counts in (each, each[::-1]) for each in triangles)
    if not is_matrix:
        return text
    whole = [""] * len(lines)
    whole[top] = f"# {n}"
    for at, row, length in zip(starts, rows, names, strict=True):
        name = " ".join(row[:length]).replace('"', "")
        # A triangle gets its diagonal, so that no row is a name alone.
        distances = ["0"] * (counts[-1] == 0) + row[length:] + ["0"] * (counts[0] == 0)
        whole[at] = " ".join([f'"taxon {name}"' if is_number(name) else f'"{name}"', *distances])
    return "\n".join(whole)


def _name_length(row: list[str], n: int) -> int:
    """Count the words of a row's name, which may end in a number if the row is a full one."""
    words = 1 + sum(1 for _ in itertools.takewhile(lambda word: not is_number(word), row[1:]))
    return max(words, len(row) - n)
