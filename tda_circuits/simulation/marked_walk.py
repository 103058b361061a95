"""The Grover step of direct estimation, followed in the eigenvectors of the walk.

The step is G = (2|ψ><ψ| - 1) D, where ψ is the prepared state. The mark D is -W^steps on the
mixture of cliques, for the walk W, and 1 on the rest of ψ. G depends on the Laplacian only through
the weight that the mixture gives each eigenvalue λ, at which the walk has the phase θ = arcsin √λ.
"""

import math
from contextlib import suppress
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from tda_circuits.simulation.moments import MOST_WORK, Laplacian, Moments, member_starts
from tda_circuits.simulation.quadrature import gauss_rule
from tda_circuits.simulation.recurrence import Array
from tda_circuits.verification.evidence import TooLargeError

MOST_DRIFT = 1e-3
"""The most by which a quadrature may move the probability of a set of readings.

That leaves out the leak, which is the part of ψ outside the plane that gives the estimate.
"""

# Dense eigenvectors take seconds up to the first number of cliques, and minutes at the second. They
# take `_DENSE_BYTES` for each entry of the matrix.
_QUICK_DENSE, _MOST_DENSE, _DENSE_BYTES = 3000, 10_000, 40
# An eigenvalue below this is rounding error, which its square root would magnify.
_KERNEL = 1e-13
_FEWEST_NODES, _MOST_NODES, _MORE_NODES = 32, 2048, 1.1
_PROBES = 16
# The phase that carries the estimate is sought among so many of the lowest.
_LOWEST_ROOTS = 64


class Spectrum(NamedTuple):
    """The Laplacian's eigenvalues and their weights, which are exact or else a quadrature's."""

    eigenvalues: Array
    weights: Array
    is_exact: bool


class MarkedWalk(NamedTuple):
    """The state ψ and the mark D, written in the eigenvectors of D.

    The last entry stands for the rest of ψ. The eigenvalues come in conjugate pairs of equal
    weight, so only one of each pair is followed, and an inner product is the real part of the usual
    one.

    Attributes:
        start: The amplitudes of ψ.
        marks: The eigenvalues of D.
    """

    start: Array
    marks: NDArray[np.complex128]

    @classmethod
    def of(cls, eigenvalues: Array, weights: Array, steps: int) -> Self:
        phases = np.arcsin(np.sqrt(np.where(eigenvalues < _KERNEL, 0, eigenvalues).clip(max=1)))
        start = np.sqrt(np.append(weights, max(1 - weights.sum(), 0)))
        return cls(start, np.append(-np.exp(1j * steps * phases), 1))

    def stepped(self, state: NDArray) -> NDArray[np.complex128]:
        """Apply G to a state."""
        marked = self.marks * state
        return 2 * (self.start @ marked.real) * self.start - marked

    def overlaps(self, count: int) -> Array:
        """Find <ψ|G^j|ψ> for each j below `count`."""
        state, overlaps = self.start, np.ones(count)
        for power in range(1, count):
            marked = self.marks * state
            overlaps[power] = self.start @ marked.real
            state = 2 * overlaps[power] * self.start - marked
        return overlaps


def spectrum_of(
    laplacian: Laplacian, probabilities: Array, steps: int, calls: int, max_memory: int
) -> Spectrum:
    """Find a mixture's spectrum, or a quadrature that serves as well for `calls` Grover steps.

    Raises:
        TooLargeError: Neither is within the limits on work and memory.
    """
    most_dense = math.isqrt(int(max_memory) // _DENSE_BYTES)
    if len(probabilities) > min(_QUICK_DENSE, most_dense):
        with suppress(TooLargeError):
            most_nodes = min(_MOST_NODES, most_dense)
            return _quadrature(laplacian, probabilities, steps, calls, most_nodes)
    if len(probabilities) > min(_MOST_DENSE, most_dense):
        raise TooLargeError(
            f"Simulating direct estimation takes the spectrum of {len(probabilities):,} cliques. "
            "It does not fit in memory, and no quadrature within reach is accurate enough."
        )
    square = (laplacian.block.T @ laplacian.block).toarray()
    eigenvalues, vectors = linalg.eigh(square, driver="evd", overwrite_a=True)
    return Spectrum(eigenvalues, probabilities @ np.square(vectors, out=vectors), is_exact=True)


def _quadrature(
    laplacian: Laplacian, probabilities: Array, steps: int, calls: int, most_nodes: int
) -> Spectrum:
    """Find the Gauss quadrature with about the fewest nodes whose drift is small enough."""
    starts, ones = member_starts(probabilities), np.ones(len(probabilities))
    top = laplacian.likely_top or 1.0
    most_nodes = min(most_nodes, int(MOST_WORK / laplacian.work(max(starts.shape[1], 1), 1)))
    # A few sums of the members with random signs tell how many nodes all the members will need.
    signs = np.random.default_rng(0).choice([-1, 1], (len(probabilities), _PROBES))
    probes = sparse.csc_array(signs * np.sqrt(probabilities / _PROBES)[:, None])
    trial, nodes = Moments(top, np.zeros(0)), _FEWEST_NODES + steps
    while nodes <= most_nodes:
        if 2 * nodes > len(trial.values):
            trial = laplacian.moments(probes, ones, top, min(2 * nodes, most_nodes))
        if _drift(Moments(top, trial.values[: 2 * nodes]), steps, calls)[0] <= MOST_DRIFT / 2:
            drift, spectrum = _drift(laplacian.moments(starts, ones, top, nodes), steps, calls)
            if drift <= MOST_DRIFT:
                return spectrum
            nodes += nodes // 2
        nodes = math.ceil(nodes * _MORE_NODES)
    raise TooLargeError


def _drift(moments: Moments, steps: int, calls: int) -> tuple[float, Spectrum]:
    """Bound how far the Gauss quadrature of these moments moves the estimate's readings.

    G turns the plane that holds most of ψ by a fixed angle. We take a plane near it whose vectors
    are polynomials in λ, of so low a degree that the quadrature gives their inner products exactly,
    before and after G. So the true G and the quadrature's agree on the turn, on the most, ρ, that
    one step moves out of the plane or into it, and on the length χ of the part of ψ outside it.

    After t steps, the part in the plane is within t(t + 1)ρ²/2 + tρχ of a pure turn, and the window
    reaches t = (calls + 1)/2 either way. The probability of a set of readings, with the state in
    the plane, is then within twice that of a pure turn's, for the truth and the quadrature alike.
    """
    eigenvalues, weights, polynomials = gauss_rule(moments)
    walk = MarkedWalk.of(eigenvalues, weights, steps)
    cosine = _main_cosine(walk)
    # The eigenvectors of phases ±α span h and ψ - i sin(steps θ) h, where (cos(steps θ) - cos α) h
    # is ψ. If α is 0 they span only the second. Each of the two factors adds steps/2 to the degree.
    gaps, basis = -walk.marks.real - cosine, polynomials[: len(polynomials) - steps].T
    fit = linalg.lstsq(gaps[:-1, None] * basis, walk.start[:-1], lapack_driver="gelsy")[0]
    h = np.append(basis @ fit, walk.start[-1] / gaps[-1])
    vectors = np.array([walk.start + 1j * walk.marks.imag * h, h][: 1 + (cosine < 1)])
    plane = linalg.qr(vectors.view(np.float64).T, mode="economic")[0].T.copy()
    moved = np.array([walk.stepped(each) for each in plane.view(np.complex128)]).view(np.float64)
    rho = linalg.norm(moved - moved @ plane.T @ plane, 2)
    chi = math.sqrt(max(1 - np.square(plane[:, ::2] @ walk.start).sum(), 0))
    t = (calls + 1) / 2
    drift = 4 * (t * (t + 1) * rho**2 / 2 + t * rho * chi)
    return float(drift), Spectrum(eigenvalues, weights, is_exact=False)


def _main_cosine(walk: MarkedWalk) -> float:
    """Find the cosine of the phase α of G whose eigenvectors hold the most of ψ.

    It is 1, or a root of Σ weight / (cos(steps θ) - cos α). One root lies between each two poles.
    """
    weights, cosines = walk.start**2, -walk.marks.real
    poles = np.unique(cosines)[-_LOWEST_ROOTS - 1 :]
    low, high = poles[:-1], poles[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(60):
            middle = (low + high) / 2
            is_past = (1 / (cosines - middle[:, None])) @ weights > 0
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        roots = np.append((low + high) / 2, 1)
        norms = (walk.marks.imag / (cosines - roots[:, None])) ** 2 @ weights
    return float(roots[np.nan_to_num(norms, nan=np.inf).argmin()])
