"""The births and deaths of the holes of a filtration, followed as far as the limits allow."""

import math
import sys
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.homology.gudhi_calls import bars
from tda_circuits.classical.homology.limited_calls import collapsed, eliminated
from tda_circuits.classical.persistence.bar import Bar
from tda_circuits.classical.persistence.barcode_thresholds import round_within
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.rips import Space
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from gudhi import SimplexTree

# The work of a collapse is the sum of the squared degrees. This rate uses part of the time limit.
_WORK_PER_ALLOWED_SECOND = 10_000_000
# Smaller thresholds are tried first, as in high dimensions the limit on simplices is met long
# before that on time.
_SHARES_OF_WORK = (1, 1 / 8, 1 / 64)
# A threshold that the user did not ask for may take only this share of the limit on simplices.
_SHARE_OF_SIMPLICES = 0.2
_SAMPLED_DISTANCES = 2_000_000
_LEAST_BAR = 1e-12  # as a share of its death; a computed distance can be off by nearly as much


class Core(NamedTuple):
    """A smaller graph with the same bars, and the threshold at which it gains each edge."""

    graph: Graph
    lengths: NDArray[np.float64]

    def up_to(self, threshold: float) -> "Core":
        """Keep the edges that have appeared by this threshold."""
        is_kept = self.lengths <= threshold
        return Core(Graph(self.graph.labels, self.graph.edges[is_kept]), self.lengths[is_kept])


class Found(NamedTuple):
    """The holes of a filtration, before the ties that rounding broke are removed.

    Attributes:
        intervals: For each dimension, one row of birth and death a hole. Infinity means no death.
        last: The last threshold that was examined.
        is_complete: Whether no later threshold would change an interval.
        edges: The edges at `last`, as pairs of vertices.
        assurance: The primes that the intervals rest on.
        core: The collapsed graph that they were found on, or None for a complex.
    """

    intervals: list[NDArray[np.float64]]
    last: float
    is_complete: bool
    edges: NDArray[np.integer]
    assurance: Assurance
    core: Core | None = None


def find_intervals(space: Space, size: int, asked: float | None, limits: Limits) -> Found:
    """Follow the holes made of up to `size` vertices, to `asked` or as far as the limits allow."""
    if isinstance(space, Complex):
        return _of_complex(space, size, asked, limits)
    return _of_cliques(space, size, asked, limits)


def _of_complex(space: Complex, size: int, asked: float | None, limits: Limits) -> Found:
    tree = space.tree(size + 1, limits)
    is_cut = asked is not None and tree.prune_above_filtration(space.latest(asked))
    tree.prune_above_filtration(sys.float_info.max)
    last = asked if is_cut else max(value for _, value in tree.get_simplices())
    edges = np.array([face for face, _ in tree.get_skeleton(1) if len(face) == 2], np.int32)
    assurance = Assurance(Graph(space.labels, edges))
    found = _fewest(eliminated(_tree_bars, (tree, size), tree.num_simplices(), limits, assurance))
    return Found(found, last or 0.0, not is_cut, edges, assurance)


def _tree_bars(tree: "SimplexTree", size: int, prime: int) -> list[NDArray[np.float64]]:
    tree.compute_persistence(prime, persistence_dim_max=True)
    return [np.reshape(tree.persistence_intervals_in_dimension(d), (-1, 2)) for d in range(size)]


def _fewest(by_prime: list[list[NDArray[np.float64]]]) -> list[NDArray[np.float64]]:
    """Choose the prime's result that has the fewest bars, as torsion can only add holes."""
    return min(by_prime, key=lambda intervals: sum(map(len, intervals)))


def _of_cliques(space: Space, size: int, asked: float | None, limits: Limits) -> Found:
    affordable, cone = _scales(space, limits)
    done = None
    for scale in dict.fromkeys(min(s, cone) for s in (affordable if asked is None else [asked])):
        try:
            pairs, lengths = space.near(scale, limits)
            found, stop, assurance, core = _intervals(
                space, pairs, lengths, size, limits, asked is None
            )
        except LimitError as error:
            if done is None:
                cure = Message("{to_thin}lower {--dim}", to_thin=space.to_thin)
                raise error.with_cure(cure) from None
            break
        done = scale if stop is None else _below(lengths, stop, space.start), pairs, lengths
        if stop is not None:
            break
    assert done is not None
    scale, pairs, lengths = done
    is_complete = scale >= cone
    if scale == math.inf:
        scale = float(lengths.max(initial=space.start))
    elif stop is not None:
        pairs, core = pairs[lengths <= scale], core.up_to(scale)
        found = [np.where(each > scale, np.inf, each)[each[:, 0] <= scale] for each in found]
    return Found(found, scale, is_complete, pairs, assurance, core)


def _scales(space: Space, limits: Limits) -> tuple[list[float], float]:
    """Return rising thresholds that the limits seem to allow, and one past which nothing changes.

    Once a vertex neighbours all others the complex is a cone, and has no hole ever after.
    """
    n = len(space.labels)
    count = min(n, max(8, _SAMPLED_DISTANCES // n))
    rows = space.rows(np.random.default_rng(0).choice(n, count, replace=False))
    cone = max(space.start, float(rows.max(axis=1).min()))
    is_finite = np.isfinite(rows)
    lengths, owners = rows[is_finite], np.nonzero(is_finite)[0]
    order = np.argsort(lengths)

    def fits(taken: int, allowed_work: float) -> bool:
        degrees = np.bincount(owners[order[:taken]], minlength=count) - 1.0
        return n * np.square(degrees).mean() <= allowed_work and n * degrees.mean() <= limits.edges

    scales, taken = [], len(order)
    for share in _SHARES_OF_WORK:
        while taken > count and not fits(taken, share * _WORK_PER_ALLOWED_SECOND * limits.seconds):
            taken = int(0.95 * taken)
        is_all = taken == len(order)
        scales.append(math.inf if is_all else _below(lengths, lengths[order[taken]], space.start))
    return scales[::-1], cone


def _below(lengths: NDArray[np.floating], bound: float, start: float) -> float:
    """Choose a round threshold that leaves out the edges of length `bound`, and few shorter."""
    shorter = float(lengths.max(where=lengths < bound, initial=start))
    return round_within(shorter - 0.02 * (shorter - start), (shorter + float(bound)) / 2)


def _intervals(
    space: Space, pairs: NDArray, lengths: NDArray, size: int, limits: Limits, may_stop: bool
) -> tuple[list[NDArray[np.float64]], float | None, Assurance, Core]:
    """Compute the births and deaths in each dimension, from edges and their lengths.

    If `may_stop`, the longest edges are left out until the simplices fit the limits. Return the
    intervals, the least length that was left out or None, the record of the primes, and the
    collapsed graph.
    """
    n, start = len(space.labels), space.start
    lengths = np.append(lengths.clip(min=start), [start, np.inf])
    values, levels = np.unique(lengths, return_inverse=True)
    edges, levels = collapsed(n, pairs.astype(np.int32), levels[:-2], limits)
    size, stop, room = min(size, n), None, n + _SHARE_OF_SIMPLICES * limits.simplices
    while True:
        core = simple_graph(range(n), edges, Limits(vertices=n, edges=len(edges) + 1))
        counter = CliqueCounter(core, limits)
        is_crowded = (counter.total(each) > room for each in range(2, size + 2))
        if not (may_stop and levels.any() and any(is_crowded)):
            break
        # The collapsed edges below a level have the persistence of all the edges below it.
        level = max(1, int(np.quantile(levels, 0.85)))
        edges, levels, stop = edges[levels < level], levels[levels < level], float(values[level])
    counter.check_room(size + 1, "the barcode")
    assurance = Assurance(core)
    arguments = n, edges, levels, size - 1
    found = _fewest(eliminated(bars, arguments, counter.total(size + 1), limits, assurance))
    found = [values[np.minimum(each, len(values) - 1).astype(int)] for each in found]
    in_order = np.lexsort(np.sort(edges, axis=1).T[::-1])
    return found, stop, assurance, Core(core, values[levels[in_order]])


def bars_of(found: Found, space: Space) -> tuple[Bar, ...]:
    """Turn the intervals into bars, by dimension and the longest first.

    The first component is sure to last for ever, so it is never marked as cut off.
    """
    bars: list[Bar] = []
    precision, extent = space.rounding  # A shorter bar is a tie that rounding broke.
    for dim, intervals in enumerate(found.intervals):
        for birth, death in sorted(intervals.tolist(), key=lambda b: (b[0] - b[1], b[0])):
            if death == math.inf:
                is_cut_off = bool(bars) and not found.is_complete
                bars.append(Bar(dim, min(birth, found.last), None, is_cut_off))
            elif death - birth > _LEAST_BAR * abs(death) + precision * (abs(death) + extent):
                bars.append(Bar(dim, birth, death, False))
    return tuple(sorted(bars, key=lambda bar: (bar.dim, bar.birth - bar.end(found.last))))
