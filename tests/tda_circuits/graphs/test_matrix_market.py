"""Long Matrix Market files, whose plain entries are left to SciPy."""

from unittest import mock

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tda_circuits.errors import InputError
from tda_circuits.graphs import load_graph
from tda_circuits.graphs.formats import matrix_market

REAL = "%%MatrixMarket matrix coordinate real general\n% é\n4 4 2\n1 2 1\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads a text as a long file is read, and says whether SciPy was called."""
    monkeypatch.setattr(matrix_market, "_FEWEST_IN_BULK", 1)

    def edges_of(text, **options):
        (path := tmp_path / "input.mtx").write_bytes(text.encode())
        with mock.patch("scipy.io.mmread", wraps=scipy.io.mmread) as mmread:
            return load_graph(path, **options).edges.tolist(), mmread.called

    return edges_of


@pytest.mark.parametrize("field", ["pattern", "real", "integer"])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_what_scipy_writes_is_read_back(read, tmp_path, field, symmetry):
    random = np.random.default_rng(0)
    values = random.normal(size=(30, 30)) * 10.0 ** random.integers(3, 9, (30, 30))
    upper = np.triu(values * (random.random((30, 30)) < 0.2), 1)
    matrix = scipy.sparse.coo_array((upper + upper.T).astype(int if field == "integer" else float))
    scipy.io.mmwrite(path := tmp_path / "written.mtx", matrix, field=field, symmetry=symmetry)
    assert read(path.read_text()) == (np.argwhere(upper).tolist(), True)


@pytest.mark.parametrize(
    ("last_line", "is_edge", "is_plain"),
    [
        *((f"3 4 {value}\n", True, True) for value in ("-.5", "5.", "1E+05", "2.5e-099", "007")),
        *((f"3 4 {value}\n", False, True) for value in ("0", "-0.0", "0e5")),
        *((f"3 4 {value}\n", True, False) for value in ("0,5", "+1", "1e999", "1 9", "9" * 50)),
        *((line, True, True) for line in ("3 4 1 ", "3 4 1", " 3\t4  1\t\r\n\n")),
        *((line, True, False) for line in ("\n3 4 1\n", "% note\n3 4 1\n", "03 4 1\n")),
    ],
)
def test_scipy_gets_only_what_it_reads_right(read, last_line, is_edge, is_plain):
    assert read(REAL + last_line) == ([[0, 1], [2, 3]][: 1 + is_edge], is_plain)


@pytest.mark.parametrize(
    "last_line", ["3 2.7 1", "3 4 1e", "3 4 1.2.3", "3 4 -", "3 4 .", "3 4", "3 5 1", "0 4 1"]
)
def test_a_fault_is_named_by_its_line(read, last_line):
    with pytest.raises(InputError, match="line 5"):
        read(REAL + last_line)


def test_a_file_that_is_cut_short_is_refused(read):
    with pytest.raises(InputError, match="calls for 2 entries and the file lists 1"):
        read(REAL)


def test_distances_keep_their_values_and_must_be_given(read):
    assert read(REAL + "3 4 1.5\n", threshold=1.2, format="sparse") == ([[0, 1]], True)
    with pytest.raises(InputError, match="no value"):
        read(REAL.replace("1 2 1", "1 2") + "3 4\n", threshold=1.2, format="sparse")


def test_the_size_may_stand_in_a_comment(read):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 2\n2 1\n3 2\n"
    assert read(text) == ([[0, 1], [1, 2]], True)
