"""Every count against Qualtran's own reading of the decompositions."""

import functools
from collections import Counter

import cirq
import networkx as nx
import numpy as np
import pytest
from qualtran.bloqs import basic_gates, bookkeeping
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.testing import assert_valid_cbloq

import bloqs
from bloqs.core import leaves
from bloqs.core.combinators import Repeat
from bloqs.core.counting import count_gates, distinct_stages, toffolis
from bloqs.core.schedule import flatten
from bloqs.core.stage import Stage, ancillas_of, gradient_bits_of, ops_of, qubits_of
from bloqs.parts.iteration import Lookup
from tda_circuits import compile_betti
from tests.harness import adjacency, block, colouring, dense, gradient_state

CLIFFORDS = {basic_gates.XGate, basic_gates.ZGate, basic_gates.Hadamard, basic_gates.SGate}
CLIFFORDS |= {basic_gates.CNOT, basic_gates.CZ}
BOOKKEEPING = {bookkeeping.Allocate, bookkeeping.Free, basic_gates.MeasureZ, basic_gates.Discard}


@functools.cache
def children(bloq):
    if not isinstance(bloq, Stage):
        return None
    return Counter(instance.bloq for instance in bloq.decompose_bloq().bloq_instances)


@functools.cache
def met(bloq):
    """The leaves met on walking Qualtran's decomposition."""
    if (below := children(bloq)) is None:
        return Counter([bloq])
    total = Counter()
    for child, calls in below.items():
        total.update({leaf: calls * count for leaf, count in met(child).items()})
    return total


def assert_counts_agree(circuit):
    for stage in distinct_stages(circuit):
        assert stage.build_call_graph(None) == dict(children(stage)), stage
    found = met(circuit)
    assert {type(leaf) for leaf in found} <= CLIFFORDS | BOOKKEEPING | {And, basic_gates.Toffoli}
    walked = found[And()] + found[basic_gates.Toffoli()]
    cost, ours = get_cost_value(circuit, QECGatesCost()), count_gates(circuit)
    assert walked == cost.and_bloq + cost.toffoli == ours.toffoli
    assert (cost.clifford, cost.measurement) == (ours.clifford, ours.measurement)
    assert (cost.t, cost.rotation, cost.cswap) == (0, 0, 0)


CHOICES = [
    {},
    {"recipe": "paper", "dicke": "threshold", "clique_test": "edges", "count_cliques": True},
    {"recipe": "paper", "dicke": "unary", "clique_test": "missing-edges"},
    {"preparation": "guided-growth"},
    {"encoding": "compact"},
    {"preparation": "colour-classes", "count_cliques": True},
]


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize(
    ("n", "dim"),
    [
        (1, 0),
        (3, 1),
        (5, 1),
        *(pytest.param(n, n // 4, marks=pytest.mark.slow) for n in (2, 8, 11, 13)),
    ],
)
def test_declared_counts_are_the_decompositions(n, dim, options):
    graph = nx.gnp_random_graph(n, 0.7, seed=1)
    assert_counts_agree(compile_betti(graph, dim, rel_error=0.3, **options).bloq)


@pytest.mark.slow
@pytest.mark.parametrize("recipe", ["tuned", "paper"])
def test_the_four_cycle_gate_by_gate(recipe):
    compiled = compile_betti(nx.cycle_graph(4), 1, recipe)
    resources, toffoli, busy = compiled.resources(), 0, set()
    for leaf, qubits in flatten(compiled.bloq):
        toffoli += leaf is leaves.AND or leaf is leaves.CCX
        busy.update(qubits)
    assert toffoli == resources.toffoli
    # The gradient's first qubit, |->, is held but never needed.
    assert len(busy | {-1}) == resources.qubits == get_cost_value(compiled.bloq, QubitCount())
    assert_counts_agree(compiled.bloq)
    for stage in compiled.stages.values():
        assert_valid_cbloq(stage.decompose_bloq())


@pytest.mark.parametrize("length", range(1, 35))
def test_lookups_shortcuts_equal_its_gates(length):
    table = tuple(np.random.default_rng(length).integers(16, size=length).tolist())
    for first in (0, 3):
        lookup = Lookup(table, 6, 4, first)
        assert lookup.callees() == Counter(bloq for bloq, _ in ops_of(lookup))
        assert lookup.peak_ancillas() == Stage.peak_ancillas(lookup)


def test_qualtrans_decomposition_is_the_circuit_that_we_simulate():
    graph = nx.path_graph(3)
    walk = bloqs.Walk(
        bloqs.DiracUnitary(3, 5), bloqs.ParityTest(adjacency(graph), colouring(graph))
    )
    simplex, skip, gradient = cirq.LineQubit.range(3), cirq.q(3), cirq.LineQubit.range(4, 9)
    manager = cirq.GreedyQubitManager("z", maximize_reuse=True)
    gates = cirq.decompose(
        walk.on_registers(
            simplex=np.array(simplex)[:, None], skip=[skip], phase_grad=np.array(gradient)[:, None]
        ),
        keep=lambda op: (
            len(op.qubits) < 3 and not isinstance(getattr(op.gate, "bloq", None), Stage)
        ),
        context=cirq.DecompositionContext(manager),
    )
    circuit = cirq.Circuit(cirq.I.on_each(*simplex, skip, *gradient), gates)
    spare = len(circuit.all_qubits()) - 9
    start = np.zeros((8, 2, 32, 1 << spare), complex)
    start[0b100, 0, :, 0] = gradient_state(gradient_bits_of(walk))
    end = cirq.Simulator(dtype=np.complex128, seed=0).simulate(circuit, initial_state=start.ravel())
    column = end.final_state_vector.reshape(start.shape)[:, 0, :, 0] @ gradient_state(5).conj()
    reversed_bits = [0, 4, 2, 6, 1, 5, 3, 7]
    assert column[reversed_bits] == pytest.approx(block(dense, walk, "simplex", 8, [1])[:, 0])


def test_a_huge_power_is_counted_without_unrolling():
    dirac = bloqs.DiracUnitary(8)
    assert toffolis(Repeat(dirac, 10**30)) == 8 * 10**30
    assert qubits_of(Repeat(dirac, 10**30)) == 8 + 1 + 3 + ancillas_of(dirac)
