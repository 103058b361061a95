"""A stage with the typed registers that the bloqs of Qualtran's library have."""

from attrs import frozen
from qualtran import (
    Bloq,
    BloqBuilder,
    DecomposeTypeError,
    QAny,
    QFxp,
    QUInt,
    Register,
    Signature,
    SoquetT,
)
from qualtran.resource_counting import SympySymbolAllocator

from bloqs.core.circuit import GRADIENT
from bloqs.core.replay import packed, unpacked
from bloqs.core.stage import Stage


@frozen
class TypedRegisters(Bloq):
    """Runs a stage on one typed wire for each register, in place of an array of qubits.

    Our stages take arrays of `QBit`, with an integer's lowest bit first. Qualtran's library takes
    typed wires, with the highest bit first. This adapter lets you connect the two directly.

    Cost:
        That of `stage`. The adapter only regroups qubits.

    Args:
        stage: Any of our stages.

    Registers:
        phase_grad: A `QFxp`, as Qualtran's `PhaseGradientState` gives it.
        readout, count_readout, index, magnitude, work: A `QUInt` of the same value, if the stage
            holds an integer there. Its `integer_registers` names those that do.
        others: A register of a bloq that an estimation wraps keeps its own type. Any other becomes
            a `QAny` in the same order, so vertex 0 of `simplex` is its highest bit. A register of
            one qubit, such as `flag`, stays a `QBit`.

    References:
        [Expressing and Analyzing Quantum Algorithms with
        Qualtran](https://arxiv.org/abs/2409.04643). Harrigan et al. 2024. The data types.
    """

    stage: Stage

    @property
    def signature(self) -> Signature:
        return Signature(map(self._typed, self.stage.signature))

    def _typed(self, register: Register) -> Register:
        name, size = register.name, register.total_bits()
        if name == GRADIENT:
            return Register(name, QFxp(size, size))
        if name in self.stage.integer_registers:
            return Register(name, QUInt(size))
        if name in self.stage.wrapped_registers:
            return self.stage.wrapped_registers[name]
        return Register(name, QAny(size)) if register.shape else register

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        if self.stage.is_symbolic():
            raise DecomposeTypeError(f"{self} has a symbolic size, and so no gates; give numbers.")
        outer, inner = self.signature, self.stage.signature
        inputs = {
            own.name: self._regrouped(bb, soqs[own.name], typed, own)
            for typed, own in zip(outer, inner, strict=True)
        }
        outputs = bb.add_d(self.stage, **inputs)
        return {
            own.name: self._regrouped(bb, outputs[own.name], own, typed)
            for typed, own in zip(outer, inner, strict=True)
        }

    def _regrouped(self, bb: BloqBuilder, soq: SoquetT, old: Register, new: Register) -> SoquetT:
        qubits = unpacked(bb, old, soq)
        is_integer = old.name in self.stage.integer_registers
        return packed(bb, new, qubits[::-1] if is_integer else qubits)

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, int]:
        return {self.stage: 1}

    def adjoint(self) -> "TypedRegisters":
        return TypedRegisters(self.stage.adjoint())

    def __str__(self) -> str:
        return str(self.stage)
