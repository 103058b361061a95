"""Runs a stage from a basis state, on Cirq's dense simulator or on the sparse one."""

import math
from collections import defaultdict, namedtuple

import cirq
import networkx as nx
import numpy as np

from bloqs.core import leaves
from bloqs.core.circuit import named_wires, width_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import ancillas_of, gradient_bits_of
from bloqs.graph import Adjacency
from tda_circuits.sparse import Lowering, SparseState

CIRQ_GATES = {
    leaves.X: cirq.X,
    leaves.Z: cirq.Z,
    leaves.H: cirq.H,
    leaves.S: cirq.S,
    leaves.S_DAG: cirq.S**-1,
    leaves.CX: cirq.CX,
    leaves.CZ: cirq.CZ,
    leaves.CCX: cirq.CCX,
    leaves.AND: cirq.CCX,
    leaves.UNAND: cirq.CCX,
}
_lowering = Lowering()


def adjacency(graph):
    return Adjacency.from_matrix(nx.to_numpy_array(graph, range(len(graph)), weight=None))


def colouring(graph):
    groups = nx.utils.groups(nx.greedy_color(graph)).values()
    return tuple(tuple(sorted(group)) for group in groups)


def _wires(stage):
    named = named_wires(stage.shapes)
    return {name: [w] if isinstance(w, int) else list(w) for name, w in named.items()}


def _bits(stage, size, values):
    bits, wires = np.zeros(size, bool), _wires(stage)
    for name, value in values.items():
        bits[wires[name]] = [value >> position & 1 for position in range(len(wires[name]))]
    return bits


def _keys(stage, rows):
    wires = _wires(stage)
    key = namedtuple("Basis", wires)
    columns = [
        rows[:, w] @ np.array([1 << p for p in range(len(w))], object) for w in wires.values()
    ]
    return [key(*map(int, values)) for values in zip(*columns, strict=True)]


def sparse(stage, **values):
    """Run a stage from these values of its registers, with ideal rotations for the gradient.

    Return the amplitude of each basis state, which is a named tuple of the registers' values.
    """
    gates = _lowering.gates(stage)
    state = SparseState(_bits(stage, gates.n_qubits, values)[None], [1])
    state.apply(gates)
    return dict(zip(_keys(stage, state.bits()), state.amplitudes, strict=True))


def classical(stage, inputs):
    """Run a classical stage on each dict of inputs, and list the registers and phase it leaves."""
    gates = _lowering.gates(stage)
    rows = np.array([_bits(stage, gates.n_qubits, values) for values in inputs])
    state = SparseState(rows, np.ones(len(rows)))
    state.apply(gates)
    return list(zip(_keys(stage, state.bits()), state.amplitudes, strict=True))


def gradient_state(bits):
    """Return the amplitudes of a phase gradient of so many qubits."""
    return np.exp(-2j * np.pi * np.arange(1 << bits) / (1 << bits)) / math.sqrt(1 << bits)


def dense(stage, **values):
    """Do as `sparse` does, but run every gate in `cirq.Simulator`, beside a real phase gradient."""
    width, own, bits = (
        width_of(stage),
        width_of(stage) + ancillas_of(stage),
        gradient_bits_of(stage),
    )
    assert own + bits <= 22, f"{own + bits} qubits are too many for a quick dense run"
    qubits = cirq.LineQubit.range(own + bits)
    circuit = cirq.Circuit(
        cirq.Moment(CIRQ_GATES[leaf](*(qubits[w if w >= 0 else own - 1 - w] for w in wires)))
        for leaf, wires in flatten(stage)
        if leaf not in (leaves.ALLOCATE, leaves.FREE)
    )
    start = np.zeros((1 << own, 1 << bits), complex)
    start[cirq.big_endian_bits_to_int(_bits(stage, own, values))] = gradient_state(bits)
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    end = simulator.simulate(circuit, qubit_order=qubits, initial_state=start.ravel())
    kept = end.final_state_vector.reshape(1 << width, -1, 1 << bits)[:, 0]
    amplitudes = kept @ gradient_state(bits).conj()
    assert abs(np.linalg.norm(amplitudes) - 1) < 1e-9, "ancillas or gradient were not restored"
    found = np.flatnonzero(abs(amplitudes) > 1e-12)
    rows = found[:, None] >> np.arange(width)[::-1] & 1
    return dict(zip(_keys(stage, rows), amplitudes[found], strict=True))


def vector(state, register, size, **fixed):
    """List the amplitudes over one register, with the others at their `fixed` values, or zero."""
    result = np.zeros(size, complex)
    for key, amplitude in state.items():
        others = {name: value for name, value in key._asdict().items() if name != register}
        if all(value == fixed.get(name, 0) for name, value in others.items()):
            result[getattr(key, register)] = amplitude
    return result


def block(run, stage, register, size, columns=None, **fixed):
    """Find a stage's matrix on one register, with the others at their `fixed` values, or zero.

    `run` is `sparse` or `dense`.
    """
    columns = range(size) if columns is None else columns
    states = (run(stage, **{register: column}, **fixed) for column in columns)
    return np.array([vector(state, register, size, **fixed) for state in states]).T


def marginal(state, register, **given):
    """Find the probability of each value of one register together with the values in `given`."""
    result = defaultdict(float)
    for key, amplitude in state.items():
        if all(getattr(key, name) == value for name, value in given.items()):
            result[getattr(key, register)] += abs(amplitude) ** 2
    return {value: weight for value, weight in result.items() if weight > 1e-22}
