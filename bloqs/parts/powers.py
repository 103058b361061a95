"""Applying a step as many times as a register says."""

import math
from typing import Any

from attrs import field, frozen
from qualtran import Bloq

from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.circuit import shapes_of, split, width_of
from bloqs.core.combinators import Repeat
from bloqs.core.formula import Formula
from bloqs.core.identity import exact_identity
from bloqs.core.sizes import Size, bit_length, excess
from bloqs.core.stage import Stage, with_control
from bloqs.parts.arithmetic import add
from bloqs.parts.logic import ones_of


@frozen
class SelectedPower(Stage):
    """Applies a step as often as `power` says, from 0 to `most` times, in exactly `most` calls.

    Each bit of `power` switches a block of calls on or off. The lower bits have blocks of 1, 2, 4,
    ... calls, and the top bit has the calls that are left. Where the top bit is 1, the size of its
    block is first subtracted from the lower bits.

    Args:
        step: Has a `skip` qubit, and is the identity where that is 1.
        most: The largest power.
    """

    step: Stage
    most: Size
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        system = {name: shape for name, shape in self.step.shapes.items() if name != "skip"}
        return {**system, "power": (bit_length(self.most),)}

    def cost_formula(self) -> Formula:
        bits = bit_length(self.most)
        return Formula(2 * excess(bits, 2), {self.step: self.most}, ancillas=2 * bits)

    def build(self, c: Circuit, power: Wires, **system: Any) -> None:
        if not power:
            return
        *lower, top = power
        left = self.most - ((1 << len(lower)) - 1)
        calls = [1 << position for position in range(len(lower))] + [left]
        with c.holding(add_constant_if, top, -left % (1 << len(lower)), lower):
            c.x(*power)
            for skip, times in zip(power, calls, strict=True):
                c.call(Repeat(self.step, times), skip=skip, **system)
            c.x(*power)


@frozen
class Switched(Stage):
    """Makes any bloq a step for `SelectedPower`. It acts on `system`, unless `skip` is 1."""

    bloq: Bloq = field(eq=exact_identity)
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {"system": (width_of(self.bloq),), "skip": ()}

    def cost_formula(self) -> Formula:
        return Formula(calls={with_control(self.bloq): 1})

    def build(self, c: Circuit, system: Wires, skip: Wire) -> None:
        controlled = with_control(self.bloq)
        shapes = shapes_of(controlled)
        pieces = split([skip, *system], *map(math.prod, shapes.values()))
        with c.holding(Circuit.x, skip):
            c.call(controlled, **dict(zip(shapes, pieces, strict=True)))


def add_constant_if(c: Circuit, control: Wire, constant: int, total: Wires) -> None:
    """Add `constant` into `total`, modulo 2^len(total), where `control` is 1."""
    if constant:
        addend = c.ancillas(len(total))
        ones = [addend[position] for position in ones_of(constant)]
        c.cx(control, *ones)
        add(c, addend, total)
        c.cx(control, *ones)
        c.free(*addend)
