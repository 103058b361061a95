"""What a picture of the holes is drawn on: the edges, and a place for each vertex."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from tda_circuits.errors import LimitError
from tda_circuits.graphs.rips import Floats, Integers
from tda_circuits.wording import Message

_MOST_EDGES = 500_000
# The layout by path lengths is the clearer, and the one by springs the quicker.
_MOST_BY_PATH_LENGTHS, _MOST_BY_SPRINGS = 300, 2000


@dataclass(frozen=True, eq=False)
class Scene:
    """A graph to draw.

    Attributes:
        labels: The name of each vertex.
        edges: The two ends of each edge.
        coordinates: A row for each vertex, if the input placed them.
    """

    labels: Sequence[Hashable]
    edges: Integers
    coordinates: Floats | None

    def check_size(self) -> None:
        """Raise a `LimitError` if the graph is too large to draw."""
        if len(self.edges) > _MOST_EDGES:
            size = f"{len(self.edges):,} edges are past the {_MOST_EDGES:,} that can be drawn"
        elif self.coordinates is None and len(self.labels) > _MOST_BY_SPRINGS:
            size = (
                f"{len(self.labels):,} vertices with no coordinates are past the "
                f"{_MOST_BY_SPRINGS:,} that can be laid out"
            )
        else:
            return
        raise LimitError(size, Message("leave out {--plot}"))

    def places(self, wants_depth: bool) -> Floats:
        """Give each vertex two or three coordinates: its own, or else those of a layout."""
        self.check_size()
        if self.coordinates is None:
            return self._laid_out(3 if wants_depth else 2)
        points = np.asarray(self.coordinates, dtype=float)
        if points.shape[1] > 3:
            points = _on_principal_axes(points)[:, :3]
        if points.shape[1] == 3 and (is_flat := np.ptp(points, axis=0) == 0).any():
            points = np.delete(points, is_flat.argmax(), axis=1)
        return np.pad(points, ((0, 0), (0, max(2 - points.shape[1], 0))))

    def _laid_out(self, axes: int) -> Floats:
        import networkx as nx

        graph = nx.empty_graph(len(self.labels))
        graph.add_edges_from(self.edges.tolist())
        places = nx.spring_layout(graph, dim=axes, seed=0)
        if len(graph) <= _MOST_BY_PATH_LENGTHS and nx.is_connected(graph):
            places = nx.kamada_kawai_layout(graph, pos=places, dim=axes)
        return _on_principal_axes(np.array([places[vertex] for vertex in graph]))


def _on_principal_axes(points: Floats) -> Floats:
    """Turn the points so that they spread most along the first axis, and least along the last."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred).eigenvectors[:, ::-1]
