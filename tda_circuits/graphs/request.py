"""The reading options, each declared once, and the account that the readers give of an input."""

import inspect
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph, simple_graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits

FORMATS = (
    *("edges", "adjlist", "adjacency", "biadjacency", "dimacs", "graphml", "gml", "pajek", "mtx"),
    *("graph6", "metis", "sif", "flagser", "json", "points", "distances", "lower-distance"),
    *("upper-distance", "sparse", "off", "obj", "xyz", "pdb", "npy", "complex"),
)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_SYNONYMS = {
    **dict.fromkeys(("edgelist", "edge-list"), "edges"),
    "matrix-market": "mtx",
    "g6": "graph6",
    "point-cloud": "points",
    "distance": "distances",
}


def _option(help_text: str, default: Any = None, *, off: str = "") -> Any:
    also = (f" /--{off}",) if off else ()
    return field(default=default, metadata={"group": "Input", "help": help_text, "also": also})


@dataclass(frozen=True)
class Reading:
    """Each field is a flag of every command, and an argument of every function that reads.

    What is left as None is told from the input.
    """

    format: str | None = _option(f"One of {', '.join(FORMATS)}. Default: told from the file.")
    threshold: float | None = _option(
        "For points and distances: join every pair at most this far apart."
    )
    strengths: bool = _option(
        "Weights are strengths: join every pair whose weight is at least the threshold.", False
    )
    part: str | None = _option("The sheet, variable or zipped file to read.")
    skip_rows: int | None = _option("The number of lines above a table and its header.")
    comments: bool | None = _option(
        "Whether a table's rows that start with #, % or // are comments.", off="no-comments"
    )
    transpose: bool | None = _option(
        "Whether each point or edge is a column, and not a row.", off="no-transpose"
    )
    header: bool | None = _option("Whether a table's first row is a header.", off="no-header")
    columns: str | None = _option(
        "The columns to read, by name, by number from 1 or as a range such as 2-5: an edge's "
        "ends and its length, or the coordinates."
    )
    two_mode: bool | None = _option(
        "Whether an edge's two ends come from two separate sets of vertices.", off="one-mode"
    )
    metric: str | None = _option("For points: any of SciPy's, such as cosine. Default: euclidean.")

    @property
    def arguments(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(Reading)}


def flag_of(name: str, value: Any) -> list[str]:
    """The words that give one option this value on the command line."""
    flag = f"--{name.replace('_', '-')}"
    if value is False:
        return [off.strip(" /") for off in Reading.__dataclass_fields__[name].metadata["also"]]
    if value is None or value is True:
        return [flag] if value else []
    return [flag, ",".join(value) if isinstance(value, tuple) else str(value)]


def spelled_out(function: _Function, *groups: Any) -> _Function:
    """Put the options of these dataclasses in the signature and docstring, in place of `**`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    described = ""
    for group in groups:
        declared = inspect.signature(group).parameters
        for name, about in ((each.name, each.metadata) for each in fields(group) if each.metadata):
            described += f"\n    {name}: {about['help']}"
            option = declared[name]
            kind = str | Sequence[str | int] | None if name == "columns" else option.annotation
            if name not in signature.parameters:
                own.append(option.replace(kind=option.KEYWORD_ONLY, annotation=kind))
    function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    function.__doc__ = f"{inspect.getdoc(function)}\n\nOptions:{described}"
    return function


def with_reading_options(function: _Function) -> _Function:
    return spelled_out(function, Reading)


class Doubt(str):
    """A note of something guessed or left out that could change a Betti number."""


@dataclass
class Account:
    """What the readers found."""

    notes: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)  # too usual for a note; `inspect` shows them
    guesses: dict[str, Any] = field(default_factory=dict)  # for options that were left out
    used: set[str] = field(default_factory=set)  # of the options that suit only some inputs


@dataclass(frozen=True)
class Request(Reading):
    """The reading options in one spelling, with the limits and the account to write in."""

    columns: Any = None  # a tuple of text
    limits: Limits = DEFAULT_LIMITS
    dim: int | None = None  # the dimension that will be asked about, if it is known
    every_scale: bool = False  # whether the distances themselves are wanted, with no threshold
    triangle: str | None = None  # "lower" or "upper", if the format gave a flat list's order
    positions: Any = None  # where `columns` lie in the table, from 0, once that is settled
    account: Account = field(default_factory=Account, compare=False)

    @classmethod
    def of(cls, reading: Mapping[str, Any], limits: Limits, **purpose: Any) -> "Request":
        """Check the `**reading` arguments of a public function."""
        request = cls(**Reading(**reading).arguments, limits=limits, **purpose)
        threshold, rows = request.threshold, request.skip_rows
        if not (threshold is None or (isinstance(threshold, Real) and math.isfinite(threshold))):
            raise InputError(f"--threshold must be a finite number, not {threshold}")
        if not (rows is None or (isinstance(rows, Integral) and 0 <= int(rows) < 2**31)):
            raise InputError(f"--skip-rows is {rows!r}; give a whole number from 0 up")
        for name in ("strengths", "comments", "transpose", "two_mode"):
            if getattr(request, name) not in (None, True, False):
                raise InputError(f"{flag_of(name, True)[0]} is a switch; give True or False")
        if request.columns is not None:
            request = replace(request, columns=_column_names(request.columns))
        return request if request.format is None else request.read_as(str(request.format).lower())

    def guess(self, **options: Any) -> "Request":
        """A request with values for those of these options that have none yet."""
        new = {name: value for name, value in options.items() if getattr(self, name) is None}
        self.account.guesses |= {name: value for name, value in new.items() if value is not None}
        return replace(self, **new)

    def told(self, name: str) -> Any:
        """An option's value if the caller gave it. Only a guess is checked against the data."""
        return None if name in self.account.guesses else getattr(self, name)

    def note(self, text: str) -> None:
        self.account.notes.append(text)

    def doubt(self, text: str) -> None:
        self.note(Doubt(text))

    def read_as(self, format: str) -> "Request":
        format = _SYNONYMS.get(format, format)
        if format not in FORMATS:
            raise InputError(f"unknown --format '{format}'; choose from {', '.join(FORMATS)}")
        if format.endswith("-distance"):
            return replace(self, format="distances", triangle=format.partition("-")[0])
        return replace(self, format=format)

    @property
    def options(self) -> dict[str, Any]:
        """The reading options that were given or guessed."""
        options = self.arguments | self.account.guesses
        options.pop("positions", None)
        if self.triangle:
            options["format"] = f"{self.triangle}-distance"
        return {name: value for name, value in options.items() if flag_of(name, value)}

    @property
    def flags(self) -> list[str]:
        """The words that ask a command for those options, and for the limits."""
        words = [word for option in self.options.items() for word in flag_of(*option)]
        for name, value in vars(self.limits).items():
            if value != getattr(DEFAULT_LIMITS, name):
                words += [f"--max-{name}", str(value)]
        return words

    def graph(
        self, labels: Sequence[Hashable], pairs: ArrayLike, *dropped: str, **may_drop: Any
    ) -> Graph:
        """The graph that was read. Its notes name `dropped`, and the true keys of `may_drop`."""
        lost = [*dropped, *(name.replace("_", " ") for name in may_drop if may_drop[name])]
        return simple_graph(labels, pairs, self.limits, dropped=lost, notes=self.account.notes)

    @property
    def sign(self) -> int:
        """What turns a threshold or a weight into one that rises as the graph grows."""
        return -1 if self.strengths else 1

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
