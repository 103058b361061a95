"""For each bar, a cycle that is born and dies with it."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from tda_circuits.classical.holes.chains import Chain, Chains
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.classical.holes.elimination import Elimination
from tda_circuits.classical.holes.named import Cycle
from tda_circuits.classical.holes.shortening import shortened_cycle
from tda_circuits.classical.persistence.bar import MOST_LISTED, Bar, by_dim
from tda_circuits.classical.persistence.intervals import Found
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.rips import Space
from tda_circuits.wording import Message


def with_cycles(bars: Sequence[Bar], found: Found, space: Space, limits: Limits) -> tuple[Bar, ...]:
    """Give the bars of `found` their cycles, and shorten those of each dimension's longest."""
    given: list[Bar] = []
    try:
        for dim, own in by_dim(bars).items():
            chains = _chains(found, space, dim + 1, limits)
            given += _of_one_dimension(own, chains, found.last, space.own_names, limits)
    except LimitError as error:
        raise error.with_cure(Message("leave out {--cycles}")) from None
    return tuple(given)


def _chains(found: Found, space: Space, size: int, limits: Limits) -> Chains:
    if isinstance(space, Complex):
        return Chains.of_complex(space.at(found.last), size, limits)
    # At every threshold the collapsed graph lies in the whole one, and has the same holes.
    assert found.core
    return Chains.of_cliques(found.core.graph, size, limits, found.core.lengths, space.start)


def _of_one_dimension(
    bars: list[Bar], chains: Chains, last: float, labels: Sequence[Hashable], limits: Limits
) -> Iterator[Bar]:
    cycles: dict[tuple[float, float | None], list[Chain]] = defaultdict(list)
    for birth, death, cycle in Elimination(chains, limits).holes():
        cycles[min(birth, last) if death is None else birth, death].append(cycle)
    # A bar that only torsion made has no cycle.
    own = [found.pop(0) if (found := cycles[bar.birth, bar.death]) else {} for bar in bars]
    clock = Clock("shortening", limits)
    for place, bar in enumerate(bars[:MOST_LISTED]):
        if bar.dim and own[place]:
            # Adding these changes neither end of its life.
            boundaries = chains.up[chains.fills <= bar.birth]
            pairs = zip(bars, own, strict=True)
            others = [cycle for other, cycle in pairs if cycle and _is_elder(other, bar)]
            own[place] = shortened_cycle(own[place], boundaries, others, clock)
    for bar, cycle in zip(bars, own, strict=True):
        yield replace(bar, cycle=Cycle.of(cycle, chains.simplices, labels)) if cycle else bar


def _is_elder(other: Bar, bar: Bar) -> bool:
    """Say whether another bar is open at this one's birth, and does not outlive it."""
    end = other.end(math.inf)
    return other is not bar and other.birth <= bar.birth < end <= bar.end(math.inf)
