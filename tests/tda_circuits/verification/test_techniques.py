import itertools
import operator
import random

import networkx as nx
import numpy as np
import pytest

from bloqs.core import leaves
from bloqs.graph import mask_of
from tda_circuits.verification.definitions.complexes import CliqueComplex
from tda_circuits.verification.evidence import MismatchError, TooLargeError
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.every_input import Inputs, for_all
from tda_circuits.verification.techniques.logic import Logic, to_bits, to_integers
from tda_circuits.verification.techniques.machine import Excerpt, Machine
from tda_circuits.verification.techniques.polynomials import Polynomials
from tests import reference
from tests.harness import adjacency, sparse


def tables(width):
    one = (1 << (1 << width)) - 1
    return Logic(one, one), to_integers(to_bits(range(1 << width), width).T)


def values(bits, width):
    return to_integers(to_bits(bits, 1 << width).T)


def random_functions(logic, bits, seed):
    rng, made = random.Random(seed), [logic.one, *bits]
    for _ in range(60):
        combine = rng.choice([operator.xor, operator.and_, operator.or_])
        made.append(combine(rng.choice(made), rng.choice(made)))
    return made


@pytest.mark.parametrize("seed", range(5))
def test_diagrams_decide_equality_and_polynomials_never_claim_it_falsely(seed):
    truth, forms = random_functions(*tables(4), seed), []
    for store in (Diagrams(), Polynomials()):
        forms.append(random_functions(store.logic, [store.variable() for _ in range(4)], seed))
    for a, b in itertools.combinations(zip(truth, *forms, strict=True), 2):
        assert (a[0] == b[0]) == (a[1] == b[1])
        assert a[0] == b[0] or a[2] != b[2]


def test_arithmetic_on_every_input():
    logic, bits = tables(7)
    numbers = range(128)
    assert values(logic.count(bits), 7) == [x.bit_count() for x in numbers]
    assert values(logic.add(bits[:4], bits[4:]), 7) == [(x % 16 + x // 16) % 16 for x in numbers]
    assert values([logic.below(bits, 77)], 7) == [x < 77 for x in numbers]
    assert values(logic.one_hot(bits, 100), 7) == [(x < 100) << x for x in numbers]
    assert values([logic.weight_between(bits, 2, 4)], 7) == [
        2 <= x.bit_count() <= 4 for x in numbers
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_machine_agrees_with_the_simulator(seed):
    rng = random.Random(seed)
    sizes = {leaves.X: 1, leaves.Z: 1, leaves.S: 1, leaves.S_DAG: 1}
    sizes |= {leaves.CX: 2, leaves.CZ: 2, leaves.CCX: 3}
    gates = rng.choices(list(sizes), k=30)
    stage = Excerpt(4, tuple((gate, tuple(rng.sample(range(4), sizes[gate]))) for gate in gates))
    logic, bits = tables(4)
    machine = Machine(logic)
    ends = values(machine.call(stage, bits), 4)
    for start, quarters in enumerate(values([machine.quarter, machine.sign], 4)):
        assert sparse(stage, qubits=start) == pytest.approx({(ends[start],): 1j**quarters})


@pytest.mark.parametrize("graph", reference.random_graphs(4, [7, 8], seed=3))
def test_the_complex_is_the_cliques(graph):
    cliques, n = CliqueComplex(adjacency(graph)), len(graph)
    inside = [reference.is_clique(graph, x) for x in range(1 << n)]
    assert values([cliques.holds(*tables(n))], n) == inside
    for size in range(5):
        expected = [x for x in np.flatnonzero(inside).tolist() if x.bit_count() == size]
        assert sorted(cliques.members(size, 100)) == expected
    with pytest.raises(TooLargeError):
        cliques.members(1, n - 1)


def test_forms_are_accepted_only_if_they_are_right_next_to_every_clique():
    rng, accepted = random.Random(0), 0
    for seed in range(300):
        graph = nx.gnp_random_graph(5, 0.6, seed=seed)
        pairs = [*nx.non_edges(graph), *list(graph.edges)[: seed % 5 == 0]]
        groups = [
            [nx.Graph(p for p in pairs if rng.random() < 0.6) for _ in range(rng.randint(1, 3))]
            for _ in range(rng.randint(1, 2))
        ]
        masks = [
            [[mask_of(form[v]) if v in form else 0 for v in range(5)] for form in group]
            for group in groups
        ]
        if CliqueComplex(adjacency(graph)).is_guarded_by(masks):
            accepted += 1
            cliques = [x for x in range(32) if reference.is_clique(graph, x)]
            for x in {clique | 1 << v for clique in cliques for v in range(5)}:
                odd = [
                    any(sum(x >> u & x >> v & 1 for u, v in form.edges) % 2 for form in group)
                    for group in groups
                ]
                assert sum(odd) % 2 != reference.is_clique(graph, x)
    assert 20 < accepted < 200


@pytest.mark.parametrize(("width", "ordered", "proved"), [(20, 0, 1), (90, 1, 1), (90, 0, 0)])
def test_a_claim_is_proved_only_by_a_method_that_finds_one_bad_input(width, ordered, proved):
    inputs = Inputs("strings", width, lambda _: [0, 1], order=range(width) if ordered else None)

    def claim(logic, bits):
        logic.require_never(logic.none_of(bit ^ logic.one for bit in bits), "all ones")

    if proved:
        with pytest.raises(MismatchError, match="all ones"):
            for_all(inputs, claim, width)
    else:
        assert not for_all(inputs, claim, width).proved
