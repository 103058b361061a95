"""The compact encoding's register."""

from bloqs.core import Wire, Wires
from bloqs.parts.iteration import index_bits

REGISTER = "numbers"


def number_bits(n: int) -> int:
    return max(index_bits(n), 1)


def slots_width(n: int, k: int) -> int:
    return (k + 1) * (number_bits(n) + 1)


def slots_of(register: Wires, k: int) -> tuple[list[Wires], list[Wire]]:
    """Each slot's number, and each slot's flag."""
    size = len(register) // (k + 1)
    slots = [register[start : start + size] for start in range(0, len(register), size)]
    return [slot[:-1] for slot in slots], [slot[-1] for slot in slots]
