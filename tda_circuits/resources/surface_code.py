"""What both surface-code models give: a layout, with its qubits, time and error."""

from dataclasses import dataclass

# Each model's own grid is narrower.
DISTANCES = range(3, 62, 2)


@dataclass(frozen=True)
class Layout:
    """One way to run the circuit. `factory` makes the magic states that Toffolis consume."""

    qubits: int
    seconds: float
    failure: float
    data_distance: int
    factory: str
    factory_distances: tuple[int, int] | None
