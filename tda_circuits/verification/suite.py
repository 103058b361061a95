"""One check for each stage of a compiled circuit, against its definition and the plan."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from bloqs import AmplifiedCliques, AmplitudeEstimation, ChebyshevFilter, DirectEstimation, Stage
from bloqs.betti_circuit import RunSequence, Shots
from bloqs.core import leaves
from bloqs.core.counting import leaves_of, toffolis
from bloqs.walk.dirac import DiracUnitary
from bloqs.walk.selected_dirac import SelectedDirac
from bloqs.walk.step import CompactWalk
from tda_circuits.compiler.assembly import cliques_of, filtered_of, stages_of
from tda_circuits.compiler.pipeline import Compilation
from tda_circuits.compiler.run import Plan, Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.proofs.checks import estimation as estimations
from tda_circuits.proofs.checks import gradient, preparation
from tda_circuits.proofs.checks import walk as walks
from tda_circuits.proofs.checks.undoing import Undoing
from tda_circuits.proofs.definitions.complexes import Context
from tda_circuits.proofs.definitions.seeds import DEFINITIONS, SimulatedSeeds
from tda_circuits.proofs.evidence import (
    Evidence,
    MismatchError,
    TooLargeError,
    require,
    require_close,
)
from tda_circuits.simulation.sparse import DirtyAncillaError, Lowering
from tda_circuits.verification.result import Check, Verification

_POINTS_A_RIPPLE = 16


def verify(compilation: Compilation, seed: int) -> Verification:
    graph, dim = compilation.graph, compilation.facts.dim
    checks: list[Check] = []
    for number, term in enumerate(compilation.terms, 1):
        prefix = "" if compilation.run else f"term{number}."
        own = verify_run(term.run, seed) if term.run else ()
        checks += [replace(check, stage=prefix + check.stage) for check in own]
    if isinstance(sequence := compilation.circuit, RunSequence):
        check = partial(check_sequence, sequence, compilation.runs)
        real_gates = Lowering(ideal_rotations=False)
        checks.append(_outcome("sequence", check, sequence, real_gates, Undoing()))
    passed = all(check.passed for check in checks)
    recipe = compilation.options.recipe
    return Verification(graph.n_vertices, graph.n_edges, dim, recipe, passed, tuple(checks))


def verify_run(run: Run, seed: int, only: Collection[str] | None = None) -> Iterator[Check]:
    """Each check of one run in turn, or only those named."""
    context = Context.of(run, seed)
    stages, real_gates = stages_of(run.circuit), Lowering(ideal_rotations=False)
    checks, undoing = _checks(run, stages, context), Undoing(seed, stages.values())
    names = [name for name in ("gradient", *stages) if not only or name in only]
    with progress.task("Verifying", len(names)) as advance:
        for name in names:
            yield _outcome(name, checks[name], stages.get(name), real_gates, undoing)
            advance(1)


def _checks(
    run: Run, stages: dict[str, Any], context: Context
) -> dict[str, Callable[[], Evidence]]:
    """The check of each name that a stage can have."""
    cliques, walk = stages["amplify"], stages["walk"]
    rounds, undamped = run.decoder.rounds, run.decoder.undamped
    seeds = DEFINITIONS.get(type(cliques.preparation), SimulatedSeeds)(cliques.preparation, context)
    checks = {
        "gradient": lambda: gradient.check_gradient(run.circuit, context),
        "prepare": lambda: preparation.check_preparation(seeds, context),
        "test": lambda: preparation.check_test(cliques.test, seeds, context),
        "round": lambda: preparation.check_round(cliques.round, undamped, seeds, context),
        "amplify": lambda: preparation.check_amplification(cliques, rounds, undamped, context),
        "dirac": lambda: check_dirac(walk.dirac, context),
        "reflect": lambda: walks.check_reflection(walk, context),
        "odd_step": lambda: walks.check_odd_step(walk, context),
        "walk": lambda: walks.check_walk(walk),
        "filter": lambda: check_filter(stages["filter"], run.plan, context),
        "shot": lambda: estimations.check_shot(stages["shot"]),
        "mark": lambda: estimations.check_mark(stages["mark"], run.plan.mark_steps),
        "counting": lambda: check_counting(run, context),
        "estimation": lambda: check_estimation(run, context),
    }
    if isinstance(walk, CompactWalk):
        reflects = walks.check_slot_reflection
        checks |= {
            "swap": lambda: walks.check_swap(stages["swap"], context),
            "reflect_outside": lambda: reflects(stages["reflect_outside"], False, context),
            "reflect": lambda: reflects(stages["reflect"], True, context),
            "walk": lambda: walks.check_compact_walk(walk),
        }
    return checks


def _outcome(
    name: str, check: Callable[[], Evidence], stage: Stage | None, gates: Lowering, undoing: Undoing
) -> Check:
    recounted = None
    try:
        if stage:
            recounted, reported = _recount(stage, gates), toffolis(stage)
            require(recounted == reported, f"it is reported as {reported:,} Toffolis")
        evidence = check()
        if stage and leaves.DISCARD not in leaves_of(stage):
            evidence += undoing.check(stage)
        return Check(name, True, recounted, evidence.detail, evidence.proved)
    except (MismatchError, DirtyAncillaError) as error:
        return Check(name, False, recounted, str(error))
    except (LimitError, TooLargeError):
        return Check(name, False, recounted, "its gates spread too far to be followed")


def _recount(stage: Stage, gates: Lowering) -> int:
    try:
        return gates.gates(stage).toffolis
    except (LookupError, ValueError) as error:
        raise MismatchError(f"its gates cannot be placed on qubits: {error}") from None


def check_dirac(dirac: DiracUnitary | SelectedDirac, context: Context) -> Evidence:
    weights, evidence = walks.read_dirac(dirac, context)
    declared = getattr(dirac, "weights", 1 / dirac.normalisation)
    require_close(weights, declared, "a weight")
    depths = np.array(getattr(dirac, "depths", ()))
    ideal = 2 ** (-depths / 2) if depths.size else 1 / dirac.normalisation
    drift = float(np.linalg.norm(weights - ideal))
    require(drift <= dirac.drift + 1e-10, f"its weights drift by {drift:.2g}")
    return evidence


def check_filter(filter_: ChebyshevFilter, plan: Plan, context: Context) -> Evidence:
    weights, evidence = walks.read_filter(filter_, context)
    walk = filter_.walk
    edge = math.asin(min(max(math.sqrt(plan.stopband) / walk.normalisation - walk.drift, 0), 1))
    # Σ w_j cos(2jφ), at the edge and on a grid of φ from there to π/2.
    points = fft.next_fast_len(_POINTS_A_RIPPLE * len(weights))
    on_grid = fft.rfft(weights, 2 * points).real[math.ceil(2 * points * edge / math.pi) :]
    at_edge = weights @ np.cos(2 * edge * np.arange(len(weights)))
    ripple = np.abs([at_edge, *on_grid]).max()
    require(ripple <= plan.filter_ripple + 1e-12, f"the ripple is {ripple:.2g}")
    return evidence


def check_estimation(run: Run, context: Context) -> Evidence:
    """Checks the main estimation, and the stages that join it to the filter and to the count."""
    estimations.prove_circuit(run.circuit)
    estimation, planned = run.circuit.estimation, run.plan.estimation
    if isinstance(estimation, Shots):
        return estimations.check_shots(estimation, planned.calls)
    failure = run.plan.failure_budget["estimation"]
    evidence = _check_readout(estimation, planned.angle_error, failure)
    if isinstance(estimation, DirectEstimation):
        return evidence + estimations.check_mirror(estimation, context)
    estimations.prove_filtered(filtered_of(run.circuit))
    return evidence


def check_sequence(sequence: RunSequence, runs: Sequence[Run]) -> Evidence:
    estimations.prove_sequence(sequence, [run.circuit for run in runs])
    return Evidence(f"its gates, with {len(runs)} {'run' if len(runs) == 1 else 'runs'}")


def check_counting(run: Run, context: Context) -> Evidence:
    counting, planned = run.circuit.counting, run.plan.counting
    assert counting and planned and isinstance(counting.preparation, AmplifiedCliques)
    one_sample, cliques = counting.preparation, cliques_of(run.circuit)
    alike = (one_sample.preparation, one_sample.test) == (cliques.preparation, cliques.test)
    require(alike, "it counts with other stages than those checked")
    sampled = preparation.check_amplification(one_sample, 0, 1, context)
    counted = _check_readout(counting, planned.angle_error, run.plan.failure_budget["counting"])
    return counted if sampled.proved else counted + sampled


def _check_readout(estimation: AmplitudeEstimation, angle_error: float, failure: float) -> Evidence:
    window = estimation.window
    estimations.prove_estimation(estimation)
    preparation.check_window(window)
    missed = window.failure(angle_error)
    require(missed <= failure, f"it misses with probability {missed:.3g}")
    return Evidence(f"its gates, with {window.steps:,} Grover steps and the window's amplitudes")
