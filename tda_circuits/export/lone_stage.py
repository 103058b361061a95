"""A stage that was made by hand, with no compiled circuit around it, as a Cirq circuit."""

from collections.abc import Sequence

import cirq
from qualtran import Bloq

from bloqs import DiracBlockEncoding, Stage, TypedRegisters
from bloqs.core.stage import public_shapes
from tda_circuits.errors import InputError
from tda_circuits.export.cirq_circuit import moments
from tda_circuits.export.destination import GateForm
from tda_circuits.export.placement import Placement
from tda_circuits.keywords import public
from tda_circuits.wording import Words


class _LoneStage(Placement):
    def _cure(self, other_cure: Words) -> Words:
        return "Make a smaller one, or give `SparseSimulator` the bloq itself as a Cirq gate."


@public()
def to_cirq(
    bloq: Bloq, *, unitary: bool = False, native: bool = False, measure: Sequence[str] = ()
) -> cirq.Circuit:
    """Write one of our bloqs in plain Cirq gates, after those that prepare its phase gradient.

    Args:
        bloq: Any bloq of the package `bloqs`. A `DiracBlockEncoding` is written as its `stage`.
        unitary: Undo each And by a Toffoli, and not by measurement. That suits `cirq.unitary`, but
            the circuit then holds more Toffolis than are counted.
        native: Write each rotation as one gate, up to a global phase of the whole circuit. It then
            needs no phase gradient, and far fewer qubits. This implies `unitary`.
        measure: The registers to measure at the end, each under its own name as the key. With
            `native`, the circuit must then start from zero, and keeps only these registers' names.

    Returns:
        The circuit. Its qubits are `cirq.NamedQubit`s such as "simplex[0]" and "flag[0]". Those of
        "scratch" are borrowed, and start at zero. Some registers are renamed, so that the circuit
        can follow that of a preparation without using its qubits again. A test calls its `work`
        "test_work". A filter calls its `garbage` "filter_garbage", and first moves "flag" to
        "earlier_flag".

    Raises:
        InputError: For a bloq that is symbolic or not ours, or for a register that it lacks.
        LimitError: For a circuit of over a million gates, or with `native` for a bloq that has over
            two million before it is rewritten.
    """
    stage = bloq.stage if isinstance(bloq, DiracBlockEncoding | TypedRegisters) else bloq
    if not isinstance(stage, Stage):
        raise InputError(f"{bloq} is not one of our bloqs", "use Qualtran's `to_cirq_circuit`.")
    if stage.is_symbolic():
        raise InputError(f"{bloq} is symbolic, so it has no gates", "give it numbers and a graph.")
    registers = [name for name, shape in public_shapes(stage).items() if all(shape)]
    measured = list(dict.fromkeys([measure] if isinstance(measure, str) else measure))
    if unknown := [name for name in measured if name not in registers]:
        raise InputError(
            f"{bloq} has no register {unknown[0]!r} to measure",
            f"choose from {', '.join(registers)}.",
        )
    placement = _LoneStage(stage, str(bloq), GateForm(unitary, native), measured, for_cirq=True)
    return cirq.Circuit.from_moments(*moments(placement))
