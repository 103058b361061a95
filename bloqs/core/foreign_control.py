"""Adding a control to any Qualtran bloq, even where Qualtran would give no gates or wrong ones."""

from itertools import islice

import numpy as np
from attrs import field, frozen
from qualtran import (
    Bloq,
    BloqBuilder,
    CompositeBloq,
    Controlled,
    CtrlSpec,
    QBit,
    Register,
    Signature,
    SoquetT,
)
from qualtran.bloqs.basic_gates import CHadamard
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import BloqCountDictT, SympySymbolAllocator

from bloqs.core import leaves
from bloqs.core.control import control_name
from bloqs.core.identity import exact_identity
from bloqs.core.replay import packed, unpacked
from bloqs.core.wiring import EFFECTS, STATES, decomposition_of, displaced

_Soquets = dict[str, SoquetT]
_Ends = tuple[SoquetT, _Soquets]
"""Where the control's wire ends, and where each of the bloq's own registers does."""


@frozen
class ControlFirst(Bloq):
    """Any bloq under a control, whose registers are the control qubit and then the bloq's own.

    The form that Qualtran's `controlled()` gives may rename, merge or reorder the registers. Where
    that form would control each part of the bloq in turn, this class does so itself. That is
    because Qualtran has no gates for a controlled And, a controlled state or a second control on a
    rotation, and leaves a change in the order of the wires uncontrolled.
    """

    bloq: Bloq = field(eq=exact_identity)

    @property
    def _control(self) -> str:
        return control_name([register.name for register in self.bloq.signature])

    @property
    def signature(self) -> Signature:
        return Signature([Register(self._control, QBit()), *self.bloq.signature])

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> _Soquets:
        control, bloq = soqs.pop(self._control), self.bloq
        if (parts := _parts_to_control(bloq)) is None:
            control, ends = _add_controlled(bb, bloq, control, soqs)
        elif places := displaced(parts, _parts_to_control):
            control, ends = _add_displacing_parts(bb, parts, places, control, soqs)
        else:
            control, ends = _add_parts(bb, parts, control, soqs)
        return {self._control: control, **ends}

    def build_call_graph(self, ssa: SympySymbolAllocator) -> BloqCountDictT:
        if _parts_to_control(self.bloq) is None and under_its_control(self.bloq) is None:
            return {self.bloq.controlled(): 1}
        return self.decompose_bloq().build_call_graph(ssa)

    def __str__(self) -> str:
        return f"C[{self.bloq}]"


def under_its_control(bloq: Bloq) -> Bloq | None:
    """Return the bloq that a controlled bloq applies where its first qubit is 1.

    The result is None for any bloq that is not known to do just that.
    """
    if isinstance(bloq, CHadamard):
        return leaves.H
    return bloq.subbloq if type(bloq) is Controlled and bloq.ctrl_spec == CtrlSpec() else None


def _parts_to_control(bloq: Bloq) -> CompositeBloq | None:
    """Return the parts to control one by one, or None if the bloq has a better controlled form."""
    if under_its_control(bloq) is not None:
        return None
    controlled = bloq.controlled()
    is_generic = type(controlled) is Controlled and controlled.subbloq == bloq
    return decomposition_of(bloq) if is_generic else None


def _add_controlled(bb: BloqBuilder, bloq: Bloq, control: SoquetT, soqs: _Soquets) -> _Ends:
    """Add a bloq under a control, in whichever way suits it."""
    if isinstance(bloq, And):
        return _add_and(bb, bloq, control, soqs)
    if bloq in STATES or bloq in EFFECTS:
        return _add_state_or_effect(bb, bloq, control, soqs)
    if (inner := under_its_control(bloq)) is not None:
        return _add_under_both_controls(bb, bloq, inner, control, soqs)
    if (parts := _parts_to_control(bloq)) is not None:
        # Cirq takes a controlled gate only if it neither makes nor ends a qubit.
        if not bloq.signature.thru_registers_only:
            return _add_parts(bb, parts, control, soqs)
        whole = ControlFirst(bloq)
        ends = bb.add_d(whole, **{whole._control: control}, **soqs)
        return ends.pop(whole._control), ends
    _, add_controlled = bloq.get_ctrl_system(CtrlSpec())
    (control,), outputs = add_controlled(bb, [control], soqs)
    names = (register.name for register in bloq.signature.rights())
    return control, dict(zip(names, outputs, strict=True))


def _add_parts(bb: BloqBuilder, parts: CompositeBloq, control: SoquetT, soqs: _Soquets) -> _Ends:
    """Add each part of a decomposition under the control."""
    _, inputs = BloqBuilder.from_signature(parts.signature)
    replaced = [(inputs[name], soq) for name, soq in soqs.items()]
    for instance, old_inputs, old_outputs in parts.iter_bloqsoqs():
        part = instance.bloq
        control, ends = _add_controlled(bb, part, control, bb.map_soqs(old_inputs, replaced))
        outputs = (ends[register.name] for register in part.signature.rights())
        replaced += zip(old_outputs, outputs, strict=True)
    return control, bb.map_soqs(parts.final_soqs(), replaced)


def _add_and(bb: BloqBuilder, gate: And, control: SoquetT, soqs: _Soquets) -> _Ends:
    """Make or clear the And of the two inputs and the control, through one more ancilla."""
    inner = And(gate.cv1, gate.cv2)
    inputs, both = bb.add_t(inner, ctrl=soqs.pop("ctrl"))
    ends = bb.add_d(And(uncompute=gate.uncompute), ctrl=np.array([control, both]), **soqs)
    control, both = np.asarray(ends["ctrl"])
    (ends["ctrl"],) = bb.add_t(inner.adjoint(), ctrl=inputs, target=both)
    return control, ends


def _add_state_or_effect(bb: BloqBuilder, bloq: Bloq, control: SoquetT, soqs: _Soquets) -> _Ends:
    """Make or end a qubit that stays at zero where the control is off."""
    is_state = bloq in STATES
    soqs = {"q": bb.add(leaves.ALLOCATE)} if is_state else soqs
    for gate in (STATES if is_state else EFFECTS)[bloq]:
        control, soqs = _add_controlled(bb, gate, control, soqs)
    if not is_state:
        bb.add(leaves.FREE, reg=soqs.pop("q"))
    return control, soqs


def _add_under_both_controls(
    bb: BloqBuilder, bloq: Bloq, inner: Bloq, control: SoquetT, soqs: _Soquets
) -> _Ends:
    """Apply `inner` where both the new control and the bloq's own are 1."""
    own, *others = (register.name for register in bloq.signature)
    names = dict(zip(others, (register.name for register in inner.signature), strict=True))
    controls, both = bb.add_t(leaves.AND, ctrl=np.array([control, soqs.pop(own)]))
    both, ends = _add_controlled(bb, inner, both, {names[name]: soqs[name] for name in soqs})
    control, own_control = np.asarray(bb.add(leaves.UNAND, ctrl=controls, target=both))
    return control, {own: own_control} | {
        new: ends[old] for new, old in names.items() if old in ends
    }


def _add_displacing_parts(
    bb: BloqBuilder, parts: CompositeBloq, places: list[int], control: SoquetT, soqs: _Soquets
) -> _Ends:
    """Add the parts of a bloq that moves the values at `places` from one qubit to another.

    Such a move takes no gate, so no control can switch it off. Where the control is off, those
    values wait on ancillas instead, and only zeros are moved. That takes one And for each.
    """
    where_off, waiting = And(0, 1), {}
    qubits = _qubits_of(bb, parts.signature, soqs)
    for place in places:
        (control, qubit), copy = bb.add(where_off, ctrl=np.array([control, qubits[place]]))
        waiting[place], qubits[place] = bb.add(leaves.CX, ctrl=copy, target=qubit)
    control, soqs = _add_parts(bb, parts, control, _registers_of(bb, parts.signature, qubits))
    qubits = _qubits_of(bb, parts.signature, soqs)
    for place in places:
        copy, qubit = bb.add(leaves.CX, ctrl=waiting[place], target=qubits[place])
        inputs = np.array([control, qubit])
        control, qubits[place] = bb.add(where_off.adjoint(), ctrl=inputs, target=copy)
    return control, _registers_of(bb, parts.signature, qubits)


def _qubits_of(bb: BloqBuilder, signature: Signature, soqs: _Soquets) -> list[SoquetT]:
    return [qubit for each in signature for qubit in unpacked(bb, each, soqs[each.name])]


def _registers_of(bb: BloqBuilder, signature: Signature, qubits: list[SoquetT]) -> _Soquets:
    rest = iter(qubits)
    return {each.name: packed(bb, each, [*islice(rest, each.total_bits())]) for each in signature}
