"""The primes, and the checks of the gap, that one graph's exact results rest on."""

import functools
import math
import random
import zlib

from tda_circuits.graphs import Graph
from tda_circuits.wording import Message

UNCERTIFIED = Message(
    "The gap is not certified: checking it against the exact ranks is past the limits, so a far "
    "smaller eigenvalue could have been missed. Raise {--max-simplices} to check it."
)


@functools.cache
def _primes(start: int, stop: int) -> list[int]:
    odd = range(start | 1, stop, 2)
    return [p for p in odd if all(p % d for d in range(3, math.isqrt(p) + 1, 2))]


class Assurance:
    """Hands out primes, and records those used and whether every gap was checked.

    A Betti number modulo a prime p is never too low. It is too high if p divides the *torsion*, the
    part of the homology over the integers that has finite order. The graph seeds the choice of p,
    so that results repeat and yet no one torsion always gives a wrong answer.
    """

    def __init__(self, graph: Graph) -> None:
        self._seed = zlib.crc32(graph.edges.tobytes())
        self.primes_used: set[int] = set()
        self.gap_certified = True

    def primes(self, is_small: bool) -> list[int]:
        """Choose one large prime, or two smaller ones for a small complex.

        GUDHI's set-up takes time p², which would outlast a small complex's elimination.
        """
        pool, count = (_primes(1000, 2048), 2) if is_small else (_primes(12_000, 16_384), 1)
        chosen = random.Random(self._seed).sample(pool, count)
        self.primes_used.update(chosen)
        return chosen
