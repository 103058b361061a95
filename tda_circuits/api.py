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
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import OPTION_NAMES, Options, Recipe
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.compiler.shot_results import ShotEstimate, decode_shots
from tda_circuits.export import writing
from tda_circuits.export.cirq_circuit import to_cirq
from tda_circuits.export.subject import WHOLE, Subject
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading, spelled_out
from tda_circuits.graphs.request import Request
from tda_circuits.output.display import as_html, paragraphs, printable
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.hardware import Hardware, Model
from tda_circuits.resources.report import Resources
from tda_circuits.simulation.result import DEFAULT_MAX_MEMORY, Simulation
from tda_circuits.verification.result import Verification
from tda_circuits.wording import worded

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
        return to_cirq(Subject(self._compilation, stage, unitary, native))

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


def compile_betti(
    graph: Any,
    dim: int,
    recipe: Recipe = "tuned",
    *,
    until: Any = None,
    limits: Limits = DEFAULT_LIMITS,
    **options: Any,
) -> CompiledBetti:
    """Compile the circuit that estimates Betti number `dim` of the clique complex of `graph`.

    Args:
        graph: A networkx graph, an array, a path, or a family such as "multipartite:16,16".
        dim: The homology dimension; the cliques have dim + 1 vertices.
        until: A second threshold, or a second graph that holds the first. The Betti number is
            then the persistent one: it counts the holes that last until there.
        limits: The sizes past which reading and classical work are refused.

    Raises:
        InputError: For bad input. Its subclass `LimitError` is for a job past a limit.
    """
    asked = {name: options.pop(name) for name in OPTION_NAMES if name in options}
    checked = Options(recipe=recipe, **asked)
    first, later = read_input(graph, until, Request.of(options, limits, dim=dim))
    return CompiledBetti(compile_graph(first, dim, checked, limits, later))


spelled_out(compile_betti, Options, Reading)
