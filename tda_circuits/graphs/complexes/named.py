"""Checking simplices that a reader gives as lists of names, and making a complex of them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.simplices import Simplices
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.tables.cells import as_float, is_number
from tda_circuits.graphs.tables.edge_list import note_lookalikes
from tda_circuits.wording import Message, Words

BLANK = re.compile(r"|#?n/?a|<na>|nan|null|none|missing|\?|-", re.IGNORECASE)
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,17})")
_WHOLE_FLOAT = re.compile(r"-?\d{1,15}[.,]0+|-?\d(\.\d+)?[eE]\+[01]\d")
_ADD_VALUES = "end each simplex with its value"
_ADD_VALUES_AND_FLAG = Message(
    "{add}, and give {--filtration} if that is a whole number", add=_ADD_VALUES
)


class Listed(NamedTuple):
    """One simplex as the input gives it.

    Attributes:
        place: Where it stands, such as "line 3", for a message.
        names: The names of its vertices.
        value: The text of the value at which it appears, if it has one.
    """

    place: str
    names: list[str]
    value: str | None = None

    def error(self, cause: str, cure: Words) -> InputError:
        """Make the error for a fault in this simplex."""
        return InputError(f"{self.place}: {quoted(' '.join(self.names))} {cause}", cure)


def whole(name: str) -> int | None:
    """Read a whole number, also where it was written as a float, or give None."""
    name = name if name.isascii() else unicodedata.normalize("NFKC", name)
    if _WHOLE.fullmatch(name):
        return int(name)
    if _WHOLE_FLOAT.fullmatch(name) and (value := as_float(name)).is_integer():
        return int(value)
    return None


def unpadded(rows: Sequence[list[str]], request: Request) -> list[list[str]]:
    """Take from each row the cells that only fill it out to the width of the others.

    Those are blanks and marks such as NA; -1, where no other number is negative; and 0, where
    some row ends in two and the vertices are numbered from 1.
    """
    cells = {cell for row in rows for cell in row}
    numbers = {cell: whole(cell) for cell in cells}
    is_numbered = all(
        number is not None or BLANK.fullmatch(cell) for cell, number in numbers.items()
    )
    padding = {cell for cell in cells if BLANK.fullmatch(cell)}
    if not is_numbered:
        # Among words, a mark that starts a row is a name, as NA is Namibia's.
        padding = padding - {row[0] for row in rows if row} | {""}
    negatives = {number for number in numbers.values() if number is not None and number < 0}
    if negatives == {-1} and not any(numbers[row[0]] == -1 for row in rows if row):
        padding |= {cell for cell, number in numbers.items() if number == -1}
    zeros = {cell for cell, number in numbers.items() if number == 0}
    if any(len(row) > 2 and {*row[-2:]} <= zeros for row in rows) and len(set(map(len, rows))) == 1:
        padding |= (
            zeros
            if all(row[0] not in zeros and _only_trails(row, zeros) for row in rows)
            else set()
        )
    if shown := sorted(padding & cells - {""}):
        request.note(f"took {', '.join(map(quoted, shown))} for padding, and not for a vertex")
    if inner := next((row for row in rows if not _only_trails(row, padding)), None):
        request.doubt(
            f"{quoted(' '.join(inner))} has a blank before a vertex; the blank was left out"
        )
    return [[cell for cell in row if cell not in padding] for row in rows]


def _only_trails(row: list[str], padding: set[str]) -> bool:
    marks = [cell in padding for cell in row]
    return marks == sorted(marks)


def from_listed(
    simplices: Sequence[Listed],
    request: Request,
    cure: Words = "correct it",
    may_recur: bool = False,
) -> Complex:
    """Check the simplices, and number their vertices.

    Args:
        simplices: The simplices, with no padding.
        request: How they are being read.
        cure: What to do about a simplex that names a vertex twice.
        may_recur: Whether a simplex may be listed again after it has appeared, as an event may.
    """
    if empty := [each for each in simplices if not each.names]:
        request.note(f"skipped {counted(len(empty), 'empty set')}, from {empty[0].place}")
        simplices = [each for each in simplices if each.names]
    if not any(each.value is not None for each in simplices):
        advice = _ADD_VALUES if request.told("filtration") else _ADD_VALUES_AND_FLAG
        request.forbid_threshold("a complex with no filtration", advice)
    number, labels = _numbered([name for each in simplices for name in each.names])
    note_lookalikes(labels, request)
    rows = [[number[name] for name in each.names] for each in simplices]
    for each, row in zip(simplices, rows, strict=True):
        if len(set(row)) < len(row):
            [(vertex, _)] = Counter(row).most_common(1)
            raise each.error(f"names the vertex {quoted(labels[vertex])} twice", cure)
    values = list(map(_value_of, simplices)) if request.wants_distances else None
    if values and not may_recur:
        _check_order(simplices, rows, values)
    return Complex.of(Simplices.of(rows, values), labels, request)


def _numbered(names: list[str]) -> tuple[dict[str, int], list[str]]:
    """Number the names, and list the labels. Whole numbers rise, and others keep their order."""
    wholes = {name: whole(name) for name in dict.fromkeys(names)}
    numbers = {name: number for name, number in wholes.items() if number is not None}
    if len(numbers) < len(wholes):
        return {name: place for place, name in enumerate(wholes)}, list(wholes)
    rank = {number: place for place, number in enumerate(sorted(set(numbers.values())))}
    return {name: rank[number] for name, number in numbers.items()}, list(map(str, rank))


def _value_of(simplex: Listed) -> float:
    if not simplex.value:
        raise simplex.error("has no value at which it appears", "add it, or remove the simplex")
    if not is_number(simplex.value) or not -math.inf < (value := as_float(simplex.value)):
        raise simplex.error(
            f"appears at {quoted(simplex.value)}, which is not a number", "correct it"
        )
    return value


def _check_order(simplices: Sequence[Listed], rows: list[list[int]], values: list[float]) -> None:
    """Refuse a simplex whose value is later than that of one which holds it."""
    holding: dict[int, set[int]] = {vertex: set() for row in rows for vertex in row}
    # Among equal values the smaller come first, so any simplex found has an earlier value.
    for place in sorted(range(len(rows)), key=lambda at: (values[at], len(rows[at]))):
        first, *others = sorted((holding[vertex] for vertex in rows[place]), key=len)
        if earlier := [at for at in first.intersection(*others) if values[at] < values[place]]:
            raise simplices[place].error(
                f"is part of an earlier simplex, that of {simplices[min(earlier)].place}",
                "give it a value no later than that one's",
            )
        for vertex in rows[place]:
            holding[vertex].add(place)
