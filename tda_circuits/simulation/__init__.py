"""Simulation of a compiled circuit: what its measurements can give, found from its gates.

`run` is the entry point, and docs/explanation/simulation.md describes its shortcuts. These
words are used throughout:

- A reading is the angle, from 0 to π/2, that an estimation measures. A decoder turns it into an
estimate of the Betti number.
- A member is a clique of the complex that a run walks on, of the size that the run is about.
- A mixture is a random choice among states, such as the cliques that a preparation leaves.
- T_j is the Chebyshev polynomial of degree j.
- L is the Laplacian, scaled as the walk scales it. Its eigenvalues λ lie from 0 to 1.
"""

from tda_circuits import _compat  # noqa: F401 (keeps `simulation.sparse` importable)
