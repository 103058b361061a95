"""Bounds from Lanczos steps on random cliques, with fewer samples for the deeper steps.

The steps from one clique give two *shares*: an upper bound on its weight on the kernel, and a lower
bound on its weight below the cut-off. Their means, times the clique count, are the two bounds. The
*width* is the distance between the means, the *room* is the width that the tolerance allows, and
the *margin* is what sampling error may add to the width. A *pilot* is a small run that only plans
the final one.

The steps are grouped into *levels*. Each level tightens every clique's two shares by some *gain*,
which is never negative. So a few samples bound its mean from below, with no assumption on its tail:
for fresh gains X, any bet a and any centre c, the product of the 1 + a(X - c) has a mean of at most
exp(Σ a(E X - c)). One *stake*, a times the samples, serves all levels, so that Ville's inequality
bounds their sum at once.

One gain can be negative: the first level's upper one, on a clique drawn with a heavy weight. It is
clipped, and `HeavyTail` bounds what the clipping adds to its mean.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tda_circuits.classical.cliques.random_starts import count_cliques
from tda_circuits.classical.lanczos.heavy_cliques import HeavyTail
from tda_circuits.classical.lanczos.neighbourhood import step_from_each
from tda_circuits.classical.lanczos.quadrature import Steps
from tda_circuits.classical.lanczos.search import Bounds, Forecast, Search
from tda_circuits.classical.sampling.closed_paths import Floats
from tda_circuits.classical.sampling.laplacian import pack_adjacency
from tda_circuits.graphs import Graph
from tda_circuits.output import progress

# Costs are nominal seconds, so that the clock changes no result that it does not cut short.
_ENTRY_COST, _LISTED_ENTRY_COST, _LISTING_COST, _BATCH_COST = 60e-9, 2e-9, 50e-9, 0.05
_BYTES_PER_TOUCHED, _BYTES_PER_ENTRY, _MOST_STEPS_AHEAD = 50, 12, 1000
_FEWEST_SAMPLES, _MOST_PILOT_SAMPLES, _DEEPEST_SAMPLES = 4, 512, 10
# The pilots deepen until the width is within this share of the room. The margin is the same share
# of what is left.
_STEPS_SHARE = 0.75
_PILOT_DOUBT = 1.2  # the factor by which the pilots may understate the width
_LEAST_SLACK = 0.2  # of the room, to bound the cost where the width nearly fills it
_MOST_BET = 0.7  # the largest a times c, so that a gain of 0 cannot bring the product to 0
_HEAVY_SHARE = 0.25  # of the margin, for what heavy cliques may hide
_FIRST_COUNT_ERROR, _COUNT_CHANCE_SHARE = 0.03, 0.1


class _Level(NamedTuple):
    """What a pilot measured of the steps from `start` to `depth`.

    Attributes:
        start: The steps taken before this level.
        depth: The steps taken by its end.
        means: The mean gains in the upper share and in the lower one.
        variance: The sum of the two gains' variances.
        cost: The nominal seconds of one sample.
    """

    start: int
    depth: int
    means: Floats
    variance: float
    cost: float


class RandomCliques:
    """The Lanczos method from random cliques of `size` vertices, which are never all listed."""

    def __init__(self, graph: Graph, size: int, search: Search) -> None:
        self._graph, self._search, self._adjacency = graph, search, pack_adjacency(graph)
        self._cliques = count_cliques(graph, size, search.random, _FIRST_COUNT_ERROR)
        self._codes = search.random.integers(2**64, size=graph.n_vertices, dtype=np.uint64)
        self._levels: list[_Level] = []
        self._slowness = 1.0

    def findings(self) -> Iterator[Bounds | Forecast]:
        """Yield forecasts while pilots choose the depth, and then bounds from fresh samples."""
        search, can_deepen = self._search, True
        if not self._cliques.count:
            yield Bounds(0, 0, 0, 0, 0, listed=False)
            return
        for attempt in itertools.count():
            chance, share = search.chance(attempt), _STEPS_SHARE ** (attempt + 1)
            while can_deepen and (not self._levels or self._width() > share * self._room()):
                forecast, can_deepen = self._deepen(share, chance)
                yield forecast
            # A margin this wide takes few samples, so it is on offer even if no time is left.
            wide = max(0.1, HeavyTail.of(self._cliques).mean / _HEAVY_SHARE)
            options = [
                (self._width(depth) + margin, depth, margin)
                for depth in range(1, len(self._levels) + 1)
                for margin in self._margin(depth) * 2.0 ** np.arange(64)
                if self._seconds(depth, margin, chance) < search.seconds_left() or margin > wide
            ]
            width, depth, margin = min(options)
            if width > self._room() and (attempt or not search.takes_wide_bounds):
                return
            yield from self._run(depth, margin, chance)

    def _shares(self, depth: int | None = None) -> tuple[float, float]:
        fallen, risen = sum((level.means for level in self._levels[:depth]), np.zeros(2))
        return max(1 - fallen, 0), risen

    def _width(self, depth: int | None = None) -> float:
        return float(np.subtract(*self._shares(depth)))

    def _room(self) -> float:
        count, (most, least) = self._cliques.count, self._shares()
        return self._search.room(most * count, least * count, count) / count

    def _margin(self, depth: int) -> float:
        room, width = self._room(), _PILOT_DOUBT * max(self._width(depth), 0)
        return _STEPS_SHARE * max(room - width, _LEAST_SLACK * room)

    def _sample(self, start: int, depth: int, count: int) -> tuple[Floats, Floats, Steps, Floats]:
        """Take `depth` steps from each of `count` fresh cliques.

        Return their upper shares after `start` steps, the gains in both shares from there on, the
        steps themselves, and the number of cliques that each step touched.
        """
        search = self._search
        starts, weights = self._cliques.draw(count, search.random)
        most = max(search.limits.simplices, len(self._codes))  # The first step always fits.
        *parts, touched = step_from_each(self._adjacency, self._codes, starts, depth, most)
        steps = Steps(*parts)
        # A step that did not fit would have touched at least that many cliques.
        touched[:, 1:][np.isnan(touched[:, 1:]) & (steps.beside[:, :-1] > 0)] = most
        before, after = (weights * steps.shares(each, search.goal.stop) for each in (start, depth))
        if not start:
            before[0] = 1  # The weights' known mean stands in for them.
        return before[0], np.array([before[0] - after[0], after[1] - before[1]]), steps, touched

    def _deepen(self, share: float, chance: float) -> tuple[Forecast, bool]:
        """Add a level. Return the forecast, and whether time and memory allow for another."""
        search, cliques = self._search, self._cliques
        start, cost = (self._levels[-1].depth, self._levels[-1].cost) if self._levels else (0, 1e-9)
        depth, started = start + 1 + start // 6, search.seconds_left()
        count = int(np.clip(_BATCH_COST / 4 / cost, _FEWEST_SAMPLES, _MOST_PILOT_SAMPLES))
        with progress.task(f"Trying {depth} Lanczos steps"):
            before, gains, steps, touched = self._sample(start, depth, count)
        # A few samples tell the ratio of two shares far better than they tell either.
        gains[0] *= self._shares()[0] / max(before.mean(), 1e-300)
        sizes = [1.0, *np.nan_to_num(np.fmax.accumulate(touched, axis=1), nan=1).mean(axis=0)]
        row_cost = 2 * cliques.row_cost + _ENTRY_COST * sizes[1]
        cost = cliques.draw_cost + row_cost * sum(sizes[:-1])
        self._levels.append(_Level(start, depth, gains.mean(axis=1), gains.var(axis=1).sum(), cost))
        self._slowness = (started - search.seconds_left()) / (count * cost)

        room, needed, levels = self._room(), depth, len(self._levels)
        seconds = self._seconds(levels, self._margin(levels), chance)
        if self._width() > share * room:
            needed = steps.forecast(self._width(), share * room, search.goal.stop)
        sizes = _extended(sizes, needed + 1, cliques.count)
        if needed > depth:
            seconds += _DEEPEST_SAMPLES * self._slowness * row_cost * sum(sizes[:-2])
        local = Forecast(seconds, needed, _BYTES_PER_TOUCHED * sizes[-2], listed=False)
        # A row's diagonal entry counts the clique's entries in the two boundary maps.
        entries = cliques.count * steps.diagonal[:, 0].mean()
        least = self._shares()[1] * cliques.count
        vectors = search.vectors_needed(least, least, cliques.count, chance)
        seconds = entries * (_LISTING_COST + _LISTED_ENTRY_COST * needed * vectors)
        whole = Forecast(seconds, needed, _BYTES_PER_ENTRY * entries, listed=True)
        next_pilot = _FEWEST_SAMPLES * self._slowness * (cost + row_cost * sizes[depth])
        fits = sizes[depth + 1] < search.limits.simplices and (steps.beside[:, -1] > 0).any()
        return min(local, whole), bool(fits and 2 * next_pilot < search.seconds_left())

    def _plan(self, depth: int, margin: float, chance: float) -> tuple[float, list[int], float]:
        """Choose the cheapest stake, samples of each level and count's error for `margin`."""
        levels, (most, least) = self._levels[:depth], self._shares(depth)
        stake = (4 if least > margin else 2) * -math.log(chance) / margin
        total = sum(math.sqrt(level.variance * level.cost) for level in levels)
        samples = []
        for level in levels:
            for_noise = math.sqrt(level.variance / level.cost) * total / margin
            needed = stake * max(for_noise, level.means.max() / _MOST_BET)
            samples.append(max(math.ceil(needed), _FEWEST_SAMPLES))
        ceiling = HeavyTail.of(self._cliques).ceiling(_HEAVY_SHARE * margin)
        samples[0] = max(samples[0], math.ceil(stake * ceiling / _MOST_BET))
        deviations = -ndtri(_COUNT_CHANCE_SHARE * chance)
        return stake, samples, margin / (3 * deviations * (most + least + margin))

    def _seconds(self, depth: int, margin: float, chance: float) -> float:
        _, samples, error = self._plan(depth, margin, chance)
        cost = sum(count * level.cost for count, level in zip(samples, self._levels, strict=False))
        return self._slowness * cost + self._cliques.recount_cost(error)

    def _run(self, depth: int, margin: float, chance: float) -> Iterator[Bounds]:
        """Yield the bounds after each level, until the time runs out."""
        search, (stake, samples, error) = self._search, self._plan(depth, margin, chance)
        if self._cliques.recount_cost(error):
            size = self._cliques.growth.size
            self._cliques = count_cliques(self._graph, size, search.random, error)
        count = self._cliques.count
        spread = -ndtri(_COUNT_CHANCE_SHARE * chance) * self._cliques.relative_error
        gained, total = np.full(2, math.log((1 - _COUNT_CHANCE_SHARE) * chance) / stake), 0
        for place, n_samples in enumerate(samples):
            level, sums = self._levels[place], np.zeros(2)
            batch, centres = math.ceil(_BATCH_COST / level.cost), np.maximum(level.means, 0)
            with progress.task(f"Taking {level.depth} Lanczos steps", n_samples) as advance:
                for done in range(0, n_samples, batch):
                    if level.start and search.seconds_left() <= 0:
                        return
                    gains = self._sample(level.start, level.depth, min(batch, n_samples - done))[1]
                    bets = stake / n_samples * (gains - centres[:, None])
                    gained += np.log1p(np.maximum(bets, -_MOST_BET)).sum(axis=1) / stake
                    sums += gains.sum(axis=1)
                    advance(gains.shape[1])
            if not level.start:
                # No weight up to this one has its bet clipped.
                ceiling = _MOST_BET * n_samples / stake + 1 - centres[0]
                gained[0] -= HeavyTail.of(self._cliques).beyond(ceiling)
            self._levels[place] = level._replace(means=sums / n_samples)  # for any next attempt
            gained, total = gained + centres, total + n_samples
            most = math.floor(count * (1 + spread) * np.clip(1 - gained[0], 0, 1))
            least = math.ceil(count * max(1 - spread, 0) * max(gained[1], 0))
            yield Bounds(most, least, round(count), level.depth, total, listed=False)


def _extended(sizes: list[float], steps: int, most: float) -> list[float]:
    """Extend the numbers of cliques touched to `steps` steps, with none above `most`.

    Neighbourhoods overlap more and more, so each step multiplies the number by a smaller factor.
    """
    sizes, ratio = [*sizes], sizes[-1] / sizes[-2]
    slowing = min(ratio * sizes[-3] / sizes[-2], 1) if len(sizes) > 3 else 1
    for _ in range(min(steps + 1 - len(sizes), _MOST_STEPS_AHEAD)):
        ratio = max(ratio * slowing, 1)
        sizes.append(min(sizes[-1] * ratio, most))
    return sizes
