"""Reading data in memory: networkx graphs, sparse matrices, arrays, lists and DataFrames."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.nested_lists import from_nested, is_collection
from tda_circuits.graphs.complexes.simplex_trees import from_simplex_tree
from tda_circuits.graphs.frames import with_plain_numbers
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.matrices import as_floats, two_mode_graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Content, Floats, Integers, from_pairs
from tda_circuits.graphs.scanning import quoted
from tda_circuits.graphs.tables.cells import Table
from tda_circuits.graphs.tables.rules import read_table
from tda_circuits.graphs.tables.stored import ArrayTable, FrameTable
from tda_circuits.graphs.tables.words import FILTRATION, LENGTH, STRENGTH, end_pairs, plain
from tda_circuits.wording import Message

if TYPE_CHECKING:
    import networkx as nx
    from pandas import DataFrame
    from scipy.sparse import sparray, spmatrix

_ROWS = (list, tuple, np.ndarray)


def from_object(data: Any, request: Request) -> Content:
    """Hand an object in memory to the reader for its type."""
    if isinstance(data, Graph):
        request.forbid_threshold("a graph already")
        return data
    if isinstance(data, Table):
        return read_table(data, request)
    # An object of a library that is not loaded cannot exist, so none is imported to ask.
    if (networkx := sys.modules.get("networkx")) and isinstance(data, networkx.Graph):
        return from_networkx(data, request)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(data):
        return from_sparse(data, request)
    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
        return _from_frame(data, request)
    if is_tree(data):
        return from_simplex_tree(data, request)
    if request.format == "complex" and not (request.columns or request.transpose or _is_grid(data)):
        return from_nested(data, request)
    if isinstance(data, Mapping):
        return _from_mapping(data, request)
    return from_array(data, request)


def _is_grid(data: object) -> bool:
    return isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "iuf"


def _from_mapping(data: Mapping[Any, Any], request: Request) -> Content:
    """Read each vertex with its neighbours, as `networkx.to_dict_of_lists` gives them."""
    if request.format == "complex":
        raise InputError(
            "a mapping has no columns", Message("leave out {--columns} and {--transpose}")
        )
    if request.format != "adjlist":
        raise InputError(
            "this is a mapping, which can be read in two ways",
            Message(
                "give {--format adjlist} if it holds each vertex's neighbours, or {--format "
                "complex} if it holds simplices"
            ),
        )
    rows = ([vertex, *_cells(others, 1)] for vertex, others in data.items())
    request = replace(request, comments=False, header=False)
    return read_table(Table.of(rows, request), request)


def is_tree(data: object) -> bool:
    """Tell whether this is a GUDHI `SimplexTree`, without loading GUDHI to ask."""
    return "gudhi" in sys.modules and isinstance(data, sys.modules["gudhi"].SimplexTree)


def _from_frame(frame: "DataFrame", request: Request) -> Content:
    if frame.empty:
        raise InputError("the DataFrame is empty")
    frame = with_plain_numbers(frame.iloc[request.skip_rows :])
    frame = with_plain_numbers(frame.T) if request.transpose else frame
    rows, columns = (list(axis) for axis in frame.axes)
    has_index = rows != list(range(len(rows))) or frame.index.name is not None
    request = _as_it_lies(request)
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    if is_numeric and not has_index and columns == list(range(len(columns))):
        return from_array(frame.to_numpy(), request)
    if request.format == "complex":
        has_index = False
        holders = [c for c in range(len(columns)) if is_collection(frame.iloc[0, c])]
        if len(holders) == 1 and not request.columns:
            return _from_column_of_simplices(frame, holders[0], request)
    has_index = has_index or (set(rows) == set(columns) and request.format != "complex")
    request = replace(request, header=True)
    return read_table(FrameTable(frame, has_index, request), request)


def _from_column_of_simplices(frame: "DataFrame", column: int, request: Request) -> Content:
    """Read a column whose every cell is a simplex, and any column that is named as values."""
    simplices = frame.iloc[:, column].tolist()
    for place, name in enumerate(frame.columns):
        if FILTRATION.fullmatch(plain(str(name))):
            simplices = list(zip(map(list, simplices), frame.iloc[:, place].tolist(), strict=True))
            break
    return from_nested(simplices, replace(request, header=False))


def _as_it_lies(request: Request) -> Request:
    """Return the request for data that has had `skip_rows` and `transpose` applied already."""
    return replace(request, skip_rows=0, transpose=None if request.transpose is None else False)


def from_networkx(network: "nx.Graph", request: Request) -> Content:
    """Read a networkx graph or, if distances are wanted, the lengths on its edges."""
    request.limits.check_vertices(len(network))
    position = {node: index for index, node in enumerate(network)}
    ends = np.fromiter((position[node] for edge in network.edges() for node in edge), np.int32)
    if request.wants_distances:
        return from_pairs(tuple(position), ends, _edge_lengths(network, request), request)
    weights = any("weight" in data for _, _, data in network.edges(data=True))
    return request.graph(tuple(position), ends, directions=network.is_directed(), weights=weights)


def _edge_lengths(network: "nx.Graph", request: Request) -> Floats:
    """List each edge's length or strength, from the one attribute that is named as such."""
    keys = {str(key): key for _, _, data in network.edges(data=True) for key in data}
    wanted = STRENGTH if request.strengths else LENGTH
    names = [name for name in keys if wanted.fullmatch(plain(name))] or {"weight"} & set(keys)
    if request.columns:
        request.account.used.add("columns")
        names = set(request.columns[-1:]) & set(keys)
    if len(names) != 1:
        listed = ", ".join(map(quoted, keys))
        cure = Message("name the edges' length with {--columns}, from {listed}", listed=listed)
        request.forbid_threshold(
            "a graph whose edges have no single attribute that is sure to be their length",
            cure if keys else "",
        )
    [name] = names
    lengths = [length for _, _, length in network.edges(data=keys[name], default=np.nan)]
    request.note(f"took the weights from the edges' {quoted(name)}")
    return as_floats(np.fromiter(lengths, object))


def from_sparse(matrix: "sparray | spmatrix", request: Request) -> Content:
    """Read a sparse matrix as a graph, or as distances of which the absent ones are infinite."""
    if len(matrix.shape) != 2:
        raise InputError(f"a sparse matrix must have two axes, not the shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    # These two formats fill out their blocks and diagonals with zeros, which are no distances.
    if matrix.format == "dia" or (matrix.format == "bsr" and matrix.blocksize != (1, 1)):
        entries.eliminate_zeros()
        if request.wants_distances:
            request.note(
                f"took each 0 in this {matrix.format.upper()} matrix for an absent pair; CSR and "
                "COO can hold a distance of 0"
            )
    pairs = np.column_stack([entries.row, entries.col])
    return from_entries(matrix.shape, pairs, as_floats(entries.data), request)


def from_entries(
    shape: tuple[int, int], pairs: Integers, values: Floats, request: Request, is_half: bool = False
) -> Content:
    """Read a sparse matrix from its stored entries.

    `pairs` has each entry's row and column. `is_half` says that only one triangle is stored, so
    that each entry also stands for its mirror across the diagonal.
    """
    if request.format not in (None, "adjacency", "biadjacency", "distances", "sparse"):
        raise InputError(
            f"a sparse matrix cannot be read as {request.format}", "pass a dense array"
        )
    if (request.two_mode or request.format == "biadjacency") and not is_half:
        return two_mode_graph(range(shape[0]), range(shape[1]), pairs[values != 0], request)
    if (n := shape[0]) != shape[1]:
        raise InputError(
            f"the matrix must be square, not {n} by {shape[1]}",
            Message("give {--format biadjacency} if its rows and columns are two sets of vertices"),
        )
    request.limits.check_vertices(n)
    if np.isnan(values).any():
        raise InputError("the matrix holds NaN", "give every stored entry a value")
    if request.format in ("distances", "sparse") or request.strengths:
        return from_pairs(range(n), pairs, values, request)
    request.forbid_threshold(
        "an adjacency matrix", Message("give {--format sparse} if it holds distances")
    )
    # Entries that are stored twice add up.
    keys = pairs[:, 0].astype(np.int64) * n + pairs[:, 1]
    if (values == 1).all():
        keys, sums = np.unique(keys, return_counts=True)
    else:
        keys, place = np.unique(keys, return_inverse=True)
        sums = np.bincount(place, values)
    keys = keys[sums != 0]
    v = keys - (u := keys // n) * n
    pairs = np.column_stack([u, v])
    is_symmetric = u.sum() == v.sum() and np.array_equal(keys, np.sort(v * n + u))
    has_weights = bool(((sums != 0) & (sums != 1)).any())
    pairs, is_directed = pairs[u <= v] if is_symmetric else pairs, not (is_symmetric or is_half)
    return request.graph(range(n), pairs, directions=is_directed, weights=has_weights)


def from_array(data: Any, request: Request) -> Content:
    """Read an array or a list of rows as a table."""
    is_listed = isinstance(data, list | tuple) and all(isinstance(r, _ROWS) for r in data)
    is_ragged = is_listed and len(set(map(len, data))) > 1
    if request.format == "adjlist" or is_ragged or (request.format == "complex" and is_listed):
        request = request.guess(comments=False)
        return read_table(Table.of(map(_cells, _cells(data, 1)), request), request)
    if np.ma.is_masked(data):
        raise InputError("the array has masked entries", "fill them in")
    try:
        array = np.asarray(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"this is not a table of numbers ({error})") from None
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(
            "expected a path, a networkx graph or a table of numbers, but this is "
            f"{type(data).__name__} of shape {array.shape}"
        )
    if array.ndim == 1 and request.format == "distances" and request.triangle is None:
        raise InputError(
            "a flat array of distances may be in SciPy's order or in Ripser's",
            Message(
                "give {--format upper-distance} for that of SciPy's pdist and squareform, or "
                "{--format lower-distance} for Ripser's"
            ),
        )
    array = array.reshape(len(array), -1)
    if array.dtype.kind in "UO" and any(isinstance(cell, str) for cell in array.flat):
        is_plain = request.options in ({}, {"format": "edges"}) and not request.every_scale
        are_pairs = array.shape[1] >= 2 if request.format == "edges" else array.shape[1] == 2
        first = list(map(str, array[0]))
        is_headed = end_pairs(first, surely=True) and not np.isin(first, array[1:]).any()
        if is_plain and are_pairs and array.dtype.kind == "U" and not is_headed:
            labels, pairs = np.unique(array[:, :2], return_inverse=True)
            return request.graph(tuple(labels.tolist()), pairs, extra_columns=array.shape[1] > 2)
        request = replace(request, comments=False)
        return read_table(Table.of(array.tolist(), request), request)
    array = array[request.skip_rows :]
    array = array if array.dtype.kind in "iu" else as_floats(array)
    # PyTorch Geometric keeps edges as two rows of vertex numbers.
    is_edge_index = len(array) == 2 and array.shape[1] > 4 and array.dtype.kind in "iu"
    is_open = request.format in (None, "edges") and not (request.wants_distances or request.columns)
    if is_edge_index and is_open and array.max() > 1:
        request = request.guess(transpose=True)
    if request.transpose:
        request.note("read each column as a row")
    array, request = array.T if request.transpose else array, _as_it_lies(request)
    return read_table(ArrayTable(array, request), replace(request, header=False))


def _cells(row: object, depth: int = 2) -> list[object]:
    """Flatten a row by `depth` levels, since GUDHI gives a list of vertices beside its value."""
    if not depth or isinstance(row, str) or not isinstance(row, Iterable):
        return [row]
    return [cell for each in row for cell in _cells(each, depth - 1)]
