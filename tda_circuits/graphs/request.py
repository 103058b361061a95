"""What the caller said about an input, checked once."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.options import FORMATS, Reading
from tda_circuits.graphs.simplify import simple_graph

_SYNONYMS = {
    "edgelist": "edges",
    "edge-list": "edges",
    "matrix-market": "mtx",
    "g6": "graph6",
    "point-cloud": "points",
    "distance": "distances",
}


@dataclass(frozen=True)
class Request(Reading):
    """The reading options in one spelling, with the limits and a place for the readers' notes.

    Attributes:
        every_scale: Whether the distances themselves are wanted, so that no threshold is needed.
        triangle: "lower" or "upper", if the format gave the order of a flat list of distances.
        used: The options that a reader has applied, of those that suit only some inputs.
    """

    columns: Any = None  # a tuple of text
    limits: Limits = DEFAULT_LIMITS
    every_scale: bool = False
    triangle: str | None = None
    used: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, reading: Mapping[str, Any], limits: Limits, every_scale: bool = False) -> "Request":
        """Check the `**reading` arguments of a public function."""
        request = cls(**Reading(**reading).arguments, limits=limits, every_scale=every_scale)
        threshold = request.threshold
        if threshold is not None and not (
            isinstance(threshold, Real) and 0 <= float(threshold) < math.inf
        ):
            raise InputError(f"--threshold must be a finite distance, 0 or more, not {threshold}")
        if request.columns is not None:
            request = replace(request, columns=_column_names(request.columns))
        return request if request.format is None else request.read_as(str(request.format).lower())

    def read_as(self, format: str) -> "Request":
        format = _SYNONYMS.get(format, format)
        if format not in FORMATS:
            raise InputError(f"unknown --format '{format}'; choose from {', '.join(FORMATS)}")
        if format.endswith("-distance"):
            return replace(self, format="distances", triangle=format.partition("-")[0])
        return replace(self, format=format)

    @property
    def flags(self) -> list[str]:
        """The words that ask a command for these options and limits."""
        format = f"{self.triangle}-distance" if self.triangle else self.format
        spelled = replace(self, format=format, columns=",".join(self.columns or ()) or None)
        words = []
        for option in fields(Reading):
            flag, value = f"--{option.name.replace('_', '-')}", getattr(spelled, option.name)
            if isinstance(value, bool):
                words += [flag] if value else [off.strip(" /") for off in option.metadata["also"]]
            elif value is not None:
                words += [flag, str(value)]
        for name, value in vars(self.limits).items():
            if value != getattr(DEFAULT_LIMITS, name):
                words += [f"--max-{name}", str(value)]
        return words

    def graph(
        self, labels: Sequence[Hashable], pairs: ArrayLike, *dropped: str, **may_drop: Any
    ) -> Graph:
        """The graph that was read. Its notes name `dropped`, and the true keys of `may_drop`."""
        lost = [*dropped, *(name.replace("_", " ") for name in may_drop if may_drop[name])]
        return simple_graph(labels, pairs, self.limits, dropped=lost, notes=self.notes)

    @property
    def wants_distances(self) -> bool:
        return self.every_scale or self.threshold is not None

    def need_threshold(self) -> None:
        if not self.wants_distances:
            raise InputError(
                "points and distances need --threshold: the largest distance that makes an edge; "
                "`tda-circuits barcode` helps to choose one"
            )

    def forbid_threshold(self, what: str, cure: str = "") -> None:
        """Refuse an input that has no distances. `cure` says how it might have some."""
        if self.every_scale:
            cure = cure or "`tda-circuits betti` counts the holes of a graph"
            raise InputError(f"a barcode needs points or distances, and this is {what}; {cure}")
        if self.threshold is not None:
            cure = f"leave it out, or {cure}" if cure else "leave it out"
            raise InputError(f"--threshold is for points and distances, and this is {what}; {cure}")


def _column_names(columns: Any) -> tuple[str, ...]:
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        columns = str(columns).split(",")
    names = tuple(str(name).strip() for name in columns)
    if not names or "" in names:
        raise InputError("--columns takes names, or numbers from 1, with commas between")
    return names
