"""The compact encoding's register.

The register is k + 1 slots, each a vertex number and then a flag. A slot is empty when its flag is
1, and its number is then in the uniform state. A k-clique is the antisymmetrised tuple of its
vertices and one empty slot, so two slots are never empty at once.

References:
    McArdle, Gilyén and Berta, arXiv:2209.12887, who keep such registers sorted.
"""

from bloqs.core import Wire, Wires
from bloqs.core.sizes import index_bits

REGISTER = "numbers"


def number_bits(n: int) -> int:
    """Count the bits of one vertex number, in a graph of n vertices."""
    return max(index_bits(n), 1)


def slots_width(n: int, k: int) -> int:
    """Count the qubits of the whole register, for cliques of k among n vertices."""
    return (k + 1) * (number_bits(n) + 1)


def slots_of(register: Wires, k: int) -> tuple[list[Wires], list[Wire]]:
    """Cut the register into the wires of each slot's number, and the wire of each slot's flag."""
    size = len(register) // (k + 1)
    slots = [register[start : start + size] for start in range(0, len(register), size)]
    return [slot[:-1] for slot in slots], [slot[-1] for slot in slots]
