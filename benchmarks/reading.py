"""Measures reading's time and memory at 1e5 and 1e6 edges, beside networkx's or SciPy's reader.

Each reading runs in a fresh process. Time is CPU time; both leave out the imports.
Run: python benchmarks/reading.py
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import page
import scipy.io
from scipy.spatial import KDTree

from tda_circuits.graphs import as_graph, load_graph

SMALL, LARGE = 100_000, 1_000_000
EDGES_PER_VERTEX = 10

# For each format: what precedes the edges, one edge, what follows, and the peer's reader.
FORMATS: dict[str, tuple[Callable[[int, int], str], str, str, Callable[[str], object]]] = {
    "edges": (lambda n, m: "", "{} {}\n", "", lambda path: nx.read_edgelist(path, nodetype=int)),
    "csv": (
        lambda n, m: "Source,Target,Weight\n",
        "user{},user{},1\n",
        "",
        lambda path: nx.read_edgelist(path, delimiter=",", data=False),
    ),
    "mtx": (
        lambda n, m: f"%%MatrixMarket matrix coordinate pattern general\n{n} {n} {m}\n",
        "{} {}\n",
        "",
        scipy.io.mmread,
    ),
    "graphml": (
        lambda n, m: '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph>\n',
        '<edge source="{}" target="{}"/>\n',
        "</graph></graphml>\n",
        nx.read_graphml,
    ),
}


def threshold(n_points: int) -> float:
    """Find the distance at which uniform points in the unit square have the wanted edges."""
    return (2 * EDGES_PER_VERTEX / (np.pi * n_points)) ** 0.5


def write(path: Path, edges: int) -> None:
    n, rng = edges // EDGES_PER_VERTEX, np.random.default_rng(0)
    if path.suffix == ".points":
        np.savetxt(path, rng.random((n, 2)))
        return
    opening, row, closing, _ = FORMATS[path.suffix[1:]]
    pairs = rng.integers(1, n + 1, size=(edges, 2)).tolist()
    path.write_text(opening(n, edges) + "".join(row.format(*pair) for pair in pairs) + closing)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage inherits the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(reader: str, path: str, edges: int) -> None:
    kind, radius = Path(path).suffix[1:], threshold(edges // EDGES_PER_VERTEX)
    memory, started = peak_megabytes(), time.process_time()
    if reader == "ours":
        load_graph(path, threshold=radius if kind == "points" else None)
    elif kind == "points":
        KDTree(np.loadtxt(path)).query_pairs(radius, output_type="ndarray")
    else:
        FORMATS[kind][3](path)
    print(json.dumps([time.process_time() - started, peak_megabytes() - memory]))


def many_dimensions(n: int = 50_000, dimension: int = 50, radius: float = 6.5) -> page.Cells:
    points = np.random.default_rng(0).normal(size=(n, dimension))
    started = time.process_time()
    edges = as_graph(points, threshold=radius).n_edges
    between, squares, found = time.process_time(), np.square(points).sum(axis=1), 0
    for i in range(0, n, 512):
        block = (
            squares[i : i + 512, np.newaxis] + squares[i:] - 2 * points[i : i + 512] @ points[i:].T
        )
        found += np.count_nonzero(np.triu(block <= radius**2, 1))
    ours, peer = between - started, time.process_time() - between
    if found != edges:
        sys.exit(f"We find {edges:,} near pairs, and NumPy finds {found:,}.")
    return [f"{ours:.1f}", f"{peer:.1f}", page.ratio(peer, ours)]


def row(kind: str, peer: str) -> page.Cells:
    times, cells = [], []
    with tempfile.TemporaryDirectory() as folder:
        for reader, edges in (("ours", SMALL), ("ours", LARGE), ("peer", LARGE)):
            path = Path(folder, f"input{edges}.{kind}")
            if not path.exists():
                write(path, edges)
            command = [sys.executable, __file__, "--measure", reader, str(path), str(edges)]
            runs = [json.loads(subprocess.check_output(command))]
            if runs[0][0] < 0.5:  # Short times are the noisiest.
                runs += [json.loads(subprocess.check_output(command)) for _ in range(2)]
            seconds, megabytes = min(runs)
            times.append(seconds)
            cells.append(f"{seconds:.2f} s, {megabytes:.0f} MB")
    return [*cells[:2], f"{peer}: {cells[2]}", page.ratio(times[2], times[1])]


ROWS = {
    "Edge list of numbers": partial(row, "edges", "networkx"),
    "CSV of names": partial(row, "csv", "networkx"),
    "GraphML": partial(row, "graphml", "networkx"),
    "Matrix Market": partial(row, "mtx", "SciPy"),
    "Points in the plane": partial(row, "points", "`loadtxt` and `KDTree`"),
}
TABLES = [
    page.Table("reading", ["Input", "1e5 edges", "1e6 edges", "Peer at 1e6 edges", "Ratio"], ROWS),
    page.Table(
        "near-pairs",
        ["Input", "Seconds", "Blocked NumPy, seconds", "Ratio"],
        {"50,000 Gaussian points in 50 dimensions": many_dimensions},
    ),
]

if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2], sys.argv[3], int(sys.argv[4]))
    else:
        page.main(TABLES)
