"""Each stage's formula, with numbers put in, against the count of its real gates."""

import functools

import networkx as nx
import numpy as np
import pytest
import sympy
from qualtran import DecomposeTypeError
from qualtran.bloqs.basic_gates import CSwap
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

import bloqs
from bloqs import GraphSize

N, EDGES, K, GAP, ERROR = sympy.symbols("n E k gap epsilon")


def amplified(graph, k, rounds=2, lean=False):
    sample, test = bloqs.UnaryDicke.from_graph(graph, k), bloqs.EdgeCountTest(graph, k)
    return bloqs.AmplifiedCliques(sample, test, rounds, lean=lean)


def estimation(graph, k, error, lean=False):
    window = bloqs.KaiserWindow.shortest(error, 0.05)
    return bloqs.AmplitudeEstimation(amplified(graph, k, lean=lean), window, lean=lean)


# Each takes a graph, k, a gap and an error, all of them real or all symbolic.
STAGES = {
    "threshold": lambda g, k, *_: bloqs.ThresholdDicke.from_graph(g, k),
    "unary": lambda g, k, *_: bloqs.UnaryDicke.from_graph(g, k),
    "edges": lambda g, k, *_: bloqs.EdgeCountTest(g, k),
    "missing edges": lambda g, *_: bloqs.MissingEdgeTest(g),
    "window": lambda g, k, *_: bloqs.WeightWindowTest.from_graph(g, k),
    "selected": lambda g, k, *_: bloqs.Walk.from_graph(g, k).dirac,
    "encoding": lambda g, k, *_: bloqs.DiracBlockEncoding.from_graph(g, k),
    "encoding with a resource": lambda g, k, *_: bloqs.DiracBlockEncoding(bloqs.MissingEdgeTest(g)),
    "walk": lambda g, k, *_: bloqs.Walk.from_graph(g, k),
    "walk by missing edges": lambda g, k, *_: bloqs.Walk.from_graph(g, k, missing_edges=True),
    "filter": bloqs.ChebyshevFilter.from_graph,
    "amplification": lambda g, k, *_: amplified(g, k),
    "amplitude estimation": lambda g, k, _, error: estimation(g, k, error),
    "lean amplitude estimation": lambda g, k, _, error: estimation(g, k, error, lean=True),
}
every_stage = pytest.mark.parametrize("name", STAGES)


def costs(bloq):
    gates = get_cost_value(bloq, QECGatesCost())
    return gates.toffoli + gates.and_bloq, get_cost_value(bloq, QubitCount())


@functools.cache
def formulas(name):
    return costs(STAGES[name](GraphSize(N, EDGES), K, GAP, ERROR))


def evaluated(expressions, values):
    exact = {symbol: sympy.Rational(str(value)) for symbol, value in values.items()}
    return [int(sympy.sympify(each).xreplace(exact)) for each in expressions]


def compared(name, graph, k, gap, error):
    """The formula's Toffolis over the count's. Neither they nor its qubits may fall short."""
    real = STAGES[name](graph, k, gap, error)
    values = {N: len(graph), EDGES: graph.number_of_edges(), K: k, GAP: gap, ERROR: error}
    toffolis, qubits = evaluated(formulas(name), values)
    counted = bloqs.count_gates(real).toffoli
    assert toffolis >= counted, values
    assert qubits >= get_cost_value(real, QubitCount()), values
    return toffolis / counted if counted else 1


@every_stage
@pytest.mark.parametrize(
    ("n", "k"), [(16, 3), (16, 4), (64, 8), pytest.param(256, 16, marks=pytest.mark.slow)]
)
def test_a_formula_is_within_a_tenth_of_its_count(name, n, k):
    assert compared(name, nx.gnp_random_graph(n, 0.5, seed=n), k, 1, 0.01) <= 1.1


def random_cases(count, fewest, most):
    random = np.random.default_rng(fewest)
    for seed in range(count):
        n = int(random.integers(fewest, most + 1))
        graph = nx.gnp_random_graph(n, random.uniform(0.1, 0.9), seed=seed)
        k = int(random.integers(1, min(n, 16) + 1))
        gap, error = random.uniform(0.1, min(n, 4)), 10 ** random.uniform(-3, -1)
        yield graph, k, round(gap, 2), round(error, 4)


# The worst ratios from 16 vertices up, which docs/how-to/stages.md quotes.
WORST = {
    **{"threshold": 1.06, "unary": 1.33, "edges": 1.06, "missing edges": 1, "window": 1.08},
    **{"selected": 1.53, "encoding": 1.11, "encoding with a resource": 1.11},
    **{"walk": 1.14, "walk by missing edges": 1.14, "filter": 1.16, "amplification": 1.24},
    **{"amplitude estimation": 1.32, "lean amplitude estimation": 1.32},
}


@every_stage
@pytest.mark.parametrize(
    "count",
    [2, pytest.param(12, marks=pytest.mark.slow), pytest.param(300, marks=pytest.mark.long)],
)
def test_a_formula_bounds_its_count_at_any_size(name, count):
    for case in random_cases(count, 1, 15):
        compared(name, *case)
    assert max(compared(name, *case) for case in random_cases(count, 16, 70)) <= WORST[name]


@every_stage
@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(5), nx.complete_graph(4)])
def test_a_formula_bounds_its_count_with_no_edges_or_all(name, graph):
    compared(name, graph, 1, 1, 0.5)


@pytest.mark.parametrize("failure", [0.3, 0.05, pytest.param(1e-3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("count", [5, pytest.param(200, marks=pytest.mark.long)])
def test_a_symbolic_error_bounds_the_window_that_the_search_finds(failure, count):
    symbolic = bloqs.KaiserWindow.shortest(ERROR, failure)
    for error in np.geomspace(1e-4, 1, count):
        real = bloqs.KaiserWindow.shortest(error, failure)
        steps, toffolis, qubits = evaluated([symbolic.steps, *costs(symbolic)], {ERROR: error})
        assert real.steps <= steps <= 1.03 * real.steps + 2, error
        assert costs(real)[0] <= toffolis and costs(real)[1] <= qubits, error


@pytest.mark.parametrize("n", [16, 64, 256])
def test_phase_estimation_of_a_symbolic_bloq_of_qualtrans(n):
    bits = sympy.Symbol("b")
    symbolic = bloqs.PhaseEstimation(CSwap(N), bloqs.KaiserWindow.design(K, 1.0, bits))
    real = bloqs.PhaseEstimation(CSwap(n), bloqs.KaiserWindow.design(n, 1.0, 12))
    formula, counted = (
        get_cost_value(each, QECGatesCost()).total_t_and_ccz_count()["n_ccz"]
        for each in (symbolic, real)
    )
    assert counted <= evaluated([formula], {N: n, K: n, bits: 12})[0] <= 1.1 * counted


@every_stage
def test_a_symbolic_stage_has_no_gates_to_decompose_or_count(name):
    for graph, k in ((GraphSize(N, EDGES), K), (GraphSize(N, 7), 2)):
        stage = STAGES[name](graph, k, 1, 0.1)
        for action in (type(stage).decompose_bloq, bloqs.count_gates):
            with pytest.raises(DecomposeTypeError, match="symbolic"):
                action(stage)
        assert costs(stage.adjoint())[0] == costs(stage)[0]


def test_a_graph_size_of_numbers_gives_a_number_but_no_count():
    walk, graph = bloqs.Walk.from_graph(GraphSize(16, 60), 4), nx.gnm_random_graph(16, 60, seed=1)
    counted = bloqs.count_gates(bloqs.Walk.from_graph(graph, 4)).toffoli
    assert counted <= costs(walk)[0] <= 1.1 * counted
    with pytest.raises(DecomposeTypeError):
        bloqs.count_gates(walk)


def test_a_real_walk_takes_a_filter_of_symbolic_length():
    test = bloqs.ParityTest(nx.path_graph(3), ((0, 2), (1,)))
    walk = bloqs.Walk(bloqs.DiracUnitary(3, catalysts=2), test)
    real, symbolic = (bloqs.ChebyshevFilter.design(walk, length, 0.1, 12) for length in (40, 2 * K))
    toffolis, qubits = evaluated(costs(symbolic), {K: 20})
    assert costs(real)[0] <= toffolis <= 1.1 * costs(real)[0]
    assert costs(real)[1] <= qubits


def test_whole_numbers_of_sympy_and_numpy_are_not_symbols():
    assert bloqs.UnaryDicke(sympy.Integer(4), np.int64(2)) == bloqs.UnaryDicke(4, 2)
    assert bloqs.count_gates(bloqs.ThresholdDicke(sympy.Integer(4), np.int64(2))).toffoli > 0


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bloqs.DiracUnitary(N), "DiracUnitary has no formula"),
        (lambda: bloqs.NoTest(N), "NoTest has no formula"),
        (lambda: bloqs.ParityTest(GraphSize(4, 4), ((0, 2), (1, 3))), "ParityTest has no formula"),
        (lambda: costs(bloqs.UnaryDicke(N, K).controlled()), "ControlledUnaryDicke has no formula"),
        (lambda: bloqs.UnaryDicke(4, 2, waste=ERROR), "`waste` cannot be symbolic"),
        (lambda: bloqs.KaiserWindow.shortest(0.1, ERROR), "`failure` cannot be symbolic"),
        (lambda: bloqs.ThresholdDicke(N, 0), "k is 0"),
        (lambda: GraphSize(4, 7), "4 vertices have 6 at most"),
    ],
)
def test_what_has_no_formula_is_refused_by_name(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
