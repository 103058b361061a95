"""Draws docs/images/spectral.png: Toffolis against the size of a triangulated torus, by recipe."""

import itertools
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from tda_circuits import compile_betti

OUTPUT = Path(__file__).parents[1] / "images" / "spectral.png"
COLOURS = {"tuned": "#D55E00", "spectral": "#0072B2"}
SIDES = np.array([6, 8, 12, 16, 24, 32, 48])


def triangulated_torus(side: int) -> nx.Graph:
    """Make a grid that wraps round both ways, with one diagonal in each square."""
    points = itertools.product(range(side), repeat=2)
    steps = itertools.product(points, [(1, 0), (0, 1), (1, 1)])
    return nx.Graph(((i, j), ((i + a) % side, (j + b) % side)) for (i, j), (a, b) in steps)


def draw() -> Figure:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes, vertices = figure.subplots(), SIDES**2
    for recipe, colour in COLOURS.items():
        counts = [
            compile_betti(torus, 1, recipe, exact=True, minimise="toffolis").resources().toffoli
            for torus in map(triangulated_torus, SIDES)
        ]
        exponent = np.polyfit(np.log(vertices), np.log(counts), 1)[0]
        label = f"{recipe}: fitted exponent {exponent:.2f}"
        axes.loglog(vertices, counts, color=colour, marker="o", markersize=4, label=label)
    axes.set(xlabel="Vertices of the torus", ylabel="Toffolis, counted")
    axes.set_xticks(vertices, labels=[f"{each:,}" for each in vertices])
    axes.set_xticks([], minor=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure


if __name__ == "__main__":
    draw().savefig(OUTPUT, dpi=150)
