"""A comparison's record, and the check on the options that ask for one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.promises import BrokenPromise
from tda_circuits.compiler.options import check_seed
from tda_circuits.errors import InputError
from tda_circuits.output.display import columns, duration, paragraphs, split_alert
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Words, worded

DEFAULT_TIME_BUDGET = 60.0
Basis = Literal["measured", "extrapolated", "model", "refused"]


def check_flags(time_budget: float, seed: int = 0) -> None:
    """Refuse a time budget or a seed that a comparison could not use."""
    if not (isinstance(time_budget, Real) and 0 < time_budget < math.inf):
        raise InputError(
            Message("{--time-budget} is {value!r}", value=time_budget),
            "give a finite number above 0.",
        )
    check_seed(seed)


@dataclass(frozen=True)
class MethodTime:
    """How long one method takes.

    Attributes:
        seconds: The time, or None if the method was refused. A classical method's is CPU time on
            one core.
        basis: "measured", "extrapolated" from a shorter run, the circuit's "model", or "refused".
        reason: What the time rests on, or why there is none.
        betti: The answer, if the method ran to its end and has a guarantee.
        predicted_betti: The Euler characteristic's prediction, if it ran to its end.
        reliable: For the Euler characteristic, whether its prediction meets the rule in
            docs/explanation/euler.md.
        active_volume_seconds: For the circuit, its time by active volume, a model that also charges
            for Clifford gates. Its `seconds` are by its Toffolis alone.
        cliffords_decide: For the circuit, whether the Cliffords take most of that time.
    """

    seconds: float | None
    basis: Basis
    reason: str
    betti: float | None = None
    predicted_betti: float | None = None
    reliable: bool | None = None
    active_volume_seconds: float | None = None
    cliffords_decide: bool | None = None

    @classmethod
    def refused(cls, reason: Words | InputError) -> "MethodTime":
        """Record that a method gave no time.

        Args:
            reason: Why not. It is worded with flags in a command, and with arguments in Python.

        Returns:
            A record whose `seconds` is None and whose `basis` is "refused".
        """
        words = reason.words if isinstance(reason, InputError) else reason
        return cls(None, "refused", worded(_without_full_stop(words)))


def _without_full_stop(words: Words) -> Words:
    """Drop the last full stop, so that the words suit a table's cell."""
    if isinstance(words, str):
        return words.removesuffix(".")
    facts = dict(words.facts)
    for name, fact in words.facts.items():
        if words.template.endswith(f"{{{name}}}") and isinstance(fact, Words):
            facts[name] = _without_full_stop(fact)
    return Message(words.template.removesuffix("."), **facts)


@dataclass(frozen=True, repr=False)
class Comparison(Report):
    """The time that each method takes on one task, as `CompiledBetti.compare` returns it.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        task: What every method was asked for, in words.
        time_budget: The seconds on the clock that the classical methods shared.
        methods: Each method's time, by its name. They are the "exact" classical method, the
            prediction from the "euler" characteristic, the "lanczos" method, path-integral ("pimc")
            and "power"-method Monte Carlo, and the "circuit".
        verdict: Who wins, in a few sentences.
        notes: What the times leave out, and the notes on the circuit.
        broken_promises: The promises that are known to be false. If there are any, the first note
            says so, and the verdict rests on no time that was sized by one.
    """

    task: str
    time_budget: float
    methods: Mapping[str, MethodTime]
    verdict: str
    notes: tuple[str, ...]
    broken_promises: tuple[BrokenPromise, ...] = ()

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
        first, notes = split_alert(self.notes, bool(self.broken_promises))
        return Group(
            *first,
            Text(f"Dimension {self.dim} of a graph with {size}", style="bold"),
            Text(f"Task: {self.task}"),
            Text(),
            columns(("Method", "Time", "Basis", ""), rows, justify="left"),
            *paragraphs([*notes, self.verdict]),
        )
