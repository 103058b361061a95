"""Times one classical method, in a process of its own which a deadline can end."""

import importlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tda_circuits.classical import betti_number
from tda_circuits.classical.cliques.pivoting import count_by_pivoting
from tda_circuits.classical.euler.prediction import predictions
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.lanczos.bounds import answer, findings
from tda_circuits.classical.lanczos.search import Forecast, Search
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.sampling.timing import timings
from tda_circuits.comparison.result import MethodTime
from tda_circuits.errors import InputError
from tda_circuits.graphs import Limits, load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.processes import ONE_THREAD, Allowance, Child, ChildStopped, cpu_seconds
from tda_circuits.wording import Message, Words


@dataclass(frozen=True)
class Trial:
    """One classical method and its task.

    Attributes:
        method: "exact", "euler", "lanczos", "pimc" or "power".
        pair: The graph, or the two graphs of a persistent Betti number.
        dim: The homology dimension.
        goal: The tolerance, the failure probability and the gap. The exact method ignores it.
        limits: The sizes past which classical work is refused.
        seed: The seed of a method that samples.
    """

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
        with Child(**ONE_THREAD) as child:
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
    """Run a method in this process, for about `seconds` of CPU time, and yield its times.

    Any forecasts come first, and then the measured time if the method finishes.
    """
    end = cpu_seconds() + seconds
    run = {"exact": _exact, "euler": _euler, "lanczos": _lanczos}.get(trial.method, _sampled)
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


def _euler(trial: Trial, left: Callable[[], float]) -> Iterator[MethodTime]:
    graph, started = trial.pair.later, cpu_seconds()
    for found, to_go in predictions(graph, trial.dim, trial.goal, trial.seed, trial.limits, left):
        spent, reliable = cpu_seconds() - started, not found.objection
        worth = "reliable, but no proof" if reliable else f"not reliable, as {found.objection}"
        if found.is_precise:
            samples = found.census.samples
            source = f"{samples:.1e} samples" if samples else "exact counts"
            reason = f"predicts {found.betti:.4g} from {source}; {worth}"
            if found.at_least:
                reason += f"; the Morse bound is {found.at_least:.4g}"
            yield MethodTime(spent, "measured", reason, None, found.betti, reliable)
        elif math.isfinite(to_go):
            reason = f"about {found.samples_needed:.1e} samples for a prediction; {worth}"
            yield MethodTime(spent + to_go, "extrapolated", reason, reliable=reliable)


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
