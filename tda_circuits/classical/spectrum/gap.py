"""The least nonzero eigenvalue of BᵀB, for a boundary matrix B whose kernel may be huge.

Lanczos starts from a random vector in the range of Bᵀ, which has no weight on the kernel.
Its estimates of eigenvalues are called *Ritz values*. Rounding brings the kernel back as Ritz
values near 0, but the start vector's weight on those stays at rounding level. That weight, not a
cut-off on the value, tells them from a tiny eigenvalue.
"""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from tda_circuits.classical.spectrum.inertia import eigenvalues_above
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.output import progress
from tda_circuits.wording import Message

_Vector = NDArray[np.float64]
_Operator = Callable[[_Vector], _Vector]
_Ritz = tuple[int, _Vector, _Vector]
"""The steps taken, the rising Ritz values up to the lowest with weight, and their errors."""

_TOLERANCE = 1e-10
_ROUNDING = 8 * float(np.finfo(float).eps)  # as a share of the matrix's norm
_RESOLUTION = 1e-13  # as a share of the matrix's norm: smaller values look like 0
_NOISE_AMPLITUDE = 1e-12
_MOST_DENSE_WORK = 1e8
_MOST_SECOND_TRY_WORK = 2e10
_MOST_FACTORING_WORK = 1e10
_STEPS_BEFORE_FACTORING = 600


def least_nonzero_eigenvalue(
    boundary: csr_array, limits: Limits, exact_rank: Callable[[], int | None]
) -> tuple[float, bool]:
    """Find the least nonzero eigenvalue of BᵀB, and say whether the exact rank confirms it.

    The value errs low, as a bound on its rounding error is subtracted. It is infinite if B is zero.
    It is confirmed when as many eigenvalues lie at or above it as the rank says are nonzero.

    Args:
        boundary: The matrix B.
        limits: The most that the work may take.
        exact_rank: Gives B's rank, or None if that is past the limits. It is called only if needed.
    """
    if boundary.nnz == 0:
        return math.inf, True
    dense_work = math.prod(boundary.shape) * min(boundary.shape)
    if dense_work <= _MOST_DENSE_WORK:
        return _by_singular_values(boundary, exact_rank())

    norm = row_sum_bound(boundary)
    with progress.task("Finding the gap"):
        value = _by_lanczos(boundary, norm, limits)
    _check_resolved(value, norm)
    value -= _ROUNDING * norm
    with progress.task("Checking the gap"):
        just_below = max(value * (1 - 1e-6) - _RESOLUTION * norm, value / 2)
        above = eigenvalues_above(boundary, just_below, limits)
    rank = None if above is None else exact_rank()
    if above is None or rank is None or above == rank:
        return value, rank is not None
    if dense_work <= _MOST_SECOND_TRY_WORK:
        return _by_singular_values(boundary, rank)
    _check_no_torsion(above, rank)
    raise LimitError(
        f"the Laplacian has {rank - above} nonzero eigenvalues below {value:.3g} that are too "
        "small for double precision to find",
        "choose another dimension",
    )


def row_sum_bound(boundary: csr_array) -> float:
    """Bound the largest eigenvalue of BᵀB, by the largest row sum of |B|ᵀ|B|."""
    return float((abs(boundary).T @ abs(boundary).sum(axis=1)).max())


def _by_singular_values(boundary: csr_array, rank: int | None) -> tuple[float, bool]:
    singular = np.linalg.svd(boundary.toarray(), compute_uv=False)
    resolved = int((singular > _RESOLUTION * singular[0]).sum())
    _check_no_torsion(resolved, rank or resolved)
    least = singular[(rank or resolved) - 1]
    _check_resolved(least**2, singular[0] ** 2)
    return float(least - _ROUNDING * singular[0]) ** 2, rank is not None


def _check_resolved(value: float, norm: float) -> None:
    if value < _RESOLUTION * norm:
        raise LimitError(
            f"the Laplacian's gap is below {_RESOLUTION * norm:.0e}, too small for double "
            "precision",
            "choose another dimension",
        )


def _check_no_torsion(real_rank: int, modular_rank: int) -> None:
    if real_rank > modular_rank:
        raise LimitError(
            "the Laplacian's kernel and the Betti number modulo a prime disagree, as the prime "
            "divides the torsion",
            "number the vertices in another order, which draws other primes",
        )


def _by_lanczos(boundary: csr_array, norm: float, limits: Limits) -> float:
    deadline, transposed = time.process_time() + limits.seconds, boundary.T
    start = transposed @ np.random.default_rng(0).standard_normal(boundary.shape[0])

    def tick() -> None:
        if time.process_time() > deadline:
            raise LimitError(
                f"finding the gap passed the limit of {limits.seconds:g} s",
                Message("raise {--max-seconds}"),
            )

    may_factor = True
    for steps, values, errors in _lanczos(lambda x: transposed @ (boundary @ x), start, tick):
        if (value := _settled(values, errors, norm)) is not None:
            return value
        if may_factor and steps >= _STEPS_BEFORE_FACTORING:
            may_factor, shift = False, max(1e-4 * values[-1], _RESOLUTION * norm)
            if inverse := _negated_inverse(boundary, shift, limits):
                for _, found, doubts in _lanczos(inverse, start, tick):
                    if (value := _settled(-1 / found - shift, doubts / found**2, norm)) is not None:
                        return value
    raise AssertionError("Lanczos ends only with exact Ritz values")


def _negated_inverse(boundary: csr_array, shift: float, limits: Limits) -> _Operator | None:
    """Make a function that applies -1/(BᵀB + shift), or return None if its factors are too large.

    Long thin complexes make plain Lanczos slowest, and they are the cheapest to factor.
    """
    most_entries = 2 * limits.simplices
    if boundary.nnz**2 > most_entries * boundary.shape[0]:
        return None
    matrix = (boundary.T @ boundary + shift * eye_array(boundary.shape[1])).tocsr()
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    matrix, back = matrix[order][:, order], np.argsort(order)
    widths = np.arange(len(order)) - np.minimum.reduceat(matrix.indices, matrix.indptr[:-1])
    if widths.sum() > most_entries or np.square(widths * 1.0).sum() > _MOST_FACTORING_WORK:
        return None
    factors = splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)
    return lambda x: -factors.solve(x[order])[back]


def _settled(values: _Vector, errors: _Vector, norm: float) -> float | None:
    """Return the least eigenvalue if the last of these Ritz values has converged, and else None."""
    converged = errors <= np.maximum(_TOLERANCE * values, _ROUNDING * norm)
    # A converged value clear of 0 is an eigenvalue, however little weight it has.
    clear = values[converged & (values > _RESOLUTION * norm)]
    return float(clear.min(initial=values[-1])) if converged[-1] else None


def _lanczos(apply: _Operator, start: _Vector, tick: Callable[[], None]) -> Iterator[_Ritz]:
    """Yield Ritz values from the three-term recurrence. Lost orthogonality only repeats some."""
    diagonal: list[float] = []
    couplings: list[float] = []
    previous, current, coupling = np.zeros_like(start), start / np.linalg.norm(start), 0.0
    next_report = 1.0
    while True:
        tick()
        following = apply(current) - coupling * previous
        diagonal.append(float(following @ current))
        following -= diagonal[-1] * current
        coupling = float(np.linalg.norm(following))
        couplings.append(coupling)
        if len(diagonal) >= next_report or coupling <= _TOLERANCE * abs(diagonal[-1]):
            next_report = 1.05 * len(diagonal)
            yield _lowest_ritz_values(np.array(diagonal), np.array(couplings))
        if coupling == 0:
            return
        previous, current = current, following / coupling


def _lowest_ritz_values(diagonal: _Vector, couplings: _Vector) -> _Ritz:
    steps, wanted = len(diagonal), 4
    while True:
        values, vectors = eigh_tridiagonal(
            diagonal, couplings[:-1], select="i", select_range=(0, min(wanted, steps) - 1)
        )
        weighty = np.flatnonzero(np.abs(vectors[0]) > _NOISE_AMPLITUDE)
        if len(weighty):
            count = weighty[0] + 1
            return steps, values[:count], couplings[-1] * np.abs(vectors[-1, :count])
        wanted *= 2
