"""The classical methods, each timed in a process of its own, which a deadline can end."""

import faulthandler
import importlib
import io
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from tda_circuits.classical import betti_number
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.sampling.timing import Goal, timings
from tda_circuits.comparison.result import MethodTime
from tda_circuits.errors import InputError
from tda_circuits.graphs import Limits, load_graph
from tda_circuits.graphs.nested import Nested

_LONGEST_WAIT = 2_000_000  # seconds; the system's timers overflow not far above
_SERVE = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"import {__name__} as trials; trials.serve()"
)


@dataclass(frozen=True)
class Trial:
    """`goal` is for the sampling methods."""

    method: str
    pair: Nested
    dim: int
    goal: Goal
    limits: Limits
    seed: int = 0


def timed(trial: Trial, seconds: float) -> MethodTime:
    """The last that the method had to say within `seconds` on the clock."""
    seconds = min(max(seconds, 0), _LONGEST_WAIT)
    graph = trial.pair.later
    # The user's labels need not pickle.
    pair = replace(trial.pair, later=replace(graph, labels=range(graph.n_vertices)))
    job = pickle.dumps(sys.path) + pickle.dumps((replace(trial, pair=pair), time.time() + seconds))
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE],
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    ) as child:
        try:
            said, errors = child.communicate(job, timeout=seconds)
            last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
            cause = f"its process stopped ({last_line or f'status {child.returncode}'})"
        except subprocess.TimeoutExpired as late:
            said = late.stdout or b""
            cause = (
                f"it did not finish in its {seconds:.2g} s, start-up included; raise --time-budget"
            )
        finally:
            _end(child)
    found, stream = MethodTime.refused(cause), io.BytesIO(said)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            found = pickle.load(stream)
    return found


def _end(child: subprocess.Popen) -> None:
    """With the GUDHI process that it may have started."""
    if child.returncode is None and hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()


def serve() -> None:
    trial, deadline = pickle.load(sys.stdin.buffer)
    # Ends the process even if the parent was killed before it could.
    faulthandler.dump_traceback_later(max(deadline - time.time(), 0) + 1, exit=True)

    def say(found: MethodTime) -> None:
        sys.stdout.buffer.write(pickle.dumps(found))
        sys.stdout.flush()

    try:
        for found in (_exact if trial.method == "exact" else _sampled)(trial, deadline):
            say(found)
    except InputError as error:
        say(MethodTime.refused(error))


def _cpu_seconds() -> float:
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def _exact(trial: Trial, deadline: float) -> Iterator[MethodTime]:
    for name in ("scipy.sparse.csgraph", "gudhi.flag_filtration.edge_collapse"):
        importlib.import_module(name)
    pair, dim = trial.pair, trial.dim
    # GUDHI's process outlives a killed parent by no more than its own limit.
    patience = min(trial.limits.seconds, max(deadline - time.time(), 0) + 1)
    limits, started = replace(trial.limits, seconds=patience), _cpu_seconds()
    if pair.grows:
        betti = Persistence(pair, dim, limits).betti(dim)
    else:
        betti = betti_number(pair.later, dim, limits)
    yield MethodTime(_cpu_seconds() - started, "measured", f"found {betti:,}", betti)


def _sampled(trial: Trial, deadline: float) -> Iterator[MethodTime]:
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
        elif timing.is_past_pilots:
            reason = f"about {samples}, of longer paths than any measured; a very rough figure"
            yield MethodTime(timing.seconds, "extrapolated", reason)
        else:
            reason = f"about {samples}, by the variance of a shorter run"
            yield MethodTime(timing.seconds, "extrapolated", reason)
