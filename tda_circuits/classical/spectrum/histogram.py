"""Counts of eigenvalues in ranges, and how they combine."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

# Intervals whose lower edges are within about this share of each other become one.
_BIN_WIDTH = 0.005


@dataclass(frozen=True)
class Histogram:
    """Counts of eigenvalues in intervals, which may overlap.

    Attributes:
        lower: The lower edge of each interval, in rising order.
        upper: The upper edge of each.
        counts: The number of eigenvalues in each.
        certified: False if the least edge rests on Lanczos alone, unchecked by exact ranks.
    """

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    counts: tuple[float, ...]
    certified: bool = True

    @classmethod
    def of(
        cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike = 1, certified: bool = True
    ) -> "Histogram":
        """Make a histogram of these intervals, dropping empty ones and merging close ones."""
        table = np.array(np.broadcast_arrays(lower, upper, counts), dtype=float).reshape(3, -1)
        table = table[:, table[2] > 0]
        lows, highs, numbers = table[:, np.argsort(table[0])]
        with np.errstate(divide="ignore"):
            _, firsts = np.unique(np.floor(np.log(lows) / _BIN_WIDTH), return_index=True)
        merged = lows[firsts], np.maximum.reduceat(highs, firsts), np.add.reduceat(numbers, firsts)
        lower_edges, upper_edges, sums = np.array(merged).tolist()
        return cls(tuple(lower_edges), tuple(upper_edges), tuple(sums), certified)

    @property
    def gap(self) -> float:
        """A lower bound on the least eigenvalue; infinite if there is none."""
        return min(self.lower, default=math.inf)

    @property
    def largest(self) -> float:
        """An upper bound on the largest eigenvalue."""
        return max(self.upper, default=0.0)

    @property
    def harmonic_mean(self) -> float:
        """A lower bound on the harmonic mean; infinite if there is no eigenvalue."""
        shares = np.divide(self.counts, sum(self.counts))
        return float(1 / (shares / self.lower).sum()) if len(shares) else math.inf

    def nonzero(self) -> "Histogram":
        """Return the histogram without the intervals that start at 0."""
        counts = np.where(np.array(self.lower) > 0, self.counts, 0)
        return self.of(self.lower, self.upper, counts, self.certified)

    def __or__(self, other: "Histogram") -> "Histogram":
        """Pool the eigenvalues of both."""
        lower, upper = self.lower + other.lower, self.upper + other.upper
        counts = self.counts + other.counts
        return self.of(lower, upper, counts, self.certified and other.certified)

    def __add__(self, other: "Histogram") -> "Histogram":
        """Return every sum of one eigenvalue from each."""
        lower, upper = np.add.outer(self.lower, other.lower), np.add.outer(self.upper, other.upper)
        counts = np.outer(self.counts, other.counts)
        return self.of(lower, upper, counts, self.certified and other.certified)
