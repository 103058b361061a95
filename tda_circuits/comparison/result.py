"""A comparison as a record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.errors import InputError
from tda_circuits.output.display import columns, paragraphs
from tda_circuits.output.report import Report
from tda_circuits.resources.durations import duration

Basis = Literal["measured", "extrapolated", "model", "refused"]


@dataclass(frozen=True)
class MethodTime:
    """How long one method takes. Classical `seconds` are CPU time on one core.

    Attributes:
        reason: What the time rests on, or why there is none.
        betti: The answer, if the method ran to its end.
    """

    seconds: float | None
    basis: Basis
    reason: str
    betti: float | None = None

    @classmethod
    def refused(cls, reason: str | InputError) -> "MethodTime":
        text = reason if isinstance(reason, str) else reason.message
        return cls(None, "refused", text.rstrip("."))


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
