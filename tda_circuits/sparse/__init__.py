"""A state-vector simulator for circuits of many qubits and few basis states.

It stores only the basis states that are occupied, and calls them *rows*. A gate *branches* if it
turns one basis state into a sum of two, as a Hadamard does. `Lowering` turns a stage into a
`GateList`, which a `SparseState` runs. `SparseSimulator` offers the same engine to Cirq.
"""

from tda_circuits.sparse.engine import DirtyAncillaError
from tda_circuits.sparse.gates import GateList
from tda_circuits.sparse.lowering import Lowering
from tda_circuits.sparse.simulator import SparseSimulator
from tda_circuits.sparse.state import SparseState

__all__ = ["DirtyAncillaError", "GateList", "Lowering", "SparseSimulator", "SparseState"]
