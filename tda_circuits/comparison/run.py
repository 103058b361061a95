"""Gives every method the same task, and shares the time budget between them."""

import time
from dataclasses import dataclass

from tda_circuits.classical.goal import Goal
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.classical.splitting import join_parts
from tda_circuits.comparison.flags import check_flags
from tda_circuits.comparison.lanczos import goal_of
from tda_circuits.comparison.result import Comparison, MethodTime
from tda_circuits.comparison.trials import Trial, timed
from tda_circuits.comparison.verdict import verdict_on
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import Compilation, compile_graph
from tda_circuits.compiler.target import Tolerance
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.output import progress
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.hardware import Hardware, Model, checked_model
from tda_circuits.resources.notes import notes_on

# Each method's share of the budget that is left when its turn comes.
_SHARES = {"exact": 1 / 2, "lanczos": 2 / 3, "pimc": 1 / 2, "power": 1}
# The share of the whole budget that a method gets, however long the processes took to start.
_LEAST_SHARE = 1 / 16

_CLASSICAL_NOTE = "Classical times are CPU time on one core."
_CIRCUIT_NOTE = (
    " The circuit's is for a machine that does not exist, and leaves out compiling and the "
    "classical work that sized it."
)


@dataclass(frozen=True)
class Task:
    """What the classical methods are given: all that the circuit was.

    Attributes:
        graph: The input.
        pair: The graphs to work on, after any reduction.
        stop: The gap or the cut-off, if either is known.
    """

    graph: Graph
    pair: Nested
    dim: int
    options: Options
    limits: Limits
    tolerance: Tolerance
    stop: float | None

    @property
    def goal(self) -> Goal:
        return goal_of(self.options, self.tolerance, self.stop or 0)

    def __str__(self) -> str:
        what = "the persistent Betti number" if self.pair.grows else "the Betti number"
        if cutoff := self.options.cutoff:
            what = f"a number between {what} and the count of eigenvalues up to {cutoff:g}"
        goal = self.goal
        if goal.normalised:
            error = f"to within {goal.normalised:g} of the clique count"
        elif goal.relative:
            error = f"to a relative error of {goal.relative:g}"
        else:
            error = "exactly" if self.tolerance.rounded else f"to within {goal.absolute:g}"
        return f"{what}, {error}, with failure probability {goal.failure:g}"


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
    task = Task(
        graph, compilation.pair, facts.dim, options, compilation.limits, compilation.tolerance, stop
    )
    circuit = _circuit_time(compilation, hardware or Hardware(), checked_model(model))
    methods = _classical_times(task, time_budget, seed)
    if methods["exact"].seconds is None and facts.betti_source in ("computed", "join", "formula"):
        reason = f"found {facts.betti:,} while the circuit was compiled; time on the clock"
        methods["exact"] = MethodTime(facts.seconds, "measured", reason, facts.betti)
    notes = notes_on(compilation) if circuit.seconds else ()
    return _report(task, time_budget, {**methods, "circuit": circuit}, notes)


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
    task = Task(graph, pair, dim, options, limits, tolerance, stop)
    methods = _classical_times(task, time_budget, seed)
    return _report(task, time_budget, {**methods, "circuit": MethodTime.refused(refusal)}, ())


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


def _classical_times(task: Task, time_budget: float, seed: int) -> dict[str, MethodTime]:
    deadline = time.monotonic() + time_budget
    no_sampling = _why_no_sampling(task)
    methods = {}
    for name, share in _SHARES.items():
        if no_sampling and name != "exact":
            methods[name] = MethodTime.refused(no_sampling)
            continue
        trial = Trial(name, task.pair, task.dim, task.goal, task.limits, seed)
        left = (1 if no_sampling else share) * (deadline - time.monotonic())
        with progress.task(f"Timing the {name} method"):
            methods[name] = timed(trial, max(left, _LEAST_SHARE * time_budget))
    return methods


def _why_no_sampling(task: Task) -> str | None:
    if task.pair.grows:
        return "it estimates the Betti number of one graph, and cannot take --until"
    if not task.stop:
        return "with no gap it can give no guarantee; give --gap or --cutoff"
    return None


def _report(
    task: Task, time_budget: float, methods: dict[str, MethodTime], notes: tuple[str, ...]
) -> Comparison:
    graph, small = task.graph, task.pair.later
    caveats = [*notes, _CLASSICAL_NOTE]
    if methods["circuit"].seconds:
        caveats[-1] += _CIRCUIT_NOTE
    if task.options.reduce:
        caveats.append(
            f"Every method starts from the reduced graph, of {small.n_vertices:,} vertices."
        )
    return Comparison(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=task.dim,
        task=str(task),
        time_budget=float(time_budget),
        methods=methods,
        verdict=verdict_on(methods, _shortcut(task), _is_solved_by_shortcut(task)),
        notes=tuple(caveats),
    )


def _shortcut(task: Task) -> str | None:
    if task.graph.formula:
        return "the graph's family has a formula for its homology"
    for graph in (task.graph, task.pair.later):
        if graph.n_edges and (factors := int(join_parts(graph).max()) + 1) > 1:
            return f"the graph is a join of {factors} factors, which the Künneth formula splits"
    return None


def _is_solved_by_shortcut(task: Task) -> bool:
    graph = task.pair.later
    if task.pair.grows or not graph.n_edges:
        return False
    return graph.formula.dim == task.dim if graph.formula else bool(join_parts(graph).any())
