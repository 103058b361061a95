"""Making a simple graph from a list of pairs, with a note of what was dropped."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph, counted
from tda_circuits.graphs.limits import Limits
from tda_circuits.wording import Words


def simple_graph(
    labels: Sequence[Hashable],
    pairs: ArrayLike,
    limits: Limits,
    *,
    dropped: Iterable[str] = (),
    notes: Iterable[Words] = (),
) -> Graph:
    """Make the graph on `labels` with an edge for each pair of positions in `pairs`.

    Loops and repeated edges are dropped. A last note, after `notes`, counts them. It also lists
    `dropped`, which names what the reader has left out already, such as "weights".
    """
    n = len(labels)
    if n == 0:
        raise InputError("the graph has no vertices")
    limits.check_vertices(n)
    ends = np.asarray(pairs).reshape(-1, 2)
    u, v = ends.astype(np.int64, copy=False).T
    keys = (np.minimum(u, v) * n + np.maximum(u, v))[u != v]
    keys.sort()
    distinct = keys[np.diff(keys, prepend=-1) != 0]
    limits.check_edges(len(distinct))
    edges = np.empty((len(distinct), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = distinct // n, distinct % n

    lost = list(dropped)
    if len(keys) > len(edges):
        lost.append(counted(len(keys) - len(edges), "repeated edge"))
    if len(ends) > len(keys):
        lost.append(counted(len(ends) - len(keys), "loop"))
    summary = [f"dropped {', '.join(lost)}"] if lost else []
    return Graph(labels, edges, (*notes, *summary))
