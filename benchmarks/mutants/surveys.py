"""Tries the mutants of each case on its checks, and judges those that pass."""

import functools
import importlib
import inspect
import itertools
import pkgutil
import random
import sys
from collections import Counter, namedtuple
from unittest import mock

import bloqs
from benchmarks.mutants.cases import CASES, compilation_of
from benchmarks.mutants.changes import mutants, recorded_as, stages_below
from benchmarks.mutants.observers import action, are_alike, block_of, observers
from bloqs.core.counting import distinct_stages
from bloqs.core.lowered import LoweredWithRotations
from bloqs.core.stage import Controlled, Inverse, Stage, ops_of
from bloqs.parts.phase_gradient import GradientGadget
from bloqs.parts.powers import Switched
from bloqs.stages.dirac_block_encoding import ProjectedDirac
from tda_circuits.sparse import DirtyAncillaError, Lowering
from tda_circuits.verification.suite import verify_run, verify_sequence
from tests import harness
from tests.bloqs.stages import test_never_compiled as alone

VERDICTS = CAUGHT, HARMLESS, HARMFUL = "Caught", "Harmless", "Harmful"

Subject = namedtuple("Subject", "victims passes views")
"""The stages to change. Given the changed one, `passes` runs the checks, and `views` lists each
observer with the stage that it is to run."""

# No compiled circuit holds these classes, so a test stands in for `verify`.
# Each row has the classes, that test, the stage that it runs, and that stage's observer.
TESTED = {
    "block-encoding": (
        ProjectedDirac,
        alone.test_the_block_is_the_dirac_operator_and_every_string_returns_its_ancillas,
        alone.ENCODING.stage,
        block_of,
    ),
    "phase-estimation": (
        bloqs.PhaseEstimation | Switched | Controlled,
        alone.test_phase_estimation_sums_the_powers_on_every_state,
        alone.ESTIMATION,
        functools.partial(action, zeros=["readout"]),
    ),
    "foreign-rotations": (
        LoweredWithRotations,
        alone.test_a_lowered_bloq_keeps_its_rotations,
        alone.LOWERED,
        action,
    ),
}
NAMES = [*CASES, *TESTED]


def all_pass(checks):
    return all(check.passed for check in checks)


def run_subject(run):
    """Make the `Subject` of a compiled run, whose mutants `verify` is to catch."""
    below = {name: stages_below(each) for name, each in run.stages.items()}

    def passes(victim):
        # The check nearest the victim runs first, as it is the likeliest to fail. Then all run.
        near = [name for name, stages in below.items() if victim in stages]
        near = ["gradient"] if isinstance(victim, GradientGadget) else near[:1]
        return all_pass(itertools.chain(verify_run(run, 0, near), verify_run(run, 0)))

    inverses = [each for each in distinct_stages(run.circuit) if isinstance(each, Inverse)]
    victims = [*stages_below(run.circuit), *inverses]
    return Subject(victims, passes, functools.partial(observers, run.circuit))


def tested_subject(classes, test, root, observer):
    """Make the `Subject` of a row of `TESTED`, whose mutants a test is to catch."""

    def passes(_victim):
        # The harness would otherwise remember the sound gates.
        with mock.patch.object(harness, "_lowering", Lowering()):
            try:
                test()
            except (AssertionError, DirtyAncillaError):
                return False
        return True

    victims = [each for each in stages_below(root) if isinstance(each, classes)]
    return Subject(victims, passes, lambda _victim: [(observer, root)])


def subject_of(case):
    if case in TESTED:
        return tested_subject(*TESTED[case])
    compilation = compilation_of(case)
    runs, whole = compilation.runs, compilation.circuit
    if case == "sequence":
        views = functools.partial(observers, whole)
        return Subject([whole], lambda _victim: verify_sequence(whole, runs).passed, views)
    return run_subject(next((each for each in runs if each.subgraph), runs[0]))


def survey(case, count, seed):
    """Count the mutants of one case by their class of stage and their verdict."""
    subject = subject_of(case)
    assert subject.passes(subject.victims[0]), "the sound gates must pass"
    gates = {each: ops_of(each) for each in subject.victims}
    forward = {each: ops for each, ops in gates.items() if not isinstance(each, Inverse)}
    tally, sound = Counter(), {}
    for victim, kind, place, removed, new in mutants(gates, count, random.Random(seed)):
        ops = gates[victim]
        mutant = {**forward, victim: [*ops[:place], *new, *ops[place + removed :]]}
        with recorded_as(mutant):
            if not subject.passes(victim):
                tally[type(victim), CAUGHT] += 1
                continue
        views = list(subject.views(victim.stage if isinstance(victim, Inverse) else victim))
        sound |= {(see, what): see(what) for see, what in views if (see, what) not in sound}
        with recorded_as(mutant):
            try:
                is_harmless = all(are_alike(see(what), sound[see, what]) for see, what in views)
            except (DirtyAncillaError, ValueError):  # The second is for gates that cannot run.
                is_harmless = False
        verdict = HARMLESS if is_harmless else HARMFUL
        tally[type(victim), verdict] += 1
        gate, wires = (new or ops[place:])[0]
        print(f"{case}: {verdict}: {gate}{wires} {kind} at {place} of {victim}", file=sys.stderr)
    return tally


def by_verdict(tally):
    return Counter(verdict for _, verdict in tally.elements())


def classes_of_stage():
    """Find every class of stage in `bloqs` that can have gates."""
    found = pkgutil.walk_packages(bloqs.__path__, "bloqs.")
    return {
        each
        for module in (importlib.import_module(name) for _, name, _ in found)
        for _, each in inspect.getmembers(module, inspect.isclass)
        if issubclass(each, Stage) and not inspect.isabstract(each)
    }
