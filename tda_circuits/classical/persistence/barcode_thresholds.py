"""Telling a barcode's long bars from its noise, and choosing thresholds at which to count them."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tda_circuits.classical.persistence.bar import Bar

_MOST_PER_DIM = 3
_LEAST_SHARE = 0.25  # of the longest hole of any dimension, below which a bar is taken for noise
# Bars are noise unless they are this much longer than the next, and last to this many times their
# birth. Both were set by eye, on uniform and normal clouds, the iris data, circles and tori.
_LEAST_STEP = 1.6
_LEAST_RATIO = 1.2
_MOST_TRIED = 8


def round_within(low: float, high: float) -> float:
    """Return a number from `low` to `high` that has few digits, by rounding their middle."""
    middle = (low + high) / 2
    candidates = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next(each for each in candidates if low <= each <= high)


def thresholds_to_count(
    bars: Sequence[Bar], last: float, are_distances: bool, size: Callable[[int, float], float]
) -> Iterator[tuple[int, float, float, int]]:
    """Yield a dimension, two thresholds inside its long bars, and how many bars span both.

    If at some single thresholds just those bars are open, the one of the least `size` follows,
    given twice. Components are offered only where there is no hole, as counting them takes no
    circuit.

    Args:
        bars: The bars, by dimension and the longest first.
        last: The last threshold that was examined, at which open bars are taken to end.
        are_distances: Whether the thresholds are distances, so that death over birth has a meaning.
        size: Gives the size of the graph to compile, for a dimension and a threshold.
    """
    shown = [bar for bar in bars if bar.dim and bar.end(last) > bar.birth] or bars
    least = _LEAST_SHARE * max(bar.end(last) - bar.birth for bar in shown)
    for dim, group in itertools.groupby(shown, lambda bar: bar.dim):
        births, ends = np.array([(bar.birth, bar.end(last)) for bar in group]).T
        lengths = np.append(ends - births, 0)
        # The long bars are those before the widest step down in length.
        count = int(np.diff(lengths).argmin()) + 1
        is_brief = are_distances and (ends[:count] < _LEAST_RATIO * births[:count]).all()
        if is_brief or lengths[count - 1] < _LEAST_STEP * lengths[count]:
            least = max(least, lengths[0])  # A bar that is shorter than noise is noise.
            continue
        is_left = (np.arange(len(ends)) < count) & (lengths[:-1] > least)
        for _ in range(_MOST_PER_DIM):
            if not is_left.any():
                break
            first, final = _shared_span(births[is_left], ends[is_left])
            span = final - first
            # Early thresholds have fewer edges, and so smaller circuits.
            start = _clear_of(first + 0.1 * span, first + 0.25 * span, births, ends)
            noise = ends.max(where=(births <= start) & (ends < final - 0.2 * span), initial=first)
            earliest = max(noise, first + 0.4 * span)
            until = _clear_of(earliest, earliest + 0.15 * span, births, ends)
            spans_both = (births <= start) & (ends > until)
            is_left &= ~spans_both
            yield dim, start, until, int(spans_both.sum())
            singles = _holding_just(spans_both, births, ends) if dim else ()
            sizes = {each: size(dim, each) for each in singles}
            if min(sizes.values(), default=math.inf) < math.inf:
                best = min(sizes, key=sizes.__getitem__)
                yield dim, best, best, int(spans_both.sum())


def _shared_span(births: np.ndarray, ends: np.ndarray) -> tuple[float, float]:
    """Intersect the first bar with each later one that leaves at least a quarter of its length."""
    first, final = -math.inf, math.inf
    for birth, end in zip(births.tolist(), ends.tolist(), strict=True):
        if min(final, end) - max(first, birth) >= (ends[0] - births[0]) / 4:
            first, final = max(first, birth), min(final, end)
    return first, final


def _holding_just(is_wanted: np.ndarray, births: np.ndarray, ends: np.ndarray) -> Iterator[float]:
    """Yield thresholds at which the wanted bars and no others are open, spread over their span."""
    steps = np.linspace(births[is_wanted].max(), ends[is_wanted].min(), _MOST_TRIED + 1)
    for low, high in itertools.pairwise(steps):
        marks = np.unique(np.concatenate([[low, high], births, ends]).clip(low, high))
        opened, closed = (np.searchsorted(np.sort(x), marks[:-1], "right") for x in (births, ends))
        widths = np.where(opened - closed == is_wanted.sum(), np.diff(marks), 0)
        if widths.max(initial=0) > (high - low) / 100:
            yield _clear_of(*marks[widths.argmax() :][:2])


def _clear_of(low: float, high: float, *events: np.ndarray) -> float:
    """Choose a round number in the range, so far from any birth or death that no tie can matter."""
    marks = np.unique(np.concatenate([[low, high], *events]).clip(low, high))
    widest = int(np.diff(marks).argmax())
    margin = (marks[widest + 1] - marks[widest]) / 20
    return round_within(float(marks[widest] + margin), float(marks[widest + 1] - margin))
