"""A stage's gates on named qubits, as every export of gates takes them."""

import math
from collections.abc import Sequence

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT
from bloqs.core.counting import leaves_of
from bloqs.core.stage import Stage, ancillas_of, gradient_bits_of, public_shapes
from bloqs.interfaces.cliques import CliqueTest
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from tda_circuits.errors import LimitError
from tda_circuits.export.clifford_t import Qubit, clifford_t_gates
from tda_circuits.export.destination import GateForm
from tda_circuits.native.circuit import native_circuit
from tda_circuits.native.gates import NAMES, Gate
from tda_circuits.wording import Message, Words

MOST_NATIVE_GATES = 2_000_000
SCRATCH, EARLIER_FLAG = "scratch", "earlier_flag"


class Placement:
    """A stage, with a name and a number for each qubit that it uses.

    Args:
        stage: The stage.
        name: What an error calls it.
        form: The gates to write it in.
        measured: The registers that are measured at the end.
        for_cirq: Whether the circuit may be added to another, which Cirq does by the qubits' names.
            A test or a filter then renames the registers that would clash with those of a
            preparation before it.

    Attributes:
        unitary: Whether an And is undone by a Toffoli, and not by measurement.
        registers: The size of each register, in the order of the qubits' numbers.
        renamed: The new name of each of the stage's registers that was renamed for Cirq.
        native: The rewritten gates, or None if they were not asked for.
    """

    def __init__(
        self, stage: Stage, name: str, form: GateForm, measured: Sequence[str], for_cirq: bool
    ) -> None:
        self.stage, self.name, self.measured = stage, name, measured
        self.unitary, self.clifford_t = form.unitary or form.native, form.clifford_t
        self.native: list[Gate] | None = None
        if form.native:
            size, cure = leaves_of(stage).total(), Message("leave out {--native}")
            self.refuse_past(MOST_NATIVE_GATES, size, "gates to rewrite", cure)
            circuit = native_circuit(stage, measured)
            shapes, self.native = dict(circuit.shapes), circuit.gates
        else:
            spare = form.clifford_t and leaves_of(stage)[leaves.CCX] > 0
            shapes = {**public_shapes(stage), SCRATCH: (ancillas_of(stage) + spare,)}
        self.renamed: dict[str, str] = {}
        # A native circuit that is measured starts from zero, so nothing can come before it.
        if for_cirq and not (form.native and measured):
            if isinstance(stage, ChebyshevFilter):
                self.renamed, shapes[EARLIER_FLAG] = {"garbage": "filter_garbage"}, ()
            elif isinstance(stage, CliqueTest):
                self.renamed = {"work": "test_work"}
        shapes[GRADIENT] = (0 if form.native else gradient_bits_of(stage),)
        self.registers = {
            self.renamed.get(each, each): math.prod(shape)
            for each, shape in shapes.items()
            if all(shape)
        }

    def gates_of(
        self, leaf: Bloq, qubits: Sequence[Qubit], spare: Qubit
    ) -> list[tuple[str, Sequence[Qubit]]]:
        """Write a leaf as gates under their OpenQASM names. A Toffoli may borrow `spare`."""
        return clifford_t_gates(leaf, qubits, spare) if self.clifford_t else [(NAMES[leaf], qubits)]

    def gate_names_of(self, leaf: Bloq) -> list[str]:
        """Name the gates that are written for a leaf."""
        return [name for name, _ in self.gates_of(leaf, range(3), 3)]

    @property
    def spare(self) -> str:
        """The name of the qubit that a Toffoli borrows in Clifford+T: the last of the scratch."""
        return f"{SCRATCH}[{self.registers.get(SCRATCH, 0) - 1}]"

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
