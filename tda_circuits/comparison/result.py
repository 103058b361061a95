"""A comparison's flags, its record, and one sentence that claims no more than the times show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.compiler.options import check_seed
from tda_circuits.errors import InputError
from tda_circuits.output.display import columns, duration, paragraphs
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Words, worded

DEFAULT_TIME_BUDGET = 60.0
Basis = Literal["measured", "extrapolated", "model", "refused"]
# A forecast within this factor of the circuit's time decides nothing.
_MARGIN = 100
_NAMES = {
    "exact": "the exact classical method",
    "lanczos": "the Lanczos method",
    "pimc": "path-integral Monte Carlo",
    "power": "power-method Monte Carlo",
}


def check_flags(time_budget: float, seed: int = 0) -> None:
    if not (isinstance(time_budget, Real) and 0 < time_budget < math.inf):
        raise InputError(
            Message("{--time-budget} is {value!r}", value=time_budget),
            "give a finite number above 0.",
        )
    check_seed(seed)


@dataclass(frozen=True)
class MethodTime:
    """How long one method takes. Classical `seconds` are CPU time on one core."""

    seconds: float | None
    basis: Basis
    reason: str  # what the time rests on, or why there is none
    betti: float | None = None  # the answer, if the method ran to its end

    @classmethod
    def refused(cls, reason: Words | InputError) -> "MethodTime":
        """Record that a method gave no time, in the words of the front end that is running."""
        words = reason.words if isinstance(reason, InputError) else reason
        return cls(None, "refused", worded(_without_full_stop(words)))


def _without_full_stop(words: Words) -> Words:
    """The same words as a clause, which suits a table's cell."""
    if isinstance(words, str):
        return words.removesuffix(".")
    facts = dict(words.facts)
    for name, fact in words.facts.items():
        if words.template.endswith(f"{{{name}}}") and isinstance(fact, Words):
            facts[name] = _without_full_stop(fact)
    return Message(words.template.removesuffix("."), **facts)


@dataclass(frozen=True, repr=False)
class Comparison(Report):
    """The times of the methods, by name, on the one `task`."""

    task: str
    time_budget: float
    methods: Mapping[str, MethodTime]
    verdict: str
    notes: tuple[str, ...]

    @property
    def _gist(self) -> str:
        times = {name: each.seconds for name, each in self.methods.items()}
        return ", ".join(f"{n} {'refused' if s is None else duration(s)}" for n, s in times.items())

    def __rich__(self) -> RenderableType:
        size = f"{self.vertices:,} vertices and {self.edges:,} edges"
        rows = [
            (name, "" if each.seconds is None else duration(each.seconds), each.basis, each.reason)
            for name, each in self.methods.items()
        ]
        return Group(
            Text(f"Dimension {self.dim} of a graph with {size}", style="bold"),
            Text(f"Task: {self.task}"),
            Text(),
            columns(("Method", "Time", "Basis", ""), rows, justify="left"),
            *paragraphs([*self.notes, self.verdict]),
        )


def verdict_on(methods: Mapping[str, MethodTime], shortcut: str | None, is_used: bool) -> str:
    """Say who wins.

    `shortcut` is a clause on what makes this graph easy, and `is_used` whether the exact method
    took it.
    """
    times = {name: each.seconds for name, each in methods.items() if each.seconds is not None}
    circuit = times.pop("circuit", None)
    against = "there is no circuit to time"
    if circuit is not None:
        against = f"the circuit would take {duration(circuit)} by its model"
    if not times:
        return (
            f"There is no verdict: no classical method that was tried gave a time, and {against}."
        )

    def beats_circuit(name: str) -> bool:
        return circuit is None or times[name] <= circuit

    # A run that was measured settles the matter, whatever a forecast says.
    settled = [name for name in times if methods[name].basis == "measured" and beats_circuit(name)]
    best = min(settled or times, key=times.__getitem__)
    if "exact" in settled and times["exact"] < 1:
        best = "exact"  # It tells more than a sampled answer, and a second is no wait.
    if methods[best].basis == "measured":
        classical = f"{_NAMES[best]} took {duration(times[best])}"
    else:
        classical = f"{_NAMES[best]} would take {duration(times[best])} by extrapolation"

    if settled:
        why = shortcut if is_used else "the complex is small enough to solve outright"
        because = f", as {why}" if best == "exact" else ""
        return f"The laptop wins: {classical}{because}, while {against}."
    if circuit is None:
        return f"There is no verdict: {classical}, but {against}."
    is_close = 1 / _MARGIN < times[best] / circuit < _MARGIN
    if is_close and methods[best].basis == "extrapolated" and not shortcut:
        return f"The methods tried are too close to call: {classical}, and {against}."
    if beats_circuit(best):
        return f"The laptop probably wins: {classical}, while {against}."
    if shortcut:
        return f"This graph is only a benchmark, as {shortcut}, although {against} and {classical}."
    untimed = "" if "exact" in times else ", and the exact method gave no time"
    return (
        f"Of the methods tried, the circuit is ahead on paper: {against}, while {classical}"
        f"{untimed}; this does not show that no classical method is faster."
    )
