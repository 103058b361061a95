"""The counts as a record, and as a LaTeX table."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rich.console import RenderableType

from tda_circuits.compiler.run import Plan
from tda_circuits.compiler.target import Tolerance
from tda_circuits.output.display import number
from tda_circuits.output.report import Report
from tda_circuits.resources.layout import is_sum_of_terms, render, stage_rows
from tda_circuits.resources.physical import PhysicalCost
from tda_circuits.version import __version__


@dataclass(frozen=True)
class Size:
    vertices: int
    edges: int


@dataclass(frozen=True)
class Guarantee:
    """The tolerance, relative or absolute, and the chance of missing it. `exact` rounds."""

    rel_error: float | None
    abs_error: float | None
    exact: bool
    failure: float

    @classmethod
    def of(cls, tolerance: Tolerance, failure: float) -> "Guarantee":
        return cls(tolerance.relative, tolerance.absolute, tolerance.rounded, float(failure))

    @property
    def tolerance(self) -> str:
        if self.rel_error:
            return f"relative error {self.rel_error:g}"
        return "exact" if self.exact else f"absolute error {self.abs_error:.4g}"

    @property
    def in_words(self) -> str:
        return f"{self.tolerance}, failure probability {self.failure:g}"


@dataclass(frozen=True)
class TermCost:
    """One Betti number of the signed sum. It has no `guarantee` if it needs no circuit."""

    complex: str
    dim: int
    sign: int
    cliques: int
    betti: int | None
    laplacian_gap: float | None
    toffoli: int
    qubits: int
    guarantee: Guarantee | None
    guaranteed_range: tuple[int, int] | None


@dataclass(frozen=True)
class StageCost:
    """The Toffolis of one call, the stages inside it included, and its calls in the whole run."""

    toffoli: int
    calls: int


@dataclass(frozen=True)
class TradeOff:
    """The cost under these values of --minimise. It is a prediction unless `counted`."""

    minimise: tuple[str, ...]
    toffoli: int
    qubits: int
    counted: bool


@dataclass(frozen=True)
class PhaseGradient:
    """The one resource that is not in the Toffoli count: prepared once a run."""

    qubits: int
    rotations: int
    rotation_error: float | None


@dataclass(frozen=True)
class Classical:
    """The yardsticks. `easy` says why the instance needs no quantum computer, if we know so."""

    subsets: int
    join_factors: int
    easy: str | None = field(compare=False)  # it may quote a measured time


@dataclass(frozen=True, repr=False)
class Resources(Report):
    """The counts, with the facts and the plan behind them. `docs/json.md` defines each field."""

    reduced: Size | None
    cliques: int
    betti: int | None
    laplacian_gap: float | None
    harmonic_gap: float | None
    sources: Mapping[str, str]
    gap_certified: bool | None
    primes: tuple[int, ...]
    recipe: str
    guarantee: Guarantee | None
    toffoli: int
    toffoli_depth: int
    reaction_depth: int
    t_count: int
    qubits: int
    clifford: int
    two_qubit_clifford: int
    measurements: int
    shots: int | None
    toffoli_per_shot: int | None
    trade_offs: tuple[TradeOff, ...]
    published_toffoli: int | None
    terms: tuple[TermCost, ...]
    stages: Mapping[str, StageCost]
    phase_gradient: PhaseGradient
    plan: Plan | None
    count_range: tuple[int, int | None] | None
    classical: Classical
    trivial: bool
    qdk_logical_counts: Mapping[str, int]
    physical: PhysicalCost | None
    notes: tuple[str, ...]
    advice: tuple[str, ...]
    advised: Mapping[str, Any] = field(repr=False)

    def to_latex(self) -> str:
        """The counts as a LaTeX `tabular`, which needs no package."""
        return _as_latex(self)

    @property
    def _gist(self) -> str:
        return f"{number(self.toffoli)} Toffolis on {self.qubits:,} qubits"

    def __rich__(self) -> RenderableType:
        return render(self)


def _math(value: float) -> str:
    digits, _, exponent = number(value).replace(",", "{,}").partition("e")
    return f"${digits} \\times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def _row(*cells: str) -> str:
    return " & ".join(cells) + r" \\"


def _totals(resources: Resources) -> dict[str, float | None]:
    guarantee, physical = resources.guarantee, resources.physical
    totals: dict[str, float | None] = {
        "Vertices": resources.vertices,
        "Edges": resources.edges,
        "Vertices after reduction": resources.reduced.vertices if resources.reduced else None,
        "Dimension": resources.dim,
        "Toffolis": resources.toffoli,
        "Logical qubits": resources.qubits,
        "Toffoli depth, at most": resources.toffoli_depth,
        "Reaction depth, at most": resources.reaction_depth,
        "Cliffords": resources.clifford,
        "Measurements": resources.measurements,
        "Rotations, made once": resources.phase_gradient.rotations,
    }
    if guarantee:
        totals["Relative error"] = guarantee.rel_error
        totals["Absolute error"] = 0 if guarantee.exact else guarantee.abs_error
        totals["Failure probability"] = guarantee.failure
    if physical:
        totals |= {"Physical qubits": physical.qubits, "Seconds": physical.seconds}
    return totals


def _as_latex(resources: Resources) -> str:
    """What qualifies the counts goes in comments above the table."""
    promised = [name for name, source in resources.sources.items() if source == "given"]
    is_sum = is_sum_of_terms(resources)
    comments = [
        f"Counted by tda-circuits {__version__}, {resources.recipe} recipe.",
        "The Betti number is persistent: each term is one run of a signed sum." if is_sum else "",
        f"Promised, not computed: {', '.join(promised)}." if promised else "",
        *([f"Physical costs: {resources.physical.model}."] if resources.physical else []),
        *resources.notes,
    ]
    lines = [f"% {line}" for comment in comments for line in textwrap.wrap(comment, 96)]
    lines += [r"\begin{tabular}{lrr}", r"\hline"]
    totals = _totals(resources).items()
    lines += [_row(name, _math(value), "") for name, value in totals if value is not None]
    # A term's own stages have names such as term2.walk.
    whole_terms = [(name, cost) for name, cost in resources.stages.items() if "." not in name]
    if stages := whole_terms if is_sum else stage_rows(resources):
        lines += [r"\hline", _row("Stage", "Toffolis a call", "Calls"), r"\hline"]
    for label, cost in stages:
        name = label.replace("  ", r"\quad ").replace("_", " ")
        lines.append(_row(name, _math(cost.toffoli), _math(cost.calls)))
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
