"""The distribution of one run's readings, from its gates."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloqs import AmplifiedCliques, AmplitudeEstimation, ChebyshevFilter
from bloqs.betti_circuit import FilteredCliques
from bloqs.core.stage import Stage
from tda_circuits.compiler.assembly import filtered_of
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.proofs.checks.estimation import prove_circuit, prove_estimation, prove_filtered
from tda_circuits.proofs.checks.undoing import Undoing
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.evidence import TooLargeError, require
from tda_circuits.proofs.methods.logic import to_bits, to_integers
from tda_circuits.proofs.methods.machine import qubits_named
from tda_circuits.simulation import capacity
from tda_circuits.simulation.linear_filter import MOST_CLIQUES, LinearFilter
from tda_circuits.simulation.mixture import Mixture
from tda_circuits.simulation.registers import marginal, state_of
from tda_circuits.simulation.sparse import Lowering, SparseState
from tda_circuits.simulation.stand_ins import on_a_coin

Array = NDArray[np.float64]

# Cliques run together up to about this many basis states, which stay in the cache.
_BATCH_STATES = 1 << 14
# The most inputs × gates for a proof, which is about a minute.
_MOST_PROOF_WORK = 1e12


class Readings(NamedTuple):
    """Each angle that an estimation can read, rising, and its probability."""

    angles: Array
    probabilities: Array

    @property
    def median(self) -> float:
        return float(self.angles[np.searchsorted(np.cumsum(self.probabilities), 0.5)])

    def draw(self, random: np.random.Generator) -> float:
        return float(random.choice(self.angles, p=self.probabilities))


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
    circuit, lowering, linear = run.circuit, Lowering(), None
    prove_circuit(circuit)
    is_filter_costly = capacity.is_filter_costly(run, max_memory)
    if not gates and run.facts.cliques <= MOST_CLIQUES and is_filter_costly:
        context = Context.of(run, 0, partial(state_of, lowering=lowering), _MOST_PROOF_WORK)
        with suppress(TooLargeError):
            linear = LinearFilter.read(filtered_of(circuit).filter, context)
    if linear is None:
        capacity.check_filter(run, max_memory)
    runner = Runner(max_memory, lowering, linear)
    try:
        estimation = runner.readings(circuit.estimation, gates)
        counting = runner.readings(circuit.counting, gates) if circuit.counting else None
    except LimitError:
        raise capacity.refusal(run, gates, max_memory, filtering=linear is None) from None
    shortcuts = [] if gates else ["drop-failed-branch", "clique-by-clique", "one-qubit-stand-in"]
    if linear:
        shortcuts.append("linear-filter")
    return Distribution(estimation, counting, ("phase-gradient", *shortcuts))


@dataclass(frozen=True)
class Runner:
    """Runs stages with ideal rotations in place of the phase gradient."""

    max_memory: int
    lowering: Lowering = field(default_factory=Lowering)
    linear_filter: LinearFilter | None = None

    def from_zero(self, stage: Stage, description: str) -> SparseState:
        gates = self.lowering.gates(stage)
        state = SparseState.zero(gates.n_qubits, self.max_memory)
        with progress.task(description, len(gates)) as advance:
            state.apply(gates, advance)
        return state

    def readings(self, estimation: AmplitudeEstimation, gates: bool) -> Readings:
        stage: Stage = estimation
        if not gates:
            # The steps stay in a plane only if U† undoes U, and they reflect about its whole state.
            prove_estimation(estimation)
            Undoing().check(estimation)
            stage = on_a_coin(estimation, self.flag_probability(estimation.preparation))
        state = self.from_zero(stage, "Estimating")
        readout = marginal(state, qubits_named(estimation, "readout"))
        half = len(readout) // 2
        # A reading and its negative decode alike.
        readout[1:half] += readout[:half:-1]
        folded = readout[: half + 1]
        return Readings(np.linspace(0, math.pi / 2, half + 1), folded / folded.sum())

    def flag_probability(self, stage: object) -> float:
        if not isinstance(stage, FilteredCliques):
            assert isinstance(stage, AmplifiedCliques)
            return float(np.linalg.norm(self._cliques(stage).amplitudes) ** 2)
        prove_filtered(stage)
        mixture = self._cliques(stage.cliques)
        if self.linear_filter:
            require(np.diff(mixture.parts).all(), "the garbage does not fix the clique")
            weights = np.abs(mixture.amplitudes) ** 2
            return self.linear_filter.kept(to_integers(mixture.strings), weights)
        return self._kept(stage.filter, mixture)

    def _cliques(self, stage: AmplifiedCliques) -> Mixture:
        """What `simplex` holds where the flag is set."""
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
