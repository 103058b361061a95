"""Gidney and Fowler's surface-code model, from Qualtran."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress

from qualtran.resource_counting import GateCounts
from qualtran.surface_code import CCZ2TFactory, SimpleDataBlock, gidney_fowler_model

from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import DISTANCES, Layout


def gidney_fowler_layouts(toffoli: int, qubits: int, hardware: Hardware) -> Iterator[Layout]:
    """Yield the least data distance within the budget for each factory, which sets the time."""

    def layout(levels: tuple[int, int], distance: int) -> Layout:
        cost = gidney_fowler_model.get_ccz2t_costs(
            n_logical_gates=GateCounts(toffoli=toffoli),
            n_algo_qubits=qubits,
            phys_err=hardware.error_rate,
            cycle_time_us=hardware.cycle_time_us,
            factory=CCZ2TFactory(*levels),
            data_block=SimpleDataBlock(distance),
        )
        seconds, failure = float(cost.duration_hr) * 3600, float(cost.failure_prob)
        factory = "two-level CCZ distillation"
        return Layout(int(cost.footprint), seconds, failure, distance, factory, levels)

    def fits(distance: int) -> bool:
        return layout(levels, distance).failure <= hardware.error_budget

    with suppress(OverflowError):
        for levels in itertools.product(DISTANCES, DISTANCES):
            if fits(DISTANCES[-1]):
                yield layout(levels, DISTANCES[bisect_left(DISTANCES, True, key=fits)])
