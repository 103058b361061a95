import hashlib
import json
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tda_circuits import InputError, sweep
from tda_circuits.sweeps import running
from tda_circuits.sweeps.grid import parse_variable, points


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


@pytest.fixture
def counted(monkeypatch):
    """The arguments of each point that is counted. No circuit is built."""
    seen = []
    monkeypatch.setattr(
        running, "measured_row", lambda _, given: seen.append(given) or {"toffoli": 1}
    )
    return seen


def released_key(digest, options):
    """Release 0.1's key for a sweep of dim=1."""
    identity = json.dumps([digest, {**options, "dim": 1}, {"dim": 1}], sort_keys=True)
    return "k" + hashlib.sha256(identity.encode()).hexdigest()[:16]


def test_a_networkx_graph_counts_by_its_content(path, counted):
    graph = nx.cycle_graph(5)
    sweep(graph, {"dim": [1]}, path)
    assert graph.degree and graph.edges and graph.nodes
    sweep(graph, {"dim": [1]}, path)
    graph.graph["no pickle"] = lambda: None
    sweep(graph, {"dim": [1]}, path)
    assert len(counted) == 1
    graph.add_edge(0, 2)
    sweep(graph, {"dim": [1]}, path)
    graph.add_node(9)
    sweep(graph, {"dim": [1]}, path)
    assert len(counted) == 3


def test_a_sparse_matrix_counts_by_its_content(path, counted):
    matrix = csr_array(([1.0, 1.0], [1, 0], [0, 1, 2]))
    sweep(matrix, {"dim": [1]}, path)
    assert matrix.has_canonical_format
    sweep(matrix, {"dim": [1]}, path)
    assert len(counted) == 1
    sweep(2 * matrix, {"dim": [1]}, path)
    assert len(counted) == 2


@pytest.mark.parametrize("kind", [lambda graph: graph, nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_the_released_key_of_an_object_still_matches(path, counted, kind):
    source = kind(nx.cycle_graph(5))
    old = released_key(hashlib.sha256(pickle.dumps(source, protocol=4)).hexdigest(), {})
    [row] = sweep(source, {"dim": [1]}, path)
    path.write_text(stored := path.read_text().replace(row["key"], old))
    if isinstance(source, nx.Graph):
        assert source.degree and source.edges
    assert sweep(source, {"dim": [1]}, path)[0]["key"] == old
    assert (len(counted), path.read_text()) == (1, stored)


@pytest.mark.parametrize("released", [{}, {"count_cliques": False, "header": False}])
def test_a_later_option_left_off_changes_no_key(path, counted, released):
    [row] = sweep("cycle", {"dim": [1]}, path, **released, exact=False, until=None)
    assert row["key"] == released_key("cycle", released)
    assert row["options"] == {**released, "dim": 1}
    assert sweep("cycle", {"dim": [1]}, path, **released, exact=True)[0]["key"] != row["key"]


def test_a_second_graph_counts_by_its_content(path, counted, tmp_path):
    (later := tmp_path / "later.txt").write_text("0 1\n")
    same = [later, str(later), nx.path_graph(3), nx.path_graph(3), np.eye(40), np.eye(40), 2.5]
    rows = [sweep("cycle", {"dim": [1]}, path, until=until)[0] for until in same]
    shown = [row["options"]["until"] for row in rows[::2]]
    assert (len(counted), shown) == (4, [str(later), "<Graph>", "<ndarray>", 2.5])
    later.write_text("0 2\n")
    changed = np.eye(40)
    changed[20, 21] = 1
    for until in (later, nx.cycle_graph(3), changed):
        sweep("cycle", {"dim": [1]}, path, until=until)
    assert len(counted) == 7


def test_a_switch_is_varied_by_true_and_false():
    def values(source, text):
        grid = points(source, dict([parse_variable(text)]), {"dim": 1})
        return [value for point in grid for value in point.cells["variables"].values()]

    assert values("cycle", "count-cliques=true,False") == [True, False]
    assert values("{name}.txt", "name=true,false") == ["true", "false"]
    with pytest.raises(InputError, match="true or false"):
        values("cycle", "count-cliques=no")
