"""Finds the cheapest set of colourings with which a clique test rules out the missing edges."""

import functools
import math

import numpy as np

from bloqs import ClassTest, OddClassTest
from bloqs.graph import Adjacency, Classes
from tda_circuits.compiler.passes.colouring import further_colourings

_MOST_COLOURINGS = 32
# Pricing what is left is slow, so it is done only after so many colourings, and at the end.
_PRICED_AFTER = (1, 2)


@functools.lru_cache(4)
def cheapest_cover(graph: Adjacency, classes: Classes, k: int) -> OddClassTest:
    """Find the cheapest test by odd classes, for k vertices that are in different `classes`.

    Its list of further colourings is empty if none of them would save Toffolis.
    """
    best = OddClassTest(ClassTest(graph, classes), k, ())
    colourings: tuple[Classes, ...] = ()
    uncovered = graph.n_missing - sum(math.comb(len(members), 2) for members in classes)
    for colouring, left in further_colourings(graph, classes):
        colourings += (colouring,)
        too_many = len(colourings) > _MOST_COLOURINGS
        if too_many or len(colouring) < k or sum(map(len, colourings)) >= best.price.flag:
            break
        if len(colourings) in _PRICED_AFTER or not left.any():
            rest = Adjacency.from_matrix(~(left | np.eye(graph.n, dtype=bool)))
            test = OddClassTest(ClassTest(rest, classes), k, colourings)
            best = min(best, test, key=lambda each: each.price.flag)
        covered = uncovered - int(np.count_nonzero(left)) // 2
        uncovered -= covered
        # Later colourings cover less, so at this pace the end is out of reach.
        is_hopeless = uncovered > 2 * covered * (_MOST_COLOURINGS - len(colourings))
        if is_hopeless and len(colourings) >= max(_PRICED_AFTER):
            break
    return best
