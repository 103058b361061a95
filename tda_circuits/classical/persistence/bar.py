"""One bar of a barcode."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from tda_circuits.classical.holes.named import Cycle

MOST_LISTED = 5
"""How many of each dimension's longest bars a report lists."""


@dataclass(frozen=True)
class Bar:
    """One hole, which is open from `birth` up to, but not at, `death`.

    Attributes:
        dim: The hole's homology dimension.
        birth: The threshold at which it opens.
        death: The threshold at which it closes, or None if no death was seen.
        cut_off: Whether it was still open where the barcode stopped, and so may die later.
        cycle: A cycle that first exists at `birth`, and is first a boundary at `death`. It is None
            unless cycles were asked for, and for a hole that exists only modulo the prime used.
    """

    dim: int
    birth: float
    death: float | None
    cut_off: bool
    cycle: Cycle | None = field(default=None, repr=False)

    def end(self, last: float) -> float:
        """Return the bar's death, or `last` if no death was seen."""
        return last if self.death is None else self.death

    def times(self, sign: int) -> "Bar":
        """Return the bar with both its thresholds multiplied by `sign`, which is 1 or -1."""
        death = None if self.death is None else sign * self.death + 0.0
        return replace(self, birth=sign * self.birth + 0.0, death=death)

    def to_dict(self) -> dict[str, Any]:
        """Return the bar as JSON holds it, with the key `cycle` only if it has one."""
        ends = {name: value for name, value in vars(self).items() if name != "cycle"}
        return ends | ({"cycle": self.cycle.to_dict()} if self.cycle else {})


def by_dim(bars: Iterable[Bar]) -> dict[int, list[Bar]]:
    """Group bars that are already in order of dimension."""
    return {dim: list(group) for dim, group in itertools.groupby(bars, lambda bar: bar.dim)}
