"""A request to read an input, and the account in which the readers record what they found."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from numpy.typing import ArrayLike

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.options import FORMATS, Reading, flag_of
from tda_circuits.graphs.simplify import simple_graph
from tda_circuits.wording import Message, Option, Words, as_flag, joined

_SYNONYMS = {
    **dict.fromkeys(("edgelist", "edge-list"), "edges"),
    "matrix-market": "mtx",
    "g6": "graph6",
    "point-cloud": "points",
    "distance": "distances",
}


class Doubt:
    """A marker for a note about a guess or an omission that could change a Betti number."""


class _DoubtfulText(Doubt, str):
    """A doubt that names no option."""


class _DoubtfulMessage(Doubt, Message):
    """A doubt that names an option."""


class NoDistancesError(InputError):
    """A barcode was asked of an input that has no distances."""


@dataclass
class Account:
    """What the readers record as they read one input.

    Attributes:
        notes: What they left out or assumed.
        details: What is too usual for a note, and is shown by `inspect` alone.
        guesses: The values that rules gave to the options that the caller left out.
        used: The options that were applied, of those that suit only some inputs.
    """

    notes: list[Words] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Request(Reading):
    """The checked options for reading one input, with the limits and the readers' account.

    Attributes:
        columns: Each name, number or range that was given for the columns, as text.
        limits: The sizes past which the input is refused.
        dim: The dimension that will be asked about, if it is known.
        every_scale: Whether the distances themselves are wanted, so that no threshold is needed.
        triangle: "lower" or "upper", if the format gave the order of a flat list of distances.
        positions: Where `columns` lie in the table, from 0, once that is settled.
        account: What the readers have found so far. Copies of a request share it.
    """

    columns: tuple[str, ...] | None = None  # type: ignore[assignment]
    limits: Limits = DEFAULT_LIMITS
    dim: int | None = None
    every_scale: bool = False
    triangle: str | None = None
    positions: tuple[int, ...] | None = None
    account: Account = field(default_factory=Account, compare=False)

    @classmethod
    def of(
        cls,
        reading: Reading,
        limits: Limits,
        *,
        dim: int | None = None,
        every_scale: bool = False,
    ) -> "Request":
        """Check the reading options that a caller gave, and put each in its standard form."""
        request = cls(**reading.arguments, limits=limits, dim=dim, every_scale=every_scale)
        threshold, rows = request.threshold, request.skip_rows
        if not (threshold is None or (isinstance(threshold, Real) and math.isfinite(threshold))):
            raise InputError(
                Message(
                    "{--threshold} must be a finite number, not {threshold}", threshold=threshold
                )
            )
        if not (rows is None or (isinstance(rows, Integral) and 0 <= int(rows) < 2**31)):
            raise InputError(
                Message("{--skip-rows} is {rows!r}", rows=rows), "give a whole number from 0 up"
            )
        for name in ("strengths", "comments", "transpose", "two_mode", "filtration"):
            if getattr(request, name) not in (None, True, False):
                raise InputError(
                    Message("{switch} is a switch", switch=Option(name)),
                    f"give True or False, not {getattr(request, name)!r}",
                )
        if request.columns is not None:
            request = replace(request, columns=_column_names(request.columns))
        return request if request.format is None else request.read_as(str(request.format).lower())

    def guess(self, **options: Any) -> "Request":
        """Return a copy with these values for the options that are still None.

        Each value that is taken is recorded in the account as a guess.
        """
        new = {name: value for name, value in options.items() if getattr(self, name) is None}
        self.account.guesses |= {name: value for name, value in new.items() if value is not None}
        return replace(self, **new)

    def told(self, name: str) -> Any:
        """Return an option's value if the caller gave it, and None if it is unset or guessed.

        The readers question a guess that does not suit the data, but take the caller's word.
        """
        return None if name in self.account.guesses else getattr(self, name)

    def untried(self, *cures: Words) -> Message:
        """Join these cures with "or", leaving out each that asks for an option already given."""

        def is_given(option: Option) -> bool:
            told = self.told(option.name)
            is_set = told is not None and told is not False
            return is_set if option.value is None else told == option.value

        left = (c for c in cures if isinstance(c, str) or not any(map(is_given, c.options)))
        return joined(", or ", left)

    def note(self, words: Words) -> None:
        """Tell the user of something that was assumed or left out."""
        self.account.notes.append(words)

    def doubt(self, words: Words) -> None:
        """Make a note, and mark it as one that could change a Betti number."""
        if isinstance(words, str):
            self.note(_DoubtfulText(words))
        else:
            self.note(_DoubtfulMessage("{doubt}", doubt=words))

    def read_as(self, format: str) -> "Request":
        """Return a copy with this format, which may be given by any of its names."""
        format = _SYNONYMS.get(format, format)
        if format not in FORMATS:
            raise InputError(
                Message("unknown {--format} '{format}'", format=format),
                f"choose from {', '.join(FORMATS)}",
            )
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
                words += [as_flag(Option(f"max_{name}")), str(value)]
        return words

    def graph(
        self, labels: Sequence[Hashable], pairs: ArrayLike, *dropped: str, **may_drop: object
    ) -> Graph:
        """Make the graph that was read, with the notes so far and one on what was dropped.

        Args:
            labels: The name of each vertex.
            pairs: The ends of each edge, as positions in `labels`.
            dropped: What the reader left out, such as "directions".
            may_drop: More of those, as keywords. Each is named only if its value is true.
        """
        lost = [*dropped, *(name.replace("_", " ") for name in may_drop if may_drop[name])]
        return simple_graph(labels, pairs, self.limits, dropped=lost, notes=self.account.notes)

    @property
    def sign(self) -> int:
        """-1 for strengths and else 1, so that the graph grows as sign × threshold rises."""
        return -1 if self.strengths else 1

    @property
    def wants_distances(self) -> bool:
        """Whether the input is to be read as points, distances or strengths."""
        return self.every_scale or self.threshold is not None

    def need_threshold(self) -> None:
        """Refuse points or distances that were given no threshold."""
        if not self.wants_distances:
            raise InputError(
                Message(
                    "points and distances need {--threshold}: the largest distance that makes an "
                    "edge"
                ),
                "`tda-circuits barcode` helps to choose one",
            )

    def forbid_threshold(self, what: str, cure: Words = "") -> None:
        """Refuse a threshold or a barcode, if one is asked for, as this input has no distances.

        Args:
            what: What the input is, such as "an adjacency matrix".
            cure: How it might be read as distances after all.
        """
        if self.every_scale:
            cure = cure or "`tda-circuits betti` counts the holes of a graph"
            raise NoDistancesError(f"a barcode needs points or distances, and this is {what}", cure)
        if self.threshold is not None:
            cure = Message("leave it out, or {cure}", cure=cure) if cure else "leave it out"
            raise InputError(
                Message("{--threshold} is for points and distances, and this is {what}", what=what),
                cure,
            )


def _column_names(columns: object) -> tuple[str, ...]:
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        columns = str(columns).split(",")
    names = tuple(str(name).strip() for name in columns)
    if not names or "" in names:
        raise InputError(Message("{--columns} takes names, or numbers from 1, with commas between"))
    return names
