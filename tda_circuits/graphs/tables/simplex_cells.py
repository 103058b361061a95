"""Telling from a table's cells alone which of them are a simplex's vertices.

Each function looks at rows with no padding. One that may return None does so where both answers
fit.
"""

import itertools
from collections import Counter
from collections.abc import Sequence

from tda_circuits.graphs.tables.cells import as_float, is_number
from tda_circuits.graphs.tables.headings import shape

Rows = Sequence[list[str]]

_LEAST_ROWS = 3


def _as_whole(cell: str) -> int | None:
    return int(cell) if cell.removeprefix("-").isdecimal() and len(cell) < 19 else None


def _first_recurs(rows: Rows) -> bool:
    """Say whether some row has its first cell twice, which no simplex has."""
    return any(row[0] in row[1:] for row in rows)


def _is_rising(row: list[str]) -> bool:
    return all(map(is_number, row)) and all(
        as_float(a) < as_float(b) for a, b in itertools.pairwise(row)
    )


def starts_with_size(rows: Rows) -> bool | None:
    """Tell whether each row starts with its simplex's dimension, or its number of vertices."""
    firsts = [_as_whole(row[0]) for row in rows]
    if None in firsts or min(map(len, rows)) < 2:
        return False
    # A dimension is one less than the count, and a value at the end adds a cell.
    if {len(row) - (first or 0) for row, first in zip(rows, firsts, strict=True)} not in (
        {1},
        {2},
        {3},
    ):
        return False
    is_mixed = not any(is_number(row[1]) for row in rows)
    if _first_recurs(rows) or is_mixed or (len(set(firsts)) > 1 and len(rows) > _LEAST_ROWS):
        return True
    return (
        False
        if all(map(_is_rising, rows)) and firsts[0] in (0, 1)
        else None
        if len(rows) > 1
        else False
    )


def starts_with_id(rows: Rows) -> bool | None:
    """Tell whether the first column numbers or names the rows."""
    firsts = [row[0] for row in rows]
    if len(set(firsts)) < len(firsts) or len(rows) < 2 or min(map(len, rows)) < 2:
        return False
    others = {cell for row in rows for cell in row[1:]}
    unseen = sum(first not in others for first in firsts)
    numbers = [number for first in firsts if (number := _as_whole(first)) is not None]
    if len(numbers) < len(firsts):
        if unseen < len(rows):
            return False
        is_marked = all(first.endswith(":") for first in firsts)
        if is_marked or set(map(shape, firsts)).isdisjoint(map(shape, others)):
            return True if is_marked or all(map(is_number, others)) or _is_series(firsts) else None
        return None if len(rows) >= _LEAST_ROWS and max(map(len, rows)) > 2 else False
    if not any(map(is_number, others)):
        return True
    if numbers[0] not in (0, 1) or numbers != list(range(numbers[0], numbers[0] + len(rows))):
        return numbers == sorted(numbers) and sum(row[0] in row[1:] for row in rows) > 1
    if _first_recurs(rows):
        return len(rows) >= _LEAST_ROWS
    if max(map(len, rows)) == 2 or _is_a_strip(rows):
        return False
    if len(rows) < _LEAST_ROWS:
        return False
    return True if len(rows) > 6 and 2 * unseen > len(rows) else None


def _is_a_strip(rows: Rows) -> bool:
    """Say whether every column counts up, but for one jump back where a cycle closes."""
    columns = ([_as_whole(cell) or 0 for cell in cells] for cells in zip(*rows, strict=False))
    jumps = ([b - a for a, b in itertools.pairwise(each) if b - a != 1] for each in columns)
    return all(len(each) <= 1 and min(each, default=-1) < 0 for each in jumps)


def _is_series(names: list[str]) -> bool:
    """Say whether names are such as e0, e1 and e2."""
    return len(set(map(shape, names))) == 1 and "0" in shape(names[0])


def ends_with_label(rows: Rows) -> bool:
    """Tell whether each row of numbers ends with a word."""
    if min(map(len, rows)) < 2 or any(is_number(row[-1]) for row in rows):
        return False
    return all(is_number(cell) for row in rows for cell in row[:-1])


def _has_point(cell: str) -> bool:
    return is_number(cell) and not cell.lstrip("-").isdecimal() and cell.lower() != "nan"


def has_decimal_values(rows: Rows) -> bool:
    """Tell whether the last cells are values, by their decimal points."""
    lasts = [row[-1] for row in rows if row]
    others = [cell for row in rows for cell in row[:-1]]
    if not others or not all(map(is_number, lasts)):
        return False
    if any(_has_point(cell) and not as_float(cell).is_integer() for cell in lasts):
        return not any(_has_point(cell) and not as_float(cell).is_integer() for cell in others)
    # pandas writes a padded column of vertices with points too, but then a short row ends without.
    return all(map(_has_point, lasts)) and not any(map(_has_point, others))


def has_whole_values(rows: Rows) -> bool | None:
    """Tell whether whole numbers in the last cells are values, and no vertices."""
    numbers = [number for row in rows if (number := _as_whole(row[-1])) is not None]
    if len(numbers) < len(rows) or min(map(len, rows)) < 2 or max(map(len, rows)) < 3:
        return False
    others = {cell for row in rows for cell in row[:-1]}
    if not any(map(is_number, others)):
        return True
    if any(len(set(row[:-1])) < len(row) - 1 for row in rows):
        return False
    recurring = sum(row[-1] in row[:-1] for row in rows)
    if _lists_every_face(rows, numbers):
        is_long = sum(len(row) > 2 for row in rows) > _LEAST_ROWS and len(set(numbers)) > 1
        return True if recurring or is_long else None
    if recurring:
        is_in_order = len(rows) > _LEAST_ROWS and numbers == sorted(numbers)
        return True if recurring > 1 or is_in_order else None
    if len(rows) <= _LEAST_ROWS or not all(_as_whole(cell) is not None for cell in others):
        return False
    vertices = sorted({*map(int, others), *numbers})
    is_apart = others.isdisjoint(row[-1] for row in rows) and len(vertices) <= 0.8 * (
        vertices[-1] - vertices[0]
    )
    # Sorted simplices would not end below their first vertex.
    is_out_of_order = all(_is_rising(row[:-1]) for row in rows) and any(
        len(row) > 3 and int(row[-1]) < int(row[0]) for row in rows
    )
    return None if is_apart or is_out_of_order else False


def _lists_every_face(rows: Rows, values: list[int]) -> bool:
    """Say whether, without the last cells, each face has its own row and appears no later."""
    value_of = {frozenset(row[:-1]): value for row, value in zip(rows, values, strict=True)}
    faces = ((face - {v}, value) for face, value in value_of.items() if len(face) > 1 for v in face)
    is_each_once = len(value_of) == len(rows)
    return is_each_once and all(value_of.get(face, value + 1) <= value for face, value in faces)


def is_closed(rows: Rows) -> bool:
    """Tell whether each side of a simplex lies in just two, as on a surface with no boundary."""
    sides = Counter(frozenset(row) - {vertex} for row in rows for vertex in row)
    return set(sides.values()) == {2}


def changes_no_hole(row: list[str], rows: Rows) -> bool:
    """Tell whether adding the simplex `row` to `rows` is sure to change no hole.

    That is so if the largest faces that it shares with them have a vertex in common, since those
    faces then form a cone, which has no holes.
    """
    met = {frozenset(row).intersection(other) for other in rows} - {frozenset()}
    largest = [face for face in met if not any(face < other for other in met)]
    return bool(largest and frozenset.intersection(*largest))
