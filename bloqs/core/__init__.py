"""The tools in which every stage is written.

A stage records its gates once, on a `Circuit`. That one list is then counted, placed on qubits, or
handed to Qualtran as a decomposition.
"""

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires, split
from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage, ancillas_of

__all__ = ["Circuit", "Shapes", "Stage", "Wire", "Wires", "ancillas_of", "split", "toffolis"]
