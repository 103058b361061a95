"""A state-vector simulator for circuits of many qubits and few basis states."""

from tda_circuits.simulation.sparse.gates import GateList
from tda_circuits.simulation.sparse.lowering import Lowering
from tda_circuits.simulation.sparse.simulator import SparseSimulator
from tda_circuits.simulation.sparse.state import DirtyAncillaError, SparseState

__all__ = ["DirtyAncillaError", "GateList", "Lowering", "SparseSimulator", "SparseState"]
