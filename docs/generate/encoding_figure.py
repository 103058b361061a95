"""Draws docs/images/encodings.png: Toffolis against qubits in each encoding."""

from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

from tda_circuits import LimitError, compile_betti

OUTPUT = Path(__file__).parents[1] / "images" / "encodings.png"
COLOURS = {"one-hot": "#D55E00", "compact": "#0072B2"}
SIZES = (8, 16, 32, 64, 128, 256, 512, 1024)


def frontier(n: int, encoding: str) -> list[tuple[int, int]]:
    """List the qubits and Toffolis of the cheapest circuit, and of each narrower one in turn."""
    graph, points, allowed = nx.powerlaw_cluster_graph(n, 3, 0.5, seed=1), [], None
    while True:
        try:
            options = {"encoding": encoding, "max_qubits": allowed, "minimise": "toffolis"}
            found = compile_betti(graph, 1, **options).resources()
        except LimitError:
            return points
        points.append((found.qubits, found.toffoli))
        allowed = found.qubits - 1


def draw() -> Figure:
    figure = Figure(figsize=(8.4, 3.6), layout="constrained")
    trade, least = figure.subplots(1, 2)
    for encoding, colour in COLOURS.items():
        frontiers = [frontier(n, encoding) for n in SIZES]
        style = {"color": colour, "marker": "o", "markersize": 3.5, "label": encoding}
        trade.step(*zip(*frontiers[-1][::-1], strict=True), where="post", **style)
        least.plot(SIZES, [points[-1][0] for points in frontiers], **style)
    trade.set(xlabel="Logical qubits", ylabel="Toffolis", title=f"{SIZES[-1]:,} vertices")
    least.set(xlabel="Vertices", ylabel="Logical qubits", title="The fewest qubits that fit")
    for axes in (trade, least):
        axes.set(xscale="log", yscale="log")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    least.set_xticks(SIZES, labels=map(str, SIZES))
    ticks = (100, 200, 500, 1000, 2000, 5000)
    trade.set_xticks(ticks, labels=map(str, ticks))
    least.set_yticks(ticks[:4], labels=map(str, ticks[:4]))
    trade.set_xticks([], minor=True)
    least.minorticks_off()
    least.legend(frameon=False)
    return figure


if __name__ == "__main__":
    draw().savefig(OUTPUT, dpi=150)
