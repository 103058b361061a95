"""Reading an edge list that holds every pair of vertices, where 0 or False means no edge."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.rips import Integers
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import Row, as_float, is_number
from tda_circuits.graphs.tables.columns import Columns
from tda_circuits.wording import Message

_FALSE, _TRUE = ("false", "no", "f", "n"), ("true", "yes", "t", "y")


def lists_every_pair(pairs: Integers, vertices: int) -> bool:
    """Say whether the rows hold every pair of vertices, or every pair from two separate sets."""
    left, right = (np.flatnonzero(np.bincount(ends, minlength=vertices)) for ends in pairs.T)
    are_apart = len(left) + len(right) == vertices
    wanted = len(left) * len(right) if are_apart else vertices * (vertices - 1) // 2
    if not 3 <= wanted <= len(pairs):
        return False
    proper = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1).astype(np.int64)
    return len(np.unique(proper @ [vertices, 1])) == wanted


def are_edges(columns: Columns, rows: list[Row], pairs: Integers) -> NDArray[np.bool_]:
    """Say of each row in a list of all the pairs whether it is an edge.

    Raises:
        InputError: Zeros stand in a column that may or may not be the weight.
    """
    ends, request = columns.positions[:2], columns.request
    others = [c for c in range(columns.index, columns.width) if c not in ends]
    others = [c for c in others if not (columns.is_label(c) or columns.counts_rows(c, 3))]
    if told := request.told("columns"):
        others = columns.chosen()[2:]
    zeros = {}
    for column in others:
        is_zero = np.array([_is_zero(row.cell(column)) for row in rows])
        if (is_zero & (pairs[:, 0] != pairs[:, 1])).any():
            zeros[column] = is_zero
    if not zeros:
        return np.ones(len(rows), dtype=bool)
    column = next(iter(zeros))
    cells = {row.cell(column).lower() for row in rows}
    is_switch = all(cell in (*_FALSE, *_TRUE, "0", "1", "0.0", "1.0") for cell in cells)
    is_weight = words.STRENGTH.fullmatch(columns.name(column)) or (is_switch and len(others) == 1)
    if not told and (len(zeros) > 1 or not is_weight):
        raise columns.ask(
            f"every pair is listed, and a 0 in {columns.shown([column])} may mean no edge",
            Message("{--columns A,B,WEIGHT} if it does, or {--columns A,B} if not,"),
        )
    count = counted(int(zeros[column].sum()), "row")
    request.note(
        f"every pair is listed, so {count} with no weight in {columns.shown([column])} made no edge"
    )
    if not told:
        request.account.guesses["columns"] = columns.spelled([*ends, column])
    return ~zeros[column]


def _is_zero(cell: str) -> bool:
    return cell.lower() in _FALSE or (is_number(cell) and as_float(cell) == 0)
