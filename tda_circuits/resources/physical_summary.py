"""The physical cost, laid out for a reader."""

from collections.abc import Mapping

from rich.console import RenderableType

from tda_circuits.output.display import duration, fields, number
from tda_circuits.resources.physical import PhysicalCost


def physical_section(cost: PhysicalCost, counts: Mapping[str, int]) -> RenderableType:
    """Lay out the physical cost, and the logical `counts` from which QDK would find it."""
    hardware = cost.hardware
    levels = " at distances {} and {}".format(*d) if (d := cost.factory_distances) else ""
    ends = dict.fromkeys((cost.frontier[0], cost.frontier[-1]))
    frontier = " to ".join(f"{number(e.qubits)} qubits for {duration(e.seconds)}" for e in ends)
    floor = f"reaction depth × reaction time of {hardware.reaction_us:g} µs"
    if cost.reaction_limited_seconds > cost.seconds:
        floor += "; the model ignores this limit"
    cliffords, other = cost.clifford_volume / cost.active_volume, cost.active_volume_machine
    rows = [
        ("Physical qubits", number(cost.qubits)),
        ("Run time", duration(cost.seconds)),
        ("Frontier", frontier if len(ends) > 1 else ""),
        ("Reaction floor", f"{duration(cost.reaction_limited_seconds)}: {floor}"),
        ("Not charged", f"{cost.cliffords_per_toffoli:,.0f} Cliffords a Toffoli"),
        ("Active volume", f"{cost.active_volume:.3g} blocks, {cliffords:.0%} of them Cliffords"),
        ("By that volume", f"{duration(other.seconds)} on {number(other.qubits)} physical qubits"),
        ("Logical error", f"{cost.failure:.2g}, on top of the algorithm's failure"),
        ("Code distance", str(cost.data_distance)),
        ("Magic states", cost.factory + levels),
        ("Hardware", f"error rate {hardware.error_rate:g}, cycle {hardware.cycle_time_us:g} µs"),
        ("Model", cost.model),
        ("For QDK", ", ".join(f"{name}={value}" for name, value in counts.items())),
    ]
    return fields(row for row in rows if row[1])


def physical_rows(cost: PhysicalCost) -> dict[str, float]:
    """Name the numbers of the physical cost that a printed table holds."""
    return {"Physical qubits": cost.qubits, "Seconds": cost.seconds}


def physical_comment(cost: PhysicalCost) -> str:
    """Say in a sentence what those numbers assume."""
    return f"Physical costs: {cost.model}."
