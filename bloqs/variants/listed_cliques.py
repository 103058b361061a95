"""A preparation that looks a clique up in the list of them all."""

import math
from collections.abc import Mapping

from attrs import field, frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.core.serialisation import storable
from bloqs.core.sizes import index_bits
from bloqs.graph import mask_of
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.iteration import Lookup


@frozen(cache_hash=True)
class ListedCliques(Preparation):
    """Samples a clique by looking it up in the list of them all, on the fewest qubits.

    The list is found classically, so this is for graphs that are small enough for a device or for
    Cirq. A seed past the end of the list fails.

    Cost:
        Two Toffolis fewer than the number of seeds, which is N rounded up to a power of two.

    Args:
        n: The number of vertices.
        cliques: The vertices of each of the N cliques.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: ⌈log₂ N⌉ qubits that start at zero, and are left holding the clique's place.
        ok: A qubit that starts at zero, and becomes 1 where the seed is within the list.
    """

    n: int
    cliques: tuple[tuple[int, ...], ...] = field(converter=storable, repr=False)
    name = "listed"

    @property
    def k(self) -> int:  # type: ignore[override]
        """The number of vertices in a clique."""
        return len(self.cliques[0])

    @property
    def seed_size(self) -> int:
        return index_bits(len(self.cliques))

    @property
    def log_candidates(self) -> float:
        return self.seed_size * math.log(2)

    @property
    def price(self) -> PreparationPrice:
        return PreparationPrice(0, max((1 << self.seed_size) - 2, 0))

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"n": self.n, "cliques": len(self.cliques)}

    def draw(self, c: Circuit, seed: Wires) -> None:
        c.h(*seed)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        rows = [mask_of(clique) | 1 << self.n for clique in self.cliques]
        rows += [0] * ((1 << len(seed)) - len(rows))
        c.call(Lookup(tuple(rows), len(seed), self.n + 1), index=seed, output=[*simplex, ok])
