"""What the exact results for one graph rest on."""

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

    A Betti number modulo p is too high if p divides the torsion, and never too low. The graph
    seeds the choice, so that results repeat and yet no one torsion always gives a wrong answer.
    """

    def __init__(self, graph: Graph) -> None:
        self._seed = zlib.crc32(graph.edges.tobytes())
        self.primes_used: set[int] = set()
        self.gap_certified = True

    def primes(self, is_small: bool) -> list[int]:
        """One large prime, or two smaller for a small complex, as GUDHI's set-up takes time p²."""
        pool, count = (_primes(1000, 2048), 2) if is_small else (_primes(12_000, 16_384), 1)
        chosen = random.Random(self._seed).sample(pool, count)
        self.primes_used.update(chosen)
        return chosen
