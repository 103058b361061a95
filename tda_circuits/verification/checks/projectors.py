"""Checks that a test or a reflection tells members from the other strings that the walk meets.

A test accepts a string by setting its flag, and a reflection by giving it the sign +1. A guard is a
further qubit that a reflection reads, such as the walk's ancilla.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from bloqs import OddClassTest, Stage, WeightWindowTest
from bloqs.graph import Classes, mask_of
from bloqs.interfaces.cliques import CliqueTest, Tally
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, MismatchError, TooLargeError
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.every_input import Inputs, Listing, for_all
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic, to_bits
from tda_circuits.verification.techniques.machine import Machine, gates_in
from tda_circuits.verification.techniques.polynomials import Polynomials

# Each quadratic form is written out as a matrix of n² entries.
_MOST_FORM_ENTRIES = 5e8
_MOST_STEPS = 2_000_000

Verdict = Callable[[Stage, Logic, Bits, Bits], Bit]
"""Runs a stage on a string and its guards, and returns the bit that is 1 where it accepts them."""


def reflects_to_plus(stage: Stage, logic: Logic, simplex: Bits, guards: Bits) -> Bit:
    """Run a reflection, which may change only the sign, and return where that sign is +1."""
    machine, before = Machine(logic), [*simplex, *guards]
    logic.require_equal(machine.call(stage, before), before, "the string after the reflection")
    machine.require_phase(machine.sign)
    return machine.sign ^ logic.one


def flags(stage: Stage, logic: Logic, simplex: Bits, guards: Bits = ()) -> Bit:
    """Run a test and return its flag. It may leave nothing else behind but its tally in `work`."""
    machine = Machine(logic)
    found = machine.run(stage, {"simplex": simplex})
    logic.require_equal(found["simplex"], simplex, "`simplex`")
    if isinstance(stage, CliqueTest) and stage.work_size:
        tallied = Machine(logic).run(Tally(stage), {"simplex": simplex})
        logic.require_equal(found["work"], tallied["work"], "`work`")
    machine.require_phase(logic.zero)
    return found["flag"][0]


def passes_every_set(test: CliqueTest) -> bool:
    """Say whether a test declares no condition. If so, check that it flags every string."""
    if test.price.conditions:
        return False
    diagrams = Diagrams()
    flag = flags(test, diagrams.logic, [diagrams.variable() for _ in range(test.width)])
    diagrams.logic.require_equal([flag], [diagrams.logic.one], "`flag`")
    return True


def _walk_strings(context: Context, sizes: range, guards: int, order: list[int] | None) -> Inputs:
    """Give the members of these sizes as inputs, each also with any one vertex flipped."""
    n, random = context.complex.n, context.random

    def listing(most: int) -> Listing:
        room = (most >> guards) // (n + 1)
        members = [each for size in sizes for each in context.complex.members(size, room)]
        flips = np.eye(n + 1, n, dtype=bool)

        def batches(rows: int) -> Iterator[NDArray[np.bool_]]:
            step = max(rows // (n + 1), 1)
            for start in range(0, len(members), step):
                yield (to_bits(members[start : start + step], n)[:, None] ^ flips).reshape(-1, n)

        return Listing(len(members) * (n + 1), n, batches)

    def samples(count: int) -> list[int]:
        members = [mask_of(each[:size]) for each in context.grown for size in sizes]
        strings = members + [
            each ^ 1 << random.randrange(n) for each in random.choices(members, k=count)
        ]
        strings += [mask_of(each[: context.k]) for each in context.grown if context.k not in sizes]
        # The guards are mostly zero, and now and then hold one bit.
        lone_bits = (1 << random.randrange(4 * guards + 1) & (1 << guards) - 1 for _ in strings)
        return [each | guard << n for each, guard in zip(strings, lone_bits, strict=True)]

    return Inputs("strings that the walk meets", n + guards, samples, listing, order)


def _is_proved_by_polynomials(stage: Stage, accepts: Verdict, context: Context) -> bool:
    """Try to prove the stage from the quadratic forms that it computes, with no list of cliques."""
    polynomials, n = Polynomials(), context.complex.n
    with suppress(MismatchError, TooLargeError):
        logic, simplex = polynomials.logic, [polynomials.variable() for _ in range(n)]
        groups = polynomials.as_alarms(accepts(stage, logic, simplex, []) ^ logic.one, n)
        if sum(map(len, groups)) * n * n <= _MOST_FORM_ENTRIES:
            forms = [[polynomials.pairs_of(form, n) for form in group] for group in groups]
            return context.complex.is_guarded_by(forms)
    return False


def is_proved_by_parities(
    stage: Stage, accepts: Verdict, test: Stage, context: Context, exclusive: Classes = ()
) -> bool:
    """Try to prove that the stage accepts just the cliques, from the parities of colour classes.

    It covers the sets of k vertices with at most one in each class of `exclusive`. A class is odd
    if it holds an odd number of the set's vertices. The stage is right if it asks only for k odd
    classes in each of the colourings of `test`, and if their classes and those of `exclusive` hold
    every missing edge. Each class's parity then serves as one variable.

    Returns:
        Whether the proof went through. False does not show that the stage is wrong.
    """
    if not isinstance(test, OddClassTest) or context.complex.subgraph:
        return False
    n, k, polynomials, diagrams = context.complex.n, context.k, Polynomials(), Diagrams(_MOST_STEPS)
    unseen = list(map(context.complex.graph.missing, range(n)))
    for members in itertools.chain(exclusive, *test.colourings):
        others = ~mask_of(members)
        for vertex in members:
            unseen[vertex] &= others
    if any(unseen) or not all(map(context.complex.is_coloured_by, test.colourings)):
        return False
    odd = [{mask_of(members): diagrams.variable() for members in each} for each in test.colourings]

    def parity(mask: int) -> Bit:
        for classes in odd:
            if all(members & mask in (0, members) for members in classes):
                inside = (bit for members, bit in classes.items() if members & mask)
                return functools.reduce(operator.xor, inside, diagrams.logic.zero)
        raise TooLargeError

    with suppress(MismatchError, TooLargeError):
        verdict = accepts(stage, polynomials.logic, [polynomials.variable() for _ in range(n)], [])
        logic, is_clique = diagrams.logic, diagrams.logic.one
        for bits in (list(classes.values()) for classes in odd):
            # The odd classes number k, less two for each pair of vertices that cancels.
            is_possible = logic.any_of(logic.weight_between(bits, j, j) for j in range(k, -1, -2))
            logic = logic.where(is_possible)
            is_clique &= logic.weight_between(bits, k, k)
        logic.require_equal([polynomials.rewritten(verdict, n, logic, parity)], [is_clique], "it")
        return True
    return False


def check_projector(
    stage: Stage,
    accepts: Verdict,
    test: Stage,
    after_even_steps: bool,
    context: Context,
    guards: int,
) -> Evidence:
    """Check that a stage accepts just the members, of the strings that the walk meets.

    Args:
        stage: The test or the reflection to check.
        accepts: Runs it, and says which strings it accepts.
        test: The test that it is built on, whose kind says on which strings it must be right.
        after_even_steps: Whether it only runs after an even number of steps. With no larger clique,
            those leave only strings of k vertices, and a test of odd classes relies on that.
        context: The run's complex.
        guards: The number of its guards. It must accept nothing unless they are all 0.
    """
    n, k = context.complex.n, context.k
    windowed, evidence = isinstance(test, WeightWindowTest), Evidence("")
    sizes, order = range(k - 1, k + 2), None
    if after_even_steps and isinstance(test, OddClassTest):
        sizes, evidence = range(k - 1, k), context.no_larger_clique
        order = [vertex for members in test.rest.classes for vertex in members]

    def claim(logic: Logic, bits: list[Bit]) -> None:
        inside = context.complex.holds(logic, bits[:n]) & logic.none_of(bits[n:])
        if windowed:
            inside &= logic.weight_between(bits[:n], k - 1, k + 1)
        if order:
            logic = logic.where(logic.weight_between([bits[vertex] for vertex in order], k, k))
        wrong = accepts(stage, logic, bits[:n], bits[n:]) ^ inside
        logic.require_never(wrong, f"{stage} is wrong on a string that the walk meets")

    is_plain = not (windowed or guards or order or context.complex.subgraph)
    if is_plain and _is_proved_by_polynomials(stage, accepts, context):
        tried = Evidence("on all strings that the walk meets, by polynomials")
    elif order and not guards and is_proved_by_parities(stage, accepts, test, context):
        tried = Evidence(f"on all sets of {k} vertices, by the parities of classes")
    else:
        gates = gates_in(stage) + context.complex.operations + 2 * n * k * bool(order)
        tried = for_all(
            _walk_strings(context, sizes, guards, order), claim, gates, context.most_work
        )
    return tried + evidence
