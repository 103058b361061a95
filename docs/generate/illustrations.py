"""Draws the manual's pictures that explain and do not measure."""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from tda_circuits import barcode, betti_number, compile_betti, explain, find_holes
from tda_circuits.graphs import as_graph

ROOT = Path(__file__).parents[2]
IMAGES, EXAMPLES = ROOT / "docs" / "images", ROOT / "examples"


def holes() -> Figure:
    points = np.loadtxt(EXAMPLES / "circle.csv", delimiter=",", skiprows=1)
    figure = Figure(figsize=(7.5, 3.2), layout="constrained")
    for axes, threshold in zip(figure.subplots(1, 3), (0.3, 0.8, 1.8), strict=True):
        graph = as_graph(points, threshold=threshold)
        triangles = list(nx.all_triangles(nx.Graph(graph.edges.tolist())))
        filled = [points[list(triangle)] for triangle in triangles]
        axes.add_collection(PolyCollection(filled, facecolor="#BFDCF2", edgecolor="none"))
        axes.add_collection(LineCollection(points[graph.edges], color="#0072B2", linewidth=0.5))
        axes.plot(*points.T, "o", color="#222222", markersize=3)
        pieces, loops = (betti_number(graph, dim) for dim in (0, 1))
        axes.set_title(f"Threshold {threshold}\npieces: {pieces}, loops: {loops}", fontsize=10)
        axes.set_aspect("equal")
        axes.set_axis_off()
    return figure


if __name__ == "__main__":
    holes().savefig(IMAGES / "holes.png", dpi=130)
    find_holes("karate", 1).plot().savefig(IMAGES / "karate.png", dpi=100)
    barcode(EXAMPLES / "torus.csv").plot().savefig(IMAGES / "barcode.png", dpi=110)
    compile_betti("karate", 1).draw().savefig(IMAGES / "circuit.png", dpi=130)
    explain("multipartite:16,16", 15).plot().savefig(IMAGES / "explain.png", dpi=110)
