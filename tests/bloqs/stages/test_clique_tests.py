from itertools import combinations, islice, product

import networkx as nx
import numpy as np
import pytest
from attrs import evolve

from bloqs.core.counting import count_gates, toffolis
from bloqs.core.stage import Controlled, ancillas_of
from bloqs.graph import Adjacency
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.parity import FactorReflection, ParityTest
from tda_circuits.compiler.passes.colouring import further_colourings
from tests import reference
from tests.harness import adjacency, classical, colouring, dense
from tests.reference import chessboard

GRAPHS = [
    nx.empty_graph(1),
    nx.empty_graph(3),
    nx.complete_graph(4),
    nx.complete_multipartite_graph(3, 1, 4),
    nx.full_join(nx.cycle_graph(5), nx.empty_graph(range(5, 8))),
    *reference.random_graphs(12, range(4, 10), seed=2),
]
every_graph = pytest.mark.parametrize("graph", GRAPHS)


def assert_decides(test, strings, expected, reflection=None):
    inputs = [{"simplex": x} for x in strings]
    results = classical(test, inputs)
    assert [(key.simplex, key.flag, phase) for key, phase in results] == [
        (x, expected(x), 1) for x in strings
    ]
    reflected = classical(reflection or CliqueReflection(test), inputs)
    assert [key.simplex for key, _ in reflected] == list(strings)
    assert [phase for _, phase in reflected] == pytest.approx(
        [2 * expected(x) - 1 for x in strings]
    )


def assert_priced(test):
    assert toffolis(test) == test.price.flag
    assert toffolis(CliqueReflection(test)) == test.price.reflection


@every_graph
def test_missing_edges_on_every_string(graph):
    test = MissingEdgeTest(adjacency(graph))
    assert_decides(test, range(1 << len(graph)), lambda x: reference.is_clique(graph, x))
    assert_priced(test)


@every_graph
def test_edge_count_on_every_string_of_weight_k(graph):
    for k in range(1, len(graph) + 1):
        test = EdgeCountTest(adjacency(graph), k)
        strings = [x for x in range(1 << len(graph)) if x.bit_count() == k]
        assert_decides(test, strings, lambda x: reference.is_clique(graph, x))
        assert_priced(test)


@pytest.mark.slow
@every_graph
def test_weight_window_never_wraps_into_a_false_pass(graph):
    for k in range(1, min(len(graph), 5) + 1):
        for inner in (EdgeCountTest(adjacency(graph), k), MissingEdgeTest(adjacency(graph))):
            assert_decides(
                WeightWindowTest(inner, k),
                range(1 << len(graph)),
                lambda x, k=k: abs(x.bit_count() - k) <= 1 and reference.is_clique(graph, x),
            )


@every_graph
@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("singletons", [False, True])
def test_class_test_with_a_vertex_a_class_at_most(graph, lean, singletons):
    classes = tuple((v,) for v in graph) if singletons else colouring(graph)
    strings = [
        x
        for x in range(1 << len(graph))
        if all(sum(x >> v & 1 for v in members) <= 1 for members in classes)
    ]
    test = ClassTest(adjacency(graph), classes, lean)
    assert_decides(test, strings, lambda x: reference.is_clique(graph, x))
    assert_priced(test)


def test_a_pair_of_classes_costs_its_rank():
    graph = nx.complete_bipartite_graph(6, 6)
    graph.remove_edges_from((u, v) for u in range(4) for v in range(6, 11))
    assert toffolis(ClassTest(adjacency(graph), colouring(graph))) == 1


@every_graph
@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("singletons", [False, True])
@pytest.mark.parametrize("batched", [False, True])
def test_parity_on_every_clique_plus_a_vertex(graph, lean, singletons, batched):
    classes = tuple((v,) for v in graph) if singletons else colouring(graph)
    cliques = [x for x in range(1 << len(graph)) if reference.is_clique(graph, x)]
    strings = sorted({x | 1 << v for x in cliques for v in graph} | set(cliques))
    test = ParityTest(adjacency(graph), classes, lean, batched=batched)
    for reflection in (None, FactorReflection(test)):
        assert_decides(test, strings, lambda x: reference.is_clique(graph, x), reflection)
    assert_priced(test)


@pytest.mark.parametrize("form", [{}, {"lean": True}, {"shallow": True}], ids=str)
def test_batches_save_cliffords_and_cost_nothing(form):
    graph = nx.gnp_random_graph(90, 0.5, 1)
    plain = ParityTest(adjacency(graph), colouring(graph), **form)
    batched = evolve(plain, batched=True)
    cliques = [sum(1 << v for v in each) for each in islice(nx.find_cliques(graph), 0, 800, 200)]
    strings = sorted({x ^ 1 << v for x in cliques for v in graph})
    assert_decides(batched, strings, lambda x: reference.is_clique(graph, x))
    assert_priced(batched)
    before, after = CliqueReflection(plain), CliqueReflection(batched)
    assert batched.price.reflection_ancillas() == ancillas_of(after) <= ancillas_of(before)
    assert toffolis(after) == toffolis(before)
    assert plain.gains_by_batches
    assert count_gates(after).clifford < 0.65 * count_gates(before).clifford


def test_a_control_leaves_the_batches_alone():
    graph = nx.gnp_random_graph(9, 0.5, 1)
    plain = ParityTest(adjacency(graph), colouring(graph), lean=True)
    controlled = Controlled(evolve(plain, batched=True))
    assert toffolis(controlled) == toffolis(Controlled(plain))
    inputs = [
        {"ctrl": ctrl, "simplex": 1 << u | 1 << v}
        for ctrl in (0, 1)
        for u, v in combinations(graph, 2)
    ]
    for key, _ in classical(controlled, inputs):
        assert key.flag == (key.ctrl and reference.is_clique(graph, key.simplex))
        assert key.ctrl or not key.work


def test_batches_gain_nothing_where_the_rows_are_long_runs():
    graph = nx.cycle_graph(60)
    assert not ParityTest(adjacency(graph), colouring(graph)).gains_by_batches


def test_parity_is_wrong_further_from_a_clique():
    [(key, _)] = classical(
        ParityTest(adjacency(nx.empty_graph(4)), ((0, 1, 2, 3),)), [{"simplex": 15}]
    )
    assert key.flag == 1


def test_in_cirq():
    graph = nx.path_graph(4)
    for x in range(16):
        tests = [MissingEdgeTest(adjacency(graph))]
        tests += [EdgeCountTest(adjacency(graph), 2)] * (x.bit_count() == 2)
        tests += [ParityTest(adjacency(graph), colouring(graph))] * (x.bit_count() <= 2)
        for test in tests:
            [key] = dense(test, simplex=x)
            assert key.flag == reference.is_clique(graph, x)


def test_the_edge_count_takes_logarithmically_many_ancillas():
    assert ancillas_of(EdgeCountTest(adjacency(nx.gnp_random_graph(100, 0.5, 1)), 16)) <= 40


@pytest.mark.parametrize("graph", [*GRAPHS, nx.cycle_graph(9), chessboard(3, 4)])
def test_odd_classes_on_every_string_of_weight_k(graph):
    classes = colouring(graph)
    covers = [((), ~adjacency(graph).matrix())]
    for further, left in further_colourings(adjacency(graph), classes):
        covers.append(((*covers[-1][0], further), left))
    for (colourings, left), k in product(
        covers, range(1, max(map(len, nx.find_cliques(graph))) + 1)
    ):
        rest = Adjacency.from_matrix(~(left | np.eye(len(graph), dtype=bool)))
        test = OddClassTest(ClassTest(rest, classes), k, (classes, *colourings))
        strings = [x for x in range(1 << len(graph)) if x.bit_count() == k]
        assert_decides(test, strings, lambda x: reference.is_clique(graph, x))
        assert_priced(test)
