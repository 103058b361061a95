"""Helpers that the readers of text share, for lines, numbers, edges and error messages."""

import math
from array import array
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.source import CHUNK
from tda_circuits.wording import Message, Words

ENDS = ("source", "target")  # the keys of an edge's ends in GML, GraphML and JSON
_MOST_DIGITS = 30


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number from 1. The text is split in chunks, to spare memory."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + CHUNK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield from enumerate(lines, number)
        start, number = end + 1, number + len(lines)


def at_line(number: int, cause: Words, cure: Words | None = None) -> InputError:
    """Make the error for a fault in one line of a file."""
    return InputError(Message("line {line}: {cause}", line=number, cause=cause), cure)


def quoted(text: str) -> str:
    """Put a piece of the user's file in quotes, and cut it short enough for a message."""
    text = text.strip()
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def split_lines(text: str, comment_marks: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the words of each line that is neither blank nor a comment."""
    for number, line in numbered_lines(text):
        words = line.split()
        if words and words[0][0] not in comment_marks:
            yield number, words


def whole_number(words: list[str], index: int, line: int, expected: str) -> int:
    """Read `words[index]` as a whole number, or refuse the line and say what was `expected`."""
    if index >= len(words) or not words[index].isdecimal() or len(words[index]) > _MOST_DIGITS:
        raise at_line(line, f"expected {expected}, found {quoted(' '.join(words))}")
    return int(words[index])


def real_number(word: str, line: int) -> float:
    """Read a number that may have a decimal comma. Refuse the line for anything else, or NaN."""
    try:
        if not math.isnan(value := float(word.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise at_line(line, f"{quoted(word)} is not a number", "correct it")


class NamedEdges:
    """A growing list of edges between named vertices, which are numbered as they are first met.

    Attributes:
        position: The number of each name, from 0.
        ends: The numbers of each edge's two ends, one edge after another.
    """

    def __init__(self, limits: Limits) -> None:
        self.position: dict[str, int] = {}
        self.ends, self._limits = array("i"), limits

    def add(self, name: str, *neighbours: str) -> None:
        """Add a vertex, and an edge from it to each of its neighbours."""
        at = self.position
        vertex, *others = (at.setdefault(each, len(at)) for each in (name, *neighbours))
        self._limits.check_vertices(len(at))
        for other in others:
            self.ends.extend((vertex, other))


class NumberedEdges:
    """A growing list of edges between `count` vertices, which a file numbers from `first`.

    Attributes:
        labels: The file's number for each vertex.
        ends: The positions in `labels` of each edge's two ends, one edge after another.
    """

    def __init__(self, count: int, limits: Limits, first: int = 1) -> None:
        limits.check_vertices(count)
        self.labels, self.ends = range(first, first + count), array("i")

    def add(self, words: list[str], line: int) -> None:
        """Add the edge that the first two words name."""
        self.ends.extend((self.vertex(words, 0, line), self.vertex(words, 1, line)))

    def vertex(self, words: list[str], index: int, line: int) -> int:
        """Read `words[index]` as one of the file's vertex numbers, and return its position."""
        number, labels = whole_number(words, index, line, "two vertex numbers"), self.labels
        if number not in labels:
            span = f"{labels.start} to {labels.stop - 1}"
            raise at_line(
                line,
                f"vertex {number} is outside {span}, the declared range",
                "correct it, or the declared number of vertices",
            )
        return number - labels.start

    def pairs(self) -> NDArray[np.int32]:
        return np.asarray(self.ends).reshape(-1, 2)


def check_declared(edges: NamedEdges, declared: Collection[str]) -> None:
    """Refuse an edge that names a vertex which the file does not declare."""
    if unknown := [name for name in edges.position if name not in declared]:
        raise InputError(
            f"an edge names node {quoted(unknown[0])}, which is not declared", "add it"
        )
