"""Gauss quadrature from Chebyshev moments: a few weighted eigenvalues with the same moments.

References:
    Gautschi, Orthogonal Polynomials: Computation and Approximation, sections 2.1.7 and 3.1.1.
"""

import numpy as np
from scipy import linalg

from tda_circuits.simulation.moments import Moments
from tda_circuits.simulation.recurrence import Array
from tda_circuits.verification.evidence import TooLargeError

# Rounding can leave moments that no positive weights have. Spreading a little more weight over the
# whole interval mends that, and these shares of the total are tried in turn.
_SPREAD_SHARES = (1e-15, 1e-14, 1e-13, 1e-12, 1e-11)


def gauss_rule(moments: Moments) -> tuple[Array, Array, Array]:
    """Find m nodes and weights that have the first 2m of the moments.

    Returns:
        The nodes, their weights, and an orthogonal matrix. Its row k holds the orthonormal
            polynomial of degree k at each node, times the root of that node's weight.

    Raises:
        TooLargeError: Rounding has spoilt the moments.
    """
    for share in _SPREAD_SHARES:
        values = moments.values.copy()
        values[0] *= 1 + share
        if jacobi := _jacobi_matrix(values):
            points, polynomials = linalg.eigh_tridiagonal(*jacobi)
            polynomials *= np.where(polynomials[0] < 0, -1, 1)
            return moments.top * (1 - points) / 2, values[0] * polynomials[0] ** 2, polynomials
    raise TooLargeError


def _jacobi_matrix(values: Array) -> tuple[Array, Array] | None:
    """Find the recurrence of the orthonormal polynomials p_k, by the modified Chebyshev algorithm.

    Returns:
        The diagonal of the Jacobi matrix and the entries beside it, or None if no positive weights
        have these moments.
    """
    count = len(values) // 2
    diagonal, beside = np.empty(count), np.zeros(count)
    # Entry j of `now` is the weighted sum of p_k T_j.
    before, now = np.zeros(2 * count), values[: 2 * count] / values[0]
    for k in range(count):
        # x T_j = (T_j+1 + T_j-1) / 2, where T_-1 = T_1.
        shifted = (np.append(now[1:], 0) + np.append(now[1], now[:-1])) / 2
        rest = shifted - beside[k - 1] * before if k else shifted
        diagonal[k] = rest[k] / now[k]
        if k + 1 == count:
            break
        rest = rest - diagonal[k] * now
        rest[: k + 1] = 0
        # The leading coefficients of T_k+1 and T_k are as 2 to 1, except for T_1 and T_0.
        square = rest[k + 1] / now[k] / (2 if k else 1)
        if not square > 0:
            return None
        beside[k] = np.sqrt(square)
        before, now = now, rest / beside[k]
    return diagonal, beside[:-1]
