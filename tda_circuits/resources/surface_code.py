"""What both surface-code models give: a layout, with its qubits, time and error."""

from dataclasses import dataclass

# Each model's own grid is narrower.
DISTANCES = range(3, 62, 2)


@dataclass(frozen=True)
class Layout:
    """One way to run the circuit on the surface code.

    Attributes:
        qubits: The physical qubits, those of the factories included.
        seconds: The run time.
        failure: The probability of a logical error.
        data_distance: The code distance of the circuit's own qubits.
        factory: What makes the magic states that Toffolis consume.
        factory_distances: The code distances of its two levels, if the model gives them.
    """

    qubits: int
    seconds: float
    failure: float
    data_distance: int
    factory: str
    factory_distances: tuple[int, int] | None
