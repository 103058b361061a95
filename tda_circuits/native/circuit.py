"""A stage's native circuit, in which each rotation is one gate, as pieces that can be shared."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq

from bloqs.circuits.moments import MomentShot
from bloqs.core.circuit import Shapes
from bloqs.core.stage import Stage, ops_of
from tda_circuits.native.cirq_gates import operations
from tda_circuits.native.diagonals import sign_gates
from tda_circuits.native.gates import NAMES, Gate, count_cnots
from tda_circuits.native.rewriting import native_gates


@dataclass(frozen=True)
class Piece:
    """Native gates that follow one another.

    Attributes:
        gates: The gates.
        qubits: One more than the highest qubit number that they may use.
    """

    gates: Sequence[Gate]
    qubits: int

    @functools.cached_property
    def cnots(self) -> int:
        """The number of its two-qubit gates."""
        return count_cnots(self.gates)

    @functools.cached_property
    def moments(self) -> Sequence[cirq.Moment]:
        """Its gates as Cirq's moments on line qubits, with each Toffoli written in CNOTs."""
        gates = (part for gate in self.gates for part in _on_two_qubits(gate))
        return cirq.Circuit(operations(gates, cirq.LineQubit.range(self.qubits))).moments


@dataclass(frozen=True)
class NativeCircuit:
    """A stage with its rotations as gates.

    Attributes:
        shapes: Its registers, in the order in which their qubits are numbered.
        pieces: Its gates.
    """

    shapes: Shapes
    pieces: Sequence[Piece]

    @property
    def gates(self) -> list[Gate]:
        """The gates of all the pieces, in order."""
        return [gate for piece in self.pieces for gate in piece.gates]

    @property
    def qubits(self) -> int:
        """The number of its qubits."""
        return sum(map(math.prod, self.shapes.values()))

    @property
    def cnots(self) -> int:
        """The number of its two-qubit gates."""
        return sum(piece.cnots for piece in self.pieces)


def native_circuit(stage: Stage, measured: Sequence[str] = ()) -> NativeCircuit:
    """Rewrite a stage as `native_gates` does, which describes the arguments.

    The thousands of shots of one estimation by moments call the same three stages. Each of those
    is rewritten once, and no gate is cancelled between one call and the next.
    """
    if not isinstance(stage, MomentShot):
        shapes, gates = native_gates(stage, measured)
        return NativeCircuit(shapes, [Piece(gates, sum(map(math.prod, shapes.values())))])
    pieces, width = [], stage.graph.n
    for is_call, ops in itertools.groupby(ops_of(stage), lambda op: isinstance(op[0], Stage)):
        if is_call:
            pieces += [shared_piece(callee) for callee, _ in ops]
        else:
            pieces.append(Piece([Gate(NAMES[gate], wires) for gate, wires in ops], width))
    scratch = max(piece.qubits for piece in pieces) - width
    return NativeCircuit({**stage.shapes, "scratch": (scratch,)}, pieces)


@functools.lru_cache(32)
def shared_piece(stage: Stage) -> Piece:
    """Rewrite a stage that may meet any state, once however often it is asked for."""
    return native_circuit(stage).pieces[0]


def _on_two_qubits(gate: Gate) -> Iterator[Gate]:
    """Write a Toffoli in six CNOTs, and leave any other gate as it is."""
    if gate.name != "ccx":
        yield gate
        return
    hadamard = Gate("h", gate.qubits[-1:])
    yield from (hadamard, *sign_gates([0b111], gate.qubits), hadamard)
