"""The active volume of Litinski and Nickerson, arXiv:2211.15465, which charges for Cliffords.

The constants are those that PsiQuantum's Workbench tabulates from that paper (`psiqdk-workbench`
4.55.3, `_av_counting/_active_volume_lookup.py`).
"""

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.counting import leaves_of

_CCZ_STATE = 35
# Paulis, allocation and the measurement of one qubit are free.
_BLOCKS: dict[Bloq, int] = {
    leaves.H: 3,
    leaves.S: 5,
    leaves.S_DAG: 5,
    leaves.CX: 4,
    leaves.CZ: 4,
    leaves.CCX: 12 + _CCZ_STATE,
    leaves.AND: 9 + _CCZ_STATE,
    leaves.UNAND: 5,
}


def active_volume(circuit: Bloq) -> int:
    """The volume in logical blocks, gate by gate. Merging gates could lower it."""
    return sum(_BLOCKS.get(leaf, 0) * count for leaf, count in leaves_of(circuit).items())
