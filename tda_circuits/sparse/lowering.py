"""Lowers stages to the simulator's blocks of plain gates."""

import cmath
import math
from collections.abc import Sequence

from qualtran import Bloq
from qualtran.bloqs.basic_gates import Ry, ZPowGate

from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.schedule import schedule
from bloqs.core.stage import Stage, ancillas_of, gradient_bits_of
from bloqs.parts.phase_gradient import ideal_ops
from tda_circuits.keywords import public
from tda_circuits.sparse import gates
from tda_circuits.sparse.gates import Block, BlockWriter, GateList, Operands

_CODES: dict[Bloq, int] = {
    leaves.X: gates.X,
    leaves.CX: gates.CX,
    leaves.CZ: gates.CZ,
    leaves.CCX: gates.CCX,
    leaves.AND: gates.CCX,
    leaves.UNAND: gates.UNAND,
    leaves.FREE: gates.FREE,
    leaves.DISCARD: gates.DISCARD,
}
_ROOT_HALF = math.sqrt(0.5)
_MATRICES: dict[Bloq, Sequence[complex]] = {
    leaves.Z: (1, 0, 0, -1),
    leaves.S: (1, 0, 0, 1j),
    leaves.S_DAG: (1, 0, 0, -1j),
    leaves.H: (_ROOT_HALF, _ROOT_HALF, _ROOT_HALF, -_ROOT_HALF),
}


class Lowering:
    """Turns stages into gate lists, and remembers every bloq that it has lowered.

    Args:
        ideal_rotations: Whether to replace each addition into the phase gradient by the phase that
            it makes. The gates then need no phase-gradient register.
    """

    @public()
    def __init__(self, ideal_rotations: bool = True) -> None:
        self._ideal_rotations = ideal_rotations
        self._operands = Operands()
        self._blocks: dict[Bloq, Block] = {}
        self._matrix_numbers: dict[Bloq, int] = {}

    def gates(self, stage: Stage) -> GateList:
        """Lower a stage to the gates that `SparseState.apply` runs.

        Args:
            stage: A stage that calls only other stages, the gates in `bloqs.core.leaves.LEAVES`,
                and Qualtran's `Ry` and `ZPowGate`.

        Returns:
            The gates. Their qubits are the stage's registers, then its ancillas, and then the phase
            gradient unless the rotations are ideal.

        Raises:
            ValueError: If the stage calls any other bloq, or uses more of the gradient than it
                declares.
        """
        return GateList(self._block(stage), self._operands)

    def _block(self, stage: Stage) -> Block:
        if (block := self._blocks.get(stage)) is None:
            block = self._blocks[stage] = self._lower(stage)
        return block

    def _gradient_bits(self, stage: Stage) -> int:
        return 0 if self._ideal_rotations else gradient_bits_of(stage)

    def _lower(self, stage: Stage) -> Block:
        writer, owner = BlockWriter(), self._operands.owner(stage)
        others = width_of(stage) + ancillas_of(stage)
        gradient = range(others, others + self._gradient_bits(stage))
        for bloq, qubits in schedule(stage, ideal_ops(stage) if self._ideal_rotations else None):
            if (reach := -min(qubits, default=0)) > len(gradient):
                raise ValueError(f"{stage} uses more of the phase gradient than it declares.")
            if reach > 0:
                qubits = tuple(gradient[-1 - qubit] if qubit < 0 else qubit for qubit in qubits)
            if (code := _CODES.get(bloq)) is not None:
                writer.gate(code, qubits, owner)
            elif isinstance(bloq, Stage):
                writer.call(self._block(bloq), (*qubits, *gradient[: self._gradient_bits(bloq)]))
            elif bloq != leaves.ALLOCATE:
                if bloq not in self._matrix_numbers:
                    self._matrix_numbers[bloq] = self._operands.matrix(_matrix_of(bloq, stage))
                writer.gate(gates.UNITARY, qubits, self._matrix_numbers[bloq])
        return writer.finish(gradient.stop)


def _matrix_of(leaf: Bloq, caller: Stage) -> Sequence[complex]:
    if isinstance(leaf, ZPowGate):
        return 1, 0, 0, cmath.exp(1j * math.pi * math.remainder(leaf.exponent, 2))
    if isinstance(leaf, Ry):
        cos, sin = math.cos(leaf.angle / 2), math.sin(leaf.angle / 2)
        return cos, -sin, sin, cos
    if leaf not in _MATRICES:
        raise ValueError(f"{caller} calls {leaf}, which is neither a Stage nor a known leaf.")
    return _MATRICES[leaf]
