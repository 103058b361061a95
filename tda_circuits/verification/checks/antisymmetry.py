"""The check that the compact encoding's sample is antisymmetric."""

import itertools
from functools import partial

from bloqs import TuplePreparation
from bloqs.core.circuit import split
from bloqs.core.stage import Stage
from bloqs.parts.uniform import indices_of
from bloqs.variants.compact.slots import number_bits
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.preparations import written_slots
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.every_input import (
    Inputs,
    for_all,
)
from tda_circuits.verification.techniques.logic import Bit, Logic
from tda_circuits.verification.techniques.machine import (
    Machine,
    gates_in,
)


def check_antisymmetry(stage: Stage, preparation: TuplePreparation, context: Context) -> Evidence:
    """Check that a stage gives k different vertices the sign of their order, and sorts the seed.

    It must also move the empty slot to the place that the seed names, and clear that place from the
    seed. Hadamards spread the empty slot's number, and their outcomes are inputs of the check.
    """
    k, size, bits = preparation.k, preparation.seed_size, number_bits(preparation.n)
    *drawn, place = indices_of(preparation.uniforms, range(size))

    def claim(logic: Logic, given: list[Bit]) -> None:
        seed, spread = given[:size], given[size:]
        numbers = [[seed[wire] for wire in each] for each in drawn]
        places = logic.one_hot([seed[wire] for wire in place], k + 1)
        repeats = (logic.equal(*pair) for pair in itertools.combinations(numbers, 2))
        logic = logic.where(logic.any_of(places) & logic.none_of(repeats))
        simplex = written_slots(logic, numbers, bits)
        slots = [*split(simplex, *[bits + 1] * (k + 1))[:k], [*spread, logic.one]]
        for slot in range(k):
            slots[slot], slots[k] = logic.exchange(places[slot], slots[slot], slots[k])
        sign = places[k]
        for low, high in itertools.combinations(range(k), 2):
            is_reversed = logic.exceeds(numbers[low], numbers[high])
            numbers[low], numbers[high] = logic.exchange(is_reversed, numbers[low], numbers[high])
            sign ^= is_reversed
        left = dict(enumerate(seed)) | dict.fromkeys(place, logic.zero)
        left.update(zip(itertools.chain(*drawn), itertools.chain(*numbers), strict=True))
        machine = Machine(logic, itertools.cycle(spread).__next__)
        after = {"simplex": list(itertools.chain(*slots)), "seed": list(left.values())}
        machine.expect(stage, {"simplex": simplex, "seed": seed}, sign, **after)
        require(machine.hadamards == bits, "the empty slot's number is not uniform")

    # Bits of equal weight go together, the highest first.
    by_weight = [wire for wires in zip(*map(reversed, drawn), strict=True) for wire in wires]
    order = list(dict.fromkeys([*place, *by_weight, *range(size + bits)]))
    inputs = Inputs("tuples", size + bits, partial(context.random_bits, size + bits), order=order)
    sorted_ = for_all(inputs, claim, gates_in(stage) + 8 * k * k * bits, context.most_work)
    return sorted_.about("the antisymmetry")
