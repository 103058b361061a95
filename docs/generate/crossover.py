"""Finds the cheapest tasks on random graphs at which the circuit is 100 times ahead, on paper.

It prints them from crossover.csv. With --measure, it first finds that data afresh (10 minutes).
"""

import csv
import itertools
import math
import sys
import time
from pathlib import Path

import numpy as np
from time_figure import time_of

from tda_circuits import Hardware, Limits, forecast
from tda_circuits.classical.lanczos.bounds import findings
from tda_circuits.classical.lanczos.search import Forecast, Search
from tda_circuits.classical.sampling.timing import Goal
from tda_circuits.comparison.run import Trial
from tda_circuits.graphs import Graph, load_graph
from tda_circuits.graphs.nested import Nested

DATA = Path(__file__).parent / "crossover.csv"
VERTICES, DENSITIES = (1024, 2048, 4096), (0.5, 0.6)
CUTOFFS, TOLERANCES = (1, 0.1, 0.01), (0.01, 0.003, 0.001)
CORES, LEAD, FAILURE = (1, 10_000), 100, 0.05
PILOT_SECONDS, SEEDS = 10, 3


def fullest_dimension(n: int, p: float) -> int:
    """The dimension in which G(n, p) is expected to have the most cliques."""
    return max(range(1, 64), key=lambda k: math.comb(n, k) * p ** math.comb(k, 2)) - 1


def priced_tasks() -> list[dict]:
    """Every task of the grid with its circuit's predicted cost, the quickest first."""
    tasks = []
    for n, p, cutoff, tolerance in itertools.product(VERTICES, DENSITIES, CUTOFFS, TOLERANCES):
        task = {"dim": fullest_dimension(n, p), "cutoff": cutoff, "normalised_error": tolerance}
        found = forecast(f"gnp:{n},{p}", **task, trust_sampling=True, hardware=Hardware())
        costs = {"toffoli": found.predicted_toffoli, "circuit": found.physical["predicted_seconds"]}
        tasks.append({"graph": f"gnp:{n},{p},1", **task, **costs})
    return sorted(tasks, key=lambda task: task["circuit"])


def lanczos_forecast(graph: Graph, dim: int, goal: Goal, seed: int) -> Forecast:
    """The forecast of the deepest pilot run."""
    end = time.process_time() + PILOT_SECONDS
    search = Search(
        goal, np.random.default_rng(seed), Limits(), lambda: end - time.process_time(), False
    )
    pilots = itertools.takewhile(
        lambda each: isinstance(each, Forecast), findings(graph, dim, search)
    )
    return list(pilots)[-1]


def classical_seconds(task: dict, graph: Graph, to_beat: float) -> dict:
    """Each method's least forecast. It stops at the first that is under `to_beat`."""
    goal = Goal(0, 0, task["normalised_error"], FAILURE, task["cutoff"])
    found = {"lanczos": math.inf}
    for seed in range(SEEDS):
        pilot = lanczos_forecast(graph, task["dim"], goal, seed)
        if pilot.seconds < found["lanczos"]:
            found |= {"lanczos": pilot.seconds, "steps": pilot.steps, "bytes": pilot.memory}
        if pilot.seconds < to_beat:
            return found
    for method in ("pimc", "power"):
        trial = Trial(method, Nested.alone(graph), task["dim"], goal, Limits())
        found[method] = time_of(trial, 2).seconds
    return found


def best_classical(row: dict) -> float:
    return min(float(row[method]) for method in ("lanczos", "pimc", "power") if row.get(method))


def measure() -> None:
    """Try the tasks in order of the circuit's time, until one leads for each number of cores."""
    rows, graphs, cores = [], {}, list(CORES)
    for task in priced_tasks():
        if task["graph"] not in graphs:
            graphs[task["graph"]] = load_graph(task["graph"])
        to_beat = LEAD * cores[0] * task["circuit"]
        rows.append(task | classical_seconds(task, graphs[task["graph"]], to_beat))
        print(rows[-1], flush=True)
        cores = [each for each in cores if best_classical(rows[-1]) < LEAD * each * task["circuit"]]
        if not cores:
            break
    with DATA.open("w", encoding="utf-8", newline="") as file:
        columns = dict.fromkeys(itertools.chain(*rows))
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({k: f"{v:.3g}" if isinstance(v, float) else v for k, v in row.items()})


def cheapest(cores: int) -> dict | None:
    with DATA.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    leading = (row for row in rows if best_classical(row) >= LEAD * cores * float(row["circuit"]))
    return next(leading, None)


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--measure"]):
        sys.exit(__doc__)
    if sys.argv[1:]:
        measure()
    for cores in CORES:
        print(f"Against {cores:,} cores:", cheapest(cores) or "no task of the grid")
