"""Ranks every choice of stages by the objective, and builds the best that fits."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bloqs.betti_circuit import BettiCircuit
from bloqs.core.counting import toffolis
from bloqs.core.depth import toffoli_depth
from bloqs.core.stage import qubits_of
from tda_circuits.compiler.assembly import assemble
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.menu import choices
from tda_circuits.compiler.options import Objective, Options
from tda_circuits.compiler.passes.instance import Instance
from tda_circuits.compiler.sizing import Sizing, size
from tda_circuits.errors import LimitError

SPARE_TOFFOLIS = 1.2
"""By default, the least volume is sought within this many times the least Toffolis."""

# Two predictions this close may rank the other way when counted.
_TOO_CLOSE = 1.25

_NONE_MEETS = (
    "No preparation meets this tolerance in double precision; give a larger one, or lower --dim."
)

Ranking = dict[Sizing, Choice]


class TooFewQubitsError(LimitError):
    least: float


class Built(NamedTuple):
    sizing: Sizing
    choice: Choice
    circuit: BettiCircuit


def _merit(objective: Objective | None, least: float) -> Callable[[float, int], tuple]:
    """What to sort Toffolis and qubits by, where the fewest Toffolis on offer are `least`."""

    def merit(toffoli: float, qubits: int) -> tuple:
        is_affordable = objective is None and toffoli <= SPARE_TOFFOLIS * least
        if objective == "volume" or is_affordable:
            return 0, toffoli * qubits
        return (0, qubits, toffoli) if objective == "qubits" else (1, toffoli, qubits)

    return merit


def in_order(sizings: Iterable[Sizing], objective: Objective | None) -> list[Sizing]:
    """The sizings from the best to the worst, by their predicted costs."""
    if not (sizings := list(sizings)):
        raise LimitError(_NONE_MEETS)
    merit = _merit(objective, min(each.predicted_toffoli for each in sizings))
    return sorted(sizings, key=lambda each: merit(each.predicted_toffoli, each.predicted_qubits))


def ranked(instance: Instance) -> Ranking:
    """The menu's choices with their sizings, from the fewest Toffolis up.

    Of those that differ only in precision, the cheapest and the smallest are kept.
    """
    kinds: dict[object, Ranking] = {}
    refusal = None
    for choice in choices(instance):
        try:
            sizing = size(choice.quote, instance.target)
        except LimitError as error:
            refusal = refusal or error
            continue
        if sizing:
            kind = choice.names, choice.lean_parts, id(choice.walker)
            kinds.setdefault(kind, {})[sizing] = choice
    # The compact encoding is never a fall-back for one-hot's refusal.
    encodings = {choice.encoding for kind in kinds.values() for choice in kind.values()}
    if (instance.options.encoding or "one-hot") not in encodings:
        raise refusal or LimitError(_NONE_MEETS)
    best = {
        sizing: kind[sizing]
        for kind in kinds.values()
        for sizing in (in_order(kind, objective)[0] for objective in ("toffolis", "qubits"))
    }
    return {sizing: best[sizing] for sizing in in_order(best, "toffolis")}


def preferred(ranking: Ranking, objective: Objective | None) -> list[Sizing]:
    """The order in which to try the sizings. Only an aim at qubits changes the encoding freely."""
    if objective in ("volume", "qubits"):
        return in_order(ranking, objective)
    one_hot = [sizing for sizing, choice in ranking.items() if choice.encoding == "one-hot"]
    compact = [sizing for sizing, choice in ranking.items() if choice.encoding == "compact"]
    return [each for group in (one_hot, compact) if group for each in in_order(group, objective)]


def _may_fit(sizing: Sizing, allowed: float) -> bool:
    return sizing.predicted_qubits <= 1.03 * allowed + 10


def choose(instance: Instance, ranking: Ranking) -> Built:
    """The best circuit that fits. Where a flag promises to do no worse, counts settle it."""
    options = instance.options
    allowed = options.max_qubits or math.inf

    @functools.cache
    def built(sizing: Sizing) -> Built:
        return Built(sizing, ranking[sizing], assemble(sizing, ranking[sizing], instance.target))

    def best(objective: Objective | None, is_wanted: Callable[[Choice], bool]) -> Built | None:
        wanted = {sizing: choice for sizing, choice in ranking.items() if is_wanted(choice)}
        order = preferred(wanted, objective) if wanted else []
        trials = (built(each) for each in order if _may_fit(each, allowed))
        return next((each for each in trials if qubits_of(each.circuit) <= allowed), None)

    def among(is_wanted: Callable[[Choice], bool]) -> Built | None:
        plain = best(options.objective, lambda choice: is_wanted(choice) and not choice.is_shallow)
        if not options.shallow:
            return plain
        aims: list[Objective | None] = [options.minimise, options.minimise or "toffolis"]
        shallow = (best(aim, lambda each: is_wanted(each) and each.is_shallow) for aim in aims)
        finalists = filter(None, [plain, *shallow])
        return min(finalists, key=lambda each: toffoli_depth(each.circuit), default=None)

    chosen = among(lambda _choice: True)
    if chosen is None:
        raise _too_few_qubits(ranking, built, allowed)
    tuned = {sizing: choice for sizing, choice in ranking.items() if _is_tuned(choice, options)}
    if _is_tuned(chosen.choice, options) or not tuned:
        return chosen
    # The spectral recipe is never dearer than the tuned one.
    merit = _merit(options.objective or "toffolis", 0)
    first = preferred(tuned, options.objective)[0]
    hoped = merit(first.predicted_toffoli / _TOO_CLOSE, int(first.predicted_qubits / _TOO_CLOSE))
    if merit(toffolis(chosen.circuit), qubits_of(chosen.circuit)) <= hoped:
        return chosen
    finalists = filter(None, [among(lambda choice: _is_tuned(choice, options)), chosen])
    return min(finalists, key=lambda each: merit(toffolis(each.circuit), qubits_of(each.circuit)))


def _is_tuned(choice: Choice, options: Options) -> bool:
    """Whether the tuned recipe, with the same flags, has this choice too."""
    walker = choice.walker
    return walker.weights == "equal" and walker.method == (options.estimation or "amplitude")


def _too_few_qubits(
    ranking: Ranking, built: Callable[[Sizing], Built], allowed: float
) -> TooFewQubitsError:
    fewest = math.inf
    for sizing in in_order(ranking, "qubits"):
        if _may_fit(sizing, fewest):
            fewest = min(fewest, qubits_of(built(sizing).circuit))
    refusal = TooFewQubitsError(
        f"No circuit fits in {allowed} qubits; the least is {fewest}. "
        f"Give --max-qubits {fewest} or more."
    )
    refusal.least = fewest
    return refusal
