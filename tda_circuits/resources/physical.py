"""Physical costs, by either surface-code model, beside what both leave out."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from qualtran import Bloq

from bloqs.core.counting import count_gates, reaction_depth
from tda_circuits.errors import LimitError
from tda_circuits.resources import gidney_fowler, qdk_model
from tda_circuits.resources.active_volume import active_volume
from tda_circuits.resources.hardware import Hardware, Model
from tda_circuits.resources.surface_code import DISTANCES, Layout


@dataclass(frozen=True)
class Point:
    qubits: int
    seconds: float


@dataclass(frozen=True)
class PhysicalCost(Layout):
    """The layout of least qubit-seconds whose error is within the budget.

    Attributes:
        frontier: The layouts that no other beats in both qubits and time, from the smallest up.
        reaction_limited_seconds: The reaction depth times the reaction time.
        cliffords_per_toffoli: The gates for which the model charges nothing.
        active_volume: In logical blocks, Cliffords included.
    """

    model: str
    hardware: Hardware
    frontier: tuple[Point, ...]
    reaction_limited_seconds: float
    cliffords_per_toffoli: float
    active_volume: int


def layouts_of(
    counts: Mapping[str, int], hardware: Hardware, model: Model
) -> tuple[str, list[Layout]]:
    """The model's description, and its layouts for these counts, which are under QDK's names."""
    toffoli = counts["cczCount"]
    if model == "qdk":
        description, layouts = qdk_model.DESCRIPTION, qdk_model.layouts(counts, hardware)
    else:
        description = gidney_fowler.DESCRIPTION
        layouts = gidney_fowler.layouts(toffoli, counts["numQubits"], hardware)
    if not layouts:
        raise LimitError(
            f"No factory of the {model} model and code distance up to {DISTANCES[-1]} runs "
            f"{Decimal(toffoli):.2e} Toffolis within an error of {hardware.error_budget:g}. "
            "Lower --error-rate, or raise --error-budget."
        )
    return description, layouts


def physical_cost(
    circuit: Bloq, counts: Mapping[str, int], hardware: Hardware, model: Model
) -> PhysicalCost:
    """The model's cheapest layout. `counts` are the circuit's."""
    gates = count_gates(circuit)
    description, layouts = layouts_of(counts, hardware, model)
    return PhysicalCost(
        **vars(cheapest(layouts)),
        model=description,
        hardware=hardware,
        frontier=_frontier(layouts),
        reaction_limited_seconds=reaction_depth(circuit) * hardware.reaction_us / 1e6,
        cliffords_per_toffoli=gates.clifford / gates.toffoli,
        active_volume=active_volume(circuit),
    )


def cheapest(layouts: list[Layout]) -> Layout:
    return min(layouts, key=lambda layout: layout.qubits * layout.seconds)


def _frontier(layouts: list[Layout]) -> tuple[Point, ...]:
    kept: list[Point] = []
    for qubits, seconds in sorted((each.qubits, each.seconds) for each in layouts):
        if not kept or seconds < kept[-1].seconds:
            kept.append(Point(qubits, seconds))
    return tuple(kept)
