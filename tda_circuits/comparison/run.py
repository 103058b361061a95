"""Gives every method the same task, each in a process of its own which a deadline can end."""

import importlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tda_circuits.classical import betti_number
from tda_circuits.classical.cliques.pivoting import count_by_pivoting
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.classical.lanczos.bounds import answer, findings
from tda_circuits.classical.lanczos.search import Forecast, Search
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.sampling.timing import Goal, timings
from tda_circuits.classical.splitting import join_parts
from tda_circuits.comparison.result import Comparison, MethodTime, check_flags, verdict_on
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.compiler.target import Tolerance, goal_of
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Graph, Limits, load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.output import progress
from tda_circuits.processes import Allowance, Child, ChildStopped, cpu_seconds
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.hardware import Hardware, Model, checked_model
from tda_circuits.resources.notes import notes_on
from tda_circuits.wording import Message, Words

# Each method's share of the budget that is left when its turn comes.
_SHARES = {"exact": 1 / 2, "lanczos": 2 / 3, "pimc": 1 / 2, "power": 1}
# The share of the whole budget that a method gets, however long the processes took to start.
_LEAST_SHARE = 1 / 16


@dataclass(frozen=True)
class Trial:
    """One classical method and its task. The exact method ignores `goal` and `seed`."""

    method: str
    pair: Nested
    dim: int
    goal: Goal
    limits: Limits
    seed: int = 0


def timed(trial: Trial, seconds: float) -> MethodTime:
    """Run the trial for at most `seconds` on the clock, and return its last result or forecast."""
    graph = trial.pair.later
    # The user's labels need not pickle.
    pair = replace(trial.pair, later=replace(graph, labels=range(graph.n_vertices)))
    found: MethodTime | None = None
    cause: Words = "it gave no time"
    try:
        with Child(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1") as child:
            child.call(warm_up, trial.method)
            child.allowance = Allowance(clock=seconds)
            for each in child.results(times, replace(trial, pair=pair), seconds):
                found = each
    except InputError as error:
        return MethodTime.refused(error)
    except MemoryError:
        cause = "it ran out of memory"
    except ChildStopped as stop:
        late = Message(
            "it did not finish in its {seconds:.2g} s; raise {--time-budget}", seconds=seconds
        )
        cause = late if stop.limit else f"its process stopped ({stop.detail})"
    return found or MethodTime.refused(cause)


def times(trial: Trial, seconds: float) -> Iterator[MethodTime]:
    """Forecasts from this process, and then the run's time if it fits in `seconds` of CPU time."""
    end = cpu_seconds() + seconds
    run = {"exact": _exact, "lanczos": _lanczos}.get(trial.method, _sampled)
    return run(trial, lambda: end - cpu_seconds())


def warm_up(method: str) -> None:
    """Load the libraries and the compiled loops, which is no part of the method's time."""
    graph, goal = load_graph("multipartite:2,3"), Goal(0.5, 0, 0, 0.5, stop=2)
    count_by_pivoting(graph, 3, 10**6)
    if method == "exact":
        for name in ("scipy.sparse.csgraph", "gudhi.flag_filtration.edge_collapse"):
            importlib.import_module(name)
    else:
        next(times(Trial(method, Nested.alone(graph), 2, goal, Limits(simplices=1)), 0))


def _lanczos(trial: Trial, left: Callable[[], float]) -> Iterator[MethodTime]:
    random, started = np.random.default_rng(trial.seed), cpu_seconds()
    search = Search(trial.goal, random, trial.limits, left, takes_wide_bounds=False)
    for found in findings(trial.pair.later, trial.dim, search):
        spent = cpu_seconds() - started
        how = f"{found.steps} steps " + ("on the whole matrix" if found.listed else "from cliques")
        if isinstance(found, Forecast):
            reason = f"about {how}, in {found.memory:.1e} bytes; a rough figure"
            yield MethodTime(spent + float(found.seconds), "extrapolated", reason)
        elif (betti := answer(found, search)) is not None:
            yield MethodTime(spent, "measured", f"found {betti:.4g} in {how}", betti)


def _exact(trial: Trial, _left: Callable[[], float]) -> Iterator[MethodTime]:
    pair, dim, started = trial.pair, trial.dim, cpu_seconds()
    if pair.grows:
        betti = Persistence(pair, dim, trial.limits).betti(dim)
    else:
        betti = betti_number(pair.later, dim, trial.limits)
    yield MethodTime(cpu_seconds() - started, "measured", f"found {betti:,}", betti)


def _sampled(trial: Trial, left: Callable[[], float]) -> Iterator[MethodTime]:
    for timing in timings(trial.pair.later, trial.dim, trial.method, trial.goal, trial.seed, left):
        samples = f"{timing.samples:.1e} samples"
        if (found := timing.estimate) is not None:
            yield MethodTime(timing.seconds, "measured", f"found {found:.4g} in {samples}", found)
            return
        basis = "by the variance of a shorter run"
        if timing.is_past_pilots:
            basis = "of longer paths than any measured; a very rough figure"
        yield MethodTime(timing.seconds, "extrapolated", f"about {samples}, {basis}")


def compare(
    compilation: Compilation,
    hardware: Hardware | None,
    model: Model | None,
    time_budget: float,
    seed: int,
) -> Comparison:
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
    notes = notes_on(compilation) if circuit.seconds else ()
    return _report(graph, trial, options, time_budget, methods | {"circuit": circuit}, notes)


def compile_and_compare(
    graphs: tuple[Graph, Graph | None],
    dim: int,
    options: Options,
    limits: Limits,
    hardware: Hardware | None,
    model: Model | None,
    time_budget: float,
    seed: int,
) -> Comparison:
    """A circuit past a limit is one more method refused, and the others are still timed."""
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
    return _report(graph, trial, options, time_budget, methods, ())


def _circuit_time(compilation: Compilation, hardware: Hardware, model: Model) -> MethodTime:
    try:
        cost = resources_of(compilation, hardware, model).physical
    except LimitError as error:
        return MethodTime.refused(error)
    if cost is None:
        return MethodTime.refused(f"{compilation.why_no_circuit} No circuit is needed")
    reason = (
        f"{model} on {cost.qubits:,} physical qubits, with {cost.cliffords_per_toffoli:,.0f} "
        "Cliffords a Toffoli not charged"
    )
    if cost.reaction_limited_seconds > cost.seconds:
        reason = f"reaction-limited; {reason}"
    if drawing := sum(run.plan.table_seconds for run in compilation.runs):
        reason += f"; includes {drawing:.2g} s to draw its table of cliques"
    return MethodTime(max(cost.seconds, cost.reaction_limited_seconds) + drawing, "model", reason)


def _classical_times(trial: Trial, time_budget: float) -> dict[str, MethodTime]:
    """Give each method the task of `trial`."""
    deadline, methods, no_sampling = time.monotonic() + time_budget, {}, None
    if trial.pair.grows:
        no_sampling = Message(
            "it estimates the Betti number of one graph, and cannot take {--until}"
        )
    elif not trial.goal.stop:
        no_sampling = Message("with no gap it can give no guarantee; give {--gap} or {--cutoff}")
    for name, share in _SHARES.items():
        if no_sampling and name != "exact":
            methods[name] = MethodTime.refused(no_sampling)
            continue
        left = (1 if no_sampling else share) * (deadline - time.monotonic())
        with progress.task(f"Timing the {name} method"):
            methods[name] = timed(
                replace(trial, method=name), max(left, _LEAST_SHARE * time_budget)
            )
    return methods


def _report(
    graph: Graph,
    trial: Trial,
    options: Options,
    time_budget: float,
    methods: dict[str, MethodTime],
    notes: tuple[str, ...],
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
    return Comparison(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=trial.dim,
        task=_described(trial, options),
        time_budget=float(time_budget),
        methods=methods,
        verdict=verdict_on(methods, _shortcut(graph, small), takes_shortcut),
        notes=tuple(caveats),
    )


def _described(trial: Trial, options: Options) -> str:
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
    if given.formula:
        return "the graph's family has a formula for its homology"
    for graph in (given, reduced):
        if graph.n_edges and (factors := int(join_parts(graph).max()) + 1) > 1:
            return f"the graph is a join of {factors} factors, which the Künneth formula splits"
    return None
