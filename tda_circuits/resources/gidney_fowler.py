"""Gidney and Fowler's surface-code model, from Qualtran."""

import itertools
from bisect import bisect_left
from contextlib import suppress

from qualtran.resource_counting import GateCounts
from qualtran.surface_code import CCZ2TFactory, SimpleDataBlock, gidney_fowler_model

from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import DISTANCES, Layout

DESCRIPTION = "Gidney and Fowler's surface code with one CCZ factory, as Qualtran models it"


def layouts(toffoli: int, qubits: int, hardware: Hardware) -> list[Layout]:
    """A layout for each factory that can keep the error within the budget."""
    found = []
    with suppress(OverflowError):
        for levels in itertools.product(DISTANCES, repeat=2):
            if layout := _smallest_layout(toffoli, qubits, hardware, CCZ2TFactory(*levels)):
                found.append(layout)
    return found


def _smallest_layout(
    toffoli: int, qubits: int, hardware: Hardware, factory: CCZ2TFactory
) -> Layout | None:
    """The layout of least data distance within the budget; the factory alone sets the time."""

    def layout(distance: int) -> Layout:
        cost = gidney_fowler_model.get_ccz2t_costs(
            n_logical_gates=GateCounts(toffoli=toffoli),
            n_algo_qubits=qubits,
            phys_err=hardware.error_rate,
            cycle_time_us=hardware.cycle_time_us,
            factory=factory,
            data_block=SimpleDataBlock(distance),
        )
        return Layout(
            qubits=int(cost.footprint),
            seconds=float(cost.duration_hr) * 3600,
            failure=float(cost.failure_prob),
            data_distance=distance,
            factory="two-level CCZ distillation",
            factory_distances=(factory.distillation_l1_d, factory.distillation_l2_d),
        )

    def fits(distance: int) -> bool:
        return layout(distance).failure <= hardware.error_budget

    if not fits(DISTANCES[-1]):
        return None
    return layout(DISTANCES[bisect_left(DISTANCES, True, key=fits)])
