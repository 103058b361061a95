"""The base of every bloq here: one recorded list of gates serves decomposition and counts alike."""

import abc
import functools
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from attrs import astuple, evolve, frozen, has
from qualtran import (
    AddControlledT,
    Bloq,
    BloqBuilder,
    CompositeBloq,
    CtrlSpec,
    DecomposeTypeError,
    QAny,
    QBit,
    Register,
    Signature,
    SoquetT,
)
from qualtran.bloqs.basic_gates import Discard
from qualtran.bloqs.mcmt.specialized_ctrl import get_ctrl_system_1bit_cv_from_bloqs
from qualtran.drawing import Circle, Text, TextBox, WireSymbol
from qualtran.resource_counting import CostKey, QubitCount, SympySymbolAllocator, get_cost_value

from bloqs.core import leaves
from bloqs.core.circuit import (
    GRADIENT,
    Circuit,
    Op,
    Shapes,
    by_id,
    inverted,
    named_wires,
    width_of,
)
from bloqs.core.control import add_control, control_name
from bloqs.core.foreign_control import ControlFirst
from bloqs.core.formula import Formula, is_unknown, no_formula
from bloqs.core.labels import labelled, numeric_fields
from bloqs.core.replay import replay
from bloqs.core.sizes import Size, as_size, is_expression, largest

# Bounds the memory of a long sweep; a large circuit has a few thousand distinct bloqs.
CACHED_BLOQS = 8192


class Stage(Bloq):
    """A bloq that is written as plain gates on wires. It is the base of all our stages.

    To write one, name its registers in `shapes`, and write its gates in `build`. The decomposition,
    the counts, the inverse and the controlled form all come from that one list of gates.

    Registers:
        those of `shapes`: Each is a qubit or an array of qubits, and is both an input and an
            output. Ancillas start and end at |0>.
        phase_grad: The phase gradient, which is returned unchanged. It joins the signature if any
            gate below needs it.
    """

    self_inverse: ClassVar[bool] = False
    simplex_name: ClassVar[str | None] = None
    """What users see in place of `simplex`, here and in every caller, in another encoding."""
    takes_symbols: ClassVar[bool] = False
    """Whether `cost_formula` bounds the cost where a size is symbolic."""

    def __attrs_pre_init__(self, *args: Any, **kwargs: Any) -> None:
        if not self.takes_symbols:
            for value in (*args, *kwargs.values()):
                if is_unknown(value):
                    raise no_formula(type(self).__name__, value)

    @property
    @abc.abstractmethod
    def shapes(self) -> Shapes:
        """The registers, the phase gradient aside."""

    @abc.abstractmethod
    def build(self, c: Circuit, /, *args: Any, **kwargs: Any) -> None:
        """Write the gates. Each register arrives as a keyword argument."""

    def record(self) -> list[Op]:
        """Run `build`, and return the gates that it wrote."""
        circuit = Circuit(width_of(self))
        self.build(circuit, **named_wires(self.shapes))
        return circuit.ops

    def callees(self) -> Counter[Bloq]:
        """Count the gates and stages that this one calls directly."""
        ops, found = ops_of(self), Counter[Bloq]()
        bloqs = by_id(ops)
        for key, calls in Counter([id(bloq) for bloq, _ in ops]).items():
            found[bloqs[key]] += calls
        return found

    def peak_ancillas(self) -> int:
        """Find the most qubits that the gates borrow at once."""
        ops, live, peak = ops_of(self), 0, 0
        uses = {key: use for key, bloq in by_id(ops).items() if any(use := ancilla_use(bloq))}
        for bloq, _ in ops if uses else ():
            if id(bloq) in uses:
                gained, borrowed = uses[id(bloq)]
                live += gained
                peak = max(peak, live + borrowed)
        if live:
            raise ValueError(f"{self} leaves {live} ancillas allocated.")
        return peak

    def gradient_reach(self) -> int:
        """Find how many qubits of the phase gradient the gates use."""
        return max(map(gradient_bits_of, callees_of(self)), default=0)

    def is_symbolic(self) -> bool:
        """Say whether a size here, or in a bloq that this one holds, is a symbol or a `GraphSize`.

        Such a stage has no gates. It gives Qualtran a formula for its Toffolis and qubits.
        """
        return _has_unknowns(self)

    def cost_formula(self) -> Formula:
        """Bound the cost, in a symbolic stage whose class sets `takes_symbols`."""
        raise NotImplementedError(f"{self.plain_name} has no formula.")

    @property
    def name(self) -> str:
        """What reports and flags call it."""
        return self.plain_name

    @property
    def plain_name(self) -> str:
        """Its label without the parameters, as exported files have it."""
        return type(self).__name__ if type(self).__str__ is Stage.__str__ else str(self)

    @property
    def label_values(self) -> Mapping[str, object]:
        """The parameters that its label shows."""
        return numeric_fields(self)

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        """What a diagram shows on a register, where that is not just the register's name."""
        return {}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        """The registers that each hold one whole number, with its lowest bit first."""
        return ()

    @property
    def wrapped_registers(self) -> Mapping[str, Register]:
        """The registers that belong to a bloq of Qualtran's, with their own types."""
        return {}

    @property
    def signature(self) -> Signature:
        shapes = {**public_shapes(self), GRADIENT: (gradient_bits_of(self),)}
        return Signature(
            # Qualtran cannot draw or wire up an array of symbolic length.
            Register(name, QAny(*shape)) if is_expression(*shape) else Register(name, QBit(), shape)
            for name, shape in shapes.items()
            if shape != (0,)
        )

    def decompose_bloq(self) -> CompositeBloq:
        _require_gates(self)
        return super().decompose_bloq()

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        return replay(bb, public_shapes(self), ops_of(self), soqs)

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, Size]:
        if self.is_symbolic():
            formula = formula_of(self)
            calls = {
                **formula.calls,
                leaves.CCX: formula.calls.get(leaves.CCX, 0) + formula.toffolis,
            }
            return {callee: times for callee, times in calls.items() if times != 0}
        callees = callees_of(self)
        resets = callees[leaves.DISCARD]
        return dict(callees + Counter({Discard(): resets, leaves.ALLOCATE: resets}))

    def my_static_costs(self, cost_key: CostKey) -> Any:
        # Qualtran would reorder the gates, and so count a schedule that nothing here runs.
        return qubits_of(self) if isinstance(cost_key, QubitCount) else NotImplemented

    def adjoint(self) -> "Stage":
        return self if self.self_inverse else Inverse(self)

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> tuple[Bloq, AddControlledT]:
        has_control = isinstance(self.stage if isinstance(self, Inverse) else self, Controlled)
        controlled = self if has_control else Controlled(self)
        return get_ctrl_system_1bit_cv_from_bloqs(
            self,
            ctrl_spec,
            current_ctrl_bit=1 if has_control else None,
            bloq_with_ctrl=controlled,
            ctrl_reg_name=next(iter(controlled.shapes)),
        )

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> WireSymbol:
        if reg is None:
            return Text(str(self))
        label = self.wire_labels.get(reg.name, reg.name)
        if isinstance(label, str):
            return TextBox(label + "".join(f"[{place}]" for place in idx))
        return label

    def __str__(self) -> str:
        return labelled(type(self).__name__, self.label_values)


class _Modified(Stage):
    """A stage that is a modified form of another, and has its registers."""

    stage: Stage

    def gradient_reach(self) -> int:
        return gradient_bits_of(self.stage)

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return self.stage.integer_registers

    @property
    def wrapped_registers(self) -> Mapping[str, Register]:
        return self.stage.wrapped_registers


@frozen
class Inverse(_Modified):
    """A stage's gates, inverted, in the opposite order."""

    stage: Stage
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return self.stage.shapes

    def build(self, c: Circuit, **_registers: Any) -> None:
        c.ops.extend(inverted(ops_of(self.stage)))

    def callees(self) -> Counter[Bloq]:
        forward = callees_of(self.stage)
        return Counter({leaves.INVERSES.get(b) or b.adjoint(): n for b, n in forward.items()})

    def peak_ancillas(self) -> int:
        return ancillas_of(self.stage)

    def cost_formula(self) -> Formula:
        forward = formula_of(self.stage)
        return evolve(forward, calls={b.adjoint(): n for b, n in forward.calls.items()})

    def adjoint(self) -> Stage:
        return self.stage

    @property
    def plain_name(self) -> str:
        return f"{self.stage.plain_name}†"

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        labels = self.stage.wire_labels.items()
        return {name: f"{each}†" if isinstance(each, str) else each for name, each in labels}

    def __str__(self) -> str:
        return f"{self.stage}†"


@frozen
class Controlled(_Modified):
    """A stage where `ctrl` is 1. What it computes and uncomputes runs either way."""

    stage: Stage

    @property
    def _control(self) -> str:
        return control_name(self.stage.shapes)

    @property
    def shapes(self) -> Shapes:
        return {self._control: (), **self.stage.shapes}

    def build(self, c: Circuit, /, **registers: Any) -> None:
        if isinstance(self.stage, Inverse):
            c.call(Controlled(self.stage.stage).adjoint(), **registers)
        else:
            ctrl = registers.pop(self._control)
            self.stage.build(c, **registers)
            add_control(c, ctrl, with_control)

    @property
    def plain_name(self) -> str:
        return f"Controlled{self.stage.plain_name}"

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {**self.stage.wire_labels, self._control: Circle()}

    def __str__(self) -> str:
        return f"Controlled{self.stage}"


def with_control(bloq: Bloq) -> Bloq:
    """Control any bloq on a new qubit, which comes before the bloq's own registers."""
    return Controlled(bloq) if isinstance(bloq, Stage) else ControlFirst(bloq)


@functools.lru_cache(CACHED_BLOQS)
def _has_unknowns(bloq: Bloq) -> bool:
    if not isinstance(bloq, Stage):
        return any(register.is_symbolic() for register in bloq.signature)
    values = astuple(bloq, recurse=False) if has(type(bloq)) else ()
    return any(_has_unknowns(v) if isinstance(v, Bloq) else is_unknown(v) for v in values)


def _require_gates(stage: Stage) -> None:
    if stage.is_symbolic():
        raise DecomposeTypeError(
            f"{stage} is symbolic, so it has no gates. Give it numbers and a real graph, or ask "
            "Qualtran's get_cost_value for its formula."
        )


@functools.lru_cache(CACHED_BLOQS)
def formula_of(stage: Stage) -> Formula:
    """The bounds on a symbolic stage's cost."""
    if not stage.takes_symbols:
        raise no_formula(stage.plain_name, "its symbolic parts")
    return stage.cost_formula()


@functools.lru_cache(CACHED_BLOQS)
def ops_of(stage: Stage) -> Sequence[Op]:
    """The stage's own gates and calls, in order."""
    _require_gates(stage)
    return stage.record()


@functools.lru_cache(CACHED_BLOQS)
def callees_of(stage: Stage) -> Counter[Bloq]:
    """How often the stage calls each gate and stage directly."""
    _require_gates(stage)
    return stage.callees()


@functools.lru_cache(CACHED_BLOQS)
def ancillas_of(bloq: Bloq) -> Size:
    """The most qubits that `bloq` borrows at once, with its gates in the order written."""
    if not isinstance(bloq, Stage):
        return as_size(get_cost_value(bloq, QubitCount()) - bloq.signature.n_qubits())
    if bloq.is_symbolic():
        formula = formula_of(bloq)
        below = largest(0, *map(ancillas_of, formula.calls))
        return largest(formula.ancillas, formula.held + below)
    return bloq.peak_ancillas()


def ancilla_use(bloq: Bloq) -> tuple[int, int]:
    """The change that a gate makes to its caller's live ancillas, and those that it borrows."""
    if bloq not in leaves.LEAVES:
        return 0, ancillas_of(bloq)
    return (bloq in leaves.BIRTHS) - (bloq in leaves.DEATHS), 0


@functools.lru_cache(CACHED_BLOQS)
def gradient_bits_of(bloq: Bloq) -> Size:
    """The size of the bloq's `phase_grad` register, or 0 if it has none."""
    if not isinstance(bloq, Stage):
        return sum(each.total_bits() for each in bloq.signature if each.name == GRADIENT)
    if bloq.is_symbolic():
        formula = formula_of(bloq)
        return largest(formula.gradient_bits, *map(gradient_bits_of, formula.calls))
    return bloq.gradient_reach()


def qubits_of(bloq: Bloq) -> Size:
    """The most qubits in use at once: registers, phase gradient and ancillas."""
    return width_of(bloq) + gradient_bits_of(bloq) + ancillas_of(bloq)


@functools.lru_cache(CACHED_BLOQS)
def simplex_name_of(stage: Stage) -> str:
    """What users see in place of `simplex`, which depends on the encoding of the stages below."""
    if stage.simplex_name or "simplex" not in stage.shapes:
        return stage.simplex_name or "simplex"
    callees = formula_of(stage).calls if stage.is_symbolic() else callees_of(stage)
    below = (simplex_name_of(callee) for callee in callees if isinstance(callee, Stage))
    return next((name for name in below if name != "simplex"), "simplex")


def public_shapes(stage: Stage) -> Shapes:
    """The registers under the names that the signature and the exports give them."""
    renamed = {"simplex": simplex_name_of(stage)}
    return {renamed.get(name, name): shape for name, shape in stage.shapes.items()}
