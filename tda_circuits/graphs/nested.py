"""Two graphs on the same vertices, one inside the other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.output.display import printable
from tda_circuits.wording import Message


@dataclass(frozen=True, eq=False)
class Nested:
    """An earlier graph inside a later one.

    Attributes:
        later: The later graph.
        is_new: For each of its edges, whether the earlier graph lacks it.
        first_vertices: How many vertices the earlier graph was given with. They come first. It
            holds the others as isolated vertices, which matters in dimension 0 alone.
    """

    later: Graph
    is_new: NDArray[np.bool_]
    first_vertices: int

    @classmethod
    def alone(cls, graph: Graph) -> "Nested":
        """Make the pair in which one graph is both the earlier and the later."""
        return cls(graph, np.zeros(graph.n_edges, dtype=bool), graph.n_vertices)

    @classmethod
    def of(cls, first: Graph, second: Graph) -> "Nested":
        """Match the vertices by their labels, and refuse unless `second` holds all of `first`."""
        places = _places(first, second)
        extra = np.setdiff1d(np.arange(second.n_vertices), places)
        labels = [*first.labels, *(second.labels[vertex] for vertex in extra)]
        n, renumbered = len(labels), np.argsort(np.concatenate([places, extra]))
        keys = np.sort(np.sort(renumbered[second.edges], axis=1) @ [n, 1])
        old = first.edges.astype(np.int64) @ [n, 1]
        if len(lost := np.setdiff1d(old, keys, assume_unique=True)):
            u, v = (printable(labels[end]) for end in divmod(int(lost[0]), n))
            raise _not_held(f"the edge from '{u}' to '{v}'")
        if len(keys) == len(old) and not len(extra):
            return cls.alone(first)
        edges = np.column_stack(np.divmod(keys, n)).astype(np.int32)
        return cls(Graph(labels, edges), ~np.isin(keys, old), first.n_vertices)

    @property
    def earlier(self) -> Graph:
        """The earlier graph, on all the vertices of the later one."""
        return Graph(self.later.labels, self.later.edges[~self.is_new])

    @property
    def grows(self) -> bool:
        """Whether the later graph has an edge or a vertex that the earlier one lacks."""
        return bool(self.is_new.any()) or self.first_vertices < self.later.n_vertices


def _places(first: Graph, second: Graph) -> NDArray[np.int64]:
    """Find the number in `second` of each vertex of `first`. The label 7 also matches "7"."""
    if list(first.labels) == list(second.labels):
        return np.arange(first.n_vertices)
    exact = {label: place for place, label in enumerate(second.labels)}
    spelled = {str(label): place for label, place in exact.items()}
    places = [exact.get(label, spelled.get(str(label), -1)) for label in first.labels]
    if -1 in places:
        raise _not_held(f"the vertex '{printable(first.labels[places.index(-1)])}'")
    if len(set(places)) < len(places):
        raise InputError(
            Message("Two vertices have one name, so {--until} cannot match them"), "rename one."
        )
    return np.array(places)


def _not_held(what: str) -> InputError:
    return InputError(
        Message(
            "The graph of {--until} lacks {what}. It must hold the whole first graph", what=what
        ),
        "add what is missing, or swap the two.",
    )
