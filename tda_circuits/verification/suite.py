"""One check for each stage of a compiled circuit, against its definition and the plan."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral

from bloqs import Stage
from bloqs.circuits.betti_circuit import RunSequence
from bloqs.core import leaves
from bloqs.core.counting import leaves_of, toffolis
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.run import Run
from tda_circuits.errors import LimitError
from tda_circuits.output import progress
from tda_circuits.sparse import DirtyAncillaError, Lowering
from tda_circuits.verification.checks.plan import check_sequence
from tda_circuits.verification.checks.undoing import Undoing
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import (
    Evidence,
    MismatchError,
    TooLargeError,
    require,
)
from tda_circuits.verification.result import Check, Verification
from tda_circuits.verification.verifier import RunVerifier


def verify(compilation: Compilation, seed: int) -> Verification:
    """Check every stage of every run, and the sequence that joins the runs."""
    if isinstance(seed, Integral):
        seed = int(seed)  # `random.Random` does not take NumPy's integers.
    graph, dim = compilation.graph, compilation.facts.dim
    checks: list[Check] = []
    for number, term in enumerate(compilation.terms, 1):
        prefix = "" if compilation.run else f"term{number}."
        own = verify_run(term.run, seed) if term.run else ()
        checks += [replace(check, stage=prefix + check.stage) for check in own]
    if isinstance(sequence := compilation.circuit, RunSequence):
        checks.append(verify_sequence(sequence, compilation.runs))
    passed = all(check.passed for check in checks)
    return Verification(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=dim,
        recipe=compilation.options.recipe,
        passed=passed,
        checks=tuple(checks),
        broken_promises=compilation.broken_promises,
        provenance=compilation.provenance("verify", seed=seed),
    )


def verify_sequence(sequence: RunSequence, runs: Sequence[Run]) -> Check:
    """Check the stage that joins the runs, without looking inside them."""
    check = partial(check_sequence, sequence, runs)
    return _outcome("sequence", check, sequence, Lowering(ideal_rotations=False), Undoing())


def verify_run(run: Run, seed: int, only: Collection[str] | None = None) -> Iterator[Check]:
    """Run each check of one run in turn, or only those named."""
    stages, real_gates = run.stages, Lowering(ideal_rotations=False)
    checks = RunVerifier(run, Context.of(run, seed)).checks()
    undoing = Undoing(seed, stages.values())
    names = [name for name in ("gradient", *stages) if not only or name in only]
    with progress.task("Verifying", len(names)) as advance:
        for name in names:
            yield _outcome(name, checks[name], stages.get(name), real_gates, undoing)
            advance(1)


def _outcome(
    name: str, check: Callable[[], Evidence], stage: Stage | None, gates: Lowering, undoing: Undoing
) -> Check:
    """Recount a stage's Toffolis, run its check, check its undoing, and record what happened."""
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
        return Check(name, False, recounted, "its gates make too many states to be checked")


def _recount(stage: Stage, gates: Lowering) -> int:
    try:
        return gates.gates(stage).toffolis
    except (LookupError, ValueError) as error:
        raise MismatchError(f"its gates cannot be placed on qubits: {error}") from None
