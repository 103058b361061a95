"""Diagonal gates with no ancilla, against Cirq's matrices."""

import cirq
import networkx as nx
import numpy as np
import pytest

from bloqs import CliqueReflection, MissingEdgeTest
from bloqs.variants.moments.ladder import LadderDirac
from tda_circuits.native.circuit import native_circuit
from tda_circuits.native.cirq_gates import operations
from tda_circuits.native.diagonals import sign_gates, sign_terms
from tda_circuits.native.gates import count_cnots
from tests import reference


def matrix_of(gates, n):
    qubits = cirq.LineQubit.range(n)
    return cirq.Circuit(operations(gates, qubits)).unitary(qubit_order=qubits[::-1])


@pytest.mark.parametrize("seed", range(8))
def test_any_signs_take_no_more_cnots_than_the_gray_code(seed):
    n, rng = 5, np.random.default_rng(seed)
    terms = (1 + np.flatnonzero(rng.random(2**n - 1) < (seed + 1) / 10)).tolist()
    gates = list(sign_gates(terms, range(n)))
    signs = [(-1) ** sum(x & term == term for term in terms) for x in range(2**n)]
    assert matrix_of(gates, n) == pytest.approx(np.diag(signs))
    assert count_cnots(gates) <= 2**n - 2


def test_a_small_reflection_needs_no_ancilla():
    graph = nx.house_graph()
    native = native_circuit(CliqueReflection(MissingEdgeTest(graph)))
    signs = [1 if reference.is_clique(graph, x) else -1 for x in range(32)]
    assert native.qubits == 5
    assert cirq.equal_up_to_global_phase(matrix_of(native.gates, 5), np.diag(signs))


def test_a_stage_that_changes_strings_has_no_signs():
    assert sign_terms(MissingEdgeTest(nx.path_graph(3))) is None
    assert sign_terms(LadderDirac(3)) is None


def test_the_ladder_takes_two_cnots_for_each_pair_of_neighbours():
    pairs = [gate.qubits for gate in native_circuit(LadderDirac(7)).gates if len(gate.qubits) > 1]
    assert sorted(pairs) == sorted([(j, j + 1) for j in range(6)] * 2)
