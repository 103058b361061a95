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
    def of(cls, calls: int, angle_error: float, window: KaiserWindow | None) -> "Estimation":
        """Describe an estimation, which has a window if it reads a phase."""
        if window is None:
            return cls(calls, angle_error, 0, 0)
        return cls(calls, angle_error, window.alpha, window.phase_bits)


@dataclass(frozen=True)
class Plan:
    """The numbers that size the circuit. `docs/reference/json.md` defines each one."""

    rel_error: float | None
    abs_error: float | None
    failure: float
    guaranteed_range: tuple[int, int] | None  # A report has None if a promise is broken.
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
    """A Laplacian eigenvalue up to which the filter keeps all but `loss` of the weight."""
    walk = choice.walk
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
