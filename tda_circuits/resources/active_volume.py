"""Prices a circuit by its active volume, after Litinski and Nickerson (arXiv:2211.15465).

That volume is the number of *logical blocks*, or units of space and time, that the gates take. It
charges for Cliffords as well as Toffolis, and nothing for an idle qubit.
"""

import itertools
from dataclasses import dataclass

from qualtran import Bloq
from qualtran.surface_code import QECScheme

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import Limit

# Each gate's logical blocks, as PsiQuantum's Workbench tabulates them (`psiqdk-workbench` 4.55.3).
# Paulis, allocation and the measurement of one qubit are free.
_CCZ_STATE = 35
_TOFFOLI_BLOCKS = {leaves.CCX: 12 + _CCZ_STATE, leaves.AND: 9 + _CCZ_STATE}
_CLIFFORD_BLOCKS = {leaves.H: 3, leaves.S: 5, leaves.S_DAG: 5, leaves.CX: 4, leaves.CZ: 4}
_CLIFFORD_BLOCKS |= {leaves.UNAND: 5}
# Half of the machine's modules are memory, and half are workspace.
_MODULES_A_QUBIT = 2


@dataclass(frozen=True)
class VolumeMachine:
    """A machine with one module of memory and one of workspace for each logical qubit.

    Attributes:
        qubits: Its physical qubits.
        seconds: The time in which its workspace runs the active volume, or the reaction floor if
            that is longer.
        data_distance: The least code distance whose error in that time is within the budget.
        limited_by: What sets the time: the volume of the "gates", or the "reactions".
    """

    qubits: int
    seconds: float
    data_distance: int
    limited_by: Limit


def blocks_of(circuit: Bloq) -> tuple[int, int]:
    """Count the logical blocks of a circuit's Toffolis, and those of its Cliffords."""
    gates = leaves_of(circuit)
    toffoli, clifford = (
        sum(blocks * gates[leaf] for leaf, blocks in prices.items())
        for prices in (_TOFFOLI_BLOCKS, _CLIFFORD_BLOCKS)
    )
    return toffoli, clifford


def volume_machine(
    blocks: float, logical_qubits: int, hardware: Hardware, floor: float
) -> VolumeMachine:
    """Size the machine for an active volume, with the error rates of Gidney and Fowler's model.

    Each module of workspace runs one block in as many code cycles as the distance. It idles only if
    the run would otherwise end before the reaction `floor`, which is in seconds.
    """
    code, modules = QECScheme.make_gidney_fowler(), _MODULES_A_QUBIT * logical_qubits

    def seconds(distance: int) -> float:
        return max(blocks / logical_qubits * distance * hardware.cycle_time_us / 1e6, floor)

    def fits(distance: int) -> bool:
        rate = code.logical_error_rate(distance, hardware.error_rate)
        cycles = seconds(distance) * 1e6 / hardware.cycle_time_us
        return bool(cycles * rate * modules <= hardware.error_budget)

    distance = next(filter(fits, itertools.count(3, 2)))
    limit: Limit = "gates" if seconds(distance) > floor else "reactions"
    qubits = modules * code.physical_qubits(distance)
    return VolumeMachine(qubits, seconds(distance), distance, limit)
