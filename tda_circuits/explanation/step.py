"""One row of an explanation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One idea, with the counts of the circuit that uses it and all the ideas before it.

    Attributes:
        idea: Its name.
        toffoli: The Toffolis of the whole run.
        qubits: The logical qubits of the Clifford+Toffoli circuit.
        factor: How many times fewer Toffolis it takes than the step before, or None for the first.
    """

    idea: str
    toffoli: int
    qubits: int
    factor: float | None


def as_factor(factor: float | None) -> str:
    """Write a factor to about three digits, or nothing if there is none."""
    if factor is None:
        return ""
    if 99.95 <= factor < 1e9:
        return f"{factor:,.0f}"
    return f"{factor:#.3g}"
