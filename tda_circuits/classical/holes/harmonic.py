"""The harmonic weights: the diagonal of the projector on the Laplacian's kernel."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, lsqr

from tda_circuits.classical.holes.chains import Chain, Chains
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.graphs import Limits
from tda_circuits.graphs.rips import Floats
from tda_circuits.output import progress

_TOLERANCE = 1e-13
# Orthonormalising vectors that are nearer than this to dependent would magnify their errors.
_LEAST_INDEPENDENCE = 1e-3
_DECIMALS = 10


def harmonic_weights(chains: Chains, cycles: list[Chain], limits: Limits) -> Floats:
    """Compute each simplex's harmonic weight, from `cycles`, a basis of the homology.

    The part of a cycle that is orthogonal to every boundary is in the kernel, and those parts of a
    basis span it. Each is the residual of a sparse least-squares problem.
    """
    if not cycles:
        return np.zeros(len(chains.simplices))
    if chains.size == 1:  # A vector of the kernel is constant on each component.
        _, parts = connected_components(abs(chains.up.T).astype(float) @ abs(chains.up))
        return 1 / np.bincount(parts)[parts]
    clock = Clock(f"finding the weights of {len(cycles):,} holes", limits)
    vectors = np.zeros((len(cycles), len(chains.simplices)))
    for vector, cycle in zip(vectors, cycles, strict=True):
        # Dividing first keeps a huge coefficient within the range of a float.
        largest = max(map(abs, cycle.values()))
        vector[list(cycle)] = [value / largest for value in cycle.values()]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    unwanted = chains.up.astype(float)
    while True:
        _remove_span(unwanted, vectors, clock)
        basis, triangle = linalg.qr(vectors.T, mode="economic", overwrite_a=True)
        if np.abs(triangle.diagonal()).min() >= _LEAST_INDEPENDENCE:
            return np.einsum("ij,ij->i", basis, basis).round(_DECIMALS)
        # The magnified errors are no cycles, so the coboundaries must go too.
        vectors, unwanted = basis.T, sparse.vstack([chains.up, chains.down.T], "csr", float)


def _remove_span(rows: sparse.csr_array, vectors: Floats, clock: Clock) -> None:
    """Take from each vector its projection on the span of the rows."""
    if not rows.nnz:
        return
    columns = rows.T.tocsr()

    def combined(multiples: Floats) -> Floats:
        clock.check()
        return columns @ multiples

    matrix = LinearOperator(columns.shape, combined, rows.__matmul__, dtype=float)
    with progress.task("Finding the weights", len(vectors)) as advance:
        for done, vector in enumerate(vectors, 1):
            solved = lsqr(matrix, vector, atol=_TOLERANCE, btol=0, conlim=0, iter_lim=10**9)
            vector -= columns @ solved[0]
            advance(1)
            clock.check(done / len(vectors))
