"""The distribution of one run's readings, from its gates."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bloqs import AmplifiedCliques, AmplitudeEstimation, ChebyshevFilter, DirectEstimation, Stage
from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.circuits.shots import Shot, Shots
from tda_circuits.compiler.assembly import cliques_of, filtered_of
from tda_circuits.compiler.decoder import angle_of
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.simulation import capacity
from tda_circuits.simulation.colour_mixture import colour_mixture
from tda_circuits.simulation.linear_walk import MOST_CLIQUES, LinearWalk
from tda_circuits.simulation.mixture import Mixture
from tda_circuits.simulation.readings import Readings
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
_SHORTCUTS = (
    *("phase-gradient", "drop-failed-branch", "clique-by-clique", "one-qubit-stand-in"),
    *("linear-filter", "walk-spectrum", "proved-preparation", "sampled-preparation"),
)


@dataclass(frozen=True)
class Distribution:
    """What one run can read, and the shortcuts taken to find that."""

    estimation: Readings
    counting: Readings | None
    shortcuts: tuple[str, ...]


def distribution_of(run: Run, gates: bool, max_memory: int) -> Distribution:
    """Simulates a run that passed `capacity.check`; with `gates`, each estimation as one circuit.

    Raises:
        MismatchError: A shortcut needs the gates to do something that they do not.
    """
    circuit, runner = run.circuit, Runner(run, max_memory)
    estimations.prove_circuit(circuit)
    if gates or not runner.prove_walk():
        capacity.check_filter(run, max_memory)
    try:
        if isinstance(circuit.estimation, Shots):
            check_shots(circuit.estimation, run.plan.estimation.calls)
            chance = runner.shot_success(circuit.estimation.shot, gates)
            estimation = Readings.of_shots(circuit.estimation.calls, chance)
        else:
            estimation = runner.readings(circuit.estimation, gates)
        counting = runner.readings(circuit.counting, gates) if circuit.counting else None
    except TooLargeError:
        raise LimitError(
            "The cliques are too many to list. Simulate a smaller graph, or check the stages with "
            "`verify`."
        ) from None
    except LimitError:
        raise capacity.refusal(run, gates, max_memory, filtering=not runner.walk) from None
    return Distribution(estimation, counting, tuple(sorted(runner.taken, key=_SHORTCUTS.index)))


class Runner:
    """Runs the stages of one run, with ideal rotations in place of the phase gradient.

    Attributes:
        walk: Stands in for the walk's gates, once `prove_walk` has passed.
        taken: The shortcuts used so far.
    """

    def __init__(self, run: Run, max_memory: int) -> None:
        self.run, self.max_memory, self.lowering = run, max_memory, Lowering()
        self.context, self.taken = Context.of(run, 0, _MOST_PROOF_WORK), {"phase-gradient"}
        self.walk: LinearWalk | None = None

    def prove_walk(self) -> bool:
        """Takes the walk as a matrix, if its gates would be slow and can be proved to be that."""
        run, context = self.run, self.context
        if isinstance(direct := run.circuit.estimation, DirectEstimation):
            evidence = check_mark(direct.marker, run.plan.mark_steps)
            with suppress(TooLargeError):
                (evidence + check_mirror(direct, context)).require_proof()
                self.walk = LinearWalk.read(direct.marker.walk, 0, context)
                return True
            raise LimitError(
                "Simulating direct estimation needs a proof of the walk, which is out of reach "
                "here. Give --estimation amplitude, or check the stages with `verify`."
            )
        filter_ = filtered_of(run.circuit).filter
        if run.facts.cliques <= MOST_CLIQUES and capacity.is_filter_costly(run, self.max_memory):
            with suppress(TooLargeError):
                walk = LinearWalk.read(filter_.walk, filter_.length, context)
                self._filter_weights, evidence = read_filter(filter_, context)
                evidence.require_proof()
                self.walk = walk
        return self.walk is not None

    def from_zero(self, stage: Stage, description: str) -> SparseState:
        gates = self.lowering.gates(stage)
        state = SparseState.zero(gates.n_qubits, self.max_memory)
        with progress.task(description, len(gates)) as advance:
            state.apply(gates, advance)
        return state

    def readings(self, estimation: AmplitudeEstimation, gates: bool) -> Readings:
        if gates:
            state = self.from_zero(estimation, "Estimating")
            return Readings.of_readout(marginal(state, qubits_named(estimation, "readout")))
        estimations.prove_estimation(estimation)
        Undoing().check(estimation)
        powers = estimation.calls + 1
        if isinstance(estimation, DirectEstimation):
            assert self.walk
            self.taken.add("walk-spectrum")
            mixture = self._cliques(cliques_of(self.run.circuit))
            with progress.task("Estimating"):
                overlaps = self.walk.overlaps(estimation.marker.steps, mixture, powers)
        else:
            # Grover steps turn the state in a plane, as they would one rotated qubit.
            self.taken.add("one-qubit-stand-in")
            angle = angle_of(self.flag_probability(estimation.preparation))
            overlaps = np.cos(2 * angle * np.arange(powers))
        return Readings.of_phase_estimation(estimation.window, overlaps)

    def shot_success(self, shot: Shot, gates: bool) -> float:
        context = self.context
        if not gates:
            # The filter's flag stands for the test of the measured bits, if the filter is right.
            check_shot(shot)
            read_filter(shot.filter, context)
            return self.flag_probability(FilteredCliques(shot.cliques, shot.filter))
        state = self.from_zero(shot, "Running a shot")
        readout = to_integers(state.bits(qubits_named(shot, "readout")).T)
        logic = Logic(every := (1 << len(state)) - 1, every)
        is_member = context.complex.holds(logic, readout[: shot.width])
        if not isinstance(context.complex, SlotComplex):
            is_member &= logic.weight_between(readout[: shot.width], context.k, context.k)
        succeeded = to_bits([is_member & logic.none_of(readout[shot.width :])], len(state))[0]
        return float(np.linalg.norm(state.amplitudes[succeeded]) ** 2)

    def flag_probability(self, stage: object) -> float:
        if not isinstance(stage, FilteredCliques):
            assert isinstance(stage, AmplifiedCliques)
            return float(np.linalg.norm(self._cliques(stage).amplitudes) ** 2)
        estimations.prove_filtered(stage)
        mixture = self._cliques(stage.cliques)
        self.taken.update(["drop-failed-branch", "clique-by-clique"])
        if self.walk:
            self.taken.add("linear-filter")
            return self.walk.kept(self._filter_weights, mixture)
        return self._kept(stage.filter, mixture)

    def _cliques(self, stage: AmplifiedCliques) -> Mixture:
        """What `simplex` holds where the flag is set."""
        if capacity.has_many_colour_seeds(stage.preparation):
            with progress.task("Checking the preparation"):
                mixture, evidence = colour_mixture(stage, self.context)
            self.taken.add("proved-preparation" if evidence.proved else "sampled-preparation")
            return mixture
        state = self.from_zero(stage, "Preparing cliques")
        state.keep(state.bits(qubits_named(stage, "flag"))[:, 0])
        bits = (state.bits(qubits_named(stage, name)) for name in ("simplex", "garbage"))
        return Mixture.of(next(bits), next(bits), state.amplitudes)

    def _kept(self, filter_: ChebyshevFilter, mixture: Mixture) -> float:
        gates, simplex = self.lowering.gates(filter_), qubits_named(filter_, "simplex")
        batch = max(_BATCH_STATES // capacity.filter_states(filter_), 1)
        batches, kept = mixture.parts // batch, 0.0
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
                kept += marginal(state, qubits_named(filter_, "flag"))[1]
        return kept
