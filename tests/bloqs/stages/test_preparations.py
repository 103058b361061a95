import math
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

from bloqs.circuits.amplification import AmplifiedCliques, damped_share
from bloqs.core.counting import toffolis
from bloqs.interfaces.cliques import NoTest
from bloqs.interfaces.preparation import Draw, Write
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke
from bloqs.variants.class_choice import ClassChoice
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.colour_classes import ColourClassPreparation
from bloqs.variants.guided_growth import GuidedGrowth
from tests import reference
from tests.harness import adjacency, classical, colouring, dense, marginal, sparse

SIZES = [(n, k) for n in range(1, 6) for k in range(1, min(n, 4) + 1)]
GRAPH_CASES = [
    (graph, k)
    for graph in reference.random_graphs(6, range(4, 8), seed=1)
    for k in (1, 2, 3, 4)
    if reference.cliques(graph, k)
]


def subsets(n, k):
    return reference.cliques(nx.complete_graph(n), k)


def guided(graph, k, **options):
    def common(clique):
        return sum(reference.is_clique(graph, clique | 1 << v) for v in graph) - clique.bit_count()

    bounds = tuple(max(map(common, reference.cliques(graph, size))) for size in range(k))
    return GuidedGrowth(adjacency(graph), bounds, **options)


def assert_uniform_and_mixed(preparation, cliques, run=sparse):
    state = run(preparation)
    weights = marginal(state, "simplex", ok=1)
    errors = [math.log(weights[clique]) + preparation.log_candidates for clique in cliques]
    assert max(map(abs, errors)) <= preparation.unevenness + 1e-9
    assert {mask.bit_count() for mask in weights} == {preparation.k}
    # The reduced state is diagonal exactly when no garbage value goes with two sets.
    sets_by_garbage = defaultdict(set)
    for key in state:
        sets_by_garbage[key.seed, key.work, key.ok].add(key.simplex)
    assert max(map(len, sets_by_garbage.values())) == 1
    return weights


@pytest.mark.parametrize(("n", "k"), SIZES)
def test_unary_dicke(n, k):
    weights = assert_uniform_and_mixed(UnaryDicke(n, k), subsets(n, k))
    lemma = math.perm(n, k) / n**k
    assert lemma * (1 - 1e-3) ** k - 1e-12 <= sum(weights.values()) <= lemma + 1e-12


@pytest.mark.parametrize(
    "preparation",
    [UnaryDicke(4, 2), UnaryDicke(3, 2, 0.5), ThresholdDicke(2, 1, 2), ThresholdDicke(2, 2, 1)],
    ids=repr,
)
def test_dicke_amplitudes_in_cirq(preparation):
    assert_uniform_and_mixed(preparation, subsets(preparation.n, preparation.k), dense)
    amplitudes = list(dense(preparation).values())
    assert amplitudes == pytest.approx([2 ** (-preparation.seed_size / 2)] * len(amplitudes))


@pytest.mark.parametrize(("n", "k", "c"), [(1, 1, 1), (1, 1, 8), (3, 1, 2), (3, 3, 2), (4, 2, 2)])
def test_threshold_dicke_on_every_seed(n, k, c):
    dicke = ThresholdDicke(n, k, c)
    draws = list(product(range(1 << dicke.work_size), repeat=n))
    seeds = [sum(value << dicke.work_size * v for v, value in enumerate(draw)) for draw in draws]
    results = classical(Write(dicke), [{"seed": seed} for seed in seeds])
    for draw, (key, _) in zip(draws, results, strict=True):
        threshold = sorted(draw)[-k]
        chosen = [v for v in range(n) if draw[v] >= threshold]
        assert (reference.members(key.simplex), key.work) == (chosen, threshold)
        assert key.ok == (len(chosen) == k)
    assert Counter(key.ok for key, _ in results)[1] / len(seeds) == pytest.approx(
        dicke.success_probability
    )


@pytest.mark.parametrize(
    ("numbers", "threshold", "simplex", "ok"),
    [
        ((0b0110, 0b1110, 0b0111, 0b0010), 0b0111, [1, 2], 1),
        ((0b0110, 0b1110, 0b0110, 0b0010), 0b0110, [0, 1, 2], 0),
    ],
)
def test_the_papers_worked_threshold_examples(numbers, threshold, simplex, ok):
    seed = sum(number << 4 * vertex for vertex, number in enumerate(numbers))
    [(key, _)] = classical(Write(ThresholdDicke(4, 2, c=4)), [{"seed": seed}])
    assert (key.work, reference.members(key.simplex), key.ok) == (threshold, simplex, ok)


def test_threshold_success_goes_by_the_seed_size_not_cn():
    def formula(n, k, values):
        ways = sum((j**k - (j - 1) ** k) * (values - j) ** (n - k) for j in range(1, values + 1))
        return float(Fraction(math.comb(n, k) * ways, values**n))

    simulated = marginal(sparse(ThresholdDicke(3, 1, 2)), "ok")[1]
    assert simulated == pytest.approx(formula(3, 1, 8))
    assert simulated != pytest.approx(formula(3, 1, 6), rel=0.01)
    assert ThresholdDicke(256, 16).success_probability == pytest.approx(0.9400155122357, abs=1e-12)


@pytest.mark.parametrize(("graph", "k"), GRAPH_CASES)
@pytest.mark.parametrize(("waste", "bits"), [(0.5, 6), (0.01, 12)])
def test_colour_classes(graph, k, waste, bits):
    classes = colouring(graph)
    preparation = ColourClassPreparation(classes, k, waste, bits)
    weights = assert_uniform_and_mixed(preparation, reference.cliques(graph, k))
    assert preparation.unevenness < 100 / 2**bits
    assert len(weights) == round(np.poly([-len(members) for members in classes])[k])


@pytest.mark.parametrize(("graph", "k"), GRAPH_CASES)
@pytest.mark.parametrize(("waste", "lean"), [(0.5, False), (0.07, True)])
def test_guided_growth_gives_cliques_alone(graph, k, waste, lean):
    cliques = reference.cliques(graph, k)
    weights = assert_uniform_and_mixed(guided(graph, k, waste=waste, lean=lean), cliques)
    assert sorted(weights) == sorted(cliques)


def test_colour_classes_in_cirq():
    preparation = ColourClassPreparation(((0, 2), (1,), (3,)), 1, choice_bits=4)
    assert_uniform_and_mixed(preparation, subsets(4, 1), dense)


def test_unevenness_is_attained_and_infinite_when_a_set_is_lost():
    choice = ClassChoice(tuple(np.log([5, 1, 3, 2])), 2, 6)
    errors = [
        math.log(weight * 41 / math.prod([5, 1, 3, 2][v] for v in reference.members(chosen)))
        for chosen, weight in marginal(sparse(choice), "chosen", counter=0).items()
    ]
    assert max(map(abs, errors)) == pytest.approx(choice.unevenness)
    assert ClassChoice((0.0, 9.0), 1, 4).unevenness == math.inf


def samplers(graph, k):
    edges, classes = adjacency(graph), colouring(graph)
    return [
        (UnaryDicke(len(graph), k, 0.07), MissingEdgeTest(edges)),
        (UnaryDicke(len(graph), k, 0.5), EdgeCountTest(edges, k)),
        (ThresholdDicke(len(graph), k, 1), MissingEdgeTest(edges)),
        (ColourClassPreparation(classes, k, 0.5, 40), ClassTest(edges, classes)),
        (ColourClassPreparation(classes, k, 0.01, 40, True), ClassTest(edges, classes, True)),
        (guided(graph, k, waste=0.5), NoTest(len(graph))),
        (guided(graph, k, lean=True), NoTest(len(graph))),
    ]


@pytest.mark.parametrize(("rounds", "damping"), [(0, 0), (1, 9), (2, 0), (3, 23)])
@pytest.mark.parametrize("which", range(7))
def test_amplification(which, rounds, damping):
    graph = nx.path_graph(4) if which == 2 else nx.house_graph()
    preparation, test = samplers(graph, 2)[which]
    cliques = reference.cliques(graph, 2)
    state = sparse(AmplifiedCliques(preparation, test, rounds, damping, lean=rounds == 3))
    success = len(cliques) * math.exp(-preparation.log_candidates) * damped_share(damping)
    expected = math.sin((2 * rounds + 1) * math.asin(math.sqrt(success))) ** 2
    assert marginal(state, "simplex", flag=1) == pytest.approx(
        dict.fromkeys(cliques, expected / len(cliques))
    )


@pytest.mark.slow
def test_amplification_in_cirq():
    graph = nx.empty_graph(4)
    graph.add_edges_from([(0, 1), (1, 2)])
    state = dense(AmplifiedCliques(UnaryDicke(4, 2), MissingEdgeTest(adjacency(graph)), 1))
    assert marginal(state, "simplex", flag=1) == pytest.approx({0b011: 0.5, 0b110: 0.5})


@pytest.mark.parametrize(("graph", "k"), [*GRAPH_CASES[::3], (nx.gnp_random_graph(23, 0.6, 1), 4)])
def test_prices_are_the_counts(graph, k):
    for preparation, _ in samplers(graph, k):
        draw, write, hold = preparation.price
        assert (draw, write) == (toffolis(Draw(preparation)), toffolis(Write(preparation)))
        if hold is not None:
            marker = AmplifiedCliques(preparation, NoTest(len(graph)), 1).round.marker
            # The price counts a Toffoli for each condition, and the first two are free.
            assert 0 <= hold - toffolis(marker) <= 2


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("bounds", [(7, 3, 2), (7, 2, 1), (7, 5, 3)])
def test_tight_bounds_lose_just_the_orders_past_them(bounds, lean):
    graph = nx.gnp_random_graph(7, 0.8, seed=3)
    growth = GuidedGrowth(adjacency(graph), bounds, 0.3, lean, guided(graph, 3).bounds)
    kept = reference.orders_within(graph, bounds)
    each = math.exp(-growth.log_candidates) / 6
    assert marginal(sparse(growth), "simplex", ok=1) == pytest.approx(
        {clique: orders * each for clique, orders in kept.items()}
    )
    assert growth.price.write == toffolis(Write(growth))
    amplified = marginal(sparse(AmplifiedCliques(growth, NoTest(7), 1)), "flag")[1]
    assert amplified == pytest.approx(math.sin(3 * math.asin((kept.total() * each) ** 0.5)) ** 2)
