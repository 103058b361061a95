"""Times `find_holes`, beside counting the same holes with GUDHI.

Run: python benchmarks/holes.py
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import page
from reduction import timed

from tda_circuits import betti_number, find_holes
from tda_circuits.classical.homology import limited_calls

TORUS = Path(__file__).parents[1] / "examples" / "torus.csv"


def row(data: object, dim: int, **options: object) -> page.Cells:
    ours, holes = timed(lambda: find_holes(data, dim, **options).betti)
    peer, betti = timed(lambda: betti_number(data, dim, **options))
    if holes != betti:
        raise SystemExit(f"{data} has {betti} holes, and {holes} were found.")
    return [str(dim), f"{holes:,}", f"{ours:.2f}", f"{peer:.3f}", page.ratio(peer, ours)]


def mesh_row(rings: int, around: int, dim: int) -> page.Cells:
    """Measure a torus of triangles, whose vertices are numbered at random."""
    grid = np.random.default_rng(0).permutation(rings * around).reshape(rings, around)
    steps = (0, 0), (1, 0), (1, 1), (0, 1)
    squares = np.column_stack([np.roll(grid, step, (0, 1)).ravel() for step in steps])
    faces = np.vstack([squares[:, :3], squares[:, [0, 2, 3]]])
    lines = ["OFF", f"{grid.size} {len(faces)} 0", *(f"{at} 0 0" for at in range(grid.size))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "torus.off")
        path.write_text("\n".join(lines + [f"3 {a} {b} {c}" for a, b, c in faces]))
        return row(path, dim, format="mesh")


ROWS = {
    "`torus.csv` at 0.9": partial(row, TORUS, 1, threshold=0.9),
    "`torus.csv` at 1.2": partial(row, TORUS, 2, threshold=1.2),
    "A mesh of 10,000 faces, its loops": partial(mesh_row, 100, 50, 1),
    "A mesh of 10,000 faces, its hollow": partial(mesh_row, 100, 50, 2),
    "A mesh of 100,000 faces": partial(mesh_row, 250, 200, 1),
    "`gnp:1000,0.005,1`": partial(row, "gnp:1000,0.005,1", 1),
    "`gnp:60,0.4,1`": partial(row, "gnp:60,0.4,1", 2),
}
TITLES = ["Input", "Dimension", "Holes", "Seconds", "Seconds to count them", "Ratio"]

if __name__ == "__main__":
    # Keep all the work in this process, whose CPU time is what is measured.
    limited_calls.QUICK_COLLAPSE_WORK = limited_calls.QUICK_SIMPLICES = 10**18
    row("multipartite:3,3", 2)  # This loads the libraries.
    page.main([page.Table("holes", TITLES, ROWS)])
