"""The physical cost, laid out for a reader."""

from collections.abc import Mapping

from rich.console import RenderableType

from tda_circuits.output.display import duration, fields, number
from tda_circuits.resources.physical import PhysicalCost

_LIMITS = {
    "factories": "set by the making of magic states",
    "gates": "set by the logical gates",
    "reactions": "set by the reaction floor",
}


def physical_section(cost: PhysicalCost, counts: Mapping[str, int]) -> RenderableType:
    """Lay out the physical cost, and the logical `counts` from which QDK would find it."""
    hardware = cost.hardware
    levels = " at distances {} and {}".format(*d) if (d := cost.factory_distances) else ""
    ends = dict.fromkeys((cost.frontier[0], cost.frontier[-1]))
    frontier = " to ".join(
        f"{number(end.qubits)} qubits for {duration(end.seconds)} ({_factories(end.factories)})"
        for end in ends
    )
    floor = f"reaction depth × reaction time of {hardware.reaction_us:g} µs"
    cliffords, other = cost.clifford_volume / cost.active_volume, cost.active_volume_machine
    by_volume = f"{duration(other.seconds)} on {number(other.qubits)} physical qubits"
    if other.limited_by == "reactions":
        by_volume += f", {_LIMITS['reactions']}"
    error = f"{cost.failure:.2g}, on top of the algorithm's failure"
    if not cost.within_budget:
        error += f", and past the budget of {hardware.error_budget:g}"
    rows = [
        ("Physical qubits", number(cost.qubits)),
        ("Run time", f"{duration(cost.seconds)}, {_LIMITS[cost.limited_by]}"),
        ("Frontier", frontier if len(ends) > 1 else ""),
        ("Reaction floor", f"{duration(cost.reaction_limited_seconds)}: {floor}"),
        ("Not charged", f"{cost.cliffords_per_toffoli:,.0f} Cliffords a Toffoli"),
        ("Active volume", f"{cost.active_volume:.3g} blocks, {cliffords:.0%} of them Cliffords"),
        ("By that volume", by_volume),
        ("Logical error", error),
        ("Code distance", str(cost.data_distance)),
        ("Magic states", f"{_factories(cost.factories)}: {cost.factory}{levels}"),
        ("Hardware", f"error rate {hardware.error_rate:g}, cycle {hardware.cycle_time_us:g} µs"),
        ("Model", cost.model),
        ("For QDK", ", ".join(f"{name}={value}" for name, value in counts.items())),
    ]
    return fields(row for row in rows if row[1])


def physical_rows(cost: PhysicalCost) -> dict[str, float]:
    """Name the numbers that a printed table holds: the machine's, and then the run's."""
    hardware = cost.hardware
    return {
        "Physical error rate": hardware.error_rate,
        "Cycle time, microseconds": hardware.cycle_time_us,
        "Reaction time, microseconds": hardware.reaction_us,
        "Factories": cost.factories,
        "Code distance": cost.data_distance,
        "Logical error": cost.failure,
        "Physical qubits": cost.qubits,
        "Seconds": cost.seconds,
    }


def physical_comment(cost: PhysicalCost) -> str:
    """Say what those numbers assume, and which limit sets the time."""
    hardware = cost.hardware
    return (
        f"Physical costs: {cost.model}. The error rate is {hardware.error_rate:g}, a cycle takes "
        f"{hardware.cycle_time_us:g} us and a reaction {hardware.reaction_us:g} us. The logical "
        f"error is {'within' if cost.within_budget else 'past'} the budget of "
        f"{hardware.error_budget:g}. The time is {_LIMITS[cost.limited_by]}."
    )


def _factories(count: int) -> str:
    return "1 factory" if count == 1 else f"{count:,} factories"
