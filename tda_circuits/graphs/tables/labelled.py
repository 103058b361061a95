"""A matrix whose rows and columns both have names: its blanks, its order and its vertex sets."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.matrices import Numbers
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats
from tda_circuits.graphs.source import quoted
from tda_circuits.graphs.tables.words import plain

# What R and pandas put where there were no names.
_STOCK_NAME = re.compile(r"[VX]?\d+")


def arranged(
    numbers: Numbers, rows: list[str], columns: list[str], kind: str | None, request: Request
) -> tuple[Numbers, str | None]:
    """`numbers` with its columns in the order of its rows and no blanks, and what kind it is."""
    matrix = numbers.rectangle()
    order = _order(rows, columns)
    if kind == "biadjacency":
        pass
    elif order is not None:
        matrix = matrix[:, order] if order != sorted(order) else matrix
    elif kind is None and not request.wants_distances:
        kind = _kind(np.nan_to_num(matrix), rows, columns)
    if np.isnan(matrix).any():
        matrix = _filled(matrix, kind == "biadjacency", request)
    names = tuple(columns) if len(set(columns)) == len(columns) else None
    return dataclasses.replace(numbers, values=matrix.ravel(), column_names=names), kind


def _order(rows: Sequence[str], columns: Sequence[str]) -> list[int] | None:
    """The column of each row, allowing for how R and spreadsheets respell names."""
    if list(rows) == list(columns):
        return list(range(len(rows)))
    for spell in (str, lambda name: re.sub(r"^x(?=\d)", "", plain(name))):
        place = {spell(name): index for index, name in enumerate(columns)}
        order = [place.get(spell(name), -1) for name in rows]
        if sorted(order) == list(range(len(columns))):
            return order
    return None


def _kind(matrix: Floats, rows: list[str], columns: list[str]) -> str | None:
    """Rows and columns with different names may be one set of vertices, or two."""
    is_square = len(rows) == len(columns)
    is_graph_like = is_square and (not matrix.diagonal().any() or (matrix == matrix.T).all())
    is_stock = any(all(map(_STOCK_NAME.fullmatch, names)) for names in (rows, columns))
    initials = sum(r[:1].lower() == c[:1].lower() for r, c in zip(rows, columns, strict=False))
    shared = set(rows) & set(columns)
    if is_graph_like and (is_stock or initials > 0.7 * len(rows)):
        return None
    if not (is_graph_like or is_stock or shared) and np.isin(matrix, (0, 1)).all():
        return "biadjacency"
    if shared and not is_stock:
        odd = next((name for name in rows + columns if name not in shared), None)
        problem = "a name is repeated" if odd is None else f"{quoted(odd)} is not among both"
        raise InputError(
            f"the rows and the columns have different names: {problem}; correct it, or complete "
            "the matrix"
        )
    as_one = "--format adjacency if they are one, " if is_square else ""
    raise InputError(
        "the rows and the columns have different names; give --format biadjacency if they are two "
        f"sets of vertices, {as_one}or --threshold if the rows are points"
    )


def _filled(matrix: Floats, is_two_mode: bool, request: Request) -> Floats:
    """A blank is its mirror's value, or 0 in a graph where no 0 is written. Others stay NaN."""
    is_square = len(matrix) == matrix.shape[1] and not is_two_mode
    matrix = matrix.copy()
    if is_square:
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
        is_written = ~np.isnan(matrix)
        if request.wants_distances or not (
            np.tril(is_written, -1).any() and np.triu(is_written, 1).any()
        ):
            matrix = np.where(is_written, matrix, matrix.T)
    zeros = np.count_nonzero(matrix == 0) - (np.sum(matrix.diagonal() == 0) if is_square else 0)
    if not request.wants_distances and not zeros and np.isnan(matrix).any():
        request.notes.append("read blank cells as 0")
        matrix[np.isnan(matrix)] = 0
    return matrix
