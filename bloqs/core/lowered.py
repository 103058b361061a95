"""Any Qualtran bloq as a stage, made by following its decomposition down to single gates."""

import functools
from typing import ClassVar

from attrs import field, frozen
from qualtran import Adjoint, Bloq, Side
from qualtran.bloqs import basic_gates, bookkeeping
from qualtran.bloqs.mcmt import And

from bloqs.core import leaves
from bloqs.core.circuit import Circuit, Op, Shapes, Wire, Wires
from bloqs.core.foreign_control import ControlFirst, under_its_control
from bloqs.core.identity import exact_identity
from bloqs.core.stage import Stage, gradient_bits_of
from bloqs.core.wiring import EFFECTS, REGROUPINGS, STATES, decomposition_of, follow

# A global phase may be dropped, as no compiled circuit controls this stage without its inverse.
_NO_GATES = (*REGROUPINGS, basic_gates.Identity, basic_gates.GlobalPhase)
_SWAP: list[Op] = [(leaves.CX, (0, 1)), (leaves.CX, (1, 0)), (leaves.CX, (0, 1))]
# Qualtran's other atomic gates, written in our leaves. A number is a place among the gate's qubits.
_SPELLED: dict[Bloq, list[Op]] = {
    basic_gates.YGate(): [(leaves.S_DAG, (0,)), (leaves.X, (0,)), (leaves.S, (0,))],
    basic_gates.CYGate(): [(leaves.S_DAG, (1,)), (leaves.CX, (0, 1)), (leaves.S, (1,))],
    basic_gates.TwoBitSwap(): _SWAP,
    basic_gates.TwoBitCSwap(): [(leaves.CX, (2, 1)), (leaves.CCX, (0, 1, 2)), (leaves.CX, (2, 1))],
}
_LEAVES = leaves.CLIFFORDS | leaves.TOFFOLIS


@frozen(cache_hash=True)
class Lowered(Stage):
    """A stage with the gates of a Qualtran bloq, all of whose registers are input and output.

    Registers:
        qubits: The bloq's registers end to end, each in the order in which it splits.
    """

    bloq: Bloq = field(eq=exact_identity)
    keeps_other_gates: ClassVar[bool] = False
    """Whether a gate that is no leaf and has no parts is recorded as it is, and not refused."""

    @functools.cached_property
    def shapes(self) -> Shapes:
        return {"qubits": (self.bloq.signature.n_qubits(),)}

    def build(self, c: Circuit, qubits: Wires) -> None:
        ends = self._write(c, self.bloq, list(qubits))
        # A decomposition may hand back its qubits in another order, or new ones in their place.
        for place, own in enumerate(qubits):
            if (wire := ends[place]) != own:
                _apply(c, _SWAP, own, wire)
                ends = [{own: wire, wire: own}.get(end, end) for end in ends]
        born = {wires[-1] for gate, wires in c.ops if gate in leaves.BIRTHS}
        c.free(*sorted(born - {wires[-1] for gate, wires in c.ops if gate in leaves.DEATHS}))

    def _write(self, c: Circuit, bloq: Bloq, wires: list[Wire]) -> list[Wire]:
        """Apply a bloq to its input wires, and give its output wires."""
        passes = all(register.side == Side.THRU for register in bloq.signature)
        if isinstance(bloq, And):
            a, b, *target = wires
            with c.holding(
                Circuit.x, *(wire for wire, on in ((a, bloq.cv1), (b, bloq.cv2)) if not on)
            ):
                if target:
                    c.unand(a, b, self._on_ancilla(c, *target))
                wires = [a, b] if target else [a, b, c.and_(a, b)]
        elif isinstance(bloq, bookkeeping.Allocate) or bloq in STATES:
            wires = c.ancillas(bloq.signature.n_qubits())
            c.ops.extend((gate, (*wires,)) for gate in STATES.get(bloq, ()))
        elif isinstance(bloq, bookkeeping.Free) or bloq in EFFECTS:
            c.ops.extend((gate, (*wires,)) for gate in EFFECTS.get(bloq, ()))
            c.free(*[self._on_ancilla(c, wire) for wire in wires])
            wires = []
        elif bloq in _LEAVES or (isinstance(bloq, Stage) and not gradient_bits_of(bloq)):
            c.ops.append((bloq, (*wires,)))
        elif bloq in _SPELLED or isinstance(bloq, _NO_GATES):
            _apply(c, _SPELLED.get(bloq, []), *wires)
        elif passes and isinstance(bloq, Adjoint):
            # Qualtran takes quadratic time to reverse a decomposition.
            c.call(type(self)(bloq.subbloq).adjoint(), qubits=wires)
        elif passes and bloq is not self.bloq:
            # As a stage of its own, it is lowered once however often it is called.
            c.call(type(self)(bloq), qubits=wires)
        elif (whole := decomposition_of(bloq)) is not None:
            wires = follow(whole, wires, functools.partial(self._write, c))
        elif passes and self.keeps_other_gates:
            c.ops.append((bloq, (*wires,)))
        else:
            raise ValueError(f"{bloq} is no Clifford or Toffoli gate, and has no parts")
        return wires

    def _on_ancilla(self, c: Circuit, wire: Wire) -> Wire:
        """Return an ancilla with this wire's value, as the stage's own wires cannot be released."""
        if wire >= self.shapes["qubits"][0]:
            return wire
        _apply(c, _SWAP, wire, ancilla := c.ancilla())
        return ancilla

    def __str__(self) -> str:
        return type(self.bloq).__name__


@frozen(cache_hash=True)
class LoweredWithRotations(Lowered):
    """A `Lowered` that keeps global phases, and gates such as rotations that have no parts."""

    keeps_other_gates = True

    def _write(self, c: Circuit, bloq: Bloq, wires: list[Wire]) -> list[Wire]:
        if isinstance(bloq, basic_gates.GlobalPhase):
            c.ops.append((bloq, ()))
            return wires
        if (inner := under_its_control(bloq)) is not None and decomposition_of(inner) is not None:
            bloq = ControlFirst(inner)
        return super()._write(c, bloq, wires)


def _apply(c: Circuit, ops: list[Op], *wires: Wire) -> None:
    c.ops.extend((gate, tuple(wires[place] for place in places)) for gate, places in ops)
