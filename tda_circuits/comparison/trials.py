"""The classical methods, each timed in a process of its own, which a deadline can end."""

import importlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tda_circuits.classical import betti_number
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.sampling.timing import Goal, timings
from tda_circuits.comparison.result import MethodTime
from tda_circuits.errors import InputError
from tda_circuits.graphs import Limits, load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.processes import Allowance, Child, ChildStopped, cpu_seconds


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
    seconds, graph = max(seconds, 0), trial.pair.later
    # The user's labels need not pickle.
    pair = replace(trial.pair, later=replace(graph, labels=range(graph.n_vertices)))
    run = _exact if trial.method == "exact" else _sampled
    found = None
    try:
        with Child(Allowance(seconds), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1") as child:
            for each in child.results(run, replace(trial, pair=pair), seconds):
                found = each
    except InputError as error:
        return MethodTime.refused(error)
    except MemoryError:
        cause = "it ran out of memory"
    except ChildStopped as stop:
        late = f"it did not finish in its {seconds:.2g} s; raise --time-budget"
        cause = late if stop.limit else f"its process stopped ({stop.detail})"
    return found or MethodTime.refused(cause)


def _exact(trial: Trial, _seconds: float) -> Iterator[MethodTime]:
    for name in ("scipy.sparse.csgraph", "gudhi.flag_filtration.edge_collapse"):
        importlib.import_module(name)
    pair, dim, started = trial.pair, trial.dim, cpu_seconds()
    if pair.grows:
        betti = Persistence(pair, dim, trial.limits).betti(dim)
    else:
        betti = betti_number(pair.later, dim, trial.limits)
    yield MethodTime(cpu_seconds() - started, "measured", f"found {betti:,}", betti)


def _sampled(trial: Trial, seconds: float) -> Iterator[MethodTime]:
    deadline = time.time() + seconds
    # Loading the compiled loops is no part of the method's time.
    warm_up = Goal(0.5, 0, 0, 0.5, stop=2)
    next(timings(load_graph("multipartite:2,3"), 2, trial.method, warm_up, 0, lambda: 0))
    for timing in timings(
        trial.pair.later,
        trial.dim,
        trial.method,
        trial.goal,
        trial.seed,
        lambda: deadline - time.time(),
    ):
        samples = f"{timing.samples:.1e} samples"
        if (found := timing.estimate) is not None:
            yield MethodTime(timing.seconds, "measured", f"found {found:.4g} in {samples}", found)
            return
        basis = "by the variance of a shorter run"
        if timing.is_past_pilots:
            basis = "of longer paths than any measured; a very rough figure"
        yield MethodTime(timing.seconds, "extrapolated", f"about {samples}, {basis}")
