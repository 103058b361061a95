"""The counts as a record."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rich.console import RenderableType

from tda_circuits.compiler.plan import Plan
from tda_circuits.compiler.target import Tolerance
from tda_circuits.output.display import number
from tda_circuits.output.report import Report
from tda_circuits.resources.latex import as_latex
from tda_circuits.resources.physical import PhysicalCost
from tda_circuits.resources.summary import render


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
        return as_latex(self)

    @property
    def _gist(self) -> str:
        return f"{number(self.toffoli)} Toffolis on {self.qubits:,} qubits"

    def __rich__(self) -> RenderableType:
        return render(self)
