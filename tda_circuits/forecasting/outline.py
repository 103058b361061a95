"""A family's graph in round numbers, and the menu of stages for it, known by their prices."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.stats import binom

from bloqs import CliqueTestPrice, GuidedGrowth, Preparation
from bloqs.cliques.class_pairs import with_odd_classes
from bloqs.cliques.parity import parity_price
from bloqs.walk.step import WalkPrice, walk_price
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.menu import LOST_SHARES, class_preparations, empty_tables
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.passes.growth_bounds import MOST_VISITED
from tda_circuits.compiler.passes.instance import LEANNESS, WASTES
from tda_circuits.compiler.passes.walks import DRIFT_SHARE
from tda_circuits.compiler.target import Target
from tda_circuits.errors import InputError
from tda_circuits.graphs.families import chessboard_formula

_NO_TEST = CliqueTestPrice(0, 0, 0)
# Past this many rotations, pricing a choice among colour classes is slow, and growth is cheaper.
_MOST_CHOICE_ANGLES = 5000
# Random growth finds cliques while one of k - 1 vertices has this many extensions on average.
_LEAST_EXTENSIONS = 0.02


@dataclass(frozen=True)
class Outline:
    """A graph in round numbers, with its cliques of k vertices.

    Attributes:
        classes: The number of colour classes, all of one size.
        class_tests: The prices of the tests for strings with one vertex a class at most.
        bounds: The proven bounds of guided growth.
        is_join: Whether each class is a factor, so that the walk's reflection is free.
        odd_test: The price of the walk's test by odd classes, if no clique is larger.
        density: The probability of each edge, in a random graph.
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
    is_top = k == parts
    return Outline(
        *(m * parts, math.comb(parts, 2) * m * m, math.comb(parts, k) * m**k, parts, (_NO_TEST,)),
        bounds=tuple(m * (parts - j) for j in range(k)),
        betti=(m - 1) ** k if is_top else int(k == 1),
        gap=m * max(parts - k, 1),
        is_join=True,
        odd_test=with_odd_classes(_NO_TEST, [k], k) if is_top else None,
    )


def _board(rows: int, columns: int, k: int) -> Outline:
    rows, columns = sorted((rows, columns))
    formula = chessboard_formula(rows, columns) if k == rows else None
    edges = math.comb(rows, 2) * math.perm(columns, 2)
    return Outline(
        *(rows * columns, edges, math.comb(rows, k) * math.perm(columns, k), rows),
        class_tests=(with_odd_classes(_NO_TEST, [columns], k),),
        bounds=tuple((rows - j) * (columns - j) for j in range(k)),
        betti=formula and formula.betti,
        gap=formula and formula.gap,
        odd_test=with_odd_classes(_NO_TEST, [rows, columns], k) if k == rows else None,
    )


def _random(n: int, p: float, k: int, cliques: int | None) -> Outline:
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
    # Two classes miss a block of nearly full rank, or a vertex misses some of nearly every class.
    pairs = math.comb(classes, 2)
    products = round(pairs * size * 0.85)
    tests = (
        CliqueTestPrice(0, products, classes, 0, products + n, products + n),
        CliqueTestPrice(products, 0, classes, classes, round(2 * products / classes)),
    )
    count = round(expected(k)) if cliques is None else cliques
    return Outline(n, round(p * math.comb(n, 2)), count, classes, tests, tuple(bounds), density=p)


def sampled_bounds(outline: Outline, lost_share: float) -> tuple[int, ...]:
    """The bounds that samples would give on a random graph, with the loss spread evenly."""
    n, k, bounds = outline.n, len(outline.bounds), [outline.n]
    for j in range(1, k):
        # Beside the clique's own, these many vertices are joined to its first j.
        others = binom(n - k, (outline.density or 1) ** j)
        counts = np.arange(others.ppf(1e-9), others.isf(1e-12) + 1)
        # A bound one lower loses the rank above it, in each count that reaches so far.
        losses = np.cumsum(np.cumsum((others.pmf(counts) / (counts + k - j))[::-1]))
        lowered = np.searchsorted(losses, lost_share / (k - 1))
        bounds.append(int(min(counts[-1] + k - j - lowered, outline.bounds[j])))
    return tuple(bounds)


def can_sample(outline: Outline) -> bool:
    k = len(outline.bounds)
    return bool(outline.density and outline.n * outline.density ** (k - 1) >= _LEAST_EXTENSIONS)


class _Unbuilt(NamedTuple):
    """Stands for a test or a walk, of which sizing reads only the price."""

    price: CliqueTestPrice | WalkPrice


def priced_choices(outline: Outline, target: Target, options: Options) -> Iterator[Choice]:
    method, unbuilt = options.methods[0], cast(Any, _Unbuilt)
    walkers = [Walker(unbuilt(each), method, target.stop) for each in _walks(outline, target.stop)]
    for preparation, test, lost_share in _samplers(outline, target, method == "amplitude"):
        is_possible = preparation.log_candidates >= math.log(target.cliques) - 1e-9 or lost_share
        if is_possible and options.preparation in (None, preparation.name):
            sampler = Sampler(preparation, unbuilt(test), lost_share)
            yield from itertools.starmap(Choice, itertools.product([sampler], walkers, LEANNESS))


def _samplers(
    outline: Outline, target: Target, has_tables: bool
) -> Iterator[tuple[Preparation, CliqueTestPrice, float]]:
    n, k = outline.n, len(outline.bounds)
    if outline.classes == k or outline.classes * k <= _MOST_CHOICE_ANGLES:
        sizes = ((n + j) // outline.classes for j in range(outline.classes))
        classes: Any = tuple(map(range, sizes))
        for preparation in dict.fromkeys(class_preparations(classes, k, target)):
            yield from ((preparation, test, 0) for test in outline.class_tests)
    graph: Any = outline  # a price reads its `n` alone
    losses = [0.0]
    if target.rests_on_samples and can_sample(outline):
        losses += [share * target.share_of_cliques for share in LOST_SHARES]
        if has_tables and not target.counted:
            yield from ((table, _NO_TEST, losses[-1]) for table in empty_tables(n, k, target))
    for lost in losses:
        bounds = sampled_bounds(outline, lost) if lost else outline.bounds
        for waste, lean in itertools.product(WASTES, LEANNESS):
            yield GuidedGrowth(graph, bounds, waste, lean, outline.bounds), _NO_TEST, lost


def _walks(outline: Outline, stop: float) -> Iterator[WalkPrice]:
    n, uneven = outline.n, outline.n.bit_count() - 1
    drift = DRIFT_SHARE * math.sqrt(stop / n) if uneven else 0
    bits = math.ceil(math.log2(math.pi / drift)) if uneven else 3
    dirac: Any = SimpleNamespace(
        shapes={}, price=n + 2 * uneven * (bits - 3), ancillas=2 * bits - 4, drift=drift / 2
    )
    dirac.normalisation = math.sqrt(n)
    for lean in LEANNESS:
        test = parity_price(n - outline.classes if outline.is_join else n, outline.classes, lean)
        test = outline.odd_test or test
        yield walk_price(dirac, [] if outline.is_join else [test], test, bool(outline.odd_test))
