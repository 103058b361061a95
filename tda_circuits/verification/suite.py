"""One check for each stage of a compiled circuit."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from bloqs.betti_circuit import RunSequence
from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage
from bloqs.walk.compact import CompactWalk
from bloqs.walk.step import Walk
from tda_circuits.compiler.assembly import filtered_of, stages_of
from tda_circuits.compiler.pipeline import Compilation
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.proofs.checks import compact_walk
from tda_circuits.proofs.checks.undoing import Undoing
from tda_circuits.proofs.checks.walk import check_odd_step, check_reflection, check_walk
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.definitions.preparations import definition_of
from tda_circuits.proofs.evidence import Evidence, MismatchError, TooLargeError, require
from tda_circuits.simulation.registers import state_of
from tda_circuits.simulation.sparse import DirtyAncillaError, Lowering
from tda_circuits.verification.checks import gradient, preparation, promises
from tda_circuits.verification.result import Check, Verification


def verify(compilation: Compilation, seed: int) -> Verification:
    graph, dim = compilation.graph, compilation.facts.dim
    checks: list[Check] = []
    for number, term in enumerate(compilation.terms, 1):
        prefix = "" if compilation.run else f"term{number}."
        own = verify_run(term.run, seed) if term.run else ()
        checks += [replace(check, stage=prefix + check.stage) for check in own]
    if isinstance(sequence := compilation.circuit, RunSequence):
        check = partial(promises.check_sequence, sequence, compilation.runs)
        checks.append(_outcome("sequence", check, sequence, Lowering(ideal_rotations=False)))
    passed = all(check.passed for check in checks)
    recipe = compilation.options.recipe
    return Verification(graph.n_vertices, graph.n_edges, dim, recipe, passed, tuple(checks))


def verify_run(run: Run, seed: int, only: Collection[str] | None = None) -> Iterator[Check]:
    """Each check of one run in turn, or only those named."""
    context = Context.of(run, seed, partial(state_of, lowering=Lowering()))
    stages, real_gates = stages_of(run.circuit), Lowering(ideal_rotations=False)
    checks, undoing = _checks(run, context), Undoing(seed, stages.values())
    names = [name for name in checks if not only or name in only]
    with progress.task("Verifying", len(names)) as advance:
        for name in names:
            yield _outcome(name, checks[name], stages.get(name), real_gates, undoing)
            advance(1)


def _checks(run: Run, context: Context) -> dict[str, Callable[[], Evidence]]:
    filtered, rounds, undamped = filtered_of(run.circuit), run.decoder.rounds, run.decoder.undamped
    cliques, step = filtered.cliques, filtered.filter.walk
    seeds = definition_of(cliques.preparation, context)
    checks: dict[str, Callable[[], Evidence]] = {
        "gradient": partial(gradient.check_gradient, run.circuit, context),
        "prepare": partial(preparation.check_preparation, seeds, context),
        "test": partial(preparation.check_test, cliques.test, seeds, context),
        "round": partial(preparation.check_round, cliques.round, undamped, seeds, context),
        "amplify": partial(preparation.check_amplification, cliques, rounds, undamped, context),
        **_walk_checks(step, context),
        "filter": partial(promises.check_filter, filtered.filter, run.plan, context),
        "counting": partial(promises.check_counting, run, context),
        "estimation": partial(promises.check_estimation, run, context),
    }
    return {name: checks[name] for name in ("gradient", *stages_of(run.circuit))}


def _walk_checks(step: Walk | CompactWalk, context: Context) -> dict[str, Callable[[], Evidence]]:
    if isinstance(step, Walk):
        return {
            "dirac": partial(promises.check_dirac, step.dirac, context),
            "reflect": partial(check_reflection, step, context),
            "odd_step": partial(check_odd_step, step, context),
            "walk": partial(check_walk, step),
        }
    parts, reflects = step.parts, compact_walk.check_slot_reflection
    return {
        "swap": partial(compact_walk.check_swap, parts["swap"], context),
        "reflect_outside": partial(reflects, parts["reflect_outside"], False, context),
        "reflect": partial(reflects, parts["reflect"], True, context),
        "walk": partial(compact_walk.check_compact_walk, step),
    }


def _outcome(
    name: str,
    check: Callable[[], Evidence],
    stage: Stage | None,
    gates: Lowering,
    undoing: Undoing | None = None,
) -> Check:
    recounted = None
    try:
        if stage:
            recounted, reported = _recount(stage, gates), toffolis(stage)
            require(recounted == reported, f"it is reported as {reported:,} Toffolis")
        evidence = check()
        if stage and undoing:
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
