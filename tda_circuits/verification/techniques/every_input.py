"""Tries a claim on every input if that can be done, and on samples if not."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from tda_circuits.verification.evidence import Evidence, MismatchError, TooLargeError
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.logic import Bit, Logic, to_bits, to_integers
from tda_circuits.verification.techniques.polynomials import Polynomials

Claim = Callable[[Logic, list[Bit]], None]
"""Checks the inputs that the bits stand for, and raises `MismatchError` if one fails."""

# Work is inputs × gates, of which truth tables do about 2e10 a second.
MOST_WORK = 1e11
_QUICK_WORK, _SAMPLE_WORK = 1e9, 1e10
SAMPLES, _MOST_SAMPLES = 2048, 65_536
_MOST_DIAGRAM_STEPS = 500_000
_BATCH_INPUTS, _BATCH_BITS = 1 << 17, 1 << 26


@dataclass(frozen=True)
class Listing:
    """A list of strings, which need not all be in memory at once.

    Attributes:
        count: The number of strings.
        width: The bits in each.
        batches: Given a number of rows, yields the strings in tables of about that many rows.
    """

    count: int
    width: int
    batches: Callable[[int], Iterable[NDArray[np.bool_]]]

    @classmethod
    def of(cls, strings: Sequence[int], width: int) -> "Listing":
        def batches(rows: int) -> Iterator[NDArray[np.bool_]]:
            for start in range(0, len(strings), rows):
                yield to_bits(strings[start : start + rows], width)

        return cls(len(strings), width, batches)


EMPTY_STRING = Listing.of([0], 0)


@dataclass(frozen=True)
class Inputs:
    """The strings that a stage meets. A claim may itself leave some out.

    Attributes:
        noun: What a report calls them.
        width: The bits in each.
        samples: Gives some of them; there is time for about the number given.
        listing: Gives the leading bits of all of them, or raises `TooLargeError` if they pass the
            number given. The other bits take every value.
        order: The positions of the bits, in the order in which a decision diagram should test them.
            If it is None, no diagram is tried.
    """

    noun: str
    width: int
    samples: Callable[[int], Sequence[int]]
    listing: Callable[[int], Listing] = lambda _most: EMPTY_STRING
    order: Sequence[int] | None = None


def for_all(inputs: Inputs, claim: Claim, gates: int, most_work: float = MOST_WORK) -> Evidence:
    """Try a claim by the first method that can afford it, and say which that was.

    The methods are short truth tables, decision diagrams, long truth tables, and at last samples.

    Args:
        inputs: The strings on which it must hold.
        claim: Raises `MismatchError` where it does not.
        gates: About how many operations on bits the claim takes.
        most_work: The most inputs × gates for truth tables of every input.
    """
    gates += 8 * inputs.width + 1
    with suppress(TooLargeError):
        return _on_every_input(inputs, claim, int(min(_QUICK_WORK, most_work) / gates))
    if inputs.order is not None and gates < _MOST_DIAGRAM_STEPS:
        with suppress(TooLargeError):
            diagrams = Diagrams(_MOST_DIAGRAM_STEPS)
            variables = {position: diagrams.variable() for position in inputs.order}
            claim(diagrams.logic, [variables[position] for position in range(inputs.width)])
            return Evidence(f"on all {inputs.noun}, by decision diagrams")
    with suppress(TooLargeError):
        return _on_every_input(inputs, claim, int(most_work / gates))
    affordable = min(max(int(_SAMPLE_WORK / gates), SAMPLES), _MOST_SAMPLES)
    samples = Listing.of(inputs.samples(affordable), inputs.width)
    _on_tables(samples, 0, claim)
    return Evidence(f"on {samples.count:,} sampled {inputs.noun}", proved=False)


def is_proved_on_all_strings(
    claim: Callable[[Logic, Callable[[], Bit]], None], gates: int, random: Random
) -> bool:
    """Try a claim on all strings, and say whether that was by proof and not by samples.

    The claim is given a function that makes one free bit at each call. If the claim is false, it
    raises `MismatchError`.
    """
    with suppress(MismatchError, TooLargeError):
        polynomials = Polynomials()
        claim(polynomials.logic, polynomials.variable)
        return True
    if gates < _MOST_DIAGRAM_STEPS:
        with suppress(TooLargeError):
            diagrams = Diagrams(_MOST_DIAGRAM_STEPS)
            claim(diagrams.logic, diagrams.variable)
            return True
    one = (1 << SAMPLES) - 1
    claim(Logic(one, one), lambda: random.getrandbits(SAMPLES))
    return False


def _on_every_input(inputs: Inputs, claim: Claim, most: int) -> Evidence:
    listing = inputs.listing(most)
    free = inputs.width - listing.width
    if listing.count << free > most:
        raise TooLargeError
    _on_tables(listing, free, claim)
    return Evidence(f"on all {listing.count << free:,} {inputs.noun}")


def _on_tables(listing: Listing, free: int, claim: Claim) -> None:
    """Try a claim on each listed string with every value of `free` more bits, by truth tables."""
    rows = max(min(_BATCH_INPUTS, _BATCH_BITS // (listing.width + free + 1)), 1)
    for batch in listing.batches(rows):
        size, bits, left = len(batch), to_integers(batch.T), free
        while left and 2 * size <= rows:
            bits = [*(bit << size | bit for bit in bits), (1 << size) - 1 << size]
            size, left = 2 * size, left - 1
        one = (1 << size) - 1
        for rest in itertools.product((0, one), repeat=left):
            claim(Logic(one, one), [*bits, *rest])
