"""Betti numbers by Monte Carlo, from the adjacency matrix alone.

docs/explanation/monte-carlo.md gives the method.
"""

from tda_circuits.classical.sampling.estimate import sample_betti
from tda_circuits.classical.sampling.result import SampledBetti

__all__ = ["SampledBetti", "sample_betti"]
