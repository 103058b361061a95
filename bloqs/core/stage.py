"""`Stage`, the base of our bloqs, with its inverse, its controlled form and its cached counts."""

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

    To write one, make a frozen attrs class, name its registers in `shapes`, and write its gates in
    `build`. The decomposition, the counts, the inverse and the controlled form all come from that
    one list of gates. The other methods and properties need not be overridden.

    Registers:
        those of shapes: Each is a qubit or an array of qubits, and is both an input and an
            output. Any ancilla that the stage borrows beside them starts and ends at zero.
        phase_grad: The phase gradient, which is returned unchanged. The signature has it only if
            some gate needs it, here or in a stage that this one calls.
    """

    self_inverse: ClassVar[bool] = False
    """Whether the stage is its own inverse, so that `adjoint` returns the stage itself."""
    simplex_name: ClassVar[str | None] = None
    """The name that users see for the register `simplex`, here and in every stage that calls this.

    It is set by a stage whose encoding is not one qubit for each vertex.
    """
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
        """The shape of each register by its name: `()` for one qubit, and `(n,)` for n qubits.

        The phase gradient is not listed. A register of no qubits is left out of the signature.
        """

    @abc.abstractmethod
    def build(self, c: Circuit, /, *args: Any, **kwargs: Any) -> None:
        """Write the stage's gates.

        Args:
            c: The circuit on which to write them.
            kwargs: Each register of `shapes` under its name, as one wire or a tuple of wires.
        """

    def record(self) -> list[Op]:
        """Run `build` on a new circuit.

        Returns:
            The gates and calls that it wrote, in order. Each is a bloq and the tuple of its wires.
        """
        circuit = Circuit(width_of(self))
        self.build(circuit, **named_wires(self.shapes))
        return circuit.ops

    def callees(self) -> Counter[Bloq]:
        """Count the gates and stages that this one calls directly.

        Returns:
            The number of calls to each.
        """
        ops, found = ops_of(self), Counter[Bloq]()
        bloqs = by_id(ops)
        for key, calls in Counter([id(bloq) for bloq, _ in ops]).items():
            found[bloqs[key]] += calls
        return found

    def peak_ancillas(self) -> int:
        """Find the most ancillas that are in use at once, with the gates in the order written.

        Returns:
            That number of qubits, which includes the ancillas of the stages that are called.

        Raises:
            ValueError: If `build` does not release every ancilla.
        """
        ops, live, peak = ops_of(self), 0, 0
        uses = {key: use for key, bloq in by_id(ops).items() if any(use := ancilla_use(bloq))}
        for bloq, _ in ops if uses else ():
            if id(bloq) in uses:
                gained, borrowed = uses[id(bloq)]
                live += gained
                peak = max(peak, live + borrowed)
        if live:
            raise ValueError(
                f"{self} leaves {live} ancillas allocated; release each with `free` or `unand`, "
                "or allocate it in `holding`."
            )
        return peak

    def gradient_reach(self) -> int:
        """Find the size of the `phase_grad` register that the gates need.

        Returns:
            The number of its qubits, which is 0 if no gate uses the phase gradient.
        """
        return max(map(gradient_bits_of, callees_of(self)), default=0)

    def is_symbolic(self) -> bool:
        """Say whether a size here, or in a bloq that this one holds, is a symbol or a `GraphSize`.

        Such a stage has no gates. It gives Qualtran a formula for its Toffolis and qubits.
        """
        return _has_unknowns(self)

    def cost_formula(self) -> Formula:
        """Bound the cost of a symbolic stage. A class that sets `takes_symbols` must define this.

        Returns:
            Upper bounds on the stage's Toffolis and ancillas, with its calls to other bloqs.
        """
        raise NotImplementedError(f"{self.plain_name} has no formula.")

    @property
    def name(self) -> str:
        """The name by which reports and flags know this stage, such as "unary"."""
        return self.plain_name

    @property
    def plain_name(self) -> str:
        """The stage's label without its parameters, as exported files have it."""
        return type(self).__name__ if type(self).__str__ is Stage.__str__ else str(self)

    @property
    def label_values(self) -> Mapping[str, object]:
        """The parameters that the label shows, such as n and k in `UnaryDicke(n=4, k=2)`."""
        return numeric_fields(self)

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        """The symbol or text that a diagram shows on each register, if not the register's name."""
        return {}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        """The names of the registers that each hold one whole number, with its lowest bit first."""
        return ()

    @property
    def wrapped_registers(self) -> Mapping[str, Register]:
        """The registers of any Qualtran bloq that this stage wraps, with their original types."""
        return {}

    @property
    def signature(self) -> Signature:
        """The registers as Qualtran sees them: those of `shapes`, then any `phase_grad`."""
        shapes = {**public_shapes(self), GRADIENT: (gradient_bits_of(self),)}
        return Signature(
            # Qualtran cannot draw or wire up an array of symbolic length.
            Register(name, QAny(*shape)) if is_expression(*shape) else Register(name, QBit(), shape)
            for name, shape in shapes.items()
            if shape != (0,)
        )

    def decompose_bloq(self) -> CompositeBloq:
        """Decompose the stage into the gates and stages that `build` writes.

        Returns:
            Qualtran's graph of those gates and stages.

        Raises:
            DecomposeTypeError: If the stage is symbolic.
        """
        _require_gates(self)
        return super().decompose_bloq()

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        """Add the recorded gates to Qualtran's builder. Qualtran calls this to decompose a bloq."""
        return replay(bb, public_shapes(self), ops_of(self), soqs)

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, Size]:
        """Tell Qualtran how often the stage calls each bloq, by its formula if it is symbolic."""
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
        """Answer Qualtran's `QubitCount` with the qubits of the gates in the order written."""
        # Qualtran would reorder the gates, and so count a schedule that nothing here runs.
        return qubits_of(self) if isinstance(cost_key, QubitCount) else NotImplemented

    def adjoint(self) -> "Stage":
        """Make the inverse of the stage.

        Returns:
            A stage that runs the inverse gates backwards, or this one if it is its own inverse.
        """
        return self if self.self_inverse else Inverse(self)

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> tuple[Bloq, AddControlledT]:
        """Give Qualtran's `controlled()` our own controlled form of the stage.

        That form puts no control on the gates that the stage does and later undoes.
        """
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
        """Give Qualtran's diagrams the stage's label, or the symbol for one of its registers."""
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
    """Applies a stage only where the new qubit `ctrl` is 1.

    The gates that the stage does and later undoes run either way, as they cancel.
    """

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
    """Return the bounds on a symbolic stage's cost."""
    if not stage.takes_symbols:
        raise no_formula(stage.plain_name, "its symbolic parts")
    return stage.cost_formula()


@functools.lru_cache(CACHED_BLOQS)
def ops_of(stage: Stage) -> Sequence[Op]:
    """Return the stage's own gates and calls, in order. They are cached, so do not change them."""
    _require_gates(stage)
    return stage.record()


@functools.lru_cache(CACHED_BLOQS)
def callees_of(stage: Stage) -> Counter[Bloq]:
    """Count how often the stage calls each gate and stage directly."""
    _require_gates(stage)
    return stage.callees()


@functools.lru_cache(CACHED_BLOQS)
def ancillas_of(bloq: Bloq) -> Size:
    """Find the most qubits that a bloq borrows at once, beside its registers.

    Args:
        bloq: A stage, whose gates are taken in the order written, or any bloq of Qualtran's.

    Returns:
        The number of ancillas, or an upper bound on it if the bloq is symbolic.
    """
    if not isinstance(bloq, Stage):
        return as_size(get_cost_value(bloq, QubitCount()) - bloq.signature.n_qubits())
    if bloq.is_symbolic():
        formula = formula_of(bloq)
        below = largest(0, *map(ancillas_of, formula.calls))
        return largest(formula.ancillas, formula.held + below)
    return bloq.peak_ancillas()


def ancilla_use(bloq: Bloq) -> tuple[int, int]:
    """Return the ancillas that a gate adds to its caller's (1, 0 or -1), and those it borrows."""
    if bloq not in leaves.LEAVES:
        return 0, ancillas_of(bloq)
    return (bloq in leaves.BIRTHS) - (bloq in leaves.DEATHS), 0


@functools.lru_cache(CACHED_BLOQS)
def gradient_bits_of(bloq: Bloq) -> Size:
    """Return the size of the bloq's `phase_grad` register, or 0 if it has none."""
    if not isinstance(bloq, Stage):
        return sum(each.total_bits() for each in bloq.signature if each.name == GRADIENT)
    if bloq.is_symbolic():
        formula = formula_of(bloq)
        return largest(formula.gradient_bits, *map(gradient_bits_of, formula.calls))
    return bloq.gradient_reach()


def qubits_of(bloq: Bloq) -> Size:
    """Count the most qubits that a bloq uses at once: registers, phase gradient and ancillas."""
    return width_of(bloq) + gradient_bits_of(bloq) + ancillas_of(bloq)


@functools.lru_cache(CACHED_BLOQS)
def simplex_name_of(stage: Stage) -> str:
    """Find the name that users see for `simplex`, which this stage or one that it calls may set."""
    if stage.simplex_name or "simplex" not in stage.shapes:
        return stage.simplex_name or "simplex"
    callees = formula_of(stage).calls if stage.is_symbolic() else callees_of(stage)
    below = (simplex_name_of(callee) for callee in callees if isinstance(callee, Stage))
    return next((name for name in below if name != "simplex"), "simplex")


def public_shapes(stage: Stage) -> Shapes:
    """Return the registers' shapes under the names that the signature and the exports give them."""
    renamed = {"simplex": simplex_name_of(stage)}
    return {renamed.get(name, name): shape for name, shape in stage.shapes.items()}
