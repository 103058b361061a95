"""Times the Lanczos method on one core: beside SciPy on listed complexes, and on dense graphs.

SciPy gets the same boundary maps and the same cut-off. Its Lanczos method (`eigsh`, from ARPACK)
finds eigenvalues one by one, so it is told how many to find. For the cost of a step alone, its
`minres`, which is Lanczos with a solve, takes as many steps on as many vectors as we did.
Last comes the forecast of steps from the first four, over the steps that were really needed.
Run: OMP_NUM_THREADS=1 python benchmarks/lanczos.py
"""

import itertools
import time

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh, minres

from tda_circuits import Limits, bound_betti
from tda_circuits.classical.cliques.skeleton import Skeleton
from tda_circuits.classical.lanczos.quadrature import Steps
from tda_circuits.graphs import load_graph

TASK = {"cutoff": 1, "normalised_error": 0.01, "limits": Limits(seconds=600)}
LISTED = [("gnp:64,0.5,1", 3), ("gnp:128,0.5,1", 4)]
DRAWN = [("gnp:512,0.8,1", 15), ("gnp:1024,0.5,1", 7)]
FORECAST = [(128, 0.5, 3), (128, 0.5, 4), (128, 0.5, 5), (80, 0.6, 4), (80, 0.6, 5), (56, 0.7, 5)]
FORECAST += [(56, 0.7, 6), (400, 0.25, 3), (180, 0.45, 4)]
MOST_EIGENVALUES = 1000


def timed(call, *arguments, **keywords):
    started = time.process_time()
    return call(*arguments, **keywords), time.process_time() - started


def laplacian(graph, dim):
    skeleton = Skeleton(graph)
    down, up = skeleton.boundary(dim + 1), skeleton.boundary(dim + 2)
    size = down.shape[0]
    return LinearOperator(
        (size, size), lambda x: down @ (down.T @ x) + up.T @ (up @ x), dtype=float
    )


def by_minres(graph, dim, steps, vectors):
    operator = laplacian(graph, dim)
    for vector in np.random.default_rng(0).normal(size=(vectors, operator.shape[0])):
        minres(operator, vector, rtol=0, maxiter=steps)


def by_eigsh(graph, dim, count):
    return eigsh(laplacian(graph, dim), count, which="SA", tol=1e-3, return_eigenvectors=False)


def forecast_ratios(n, p, dim):
    operator, rows, previous, beside = laplacian(load_graph(f"gnp:{n},{p},1"), dim), [], 0, 0
    vector = np.random.default_rng(0).normal(size=operator.shape[0])
    vector /= np.linalg.norm(vector)
    for _ in range(60):
        image = operator @ vector - beside * previous
        image -= (diagonal := image @ vector) * vector
        beside = np.linalg.norm(image)
        previous, vector = vector, image / beside
        rows.append([[diagonal], [beside]])
    steps, first = (Steps(*np.stack(part, axis=2)) for part in (rows, rows[:4]))
    for cutoff, wanted in itertools.product((1, 0.1, 0.01), (0.015, 0.0045, 0.0015)):
        widths = [np.subtract(*steps.shares(t, cutoff))[0] for t in range(len(rows))]
        needed = next(t for t, width in enumerate(widths) if width <= wanted)
        if needed > 4:
            yield first.forecast(widths[4], wanted, cutoff) / needed


if __name__ == "__main__":
    for limit in (1, 10**6):  # Compile before timing.
        bound_betti("karate", 2, limits=Limits(simplices=limit, seconds=1))
    for source, dim in LISTED + DRAWN:
        graph = load_graph(source)
        found, seconds = timed(bound_betti, graph, dim, **TASK)
        line = f"{source}, dim {dim}: {found!r} in {found.steps} steps, {seconds:.2g} s"
        if found.listed:
            line += f"; minres {timed(by_minres, graph, dim, found.steps, found.samples)[1]:.2g} s"
        if found.listed and 0 < found.count_at_least < MOST_EIGENVALUES:
            line += f"; eigsh {timed(by_eigsh, graph, dim, found.count_at_least)[1]:.2g} s"
        print(line, flush=True)
    ratios = [ratio for case in FORECAST for ratio in forecast_ratios(*case)]
    deciles = np.quantile(ratios, [0, 0.1, 0.5, 0.9, 1]).round(2)
    print(f"{len(ratios)} forecasts; least, 10%, median, 90% and most: {deciles}")
