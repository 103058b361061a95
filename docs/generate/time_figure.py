"""Draws time.png and methods.png in docs/images: time against size on random graphs, from time.csv.

With --measure, it first finds that data afresh (about 6 minutes).
"""

import csv
import functools
import math
import sys
import time
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tda_circuits import Hardware, LimitError, Limits, compile_betti, forecast
from tda_circuits.classical.goal import Goal
from tda_circuits.comparison.result import MethodTime
from tda_circuits.comparison.trials import Trial, times, warm_up
from tda_circuits.graphs import load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.resources.active_volume import volume_machine
from tda_circuits.resources.gidney_fowler import gidney_fowler_layouts
from tda_circuits.resources.surface_code import cheapest

IMAGES = Path(__file__).parents[1] / "images"
TIMES = Path(__file__).parent / "time.csv"
VERTICES = (16, 32, 64, 128, 256, 512, 1024, 2048, 4096)
# Each task's cut-off, and its tolerance as a share of the cliques.
TASKS = {"easy": (1, 0.01), "hard": (0.01, 0.001)}
# Each classical method's CPU seconds.
GUARANTEED = {"exact": 60, "lanczos": 60, "pimc": 2, "power": 2}
TRIALS = {**GUARANTEED, "euler": 30}
STYLES = {
    "circuit": ("Circuit, by its Toffolis", "#D55E00", "D"),
    "volume": ("Circuit, by its active volume", "#E69F00", "d"),
    "euler": ("Euler characteristic's prediction, where reliable", "#56B4E9", "P"),
    "best": ("Best classical method with a guarantee", "#0072B2", "o"),
    "exact": ("Exact method", "#000000", "s"),
    "lanczos": ("Lanczos method", "#0072B2", "o"),
    "pimc": ("Path-integral Monte Carlo", "#009E73", "^"),
    "power": ("Power-method Monte Carlo", "#CC79A7", "v"),
}
BASES = {
    "measured": ("-", "Measured: CPU time on one core"),
    "extrapolated": ("--", "Extrapolated, and rough"),
    "model": (":", "Modelled: no such machine exists"),
}
TIME_TICKS = {"1 ms": 1e-3, "1 second": 1, "1 minute": 60, "1 hour": 3600, "1 day": 86_400}
TIME_TICKS |= {"1 year": 3.156e7, "$10^3$ years": 3.156e10, "$10^6$ years": 3.156e13}

Point = tuple[int, float, str]


def dimension(n: int) -> int:
    """Choose a dimension near that in which G(n, 1/2) has the most cliques."""
    return round(math.log2(n)) - 3


def time_of(trial: Trial, seconds: float) -> MethodTime:
    """Time a method as `compare` does, but in CPU seconds, so that load changes nothing."""
    warm_up(trial.method)
    found, end = MethodTime.refused("it gave no time"), math.inf
    try:
        for found in times(trial, seconds):
            # The clock starts at the first forecast, as setting up a large graph takes seconds.
            end = min(end, time.process_time() + seconds)
            if time.process_time() > end:
                return found
    except LimitError as error:
        return MethodTime.refused(error)
    return found


@functools.cache
def costs_a_toffoli(graph: str, dim: int) -> tuple[float, float]:
    """Count the blocks, and the seconds of reaction, for each Toffoli of a graph's easy task."""
    cutoff, share = TASKS["easy"]
    circuit = compile_betti(graph, dim, cutoff=cutoff, normalised_error=share, trust_sampling=True)
    counted = circuit.resources(Hardware())
    cost = counted.physical
    return cost.active_volume / counted.toffoli, cost.reaction_limited_seconds / counted.toffoli


def circuit_costs(graph: str, dim: int, cutoff: float, share: float) -> dict[str, float]:
    """Forecast a task's Toffolis, and its seconds by them ("circuit") and by its active volume.

    A forecast has no Cliffords, so each Toffoli is taken to come with as many as in the easy task.
    """
    asked = {"cutoff": cutoff, "normalised_error": share, "trust_sampling": True}
    found, machine = forecast(graph, dim, **asked), Hardware()
    toffoli, qubits = round(found.predicted_toffoli), found.predicted_qubits
    blocks, floor = (toffoli * each for each in costs_a_toffoli(graph, dim))
    return {
        "toffoli": found.predicted_toffoli,
        "circuit": cheapest(gidney_fowler_layouts(toffoli, qubits, machine, floor)).seconds,
        "volume": volume_machine(blocks, qubits, machine, floor).seconds,
    }


def measure() -> None:
    rows = [("task", "vertices", "dim", "method", "seconds", "basis", "reliable")]
    for n in VERTICES:
        graph, dim, found = f"gnp:{n},0.5,1", dimension(n), {}
        pair = Nested.alone(load_graph(graph))
        for task, (cutoff, share) in TASKS.items():
            costs, goal = circuit_costs(graph, dim, cutoff, share), Goal(0, 0, share, 0.05, cutoff)
            found |= {name: MethodTime(costs[name], "model", "") for name in ("circuit", "volume")}
            for method, seconds in TRIALS.items():
                if method != "exact" or method not in found:  # Its work is the same for each task.
                    found[method] = time_of(Trial(method, pair, dim, goal, Limits()), seconds)
            for method, each in found.items():
                shown = each.seconds and f"{each.seconds:.3g}"
                rows.append((task, n, dim, method, shown, each.basis, each.reliable))
                print(*rows[-1], flush=True)
    with TIMES.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def times_of(task: str, method: str) -> list[Point]:
    """List the times to draw. "best" is the quickest measured run, or else the least forecast."""
    if method == "best":
        points = [point for each in GUARANTEED for point in times_of(task, each)]
        points.sort(key=lambda point: (point[2] != "measured", point[1]))
        return [next(point for point in points if point[0] == n) for n in VERTICES]
    with TIMES.open(encoding="utf-8") as file:
        rows = [
            row for row in csv.DictReader(file) if (row["task"], row["method"]) == (task, method)
        ]
    shown = (row for row in rows if row["seconds"] and row.get("reliable") != "False")
    return [(int(row["vertices"]), float(row["seconds"]), row["basis"]) for row in shown]


def draw_task(axes: Axes, task: str, methods: list[str]) -> None:
    for method in methods:
        points, (_, colour, marker) = times_of(task, method), STYLES[method]
        for before, (n, seconds, basis) in zip([*points[:1], *points], points, strict=False):
            line, face = BASES[basis][0], colour if basis == "measured" else "white"
            axes.plot([before[0], n], [before[1], seconds], linestyle=line, color=colour)
            axes.plot(n, seconds, marker=marker, color=colour, markerfacecolor=face, zorder=3)
    cutoff, share = TASKS[task]
    title = f"{task.capitalize()} task: cut-off {cutoff:g}, to {100 * share:g}% of the cliques"
    axes.set_title(title, fontsize="medium")
    axes.set(xscale="log", yscale="log", xlabel="Vertices (dimension of the holes)")
    axes.set_xticks(VERTICES, [f"{n}\n({dimension(n)})" for n in VERTICES], fontsize="small")
    axes.set_yticks([*TIME_TICKS.values()], [*TIME_TICKS])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def draw(methods: list[str], longest: float) -> Figure:
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    for axes, task in zip(figure.subplots(1, 2, sharey=True), TASKS, strict=True):
        draw_task(axes, task, methods)
        axes.set_ylim(3e-4, longest)
    for basis, (line, label) in BASES.items():
        face = "grey" if basis == "measured" else "white"
        axes.plot([], [], "o", linestyle=line, color="grey", markerfacecolor=face, label=label)
    for label, colour, marker in map(STYLES.get, methods):
        axes.plot([], [], marker=marker, color=colour, label=label, linestyle="none")
    figure.suptitle("Time for an approximate Betti number of a random graph with half of all edges")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--measure"]):
        sys.exit(__doc__)
    if sys.argv[1:]:
        measure()
    draw(["circuit", "volume", "best", "euler"], 1e11).savefig(IMAGES / "time.png", dpi=150)
    draw(["circuit", "volume", *TRIALS], 1e18).savefig(IMAGES / "methods.png", dpi=150)
