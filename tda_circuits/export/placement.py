"""A stage's gates on named qubits, as every export of gates takes them."""

import math
from collections.abc import Sequence

from bloqs.core.circuit import GRADIENT
from bloqs.core.counting import leaves_of
from bloqs.core.stage import Stage, ancillas_of, gradient_bits_of, public_shapes
from tda_circuits.errors import LimitError
from tda_circuits.native.circuit import native_circuit
from tda_circuits.native.gates import Gate
from tda_circuits.wording import Message, Words

MOST_NATIVE_GATES = 2_000_000


class Placement:
    """A stage, with a name and a number for each qubit that it uses.

    Args:
        stage: The stage.
        name: What an error calls it.
        unitary: Whether an And is undone by a Toffoli, and not by measurement.
        native: Whether rotations are written as gates. That implies `unitary`.
        measured: The registers that are measured at the end.

    Attributes:
        registers: The size of each register, in the order of the qubits' numbers.
        native: The rewritten gates, or None if they were not asked for.
    """

    def __init__(
        self, stage: Stage, name: str, unitary: bool, native: bool, measured: Sequence[str]
    ) -> None:
        self.stage, self.name, self.measured = stage, name, measured
        self.unitary = unitary or native
        self.native: list[Gate] | None = None
        if native:
            size, cure = leaves_of(stage).total(), Message("leave out {--native}")
            self.refuse_past(MOST_NATIVE_GATES, size, "gates to rewrite", cure)
            circuit = native_circuit(stage, measured)
            shapes, self.native = circuit.shapes, circuit.gates
        else:
            borrowed = {"scratch": (ancillas_of(stage),), GRADIENT: (gradient_bits_of(stage),)}
            shapes = public_shapes(stage) | borrowed
        self.registers = {each: math.prod(shape) for each, shape in shapes.items() if all(shape)}

    @property
    def qubit_names(self) -> list[str]:
        """A name for each number that the schedule uses, the gradient's negative ones included."""
        return [
            f"{name}[{size - 1 - i if name == GRADIENT else i}]"
            for name, size in self.registers.items()
            for i in range(size)
        ]

    def refuse_past(self, limit: int, size: int, unit: str, cure: Words) -> None:
        """Raise a `LimitError` if the stage would take more than `limit` of some unit."""
        if size > limit:
            raise LimitError(
                f"The stage {self.name!r} would take {size:,} {unit}, past the limit of {limit:,}.",
                self._cure(cure),
            )

    def _cure(self, other_cure: Words) -> Words:
        return Message("Export a smaller {--stage}, or {other_cure}.", other_cure=other_cure)
