"""What the two surface-code models share."""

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


def frontier_of(layouts: list[Layout]) -> list[Layout]:
    """The layouts that no other beats in both qubits and time, from the smallest up."""
    kept: list[Layout] = []
    for layout in sorted(layouts, key=lambda each: (each.qubits, each.seconds)):
        if not kept or layout.seconds < kept[-1].seconds:
            kept.append(layout)
    return kept
