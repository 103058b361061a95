"""Options that would make a circuit much cheaper. The figures are closed forms, not counts."""

from contextlib import suppress
from dataclasses import replace

from bloqs.core.counting import toffolis
from tda_circuits.compiler.assembly import filtered_of
from tda_circuits.compiler.menu import Menu
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import Compilation, reduction_advice
from tda_circuits.compiler.planner import ranked
from tda_circuits.compiler.run import Run
from tda_circuits.compiler.sizing import size
from tda_circuits.compiler.target import count_precision, target_for
from tda_circuits.errors import InputError

_LEAST_EXACT_GAIN = 1.05
_LEAST_SAMPLING_GAIN = 1.5
# Sampling takes seconds, so a circuit below this is not worth the wait.
_LEAST_TOFFOLIS_TO_SAMPLE_FOR = 1e7


def advice_on(compilation: Compilation) -> tuple[str, ...]:
    facts, options, advice = compilation.facts, compilation.options, []
    if compilation.runs and facts.betti_source in ("computed", "given"):
        advice.append(reduction_advice(compilation.pair, facts.dim, options, compilation.limits))
    if run := compilation.run:
        for advise in (_exact, _trust_sampling):
            with suppress(InputError):
                advice.append(advise(run, options))
    return tuple(filter(None, advice))


def _exact(run: Run, options: Options) -> str | None:
    target = run.target
    if options.cutoff or target.tolerance_at(target.least) >= 0.5:
        return None
    rounding = replace(options, rel_error=None, abs_error=None, normalised_error=None, exact=True)
    sizing = size(run.choice, target_for(run.graph.n_vertices, run.facts, rounding, None))
    if not sizing or sizing.predicted_toffoli * _LEAST_EXACT_GAIN > toffolis(run.circuit):
        return None
    # With fewer bits to read, cheaper stages may come to fit.
    fewer = " or fewer" if options.max_qubits else ""
    cost = f"about {sizing.predicted_toffoli:.1e} Toffolis{fewer}"
    return f"--exact would find the integer itself in {cost}."


def _trust_sampling(run: Run, options: Options) -> str | None:
    total = toffolis(run.circuit)
    filtering = run.plan.estimation.calls * toffolis(filtered_of(run.circuit).filter)
    if (
        options.trust_sampling
        or options.max_qubits
        or run.plan.encoding == "compact"
        or total < max(_LEAST_TOFFOLIS_TO_SAMPLE_FOR, 2 * filtering)
    ):
        return None
    trusting = replace(options, trust_sampling=True)
    target = replace(run.target, rests_on_samples=True)
    if run.facts.cliques_source == "sampled" and not options.count_cliques:
        spread = 1 + count_precision(trusting)["count_error"]
        target = replace(target, counted=False, count_spread=spread)
    cost = ranked(Menu(run.graph, run.facts.dim + 1, target, trusting))[0].predicted_toffoli
    if cost * _LEAST_SAMPLING_GAIN > total:
        return None
    return (
        f"--trust-sampling would take about {cost:.1e} Toffolis, {total / cost:.3g} times fewer, "
        "with a guarantee that rests on classical samples."
    )
