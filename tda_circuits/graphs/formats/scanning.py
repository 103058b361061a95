"""What the text formats share: lines of words, and edges between numbered or named vertices."""

from array import array
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.source import at_line, numbered_lines, quoted

_MOST_DIGITS = 30


def split_lines(text: str, comment_marks: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that is neither blank nor a comment."""
    for number, line in numbered_lines(text):
        words = line.split()
        if words and words[0][0] not in comment_marks:
            yield number, words


def whole_number(words: list[str], index: int, line: int, expected: str) -> int:
    if index >= len(words) or not words[index].isdecimal() or len(words[index]) > _MOST_DIGITS:
        raise at_line(line, f"expected {expected}, found {quoted(' '.join(words))}")
    return int(words[index])


def real_number(word: str, line: int) -> float:
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        value = np.nan
    if value != value:
        raise at_line(line, f"{quoted(word)} is not a number")
    return value


class NamedEdges:
    """Gives each vertex a position as its name is first met."""

    def __init__(self, limits: Limits) -> None:
        self.position: dict[str, int] = {}
        self.ends, self._limits = array("i"), limits

    def add(self, name: str, *neighbours: str) -> None:
        at = self.position
        vertex, *others = (at.setdefault(each, len(at)) for each in (name, *neighbours))
        self._limits.check_vertices(len(at))
        for other in others:
            self.ends.extend((vertex, other))


class NumberedEdges:
    """Edges between the vertices 1 to `n_vertices`, kept by their positions from 0."""

    def __init__(self, n_vertices: int, limits: Limits) -> None:
        limits.check_vertices(n_vertices)
        self.n_vertices = n_vertices
        self.ends = array("i")

    def add(self, words: list[str], line: int) -> None:
        """Add the edge that the first two words name."""
        try:
            u, v = int(words[0]), int(words[1])
        except (IndexError, ValueError):
            u = v = 0
        if not (0 < u <= self.n_vertices and 0 < v <= self.n_vertices):
            u, v = (self.vertex(words, index, line) + 1 for index in (0, 1))
        self.ends.extend((u - 1, v - 1))

    def vertex(self, words: list[str], index: int, line: int) -> int:
        number = whole_number(words, index, line, "two vertex numbers")
        if not 1 <= number <= self.n_vertices:
            raise at_line(
                line, f"vertex {number} is outside 1 to {self.n_vertices}, the declared range"
            )
        return number - 1

    def pairs(self) -> NDArray[np.int32]:
        return np.asarray(self.ends).reshape(-1, 2)
