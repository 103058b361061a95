"""Cycles and weights in the user's own names."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from tda_circuits.graphs.graph import counted
from tda_circuits.output.display import printable

if TYPE_CHECKING:
    from tda_circuits.classical.holes.chains import Chain
    from tda_circuits.graphs.rips import Integers

Simplex = tuple[Hashable, ...]
"""The names of a simplex's vertices."""

_MOST_SHOWN_OF_A_PATH, _MOST_SHOWN_SIMPLICES = 40, 8
_NOUNS = {1: ("vertex", "vertices"), 2: ("edge", "edges"), 3: ("triangle", "triangles")}


@dataclass(frozen=True)
class Cycle:
    """A sum of simplices whose boundary is zero.

    Attributes:
        simplices: The vertices of each simplex, in the order that orients it. The boundary of
            (a, b, c) is (b, c) - (a, c) + (a, b).
        coefficients: The whole number by which each simplex is multiplied.
        path: If the cycle is one loop of edges, its vertices in order, with the first again at the
            end. Otherwise None.
    """

    simplices: tuple[Simplex, ...]
    coefficients: tuple[int, ...]
    path: Simplex | None = None

    @classmethod
    def of(cls, chain: "Chain", simplices: "Integers", labels: Sequence[Hashable]) -> "Cycle":
        """Make a cycle in the user's names from a chain, whose keys are rows of `simplices`."""
        terms = sorted(
            zip(map(tuple, simplices[list(chain)].tolist()), chain.values(), strict=True)
        )
        if terms[0][1] < 0:
            terms = [(simplex, -value) for simplex, value in terms]
        path = None
        if loop := _in_walking_order(terms):
            terms, path = loop, tuple(labels[edge[value < 0]] for edge, value in [*loop, loop[0]])
        named = tuple(tuple(labels[vertex] for vertex in simplex) for simplex, _ in terms)
        return cls(named, tuple(value for _, value in terms), path)

    def to_dict(self) -> dict[str, Any]:
        """Return the cycle as JSON holds it."""
        return {
            "simplices": [as_json(simplex) for simplex in self.simplices],
            "coefficients": list(self.coefficients),
            "path": self.path and as_json(self.path),
        }

    @property
    def extent(self) -> str:
        """The number of the cycle's simplices in words, such as "5 edges"."""
        count = len(self.simplices)
        one, many = _NOUNS.get(len(self.simplices[0]), ("simplex", "simplices"))
        return counted(count, one) if count == 1 else f"{count:,} {many}"

    def __str__(self) -> str:
        if self.path:
            names = [printable(name) for name in self.path]
            if len(names) > _MOST_SHOWN_OF_A_PATH:
                names[_MOST_SHOWN_OF_A_PATH - 2 : -1] = ["..."]
            return " → ".join(names)
        terms = [
            f"{'-' if value < 0 else '+'} {abs(value) if abs(value) > 1 else ''}{as_text(simplex)}"
            for simplex, value in zip(self.simplices, self.coefficients, strict=True)
        ]
        if len(terms) > _MOST_SHOWN_SIMPLICES:
            terms[_MOST_SHOWN_SIMPLICES:] = ["..."]
        return " ".join(terms).removeprefix("+ ")


@dataclass(frozen=True)
class Weight:
    """How much of the holes lies on one simplex. All the weights sum to the Betti number.

    Attributes:
        simplex: The names of its vertices.
        weight: Its harmonic weight, from 0 to 1. That is its diagonal entry in the projector on the
            Laplacian's kernel.
    """

    simplex: Simplex
    weight: float

    def to_dict(self) -> dict[str, Any]:
        """Return the weight as JSON holds it."""
        return {**vars(self), "simplex": as_json(self.simplex)}


@dataclass(frozen=True)
class MeasuredWeight(Weight):
    """A harmonic weight that was estimated from a circuit's measured bits.

    Attributes:
        simplex: The names of the simplex's vertices.
        weight: The estimate of its harmonic weight.
        error: The sampling error, plus what the filter lets through from outside the kernel. With
            the confidence that the circuit was compiled for, all the true weights are within their
            errors at once.
    """

    error: float


def as_text(simplex: Simplex) -> str:
    """Write a simplex for a terminal."""
    return f"[{', '.join(map(printable, simplex))}]"


def as_json(names: Iterable[Hashable]) -> list[Any]:
    """Convert names for JSON: numbers stay numbers, tuples become lists, and others become text."""

    def plain(name: Hashable) -> Any:
        if isinstance(name, str | bool):
            return name
        if isinstance(name, Integral):
            return int(name)
        if isinstance(name, Real) and math.isfinite(name):
            return float(name)
        return as_json(name) if isinstance(name, tuple) else str(name)

    return [plain(name) for name in names]


_Term = tuple[tuple[int, ...], int]


def _in_walking_order(terms: list[_Term]) -> list[_Term] | None:
    """Order the terms of a cycle as a walk meets them, if they are the edges of one loop."""
    if len(terms[0][0]) != 2:
        return None
    leaving = {edge[value < 0]: (edge, value) for edge, value in terms}
    walk, at = [], terms[0][0][0]
    while at in leaving:
        walk.append(term := leaving.pop(at))
        at = term[0][term[1] > 0]
    return walk if len(walk) == len(terms) else None
