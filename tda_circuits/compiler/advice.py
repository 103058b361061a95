"""Finds options that would make a circuit much cheaper. Its figures are predicted, not counted."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from bloqs.core.counting import toffolis
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.passes.walks import walkers
from tda_circuits.compiler.pipeline import reduction_advice
from tda_circuits.compiler.planner import in_order, preferred, ranked
from tda_circuits.compiler.problem import Problem
from tda_circuits.compiler.run import Run
from tda_circuits.compiler.sizing import Sizing, size
from tda_circuits.compiler.target import count_precision, target_for
from tda_circuits.errors import InputError
from tda_circuits.graphs import Limits
from tda_circuits.wording import Message, Option, Words

_MOST_PIECES = 2
_LEAST_EXACT_GAIN = 1.05
_LEAST_LARGE_GAIN = 1.5
_LEAST_STEPS_TO_SHORTEN = 12
# Sampling takes seconds, so a circuit below this is not worth the wait.
_LEAST_TOFFOLIS_TO_SAMPLE_FOR = 1e7


class Advice(NamedTuple):
    """A suggestion for a cheaper circuit.

    Attributes:
        changes: The options to change, with their new values.
        gain: About how many times fewer Toffolis the circuit would then take.
        sentence: The suggestion as a report words it.
    """

    changes: dict[str, Any]
    gain: float
    sentence: Words


def advice_on(compilation: Compilation) -> list[Advice]:
    """List the changes of options that would save most Toffolis, two at most and the best first."""
    facts, options, found = compilation.facts, compilation.options, []
    if compilation.runs and facts.betti_source in ("computed", "given"):
        found.append(_reduce(compilation))
    if run := compilation.run:
        has_rivals = run.plan.encoding == "one-hot" and run.method.uses_the_menu
        for advise in (_exact, _trust_sampling, _spectral) if has_rivals else (_exact,):
            with suppress(InputError):
                found.append(advise(run, options, compilation.limits))
    return sorted(filter(None, found), key=lambda each: -each.gain)[:_MOST_PIECES]


def _reduce(compilation: Compilation) -> Advice | None:
    """Suggest `reduce`, if it would shrink the graph enough to be worth saying."""
    pair, options, limits = compilation.pair, compilation.options, compilation.limits
    if not (found := reduction_advice(pair, compilation.facts.dim, options, limits)):
        return None
    small, sentence = found
    # The cost goes at least as the vertices times the square root of the cliques.
    gain = pair.later.n_vertices / max(small.n_vertices, 1)
    return Advice(
        {"reduce": True}, gain * (pair.later.n_edges / max(small.n_edges, 1)) ** 0.5, sentence
    )


def _exact(run: Run, options: Options, _limits: Limits) -> Advice | None:
    """Suggest `exact`, if the tolerance is under 1/2 and rounding would be cheaper."""
    target = run.target
    if options.cutoff or target.tolerance_at(target.least) >= 0.5:
        return None
    changes: dict[str, Any] = dict.fromkeys(["rel_error", "abs_error", "normalised_error"])
    changes["exact"] = True
    rounding = replace(options, **changes)
    sizing = size(run.choice, target_for(run.graph.n_vertices, run.facts, rounding, None))
    if not sizing or (gain := toffolis(run.circuit) / sizing.predicted_toffoli) < _LEAST_EXACT_GAIN:
        return None
    # With fewer bits to read, cheaper stages may come to fit.
    fewer = " or fewer" if options.max_qubits else ""
    cost = f"about {sizing.predicted_toffoli:.1e} Toffolis{fewer}"
    return Advice(
        changes, gain, Message("{--exact} would find the integer itself in {cost}.", cost=cost)
    )


def _sampling_share(run: Run) -> float:
    """Estimate the share of the Toffolis that goes on preparing cliques."""
    sizing = run.sizing
    rounding = sizing.filter.rounding if sizing.filter else 0
    walking = run.method.walking_price(run.choice, sizing.steps, rounding)
    return float(1 - sizing.calls * walking / sizing.predicted_toffoli)


def _trust_sampling(run: Run, options: Options, limits: Limits) -> Advice | None:
    """Suggest `trust_sampling`, if a large circuit spends most on preparing cliques."""
    is_small = toffolis(run.circuit) < _LEAST_TOFFOLIS_TO_SAMPLE_FOR
    if options.trust_sampling or options.max_qubits or is_small or _sampling_share(run) < 0.5:
        return None
    trusting = replace(options, trust_sampling=True)
    target = replace(run.target, rests_on_samples=True)
    if run.facts.cliques_source == "sampled" and not options.count_cliques:
        spread = 1 + count_precision(trusting)["count_error"]
        target = replace(target, counted=False, count_spread=spread)
    ranking = ranked(Problem(run.graph, None, run.facts, target, trusting, limits))
    order = preferred(ranking, options.objective)
    caveat = ", with a guarantee that rests on classical samples"
    return _if_large(Option("trust_sampling", True), run, order, caveat)


def _spectral(run: Run, options: Options, limits: Limits) -> Advice | None:
    """Suggest the spectral recipe, by pricing its walks with the preparation left as it is."""
    is_short = run.sizing.steps < _LEAST_STEPS_TO_SHORTEN or _sampling_share(run) > 0.5
    if options.recipe != "tuned" or options.given("cutoff", "gap", "max_qubits") or is_short:
        return None
    spectral = replace(options, recipe="spectral")
    problem = Problem(run.graph, None, run.facts, run.target, spectral, limits, is_advice=True)
    choices = (replace(run.choice, walker=each) for each in walkers(problem))
    alike = (
        each for each in choices if each.is_possible and each.lean_parts == run.choice.lean_parts
    )
    sizings = in_order(filter(None, (size(each, run.target) for each in alike)), "toffolis")
    return _if_large(Option("recipe", "spectral"), run, sizings)


def _if_large(change: Option, run: Run, order: list[Sizing], caveat: str = "") -> Advice | None:
    """Suggest a change if the first sizing in `order` is far cheaper than the run's circuit."""
    cost = order[0].predicted_toffoli
    if (gain := toffolis(run.circuit) / cost) < _LEAST_LARGE_GAIN:
        return None
    saving = f"about {cost:.1e} Toffolis, {gain:.3g} times fewer"
    # A switch is named alone.
    shown = Option(change.name) if change.value is True else change
    sentence = Message(
        "{shown} would take {saving}{caveat}.", shown=shown, saving=saving, caveat=caveat
    )
    return Advice({change.name: change.value}, gain, sentence)
