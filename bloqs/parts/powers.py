"""A power of a step that a register selects."""

from typing import Any

from attrs import frozen

from bloqs.core import Circuit, Shapes, Wire, Wires
from bloqs.core.stage import Repeat, Stage
from bloqs.parts.arithmetic import add
from bloqs.parts.logic import ones_of


@frozen
class SelectedPower(Stage):
    """step^power for any power from 0 to `most`, in exactly `most` calls to the step.

    The lower bits of `power` switch 1, 2, 4, ... calls. The top bit switches the calls that are
    left, and the lower bits are first reduced by that number.

    Args:
        step: Has a `skip` qubit, and is the identity where that is 1.
        most: The largest power.
    """

    step: Stage
    most: int

    @property
    def shapes(self) -> Shapes:
        system = {name: shape for name, shape in self.step.shapes.items() if name != "skip"}
        return {**system, "power": (self.most.bit_length(),)}

    def build(self, c: Circuit, power: Wires, **system: Any) -> None:
        if not power:
            return
        *lower, top = power
        left = self.most - ((1 << len(lower)) - 1)
        calls = [1 << position for position in range(len(lower))] + [left]
        with c.holding(_add_if, top, -left % (1 << len(lower)), lower):
            c.x(*power)
            for skip, times in zip(power, calls, strict=True):
                c.call(Repeat(self.step, times), skip=skip, **system)
            c.x(*power)


def _add_if(c: Circuit, control: Wire, constant: int, total: Wires) -> None:
    if constant:
        addend = c.ancillas(len(total))
        ones = [addend[position] for position in ones_of(constant)]
        c.cx(control, *ones)
        add(c, addend, total)
        c.cx(control, *ones)
        c.free(*addend)
