"""The pairs of scales at which a circuit counts a barcode's longest bars."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tda_circuits.classical.persistence.barcode_report import Bar

_MOST_PER_DIM = 3
_LEAST_SHARE = 0.25  # of the longest hole of any dimension, below which a bar is taken for noise


def round_within(low: float, high: float) -> float:
    """The number of the fewest digits from `low` to `high`."""
    middle = (low + high) / 2
    candidates = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next(each for each in candidates if low <= each <= high)


def scales_to_count(bars: Sequence[Bar], scale: float) -> Iterator[tuple[int, float, float, int]]:
    """A dimension, two scales inside its long bars, and the number of bars that span both.

    Components are offered only where there is no hole, as counting them takes no circuit.
    """
    shown = [bar for bar in bars if bar.dim and bar.end(scale) > bar.birth] or bars
    least = _LEAST_SHARE * max(bar.end(scale) - bar.birth for bar in shown)
    for dim, group in itertools.groupby(shown, lambda bar: bar.dim):
        births, ends = np.array([(bar.birth, bar.end(scale)) for bar in group]).T
        lengths = ends - births
        # The long bars are those before the widest step down in length.
        is_long = np.arange(len(lengths)) <= np.diff(lengths, append=0).argmin()
        is_left = is_long & (lengths > least)
        for _ in range(_MOST_PER_DIM):
            if not is_left.any():
                break
            first, last = _shared_span(births[is_left], ends[is_left])
            span = last - first
            # Early scales have fewer edges, and so smaller circuits.
            start = _clear_of(first + 0.1 * span, first + 0.25 * span, births, ends)
            noise = ends.max(where=(births <= start) & (ends < last - 0.2 * span), initial=0)
            earliest = max(noise, first + 0.4 * span)
            until = _clear_of(earliest, earliest + 0.15 * span, births, ends)
            spans_both = (births <= start) & (ends > until)
            is_left &= ~spans_both
            yield dim, start, until, int(spans_both.sum())


def _shared_span(births: np.ndarray, ends: np.ndarray) -> tuple[float, float]:
    """What the first bar shares with each later one that leaves a fair part of it."""
    first, last = 0.0, math.inf
    for birth, end in zip(births.tolist(), ends.tolist(), strict=True):
        if min(last, end) - max(first, birth) >= (ends[0] - births[0]) / 4:
            first, last = max(first, birth), min(last, end)
    return first, last


def _clear_of(low: float, high: float, *events: np.ndarray) -> float:
    """A round number in the range, far enough from any birth or death that no tie can matter."""
    marks = np.unique(np.concatenate([[low, high], *events]).clip(low, high))
    widest = int(np.diff(marks).argmax())
    margin = (marks[widest + 1] - marks[widest]) / 20
    return round_within(float(marks[widest] + margin), float(marks[widest + 1] - margin))
