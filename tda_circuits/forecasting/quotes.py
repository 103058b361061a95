"""The menu of stages for a graph that is never built, known by their prices alone."""

import itertools
import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.stats import binom

from bloqs import Adjacency, CliqueTestPrice, GuidedGrowth, Preparation
from bloqs.interfaces.walk import WalkPrice, walk_price
from bloqs.variants.parity import parity_price
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.passes.samplers import LOST_SHARES, class_preparations, empty_tables
from tda_circuits.compiler.passes.walks import DRIFT_SHARE
from tda_circuits.compiler.problem import LEANNESS, WASTES
from tda_circuits.compiler.target import Target
from tda_circuits.forecasting.outline import NO_TEST, Outline

# Past this many rotations, pricing a choice among colour classes is slow, and growth is cheaper.
_MOST_CHOICE_ANGLES = 5000
# Random growth finds cliques while one of k - 1 vertices has this many extensions on average.
_LEAST_EXTENSIONS = 0.02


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


def priced_choices(outline: Outline, target: Target, options: Options) -> Iterator[Choice]:
    """List the choices that the tuned recipe would have, with no gates behind their prices."""
    method, unbuilt = options.methods[0], cast(Any, _Unbuilt)
    walkers = [Walker(unbuilt(each), method, target.stop) for each in _walks(outline, target.stop)]
    for preparation, test, lost_share in _samplers(outline, target, method.takes_tables):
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
