"""The barcode of points or distances: the scales at which each hole opens and closes."""

import math
import os
import shlex
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.limited_calls import collapsed, eliminated
from tda_circuits.classical.homology.provenance import Provenance
from tda_circuits.classical.persistence.barcode_report import Bar, Barcode, Suggestion
from tda_circuits.classical.persistence.barcode_thresholds import round_within, scales_to_count
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_content
from tda_circuits.graphs.options import with_reading_options
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Space
from tda_circuits.graphs.simplify import simple_graph

# The work of a collapse is the sum of the squared degrees. This takes part of the limit.
_WORK_PER_ALLOWED_SECOND = 10_000_000
# Smaller scales go first, as in many dimensions the simplices run out long before the time.
_SHARES_OF_WORK = (1, 1 / 8, 1 / 64)
# Nor is the whole limit spent on a scale that nobody asked for.
_SHARE_OF_SIMPLICES = 0.2
_SAMPLED_DISTANCES = 2_000_000
_ROUNDING = 1e-12  # A bar shorter than this share of its death is a tie that rounding broke.


@with_reading_options
def barcode(data: Any, dim: int = 2, *, limits: Limits = DEFAULT_LIMITS, **reading: Any) -> Barcode:
    """The Vietoris-Rips barcode of points or distances, in dimensions 0 to `dim`.

    Every point is used. The scale runs to `threshold`, or else as far as `limits` allow, and a
    bar that is still open there is marked as cut off. The rest is as for `compile_betti`.

    Raises:
        InputError: For bad input. Its subclass `LimitError` is for a job past a limit.
    """
    size = clique_size(dim)
    request = Request.of(reading, limits, every_scale=True)
    threshold = request.threshold
    space = read_content(data, request)
    assert isinstance(space, Space)
    n = len(space.labels)
    affordable, cone = _scales(space, limits)
    scales = affordable if threshold is None else [float(threshold)]
    done = None
    for scale in dict.fromkeys(min(each, cone) for each in scales):
        try:
            pairs, lengths = space.near(scale, limits)
            found, stop, provenance = _intervals(n, pairs, lengths, size, limits, threshold is None)
        except LimitError as error:
            if done is None:
                cure = "or give a lower --threshold or --dim"
                raise LimitError(f"{error.message}, {cure}") from None
            break
        done = scale if stop is None else _below(lengths, stop), lengths
        if stop is not None:
            break
    assert done is not None
    scale, lengths = done
    is_complete = scale >= cone
    if scale == math.inf:
        scale = float(lengths.max(initial=0))
    elif stop is not None:
        lengths = lengths[lengths <= scale]
        found = [np.where(each > scale, np.inf, each)[each[:, 0] <= scale] for each in found]

    bars = _bars(found, scale, is_complete)
    suggestions = tuple(
        Suggestion(*counted, _command(data, request, *counted[:3]))
        for counted in scales_to_count(bars, scale)
    )
    edges, primes = len(lengths), tuple(sorted(provenance.primes_used))
    return Barcode(
        n, edges, int(dim), scale, is_complete, bars, suggestions, primes, tuple(space.notes)
    )


def _scales(space: Space, limits: Limits) -> tuple[list[float], float]:
    """Rising scales that the limits seem to allow, and one past which nothing changes.

    Once a vertex neighbours all others the complex is a cone, and has no hole ever after.
    """
    n = len(space.labels)
    count = min(n, max(8, _SAMPLED_DISTANCES // n))
    rows = space.rows(np.random.default_rng(0).choice(n, count, replace=False))
    cone = max(0.0, float(rows.max(axis=1).min()))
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
        scales.append(math.inf if taken == len(order) else _below(lengths, lengths[order[taken]]))
    return scales[::-1], cone


def _below(lengths: NDArray[np.floating], bound: float) -> float:
    """A round scale that leaves out the edges of length `bound`, and few shorter ones."""
    shorter = float(lengths.max(where=lengths < bound, initial=0))
    return round_within(0.98 * shorter, (shorter + float(bound)) / 2)


def _intervals(
    n: int, pairs: NDArray, lengths: NDArray, size: int, limits: Limits, may_stop: bool
) -> tuple[list[NDArray[np.float64]], float | None, Provenance]:
    """Births and deaths by dimension, and the first length left out to fit the limits, if any."""
    from tda_circuits.classical.homology.gudhi_calls import bars

    values, levels = np.unique(np.append(lengths.clip(min=0), [0, np.inf]), return_inverse=True)
    edges, levels = collapsed(n, pairs.astype(np.int32), levels[:-2], limits)
    size, stop = min(size, n), None
    while True:
        core = simple_graph(range(n), edges, Limits(vertices=n, edges=len(edges) + 1))
        counter = CliqueCounter(core, limits)
        if not (may_stop and levels.any()) or _has_room(counter, core, size, limits):
            break
        # The collapsed edges below a level have the persistence of all the edges below it.
        level = max(1, int(np.quantile(levels, 0.85)))
        edges, levels, stop = edges[levels < level], levels[levels < level], float(values[level])
    counter.check_room(size + 1, "the barcode")
    provenance = Provenance(core)
    answers = eliminated(
        bars, (n, edges, levels, size - 1), counter.total(size + 1), limits, provenance
    )
    # Torsion can only add holes.
    found = min(answers, key=lambda each: sum(map(len, each)))
    return (
        [values[np.minimum(each, len(values) - 1).astype(int)] for each in found],
        stop,
        provenance,
    )


def _has_room(counter: CliqueCounter, core: Graph, size: int, limits: Limits) -> bool:
    room = core.n_vertices + _SHARE_OF_SIMPLICES * limits.simplices
    return all(counter.total(each) <= room for each in range(2, size + 2))


def _bars(found: list[NDArray[np.float64]], scale: float, is_complete: bool) -> tuple[Bar, ...]:
    """By dimension, and the longest first. One component is sure to last for ever."""
    bars: list[Bar] = []
    for dim, intervals in enumerate(found):
        for birth, death in sorted(intervals.tolist(), key=lambda b: (b[0] - b[1], b[0])):
            if death == math.inf:
                bars.append(Bar(dim, min(birth, scale), None, bool(bars) and not is_complete))
            elif death - birth > _ROUNDING * death:
                bars.append(Bar(dim, birth, death, False))
    return tuple(sorted(bars, key=lambda bar: (bar.dim, bar.birth - bar.end(scale))))


def _command(data: Any, request: Request, dim: int, threshold: float, until: float) -> str | None:
    if not isinstance(data, str | os.PathLike):
        return None
    source = os.fspath(data)
    words = [os.path.join(".", source) if source[0] == "-" and data != "-" else source]
    words += replace(request, threshold=None).flags
    words += ["--threshold", repr(threshold), "--until", repr(until), "--dim", str(dim)]
    return shlex.join(["tda-circuits", "estimate", *words, "--reduce", "--exact"])
