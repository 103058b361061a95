"""Ranks every choice of stages by the objective, and builds the best that fits."""

import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import TypeVar

from bloqs.core.counting import toffolis
from bloqs.core.depth import toffoli_depth
from bloqs.core.stage import qubits_of
from tda_circuits.compiler.assembly import assemble
from tda_circuits.compiler.menu import choices
from tda_circuits.compiler.objective import by_merit, merit_for
from tda_circuits.compiler.options import Objective, Options
from tda_circuits.compiler.problem import Problem
from tda_circuits.compiler.refusals import none_meets, with_its_cure
from tda_circuits.compiler.sizing import Sizing, size
from tda_circuits.compiler.target import Target
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message, Option

_Run = TypeVar("_Run")


class TooFewQubitsError(LimitError):
    """No circuit fits in the qubits allowed.

    Attributes:
        least: The fewest qubits in which one does.
    """

    least: float


def in_order(sizings: Iterable[Sizing], objective: Objective | None) -> list[Sizing]:
    """The sizings from the best to the worst, by their predicted costs."""
    if not (sizings := list(sizings)):
        raise none_meets()
    return by_merit(sizings, objective)


def frontier(runs: Iterable[_Run], cost: Callable[[_Run], tuple[float, ...]]) -> list[_Run]:
    """The runs that none beats in both of two costs. `cost` gives those, then breaks ties."""
    kept: list[_Run] = []
    for run in sorted(runs, key=cost):
        if not kept or cost(run)[1] < cost(kept[-1])[1]:
            kept.append(run)
    return kept


def ranked(problem: Problem) -> list[Sizing]:
    """The menu's choices, from the fewest Toffolis up, but for those beaten by their own kind."""
    kinds: dict[object, list[Sizing]] = {}
    refusal = None
    for choice in problem.options.methods[0].choices(problem, choices):
        try:
            if sizing := size(choice, problem.target):
                kind = choice.names, choice.lean_parts, id(choice.walker)
                kinds.setdefault(kind, []).append(sizing)
        except LimitError as error:
            refusal = refusal or with_its_cure(error, problem.options, problem.graph.n)
    costs = attrgetter("predicted_toffoli", "predicted_qubits")
    best = [each for kind in kinds.values() for each in frontier(kind, costs)]
    # The compact encoding is no fall-back for one-hot's refusal.
    if (problem.options.encoding or "one-hot") not in {each.choice.walk.name for each in best}:
        raise refusal or none_meets(problem.options)
    return in_order(best, "toffolis")


def preferred(ranking: list[Sizing], objective: Objective | None) -> list[Sizing]:
    """The order in which to try the sizings. Only an aim at qubits changes the encoding freely."""
    is_free = objective in ("volume", "qubits")
    first = [each for each in ranking if is_free or each.choice.walk.name == "one-hot"]
    groups = first, [each for each in ranking if each not in first]
    return [each for group in groups if group for each in in_order(group, objective)]


def choose(ranking: list[Sizing], target: Target, options: Options) -> Sizing:
    """The best sizing that fits. Where a flag promises to do no worse, counts settle it."""
    if chosen := _best(ranking, target, options):
        # The spectral recipe is never dearer than the tuned one.
        method = options.methods[0]
        walkers = {each: each.choice.walker for each in ranking}
        tuned = [each for each, w in walkers.items() if (w.weights, w.method) == ("equal", method)]
        if chosen in tuned or not (rival := _best(tuned, target, options)):
            return chosen
        merit = merit_for(options.objective or "toffolis", 0)
        circuits = {each: assemble(each, target) for each in (rival, chosen)}
        return min(circuits, key=lambda s: merit(toffolis(circuits[s]), qubits_of(circuits[s])))
    fewest = math.inf
    for sizing in in_order(ranking, "qubits"):
        if _may_fit(sizing, fewest):
            fewest = min(fewest, _qubits(sizing, target))
    refusal = TooFewQubitsError(
        f"No circuit fits in {options.max_qubits} qubits; the least is {fewest}.",
        Message("Give {enough} or more.", enough=Option("max_qubits", fewest)),
    )
    refusal.least = fewest
    raise refusal


def _qubits(sizing: Sizing, target: Target) -> int:
    return sizing.choice.method.qubits(assemble(sizing, target))


def _may_fit(sizing: Sizing, allowed: float) -> bool:
    return sizing.predicted_qubits <= 1.03 * allowed + 10


def _best(ranking: list[Sizing], target: Target, options: Options) -> Sizing | None:
    """The first that fits. Under `shallow`, the shallowest of it and the first shallow ones."""
    allowed = options.max_qubits or math.inf

    def first(objective: Objective | None, shallow: bool) -> Sizing | None:
        order = preferred([s for s in ranking if s.choice.is_shallow == shallow], objective)
        trials = (each for each in order if _may_fit(each, allowed))
        return next((each for each in trials if _qubits(each, target) <= allowed), None)

    plain = first(options.objective, False)
    if not options.shallow:
        return plain
    finalists = plain, first(options.minimise, True), first(options.minimise or "toffolis", True)
    depths = {each: toffoli_depth(assemble(each, target)) for each in filter(None, finalists)}
    return min(depths, key=depths.__getitem__, default=None)
