import hashlib
import json
import pickle

import networkx as nx
import numpy as np
import pytest
from attrs import frozen
from qualtran.bloqs.basic_gates import Rx
from scipy.sparse import csr_array

from bloqs import CustomPreparation, Stage
from tda_circuits import InputError, sweep
from tda_circuits.graphs import as_graph
from tda_circuits.sweeps import running
from tda_circuits.sweeps.grid import axes_of, parse_variable, points
from tests.tda_circuits.compiler.test_own_stages import square_preparation, square_test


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
        grid = points(source, axes_of(source, dict([parse_variable(text)])), {"dim": 1})
        return [value for point in grid for value in point.cells["variables"].values()]

    assert values("cycle", "count-cliques=true,False") == [True, False]
    assert values("{name}.txt", "name=true,false") == ["true", "false"]
    with pytest.raises(InputError, match="true or false"):
        values("cycle", "count-cliques=no")


def key(source, **options):
    [point] = points(source, {"dim": [1]}, options)
    return point.key


def test_rewording_a_note_or_an_error_changes_no_key(monkeypatch):
    noted = as_graph(nx.DiGraph([(0, 1), (1, 0), (1, 1)]))
    sources = [nx.MultiDiGraph([(0, 1), (0, 1), (1, 1)]), nx.Graph()]
    before = [key(source, until=source) for source in (*sources, noted)]
    monkeypatch.setattr("tda_circuits.graphs.simplify.counted", lambda *_: "some things")
    monkeypatch.setattr(InputError, "message", "other words")
    reworded = as_graph(nx.DiGraph([(0, 1), (1, 0), (1, 1)]))
    assert reworded.notes != noted.notes
    assert [key(source, until=source) for source in (*sources, reworded)] == before


def test_a_length_counts_with_its_edge_and_in_any_order():
    def star(*spokes):
        graph = nx.empty_graph(3)
        graph.add_edges_from((0, end, {"length": length}) for end, length in spokes)
        return graph

    first = key(star((1, 5), (2, 7)))
    assert key(star((2, 7), (1, 5))) == first
    assert key(star((2, 5), (1, 7))) != first
    assert key(star((1, "5"), (2, "7"))) != key(star((1, "5"), (2, "8")))


@frozen
class Flips(Stage):
    """A stage that calls another for each wire, with a label that changes no gate."""

    wires: tuple[int, ...]
    label: str = ""

    @property
    def shapes(self):
        return {"simplex": (4,)}

    def build(self, c, simplex):
        if len(self.wires) == 1:
            c.x(simplex[self.wires[0]])
        else:
            for place, wire in enumerate(self.wires):
                c.call(Flips((wire,), self.label * place), simplex=simplex)

    def __str__(self):
        return self.label


def test_a_bloq_counts_by_its_gates_and_not_by_its_labels_or_fields():
    plain = key("cycle", preparation=Flips((0, 0, 1)))
    assert key("cycle", preparation=Flips((0, 0, 1), "a label")) == plain
    assert key("cycle", preparation=Flips((0, 0, 2))) != plain


def test_a_preparation_counts_by_the_probability_that_it_states():
    stated = [CustomPreparation(square_preparation(), 2, share) for share in (0.25, 0.25, 0.2)]
    first, same, other = (key("cycle", preparation=each) for each in stated)
    assert first == same != other


def test_a_bloq_with_no_gates_counts_by_its_arguments_and_not_by_its_error(monkeypatch):
    first = key("cycle", clique_test=square_test(last=Rx(0.3)))
    monkeypatch.setattr(Rx, "__str__", lambda _: "a rotation")
    assert key("cycle", clique_test=square_test(last=Rx(0.3))) == first
    assert key("cycle", clique_test=square_test(last=Rx(0.4))) != first


def test_keys_stay_as_they_were_first_written():
    """Stored sweeps hold these. To change one, first teach `released_keys` the old one."""
    network = nx.DiGraph([(0, 1, {"length": 2}), (1, 2)])
    assert [
        key(network),
        key(as_graph(network)),
        key("cycle", clique_test=square_test()),
    ] == ["k7fe7d23f411fa844", "k2313396c6a856e2d", "k07652619c1197f08"]
