"""One complex's circuit, with its plan in plain numbers, as reports show it."""

import functools
import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from bloqs import AmplitudeEstimation, ChebyshevFilter
from bloqs.betti_circuit import BettiCircuit, Shots
from bloqs.preparation.amplification import damped_share
from tda_circuits.classical import Facts, laplacian_spectrum
from tda_circuits.compiler.assembly import assemble, drawn_table, filtered_of
from tda_circuits.compiler.budget import passband_loss
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.decoder import Decoder, gain
from tda_circuits.compiler.options import Objective, Options
from tda_circuits.compiler.passes.instance import Instance
from tda_circuits.compiler.planner import choose, preferred, ranked
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.target import Target, target_for
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.output import progress

# Eigenvalues from dense algebra are this close to the true ones.
_EIGENVALUE_ERROR = 1e-9


@dataclass(frozen=True)
class RunnerUp:
    """A preparation and test, with its total by closed forms: a prediction, not a count."""

    preparation: str
    clique_test: str
    predicted_toffoli: float


@dataclass(frozen=True)
class Estimation:
    """One estimation. `calls` are to its preparation or the inverse; shots have no window."""

    calls: int
    angle_error: float
    kaiser_alpha: float
    phase_bits: int

    @classmethod
    def of(cls, bloq: AmplitudeEstimation | Shots, angle_error: float) -> "Estimation":
        if isinstance(bloq, Shots):
            return cls(bloq.calls, angle_error, 0, 0)
        return cls(bloq.calls, angle_error, bloq.window.alpha, bloq.window.phase_bits)


@dataclass(frozen=True)
class Plan:
    """The numbers that size the circuit. `docs/json.md` defines each one."""

    rel_error: float | None
    abs_error: float | None
    failure: float
    guaranteed_range: tuple[int, int]
    encoding: str
    method: str
    weights: str
    preparation: str
    clique_test: str
    threshold_c: float | None
    predicted_toffoli: float
    predicted_qubits: int
    runners_up: tuple[RunnerUp, ...]
    lean: tuple[str, ...]
    lost_share: float
    table_rows: int
    table_seconds: float = field(compare=False)
    sample_success: float
    rounds: int
    undamped: float
    amplified_success: float
    walk_normalisation: float
    mark_steps: int
    filter_length: int
    filter_ripple: float
    filter_bits: int
    stopband: float
    passband: float
    estimation: Estimation
    counting: Estimation | None
    error_shares: dict[str, float]
    failure_budget: dict[str, float]


def _passband(filter_: ChebyshevFilter, loss: float) -> float:
    """A Laplacian eigenvalue up to which the filter keeps all but `loss` of the weight."""
    weights, walk = filter_.weights.amplitudes**2, filter_.walk
    # The filter at the walk's phase φ is at least 1 - 2φ² Σ w_j j².
    curvature = 2 * float(weights @ np.arange(len(weights), dtype=float) ** 2)
    phase = math.sqrt((1 - math.sqrt(1 - loss)) / curvature)
    return (max(math.sin(phase) - walk.drift, 0) * walk.normalisation) ** 2


def _guaranteed_range(sizing: Sizing, target: Target) -> tuple[int, int]:
    """The planned Betti numbers, and those beside them at which the budget happens to hold too."""

    def furthest(start: int, end: int) -> int:
        if start == end:
            return start
        span, sign = abs(end - start), 1 if end > start else -1
        grids = np.geomspace(1, float(span), 200), np.linspace(1, float(span), 100)
        steps = sorted({span, *(min(int(step), span) for grid in grids for step in grid)})
        kernels = [start, *(start + sign * step for step in steps)]
        estimation = assemble(sizing, target).estimation
        holds = sizing.holds(estimation, target, np.array(kernels[1:], dtype=float))
        return kernels[int(np.argmin(np.append(holds, False)))]

    top = max(target.cliques - target.offset, target.most)
    return furthest(target.least, 0) + target.offset, furthest(target.most, top) + target.offset


def describe(sizing: Sizing, ranking: list[Sizing], target: Target) -> Plan:
    choice, circuit = sizing.choice, assemble(sizing, target)
    filter_, success = sizing.filter and filtered_of(circuit).filter, min(sizing.budget.success, 1)
    others: dict[tuple[str, str], RunnerUp] = {}
    for each in ranking:
        names = each.choice.names
        if names != choice.names and each.choice.walk.name == choice.walk.name:
            others.setdefault(names, RunnerUp(*names, each.predicted_toffoli))
    undamped, rows = damped_share(sizing.damping), choice.sampler.table_rows
    counting = None
    if circuit.counting and sizing.count_angle_error:
        counting = Estimation.of(circuit.counting, sizing.count_angle_error)
    return Plan(
        rel_error=target.tolerance.relative,
        abs_error=target.tolerance.absolute,
        failure=target.failure,
        guaranteed_range=_guaranteed_range(sizing, target),
        encoding=choice.walk.name,
        method=choice.walker.method,
        weights=choice.walker.weights,
        preparation=choice.names[0],
        clique_test=choice.names[1],
        threshold_c=getattr(choice.sampler.preparation, "c", None),
        predicted_toffoli=sizing.predicted_toffoli,
        predicted_qubits=sizing.predicted_qubits,
        runners_up=tuple(others.values()),
        lean=choice.lean_parts,
        lost_share=choice.sampler.lost_share,
        table_rows=rows,
        table_seconds=drawn_table(choice.sampler.source, rows)[1] if rows else 0.0,
        sample_success=success,
        rounds=sizing.rounds,
        undamped=undamped,
        amplified_success=success * float(gain(success, sizing.rounds, undamped)),
        walk_normalisation=choice.walk.normalisation,
        mark_steps=0 if filter_ else sizing.steps,
        filter_length=filter_.length if filter_ else 0,
        filter_ripple=float(sizing.budget.ripple),
        filter_bits=filter_.weights.bits if filter_ else 0,
        stopband=choice.walker.stop,
        passband=_passband(filter_, passband_loss(target)) if filter_ else 0.0,
        estimation=Estimation.of(circuit.estimation, sizing.angle_error),
        counting=counting,
        error_shares=sizing.budget.shares(target),
        failure_budget=sizing.failures,
    )


@dataclass(frozen=True)
class Run:
    """A circuit, with what it was sized for and how to read it.

    Attributes:
        graph: Its cliques are the complex, less those of `subgraph` if there is one.
        count_range: Set under a cut-off: the result lies, within the tolerance, between these two
            counts of eigenvalues. Where the spectrum is not computed, they are the Betti number
            and None.
        sizing: The numbers that `plan` reports.
        best_for: The sizing that each objective would take, by the predictions.
    """

    graph: Graph
    subgraph: Graph | None
    facts: Facts
    target: Target
    plan: Plan
    circuit: BettiCircuit
    decoder: Decoder
    count_range: tuple[int, int | None] | None
    sizing: Sizing = field(compare=False)
    best_for: dict[Objective, Sizing] = field(compare=False)

    @property
    def choice(self) -> Choice:
        return self.sizing.choice

    @functools.cached_property
    def edge_sets(self) -> list[set[tuple[int, ...]]]:
        """The edges of the graph and of the subgraph, each with its lower end first."""
        graphs = self.graph, self.subgraph
        return [set(map(tuple, np.sort(each.edges).tolist())) if each else set() for each in graphs]


def count_up_to(spectrum: NDArray[np.float64], bound: float) -> int:
    return int(np.count_nonzero(spectrum <= bound + _EIGENVALUE_ERROR))


def planned_run(
    graph: Graph, subgraph: Graph | None, facts: Facts, options: Options, limits: Limits
) -> Run:
    spectrum = up_to_cutoff = count_range = None
    if options.cutoff is not None and options.normalised_error is None:
        with suppress(LimitError):
            spectrum = laplacian_spectrum(graph, facts.dim, limits)
            up_to_cutoff = count_up_to(spectrum, options.cutoff)
    target = target_for(graph.n_vertices, facts, options, up_to_cutoff)
    instance = Instance(graph, subgraph, facts, target, options, limits)
    with progress.task("Planning the circuit"):
        ranking = ranked(instance)
        sizing = choose(ranking, target, options)
    choice, plan = sizing.choice, describe(sizing, ranking, target)
    if options.cutoff is not None:
        passed = facts.betti if spectrum is None else count_up_to(spectrum, plan.passband)
        count_range = (passed, up_to_cutoff)
    amplification = choice.sampler.preparation.log_candidates, plan.rounds, plan.undamped
    rounding = target.offset, target.tolerance.rounded
    decoder = Decoder(facts.cliques, *amplification, *rounding, sizing.budget.bias / 2)
    allowed = max(options.max_qubits or math.inf, sizing.predicted_qubits)
    alike = [each for each in ranking if each.choice.is_shallow == choice.is_shallow]
    fitting = [each for each in alike if each.predicted_qubits <= allowed]
    rivals = {aim: preferred(fitting, aim)[0] for aim in get_args(Objective)}
    circuit = assemble(sizing, target)
    return Run(graph, subgraph, facts, target, plan, circuit, decoder, count_range, sizing, rivals)
