"""Adding a control to recorded gates, and to the bloqs of Qualtran's that they call."""

from collections.abc import Callable, Container

import numpy as np
from attrs import frozen
from qualtran import (
    Bloq,
    BloqBuilder,
    CompositeBloq,
    Controlled,
    CtrlSpec,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    QBit,
    Register,
    Signature,
    SoquetT,
)
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import BloqCountDictT, SympySymbolAllocator

from bloqs.core import leaves
from bloqs.core.circuit import Circuit, Wire

# With the control off, nothing between an And and its uncompute changes its inputs.
_NEED_NO_CONTROL = leaves.BIRTHS | leaves.DEATHS
_ONE_MORE_CONTROL: dict[Bloq, Bloq] = {
    leaves.X: leaves.CX,
    leaves.Z: leaves.CZ,
    leaves.CX: leaves.CCX,
}


def add_control(c: Circuit, control: Wire, controlled: Callable[[Bloq], Bloq]) -> None:
    """Rewrite `c`, leaving alone the gates that it does and undoes."""
    ops, c.ops = c.ops, []
    paired = set[int]().union(*c.paired)
    for place, (bloq, wires) in enumerate(ops):
        if place in paired or bloq in _NEED_NO_CONTROL:
            c.ops.append((bloq, wires))
        elif bloq == leaves.DISCARD:
            raise ValueError("A reset cannot be controlled; control each estimation on its own.")
        elif bloq == leaves.H:
            with c.holding(_hadamard_to_z, *wires):
                c.cz(control, *wires)
        elif bloq in (leaves.S, leaves.S_DAG, leaves.CZ, leaves.CCX):
            with c.holding(Circuit.and_, control, wires[0]) as both:
                c.ops.append((bloq, (both, *wires[1:])))
        else:
            c.ops.append((_ONE_MORE_CONTROL.get(bloq) or controlled(bloq), (control, *wires)))


def _hadamard_to_z(c: Circuit, target: Wire) -> None:
    """Ry(-π/4), less a last S that commutes with Z."""
    c.ops.extend((gate, (target,)) for gate in (leaves.S_DAG, leaves.H, leaves.T_DAG, leaves.H))


def control_name(taken: Container[str]) -> str:
    """A name for a new control register that is not among those `taken`."""
    name = "ctrl"
    while name in taken:
        name += "_outer"
    return name


def decomposition_of(bloq: Bloq) -> CompositeBloq | None:
    """Give a bloq's decomposition, or None if it is a leaf or is symbolic."""
    try:
        return bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None


@frozen
class ControlFirst(Bloq):
    """Any bloq under a control, as a control qubit and then the bloq's own registers.

    The form that `controlled()` gives may rename, merge or reorder them. Where that form would
    control each part in turn, this does so itself, because Qualtran's controlled And has no gates.
    """

    bloq: Bloq

    @property
    def _control(self) -> str:
        return control_name([register.name for register in self.bloq.signature])

    @property
    def signature(self) -> Signature:
        return Signature([Register(self._control, QBit()), *self.bloq.signature])

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        control, ends = _add_controlled(bb, self.bloq, soqs.pop(self._control), soqs)
        return {self._control: control, **ends}

    def build_call_graph(self, ssa: SympySymbolAllocator) -> BloqCountDictT:
        if _parts_to_control(self.bloq) is None:
            return {self.bloq.controlled(): 1}
        return self.decompose_bloq().build_call_graph(ssa)

    def __str__(self) -> str:
        return f"C[{self.bloq}]"


def _parts_to_control(bloq: Bloq) -> CompositeBloq | None:
    """The parts to control one by one, or None if the bloq has a controlled form of its own."""
    controlled = bloq.controlled()
    is_generic = type(controlled) is Controlled and controlled.subbloq == bloq
    return decomposition_of(bloq) if is_generic else None


def _add_controlled(
    bb: BloqBuilder, bloq: Bloq, control: SoquetT, soqs: dict[str, SoquetT]
) -> tuple[SoquetT, dict[str, SoquetT]]:
    """Add a bloq under a control, and give the new ends of the control and of its registers."""
    if isinstance(bloq, And):
        return _add_controlled_and(bb, bloq, control, soqs)
    if (parts := _parts_to_control(bloq)) is not None:
        return _add_controlled_parts(bb, parts, control, soqs)
    _, add_controlled = bloq.get_ctrl_system(CtrlSpec())
    (control,), outputs = add_controlled(bb, [control], soqs)
    names = (register.name for register in bloq.signature.rights())
    return control, dict(zip(names, outputs, strict=True))


def _add_controlled_parts(
    bb: BloqBuilder, parts: CompositeBloq, control: SoquetT, soqs: dict[str, SoquetT]
) -> tuple[SoquetT, dict[str, SoquetT]]:
    _, inputs = BloqBuilder.from_signature(parts.signature)
    replaced = [(inputs[name], soq) for name, soq in soqs.items()]
    for instance, old_inputs, old_outputs in parts.iter_bloqsoqs():
        part, given = instance.bloq, bb.map_soqs(old_inputs, replaced)
        # Cirq takes a controlled gate only if it neither makes nor ends a qubit.
        if part.signature.thru_registers_only and _parts_to_control(part) is not None:
            whole = ControlFirst(part)
            ends = bb.add_d(whole, **{whole._control: control}, **given)
            control = ends.pop(whole._control)
        else:
            control, ends = _add_controlled(bb, part, control, given)
        replaced += zip(old_outputs, ends.values(), strict=True)
    return control, bb.map_soqs(parts.final_soqs(), replaced)


def _add_controlled_and(
    bb: BloqBuilder, gate: And, control: SoquetT, soqs: dict[str, SoquetT]
) -> tuple[SoquetT, dict[str, SoquetT]]:
    """Make or clear the And of the two inputs and the control, through one more ancilla."""
    inner = And(gate.cv1, gate.cv2)
    inputs, both = bb.add_t(inner, ctrl=soqs.pop("ctrl"))
    ends = bb.add_d(And(uncompute=gate.uncompute), ctrl=np.array([control, both]), **soqs)
    control, both = np.asarray(ends["ctrl"])
    (ends["ctrl"],) = bb.add_t(inner.adjoint(), ctrl=inputs, target=both)
    return control, ends
