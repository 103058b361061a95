"""The distribution of one run's readings, from its gates."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray
from qualtran import Bloq

from bloqs import AmplifiedCliques, AmplitudeEstimation, ChebyshevFilter, DirectEstimation, Stage
from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.circuits.moments import MomentShots
from bloqs.circuits.shots import Shot, Shots
from tda_circuits.compiler.decoder import angle_of
from tda_circuits.compiler.methods.support.measured_bits import Bits
from tda_circuits.compiler.methods.support.shot_tally import successes_by_clique
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.simulation import capacity
from tda_circuits.simulation.colour_mixture import colour_mixture
from tda_circuits.simulation.drawn_shots import Draw, moments_drawn, shots_drawn
from tda_circuits.simulation.linear_filter import LinearFilter
from tda_circuits.simulation.linear_walk import LinearWalk
from tda_circuits.simulation.marked_walk import MarkedWalk, spectrum_of
from tda_circuits.simulation.mixture import MOST_CLIQUES, Mixture
from tda_circuits.simulation.moment_shots import moment_chances, sum_readings
from tda_circuits.simulation.moments import MOST_WORK
from tda_circuits.simulation.readings import Readings
from tda_circuits.simulation.recurrence import Array
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.checks import estimation as estimations
from tda_circuits.verification.checks.marking import check_mark, check_mirror
from tda_circuits.verification.checks.shots import check_shot, check_shots
from tda_circuits.verification.checks.undoing import Undoing
from tda_circuits.verification.checks.walk import read_filter
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.complexes import SlotComplex
from tda_circuits.verification.evidence import TooLargeError
from tda_circuits.verification.techniques.logic import Logic, to_bits, to_integers
from tda_circuits.verification.techniques.machine import qubits_named
from tda_circuits.verification.techniques.states import marginal

# Cliques run together up to about this many basis states, which stay in the cache.
_BATCH_STATES = 1 << 14
# The most inputs × gates for a proof, which is about a minute.
_MOST_PROOF_WORK = 1e12
MOST_WEIGHED_CLIQUES = 3000
"""With the walk as a matrix, the most cliques for which it finds which one each shot measures."""
_SHORTCUTS = (
    *("phase-gradient", "drop-failed-branch", "clique-by-clique", "one-qubit-stand-in"),
    *("linear-filter", "walk-spectrum", "walk-quadrature"),
    *("proved-preparation", "sampled-preparation"),
)

# Rows of bits, and the probability of each.
_Strings = tuple[NDArray[np.bool_], Array]


@dataclass(frozen=True)
class Distribution:
    """What one run can read, and the shortcuts taken to find that.

    Attributes:
        estimation: The readings of the main estimation.
        counting: Those of the estimation that counts the cliques, if there is one.
        shortcuts: The names of the shortcuts.
        draw: For a run of many shots, draws their outcomes, if their chances were found.
    """

    estimation: Readings
    counting: Readings | None
    shortcuts: tuple[str, ...]
    draw: Draw | None = None


def distribution_of(run: Run, gates: bool, max_memory: int) -> Distribution:
    """Simulate a run that passed `capacity.check`; with `gates`, each estimation as one circuit.

    Raises:
        MismatchError: A shortcut needs the gates to do something that they do not.
    """
    circuit, runner = run.circuit, Runner(run, gates, max_memory)
    estimations.prove_circuit(circuit)
    estimation = Readings(*run.method.simulate(circuit.estimation, runner))
    counting = runner.phase_readings(circuit.counting) if circuit.counting else None
    shortcuts = tuple(sorted(runner.taken, key=_SHORTCUTS.index))
    return Distribution(estimation, counting, shortcuts, runner.draw)


class Runner:
    """Runs the stages of one run, with ideal rotations in place of the phase gradient.

    It is the `Simulator` that the run's method of estimation is handed.

    Attributes:
        run: The run.
        gates: Whether each estimation is run whole, gate by gate.
        max_memory: The most bytes that a state may take.
        walk: Stands in for the walk's gates, once they have been proved to be that matrix.
        taken: The shortcuts used so far.
        draw: Draws the outcomes of the run's shots, once their chances have been found.
    """

    def __init__(self, run: Run, gates: bool, max_memory: int) -> None:
        self.run, self.gates, self.max_memory = run, gates, max_memory
        self.lowering, self.context = Lowering(), Context.of(run, 0, _MOST_PROOF_WORK)
        self.taken = {"phase-gradient"}
        self.walk: LinearWalk | None = None
        self.draw: Draw | None = None

    def prepare_filter(self, filter_: ChebyshevFilter) -> None:
        """Take the walk as a matrix if its gates would be slow, and refuse if neither would fit."""
        run, context = self.run, self.context
        may_skip_gates = not self.gates and run.facts.cliques <= MOST_CLIQUES
        if may_skip_gates and capacity.is_filter_costly(run, filter_, self.max_memory):
            with suppress(TooLargeError):
                walk = LinearWalk.read(filter_.walk, context)
                weights, evidence = read_filter(filter_, context)
                evidence.require_proof()
                self._filter = LinearFilter(walk.laplacian, weights)
                if self._filter.work <= MOST_WORK:
                    self.walk = walk
        if self.walk is None:
            capacity.check_filter(run, filter_, self.max_memory)

    def prepare_mark(self, estimation: DirectEstimation) -> bool:
        """Prove that the marking walk is a known matrix, and say whether that was within reach."""
        evidence = check_mark(estimation.marker, self.run.plan.mark_steps)
        with suppress(TooLargeError):
            (evidence + check_mirror(estimation, self.context)).require_proof()
            self.walk = LinearWalk.read(estimation.marker.walk, self.context)
        return self.walk is not None

    @contextmanager
    def _refusing_by_size(self) -> Iterator[None]:
        """Turn any limit that the block passes into an error that says what would fit."""
        try:
            yield
        except TooLargeError as error:
            raise LimitError(
                str(error) or "The cliques are too many to list.",
                "Simulate a smaller graph, or check the stages with `verify`.",
            ) from None
        except LimitError:
            raise capacity.refusal(self.run, self.gates, self.max_memory, not self.walk) from None

    def from_zero(self, stage: Stage, description: str) -> SparseState:
        """Run any stage's gates from zero, under a progress bar with this description."""
        gates = self.lowering.gates(stage)
        state = SparseState.zero(gates.n_qubits, self.max_memory)
        with progress.task(description, len(gates)) as advance:
            state.apply(gates, advance)
        return state

    def phase_readings(self, estimation: AmplitudeEstimation) -> Readings:
        """Find the readings of a phase estimation whose Grover step marks a flag."""

        def overlaps(powers: int) -> Array:
            # Grover steps turn the state in a plane, as they would one rotated qubit.
            self.taken.add("one-qubit-stand-in")
            angle = angle_of(self.flag_probability(estimation.preparation))
            return np.cos(2 * angle * np.arange(powers))

        return self._readings(estimation, overlaps)

    def marked_readings(self, estimation: DirectEstimation) -> Readings:
        """Find the readings of a phase estimation whose Grover step marks with the walk."""

        def overlaps(powers: int) -> Array:
            assert self.walk
            mixture = self._cliques(cast(AmplifiedCliques, estimation.preparation))
            probabilities, steps = self.walk.probabilities_in(mixture), estimation.marker.steps
            with progress.task("Estimating"):
                eigenvalues, weights, is_exact = spectrum_of(
                    self.walk.laplacian, probabilities, steps, estimation.calls, self.max_memory
                )
                self.taken.add("walk-spectrum" if is_exact else "walk-quadrature")
                return MarkedWalk.of(eigenvalues, weights, steps).overlaps(powers)

        return self._readings(estimation, overlaps)

    def _readings(
        self, estimation: AmplitudeEstimation, overlaps: Callable[[int], Array]
    ) -> Readings:
        """Find the readings of a phase estimation, from its gates or else from `overlaps`.

        Given a count, `overlaps` returns <ψ|G^j|ψ> for each j below it. G is the Grover step, and ψ
        is the prepared state.
        """
        with self._refusing_by_size():
            if self.gates:
                state = self.from_zero(estimation, "Estimating")
                return Readings.of_readout(marginal(state, qubits_named(estimation, "readout")))
            estimations.prove_estimation(estimation)
            Undoing().check(estimation)
            return Readings.of_phase_estimation(estimation.window, overlaps(estimation.calls + 1))

    def shot_readings(self, shots: Shots) -> Readings:
        """Find the angles whose squared sines are the shares of the shots that may succeed."""
        with self._refusing_by_size():
            check_shots(shots, self.run.plan.estimation.calls)
            success, strings = self._successes(shots.shot)
        if strings is not None:
            self.draw = shots_drawn(self.run, shots.calls, successes_by_clique(self.run, strings))
        return Readings.of_shots(shots.calls, success)

    def moment_readings(self, shots: MomentShots) -> Readings:
        """Find the angles that the run's decoder turns into each sum that the moments may give."""
        chances = moment_chances(shots, self.lowering, self.max_memory)
        repetitions = np.repeat(shots.repetitions, len(shots.cliques))
        self.draw = moments_drawn(self.run, repetitions, chances)
        return sum_readings(self.run, shots.shots, repetitions, chances)

    def _successes(self, shot: Shot) -> tuple[float, dict[Bits, float] | None]:
        """Find the chance that a shot succeeds and, if in reach, that of each successful set."""
        context = self.context
        if not self.gates:
            # The filter's flag stands for the test of the measured bits, if the filter is right.
            check_shot(shot)
            read_filter(shot.filter, context)
            mixture = self._before_the_filter(FilteredCliques(shot.cliques, shot.filter))
            if not self.walk:
                strings = _by_string(self._passed(shot.filter, mixture))
                return sum(strings.values()), strings
            probabilities = self.walk.probabilities_in(mixture)
            if len(probabilities) > MOST_WEIGHED_CLIQUES:
                return self._filter.kept(probabilities), None
            members = to_bits(list(self.walk.places), shot.width)
            strings = _by_string([(members, self._filter.kept_by_member(probabilities))])
            return sum(strings.values()), strings
        state = self.from_zero(shot, "Running a shot")
        bits = state.bits(qubits_named(shot, "readout"))
        readout = to_integers(bits.T)
        logic = Logic(every := (1 << len(state)) - 1, every)
        is_member = context.complex.holds(logic, readout[: shot.width])
        if not isinstance(context.complex, SlotComplex):
            is_member &= logic.weight_between(readout[: shot.width], context.k, context.k)
        succeeded = to_bits([is_member & logic.none_of(readout[shot.width :])], len(state))[0]
        chances = np.abs(state.amplitudes[succeeded]) ** 2
        return float(chances.sum()), _by_string([(bits[succeeded, : shot.width], chances)])

    def flag_probability(self, stage: Bloq) -> float:
        """Find the probability that a sample, filtered or not, sets its flag."""
        if not isinstance(stage, FilteredCliques):
            assert isinstance(stage, AmplifiedCliques)
            return float(np.linalg.norm(self._cliques(stage).amplitudes) ** 2)
        mixture = self._before_the_filter(stage)
        if self.walk:
            return self._filter.kept(self.walk.probabilities_in(mixture))
        return sum(float(chances.sum()) for _, chances in self._passed(stage.filter, mixture))

    def _before_the_filter(self, stage: FilteredCliques) -> Mixture:
        """Check how the stage joins its parts, and give the cliques that its filter meets."""
        estimations.prove_filtered(stage)
        self.taken.update(["drop-failed-branch", "clique-by-clique"])
        if self.walk:
            self.taken.add("linear-filter")
        return self._cliques(stage.cliques)

    def _cliques(self, stage: AmplifiedCliques) -> Mixture:
        """Find the mixture that the stage leaves in `simplex` where its flag is set."""
        if capacity.has_many_colour_seeds(stage.preparation):
            with progress.task("Checking the preparation"):
                mixture, evidence = colour_mixture(stage, self.context)
            self.taken.add("proved-preparation" if evidence.proved else "sampled-preparation")
            return mixture
        state = self.from_zero(stage, "Preparing cliques")
        state.keep(state.bits(qubits_named(stage, "flag"))[:, 0])
        bits = (state.bits(qubits_named(stage, name)) for name in ("simplex", "garbage"))
        return Mixture.of(next(bits), next(bits), state.amplitudes)

    def _passed(self, filter_: ChebyshevFilter, mixture: Mixture) -> Iterator[_Strings]:
        """Run the filter's gates, and yield in batches what `simplex` holds with the flag set."""
        gates, simplex = self.lowering.gates(filter_), qubits_named(filter_, "simplex")
        batch = max(_BATCH_STATES // capacity.filter_states(filter_), 1)
        batches = mixture.parts // batch
        with progress.task("Filtering", len(np.unique(batches)) * len(gates)) as advance:
            for which in np.unique(batches):
                own = slice(*np.searchsorted(batches, [which, which + 1]))
                # A label on spare qubits keeps the cliques of one batch apart.
                parts = (mixture.parts[own] % batch).tolist()
                labels = to_bits(parts, max(parts).bit_length())
                rows = np.hstack([np.zeros((len(parts), gates.n_qubits), dtype=bool), labels])
                rows[:, simplex] = mixture.strings[own]
                state = SparseState(rows, mixture.amplitudes[own], self.max_memory)
                state.apply(gates, advance)
                is_flagged = state.bits(qubits_named(filter_, "flag"))[:, 0]
                yield state.bits(simplex)[is_flagged], np.abs(state.amplitudes[is_flagged]) ** 2


def _by_string(batches: Iterable[_Strings]) -> dict[Bits, float]:
    """Sum the probabilities of equal strings."""
    found: dict[Bits, float] = defaultdict(float)
    for strings, chances in batches:
        for bits, chance in zip(strings.astype(int).tolist(), chances.tolist(), strict=True):
            found[tuple(bits)] += chance
    return found
