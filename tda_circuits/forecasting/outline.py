"""Outlines a family's graph by the few numbers that its prices need, without building it."""

import math
from dataclasses import dataclass

from scipy.stats import binom

from bloqs import CliqueTestPrice
from bloqs.variants.odd_classes import with_odd_classes
from tda_circuits.compiler.passes.growth_bounds import MOST_VISITED
from tda_circuits.errors import InputError
from tda_circuits.graphs.families import chessboard_formula

NO_TEST = CliqueTestPrice(0, 0, 0)


@dataclass(frozen=True)
class Outline:
    """The numbers from which a graph's circuit is priced, for cliques of k vertices.

    For a random graph they are typical values.

    Attributes:
        n: The number of vertices.
        edges: The number of edges.
        cliques: The number of cliques of k vertices.
        classes: The number of colour classes, all of one size.
        class_tests: The prices of the clique tests for sets with at most one vertex in each class.
        bounds: Guided growth's bounds on the common neighbours of j vertices, for each j below k.
        betti: The Betti number, if a formula gives it.
        gap: The Laplacian's gap, if a formula gives it.
        is_join: Whether each class is a factor of a join, so that the walk's reflection is free.
        odd_test: The price of the walk's test by odd classes, if no clique has more than k
            vertices.
        density: The probability of each edge, if the graph is random.
    """

    n: int
    edges: int
    cliques: int
    classes: int
    class_tests: tuple[CliqueTestPrice, ...]
    bounds: tuple[int, ...]
    betti: int | None = None
    gap: float | None = None
    is_join: bool = False
    odd_test: CliqueTestPrice | None = None
    density: float | None = None


def outline_of(family: str, k: int, cliques: int | None) -> Outline:
    """Outline a family such as "gnp:1000,0.5", for cliques of k vertices.

    A promised number of `cliques` replaces a random graph's expected one.

    Raises:
        InputError: The family is not one that can be forecast, or its sizes are bad.
    """
    name, _, words = str(family).partition(":")
    try:
        first, second = words.split(",")[: 2 if name == "gnp" and words.count(",") == 2 else None]
        if name == "gnp" and int(first) > 1 and 0 < float(second) < 1:
            return _random(int(first), float(second), k, cliques)
        if name in ("multipartite", "chessboard") and min(int(first), int(second)) > 1:
            return (_join if name == "multipartite" else _board)(int(first), int(second), k)
    except ValueError:
        pass
    raise InputError(
        f"{family!r} cannot be forecast. Give multipartite:M,K, chessboard:K,M or gnp:N,P, with "
        "sizes from 2 up and P between 0 and 1, or use `estimate` on the graph itself."
    )


def _join(m: int, parts: int, k: int) -> Outline:
    """Outline the join of `parts` sets of m isolated vertices."""
    is_top = k == parts
    return Outline(
        *(m * parts, math.comb(parts, 2) * m * m, math.comb(parts, k) * m**k, parts, (NO_TEST,)),
        bounds=tuple(m * (parts - j) for j in range(k)),
        betti=(m - 1) ** k if is_top else int(k == 1),
        gap=m * max(parts - k, 1),
        is_join=True,
        odd_test=with_odd_classes(NO_TEST, [k], k) if is_top else None,
    )


def _board(rows: int, columns: int, k: int) -> Outline:
    """Outline a chessboard graph, which joins two squares that share no row and no column."""
    rows, columns = sorted((rows, columns))
    formula = chessboard_formula(rows, columns) if k == rows else None
    edges = math.comb(rows, 2) * math.perm(columns, 2)
    return Outline(
        *(rows * columns, edges, math.comb(rows, k) * math.perm(columns, k), rows),
        class_tests=(with_odd_classes(NO_TEST, [columns], k),),
        bounds=tuple((rows - j) * (columns - j) for j in range(k)),
        betti=formula and formula.betti,
        gap=formula and formula.gap,
        odd_test=with_odd_classes(NO_TEST, [rows, columns], k) if k == rows else None,
    )


def _random(n: int, p: float, k: int, cliques: int | None) -> Outline:
    """Outline a graph on n vertices that has each edge with the probability p."""

    def expected(size: int) -> float:
        log_count = math.log(math.comb(n, size) or 0.1) + math.comb(size, 2) * math.log(p)
        return math.exp(min(log_count, 700))

    # Greedy colourings of random graphs were measured to make classes of about this size.
    size = max(min(math.log(n * p) / -math.log1p(-p) + 0.4, n / k), 1)
    classes, bounds = round(n / size), [n]
    for j in range(1, k):
        most = int(binom.isf(0.7 / max(expected(j), 1.4), max(n - j, 1), p**j))
        is_searched = j == 1 or math.ceil(n / 64) * expected(j) <= MOST_VISITED
        bounds.append(max(most if is_searched else bounds[-1] - 1, k - j))
    # The class-pair test pays the rank of the missing edges between each two classes, which is
    # nearly full. A single vertex also has a missing edge to nearly every class.
    pairs = math.comb(classes, 2)
    products = round(pairs * size * 0.85)
    tests = (
        CliqueTestPrice(0, products, classes, 0, products + n, products + n),
        CliqueTestPrice(products, 0, classes, classes, round(2 * products / classes)),
    )
    count = round(expected(k)) if cliques is None else cliques
    return Outline(n, round(p * math.comb(n, 2)), count, classes, tests, tuple(bounds), density=p)
