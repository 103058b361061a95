"""The menu of stages for a graph that is never built, known by their prices alone."""

import itertools
import math
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple, cast, get_args

import numpy as np
from scipy.stats import binom

from bloqs import (
    Adjacency,
    CliqueTest,
    CliqueTestPrice,
    GraphSize,
    GuidedGrowth,
    Preparation,
    SelectedDirac,
    Walk,
    WeightWindowTest,
)
from bloqs.interfaces.walk import WalkPrice, walk_price
from bloqs.variants.parity import parity_price
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.options import Dicke, Options
from tda_circuits.compiler.passes.paper_stages import WASTES, dicke_states, paper_test
from tda_circuits.compiler.passes.samplers import LOST_SHARES, class_preparations, empty_tables
from tda_circuits.compiler.passes.walks import DRIFT_SHARE
from tda_circuits.compiler.problem import LEANNESS
from tda_circuits.compiler.target import Target
from tda_circuits.forecasting.outline import NO_TEST, Outline

# Past this many rotations, pricing a choice among colour classes is slow, and growth is cheaper.
_MOST_CHOICE_ANGLES = 5000
# Random growth finds cliques while one of k - 1 vertices has this many extensions on average.
_LEAST_EXTENSIONS = 0.02


def sampled_bounds(outline: Outline, lost_share: float) -> tuple[int, ...]:
    """Predict the bounds of guided growth that classical samples would give on a random graph.

    They lose `lost_share` of the cliques, which is spread evenly over the steps of the growth.
    """
    n, k, bounds = outline.n, len(outline.bounds), [outline.n]
    for j in range(1, k):
        # The number of vertices outside a clique that are joined to its first j.
        others = binom(n - k, (outline.density or 1) ** j)
        counts = np.arange(others.ppf(1e-9), others.isf(1e-12) + 1)
        # Growth picks a common neighbour by rank, so a bound loses every pick of a higher rank.
        losses = np.cumsum(np.cumsum((others.pmf(counts) / (counts + k - j))[::-1]))
        lowered = np.searchsorted(losses, lost_share / (k - 1))
        bounds.append(int(min(counts[-1] + k - j - lowered, outline.bounds[j])))
    return tuple(bounds)


def can_sample(outline: Outline) -> bool:
    """Say whether random growth would find cliques in this graph."""
    k = len(outline.bounds)
    return bool(outline.density and outline.n * outline.density ** (k - 1) >= _LEAST_EXTENSIONS)


class _Unbuilt(NamedTuple):
    """Stands for a test or a walk, of which sizing reads only the price."""

    price: CliqueTestPrice | WalkPrice


class _Unwired(Adjacency):
    """Stands for a graph, of which the price of guided growth reads only the size."""

    @property
    def n(self) -> int:
        return self[0]


def priced_walkers(outline: Outline, target: Target, options: Options) -> list[Walker]:
    """List the walks that the recipe would have, with no gates behind their prices."""
    prices: Iterable[WalkPrice] = _walks(outline, target.stop)
    if options.recipe == "paper":
        test = WeightWindowTest(_paper_test(outline, options), len(outline.bounds))
        prices = [Walk(SelectedDirac(outline.n), test).price]
    return [Walker(cast(Any, _Unbuilt(each)), options.methods[0], target.stop) for each in prices]


def priced_choices(outline: Outline, target: Target, options: Options) -> Iterator[Choice]:
    """List the choices that the recipe would have, with no gates behind their prices."""
    walkers = priced_walkers(outline, target, options)
    for preparation, test, lost_share in _offered(outline, target, options):
        if preparation.log_candidates >= math.log(target.cliques) - 1e-9 or lost_share:
            sampler = Sampler(preparation, cast(Any, _Unbuilt(test)), lost_share)
            yield from itertools.starmap(Choice, itertools.product([sampler], walkers, LEANNESS))


def _paper_test(outline: Outline, options: Options) -> CliqueTest:
    return paper_test(GraphSize(outline.n, outline.edges), len(outline.bounds), options)


def _offered(
    outline: Outline, target: Target, options: Options
) -> Iterator[tuple[Preparation, CliqueTestPrice, float]]:
    """List each preparation allowed, with its test's price and the share of cliques it loses."""
    forced, is_paper = options.forced_preparation, options.recipe == "paper"
    takes_paper_test = is_paper or options.clique_test or forced in get_args(Dicke)
    general = _paper_test(outline, options).price if takes_paper_test else None
    if general:
        states = dicke_states(outline.n, len(outline.bounds), options)
        yield from ((state, general, 0) for state in states)
    if forced in get_args(Dicke) or (is_paper and not forced):
        return
    for preparation, test, lost in _samplers(outline, target, options.methods[0].takes_tables):
        is_tested = preparation.name == "colour-classes"
        if forced in (None, preparation.name) and (is_tested or not options.clique_test):
            yield preparation, general if general and is_tested else test, lost


def _samplers(
    outline: Outline, target: Target, has_tables: bool
) -> Iterator[tuple[Preparation, CliqueTestPrice, float]]:
    """List the tuned preparations as `_offered` does, whatever the options force."""
    n, k = outline.n, len(outline.bounds)
    if outline.classes == k or outline.classes * k <= _MOST_CHOICE_ANGLES:
        sizes = ((n + j) // outline.classes for j in range(outline.classes))
        classes: Any = tuple(map(range, sizes))
        for preparation in dict.fromkeys(class_preparations(classes, k, target)):
            yield from ((preparation, test, 0) for test in outline.class_tests)
    losses = [0.0]
    if target.rests_on_samples and can_sample(outline):
        losses += [share * target.share_of_cliques for share in LOST_SHARES]
        if has_tables and not target.counted:
            yield from ((table, NO_TEST, losses[-1]) for table in empty_tables(n, k, target))
    for lost in losses:
        bounds = sampled_bounds(outline, lost) if lost else outline.bounds
        for waste, lean in itertools.product(WASTES, LEANNESS):
            yield GuidedGrowth(_Unwired([n]), bounds, waste, lean, outline.bounds), NO_TEST, lost


def _walks(outline: Outline, stop: float) -> Iterator[WalkPrice]:
    """Price the tuned walk, with its plain test and with its lean one."""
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
