"""Gives every method the circuit's task and a share of the time, and gathers their times."""

import time
from dataclasses import replace

from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.classical.promises import BrokenPromise, quick, words_on
from tda_circuits.classical.splitting import join_parts
from tda_circuits.comparison.result import Comparison, MethodTime, check_flags
from tda_circuits.comparison.trials import Trial, timed, times, warm_up  # noqa: F401
from tda_circuits.comparison.verdict import verdict_on, verdict_without_guarantee
from tda_circuits.compiler.compilation import Compilation, promises_broken
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.compiler.target import Tolerance, goal_of
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.graphs.origin import options_in, provenance_of
from tda_circuits.output import progress
from tda_circuits.output.display import duration
from tda_circuits.resources.counts import machine_options, resources_of
from tda_circuits.resources.hardware import AnyModel, Hardware, checked_model, model_name
from tda_circuits.resources.notes import notes_on
from tda_circuits.wording import Message, worded

# Each method's share of the budget that is left when its turn comes.
_SHARES = {"exact": 1 / 2, "euler": 1 / 2, "lanczos": 2 / 3, "pimc": 1 / 2, "power": 1}
# The share of the whole budget that a method gets, however long the processes took to start.
_LEAST_SHARE = 1 / 16
_VOID = (
    "The circuit and the sampling methods are timed as if the promises were true, and have no "
    "guarantee."
)


def compare(
    compilation: Compilation,
    hardware: Hardware | None,
    model: AnyModel | None,
    time_budget: float,
    seed: int,
) -> Comparison:
    """Time the classical methods on a compiled circuit's task, within `time_budget` seconds."""
    check_flags(time_budget, seed)
    options, facts, graph = compilation.options, compilation.facts, compilation.graph
    stop = run.target.stop if (run := compilation.run) else graph.n_vertices
    goal = goal_of(options, compilation.tolerance, stop)
    trial = Trial("exact", compilation.pair, facts.dim, goal, compilation.limits, seed)
    circuit = _circuit_time(compilation, hardware or Hardware(), checked_model(model))
    methods = _classical_times(trial, time_budget)
    if methods["exact"].seconds is None and facts.betti_source in ("computed", "join", "formula"):
        reason = f"found {facts.betti:,} while the circuit was compiled; time on the clock"
        methods["exact"] = MethodTime(facts.seconds, "measured", reason, facts.betti)
    methods["circuit"], broken = circuit, compilation.broken_promises
    notes = notes_on(compilation) if circuit.seconds and not broken else ()
    report = _report(graph, trial, options, time_budget, methods, notes, broken)
    timing = _timing_options(hardware, model, time_budget, seed)
    return replace(report, provenance=compilation.provenance("compare", **timing))


def compile_and_compare(
    graphs: tuple[Graph, Graph | None],
    dim: int,
    options: Options,
    limits: Limits,
    hardware: Hardware | None,
    model: AnyModel | None,
    time_budget: float,
    seed: int,
) -> Comparison:
    """Compile the circuit, and compare it with the classical methods.

    A circuit past a limit is one more method refused, and the others are still timed.
    """
    graph, later = graphs
    try:
        compilation = compile_graph(graph, dim, options, limits, later)
    except LimitError as error:
        refusal = error
    else:
        return compare(compilation, hardware, model, time_budget, seed)
    pair = Nested.of(graph, later) if later else Nested.alone(graph)
    if options.reduce and (dim or not pair.grows):
        pair = reduced(pair, dim, limits)
    gap = refusal.known.get("laplacian_gap")
    stop = options.cutoff or options.gap or (gap if isinstance(gap, float) else None)
    tolerance = Tolerance.of(options, int(refusal.known.get("betti") != 0), 1)
    trial = Trial("exact", pair, dim, goal_of(options, tolerance, stop or 0), limits, seed)
    methods = _classical_times(trial, time_budget) | {"circuit": MethodTime.refused(refusal)}
    broken = promises_broken(pair.later, dim, options, quick(limits))
    report = _report(graph, trial, options, time_budget, methods, (), broken)
    given = {"dim": dim, **options_in(options), "without": options.without or None}
    given |= _timing_options(hardware, model, time_budget, seed)
    return replace(report, provenance=provenance_of("compare", graph, given, later))


def _timing_options(
    hardware: Hardware | None, model: AnyModel | None, time_budget: float, seed: int
) -> dict[str, object]:
    """Name the options that a comparison adds to a compilation's, as their flags do."""
    return {**machine_options(hardware, model), "time_budget": time_budget, "seed": seed}


def _circuit_time(compilation: Compilation, hardware: Hardware, model: AnyModel) -> MethodTime:
    """Model the circuit's time on this machine, with any time to draw its table of cliques."""
    try:
        cost = resources_of(compilation, hardware, model).physical
    except LimitError as error:
        return MethodTime.refused(error)
    if cost is None:
        return MethodTime.refused(f"{compilation.why_no_circuit} No circuit is needed")
    if not cost.within_budget:
        return MethodTime.refused(
            Message(
                "the model's logical error of {failure:.2g} is past {--error-budget}; raise its "
                "code distances",
                failure=cost.failure,
            )
        )
    machine = cost.active_volume_machine
    drawing = sum(run.plan.table_seconds for run in compilation.runs)
    by_toffolis, by_volume = cost.seconds + drawing, machine.seconds + drawing
    factories = f" with {cost.factories:,} factories" if cost.factories > 1 else ""
    reason = (
        f"{model_name(model)}{factories} on {cost.qubits:,} physical qubits, with "
        f"{cost.cliffords_per_toffoli:,.0f} Cliffords a Toffoli not charged; "
        f"{duration(by_volume)} by active volume, on {machine.qubits:,}"
    )
    if cost.limited_by == "reactions":
        reason = f"reaction-limited; {reason}"
    elif machine.limited_by == "reactions":
        reason += ", reaction-limited"
    if drawing:
        reason += f"; includes {drawing:.2g} s to draw its table of cliques"
    decide = machine.limited_by == "gates" and 2 * cost.clifford_volume > cost.active_volume
    return MethodTime(
        by_toffolis, "model", reason, active_volume_seconds=by_volume, cliffords_decide=decide
    )


def _classical_times(trial: Trial, time_budget: float) -> dict[str, MethodTime]:
    """Time each classical method on the task of `trial`, sharing `time_budget` among them."""
    deadline, methods = time.monotonic() + time_budget, {}
    refusals = {name: _refusal(name, trial) for name in _SHARES}
    *_, last = (name for name, refusal in refusals.items() if not refusal)
    for name, share in _SHARES.items():
        if refusal := refusals[name]:
            methods[name] = MethodTime.refused(refusal)
            continue
        left = (1 if name == last else share) * (deadline - time.monotonic())
        with progress.task(f"Timing the {name} method"):
            methods[name] = timed(
                replace(trial, method=name), max(left, _LEAST_SHARE * time_budget)
            )
    return methods


def _refusal(method: str, trial: Trial) -> Message | None:
    """Say why a method cannot take the task, if it cannot."""
    if trial.pair.grows and method != "exact":
        return Message("it estimates the Betti number of one graph, and cannot take {--until}")
    if not trial.goal.stop and method not in ("exact", "euler"):
        return Message("with no gap it can give no guarantee; give {--gap} or {--cutoff}")
    return None


def _report(
    graph: Graph,
    trial: Trial,
    options: Options,
    time_budget: float,
    methods: dict[str, MethodTime],
    notes: tuple[str, ...],
    broken: tuple[BrokenPromise, ...],
) -> Comparison:
    small, caveats = trial.pair.later, [*notes, "Classical times are CPU time on one core."]
    if methods["circuit"].seconds:
        caveats[-1] += (
            " The circuit's is for a machine that does not exist, and leaves out compiling and the "
            "classical work that sized it."
        )
    if options.reduce:
        caveats.append(
            f"Every method starts from the reduced graph, of {small.n_vertices:,} vertices."
        )
    takes_shortcut = False
    if small.n_edges and not trial.pair.grows:
        takes_shortcut = (
            small.formula.dim == trial.dim if small.formula else bool(join_parts(small).any())
        )
    if broken:
        methods = _without_guarantees(methods)
        caveats.insert(0, worded(words_on(broken, _VOID)))
        verdict = verdict_without_guarantee(methods)
    else:
        verdict = verdict_on(methods, _shortcut(graph, small), takes_shortcut)
    return Comparison(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=trial.dim,
        task=_described(trial, options),
        time_budget=float(time_budget),
        methods=methods,
        verdict=verdict,
        notes=tuple(caveats),
        broken_promises=broken,
    )


def _without_guarantees(methods: dict[str, MethodTime]) -> dict[str, MethodTime]:
    """Mark the times that a false promise voids, and drop their answers."""
    # The sampling methods take the circuit's gap, and an error that may follow from the others.
    sized = (name for name in methods if name not in ("exact", "euler"))
    return methods | {
        name: replace(each, betti=None, reason=f"no guarantee; {each.reason}")
        for name in sized
        if (each := methods[name]).seconds is not None
    }


def _described(trial: Trial, options: Options) -> str:
    """Put the task into words."""
    goal, what = trial.goal, f"the {'persistent ' if trial.pair.grows else ''}Betti number"
    if options.cutoff:
        what = f"a number between {what} and the count of eigenvalues up to {options.cutoff:g}"
    if goal.normalised:
        error = f"to within {goal.normalised:g} of the clique count"
    elif goal.relative:
        error = f"to a relative error of {goal.relative:g}"
    else:
        error = "exactly" if options.exact else f"to within {goal.absolute:g}"
    return f"{what}, {error}, with failure probability {goal.failure:g}"


def _shortcut(given: Graph, reduced: Graph) -> str | None:
    """Say what makes this graph classically easy, if a formula or a join does."""
    if given.formula:
        return "the graph's family has a formula for its homology"
    for graph in (given, reduced):
        if graph.n_edges and (factors := int(join_parts(graph).max()) + 1) > 1:
            return f"the graph is a join of {factors} factors, which the Künneth formula splits"
    return None
