"""Graphs that are already in memory: networkx graphs, arrays and sparse matrices."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.frames import table_of
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.matrices import Numbers, from_numbers, two_mode_graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Space, from_pairs
from tda_circuits.graphs.source import quoted
from tda_circuits.graphs.tables.columns import chosen
from tda_circuits.graphs.tables.table_kind import TABLE_KINDS, read_table
from tda_circuits.graphs.tables.words import LENGTH, plain

TWO_MODE = "; give --format biadjacency if its rows and columns are two sets of vertices"
_ARRAY_KINDS = ("edges", "sparse", "adjacency", "biadjacency", "points", "distances")


def from_object(data: Any, request: Request) -> Graph | Space:
    if isinstance(data, Graph):
        request.forbid_threshold("a graph already")
        return data
    # An object of a library that is not loaded cannot exist, so none is imported to ask.
    if (networkx := sys.modules.get("networkx")) and isinstance(data, networkx.Graph):
        return from_networkx(data, request)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(data):
        return from_sparse(data, request)
    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
        return _from_frame(data, request)
    if (gudhi := sys.modules.get("gudhi")) and isinstance(data, gudhi.SimplexTree):
        return from_simplex_tree(data, request)
    return from_array(data, request)


def _from_frame(frame: Any, request: Request) -> Graph | Space:
    if frame.empty:
        raise InputError("the DataFrame is empty")
    if request.format not in (None, *TABLE_KINDS):
        raise InputError(f"a DataFrame cannot be read as {request.format}; leave out --format")
    if table := table_of(frame):
        return read_table(table, request.format, replace(request, header=True))
    return from_array(frame, request)


def from_networkx(network: Any, request: Request) -> Graph | Space:
    request.limits.check_vertices(len(network))
    position = {node: index for index, node in enumerate(network)}
    ends = np.fromiter((position[node] for edge in network.edges() for node in edge), np.int32)
    if request.wants_distances:
        return from_pairs(tuple(position), ends, _edge_lengths(network, request), request)
    weights = any("weight" in data for _, _, data in network.edges(data=True))
    return request.graph(tuple(position), ends, directions=network.is_directed(), weights=weights)


def _edge_lengths(network: Any, request: Request) -> NDArray[np.floating]:
    keys = {str(key): key for _, _, data in network.edges(data=True) for key in data}
    names = [name for name in keys if LENGTH.fullmatch(plain(name))] or {"weight"} & set(keys)
    if request.columns:
        request.used.add("columns")
        names = set(request.columns[-1:]) & set(keys)
    if len(names) != 1:
        cure = f"name the edges' length with --columns, from {', '.join(map(quoted, keys))}"
        request.forbid_threshold("a graph with no one length on its edges", cure if keys else "")
    [name] = names
    lengths = [length for _, _, length in network.edges(data=keys[name], default=np.nan)]
    request.notes.append(f"took the distances from the edges' {quoted(name)}")
    return _as_floats(np.fromiter(lengths, object))


def from_simplex_tree(tree: Any, request: Request) -> Graph | Space:
    """The vertices and edges of GUDHI's complex, whose filtration values are the distances."""
    request.limits.check_vertices(tree.num_vertices())
    births = {simplex[0]: value for simplex, value in tree.get_skeleton(0)}
    edges = [(simplex, value) for simplex, value in tree.get_skeleton(1) if len(simplex) == 2]
    labels = tuple(sorted(births))
    pairs = np.searchsorted(labels, [simplex for simplex, _ in edges])
    request.notes.append("took the SimplexTree's graph; its complex here is that of all cliques")
    if not request.wants_distances:
        return request.graph(labels, pairs)
    if any(births.values()):
        raise InputError(
            "the SimplexTree's vertices do not all appear at 0, so its values are no distances; "
            "use its prune_above_filtration, and give no threshold"
        )
    return from_pairs(labels, pairs, np.array([value for _, value in edges]), request)


def from_sparse(matrix: Any, request: Request) -> Graph | Space:
    """An adjacency matrix or, with a threshold, distances of which the absent ones are infinite."""
    if request.format not in (None, "adjacency", "biadjacency", "distances", "sparse"):
        raise InputError(f"a sparse matrix cannot be read as {request.format}; pass a dense array")
    if request.format == "biadjacency" and len(matrix.shape) == 2:
        return two_mode_graph(
            range(matrix.shape[0]),
            range(matrix.shape[1]),
            np.column_stack(matrix.nonzero()),
            request,
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a sparse matrix must be square, not of shape {matrix.shape}{TWO_MODE}")
    request.limits.check_vertices(matrix.shape[0])
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    pairs = np.column_stack([entries.row, entries.col])
    return from_entries(matrix.shape[0], pairs, _as_floats(entries.data), request)


def from_entries(
    n: int,
    pairs: NDArray[np.integer],
    values: NDArray[np.floating],
    request: Request,
    *,
    is_triangle: bool = False,
) -> Graph | Space:
    """The stored entries of a sparse matrix; `is_triangle` if each stands for its mirror too."""
    if np.isnan(values).any():
        raise InputError("the matrix holds NaN; give every stored entry a value")
    if request.format in ("distances", "sparse"):
        return from_pairs(range(n), pairs, values, request)
    request.forbid_threshold("an adjacency matrix", "give --format sparse if it holds distances")
    # Entries that are stored twice add up.
    keys, place = np.unique(pairs.astype(np.int64) @ [n, 1], return_inverse=True)
    sums = np.bincount(place, values)
    pairs = np.column_stack(np.divmod(keys[sums != 0], n))
    u, v = pairs.astype(np.int64).T
    is_symmetric = np.array_equal(np.sort(u * n + v), np.sort(v * n + u))
    return request.graph(
        range(n),
        pairs[u <= v] if is_symmetric else pairs,
        directions=not (is_symmetric or is_triangle),
        weights=not np.isin(sums, (0, 1)).all(),
    )


def from_array(data: Any, request: Request) -> Graph | Space:
    kind = None if request.format == "npy" else request.format
    if kind not in (None, *_ARRAY_KINDS):
        raise InputError(f"an array cannot be read as {kind}; choose {', '.join(_ARRAY_KINDS)}")
    if _is_ragged(data):
        rows = [_as_floats(_as_array(row)).ravel() for row in data]
        numbers = Numbers(np.concatenate(rows), np.array([len(row) for row in rows]))
        return from_numbers(numbers, kind, request)

    array = _as_array(data)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(
            "expected a path, a networkx graph or a table of numbers, but this is "
            f"{type(data).__name__} of shape {array.shape}"
        )
    if array.ndim == 1 and kind == "distances" and request.triangle is None:
        raise InputError(
            "a flat array of distances may be in SciPy's order or in Ripser's; "
            "give --format upper-distance for that of pdist and squareform, or else lower-distance"
        )
    array = array.reshape(len(array), -1)
    if request.columns:
        array = array[:, chosen(request, [], array.shape[1])]
        kind = kind or (None if request.wants_distances else "edges")
    elif _is_edge_index(array) and kind in (None, "edges") and not request.wants_distances:
        request.notes.append("read each column as an edge")
        array, kind = array.T, "edges"
    if kind in ("edges", "sparse") or (
        kind is None and not request.wants_distances and _lists_edges(array)
    ):
        return _from_edge_array(array, request)
    lengths = np.full(len(array), array.shape[1])
    return from_numbers(Numbers(_as_floats(array).ravel(), lengths), kind, request)


def _is_ragged(data: Any) -> bool:
    return (
        isinstance(data, list | tuple)
        and all(isinstance(row, list | tuple) or np.ndim(row) == 1 for row in data)
        and len({len(row) for row in data}) > 1
    )


def _as_array(data: Any) -> NDArray[Any]:
    if np.ma.is_masked(data):
        raise InputError("the array has masked entries; fill them in")
    try:
        return np.asarray(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"this is not a table of numbers ({error})") from None


def _as_floats(array: NDArray[Any]) -> NDArray[np.floating]:
    if array.dtype in (np.float32, np.float64):
        return array
    if array.dtype.kind in "biufO":
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"the array must hold real numbers, not {array.dtype}")


def _is_edge_index(array: NDArray[Any]) -> bool:
    """Two rows of vertex numbers, as PyTorch Geometric keeps edges."""
    return len(array) == 2 and array.shape[1] > 4 and array.dtype.kind in "iu" and array.max() > 1


def _lists_edges(array: NDArray[Any]) -> bool:
    if array.shape[1] != 2 or array.dtype.kind not in "iuU":
        return False
    return len(array) != 2 or array.dtype.kind == "U" or not np.isin(array, (0, 1)).all()


def _from_edge_array(array: NDArray[Any], request: Request) -> Graph | Space:
    if request.format != "sparse":
        request.forbid_threshold("an edge list", "give --format sparse if it holds distances")
    elif array.shape[1] != 3:
        raise InputError("--format sparse takes two ends and a distance; choose with --columns")
    if array.shape[1] < 2 or (len(array) == 2 and array.shape[1] > 4):
        raise InputError(f"an edge list has one row an edge, not shape {array.shape}; transpose it")
    ends = array[:, :2]
    if ends.dtype.kind not in "iuU":
        ends = _as_floats(ends)
        if not ((np.abs(ends) < 2**53) & (ends == ends.round())).all():
            raise InputError("the ends of an edge must be whole numbers or strings")
        ends = ends.astype(np.int64)
    labels, pairs = np.unique(ends, return_inverse=True)
    if request.format == "sparse":
        return from_pairs(tuple(labels.tolist()), pairs, _as_floats(array[:, 2]), request)
    return request.graph(tuple(labels.tolist()), pairs, extra_columns=array.shape[1] > 2)
