"""What to run on a device or in Cirq: each native circuit, and how often."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

import cirq

from bloqs.core.counting import leaves_of
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.base import Job
from tda_circuits.devices.fitting import Fitting
from tda_circuits.errors import InputError, LimitError
from tda_circuits.export.placement import MOST_NATIVE_GATES
from tda_circuits.native.circuit import NativeCircuit, native_circuit
from tda_circuits.wording import Message

READOUT = "readout"


@dataclass(frozen=True)
class Experiment:
    """One circuit to run on a device or a simulator, from `CompiledBetti.experiments`.

    Attributes:
        circuit: Its gates, each on one or two qubits, and a last measurement with the key
            "readout". Bit i of that measurement is vertex i, in the one-hot encoding.
        repetitions: The number of shots of it that the guarantee needs.
        clique: For estimation by moments, the user's names for the vertices of the clique that it
            starts from. Otherwise it is None.
        steps: For estimation by moments, the number of steps that it walks. Otherwise it is None.
    """

    circuit: cirq.Circuit = field(repr=False)
    repetitions: int
    clique: tuple[Hashable, ...] | None = None
    steps: int | None = None


def jobs_of(compilation: Compilation) -> Sequence[Job]:
    """List the stages to be run as shots, with their repetitions. There are none with no circuit.

    Raises:
        InputError: If the estimation is one coherent circuit, and so has no shots.
    """
    jobs = compilation.run.method.jobs(compilation.run) if compilation.run else ()
    if compilation.runs and not jobs:
        raise InputError(
            "This estimation is one long fault-tolerant circuit, and has no shots to run",
            Message("use {--estimation moments} or {--estimation shots}."),
        )
    return jobs


def native_job(job: Job) -> NativeCircuit:
    """Rewrite a job with its rotations as gates. Its readout is on its first qubits.

    Raises:
        LimitError: It has too many gates.
    """
    if (size := leaves_of(job.stage).total()) > MOST_NATIVE_GATES:
        raise LimitError(
            f"A shot has {size:,} gates to rewrite, past the limit of {MOST_NATIVE_GATES:,}",
            "take a smaller graph, or a larger tolerance.",
        )
    return native_circuit(job.stage, [READOUT])


def each_experiment(compilation: Compilation, fitting: Fitting) -> Iterator[Experiment]:
    """Make the experiments one at a time, in the order in which their results are decoded."""
    labels = compilation.pair.later.labels
    for job in jobs_of(compilation):
        native = native_job(job)
        qubits = cirq.LineQubit.range(native.qubits)
        moments = [moment for piece in native.pieces for moment in piece.moments]
        gates, places = fitting.placed(cirq.Circuit.from_moments(*moments), qubits)
        measurement = cirq.measure(*places[: job.stage.shapes[READOUT][0]], key=READOUT)
        circuit = cirq.Circuit.from_moments(*gates.moments, measurement)
        fitting.check(circuit)
        clique = job.about.get("clique")
        names = None if clique is None else tuple(labels[vertex] for vertex in clique)
        yield Experiment(circuit, job.repetitions, names, job.about.get("steps"))
