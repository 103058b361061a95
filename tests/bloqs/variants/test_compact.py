"""The compact encoding against antisymmetric states that are built from the definition."""

import math
from collections import defaultdict
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest

from bloqs import AmplifiedCliques, CliqueReflection
from bloqs.core.counting import toffolis
from bloqs.interfaces.preparation import Write
from bloqs.parts.sorting import _network
from bloqs.variants.compact.neighbour_lists import NeighbourListTest
from bloqs.variants.compact.tuples import TuplePreparation
from bloqs.variants.compact.walk import CompactWalk
from tda_circuits.sparse import Lowering, SparseState
from tests import reference
from tests.harness import adjacency, classical, sparse

CASES = [
    (nx.empty_graph(1), 1),
    (nx.disjoint_union(nx.path_graph(3), nx.path_graph(2)), 1),
    (nx.cycle_graph(4), 2),
    (nx.complete_graph(2), 2),
    (nx.house_graph(), 2),
    (nx.complete_graph(4), 3),
    (nx.gnp_random_graph(6, 0.8, seed=1), 3),
]
every_case = pytest.mark.parametrize(("graph", "k"), CASES)


def bits_for(graph):
    return max((len(graph) - 1).bit_length(), 1)


def packed(slots, bits):
    return sum(slot << (bits + 1) * place for place, slot in enumerate(slots))


def antisymmetric(clique, bits):
    """The register's value -> its amplitude."""
    state = {}
    for number in range(1 << bits):
        slots = [*reference.members(clique), 1 << bits | number]
        for order in permutations(range(len(slots))):
            sign = np.linalg.det(np.eye(len(slots))[list(order)])
            value = packed([slots[place] for place in order], bits)
            state[value] = sign / math.sqrt(math.factorial(len(slots)) << bits)
    return state


def overlap(first, second):
    return sum(amplitude * second.get(value, 0) for value, amplitude in first.items())


def powers(walk, state, skip, count):
    gates, (width,) = Lowering().gates(walk), walk.shapes["simplex"]
    values = np.array(list(state)) | skip << width
    rows = np.zeros((len(state), gates.n_qubits), dtype=bool)
    rows[:, : width + 1] = values[:, None] >> np.arange(width + 1) & 1
    running = SparseState(rows, list(state.values()))
    for _ in range(count):
        running.apply(gates)
        found = running.bits(range(width)) @ (1 << np.arange(width))
        yield dict(zip(found.tolist(), running.amplitudes.copy(), strict=True))


@every_case
def test_powers_of_the_walk_are_chebyshev_polynomials_of_the_laplacian(graph, k):
    walk, bits = CompactWalk(NeighbourListTest(adjacency(graph), k, 2)), bits_for(graph)
    basis = [antisymmetric(clique, bits) for clique in reference.cliques(graph, k)]
    values, vectors = np.linalg.eigh(reference.reduced_laplacian(graph, k) / (1 << bits))
    phases = np.arcsin(np.sqrt(values.clip(0, 1)))
    for column, start in enumerate(basis):
        for power, state in enumerate(powers(walk, start, 0, 3), 1):
            expected = vectors * np.cos(2 * power * phases) @ vectors[column]
            assert [overlap(each, state) for each in basis] == pytest.approx(expected, abs=1e-7)
        assert overlap(start, next(powers(walk, start, 1, 1))) == pytest.approx(1)


@every_case
@pytest.mark.parametrize(("piece", "lean"), [(9, False), (1, True)])
def test_the_test_on_every_string_with_one_empty_slot_at_most(graph, k, piece, lean):
    test, bits = NeighbourListTest(adjacency(graph), k, piece, lean), bits_for(graph)
    strings, expected = [], []
    for numbers, empty in product(product(range(1 << bits), repeat=k + 1), range(k + 2)):
        full = {number for place, number in enumerate(numbers) if place != empty}
        is_clique = max(full) < len(graph) and reference.is_clique(graph, sum(1 << v for v in full))
        slots = [number | (place == empty) << bits for place, number in enumerate(numbers)]
        strings.append({"simplex": packed(slots, bits)})
        expected.append(empty <= k and len(full) == k and is_clique)
    assert [key.flag for key, _ in classical(test, strings)] == expected
    assert toffolis(CliqueReflection(test)) == test.price.reflection


@every_case
def test_the_preparation_mixes_the_antisymmetric_cliques_evenly(graph, k):
    preparation, bits = TuplePreparation(len(graph), k, 0.07), bits_for(graph)
    stage = AmplifiedCliques(preparation, NeighbourListTest(adjacency(graph), k, 3), 1)
    by_garbage = defaultdict(dict)
    for key, amplitude in sparse(stage).items():
        if key.flag:
            by_garbage[key.garbage][key.simplex] = amplitude
    basis = [antisymmetric(clique, bits) for clique in reference.cliques(graph, k)]
    found = np.array([[overlap(each, state) for each in basis] for state in by_garbage.values()])
    found = found.reshape(-1, len(basis))
    success = len(basis) * math.exp(-preparation.log_candidates)
    amplified = math.sin(3 * math.asin(math.sqrt(min(success, 1)))) ** 2
    assert found.conj().T @ found == pytest.approx(np.eye(len(basis)) * amplified / len(basis))
    flagged = [amplitude for state in by_garbage.values() for amplitude in state.values()]
    assert np.linalg.norm(flagged) ** 2 == pytest.approx(amplified)
    assert toffolis(Write(preparation)) == preparation.price.write


@pytest.mark.parametrize("count", range(1, 12))
def test_the_network_sorts_every_string_of_bits(count):
    strings = np.array(list(product((0, 1), repeat=count)))
    for pair in map(list, _network(count)):
        strings[:, pair] = np.sort(strings[:, pair])
    assert (np.diff(strings) >= 0).all()
