"""Bounds from Lanczos steps on the whole sparse Laplacian, where its cliques can be listed.

The vectors are Gaussian. The weight of m of them on b eigenvalues is then chi-squared with mb
degrees of freedom, whatever the eigenvectors. That makes the confidence exact, unlike that of the
random signs of Ubaru, Chen and Saad (SIAM J. Matrix Anal. Appl. 38, 1075).
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Generator, Iterator

import numpy as np
from scipy.special import chdtr, chdtrc

from tda_circuits.classical.cliques.skeleton import Skeleton
from tda_circuits.classical.lanczos.quadrature import EXHAUSTED, Steps
from tda_circuits.classical.lanczos.search import Bounds, Forecast, Search
from tda_circuits.classical.sampling.closed_paths import Floats
from tda_circuits.output import progress

_ENTRIES_AT_ONCE = 1 << 17
_ROUNDING = 1e-6


class WholeMatrix:
    """The Laplacian on the cliques of `size` vertices, kept as its two boundary maps."""

    def __init__(self, skeleton: Skeleton, size: int, search: Search) -> None:
        self._search, self._cliques = search, skeleton.count(size)
        self._maps = [skeleton.boundary(size + 1)] if self._cliques else []
        if self._maps and size > 1:
            self._maps.append(skeleton.boundary(size).T)
        self._bytes = sum(each.data.nbytes + each.indices.nbytes for each in self._maps)

    def findings(self) -> Iterator[Bounds | Forecast]:
        """Yield bounds from one vector, then from as many fresh ones as the last bounds need."""
        search, cliques = self._search, self._cliques
        yield Bounds(cliques, 0, cliques, 0, 0, listed=True)
        vectors, steps, block = 1, 1, max(1, _ENTRIES_AT_ONCE // cliques)
        for attempt in itertools.count():
            sums, done, chance = np.zeros(2), 0, search.chance(attempt)
            started = search.seconds_left()
            with progress.task("Taking Lanczos steps", vectors) as advance:
                while done < vectors and (not done or search.seconds_left() > 0):
                    count = min(block, vectors - done)
                    found, steps = yield from self._converge(count, steps)
                    sums, done = sums + found, done + count
                    advance(count)
                    if attempt:
                        spent = started - search.seconds_left()
                        yield Forecast(spent * (vectors / done - 1), steps, self._bytes, True)
            if done < vectors:
                # The clock could have stopped after any block.
                chance /= math.ceil(vectors / block)
            yield Bounds(*self._confident(sums, done, chance), cliques, steps, done, listed=True)
            most, least = sums / done
            needed = search.vectors_needed(most, least, cliques, chance / 2)
            vectors = max(needed, 2 * vectors)

    def _converge(self, count: int, first_check: int) -> Generator[Forecast, None, tuple]:
        """Step from `count` random vectors until the bounds meet, and yield forecasts meanwhile.

        Return the two bounds, each summed over the vectors, and the number of steps.
        """
        search, cutoff, started = self._search, self._search.goal.stop, self._search.seconds_left()
        vector = search.random.standard_normal((self._cliques, count))
        squares = np.einsum("ij,ij->j", vector, vector)
        vector, previous = vector / np.sqrt(squares), np.zeros_like(vector)
        rows: list[Floats] = []
        beside, check = np.zeros(count), first_check
        while True:
            step = len(rows) + 1
            previous *= -beside
            for each in self._maps:
                previous += each.T @ (each @ vector)
            diagonal = np.einsum("ij,ij->j", previous, vector)
            previous -= diagonal * vector
            is_live = beside > 0 if step > 1 else True
            beside = np.sqrt(np.einsum("ij,ij->j", previous, previous))
            beside[beside < EXHAUSTED] = 0
            vector, previous = previous / np.where(beside, beside, np.inf), vector
            rows.append(np.where(is_live, [diagonal, beside], np.nan))
            is_last = search.seconds_left() <= 0 or not beside.any()
            if step >= check or is_last:
                steps = Steps(*np.stack(rows, axis=2))
                most, least = steps.shares(step, cutoff) @ squares / count
                width = search.listed_share * search.room(most, least, self._cliques)
                if most - least <= width or is_last:
                    return count * np.array([most, least]), step
                check = step + 1 + step // 6
                if first_check == 1:
                    now, wanted = (most - least) / self._cliques, width / self._cliques
                    needed = steps.forecast(now, wanted, cutoff)
                    spent = started - search.seconds_left()
                    yield Forecast(spent * (needed / step - 1), needed, self._bytes, listed=True)

    def _confident(self, sums: Floats, vectors: int, chance: float) -> tuple[int, int]:
        """Return the most and fewest eigenvalues that could give these sums, but for `chance`."""
        counts = range(1, self._cliques + 1)
        most = bisect_left(counts, True, key=lambda b: chdtr(vectors * b, sums[0]) < chance)
        least = bisect_left(counts, True, key=lambda b: chdtrc(vectors * b, sums[1]) >= chance)
        # Any weight at all, beyond rounding, shows that there is an eigenvalue to carry it.
        return most, min(least + 1, self._cliques) if sums[1] > _ROUNDING else 0
