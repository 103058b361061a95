"""The base of every bloq here: one recorded list of gates serves decomposition and counts alike."""

import abc
import functools
from collections import Counter
from collections.abc import Sequence
from typing import Any, ClassVar

import sympy
from attrs import field, frozen, validators
from qualtran import AddControlledT, Bloq, BloqBuilder, CtrlSpec, QBit, Register, Signature, SoquetT
from qualtran.bloqs.basic_gates import Discard
from qualtran.bloqs.mcmt.specialized_ctrl import get_ctrl_system_1bit_cv_from_bloqs
from qualtran.resource_counting import CostKey, QubitCount, SympySymbolAllocator, get_cost_value

from bloqs.core import leaves
from bloqs.core.circuit import (
    GRADIENT,
    Circuit,
    Op,
    Shapes,
    inverted,
    named_wires,
    shapes_of,
    width_of,
)
from bloqs.core.control import add_control
from bloqs.core.replay import replay

# Bounds the memory of a long sweep; a large circuit has a few thousand distinct bloqs.
CACHED_BLOQS = 8192


class Stage(Bloq):
    """A bloq written as plain gates on wires.

    A subclass names its registers in `shapes` and writes its gates in `build`. Every register
    passes through, ancillas start and end at |0>, and a `phase_grad` register joins the signature
    if any gate below needs it.
    """

    self_inverse: ClassVar[bool] = False
    simplex_name: ClassVar[str | None] = None
    """What users see in place of `simplex`, here and in every caller, in another encoding."""

    def __attrs_pre_init__(self, *args: Any, **kwargs: Any) -> None:
        for value in (*args, *kwargs.values()):
            if isinstance(value, sympy.Basic) and value.free_symbols:
                raise ValueError(
                    f"{self} writes real gates, so it needs a number in place of {value}. For "
                    "symbolic costs, use tda_circuits.resources.formulas."
                )

    @property
    def name(self) -> str:
        """What reports and flags call it."""
        return str(self)

    @property
    @abc.abstractmethod
    def shapes(self) -> Shapes:
        """The registers, the phase gradient aside."""

    @abc.abstractmethod
    def build(self, c: Circuit, /, *args: Any, **kwargs: Any) -> None:
        """Write the gates. Each register arrives as a keyword argument."""

    def record(self) -> list[Op]:
        circuit = Circuit(width_of(self))
        self.build(circuit, **named_wires(self.shapes))
        return circuit.ops

    def callees(self) -> Counter[Bloq]:
        return Counter(bloq for bloq, _ in ops_of(self))

    def peak_ancillas(self) -> int:
        live = peak = 0
        for bloq, _ in ops_of(self):
            if isinstance(bloq, Stage) or bloq not in leaves.LEAVES:
                peak = max(peak, live + ancillas_of(bloq))
            elif bloq in leaves.BIRTHS:
                live += 1
                peak = max(peak, live)
            elif bloq in leaves.DEATHS:
                live -= 1
        if live:
            raise ValueError(f"{self} leaves {live} ancillas allocated.")
        return peak

    def gradient_reach(self) -> int:
        return max(map(gradient_bits_of, callees_of(self)), default=0)

    @property
    def signature(self) -> Signature:
        shapes = {**public_shapes(self), GRADIENT: (gradient_bits_of(self),)}
        return Signature(
            Register(name, QBit(), shape=shape) for name, shape in shapes.items() if shape != (0,)
        )

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: SoquetT) -> dict[str, SoquetT]:
        return replay(bb, public_shapes(self), ops_of(self), soqs)

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, int]:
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

    def __str__(self) -> str:
        return type(self).__name__


@frozen
class Inverse(Stage):
    """A stage's gates, inverted, in the opposite order."""

    stage: Stage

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

    def gradient_reach(self) -> int:
        return gradient_bits_of(self.stage)

    def adjoint(self) -> Stage:
        return self.stage

    def __str__(self) -> str:
        return f"{self.stage}†"


@frozen
class Controlled(Stage):
    """A stage where `ctrl` is 1. What it computes and uncomputes runs either way."""

    stage: Stage

    @property
    def _control(self) -> str:
        name = "ctrl"
        while name in self.stage.shapes:
            name += "_outer"
        return name

    @property
    def shapes(self) -> Shapes:
        return {self._control: (), **self.stage.shapes}

    def build(self, c: Circuit, /, **registers: Any) -> None:
        if isinstance(self.stage, Inverse):
            c.call(Controlled(self.stage.stage).adjoint(), **registers)
        else:
            ctrl = registers.pop(self._control)
            self.stage.build(c, **registers)
            add_control(c, ctrl, lambda bloq: bloq.controlled())

    def gradient_reach(self) -> int:
        return gradient_bits_of(self.stage)

    def __str__(self) -> str:
        return f"Controlled{self.stage}"


@frozen
class Repeat(Stage):
    """A bloq applied `times` times, nested by halves so that any power stays small."""

    bloq: Bloq
    times: int = field(validator=validators.ge(0))

    @property
    def shapes(self) -> Shapes:
        return shapes_of(self.bloq)

    def build(self, c: Circuit, **registers: Any) -> None:
        half, odd = divmod(self.times, 2)
        if half:
            for _ in range(2):
                c.call(Repeat(self.bloq, half) if half > 1 else self.bloq, **registers)
        if odd:
            c.call(self.bloq, **registers)


@frozen
class Part(Stage):
    """The method of `whole` that a subclass is named after, as a stage of its own."""

    whole: Stage
    registers: ClassVar[tuple[str, ...]]

    @property
    def shapes(self) -> Shapes:
        return {name: shape for name, shape in self.whole.shapes.items() if name in self.registers}

    def build(self, c: Circuit, **registers: Any) -> None:
        getattr(self.whole, type(self).__name__.lower())(c, **registers)

    def __str__(self) -> str:
        return f"{self.whole}{type(self).__name__}"


@functools.lru_cache(CACHED_BLOQS)
def ops_of(stage: Stage) -> Sequence[Op]:
    return stage.record()


@functools.lru_cache(CACHED_BLOQS)
def callees_of(stage: Stage) -> Counter[Bloq]:
    return stage.callees()


@functools.lru_cache(CACHED_BLOQS)
def ancillas_of(bloq: Bloq) -> int:
    """The most qubits that `bloq` borrows at once, with its gates in the order written."""
    if isinstance(bloq, Stage):
        return bloq.peak_ancillas()
    return int(get_cost_value(bloq, QubitCount()) - bloq.signature.n_qubits())


@functools.lru_cache(CACHED_BLOQS)
def gradient_bits_of(bloq: Bloq) -> int:
    if isinstance(bloq, Stage):
        return bloq.gradient_reach()
    return sum(register.total_bits() for register in bloq.signature if register.name == GRADIENT)


def qubits_of(bloq: Bloq) -> int:
    return width_of(bloq) + gradient_bits_of(bloq) + ancillas_of(bloq)


@functools.lru_cache(CACHED_BLOQS)
def simplex_name_of(stage: Stage) -> str:
    if stage.simplex_name or "simplex" not in stage.shapes:
        return stage.simplex_name or "simplex"
    below = (simplex_name_of(callee) for callee in callees_of(stage) if isinstance(callee, Stage))
    return next((name for name in below if name != "simplex"), "simplex")


def public_shapes(stage: Stage) -> Shapes:
    """The registers under the names that the signature and the exports give them."""
    renamed = {"simplex": simplex_name_of(stage)}
    return {renamed.get(name, name): shape for name, shape in stage.shapes.items()}
