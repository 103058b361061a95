"""Stages that are made from another: a repetition of it, or one part of it."""

from typing import Any, ClassVar

from attrs import field, frozen
from qualtran import Bloq

from bloqs.core.circuit import Circuit, Shapes, shapes_of
from bloqs.core.formula import Formula
from bloqs.core.labels import labelled, short
from bloqs.core.sizes import Size, no_less_than
from bloqs.core.stage import Stage


@frozen
class Repeat(Stage):
    """Applies a bloq `times` times.

    It calls two repeats of half as many, so that even a huge power takes few recorded gates.
    """

    bloq: Bloq
    times: Size = field(validator=no_less_than(0))
    takes_symbols = True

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

    def cost_formula(self) -> Formula:
        return Formula(calls={self.bloq: self.times})

    @property
    def plain_name(self) -> str:
        return type(self).__name__

    def __str__(self) -> str:
        return f"{self.bloq} × {short(self.times)}"


@frozen
class Part(Stage):
    """Some of the gates of the stage `whole`, as a stage of their own.

    A subclass writes those gates in `build`, and names in `registers` the registers that they use.
    """

    whole: Stage
    registers: ClassVar[tuple[str, ...]]

    @property
    def shapes(self) -> Shapes:
        return {name: shape for name, shape in self.whole.shapes.items() if name in self.registers}

    @property
    def plain_name(self) -> str:
        return f"{self.whole.plain_name}{type(self).__name__}"

    def __str__(self) -> str:
        return labelled(self.plain_name, self.whole.label_values)
