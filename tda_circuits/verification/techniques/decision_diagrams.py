"""Binary decision diagrams: one form for each function, which is small for sums and comparisons.

References:
    Bryant, Graph-based algorithms for Boolean function manipulation, IEEE Trans. Comput. 35, 677.
"""

import math
import sys
from dataclasses import dataclass

from tda_circuits.verification.evidence import TooLargeError
from tda_circuits.verification.techniques.logic import Logic


class Diagrams:
    """A store of diagrams that share their nodes.

    Edge 2i leads to node i, and edge 2i + 1 to its negation. Node 0 is the constant 0.
    Variables are tested in the order made. Past `most_steps` of work it raises `TooLargeError`.
    """

    def __init__(self, most_steps: float = math.inf) -> None:
        self._nodes: list[tuple[float, int, int]] = [(math.inf, 0, 0)]
        self._edges: dict[tuple[float, int, int], int] = {}
        self._results: dict[tuple[bool, int, int], int] = {}
        self._most_steps = most_steps
        self.depth = 0
        self.logic = Logic(Diagram(self, 1), Diagram(self, 1))

    def variable(self) -> "Diagram":
        self.depth += 1
        return Diagram(self, self._edge(len(self._nodes), 0, 1))

    def _edge(self, level: float, low: int, high: int) -> int:
        if low == high:
            return low
        negated = low & 1
        node = (level, low ^ negated, high ^ negated)
        if (edge := self._edges.get(node)) is None:
            edge = self._edges[node] = 2 * len(self._nodes)
            self._nodes.append(node)
        return edge ^ negated

    def combine(self, is_and: bool, a: int, b: int) -> int:
        """a AND b, or else a XOR b."""
        if a > b:
            a, b = b, a
        if a < 2:
            return a * b if is_and else a ^ b
        if a ^ b < 2:
            return a * (a == b) if is_and else a ^ b
        if (result := self._results.get((is_and, a, b))) is None:
            if len(self._results) > self._most_steps:
                raise TooLargeError
            (level_a, low_a, high_a), (level_b, low_b, high_b) = (
                self._nodes[a >> 1],
                self._nodes[b >> 1],
            )
            low_a, high_a = (a, a) if level_b < level_a else (low_a ^ a & 1, high_a ^ a & 1)
            low_b, high_b = (b, b) if level_a < level_b else (low_b ^ b & 1, high_b ^ b & 1)
            low, high = self.combine(is_and, low_a, low_b), self.combine(is_and, high_a, high_b)
            result = self._results[is_and, a, b] = self._edge(min(level_a, level_b), low, high)
        return result


@dataclass(unsafe_hash=True, slots=True)
class Diagram:
    """One function. Two are equal exactly if they agree on every input."""

    _store: Diagrams
    _edge: int

    def _with(self, is_and: bool, other: "Diagram", negated: int = 0) -> "Diagram":
        operands = is_and, self._edge ^ negated, other._edge ^ negated
        try:
            edge = self._store.combine(*operands)
        except RecursionError:
            # It recurses once a variable, in frames that Python keeps on the heap.
            limit = sys.getrecursionlimit()
            sys.setrecursionlimit(limit + self._store.depth)
            try:
                edge = self._store.combine(*operands)
            finally:
                sys.setrecursionlimit(limit)
        return Diagram(self._store, edge ^ negated)

    def __xor__(self, other: "Diagram") -> "Diagram":
        return self._with(False, other)

    def __and__(self, other: "Diagram") -> "Diagram":
        return self._with(True, other)

    def __or__(self, other: "Diagram") -> "Diagram":
        return self._with(True, other, negated=1)

    def __bool__(self) -> bool:
        return bool(self._edge)
