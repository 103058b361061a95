"""The record of a circuit's counts, `Resources`, and the smaller records that it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rich.console import RenderableType

from tda_circuits.classical.promises import BrokenPromise
from tda_circuits.compiler.plan import Plan
from tda_circuits.compiler.target import Tolerance
from tda_circuits.output.display import number
from tda_circuits.output.report import Report
from tda_circuits.resources.latex import as_latex
from tda_circuits.resources.physical import PhysicalCost
from tda_circuits.resources.stage_costs import StageCost
from tda_circuits.resources.summary import render


@dataclass(frozen=True)
class Size:
    """The size of a graph.

    Attributes:
        vertices: The number of its vertices.
        edges: The number of its edges.
    """

    vertices: int
    edges: int


@dataclass(frozen=True)
class Guarantee:
    """The tolerance of an estimate, and the chance of missing it.

    Attributes:
        rel_error: The tolerance as a share of the Betti number, or None if it is absolute.
        abs_error: The tolerance as a number of holes, or None if it is relative.
        exact: Whether the estimate is rounded to the whole number itself.
        failure: The largest probability of missing the tolerance.
    """

    rel_error: float | None
    abs_error: float | None
    exact: bool
    failure: float

    @classmethod
    def of(cls, tolerance: Tolerance, failure: float) -> "Guarantee":
        """Make the guarantee of a compiled circuit.

        Args:
            tolerance: The compiler's record of the error that is allowed.
            failure: The largest probability of missing it.

        Returns:
            The guarantee, in plain numbers.
        """
        return cls(tolerance.relative, tolerance.absolute, tolerance.rounded, float(failure))

    @property
    def tolerance(self) -> str:
        """The tolerance in words."""
        if self.rel_error:
            return f"relative error {self.rel_error:g}"
        return "exact" if self.exact else f"absolute error {self.abs_error:.4g}"

    @property
    def in_words(self) -> str:
        """The tolerance and the failure probability in words."""
        return f"{self.tolerance}, failure probability {self.failure:g}"


@dataclass(frozen=True)
class TermCost:
    """One Betti number of the signed sum that makes a persistent one.

    Attributes:
        complex: Whose Betti number it is: "graph", "earlier", "later" or "relative".
        dim: Its homology dimension.
        sign: Whether it is added or subtracted, as 1 or -1.
        cliques: The number of its cliques.
        betti: Its Betti number, or None if that was not needed.
        laplacian_gap: Its Laplacian's gap, or None if that was not needed or there is none.
        toffoli: The Toffolis of its run.
        qubits: The logical qubits of its run.
        guarantee: Its run's guarantee, or None if it needs no circuit or a promise is broken.
        guaranteed_range: The least and the largest true value for which that guarantee holds.
    """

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
class TradeOff:
    """What the run would cost under another objective.

    Attributes:
        minimise: The values of the option `minimise` that give this circuit.
        toffoli: Its Toffolis.
        qubits: Its logical qubits.
        counted: Whether those were counted. If not, they are the planner's prediction.
    """

    minimise: tuple[str, ...]
    toffoli: int
    qubits: int
    counted: bool


@dataclass(frozen=True)
class PhaseGradient:
    """The register through which rotations are made. It is prepared once a run.

    The rotations that prepare it are the one cost that is not in the Toffoli count.

    Attributes:
        qubits: The size of its register.
        rotations: The rotations that prepare it.
        rotation_error: The error that is allowed in each of them, or None if there are none.
    """

    qubits: int
    rotations: int
    rotation_error: float | None


@dataclass(frozen=True)
class Classical:
    """Measures of how hard the task is for a classical computer.

    Attributes:
        subsets: The number of sets of dim + 1 vertices, after any reduction.
        join_factors: The number of factors of which the graph is a join.
        easy: Why the instance needs no quantum computer, if that is known.
    """

    subsets: int
    join_factors: int
    easy: str | None = field(compare=False)  # it may quote a measured time


@dataclass(frozen=True, repr=False)
class Resources(Report):
    """The counts of a circuit, with the facts and the plan behind them.

    Every count is of the whole run, and is 0 if the answer needs no circuit.

    Attributes:
        vertices: The number of the input graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        reduced: The size of the graph that is left after `reduce`, and otherwise None.
        cliques: The number of cliques of dim + 1 vertices.
        betti: The Betti number that sized the circuit, or None if none was needed.
        laplacian_gap: The gap that sized the circuit, or None if none was needed or there is none.
        harmonic_gap: The lower bound on the harmonic mean of the nonzero eigenvalues that sized
            direct estimation. It is None for any other method.
        sources: Where "cliques", "betti" and "laplacian_gap" each came from: "computed", "join",
            "formula", "given", "sampled" or "skipped". Its "growth_bounds" is "sampled" if the
            preparation may miss some cliques, and otherwise "proven".
        gap_certified: Whether exact ranks confirm a computed gap, or None if none was checked.
        primes: The primes modulo which Betti numbers were computed.
        recipe: The recipe that was compiled: "tuned", "spectral" or "paper".
        guarantee: The tolerance and the failure probability. It is None if there is no circuit, or
            if a promise is broken.
        toffoli: The number of Toffolis.
        toffoli_depth: An upper bound on the number of layers of Toffolis.
        reaction_depth: An upper bound on the measurements that must follow one another.
        t_count: The T gates, at four for each Toffoli.
        qubits: The most logical qubits that are in use at once. For estimation by moments, it is
            the qubits of the native circuits, which are what is run.
        clifford: The number of Clifford gates.
        two_qubit_clifford: The number of those that act on two qubits.
        measurements: The number of measurements.
        shots: The number of shots, if the estimation is by shots or by moments.
        toffoli_per_shot: The Toffolis of one of those shots, if they are all alike.
        trade_offs: The cost under each value of the option `minimise`.
        published_toffoli: The Toffolis by the paper's accounting for this task, which is a formula
            and not a count. It is None past 1e308, and for a sum of terms.
        terms: The terms of the signed sum. There is one unless the Betti number is persistent.
        stages: The cost of each stage, by its name.
        phase_gradient: The state that the rotations need.
        plan: The planner's choices, or None if there is no circuit or a sum of terms.
        count_range: With a cutoff, the two counts of eigenvalues that the result lies between. The
            second is None if the spectrum was not computed.
        classical: Measures of how hard the task is for a classical computer.
        trivial: Whether a constant answer meets the guarantee.
        qdk_logical_counts: The counts as the fields of QDK's `LogicalCounts`.
        physical: The physical cost, if it was asked for.
        notes: Sentences that qualify the guarantee.
        advice: Sentences that name options which would save Toffolis.
        advised: The options that the advice names, with their values. JSON leaves them out.
        fault_tolerant_qubits: The logical qubits of the Clifford+Toffoli circuit, which go with
            `toffoli`. They differ from `qubits` only for estimation by moments.
        circuits: The number of different circuits among the shots.
        cnots: For estimation by moments, the two-qubit gates of the deepest native circuit.
        broken_promises: The promises that are known to be false. If there are any, the counts are
            for a graph that would keep them, and the first of the `notes` says so.
    """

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
    fault_tolerant_qubits: int = 0
    circuits: int | None = None
    cnots: int | None = None
    broken_promises: tuple[BrokenPromise, ...] = ()

    def to_latex(self) -> str:
        """Write the counts as a LaTeX table.

        Returns:
            The source of a `tabular`, which needs no package. Comments above it hold the notes, and
            say how to get the numbers again.
        """
        return as_latex(self)

    @property
    def _gist(self) -> str:
        return f"{number(self.toffoli)} Toffolis on {self.fault_tolerant_qubits:,} qubits"

    def __rich__(self) -> RenderableType:
        return render(self)
