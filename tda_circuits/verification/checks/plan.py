"""Checks that the stages have the sizes and the errors that the plan promises."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from bloqs import AmplifiedCliques, AmplitudeEstimation, ChebyshevFilter
from bloqs.circuits.betti_circuit import RunSequence
from bloqs.interfaces.walk import WalkStep
from bloqs.stages.dirac_block_encoding import SelectedDirac
from bloqs.variants.dirac_unitary import DiracUnitary
from bloqs.variants.moments.step import MomentStep
from tda_circuits.compiler.plan import Plan
from tda_circuits.compiler.run import Run
from tda_circuits.verification.checks import estimation as estimations
from tda_circuits.verification.checks import preparation
from tda_circuits.verification.checks import walk as walks
from tda_circuits.verification.checks.dirac import read_dirac
from tda_circuits.verification.checks.superpositions import check_window
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import (
    Evidence,
    require,
    require_close,
)

_POINTS_A_RIPPLE = 16


def check_dirac(dirac: DiracUnitary | SelectedDirac, context: Context) -> Evidence:
    """Check the weights that the gates give each vertex, and their drift from the ideal ones."""
    weights, evidence = read_dirac(dirac, context)
    declared = getattr(dirac, "weights", 1 / dirac.normalisation)
    require_close(weights, declared, "a weight")
    depths = np.array(getattr(dirac, "depths", ()))
    ideal = 2 ** (-depths / 2) if depths.size else 1 / dirac.normalisation
    drift = float(np.linalg.norm(weights - ideal))
    require(drift <= dirac.drift + 1e-10, f"its weights drift by {drift:.2g}")
    return evidence


def check_filter(filter_: ChebyshevFilter, plan: Plan, context: Context) -> Evidence:
    """Check the filter's gates, and that its ripple is at most the plan's."""
    weights, evidence = walks.read_filter(filter_, context)
    ripple = ripple_of(weights, plan.stopband, filter_.walk)
    require(ripple <= plan.filter_ripple + 1e-12, f"the ripple is {ripple:.2g}")
    return evidence


def ripple_of(weights: NDArray[np.float64], stopband: float, walk: WalkStep | MomentStep) -> float:
    """Find a filter's ripple, which is the most that it passes of an eigenvalue to be suppressed.

    Those are the eigenvalues from `stopband` up. `weights[j]` is the weight of 2j steps of `walk`.
    """
    edge = math.asin(min(max(math.sqrt(stopband) / walk.normalisation - walk.drift, 0), 1))
    # Σ w_j cos(2jφ), at the edge and on a grid of φ from there to π/2.
    points = fft.next_fast_len(_POINTS_A_RIPPLE * len(weights))
    on_grid = fft.rfft(weights, 2 * points).real[math.ceil(2 * points * edge / math.pi) :]
    at_edge = weights @ np.cos(2 * edge * np.arange(len(weights)))
    return float(np.abs([at_edge, *on_grid]).max())


def check_sequence(sequence: RunSequence, runs: Sequence[Run]) -> Evidence:
    """Check that the sequence makes these runs in turn."""
    estimations.prove_sequence(sequence, [run.circuit for run in runs])
    return Evidence(f"its gates, with {len(runs)} {'run' if len(runs) == 1 else 'runs'}")


def check_counting(run: Run, context: Context) -> Evidence:
    """Check the estimation that counts the cliques."""
    counting, planned = run.circuit.counting, run.plan.counting
    assert counting and planned and isinstance(counting.preparation, AmplifiedCliques)
    one_sample, stages = counting.preparation, run.stages
    alike = (one_sample.preparation, one_sample.test) == (stages["prepare"], stages["test"])
    require(alike, "it counts with other stages than those checked")
    sampled = preparation.check_amplification(one_sample, 0, 1, context)
    counted = check_readout(counting, planned.angle_error, run.plan.failure_budget["counting"])
    return counted if sampled.proved else counted + sampled


def check_readout(estimation: AmplitudeEstimation, angle_error: float, failure: float) -> Evidence:
    """Check a phase estimation's gates, and that its window misses at most this often."""
    window = estimation.window
    estimations.prove_estimation(estimation)
    check_window(window)
    missed = window.failure(angle_error)
    require(missed <= failure, f"it misses with probability {missed:.3g}")
    return Evidence(f"its gates, with {window.steps:,} Grover steps and the window's amplitudes")
