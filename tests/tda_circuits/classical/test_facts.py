"""Facts against a dense Laplacian built here from networkx's cliques, and against GUDHI."""

import itertools
import math
import random
import sys
from collections import Counter
from unittest import mock

import gudhi
import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tda_circuits.classical import (
    betti_number,
    gather_facts,
    laplacian_spectrum,
)
from tda_circuits.classical.cliques.pivoting import count_by_pivoting
from tda_circuits.classical.cliques.sampled_count import estimate_cliques
from tda_circuits.classical.homology import assurance
from tda_circuits.classical.spectrum import gap, inertia
from tda_circuits.classical.spectrum.inertia import eigenvalues_above
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Limits, as_graph, load_graph
from tests.refusals import refused


def cliques_of(network, size):
    small = itertools.takewhile(lambda c: len(c) <= size, nx.enumerate_all_cliques(network))
    return [tuple(sorted(clique)) for clique in small if len(clique) == size]


def dense_boundary(network, size):
    faces = {face: row for row, face in enumerate(cliques_of(network, size - 1))}
    cliques = cliques_of(network, size)
    matrix = np.zeros((len(faces), len(cliques)))
    for column, clique in enumerate(cliques if size > 1 else []):
        for i in range(size):
            matrix[faces[clique[:i] + clique[i + 1 :]], column] = (-1) ** i
    return matrix


def dense_spectrum(network, dim):
    down, up = dense_boundary(network, dim + 1), dense_boundary(network, dim + 2)
    return np.linalg.eigvalsh(down.T @ down + up @ up.T)


def shuffled(network, rng):
    result = nx.Graph()
    result.add_nodes_from(rng.sample(list(network), len(network)))
    result.add_edges_from(network.edges)
    return result


def random_mixture(n, rng):
    """Joins and unions, nested at random, of random graphs."""
    if n == 1 or rng.random() < (0.7 if n < 7 else 0.2):
        return nx.gnp_random_graph(n, rng.uniform(0.2, 0.7), seed=rng.randrange(10**6))
    left = rng.randint(1, n - 1)
    whole = nx.disjoint_union(random_mixture(left, rng), random_mixture(n - left, rng))
    if rng.random() < 0.65:
        whole.add_edges_from(itertools.product(range(left), range(left, n)))
    return whole


def assert_facts_are_dense_ones(network, dim, rng):
    spectrum = dense_spectrum(network, dim)
    nonzero = spectrum[spectrum > 1e-9]
    graph = as_graph(shuffled(network, rng))
    facts = gather_facts(graph, dim)
    assert (facts.cliques, facts.betti) == (len(spectrum), len(spectrum) - len(nonzero))
    assert facts.laplacian_gap == (pytest.approx(nonzero[0], rel=1e-9) if len(nonzero) else None)
    assert facts.join_factors == nx.number_connected_components(nx.complement(network))
    assert laplacian_spectrum(graph, dim) == pytest.approx(spectrum, abs=1e-9)


@pytest.mark.parametrize(
    "seed", [*range(40), *(pytest.param(s, marks=pytest.mark.slow) for s in range(40, 400))]
)
def test_random_joins_and_unions_under_any_labelling(seed):
    rng = random.Random(seed)
    network = random_mixture(rng.randint(1, 12), rng)
    for dim in range(5):
        assert_facts_are_dense_ones(network, dim, rng)


@pytest.mark.parametrize("factoring", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_lanczos_on_random_graphs(monkeypatch, seed, factoring):
    monkeypatch.setattr(gap, "_MOST_DENSE_WORK", 0)
    monkeypatch.setattr(gap, "_STEPS_BEFORE_FACTORING", 3 if factoring else math.inf)
    rng = random.Random(seed)
    network = nx.gnp_random_graph(rng.randint(6, 30), rng.uniform(0.15, 0.45), seed=seed)
    for dim in range(3):
        assert_facts_are_dense_ones(network, dim, rng)


def test_many_components_and_deep_nesting():
    rng = random.Random(0)
    scattered = nx.disjoint_union_all([random_mixture(rng.randint(3, 6), rng) for _ in range(90)])
    nested = nx.cycle_graph(5)
    for step in range(5, 17):
        nested.add_node(step)
        nested.add_edges_from((step, other) for other in range(step) if step % 2)
    for network, dim in itertools.product((scattered, nested), range(3)):
        assert_facts_are_dense_ones(network, dim, rng)


@pytest.mark.parametrize(
    ("network", "exact"),
    [
        (nx.cycle_graph(20_000), 4 * math.sin(math.pi / 20_000) ** 2),
        (nx.grid_2d_graph(60, 60), 4 * math.sin(math.pi / 120) ** 2),
        (nx.hypercube_graph(10), 2),
    ],
    ids=["tiny gap", "huge kernel", "few eigenvalues"],
)
def test_large_gaps_in_closed_form_are_never_overstated(network, exact):
    facts = gather_facts(as_graph(network), 1)
    assert facts.betti == network.number_of_edges() - len(network) + 1
    assert exact * (1 - 1e-6) <= facts.laplacian_gap <= exact * (1 + 1e-10)


def telescope(doublings):
    """A disc whose rim is wound twice round a circle, again and again: its gap falls like 4^-m."""
    network = nx.Graph(("hub", (0, i)) for i in range(4))
    for level in range(doublings + 1):
        nx.add_cycle(network, [(level, i) for i in range(4)])
    for level in range(doublings):
        nx.add_cycle(network, [("wide", level, i) for i in range(8)])
        nx.add_cycle(network, [("wound", level, i) for i in range(8)])
        for i in range(8):
            wide, wound = ("wide", level, i), ("wound", level, i)
            network.add_edges_from([(wide, wound), (wide, ("wound", level, (i + 1) % 8))])
            network.add_edges_from((wound, (level, j % 4)) for j in (i, i + 1))
            network.add_edges_from((wide, (level + 1, j // 2 % 4)) for j in (i, i + 1))
    return nx.convert_node_labels_to_integers(network)


def test_an_exponentially_small_gap_is_not_taken_for_kernel():
    network = telescope(14)
    least = np.linalg.svd(dense_boundary(network, 3), compute_uv=False)[-1] ** 2
    assert least < 1e-9
    facts = gather_facts(as_graph(network), 1)
    assert facts.betti == 0
    assert 0.99 * least <= facts.laplacian_gap <= least
    with refused(LimitError, r"too small for double precision.*--gap"):
        gather_facts(as_graph(telescope(24)), 1)


@pytest.mark.parametrize(("n", "p"), [(1, 0), (12, 1), (22, 0.8), (40, 0.5), (220, 0.12)])
def test_pivoting_counts_what_networkx_lists(n, p):
    network = nx.gnp_random_graph(n, p, seed=n)
    listed = Counter(map(len, nx.enumerate_all_cliques(network)))
    for largest in (3, 4, 6, 15):
        expected = [1] + [listed[size] for size in range(1, largest + 1)]
        assert count_by_pivoting(as_graph(network), largest, 10**9) == expected


def test_pivoting_gives_up_early_only_where_the_count_is_far_past_the_limit():
    core = nx.gnp_random_graph(40, 0.8, 1)
    uneven = as_graph(nx.disjoint_union(core, nx.cycle_graph(500)))
    # Nearly all the steps go on a few batches, and half of this limit would not do.
    assert count_by_pivoting(uneven, 6, 2**17) is None
    assert count_by_pivoting(uneven, 6, 2**18)[6] == count_by_pivoting(as_graph(core), 6, 10**9)[6]
    dense = load_graph("gnp:400,0.8,1")
    with mock.patch("tda_circuits.output.progress.task") as whole_search:
        assert count_by_pivoting(dense, 8, 10**8) is None
    assert not whole_search.called


def test_pivoting_counts_past_64_bits():
    network = nx.lollipop_graph(150, 3)
    assert gather_facts(as_graph(network), 69, need_gap=False).cliques == math.comb(150, 70)


def test_a_complex_large_enough_for_its_own_process_agrees_with_gudhi():
    graph = load_graph("gnp:80,0.5,3")
    tree = gudhi.SimplexTree()
    tree.insert_batch(graph.edges.T, np.zeros(graph.n_edges))
    tree.expansion(4)
    assert tree.num_simplices() > 30_000
    tree.compute_persistence(997)
    assert betti_number(graph, 3) == tree.betti_numbers()[3] > 0


def test_a_clique_that_the_probe_misses_is_collapsed_all_the_same(monkeypatch):
    monkeypatch.setattr(
        "tda_circuits.classical.homology.betti._seems_collapsible", lambda graph: False
    )
    assert betti_number(as_graph(nx.lollipop_graph(120, 3)), 8) == 0


def test_promises_are_believed():
    facts = gather_facts(as_graph(nx.petersen_graph()), 1, betti=2, gap=9, cliques=20)
    assert (facts.cliques, facts.betti, facts.laplacian_gap) == (20, 2, 9)
    assert {facts.cliques_source, facts.betti_source, facts.gap_source} == {"given"}
    facts = gather_facts(load_graph("multipartite:3,2"), 1, betti=1)
    assert (facts.cliques_source, facts.betti_source, facts.gap_source) == ("join", "given", "join")


@pytest.mark.parametrize(
    "promises",
    [
        *({"betti": value} for value in (-1, 1.5, 16)),
        *({"gap": value} for value in (0, 10.5, math.nan)),
        *({"cliques": value} for value in (-1, 46, 5)),
    ],
)
def test_impossible_promises(promises):
    with refused(InputError, f"--{next(iter(promises))}"):
        gather_facts(as_graph(nx.petersen_graph()), 1, **promises)


@pytest.mark.parametrize("dim", [2, 10**9])
def test_no_cliques(dim):
    facts = gather_facts(as_graph(nx.petersen_graph()), dim)
    assert (facts.cliques, facts.betti, facts.laplacian_gap) == (0, 0, None)


def test_past_a_limit_the_message_says_how_to_go_on():
    graph, tight = load_graph("gnp:60,0.5,1"), Limits(simplices=1000)
    with refused(LimitError, "raise --max-simplices, or give --betti and --gap"):
        gather_facts(graph, 2, limits=tight)
    with refused(LimitError, "raise --max-simplices, or give --gap"):
        gather_facts(graph, 2, betti=1, limits=tight)
    with refused(LimitError, "dense Laplacian"):
        laplacian_spectrum(graph, 1, tight)
    with refused(LimitError, r"eliminating.*--max-seconds"):
        betti_number(load_graph("gnp:80,0.5,3"), 3, Limits(seconds=1e-9))
    with refused(LimitError, r"the gap.*--max-seconds"):
        gather_facts(graph, 2, betti=1, limits=Limits(seconds=1e-9))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_an_elimination_that_fills_in_is_stopped_by_its_memory():
    with refused(LimitError, r"filled the 100 MB.*--max-simplices"):
        betti_number(load_graph("gnp:500,0.2,1"), 2, Limits(simplices=400_000, seconds=600))


def test_cliques_too_costly_to_count_are_sampled():
    graph = load_graph("gnp:60,0.5,1")
    exact = gather_facts(graph, 4, betti=1, gap=1).cliques
    facts = gather_facts(graph, 4, betti=1, gap=1, limits=Limits(simplices=1))
    assert facts.cliques_source == "sampled"
    assert facts.cliques == pytest.approx(exact, rel=0.05)
    assert estimate_cliques(load_graph("multipartite:3,4"), 4, 0.05, 0.01).cliques == 81


@pytest.mark.slow
@pytest.mark.parametrize("doublings", [34, 60])
def test_a_gap_that_lanczos_cannot_see_is_refused(doublings):
    with refused(LimitError, "too small for double precision") as refusal:
        gather_facts(as_graph(telescope(doublings)), 1)
    assert refusal.value.known["betti"] == 0


def test_a_gap_says_whether_it_is_certified():
    graph = load_graph("gnp:70,0.3,1")
    assert gather_facts(graph, 1).gap_certified is True
    assert gather_facts(graph, 1, limits=Limits(simplices=5000)).gap_certified is False
    assert gather_facts(graph, 1, gap=1).gap_certified is None


@pytest.mark.parametrize("seed", range(4))
def test_inertia_counts_what_dense_algebra_finds(monkeypatch, seed):
    monkeypatch.setattr(inertia, "_QUICK_ORDER", 5)
    boundary = dense_boundary(nx.gnp_random_graph(30, 0.25, seed=seed), 2 + seed % 2)
    spectrum = np.linalg.eigvalsh(boundary.T @ boundary)
    for bound in (1e-6, 0.3, 1.01, 2.7, 6.1):
        found = eigenvalues_above(csr_array(boundary), bound, Limits())
        assert found == (spectrum > bound).sum()


def lens(order):
    """A disc whose rim is wound `order` times round a circle: β_1 is 0, with that torsion."""
    network, length = nx.cycle_graph(4), 4 * order
    for i in range(length):
        rim = ("rim", i)
        others = ["hub", ("rim", (i + 1) % length), i % 4, (i + 1) % 4]
        network.add_edges_from((rim, other) for other in others)
    return as_graph(network)


def test_torsion_of_one_prime_does_not_decide_the_primes():
    facts = gather_facts(lens(2), 1)
    assert facts.betti == 0
    assert len(facts.primes) == 2
    assert gather_facts(lens(3), 1).primes != facts.primes


def test_a_betti_number_that_the_spectrum_contradicts_is_refused(monkeypatch):
    monkeypatch.setattr(assurance.Assurance, "primes", lambda self, is_small: [3])
    assert betti_number(lens(3), 1) == 1
    with refused(LimitError, "disagree"):
        gather_facts(lens(3), 1)


def test_a_sampled_count_is_within_its_factor_as_often_as_stated():
    network = nx.gnp_random_graph(60, 0.5, seed=2)
    exact, graph = len(cliques_of(network, 7)), as_graph(network)
    counts = [estimate_cliques(graph, 7, 0.05, 0.1, seed) for seed in range(60)]
    assert all(each.spread <= 1 / 0.95 for each in counts)
    assert sum(1 / each.spread <= exact / each.cliques <= each.spread for each in counts) >= 50


@pytest.mark.slow
def test_rare_cliques_are_sampled_until_the_factor_holds():
    graph = load_graph("gnp:200,0.5,1")
    exact = count_by_pivoting(graph, 10, 10**12)[10]
    facts = gather_facts(graph, 9, betti=1, gap=1, limits=Limits(simplices=1))
    assert facts.cliques_source == "sampled"
    assert 1 / facts.count_spread <= exact / facts.cliques <= facts.count_spread
