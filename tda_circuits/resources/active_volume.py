"""The active volume of Litinski and Nickerson (arXiv:2211.15465), and the time that it takes."""

import itertools
from dataclasses import dataclass

from qualtran import Bloq
from qualtran.surface_code import QECScheme

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from tda_circuits.resources.hardware import Hardware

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
        seconds: The time in which its workspace runs the active volume.
        data_distance: The least code distance whose error is within the budget.
    """

    qubits: int
    seconds: float
    data_distance: int


def blocks_of(circuit: Bloq) -> tuple[int, int]:
    """Count the logical blocks of a circuit's Toffolis, and those of its Cliffords."""
    gates = leaves_of(circuit)
    toffoli, clifford = (
        sum(blocks * gates[leaf] for leaf, blocks in prices.items())
        for prices in (_TOFFOLI_BLOCKS, _CLIFFORD_BLOCKS)
    )
    return toffoli, clifford


def volume_machine(blocks: float, logical_qubits: int, hardware: Hardware) -> VolumeMachine:
    """Size the machine for an active volume, with the error rates of Gidney and Fowler's model.

    Each module of workspace runs one block in as many code cycles as the distance, and never idles.
    """
    code, modules = QECScheme.make_gidney_fowler(), _MODULES_A_QUBIT * logical_qubits

    def cycles(distance: int) -> float:
        return blocks / logical_qubits * distance

    def fits(distance: int) -> bool:
        rate = code.logical_error_rate(distance, hardware.error_rate)
        return bool(modules * cycles(distance) * rate <= hardware.error_budget)

    distance = next(filter(fits, itertools.count(3, 2)))
    seconds = cycles(distance) * hardware.cycle_time_us / 1e6
    return VolumeMachine(modules * code.physical_qubits(distance), seconds, distance)
