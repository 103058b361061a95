"""What every surface-code model gives: a layout, with its qubits, time and error."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

# The code distances to try. Each model by itself would try fewer.
DISTANCES = range(3, 62, 2)

Limit = Literal["factories", "gates", "reactions"]


@dataclass(frozen=True)
class Layout:
    """One way to run the circuit on the surface code.

    Attributes:
        qubits: The physical qubits, those of the factories included.
        seconds: The run time, which is never below the reaction floor.
        failure: The probability of a logical error in that time.
        data_distance: The code distance of the circuit's own qubits.
        factory: What makes the magic states that Toffolis consume.
        factory_distances: The code distances of its two levels, if the model gives them.
        factories: The number of factories.
        limited_by: What sets the time: the pace of the "factories", that of the logical "gates",
            or the wait for the "reactions".
    """

    qubits: int
    seconds: float
    failure: float
    data_distance: int
    factory: str
    factory_distances: tuple[int, int] | None
    factories: int
    limited_by: Limit


def cheapest(layouts: Iterable[Layout]) -> Layout:
    """Pick the layout of least qubit-seconds."""
    return min(layouts, key=lambda layout: layout.qubits * layout.seconds)
