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
    """Sort the sizings from the best to the worst, and raise a `LimitError` if there are none."""
    if not (sizings := list(sizings)):
        raise none_meets()
    return by_merit(sizings, objective)


def frontier(runs: Iterable[_Run], cost: Callable[[_Run], tuple[float, ...]]) -> list[_Run]:
    """Keep the runs that no other beats in both of two costs, by rising first cost.

    `cost` gives a run's two costs, and then any further values by which to break ties.
    """
    kept: list[_Run] = []
    for run in sorted(runs, key=cost):
        if not kept or cost(run)[1] < cost(kept[-1])[1]:
            kept.append(run)
    return kept


def ranked(problem: Problem) -> list[Sizing]:
    """Size every choice on the menu, and list the sizings from the fewest Toffolis up.

    A sizing is left out if another with the same preparation, test, lean stages and walk beats it
    in both Toffolis and qubits.

    Raises:
        LimitError: No choice in the encoding that was asked for, by default one-hot, meets the
            target.
    """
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
    # If every one-hot choice was refused, say why, and do not fall back on the compact encoding.
    if (problem.options.encoding or "one-hot") not in {each.choice.walk.name for each in best}:
        raise refusal or none_meets(problem.options)
    return in_order(best, "toffolis")


def preferred(ranking: list[Sizing], objective: Objective | None) -> list[Sizing]:
    """Order the sizings as they are to be tried.

    The one-hot ones all come first, unless the objective is the volume or the qubits.
    """
    is_free = objective in ("volume", "qubits")
    first = [each for each in ranking if is_free or each.choice.walk.name == "one-hot"]
    groups = first, [each for each in ranking if each not in first]
    return [each for group in groups if group for each in in_order(group, objective)]


def choose(ranking: list[Sizing], target: Target, options: Options) -> Sizing:
    """Pick the best sizing that fits in the qubits allowed.

    The spectral recipe and `shallow` each promise to do no worse than the plain choice. So for
    those the rivals are built, and their counts decide, not their prices.

    Raises:
        TooFewQubitsError: None fits.
    """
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
    """Say whether a sizing is worth building, given that its predicted qubits may be a bit high."""
    return sizing.predicted_qubits <= 1.03 * allowed + 10


def _best(ranking: list[Sizing], target: Target, options: Options) -> Sizing | None:
    """Find the most preferred sizing that fits, or None if none does.

    Under `shallow`, the best shallow ones compete with it, and the least Toffoli depth wins.
    """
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
