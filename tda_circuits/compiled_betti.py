"""A compiled circuit, with the methods that count, simulate, verify and export it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import cirq
from qualtran import Bloq
from rich.console import Console, Group

from tda_circuits.comparison.result import DEFAULT_TIME_BUDGET, Comparison
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.support.measured_bits import BitOrder
from tda_circuits.compiler.shot_results import ShotEstimate, decode_shots
from tda_circuits.devices.experiments import Experiment, each_experiment
from tda_circuits.devices.fitting import DeviceLike, Fitting
from tda_circuits.devices.running import DEFAULT_BATCH_SIZE, run_on
from tda_circuits.export import writing
from tda_circuits.export.cirq_circuit import to_cirq
from tda_circuits.export.destination import WHOLE, GateForm
from tda_circuits.keywords import public
from tda_circuits.output.display import as_html, paragraphs, printable
from tda_circuits.output.progress_bars import progress_bars
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.hardware import AnyModel, Hardware
from tda_circuits.resources.report import Resources
from tda_circuits.simulation.result import DEFAULT_MAX_MEMORY, Simulation
from tda_circuits.simulation.stage_state import StageState, Start, state_after
from tda_circuits.verification.result import Verification
from tda_circuits.wording import warn, worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from qiskit.primitives import BaseSamplerV2

# A mapping's key type must match exactly, so each kind of key has its own member.
ShotResult = cirq.Result | Mapping[str, int] | Mapping[tuple[int, ...], int] | Sequence[Any]
"""The measurements of many runs of one circuit."""


@dataclass(frozen=True, eq=False)
class CompiledBetti:
    """The circuit that estimates one Betti number of one graph.

    `compile_betti` makes it. It is immutable, and can be compared with `==` and pickled. `print`
    and Jupyter show its counts.
    """

    _compilation: Compilation = field(repr=False)

    @property
    def bloq(self) -> Bloq | None:
        """The whole circuit as a Qualtran bloq, or None if the answer needs no circuit.

        That is so, for example, if the graph has no clique of dim + 1 vertices.
        """
        return self._compilation.circuit

    @property
    def stages(self) -> Mapping[str, Bloq]:
        """The parts of `bloq` by name, such as "walk", or "term2.walk" in a sum of terms."""
        stages = self._compilation.stages
        return MappingProxyType({name: stage for name, (stage, _) in stages.items()})

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The user's name for each vertex of the circuit.

        Item i names qubit i of the register `simplex`, or the number i in the compact encoding.
        """
        return tuple(self._compilation.pair.later.labels)

    @property
    def input_notes(self) -> tuple[str, ...]:
        """Sentences that say what was dropped or assumed when the graph was read."""
        return tuple(map(worded, self._compilation.graph.notes))

    @public()
    def resources(
        self, hardware: Hardware | None = None, *, model: AnyModel | None = None
    ) -> Resources:
        """Count the circuit's gates and qubits.

        Args:
            hardware: The machine to assume, with its number of `factories`. Giving it or `model`
                adds the physical cost.
            model: The surface-code model. It is "gidney-fowler" unless given. It may also be a
                Qualtran `PhysicalCostModel`, which brings its own error rate and cycle time.

        Returns:
            The counts, with the facts and the plan behind them.

        Raises:
            InputError: If the model is unknown, cannot take this machine, or has no layout within
                the error budget.
        """
        return resources_of(self._compilation, hardware, model)

    @public()
    def compare(
        self,
        hardware: Hardware | None = None,
        *,
        model: AnyModel | None = None,
        time_budget: float = DEFAULT_TIME_BUDGET,
        seed: int = 0,
    ) -> Comparison:
        """Time the classical methods on this circuit's task, beside the circuit's modelled time.

        Args:
            hardware: The machine to assume for the circuit, with its number of `factories`. It is
                `Hardware()` unless given.
            model: As for `resources`: the name of a surface-code model, or one of Qualtran's.
            time_budget: The seconds for all the classical methods together.
            seed: The seed of the sampling methods.

        Returns:
            Each method's time, what that time rests on, and a verdict.

        Raises:
            InputError: If the model, the time budget or the seed is bad.
        """
        from tda_circuits.comparison.run import compare

        return compare(self._compilation, hardware, model, time_budget, seed)

    @public()
    def decode(self, readout: Sequence[int], count_readout: Sequence[int] = ()) -> float:
        """Turn the measured registers of `bloq` into the estimate of the Betti number.

        Args:
            readout: The bits of the register `readout`, from its qubit 0 up.
            count_readout: Those of `count_readout`, if the circuit counts the cliques.

        Returns:
            The estimate.

        Raises:
            InputError: If there is no circuit, or the bits do not fit its registers.
        """
        return self._compilation.decode(readout, count_readout)

    @public()
    def experiments(
        self,
        *,
        device: "DeviceLike | None" = None,
        gateset: cirq.CompilationTargetGateset | None = None,
    ) -> list[Experiment]:
        """List the circuits to run, for estimation by moments or by shots.

        Args:
            device: Route each circuit on this `cirq.Device`, on a networkx graph of Cirq qubits,
                or on a "line". Unless given, a gate may join any two qubits.
            gateset: Compile each circuit to these gates. Unless given, they are the device's own,
                or else CNOT, CZ and one-qubit gates.

        Returns:
            Each Cirq `circuit`, with its `repetitions`. Give the list of their results to
            `decode_shots`. The list is empty if the answer needs no circuit.

        Raises:
            InputError: If the estimation has no shots, or the device cannot take the circuits.
        """
        return list(each_experiment(self._compilation, Fitting(device, gateset)))

    @public()
    def run(
        self,
        sampler: "cirq.Sampler | BaseSamplerV2",
        *,
        device: "DeviceLike | None" = None,
        gateset: cirq.CompilationTargetGateset | None = None,
        batch_size: int = DEFAULT_BATCH_SIZE,
        progress: bool = True,
    ) -> ShotEstimate:
        """Run the `experiments` on a sampler, and decode their results.

        It warns if a promise is false, or if pure noise would give an answer in the interval.

        Args:
            sampler: Any `cirq.Sampler`, such as `cirq.Simulator()`, or a Qiskit `SamplerV2`. If
                a Qiskit sampler has a backend, Qiskit transpiles the circuits for it.
            device: As for `experiments`.
            gateset: As for `experiments`.
            batch_size: The most circuits that are sent at once.
            progress: Whether to draw a progress bar, in a terminal or a notebook.

        Returns:
            The estimate, with its interval, the answer that pure noise would give, and each
            clique's harmonic weight.

        Raises:
            InputError: If `sampler` or `batch_size` is bad, or `experiments` would refuse. Its
                subclass `LimitError` is for too many shots, or too many qubits for the simulator.
        """
        with progress_bars(Console(stderr=True), disable=not progress):
            found = run_on(self._compilation, sampler, Fitting(device, gateset), batch_size)
        return _with_its_warning(found)

    @public()
    def decode_shots(
        self, result: ShotResult | Sequence[ShotResult], *, bit_order: BitOrder | None = None
    ) -> ShotEstimate:
        """Turn the results of the `experiments`, or of the stage `shot`, into an estimate.

        Fewer shots than planned give a wider interval. It warns if a promise is false, or if pure
        noise would give an answer in the interval.

        Args:
            result: A list with one result for each experiment, or for each run of a persistent
                Betti number. A lone result needs no list. A result is a `cirq.Result`, a Qiskit
                sampler's result, QDK's list of shots, or counts by bit string.
            bit_order: Whether bit 0 is "first" or "last" in a plain text or tuple. Unless given, it
                is last in a text that keys a count, as Qiskit has it, and first in a tuple. A list
                of texts needs it. A library's own objects are always read in their own order.

        Returns:
            The estimate, with its interval, the answer that pure noise would give, and each
            clique's harmonic weight.

        Raises:
            InputError: If the circuit has no shots, or is very unlikely to have given these
                results. The error says so if they would fit with their bits reversed.
        """
        return _with_its_warning(decode_shots(self._compilation, result, bit_order))

    @public()
    def simulate(
        self,
        seed: int | None = None,
        *,
        gates: bool = False,
        max_memory: int = DEFAULT_MAX_MEMORY,
        noise: float | None = None,
        threads: int | None = None,
    ) -> Simulation:
        """Run the circuit on this computer.

        Args:
            seed: The seed of the run. It is random unless given.
            gates: Whether to run each estimation, or each shot, as one circuit. That takes no
                shortcut but ideal rotations, and suits only very small graphs.
            max_memory: The most bytes that the run may need.
            noise: Run the `experiments` in Cirq, with this probability of a depolarising error
                after each two-qubit gate.
            threads: The number of the simulator's threads, on which no result depends. Unless
                given, there is one for each core that the process may use.

        Returns:
            One run's estimate, the exact value, and the distribution of the estimates.

        Raises:
            InputError: If an argument is bad. Its subclass `LimitError` is for a run that is too
                large.
            RuntimeError: If a stage fails a check on which a shortcut rests. `verify` says more.
        """
        from tda_circuits.simulation.run import simulate
        from tda_circuits.sparse.threads import using_threads

        with using_threads(threads):
            return simulate(self._compilation, seed, gates, max_memory, noise)

    @public()
    def state_after(self, stage: str, *, start: Start | None = None) -> StageState:
        """Run a stage's gates on this computer, and give the amplitude of each set of vertices.

        Only the branch on which the stage succeeds is kept. A preparation entangles the clique with
        its random choices, so the cliques then have no phases, and each amplitude is the square
        root of a probability. Give `start` to follow a state with its phases.

        Args:
            stage: A name in `stages`, or several joined by "+", as in "walk+walk".
            start: A clique, or a mapping from cliques to amplitudes, in the user's names. Unless
                given, the stage starts from what the circuit hands it: zero for a preparation, and
                otherwise the mixture of cliques that the sample leaves.

        Returns:
            A mapping from each set of vertices to its amplitude. It also says what the stage
            started from, and whether the amplitudes have phases.

        Raises:
            InputError: If there is no such stage, it is a whole run, or `start` does not suit it.
                Its subclass `LimitError` is for a state that is too large.
        """
        return state_after(self._compilation, stage, start)

    @public()
    def verify(self, seed: int = 0, *, threads: int | None = None) -> Verification:
        """Check each stage against its definition, at full size.

        Args:
            seed: The seed of the checks that draw samples.
            threads: As for `simulate`.

        Returns:
            The outcome of each check. A stage that fails is reported there, and raises nothing.

        Raises:
            InputError: If `threads` is bad.
        """
        from tda_circuits.sparse.threads import using_threads
        from tda_circuits.verification.suite import verify

        with using_threads(threads):
            return verify(self._compilation, seed)

    @public()
    def to_cirq(
        self,
        stage: str = WHOLE,
        *,
        unitary: bool = False,
        native: bool = False,
        clifford_t: bool = False,
    ) -> cirq.Circuit:
        """Write a stage in plain Cirq gates.

        To run stages in turn, join their names, as in "amplify+filter". For different stages,
        adding their circuits does the same, unless `unitary` is given and two of them prepare the
        phase gradient.

        Args:
            stage: A name in `stages`, several joined by "+", or "circuit" for the whole run.
            unitary: Whether to undo each And by a Toffoli, and not by measurement. That suits
                `cirq.unitary`, but the circuit then holds more Toffolis than are counted.
            native: Whether to write each rotation as one gate. The circuit then needs no phase
                gradient, and far fewer qubits. It implies `unitary`.
            clifford_t: Whether to write each Toffoli and And with four T gates. A Toffoli then
                borrows one more qubit, and measures it.

        Returns:
            The stage's gates, after those that prepare its phase gradient.

        Raises:
            InputError: If there is no such stage, or `clifford_t` comes with `unitary` or `native`.
                Its subclass `LimitError` is for a stage with too many gates.
        """
        return to_cirq(self._compilation, stage, GateForm(unitary, native, clifford_t))

    @public()
    def export(
        self,
        path: str | Path,
        stage: str = WHOLE,
        *,
        to: writing.Format | None = None,
        unitary: bool = False,
        native: bool = False,
        clifford_t: bool = False,
    ) -> dict[str, Any]:
        """Write a stage to a file, as OpenQASM, Cirq JSON or QREF.

        Args:
            path: The file, which is written whole or not at all. All the circuits of estimation by
                moments go in a folder of this name, with a manifest that says how to decode them.
            stage: A name in `stages`, several joined by "+", or "circuit" for the whole run.
            to: The format. Unless given it is that of the suffix, or else OpenQASM 3. The suffix of
                another format, such as .qpy, is refused unless this is given.
            unitary: Whether to undo each And by a Toffoli, and not by measurement.
            native: Whether to write each rotation as one gate. It implies `unitary`.
            clifford_t: Whether to write each Toffoli and And with four T gates.

        Returns:
            What the file holds, as the command `export` prints it in JSON, with its `provenance`
            and any `broken_promises`.

        Raises:
            InputError: If there is no such stage or format, or the file cannot be written. Its
                subclass `LimitError` is for a stage with too many gates.
        """
        form = GateForm(unitary, native, clifford_t)
        return writing.write(self._compilation, Path(path), stage, to, form)

    @public()
    def draw(self, stage: str = WHOLE, path: str | Path | None = None) -> "Figure":
        """Draw a stage, with a wire for each register and a box for each stage that it calls.

        Args:
            stage: A name in `stages`, several joined by "+", or "circuit" for the whole run.
            path: A PNG, SVG or PDF file in which to save the diagram.

        Returns:
            The diagram, as a Matplotlib figure.

        Raises:
            InputError: If there is no such stage, or the file cannot be written.
        """
        from tda_circuits.export.drawing import draw

        return draw(self._compilation, stage, path)

    @property
    def _identity(self) -> Hashable:
        compilation = self._compilation
        graphs = (compilation.graph, compilation.pair.later)
        contents = tuple((tuple(graph.labels), graph.edges.tobytes()) for graph in graphs)
        return contents, compilation.facts, compilation.options, self.bloq

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CompiledBetti) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        compilation = self._compilation
        return (
            f"<CompiledBetti: dim {compilation.facts.dim}, {compilation.graph.n_vertices} "
            f"vertices, {compilation.options.recipe} recipe>"
        )

    def __rich__(self) -> Group:
        notes = paragraphs(f"Input: {printable(note)}" for note in self.input_notes)
        return Group(self.resources(), *notes)

    def __str__(self) -> str:
        return str(self.resources())

    def _repr_html_(self) -> str:
        return as_html(self.__rich__())


def _with_its_warning(found: ShotEstimate) -> ShotEstimate:
    if found.broken_promises:
        warn(found.notes[0])
    if found.warning:
        warn(found.warning)
    return found
