"""Draws docs/time.png: time against size on random graphs, from the data in time.csv.

With --measure, it first finds that data afresh, by `compare` (5 minutes).
"""

import csv
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tda_circuits import Hardware, compile_betti

OUTPUT = Path(__file__).parent.parent / "time.png"
TIMES = Path(__file__).parent / "time.csv"
TASK = {"cutoff": 1, "normalised_error": 0.01, "trust_sampling": True}
VERTICES = (16, 32, 64, 128, 256, 512, 1024)
TIME_STYLES = {
    "circuit": ("Circuit, on a standard machine", "#D55E00", "D"),
    "floor": ("Circuit, on an unlimited one", "#E69F00", "d"),
    "exact": ("Exact method", "#0072B2", "s"),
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


def dimension(n: int) -> int:
    """Near the dimension in which G(n, 1/2) has the most cliques."""
    return round(math.log2(n)) - 3


def measure() -> None:
    rows = [("vertices", "dim", "method", "seconds", "basis")]
    for n in VERTICES:
        circuit = compile_betti(f"gnp:{n},0.5,1", dimension(n), **TASK)
        for name, method in circuit.compare().methods.items():
            seconds = "" if method.seconds is None else f"{method.seconds:.3g}"
            rows.append((n, dimension(n), name, seconds, method.basis))
        floor = circuit.resources(Hardware()).physical.reaction_limited_seconds
        rows.append((n, dimension(n), "floor", f"{floor:.3g}", "model"))
        print(*rows[-5:], sep="\n", flush=True)
    with TIMES.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def expected_simplices(n: int) -> float:
    return sum(math.comb(n, k) / 2 ** math.comb(k, 2) for k in range(1, dimension(n) + 3))


def times_of(method: str) -> list[tuple[int, float, str]]:
    """Past its limits, the exact method is extended in proportion to the simplices."""
    with TIMES.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == method]
    points = [(int(r["vertices"]), float(r["seconds"]), r["basis"]) for r in rows if r["seconds"]]
    if method == "exact":
        last, seconds, _ = points[-1]
        each = seconds / expected_simplices(last)
        points += [(n, each * expected_simplices(n), "extrapolated") for n in VERTICES if n > last]
    return points


def draw() -> Figure:
    figure = Figure(figsize=(8, 5.4), layout="constrained")
    axes = figure.subplots()
    for method, (label, colour, marker) in TIME_STYLES.items():
        points = times_of(method)
        axes.plot([], [], marker=marker, color=colour, label=label, linestyle="none")
        for before, (n, seconds, basis) in zip([points[0], *points], points, strict=False):
            line, face = BASES[basis][0], colour if basis != "extrapolated" else "white"
            axes.plot([before[0], n], [before[1], seconds], linestyle=line, color=colour)
            axes.plot(n, seconds, marker=marker, color=colour, markerfacecolor=face, zorder=3)
    for basis, (line, label) in BASES.items():
        face = "white" if basis == "extrapolated" else "grey"
        axes.plot([], [], "o", linestyle=line, color="grey", markerfacecolor=face, label=label)
    axes.set(xscale="log", yscale="log", xlabel="Vertices (dimension of the holes)")
    axes.set_xticks(VERTICES, [f"{n} ({dimension(n)})" for n in VERTICES])
    axes.set_yticks([*TIME_TICKS.values()], [*TIME_TICKS])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.set_title(
        "Approximate Betti number of a random graph with half of all edges, to 1% of the cliques\n"
        "Where the circuit leads, it is a model against extrapolations: no advantage is shown.",
        fontsize="medium",
    )
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--measure"]):
        sys.exit(__doc__)
    if sys.argv[1:]:
        measure()
    draw().savefig(OUTPUT, dpi=150)
