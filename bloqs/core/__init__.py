"""The circuit-building boilerplate: record gates once, then count, schedule or hand to Qualtran."""

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires, split
from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage, ancillas_of

__all__ = ["Circuit", "Shapes", "Stage", "Wire", "Wires", "ancillas_of", "split", "toffolis"]
