from collections import defaultdict

import cirq
import networkx as nx
import pytest

from bloqs.core import leaves
from bloqs.core.depth import reaction_depth, toffoli_depth
from bloqs.core.schedule import flatten
from bloqs.parts.logic import FlipIf
from tda_circuits import Hardware, compile_betti


def flat_depth(stage):
    reached = defaultdict(int)
    for leaf, qubits in flatten(stage):
        end = max(reached[qubit] for qubit in qubits) + (leaf in leaves.TOFFOLIS)
        reached.update(dict.fromkeys(qubits, end))
    return max(reached.values())


@pytest.mark.parametrize(
    "options", [{}, {"shallow": True}, {"recipe": "paper"}, {"encoding": "compact"}], ids=str
)
def test_the_bound_is_at_or_just_above_the_flat_circuits_depth(options):
    compiled = compile_betti(nx.cubical_graph(), 1, rel_error=0.9, failure=0.5, **options)
    for stage in compiled.stages.values():
        assert flat_depth(stage) <= toffoli_depth(stage)
    assert compiled.resources().toffoli_depth <= 1.5 * flat_depth(compiled.bloq)


def waits_in(circuit):
    """The longest chain of Toffolis and of measurements that a later gate needs, in plain Cirq."""
    ready = defaultdict(int)
    for op in circuit.all_operations():
        end = max(ready[each] for each in (*op.qubits, *cirq.control_keys(op)))
        end += op.gate == cirq.CCX
        ready.update(dict.fromkeys(op.qubits, end))
        ready.update(dict.fromkeys(cirq.measurement_key_objs(op), end + 1))
    return max(ready[qubit] for qubit in circuit.all_qubits())


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"shallow": True}, {"recipe": "paper"}], ids=str)
def test_the_floor_covers_every_wait_of_the_exported_gates(options):
    compiled = compile_betti(nx.cycle_graph(5), 1, rel_error=0.9, failure=0.5, **options)
    waits = waits_in(compiled.to_cirq())
    assert toffoli_depth(compiled.bloq) < waits <= reaction_depth(compiled.bloq) <= 1.25 * waits
    cost = compiled.resources(Hardware(reaction_time=1e6)).physical
    assert cost.reaction_limited_seconds == reaction_depth(compiled.bloq)


def test_a_wide_and_is_a_tree():
    assert flat_depth(FlipIf((1,) * 64)) == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "most_qubits"), [("multipartite:16,16", 15, 1000), ("gnp:64,0.1,1", 1, 800)]
)
def test_shallow_spends_qubits_and_hardly_a_toffoli(graph, dim, most_qubits):
    plain, shallow = (compile_betti(graph, dim, shallow=each).resources() for each in (False, True))
    assert shallow.toffoli_depth < plain.toffoli_depth / 4
    assert shallow.toffoli <= 1.02 * plain.toffoli
    assert shallow.qubits <= most_qubits
