"""The cliques of every size at once, counted or sampled, and their alternating sum."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import nth_bit, popcount
from tda_circuits.classical.cliques.pivoting import count_by_pivoting
from tda_circuits.classical.sampling.laplacian import pack_adjacency
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph
from tda_circuits.jit import jit

# Past this, the squares of the weights overflow.
_MOST_CLIQUES = 1e140
_ROUNDING = 1e-13


class Census(NamedTuple):
    """How many cliques a graph has in each dimension.

    Attributes:
        counts: The cliques of each dimension from 0 up, to the last that has any.
        errors: The standard error of each count.
        euler: The Euler characteristic, which is the alternating sum of the counts.
        euler_error: Its standard error.
        samples: The random cliques behind the counts, or 0 if they are exact.
    """

    counts: tuple[float, ...]
    errors: tuple[float, ...]
    euler: float
    euler_error: float
    samples: int

    def cliques(self, dim: int) -> float:
        """Return the number of cliques in a dimension, which is 0 outside those counted."""
        return self.counts[dim] if 0 <= dim < len(self.counts) else 0

    def error(self, dim: int) -> float:
        """Return the standard error of `cliques(dim)`."""
        return self.errors[dim] if 0 <= dim < len(self.errors) else 0


def exact_census(graph: Graph, most_steps: int) -> Census | None:
    """Count every clique, or return None if that would pass `most_steps`."""
    largest = int(np.bincount(graph.edges.ravel(), minlength=1).max()) + 3
    if (by_size := count_by_pivoting(graph, largest, most_steps)) is None:
        return None
    counts = tuple(count for count in by_size[1:] if count)
    _check_total(sum(counts))
    return Census(counts, (0,) * len(counts), sum(counts[::2]) - sum(counts[1::2]), 0, 0)


class CensusSampler:
    """Grows random cliques until no vertex can be added, so that each trial serves every size.

    A trial's weight for k vertices is the product of its first k numbers of choices, over k!. The
    mean of that weight is the number of such cliques, which is Knuth's estimator.
    """

    def __init__(self, graph: Graph, random: np.random.Generator) -> None:
        self._adjacency, self._random, self._trials = pack_adjacency(graph), random, 0
        # A column for each dimension, and a last one for the alternating sum.
        self._sums = np.zeros((2, graph.n_vertices + 1))

    def sample(self, trials: int) -> Census:
        """Make more trials, and return the census from all of them so far."""
        self._sums += _grow_to_the_end(self._adjacency, trials, self._random)
        self._trials += trials
        means, squares = self._sums / self._trials
        _check_total(total := means[:-1].sum())
        # One trial's worth of error is added, for cliques that no trial has met.
        variances = np.maximum(squares - means**2, 0) / self._trials + (means / self._trials) ** 2
        errors, top = np.sqrt(variances), np.count_nonzero(means[:-1])
        euler_error = math.hypot(errors[-1], total / self._trials, _ROUNDING * total)
        counts, count_errors = tuple(means[:top].tolist()), tuple(errors[:top].tolist())
        return Census(counts, count_errors, float(means[-1]), euler_error, self._trials)


def _check_total(cliques: float) -> None:
    if cliques > _MOST_CLIQUES:
        raise LimitError(
            f"the Euler characteristic would sum over more than {_MOST_CLIQUES:g} cliques",
            "use another method",
        )


@jit(nogil=True)
def _grow_to_the_end(
    adjacency: NDArray[np.uint64], trials: int, random: np.random.Generator
) -> NDArray[np.float64]:
    """Sum the trials' weights, and their squares, by dimension and then with alternating signs."""
    n, words = adjacency.shape
    sums, common = np.zeros((2, n + 1)), np.empty(words, np.uint64)
    for _ in range(trials):
        vertex, weight, alternating = int(random.random() * n), float(n), 0.0
        common[:] = ~np.uint64(0)
        for dim in range(n):
            sums[0, dim] += weight
            sums[1, dim] += weight * weight
            alternating += -weight if dim & 1 else weight
            choices = 0
            for i in range(words):
                common[i] &= adjacency[vertex, i]
                choices += popcount(common[i])
            if not choices:
                break
            weight *= choices / (dim + 2)
            i, place = nth_bit(common, int(random.random() * choices))
            vertex = 64 * i + place
        sums[0, n] += alternating
        sums[1, n] += alternating * alternating
    return sums
