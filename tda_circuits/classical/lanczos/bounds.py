"""The Lanczos method: on the whole Laplacian if the cliques can be listed, or from random ones."""

import math
from collections.abc import Iterator

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.cliques.random_growth import BATCH, Growth, WeightSums
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.lanczos.neighbourhood import MOST_VERTICES
from tda_circuits.classical.lanczos.random_cliques import RandomCliques
from tda_circuits.classical.lanczos.search import Bounds, Forecast, Search
from tda_circuits.classical.lanczos.whole_matrix import WholeMatrix
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph


def findings(graph: Graph, dim: int, search: Search) -> Iterator[Bounds | Forecast]:
    """Yield forecasts and ever tighter bounds, until those settle the task or the time runs out."""
    best = None
    for found in _route(graph, clique_size(dim), search).findings():
        if isinstance(found, Bounds):
            at_most, at_least = (best or found)[:2]
            found = best = found._replace(
                at_most=min(found.at_most, at_most), at_least=max(found.at_least, at_least)
            )
        yield found
        is_late = found is best and best.samples and search.seconds_left() <= 0
        if is_late or (best and answer(best, search) is not None):
            return


def answer(bounds: Bounds, search: Search) -> float | None:
    """Return a number that is within tolerance of both bounds, or None if there is none."""
    most, least, cliques = bounds[:3]
    lowest = most - search.goal.tolerance(most, cliques)
    highest = least + search.goal.tolerance(least, cliques)
    if most <= least:
        return float(most)
    return (max(lowest, least) + min(highest, most)) / 2 if lowest < highest else None


def _route(graph: Graph, size: int, search: Search) -> WholeMatrix | RandomCliques:
    """Choose the whole matrix if the cliques fit the limits, and else random cliques."""
    counter, sums = CliqueCounter(graph, search.limits), WeightSums()
    can_draw = graph.n_vertices <= MOST_VERTICES
    if can_draw and size <= graph.n_vertices:
        # One batch of samples can spare an exact count that would only end in a refusal.
        sums.add(Growth(graph, size).grow(BATCH, search.random))
        if sums.log_mean - math.lgamma(size + 1) > math.log(search.limits.simplices):
            return RandomCliques(graph, size, search)
    try:
        counter.check_room(size + 1, f"on over {MOST_VERTICES:,} vertices, Lanczos")
    except LimitError:
        if can_draw:
            return RandomCliques(graph, size, search)
        raise
    return WholeMatrix(counter.skeleton, size, search)
