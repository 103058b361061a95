"""Binary decision diagrams: one form for each function, which is small for sums and comparisons.

References:
    Bryant, Graph-based algorithms for Boolean function manipulation, IEEE Trans. Comput. 35, 677.
"""

import math
from dataclasses import dataclass

import numpy as np

from tda_circuits.verification.evidence import TooLargeError
from tda_circuits.verification.techniques import diagram_tables as tables
from tda_circuits.verification.techniques.diagram_tables import MOST_STEPS, NODES, STEPS
from tda_circuits.verification.techniques.logic import Logic

_FIRST_ROOM, _GROWTH = 512, 4
# Edges are 32-bit integers, and the tables take some gigabytes by then.
_MOST_ROOM = 1 << 25


class Diagrams:
    """A store of diagrams that share their nodes.

    Edge 2i leads to node i, and edge 2i + 1 to its negation. Node 0 is the constant 0.
    Variables are tested in the order made. Past `most_steps` of work it raises `TooLargeError`.
    """

    def __init__(self, most_steps: float = math.inf) -> None:
        self._most_steps, self._variables = most_steps, 0
        self._nodes = np.array([[tables.LAST_LEVEL, 0, 0]], np.int32)
        self._edges = self._results = self._stack = np.empty((0, 4), np.int32)
        self._counts = np.array([1, 0, 0])
        self._grow()
        self.logic = Logic(Diagram(self, 1), Diagram(self, 1))

    def variable(self) -> "Diagram":
        """Make a new input bit, which is tested after all those made before it."""
        self._variables += 1
        if self._variables >= len(self._stack):
            self._stack = np.empty((2 * self._variables, 4), np.int32)
        if 1 + self._variables + self._counts[STEPS] >= len(self._nodes):
            self._grow()
        self._allow_steps()
        edge = tables.edge_to(self._nodes, self._edges, self._counts, self._variables, 0, 1)
        return Diagram(self, edge)

    def combine(self, is_and: int, a: int, b: int) -> int:
        """Return the edge to a AND b if `is_and`, and otherwise that to a XOR b."""
        if a < 2 or b < 2:
            return a * b if is_and else a ^ b
        while True:
            result = tables.combine(
                self._nodes, self._edges, self._results, self._counts, self._stack, is_and, a, b
            )
            if result != tables.FULL:
                return result
            if self._counts[STEPS] > self._most_steps:
                raise TooLargeError
            self._grow()
            self._allow_steps()

    def _allow_steps(self) -> None:
        """Allow as many steps as there is room for, as each variable and step may add a node."""
        room = len(self._nodes) - 1 - self._variables
        self._counts[MOST_STEPS] = min(room, self._most_steps + 1)

    def _grow(self) -> None:
        room = max(_GROWTH * len(self._nodes), _FIRST_ROOM)
        if room > _MOST_ROOM:
            raise TooLargeError
        nodes, used = np.empty((room, 3), np.int32), self._counts[NODES]
        nodes[:used] = self._nodes[:used]
        edges, results = np.full((2, 2 * room, 4), tables.EMPTY, np.int32)
        tables.move_rows(self._edges, edges)
        tables.move_rows(self._results, results)
        self._nodes, self._edges, self._results = nodes, edges, results


@dataclass(unsafe_hash=True, slots=True)
class Diagram:
    """A Boolean function of the inputs. Two are equal exactly if they agree on every input."""

    _store: Diagrams
    _edge: int

    def __xor__(self, other: "Diagram") -> "Diagram":
        return Diagram(self._store, self._store.combine(0, self._edge, other._edge))

    def __and__(self, other: "Diagram") -> "Diagram":
        return Diagram(self._store, self._store.combine(1, self._edge, other._edge))

    def __or__(self, other: "Diagram") -> "Diagram":
        return Diagram(self._store, self._store.combine(1, self._edge ^ 1, other._edge ^ 1) ^ 1)

    def __bool__(self) -> bool:
        return bool(self._edge)
