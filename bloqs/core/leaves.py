"""The leaves: the single gates at which the decomposition of every stage stops."""

from qualtran import Bloq, QBit
from qualtran.bloqs import basic_gates
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

X = basic_gates.XGate()
Z = basic_gates.ZGate()
H = basic_gates.Hadamard()
S = basic_gates.SGate()
S_DAG = basic_gates.SGate(is_adjoint=True)
CX = basic_gates.CNOT()
CZ = basic_gates.CZ()
CCX = basic_gates.Toffoli()
AND = And()
UNAND = And(uncompute=True)
ALLOCATE = Allocate(QBit())
FREE = Free(QBit())
DISCARD = basic_gates.MeasureZ()
"""Measures a qubit in any state, forgets the outcome and leaves |0> in its place."""
T = basic_gates.TGate()
T_DAG = basic_gates.TGate(is_adjoint=True)
"""No compiled circuit has these two. A controlled Hadamard cannot be made without them."""

CLIFFORDS = frozenset({X, Z, H, S, S_DAG, CX, CZ})
TOFFOLIS = frozenset({CCX, AND})
LEAVES = CLIFFORDS | TOFFOLIS | {UNAND, ALLOCATE, FREE, DISCARD}

INVERSES: dict[Bloq, Bloq] = {
    **{gate: gate for gate in (X, Z, H, CX, CZ, CCX)},
    **{S: S_DAG, S_DAG: S, AND: UNAND, UNAND: AND, ALLOCATE: FREE, FREE: ALLOCATE},
}

# A birth allocates the last of its wires, and a death releases it.
BIRTHS = frozenset({AND, ALLOCATE})
DEATHS = frozenset({UNAND, FREE})
