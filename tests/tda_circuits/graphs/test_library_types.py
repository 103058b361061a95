"""One graph reads the same from every SciPy sparse format and every pandas dtype."""

import io
import re
import warnings
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from tda_circuits import InputError
from tda_circuits.graphs import as_graph, load_graph
from tests.refusals import refused

SEEDS = [
    0,
    *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 4)),
    *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 60)),
]
THRESHOLD = 0.45


def cloud(seed):
    """Points, their distances, and the pairs within the threshold as a matrix of truths."""
    rng = np.random.default_rng(seed)
    points = rng.random((6 * int(rng.integers(1, 3)), 2))
    points[:3] = [[0.11, 0.12], [0.13, 0.31], [0.32, 0.14]]  # so that there are edges
    points[5] = [0.95, 0.96]  # and a pair that is no edge
    distances = squareform(pdist(points))
    return points, distances, (distances <= THRESHOLD) & (distances > 0)


def pairs_in(linked):
    return np.argwhere(np.triu(linked)).tolist()


def edges_of(graph):
    """The edges by the numbers in their ends' names."""
    numbers = [int(str(label).removeprefix("v")) for label in graph.labels]
    return sorted(sorted((numbers[u], numbers[v])) for u, v in graph.edges)


def sparse_forms(dense):
    with warnings.catch_warnings(action="ignore", category=sparse.SparseEfficiencyWarning):
        for kind in ("array", "matrix"):
            for layout in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil"):
                yield getattr(sparse, f"{layout}_{kind}")(dense)
            for blocks in ((1, 1), (2, 2), (3, 2), dense.shape):
                yield getattr(sparse, f"bsr_{kind}")(dense, blocksize=blocks)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_sparse_format_gives_the_same_edges(seed):
    _, distances, linked = cloud(seed)
    near = np.where(distances < 0.6, distances, 0)
    cases = [
        *((linked.astype(dtype), {}) for dtype in (bool, np.uint8, np.float32)),
        (near, {"format": "sparse", "threshold": THRESHOLD}),
        (np.triu(near), {"format": "distances", "threshold": THRESHOLD}),
        (-near, {"strengths": True, "threshold": -THRESHOLD}),
    ]
    for dense, options in cases:
        for matrix in sparse_forms(dense):
            assert edges_of(as_graph(matrix, **options)) == pairs_in(linked), repr(matrix)


def test_a_stored_zero_is_a_distance_unless_the_format_pads_with_zeros():
    stored = sparse.coo_array(([0.0, 1.0], ([0, 2], [1, 3])), shape=(4, 4))
    options = {"format": "sparse", "threshold": 1}
    for matrix in (stored, stored.tocsr(), stored.tocsc(), stored.tobsr((1, 1))):
        assert as_graph(matrix, **options).edges.tolist() == [[0, 1], [2, 3]]
    for matrix in (stored.tobsr((2, 2)), stored.todia()):
        graph = as_graph(matrix, **options)
        assert graph.edges.tolist() == [[2, 3]]
        assert "for an absent pair" in graph.notes[0]


def each_column(convert):
    return lambda frame: pd.DataFrame({name: convert(frame[name]) for name in frame})


def dictionary(column):
    encoded = pa.array(column, from_pandas=True).dictionary_encode()
    return pd.Series(pd.arrays.ArrowExtensionArray(encoded), column.index)


def decimals(column):
    return column.map(lambda cell: Decimal(str(cell))) if column.dtype.kind in "if" else column


DTYPES = {
    "numpy": lambda frame: frame,
    "nullable": pd.DataFrame.convert_dtypes,
    "arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "arrow dictionary": each_column(dictionary),
    "categorical": lambda frame: frame.astype("category"),
    "nullable categorical": lambda frame: frame.convert_dtypes().astype("category"),
    "object": lambda frame: frame.astype(object),
    "nullable object": lambda frame: frame.convert_dtypes().astype(object),
    "decimal": each_column(decimals),
    "sparse": each_column(lambda c: pd.Series(pd.arrays.SparseArray(c), c.index)),
    "mixed": lambda frame: frame.convert_dtypes().astype({frame.columns[0]: "category"}),
}


def frames_of(seed):
    """Yield each way to hold the cloud's graph in a DataFrame, with the options that read it."""
    points, distances, linked = cloud(seed)
    names = [f"v{vertex}" for vertex in range(len(points))]
    near = {"threshold": THRESHOLD}
    for labels in ({}, {"index": names, "columns": names}):
        for dtype in (bool, int, float):
            yield pd.DataFrame(linked.astype(dtype), **labels), {}
        for dtype in (np.float32, np.float64):
            yield pd.DataFrame(distances.astype(dtype), **labels), {"format": "distances", **near}
    lower = np.where(np.tri(len(names)), distances, np.nan)
    yield pd.DataFrame(lower, names, names), {"format": "distances", **near}
    yield pd.DataFrame(np.where(linked, 1, np.nan), names, names), {}
    yield pd.DataFrame(points), near
    yield pd.DataFrame(points.T), {"transpose": True, **near}
    yield pd.DataFrame({"name": names, "x": points[:, 0], "y": points[:, 1]}), near
    yield pd.DataFrame(pairs_in(linked)), {"format": "edges"}
    yield pd.DataFrame(pairs_in(linked), columns=["source", "target"]), {}
    u, v = np.triu_indices(len(names), 1)
    for ends in (
        {"source": u, "target": v},
        {"source": np.take(names, u), "target": np.take(names, v)},
    ):
        yield pd.DataFrame({**ends, "distance": distances[u, v]}), near
        yield pd.DataFrame({**ends, "linked": linked[u, v]}), {}


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.slow), *SEEDS[2:]])
def test_every_pandas_dtype_gives_the_same_edges(seed):
    expected = pairs_in(cloud(seed)[2])
    for frame, options in frames_of(seed):
        plain = as_graph(frame, **options)
        for name, convert in DTYPES.items():
            graph = as_graph(convert(frame), **options)
            assert edges_of(graph) == expected, (name, frame)
            assert list(graph.labels) == list(plain.labels), (name, frame)


@pytest.mark.parametrize("convert", DTYPES.values(), ids=DTYPES)
def test_a_matrix_of_truths_is_no_list_of_two_names(convert):
    linked = cloud(0)[2]
    assert edges_of(as_graph(convert(pd.DataFrame(linked)))) == pairs_in(linked)


@pytest.mark.parametrize("convert", DTYPES.values(), ids=DTYPES)
def test_a_missing_coordinate_is_refused_in_every_dtype(convert):
    frame = pd.DataFrame({"x": [0.5, 1.5, np.nan, 2.5], "y": [0.5, 0.25, 1.5, 2.5]})
    with refused(InputError, "line 4"):
        as_graph(convert(frame), threshold=1)


@pytest.mark.parametrize(
    ("dtype", "first"),
    [("Int64", 2**60), ("category", 2**60), ("uint64[pyarrow]", 2**63), (object, 2**70)],
)
def test_large_vertex_numbers_stay_apart(dtype, first):
    ends = {"source": [first, first + 1, first + 2], "target": [first + 1, first + 2, first + 3]}
    graph = as_graph(pd.DataFrame(ends, dtype=dtype))
    assert list(graph.labels) == [first + step for step in range(4)]


def with_zero_formulas(path, calculation):
    """Save a square's matrix whose diagonal is formulas that gave 0, under this `calcPr`."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in range(4):
        book.active.append(["=1-1" if row == column else (row + column) % 2 for column in range(4)])
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            xml = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0</v>", source.read(name))
            target.writestr(name, re.sub(rb"<calcPr[^>]*>", calculation, xml))
    return path


@pytest.mark.parametrize(
    "calculation", [b'<calcPr calcId="191029"/>', b'<calcPr fullCalcOnLoad="false"/>', b""]
)
def test_a_calculated_sheet_whose_formulas_all_give_zero_is_read(calculation, tmp_path):
    graph = load_graph(with_zero_formulas(tmp_path / "square.xlsx", calculation))
    assert graph.edges.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]


@pytest.mark.parametrize("truth", [b"1", b"true"])
def test_zeros_that_were_never_calculated_are_refused(truth, tmp_path):
    calculation = b'<calcPr calcId="124519" fullCalcOnLoad="%s"/>' % truth
    with refused(InputError, "cell A1 has no saved value"):
        load_graph(with_zero_formulas(tmp_path / "square.xlsx", calculation))
