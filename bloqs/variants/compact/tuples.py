"""The compact encoding's preparation: tuples of vertex numbers, antisymmetrised."""

import math

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, ancillas_of
from bloqs.interfaces.preparation import IndexedPreparation, PreparationPrice
from bloqs.parts.arithmetic import at_least, at_least_price
from bloqs.parts.iteration import iterate
from bloqs.parts.logic import ones_of, swap_if
from bloqs.parts.sorting import sort
from bloqs.parts.uniform import Uniform, indices_of
from bloqs.variants.compact.slots import REGISTER, slots_of, slots_width


@frozen
class TuplePreparation(IndexedPreparation):
    """Samples k independent vertex numbers, and an empty slot, for the compact encoding.

    A test then keeps the cliques among them. After that, the stage `finish` turns each clique into
    the sum of all its orders, each with the sign of its permutation, which is how this encoding
    holds a simplex.

    Cost:
        O(k log n) Toffolis, and none if n and k + 1 are powers of two. `finish` costs more, as it
        sorts the k numbers, but it runs only after the last sample.

    Args:
        n: The number of vertices.
        k: The clique size.
        waste: The largest probability that one draw is out of range.

    Registers:
        numbers: k + 1 slots, each a vertex number of b = ⌈log₂ n⌉ bits and then a qubit that is 1
            if the slot is empty. It starts at zero.
        seed: Starts at zero. It is left holding the k numbers, and then the place to which `finish`
            moves the empty slot.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [A streamlined quantum algorithm for topological data analysis with exponentially
        fewer qubits](https://arxiv.org/abs/2209.12887).
        McArdle, Gilyén and Berta 2022. They keep such registers sorted; docs/explanation/tuned.md
        has our form.
    """

    n: int
    k: int
    waste: float = 1e-3
    name = "tuples"
    simplex_name = REGISTER

    @property
    def width(self) -> int:
        return slots_width(self.n, self.k)

    @property
    def uniforms(self) -> list[Uniform]:
        return [Uniform.within(length, self.waste) for length in [self.n] * self.k + [self.k + 1]]

    @property
    def log_candidates(self) -> float:
        return super().log_candidates - math.log(self.k + 1)

    @property
    def price(self) -> PreparationPrice:
        in_range = at_least_price(self.uniforms[-1].index_size, self.k + 1)
        return PreparationPrice(self.draw_price, in_range)

    @property
    def ancillas(self) -> int:
        return max(ancillas_of(self.finish), *(uniform.ancillas for uniform in self.uniforms))

    @property
    def finish(self) -> Stage:
        return Antisymmetrise(self)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        numbers, empty = slots_of(simplex, self.k)
        *drawn, place = indices_of(self.uniforms, seed)
        _copy(c, drawn, numbers)
        c.x(empty[-1], ok)
        with c.holding(at_least, place, self.k + 1) as beyond:
            c.cx(beyond, ok)


def _copy(c: Circuit, sources: list[Wires], targets: list[Wires]) -> None:
    for source, target in zip(sources, targets, strict=False):
        c.xor(source[: len(target)], target[: len(source)])


@frozen
class Antisymmetrise(Stage):
    """Turns the sum of a clique's orders into their antisymmetric sum, with the clique in `seed`.

    The seed forgets the order and keeps the sorted vertices, so the cliques are mixed, as the
    filter needs. Each swap that sorts an order, and the one that moves the empty slot, gives -1.
    """

    preparation: TuplePreparation
    simplex_name = REGISTER

    @property
    def shapes(self) -> Shapes:
        return {name: self.preparation.shapes[name] for name in ("simplex", "seed")}

    def build(self, c: Circuit, simplex: Wires, seed: Wires) -> None:
        k = self.preparation.k
        numbers, empty = slots_of(simplex, k)
        *drawn, place = indices_of(self.preparation.uniforms, seed)
        _copy(c, numbers, drawn)
        with c.holding(sort, numbers[:k]) as records:
            _copy(c, numbers, drawn)
            for record in records:
                c.z(record)
        c.h(*numbers[k])
        for slot, chosen in iterate(c, place, range(k + 1)):
            if slot < k:
                swap_if(c, chosen, [*numbers[slot], empty[slot]], [*numbers[k], empty[k]])
        c.z(empty[k])
        for slot, flag in enumerate(empty):
            c.cx(flag, *(place[position] for position in ones_of(slot)))
