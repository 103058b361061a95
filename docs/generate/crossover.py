"""Seeks tasks on random graphs at which the circuit is 100 times ahead of one core, on paper.

It prints what it finds in crossover.csv, which are the figures of docs/explanation/advantage.md.
With --measure, it first finds that data afresh (about 8 minutes).
"""

import csv
import functools
import itertools
import math
import sys
import time
from pathlib import Path

import numpy as np
from time_figure import TRIALS, circuit_costs, time_of

from tda_circuits import Limits
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.lanczos.bounds import findings
from tda_circuits.classical.lanczos.search import Forecast, Search
from tda_circuits.comparison.trials import Trial
from tda_circuits.graphs import Graph, load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.output.display import duration

DATA = Path(__file__).parent / "crossover.csv"
VERTICES, DENSITIES = (1024, 2048, 4096), (0.5, 0.6)
CUTOFFS, TOLERANCES = (1, 0.01), (0.01, 0.003, 0.001)
LEAD, FAILURE = 100, 0.05
PILOT_SECONDS, SEEDS = 10, 3

graph_of = functools.cache(load_graph)


def fullest_dimension(n: int, p: float) -> int:
    """Find the dimension in which G(n, p) is expected to have the most cliques."""
    return max(range(1, 64), key=lambda k: math.comb(n, k) * p ** math.comb(k, 2)) - 1


def priced_tasks() -> list[dict]:
    """List every task of the grid with its circuit's predicted cost, the quickest first."""
    tasks = []
    for n, p, cutoff, tolerance in itertools.product(VERTICES, DENSITIES, CUTOFFS, TOLERANCES):
        graph, dim = f"gnp:{n},{p},1", fullest_dimension(n, p)
        task = {"graph": graph, "dim": dim, "cutoff": cutoff, "normalised_error": tolerance}
        tasks.append(task | circuit_costs(graph, dim, cutoff, tolerance))
    return sorted(tasks, key=slower_model)


def slower_model(row: dict) -> float:
    return max(float(row["circuit"]), float(row["volume"]))


@functools.cache
def prediction(graph: str, dim: int, tolerance: float) -> dict:
    """Time the Euler characteristic, for which the cut-off changes nothing."""
    goal = Goal(0, 0, tolerance, FAILURE, stop=0)
    trial = Trial("euler", Nested.alone(graph_of(graph)), dim, goal, Limits())
    found = time_of(trial, TRIALS["euler"])
    return {"euler": found.seconds, "euler_basis": found.basis, "reliable": found.reliable}


def lanczos_forecast(graph: Graph, dim: int, goal: Goal, seed: int) -> Forecast:
    """Return the forecast of the deepest pilot run."""
    end = time.process_time() + PILOT_SECONDS
    search = Search(
        goal, np.random.default_rng(seed), Limits(), lambda: end - time.process_time(), False
    )
    pilots = itertools.takewhile(
        lambda each: isinstance(each, Forecast), findings(graph, dim, search)
    )
    return list(pilots)[-1]


def classical_seconds(task: dict, graph: Graph, to_beat: float) -> dict:
    """Find each method's least forecast, and stop at the first that is under `to_beat`."""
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


def best_by_any_task(row: dict, rows: list[dict]) -> float:
    """Find the least forecast for this task, or for a harder one whose answer would also do."""
    return min(
        best_classical(other)
        for other in rows
        if other["graph"] == row["graph"]
        and all(float(other[key]) <= float(row[key]) for key in ("cutoff", "normalised_error"))
    )


def leads(row: dict, rows: list[dict]) -> bool:
    """Say whether the circuit is far ahead, under both models, of each method with a guarantee."""
    return best_by_any_task(row, rows) >= LEAD * slower_model(row)


def is_predicted(row: dict) -> bool:
    return str(row["reliable"]) == "True" and float(row["euler"]) < LEAD * slower_model(row)


def measure() -> None:
    """Try every task, in order of the circuit's time."""
    rows = []
    for task in priced_tasks():
        task |= prediction(task["graph"], task["dim"], task["normalised_error"])
        to_beat = LEAD * slower_model(task)
        rows.append(task | classical_seconds(task, graph_of(task["graph"]), to_beat))
        print(rows[-1], flush=True)
    with DATA.open("w", encoding="utf-8", newline="") as file:
        columns = dict.fromkeys(itertools.chain(*rows))
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({k: f"{v:.3g}" if isinstance(v, float) else v for k, v in row.items()})


def summarise() -> None:
    with DATA.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    predicted = [float(row["euler"]) for row in rows if is_predicted(row)]
    longest = duration(max(predicted, default=0))
    print(f"Predicted reliably: {len(predicted)} of {len(rows)} tasks, in at most {longest}")
    ratios = [float(row["circuit"]) / float(row["volume"]) for row in rows]
    print(f"By active volume the circuit is {min(ratios):.2g} to {max(ratios):.2g} times quicker")
    for rivals, tasks in {
        "the methods with a guarantee": rows,
        "those and the prediction": [row for row in rows if not is_predicted(row)],
    }.items():
        cheapest = next((row for row in tasks if leads(row, rows)), None)
        print(f"Cheapest lead over {rivals}:", cheapest or "no task of the grid")
        for name in ("circuit", "volume", "lanczos", "euler") if cheapest else ():
            print(f"  {name}: {duration(float(cheapest[name]))}")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--measure"]):
        sys.exit(__doc__)
    if sys.argv[1:]:
        measure()
    summarise()
