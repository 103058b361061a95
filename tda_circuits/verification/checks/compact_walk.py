"""Checks of the compact encoding's test and walk."""

from collections.abc import Callable
from typing import cast

from bloqs import CompactWalk, Stage
from bloqs.core import leaves
from bloqs.variants.compact.slots import number_bits, slots_of, slots_width
from tda_circuits.verification.checks.projectors import flags
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.complexes import SlotComplex
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.call_trace import Trace
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.every_input import Inputs, for_all
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic
from tda_circuits.verification.techniques.machine import (
    Excerpt,
    Machine,
    gates_in,
    parts_of,
)

_MOST_EDGES = 50_000

_SlotClaim = Callable[[Logic, Bits, Bit, Bit, Bits], None]
"""A claim about a stage on slots. It is given the logic, the slots, whether one of them is empty,
whether the full ones hold a clique, and the stage's other qubits."""


def _for_all_slots(stage: Stage, others: int, claim: _SlotClaim, context: Context) -> Evidence:
    """Try a claim on the strings with at most one empty slot, beside `others` further qubits."""
    slots, k, random = cast(SlotComplex, context.complex), context.k, context.random
    bits, width = number_bits(slots.n), slots_width(slots.n, k)

    def on_bits(logic: Logic, given: list[Bit]) -> None:
        simplex, empty = given[:width], slots_of(given[:width], k)[1]
        logic = logic.where(logic.weight_between(empty, 0, 1))
        claim(logic, simplex, logic.any_of(empty), slots.is_joined(logic, simplex), given[width:])

    def packed(clique: list[int], is_spoilt: bool) -> int:
        """Write a clique in shuffled slots. If `is_spoilt`, alter one and set the other qubits."""
        empty = 1 << bits | random.getrandbits(bits)
        held = [*clique, empty] if len(clique) <= k else [*clique]
        held += [random.getrandbits(bits) for _ in range(k + 1 - len(held))]
        random.shuffle(held)
        if is_spoilt:
            held[0] ^= random.choice([1 << random.randrange(bits), random.getrandbits(bits)])
            held.append(random.getrandbits(others))
        return sum(each << (bits + 1) * place for place, each in enumerate(held))

    def samples(count: int) -> list[int]:
        """Draw a clique on each edge, to reach all the neighbour lists, and `count` more."""
        edges = random.sample(slots.edges, min(len(slots.edges), _MOST_EDGES))
        found = [packed(slots.grow(k, random, edge), False) for edge in edges]
        grown = (slots.grow(k + random.getrandbits(1), random) for _ in range(count))
        return found + [packed(clique, random.random() < 0.7) for clique in grown]

    inputs = Inputs("strings", width + others, samples)
    evidence = for_all(inputs, on_bits, gates_in(stage) + slots.operations, context.most_work)
    return evidence


def check_slot_test(test: Stage, context: Context) -> Evidence:
    """Check that the test flags just the strings with one empty slot, and a clique in the rest."""

    def claim(logic: Logic, simplex: Bits, has_empty: Bit, joined: Bit, _others: Bits) -> None:
        logic.require_equal([flags(test, logic, simplex)], [has_empty & joined], "`flag`")

    if test not in context.tested:
        context.tested[test] = _for_all_slots(test, 0, claim, context)
    return context.tested[test]


def check_slot_reflection(stage: Stage, home: bool, context: Context) -> Evidence:
    """Check the sign that one of the compact walk's two reflections gives each string.

    With `home` it must be +1 on just the members. Otherwise it must be +1 just where every slot is
    full and they hold no clique. Where `skip` is 1 it must do nothing.
    """

    def claim(logic: Logic, simplex: Bits, has_empty: Bit, joined: Bit, skip: Bits) -> None:
        negated = logic.one ^ has_empty & joined if home else has_empty | joined
        given = {"simplex": simplex, "skip": skip}
        Machine(logic).expect(stage, given, sign=negated & logic.none_of(skip))

    return _for_all_slots(stage, 1, claim, context).about("the sign")


def check_swap(swap: Stage, context: Context) -> Evidence:
    """Check that each slot's flag flips where its number, between Hadamards, is 0."""
    bits = number_bits(context.complex.n)
    hadamards = {(leaves.H, (wire,)) for wire in range(bits)}
    for slot in set(parts_of(swap, [bits + 1] * (context.k + 1))):
        is_framed = set(slot.ops[:bits]) == hadamards == set(slot.ops[-bits:])
        require(is_framed, "a number lacks its Hadamards")
        diagrams, middle = Diagrams(), Excerpt(bits + 1, slot.ops[bits:-bits])
        logic, (*number, flag) = diagrams.logic, [diagrams.variable() for _ in range(bits + 1)]
        flipped = [*number, flag ^ logic.none_of(number)]
        Machine(logic).expect(middle, {"qubits": [*number, flag]}, logic.zero, qubits=flipped)
    return Evidence("its gates")


def check_compact_walk(walk: CompactWalk) -> Evidence:
    """Check that a step is the swap, the outer reflection, the swap and the home reflection."""
    trace = Trace(walk)
    for name in ("swap", "reflect_outside", "swap", "reflect"):
        trace.call(walk.parts[name])
    trace.finish()
    return Evidence("its gates")
