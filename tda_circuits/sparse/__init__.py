"""A state-vector simulator for circuits of many qubits and few basis states."""

from tda_circuits.sparse.engine import DirtyAncillaError
from tda_circuits.sparse.gates import GateList
from tda_circuits.sparse.lowering import Lowering
from tda_circuits.sparse.simulator import SparseSimulator
from tda_circuits.sparse.state import SparseState

__all__ = ["DirtyAncillaError", "GateList", "Lowering", "SparseSimulator", "SparseState"]
