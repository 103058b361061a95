"""A circuit's plan in plain numbers, as reports show it."""

import math
from dataclasses import dataclass, field

import numpy as np

from bloqs import KaiserWindow
from bloqs.circuits.amplification import damped_share
from tda_circuits.compiler.assembly import assemble
from tda_circuits.compiler.budget import Array, passband_loss
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.decoder import gain
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.target import Target


@dataclass(frozen=True)
class RunnerUp:
    """A preparation and a test that the planner priced, and did not choose.

    Attributes:
        preparation: The preparation's name.
        clique_test: The test's name.
        predicted_toffoli: The Toffolis of a whole run with them. This is a prediction, not a count.
    """

    preparation: str
    clique_test: str
    predicted_toffoli: float


@dataclass(frozen=True)
class Estimation:
    """The size of one estimation: the main one, or the one that counts the cliques.

    Attributes:
        calls: Its calls to the circuit whose success it measures, or to that circuit's inverse. For
            estimation by shots or by moments, it is the number of shots.
        angle_error: The error, in radians, that is allowed in the angle θ whose sin²θ is the
            probability measured. It is 0 for estimation by moments.
        kaiser_alpha: The shape α of its Kaiser window, or 0 for shots and moments, which have none.
        phase_bits: The bits of the phase that it reads, or 0 for shots and moments.
    """

    calls: int
    angle_error: float
    kaiser_alpha: float
    phase_bits: int

    @classmethod
    def of(cls, calls: int, angle_error: float, window: KaiserWindow | None) -> "Estimation":
        """Describe an estimation.

        Args:
            calls: Its calls, or its shots.
            angle_error: The error that is allowed in θ.
            window: Its window, or None if it reads no phase.

        Returns:
            The record, with the shape and the bits of that window.
        """
        if window is None:
            return cls(calls, angle_error, 0, 0)
        return cls(calls, angle_error, window.alpha, window.phase_bits)


@dataclass(frozen=True)
class Plan:
    """The stages that the planner chose, and the numbers that size them.

    Attributes:
        rel_error: The tolerance as a share of the Betti number, or None if it is absolute.
        abs_error: The tolerance as a number of holes, or None if it is relative.
        failure: The largest probability of missing the tolerance.
        guaranteed_range: The least and the largest true Betti number for which that guarantee
            holds. A report has None here if a promise is broken.
        encoding: How a clique is stored: "one-hot" or "compact".
        method: The method of estimation: "amplitude", "direct", "shots" or "moments".
        weights: How the Dirac operator weighs the vertices: "equal", or by "degree".
        preparation: The name of the stage that proposes a set of vertices.
        clique_test: The name of the stage that tests whether it is a clique, or "none".
        threshold_c: The constant c of the paper's threshold preparation, or None for any other.
        predicted_toffoli: The Toffolis by which the planner chose. This is a prediction, not a
            count.
        predicted_qubits: The logical qubits by which it chose, which are a prediction too.
        runners_up: The other preparations and tests in this encoding, from the cheapest up.
        lean: The names of the stages that spend Toffolis to save qubits.
        lost_share: The largest share of the cliques that the preparation never picks. It is 0
            without `trust_sampling`.
        table_rows: The length of the table of cliques that the preparation reads, or 0 if none.
        table_seconds: The CPU seconds that drawing that table took.
        sample_success: The probability that one sample is a clique, before amplification.
        rounds: The rounds of amplification.
        undamped: The share of the samples that damping lets through, or 1 if there is no damping.
            Damping lowers the success, so that a whole number of rounds does not overshoot.
        amplified_success: The probability of a clique after amplification.
        walk_normalisation: The number by which the walk divides the Dirac operator.
        mark_steps: The walk's steps in one mark of direct estimation, or 0 for any other method.
        filter_length: The walk's steps in the filter, or 0 for direct estimation, which has none.
            Estimation by moments needs circuits of only half as many steps.
        filter_ripple: The largest size of the filter from `stopband` up, or 0 if there is none.
        filter_bits: The bits of precision in the angles that prepare the filter's weights, or 0 if
            no gate prepares them.
        stopband: The Laplacian's eigenvalue from which the circuit suppresses: the gap or the
            cut-off.
        passband: With a cut-off, the eigenvalue up to which the filter keeps nearly all the weight.
            Otherwise it is 0.
        estimation: The size of the main estimation.
        counting: The size of the estimation that counts the cliques, or None if there is none.
        error_shares: Each source's share of the tolerance, to first order. The sources are
            "estimation", "filter", "rounding", "counting" and "passband", with "bias" and
            "sampling" where they apply. Errors of opposite signs overlap, so the sum can pass 1.
        failure_budget: The failure probability that is allowed to each source. Those are
            "estimation" and "phase_gradient", with "counting", "table", "leak" and "sampling" where
            they apply.
    """

    rel_error: float | None
    abs_error: float | None
    failure: float
    guaranteed_range: tuple[int, int] | None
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


def _passband(weights: Array, choice: Choice, loss: float) -> float:
    """Find a Laplacian eigenvalue up to which the filter keeps all but `loss` of the weight."""
    walk = choice.walk
    # The filter at the walk's phase φ is at least 1 - 2φ² Σ w_j j².
    curvature = 2 * float(weights @ np.arange(len(weights), dtype=float) ** 2)
    phase = math.sqrt((1 - math.sqrt(1 - loss)) / curvature)
    return (max(math.sin(phase) - walk.drift, 0) * walk.normalisation) ** 2


def _guaranteed_range(sizing: Sizing, target: Target) -> tuple[int, int]:
    """Find the least and the largest Betti number for which the guarantee holds.

    It starts from those that were planned for, and tries others on either side until one fails.
    """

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
    """Give the plan of a sizing's circuit, with the runners-up from the `ranking`."""
    choice, circuit = sizing.choice, assemble(sizing, target)
    method, main, success = choice.method, circuit.estimation, min(sizing.budget.success, 1)
    filter_ = method.filter_weights(sizing, circuit)
    others: dict[tuple[str, str], RunnerUp] = {}
    for each in ranking:
        names = each.choice.names
        if names != choice.names and each.choice.walk.name == choice.walk.name:
            others.setdefault(names, RunnerUp(*names, each.predicted_toffoli))
    undamped, rows = damped_share(sizing.damping), choice.sampler.table_rows
    counting = None
    if circuit.counting and sizing.count_angle_error:
        counting = Estimation.of(
            circuit.counting.calls, sizing.count_angle_error, circuit.counting.window
        )
    return Plan(
        rel_error=target.tolerance.relative,
        abs_error=target.tolerance.absolute,
        failure=target.failure,
        guaranteed_range=_guaranteed_range(sizing, target),
        encoding=choice.walk.name,
        method=method.name,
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
        table_seconds=choice.sampler.table_seconds,
        sample_success=success,
        rounds=sizing.rounds,
        undamped=undamped,
        amplified_success=success * float(gain(success, sizing.rounds, undamped)),
        walk_normalisation=choice.walk.normalisation,
        mark_steps=0 if filter_ else sizing.steps,
        filter_length=2 * (len(filter_.weights) - 1) if filter_ else 0,
        filter_ripple=float(sizing.budget.ripple),
        filter_bits=filter_.bits if filter_ else 0,
        stopband=choice.walker.stop,
        passband=_passband(filter_.weights, choice, passband_loss(target)) if filter_ else 0.0,
        estimation=Estimation.of(main.calls, sizing.angle_error, method.window(main)),
        counting=counting,
        error_shares=sizing.budget.shares(target),
        failure_budget=sizing.failures,
    )
