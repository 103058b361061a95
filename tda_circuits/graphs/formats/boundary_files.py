"""Refusing the files of the programs PHAT and RIVET, which would be misread as tables."""

import itertools
import re

from tda_circuits.errors import InputError
from tda_circuits.graphs.scanning import split_lines
from tda_circuits.wording import Message

_RIVET = re.compile(
    r"--(datatype|xlabel|ylabel|maxdist|homology|xbins|ybins|function|bifil|xreverse)\b|"
    r"(bifiltration|firep)\n|points\n\d+\n[\d.]+\n|metric\n(no function|.*\n[\d. ]+)\n"
)
_MOST_LINES = 100_000


def refuse_phat_and_rivet(text: str, opening: str) -> None:
    """Refuse a file of PHAT or RIVET. `opening` is the text's start, without its comments."""
    if _RIVET.match(opening):
        cure = Message(
            "save its points as CSV, or its simplices with one value each for {--format complex}"
        )
        raise InputError("this looks like a RIVET file, whose two parameters are not read", cure)
    if opening.startswith("0\n") and _is_boundary_matrix(text):
        cure = Message("list each simplex by its vertices, and give {--format complex}")
        raise InputError("this looks like a PHAT boundary matrix, which is not read", cure)


def _is_boundary_matrix(text: str) -> bool:
    """Say whether each row is a cell's dimension, and then the earlier rows that bound it."""
    dimensions: list[int] = []
    for _, words in itertools.islice(split_lines(text, "#"), _MOST_LINES):
        if not all(word.isdecimal() and len(word) < 10 for word in words):
            return False
        dimension, *sides = map(int, words)
        if any(side >= len(dimensions) or dimensions[side] != dimension - 1 for side in sides):
            return False
        if dimension and not sides:
            return False
        dimensions.append(dimension)
    return any(dimensions)
