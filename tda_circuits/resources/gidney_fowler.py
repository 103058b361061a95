"""The search for the best layouts in Gidney and Fowler's surface-code model, from Qualtran."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from qualtran.resource_counting import GateCounts
from qualtran.surface_code import (
    CCZ2TFactory,
    LogicalErrorModel,
    MultiFactory,
    PhysicalCostModel,
    PhysicalParameters,
    QECScheme,
    SimpleDataBlock,
)

from tda_circuits.compiler.planner import frontier
from tda_circuits.resources.hardware import MOST_FACTORIES, Hardware
from tda_circuits.resources.qualtran_model import cycles_in, qualtran_layout
from tda_circuits.resources.surface_code import DISTANCES, Layout

# The frontier tries every number of factories up to 2 × _STEP, and then 1/_STEP more each time.
_STEP = 8


class _Candidate(NamedTuple):
    qubits: int
    cycles: int
    factory: MultiFactory
    data: SimpleDataBlock


def gidney_fowler_layouts(
    toffoli: int, qubits: int, hardware: Hardware, floor: float
) -> list[Layout]:
    """List the best layouts that have the machine's number of factories.

    `qubits` are the circuit's logical qubits, and `floor` is the reaction floor in seconds.
    """
    return _search(toffoli, qubits, hardware, floor, lambda _: [hardware.factories or 1])


def gidney_fowler_frontier(
    toffoli: int, qubits: int, hardware: Hardware, floor: float
) -> list[Layout]:
    """List the best layouts from one factory up to as many as the reactions can keep busy."""
    return _search(toffoli, qubits, hardware, floor, _numbers_up_to)


def _numbers_up_to(enough: int) -> Iterator[int]:
    number, last = 1, min(enough, MOST_FACTORIES)
    while number < last:
        yield number
        number += max(1, number // _STEP)
    yield last


def _search(
    toffoli: int,
    qubits: int,
    hardware: Hardware,
    floor: float,
    numbers: Callable[[int], Iterable[int]],
) -> list[Layout]:
    """Find the layouts within the budget that no other beats in both qubits and time.

    Each design of factory is tried in the `numbers` that follow from how many of it would reach the
    floor. Those set the time, and so the least distance for the data.
    """
    code, gates = QECScheme.make_gidney_fowler(), GateCounts(toffoli=toffoli)
    errors = LogicalErrorModel(physical_error=hardware.error_rate, qec_scheme=code)
    blocks = [SimpleDataBlock(distance) for distance in DISTANCES]
    sizes = [block.n_physical_qubits(qubits) for block in blocks]
    # Each block's error in one cycle, negated so that the list rises.
    safety = [-block.data_error(qubits, 1, errors) for block in blocks]
    least_cycles = max(cycles_in(floor, hardware.cycle_time_us), 1)

    def candidates(factory: CCZ2TFactory) -> Iterator[_Candidate]:
        if (left := hardware.error_budget - factory.factory_error(gates, errors)) <= 0:
            return
        alone, size = factory.n_cycles(gates, errors), factory.n_physical_qubits()
        for number in numbers(math.ceil(alone / least_cycles)):
            cycles = max(math.ceil(alone / number), least_cycles)
            if (at := bisect_left(safety, -left / cycles)) < len(blocks):
                bank = MultiFactory(factory, number)
                yield _Candidate(sizes[at] + number * size, cycles, bank, blocks[at])

    designs = itertools.starmap(CCZ2TFactory, itertools.product(DISTANCES, DISTANCES))
    best = frontier(itertools.chain(*map(candidates, designs)), lambda c: (c.qubits, c.cycles))
    machine = PhysicalParameters(hardware.error_rate, hardware.cycle_time_us)
    models = (PhysicalCostModel(machine, each.data, each.factory, code) for each in best)
    return [qualtran_layout(model, toffoli, qubits, floor) for model in models]
