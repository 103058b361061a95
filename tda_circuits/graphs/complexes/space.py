"""A complex as it was read, before a threshold and a dimension make a graph of it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.graphs import Drawn, drawn, is_surely_flag
from tda_circuits.graphs.complexes.simplices import Simplices, distinct
from tda_circuits.graphs.complexes.subdivision import unheld_face
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats, Space, reach
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from gudhi import SimplexTree


@dataclass(frozen=True, eq=False)
class Complex(Space):
    """A simplicial complex, which may grow with a threshold.

    Attributes:
        simplices: Its simplices, whose vertex numbers are places in `labels`.
        dim: The dimension that will be asked about, if it is known.
        coordinates: A row for each vertex, if the input placed them, as a mesh does.
        numbers: The numbers that the labels spell, if the user gave the vertices as numbers.
    """

    simplices: Simplices
    dim: int | None
    coordinates: Floats | None = None
    numbers: Sequence[int] | None = None

    @classmethod
    def of(cls, simplices: Simplices, labels: Sequence[Hashable], request: Request) -> "Complex":
        """Make the complex that a reader found, and say so in the request's notes."""
        if not len(simplices.sizes):
            raise InputError("the complex has no vertices")
        request.limits.check_vertices(len(labels))
        top = int(simplices.sizes.max()) - 1
        request.note(f"read a complex of dimension {top} on {len(labels):,} vertices")
        # A bad dimension is refused later, by name.
        dim = (
            request.dim if isinstance(request.dim, int | np.integer) and request.dim >= 0 else None
        )
        start = float(simplices.values.min())
        return cls(tuple(labels), request.account.notes, start, (0, 0), simplices, dim)

    @property
    def own_names(self) -> Sequence[Hashable]:
        return self.numbers or self.labels

    def latest(self, threshold: float) -> float:
        """Return the greatest value that counts as within `threshold`, allowing for rounding."""
        if threshold < self.start:
            raise InputError(
                f"the complex is empty until {self.start:g}", Message("raise {--threshold}")
            )
        return threshold if threshold == math.inf else float(reach(threshold, 0, np.dtype(float)))

    def at(self, threshold: float) -> Simplices:
        """Select the simplices that have appeared by this threshold."""
        return self.simplices.where(self.simplices.values <= self.latest(threshold))

    def cut(self, threshold: float) -> "Complex":
        """Give the complex that has appeared by this threshold, with no filtration."""
        simplices = self.at(threshold)
        vertices = distinct(simplices.vertices)
        numbers = np.searchsorted(vertices, simplices.vertices)
        return replace(
            self,
            labels=tuple(self.own_names[vertex] for vertex in vertices.tolist()),
            numbers=None,
            simplices=Simplices(
                numbers, simplices.sizes, np.full(len(simplices.sizes), self.start)
            ),
            coordinates=None if self.coordinates is None else self.coordinates[vertices],
        )

    def is_flag(self, limits: Limits) -> bool:
        """Say whether a quick count shows every clique that matters in `dim` to be a face."""
        most_size = math.inf if self.dim is None else self.dim + 2
        return is_surely_flag(self.simplices, self.simplices.edges(limits), most_size)

    def tree(self, most_size: int, limits: Limits) -> "SimplexTree":
        """Give the faces of up to so many vertices as a GUDHI `SimplexTree`, with their values."""
        from gudhi import SimplexTree

        tree = SimplexTree()
        for block, values in self.simplices.faces(most_size, limits):
            tree.insert_batch(block.T, values)
        return tree

    def graph(self, threshold: float, limits: Limits) -> Graph:
        return self._graph(drawn([self.at(threshold)], self.labels, self.dim, limits), 0, limits)

    def graphs(
        self, threshold: float, later: "Complex", later_threshold: float, limits: Limits
    ) -> tuple[Graph, Graph]:
        """Give the graphs of this complex and of a later one, which are subdivided alike.

        Raises:
            InputError: The later complex does not hold this one.
        """
        first, second, labels = self.at(threshold), later.at(later_threshold), later.labels
        if later is not self:
            # One file's 7 is another's "7".
            place = {str(label): number for number, label in enumerate(labels)}
            for label in self.labels:
                place.setdefault(str(label), len(place))
            first = first.renumbered(np.array([place[str(label)] for label in self.labels]))
            if lost := unheld_face(first.rows(), second.rows()):
                names = list(place)
                cause = Message(
                    "The complex of {--until} lacks the simplex {simplex}. It must hold the whole "
                    "first complex",
                    simplex=quoted(" ".join(names[vertex] for vertex in lost)),
                )
                raise InputError(cause, "add what is missing, or swap the two.")
        both = drawn([first, second], labels, self.dim, limits)
        return self._graph(both, 0, limits), later._graph(both, 1, limits)

    def _graph(self, graphs: Drawn, which: int, limits: Limits) -> Graph:
        vertices = graphs.vertices[which]
        labels = tuple(graphs.labels[vertex] for vertex in vertices.tolist())
        notes = (*self.notes, *filter(None, [graphs.note]))
        return simple_graph(
            labels, np.searchsorted(vertices, graphs.edges[which]), limits, notes=notes
        )
