"""One check for each stage of a compiled circuit, against its definition and the plan."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from bloqs import Stage
from bloqs.circuits.betti_circuit import RunSequence
from bloqs.core import leaves
from bloqs.core.counting import leaves_of, toffolis
from bloqs.variants.compact.walk import CompactWalk
from tda_circuits.compiler.assembly import stages_of
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.sparse import DirtyAncillaError, Lowering
from tda_circuits.verification.checks import gradient, preparation
from tda_circuits.verification.checks import walk as walks
from tda_circuits.verification.checks.compact_walk import (
    check_compact_walk,
    check_slot_reflection,
    check_swap,
)
from tda_circuits.verification.checks.marking import check_mark
from tda_circuits.verification.checks.plan import (
    check_counting,
    check_dirac,
    check_estimation,
    check_filter,
    check_sequence,
)
from tda_circuits.verification.checks.shots import check_shot
from tda_circuits.verification.checks.undoing import Undoing
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.preparations import DEFINITIONS
from tda_circuits.verification.definitions.simulated_seeds import SimulatedSeeds
from tda_circuits.verification.evidence import (
    Evidence,
    MismatchError,
    TooLargeError,
    require,
)
from tda_circuits.verification.result import Check, Verification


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
        "shot": lambda: check_shot(stages["shot"]),
        "mark": lambda: check_mark(stages["mark"], run.plan.mark_steps),
        "counting": lambda: check_counting(run, context),
        "estimation": lambda: check_estimation(run, context),
    }
    if isinstance(walk, CompactWalk):
        reflects = check_slot_reflection
        checks |= {
            "swap": lambda: check_swap(stages["swap"], context),
            "reflect_outside": lambda: reflects(stages["reflect_outside"], False, context),
            "reflect": lambda: reflects(stages["reflect"], True, context),
            "walk": lambda: check_compact_walk(walk),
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
