"""What measured traces say of the gap, by fitting them with a sum of decaying terms."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from tda_circuits.classical.sampling.closed_paths import Propagator
from tda_circuits.classical.sampling.path_integral import DEFAULT_TROTTER_ERROR
from tda_circuits.classical.sampling.trace import Trace

# The fit tries these eigenvalues, as shares of the bound on the largest.
CANDIDATE_SHARES = np.geomspace(1e-5, 1, 160)
CONSISTENT_CHI_SQUARE = 6.0
REFUTING_CHI_SQUARE = 100.0
# The largest gap that fits is optimistic, so only this share of it is assumed.
FITTED_GAP_SHARE = 0.6


def fit_gap(traces: Sequence[Trace], propagator: Propagator) -> float:
    """Guess the gap, as a share of the largest with which some spectrum explains `traces`."""
    return FITTED_GAP_SHARE * _largest_gap_within(CONSISTENT_CHI_SQUARE, traces, propagator)


def refutes_gap(traces: Sequence[Trace], propagator: Propagator, gap: float) -> bool:
    """Say whether `traces` fall too slowly, beyond any doubt, for so large a gap."""
    spacing = CANDIDATE_SHARES[1] / CANDIDATE_SHARES[0]
    return gap > spacing * _largest_gap_within(REFUTING_CHI_SQUARE, traces, propagator)


def _largest_gap_within(
    chi_square: float, traces: Sequence[Trace], propagator: Propagator
) -> float:
    """Find the largest gap that worsens the best fit by no more than `chi_square`."""
    eigenvalues = np.concatenate([[0.0], propagator.norm_bound * CANDIDATE_SHARES])
    lengths = np.array([trace.length for trace in traces])
    values = np.array([trace.value for trace in traces])
    # The added error covers the Trotter steps and the spacing of the candidates.
    errors = np.array([t.std_error + 10 * DEFAULT_TROTTER_ERROR * t.scale for t in traces])
    modes = propagator.decay(eigenvalues, lengths[:, None]) * (values[0] / errors[:, None])

    def misfit(first: int) -> float:
        allowed = np.delete(modes, slice(1, first), axis=1)
        return nnls(allowed, values / errors, maxiter=10_000)[1] ** 2

    tolerated = misfit(1) + chi_square
    first_too_large = bisect_right(range(len(eigenvalues)), tolerated, lo=2, key=misfit)
    return float(eigenvalues[first_too_large - 1])
