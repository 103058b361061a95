"""Native circuits against the recorded gates, and every format against its readers."""

import itertools
import json
import math

import cirq
import networkx as nx
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
from attrs import frozen
from qiskit.quantum_info import Statevector

from bloqs.core.circuit import width_of
from bloqs.core.stage import Stage
from bloqs.parts.iteration import Lookup
from bloqs.parts.phase_gradient import rotate_y
from bloqs.parts.real_state import TableRotation
from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.export import qasm
from tda_circuits.native.rewriting import native_gates
from tests.harness import sparse
from tests.refusals import refused

PENTAGON = nx.cycle_graph(5)


def packed(stage, values):
    """The registers' values as one integer, with the stage's first qubit lowest."""
    sizes = [int(np.prod(shape)) for shape in stage.shapes.values()]
    starts = itertools.accumulate(sizes, initial=0)
    return sum(value << start for value, start in zip(values, starts, strict=False))


def assert_acts_alike(stage, inputs):
    """On each input, with one global phase for all of them."""
    registers, gates = native_gates(stage, [])
    order = cirq.LineQubit.range(sum(map(math.prod, registers.values())))[::-1]
    named = {"x": cirq.X, "z": cirq.Z, "h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1}
    named |= {"cx": cirq.CX, "cz": cirq.CZ, "ccx": cirq.CCX}
    circuit = cirq.Circuit(
        (named.get(name) or {"ry": cirq.ry, "p": cirq.rz}[name](angle))(*map(cirq.LineQubit, on))
        for name, on, angle in gates
    )
    overlaps = []
    for values in inputs:
        start = packed(stage, [values.get(name, 0) for name in stage.shapes])
        found = circuit.final_state_vector(initial_state=start, qubit_order=order)
        wanted = sparse(stage, **values).items()
        overlaps.append(sum(np.conj(each) * found[packed(stage, key)] for key, each in wanted))
    assert abs(np.mean(overlaps)) == pytest.approx(1, abs=1e-9)


@frozen
class Scramble(Stage):
    """Seeded gates, whose ancillas hold constants, copies, parities and products."""

    seed: int

    @property
    def shapes(self):
        return {"data": (4,)}

    def build(self, c, data):
        rng = np.random.default_rng(self.seed)

        def compute(c):
            wires = [*data[:3], *c.ancillas(3)]
            for kind in rng.integers(8, size=9):
                a, b, target = rng.choice(wires, 3, replace=False).tolist()
                if kind == 0 and len(wires) < 8:
                    # Its inputs are as they were by the time that it is undone.
                    wires.append(c.and_(a, b))
                elif kind < 3:
                    c.x(target)
                elif kind < 7:
                    c.cx(a, target)
                else:
                    c.ccx(a, b, target)
            return wires

        for _ in range(3):
            with c.holding(compute) as wires:
                a, b, other = rng.choice(wires, 3, replace=False).tolist()
                c.cz(a, b)
                c.s(other)
                c.ccx(b, other, data[3])
            rotate_y(c, data[rng.integers(4)], int(rng.integers(32)), 5)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(12, 300))]
)
def test_rewriting_keeps_any_circuit(seed):
    assert_acts_alike(Scramble(seed), [{"data": value} for value in (0, 5, 6, 11)])


@pytest.mark.parametrize("first", [0, 2])
def test_a_table_of_angles_is_kept_even_past_its_ends(first):
    rotation = TableRotation(Lookup((3, 0, 29, 14, 7), 3, 5, first), 5)
    for stage in (rotation, rotation.adjoint()):
        assert_acts_alike(stage, [{"index": i, "target": i % 2} for i in range(8)])


@pytest.mark.parametrize("recipe", ["tuned", "paper"])
def test_a_native_walk_acts_as_the_recorded_one(recipe):
    walk = compile_betti(nx.cycle_graph(4), 1, recipe).stages["walk"]
    assert_acts_alike(walk, [{"simplex": 3}, {"simplex": 9, "skip": 1}, {"simplex": 4}])


def test_each_rotation_is_one_gate_and_there_is_no_gradient_or_catalyst():
    compiled = compile_betti(nx.cycle_graph(8), 1, shallow=True)
    dirac, circuit = compiled.stages["dirac"], compiled.to_cirq("dirac", native=True)
    assert "catalysts" in dirac.shapes and width_of(dirac) > len(circuit.all_qubits()) == 9
    angles = [op.gate.exponent for op in circuit.all_operations() if isinstance(op.gate, cirq.Ry)]
    assert sorted(angles) == pytest.approx([-0.25] * 7 + [0.25] * 7)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [{}, {"unitary": True}, {"native": True}], ids=str)
def test_qiskit_reads_the_same_gates_from_both_versions(tmp_path, flags):
    compiled = compile_betti(nx.cycle_graph(4), 1)
    written = compiled.export(tmp_path / "2.qasm", "walk", to="qasm2", **flags)
    compiled.export(tmp_path / "3.qasm", "walk", **flags)
    two = qiskit.qasm2.load(tmp_path / "2.qasm", strict=True)
    three = qiskit.qasm3.load(str(tmp_path / "3.qasm"))
    assert two.num_qubits == three.num_qubits == written["qubits"]
    if flags:
        assert Statevector(two).equiv(Statevector(three))
    else:
        for name in ("ccx", "measure", "if_else", "reset"):
            assert two.count_ops()[name] == three.count_ops()[name] == written["toffoli"]


def test_version_2_unrolls_the_loops_and_knows_its_size(tmp_path, monkeypatch):
    compiled, path = compile_betti(PENTAGON, 1, rel_error=0.9), tmp_path / "all.qasm2"
    written = compiled.export(path)
    assert qiskit.qasm2.load(path, strict=True).count_ops()["ccx"] == written["toffoli"]
    monkeypatch.setattr(qasm, "MOST_LINES", int(0.95 * path.read_text().count("\n")))
    with refused(LimitError, "lines of OpenQASM"):
        compiled.export(path)


@pytest.mark.slow
def test_the_reference_parser_meets_few_ambiguous_statements(tmp_path, monkeypatch):
    """Each costs it ten times what another does."""
    from antlr4.atn.ParserATNSimulator import ParserATNSimulator as Parser

    compile_betti(nx.cycle_graph(4), 1).export(path := tmp_path / "filter.qasm", "filter")
    slow, resolve = [], Parser.execATNWithFullContext
    monkeypatch.setattr(Parser, "execATNWithFullContext", lambda *a: slow.append(1) or resolve(*a))
    qiskit.qasm3.load(str(path))
    assert len(slow) < path.read_text().count(";") / 4


@pytest.mark.parametrize(
    ("name", "to"),
    [("a.json", "cirq"), ("a.QREF.json", "qref"), ("a.qasm2", "qasm2"), ("a.txt", "qasm")],
)
def test_the_suffix_chooses_the_format_unless_it_is_given(tmp_path, name, to):
    compiled, path = compile_betti(PENTAGON, 1), tmp_path / name
    assert compiled.export(path, "walk")["to"] == to
    if "qasm" not in to:
        assert ("moments" in json.loads(path.read_text())) == (to == "cirq")
    compiled.export(path, "walk", to="qasm")
    assert "OPENQASM 3.0;" in path.read_text()


def test_what_cannot_be_native_is_refused(tmp_path):
    with refused(InputError, "leave out --native"):
        compile_betti(PENTAGON, 1).export(tmp_path / "a.qref", native=True)
    with refused(LimitError, "leave out --native"):
        compile_betti("multipartite:8,8", 7).to_cirq(native=True)
