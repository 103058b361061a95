"""The Python entry point."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import cirq
from qualtran import Bloq
from rich.console import Group

from tda_circuits.comparison.result import DEFAULT_TIME_BUDGET, Comparison
from tda_circuits.compiler.options import (
    DEFAULT_FAILURE,
    OPTION_NAMES,
    Dicke,
    Encoding,
    Method,
    Objective,
    Options,
    PaperTest,
    Recipe,
    TunedPreparation,
)
from tda_circuits.compiler.pipeline import Compilation, compile_graph
from tda_circuits.compiler.shot_results import ShotEstimate, decode_shots
from tda_circuits.errors import worded
from tda_circuits.export import writing
from tda_circuits.export.subject import WHOLE, Subject
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.request import Request, with_reading_options
from tda_circuits.output.display import as_html, paragraphs
from tda_circuits.output.escaping import printable
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.hardware import Hardware, Model
from tda_circuits.resources.report import Resources
from tda_circuits.simulation.result import DEFAULT_MAX_MEMORY, Simulation
from tda_circuits.verification.result import Verification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class CompiledBetti:
    """The circuit that estimates one Betti number of one graph. `compile_betti` makes it."""

    _compilation: Compilation = field(repr=False)

    @property
    def bloq(self) -> Bloq | None:
        """The whole run; None if the answer needs no circuit, as when there is no clique."""
        return self._compilation.circuit

    @property
    def stages(self) -> Mapping[str, Bloq]:
        """The parts of `bloq` by name."""
        stages = self._compilation.stages
        return MappingProxyType({name: stage for name, (stage, _) in stages.items()})

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The user's name for each vertex of the circuit, by its qubit or its number."""
        return tuple(self._compilation.pair.later.labels)

    @property
    def input_notes(self) -> tuple[str, ...]:
        """What reading the graph dropped or assumed."""
        return tuple(map(worded, self._compilation.graph.notes))

    def resources(
        self, hardware: Hardware | None = None, *, model: Model | None = None
    ) -> Resources:
        """Count the gates and the qubits; given `hardware` or `model`, add the physical cost."""
        return resources_of(self._compilation, hardware, model)

    def compare(
        self,
        hardware: Hardware | None = None,
        *,
        model: Model | None = None,
        time_budget: float = DEFAULT_TIME_BUDGET,
        seed: int = 0,
    ) -> Comparison:
        """Time the classical methods on this circuit's task, within `time_budget` seconds."""
        from tda_circuits.comparison.run import compare

        return compare(self._compilation, hardware, model, time_budget, seed)

    def decode(self, readout: Sequence[int], count_readout: Sequence[int] = ()) -> float:
        """The Betti estimate, from the measured registers of `bloq`, each from its qubit 0 up."""
        return self._compilation.decode(readout, count_readout)

    def decode_shots(self, result: Any) -> ShotEstimate:
        """The Betti estimate, from many runs of the stage `shot`.

        `result` is a `cirq.Result`, or counts by bit string: Qiskit's texts, with bit 0 last, or
        tuples, with bit 0 first. A persistent Betti number takes a list, with one for each run.
        """
        return decode_shots(self._compilation, result)

    def simulate(
        self, seed: int | None = None, *, gates: bool = False, max_memory: int = DEFAULT_MAX_MEMORY
    ) -> Simulation:
        """Run the circuit; with `gates`, as one circuit. `max_memory` is in bytes."""
        from tda_circuits.simulation.run import simulate

        return simulate(self._compilation, seed, gates, max_memory)

    def verify(self, seed: int = 0) -> Verification:
        """Check each stage against its definition, at full size."""
        from tda_circuits.verification.suite import verify

        return verify(self._compilation, seed)

    def to_cirq(
        self, stage: str = WHOLE, *, unitary: bool = False, native: bool = False
    ) -> cirq.Circuit:
        """A stage in plain Cirq gates, after those that prepare its phase gradient.

        With `unitary`, an And is undone by a Toffoli and not by measurement. That suits
        `cirq.unitary`, but the circuit then holds more Toffolis than are counted. `native` implies
        it, and writes rotations as gates, with no phase gradient and on far fewer qubits.
        """
        return writing.to_cirq(Subject(self._compilation, stage, unitary, native))

    def export(
        self,
        path: str | Path,
        stage: str = WHOLE,
        *,
        to: writing.Format | None = None,
        unitary: bool = False,
        native: bool = False,
    ) -> dict[str, Any]:
        """Write a stage to a file, and return what `export --json` prints."""
        return writing.write(self._compilation, Path(path), stage, to, unitary, native)

    def draw(self, stage: str = WHOLE, path: str | Path | None = None) -> "Figure":
        """A Matplotlib diagram of a stage, which is also saved if `path` is given."""
        from tda_circuits.export.drawing import draw

        return draw(self._compilation, stage, path)

    @property
    def _identity(self) -> Hashable:
        compilation = self._compilation
        graphs = (compilation.graph, compilation.pair.later)
        contents = tuple((tuple(graph.labels), graph.edges.tobytes()) for graph in graphs)
        return contents, compilation.facts, compilation.options, self.bloq

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CompiledBetti) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        compilation = self._compilation
        return (
            f"<CompiledBetti: dim {compilation.facts.dim}, {compilation.graph.n_vertices} "
            f"vertices, {compilation.options.recipe} recipe>"
        )

    def __rich__(self) -> Group:
        notes = paragraphs(f"Input: {printable(note)}" for note in self.input_notes)
        return Group(self.resources(), *notes)

    def __str__(self) -> str:
        return str(self.resources())

    def _repr_html_(self) -> str:
        return as_html(self.__rich__())


@with_reading_options
def compile_betti(
    graph: Any,
    dim: int,
    recipe: Recipe = "tuned",
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    normalised_error: float | None = None,
    exact: bool = False,
    failure: float = DEFAULT_FAILURE,
    trust_sampling: bool = False,
    reduce: bool = False,
    minimise: Objective | None = None,
    estimation: Method | None = None,
    encoding: Encoding | None = None,
    max_qubits: int | None = None,
    shallow: bool = False,
    betti: int | None = None,
    gap: float | None = None,
    harmonic_gap: float | None = None,
    cliques: int | None = None,
    cutoff: float | None = None,
    count_cliques: bool = False,
    dicke: Dicke | None = None,
    preparation: TunedPreparation | Bloq | None = None,
    clique_test: PaperTest | Bloq | None = None,
    until: Any = None,
    limits: Limits = DEFAULT_LIMITS,
    **reading: Any,
) -> CompiledBetti:
    """Compile the circuit that estimates Betti number `dim` of the clique complex of `graph`.

    Args:
        graph: A networkx graph, an array, a path, or a family such as "multipartite:16,16".
        dim: The homology dimension; the cliques have dim + 1 vertices.
        recipe: "tuned"; "spectral", which adds vertex weights and direct estimation where they
            pay; or "paper", for the constructions of Berry et al.
        rel_error: The relative tolerance; 0.05 unless `abs_error` is given.
        abs_error: An absolute tolerance instead.
        normalised_error: A tolerance as a share of the cliques instead. No Betti number is
            computed, and with `cutoff` no gap or spectrum.
        exact: Find the Betti number itself instead, by rounding.
        failure: The largest probability of missing the tolerance.
        trust_sampling: Let classical samples count the cliques and bound their growth.
        reduce: Shrink the graph first, keeping this Betti number.
        minimise: "toffolis", "volume" (qubits × Toffolis) or "qubits". By default it is the least
            volume for at most 20% more Toffolis than the least.
        estimation: Force "amplitude", "direct" or "shots".
        encoding: "one-hot" for a qubit a vertex, or "compact" for dim + 2 vertex numbers. By
            default it is one-hot, unless only the other fits in `max_qubits`.
        max_qubits: Allow at most this many logical qubits.
        shallow: Spend qubits on a lower Toffoli depth.
        betti: A lower bound on the Betti number, in place of computing it.
        gap: A lower bound on the Laplacian's gap, in place of computing it.
        harmonic_gap: A lower bound on the harmonic mean of the nonzero eigenvalues.
        cliques: The number of cliques, in place of counting them.
        cutoff: Count the Laplacian's eigenvalues up to this, in place of its kernel.
        count_cliques: Have the circuit count the cliques too.
        dicke: Force one of the paper's preparations.
        preparation: Force one of the tuned preparations, or give a bloq of your own.
        clique_test: Force one of the paper's clique tests, or give a bloq of your own.
        until: A second threshold, or a second graph that holds the first. The Betti number is
            then the persistent one: it counts the holes that last until there.
        limits: The sizes past which reading and classical work are refused.

    Raises:
        InputError: For bad input. Its subclass `LimitError` is for a job past a limit.
    """
    given = locals()
    options = Options(**{name: given[name] for name in OPTION_NAMES})
    first, later = read_input(graph, until, Request.of(reading, limits, dim=dim))
    return CompiledBetti(compile_graph(first, dim, options, limits, later))
