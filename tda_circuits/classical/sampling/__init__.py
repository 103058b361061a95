"""Betti numbers by Monte Carlo, from the adjacency matrix alone.

Both methods estimate the trace of a *propagator*, a function of the Laplacian Δ: either exp(-tΔ) or
(I - Δ/λ)^z, where λ bounds the eigenvalues. The trace falls to the Betti number as the *length*, t
or z, grows. It is a sum over closed paths from clique to clique, which are sampled in halves. Paths
have signs, and long ones nearly cancel, which is the *sign problem*.
"""

from tda_circuits.classical.sampling.estimate import sample_betti
from tda_circuits.classical.sampling.result import SampledBetti

__all__ = ["SampledBetti", "sample_betti"]
