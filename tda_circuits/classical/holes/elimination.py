"""A cycle with whole coefficients for each hole, by elimination modulo a prime.

References:
    Čufar and Virk, arXiv:2105.03629, for reducing only the columns at which a hole dies.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tda_circuits.classical.holes.chains import Chain, Chains
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.classical.holes.span import PRIME, Span
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.output import progress

# Mersenne primes. A cycle's whole coefficients can be recovered from their residues if they have at
# most half as many digits as the prime.
_PRIMES = (PRIME, 2**521 - 1, 2**4423 - 1)


class Hole(NamedTuple):
    """A cycle that first exists at `birth`, and is first a boundary at `death`, or never."""

    birth: float
    death: float | None
    cycle: Chain


class Elimination:
    """The boundaries and the cycles of some chains, modulo one prime.

    Attributes:
        chains: The simplices and their boundary maps.
        boundaries: The span of the boundaries.
    """

    def __init__(self, chains: Chains, limits: Limits, prime: int = PRIME) -> None:
        self.chains, self._limits = chains, limits
        self._clock = Clock(f"eliminating on {len(chains.simplices):,} simplices", limits)
        self.boundaries = Span(len(chains.simplices), prime, self._clock)
        with progress.task("Eliminating"):
            self._deaths = self.boundaries.extend(chains.up)
            # A simplex whose cycle is filled in is needed by no cycle that lasts.
            is_kept = np.ones(len(chains.simplices), dtype=bool)
            is_kept[list(self._deaths.values())] = False
            self._latest_first = np.flatnonzero(is_kept)[::-1]
            self._coboundaries = Span(len(self._latest_first), prime, self._clock)
            self._coboundaries.extend(chains.down[self._latest_first][:, ::-1].T.tocsr())

    @property
    def betti(self) -> int:
        """The number of holes that never die."""
        return self._coboundaries.width - len(self._coboundaries.vectors)

    def holes(self) -> list[Hole]:
        """List every hole that does not die as it is born, with a cycle of whole coefficients.

        Raises:
            LimitError: The work is past the limits, or a coefficient has hundreds of digits.
        """
        prime, holes = self.boundaries.prime, []
        for hole in self._modular_holes():
            cycle = _whole(hole.cycle, prime)
            if not (cycle and self.chains.is_cycle(cycle)):
                return Elimination(self.chains, self._limits, _next_prime(prime)).holes()
            holes.append(hole._replace(cycle=cycle))
        return holes

    def _modular_holes(self) -> Iterator[Hole]:
        births, fills = self.chains.births.tolist(), self.chains.fills
        for filler, last in sorted(self._deaths.items()):
            if births[last] < (death := float(fills[filler])):
                yield Hole(births[last], death, self.boundaries.vectors[last] | {last: 1})
        simplices = self._latest_first.tolist()
        for last, cycle in self._coboundaries.complement().items():
            yield Hole(births[simplices[last]], None, {simplices[at]: c for at, c in cycle.items()})


def _next_prime(prime: int) -> int:
    if prime == _PRIMES[-1]:
        raise LimitError(
            "a cycle of this complex has a coefficient of over 600 digits",
            "count its holes with `betti`",
        )
    return _PRIMES[_PRIMES.index(prime) + 1]


def primitive(chain: Chain) -> Chain:
    """Divide a chain by the greatest common divisor of its coefficients."""
    divisor = math.gcd(*chain.values())
    return {simplex: value // divisor for simplex, value in chain.items()}


def _whole(residues: Chain, prime: int) -> Chain | None:
    """Find the multiple of a vector of residues whose entries are small whole numbers, if any."""
    scale, largest = 1, math.isqrt(prime // 2)
    for residue in set(residues.values()):
        scale *= _denominator(residue * scale % prime, prime)
        if scale > largest:
            return None
    half = prime // 2
    return primitive({at: (each * scale + half) % prime - half for at, each in residues.items()})


@functools.lru_cache(maxsize=64)
def _denominator(residue: int, prime: int) -> int:
    """Return the denominator of the fraction with a small numerator that has this residue."""
    before, remainder, earlier, factor = prime, residue, 0, 1
    while 2 * remainder**2 > prime:
        quotient = before // remainder
        before, remainder = remainder, before - quotient * remainder
        earlier, factor = factor, earlier - quotient * factor
    return abs(factor)
