"""What a classical computer can say of a clique complex: counts, Betti numbers and gaps."""

from tda_circuits.classical.exact import betti_number
from tda_circuits.classical.facts import Facts, gather_facts, laplacian_spectrum

__all__ = ["Facts", "betti_number", "gather_facts", "laplacian_spectrum"]
