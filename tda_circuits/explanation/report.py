"""The rows of an explanation, as a record and as a table."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.promises import BrokenPromise
from tda_circuits.compiled_betti import CompiledBetti
from tda_circuits.errors import InputError
from tda_circuits.explanation.step import Step, as_factor
from tda_circuits.output.display import columns, fields, number, paragraphs, section, split_alert
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import Report
from tda_circuits.resources.report import Guarantee
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ORDER = (
    "Each row is a whole circuit that uses its own idea and those above it. The factors depend on "
    "this order: an idea gains only on what the earlier ones left."
)
_BELOW_ONE = "A factor below 1 is a row that spends Toffolis on another aim, such as fewer qubits."


@dataclass(frozen=True, repr=False)
class Explanation(Report):
    """The counts of a series of circuits, from the paper's recipe to ours, one idea at a time.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        guarantee: The tolerance and the failure probability, which all the steps share. It is None
            if there is no circuit, or if a promise is broken.
        steps: The ideas that change a count, in order. There are none if no circuit is needed.
        unchanged: The ideas that change neither count here.
        notes: Sentences that qualify the guarantee, or say why an idea has no step.
        broken_promises: The promises that are known to be false.
        circuits: Each step's circuit, to verify, simulate or export. JSON leaves them out.
    """

    guarantee: Guarantee | None
    steps: tuple[Step, ...]
    unchanged: tuple[str, ...]
    notes: tuple[str, ...]
    broken_promises: tuple[BrokenPromise, ...]
    circuits: tuple[CompiledBetti, ...] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Convert the explanation to plain data, without its `circuits`.

        Returns:
            The object that the command prints with `--json`.
        """
        # The base class would copy every circuit before leaving it out.
        return Report.to_dict(replace(self, circuits=()))

    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw each step's Toffolis and qubits.

        Args:
            path: A PNG, SVG or PDF file in which to save the picture.

        Returns:
            The picture, as a Matplotlib figure.

        Raises:
            InputError: If no circuit is needed, or the file cannot be written.
        """
        from tda_circuits.explanation.plot import steps_figure

        if not self.steps:
            raise InputError("There is no circuit to draw", Message("try another {--dim}."))
        title = f"{self._title}\n{self._promised.capitalize()}"
        return save_plot(steps_figure(self.steps, title), path)

    @property
    def _title(self) -> str:
        return f"Homology in dimension {self.dim} of a graph with {self.vertices:,} vertices"

    @property
    def _promised(self) -> str:
        return self.guarantee.in_words if self.guarantee else "no guarantee, as a promise is false"

    @property
    def _gist(self) -> str:
        if not self.steps:
            return "no circuit"
        first, last = (number(self.steps[end].toffoli) for end in (0, -1))
        return f"from {first} to {last} Toffolis in {len(self.steps)} rows"

    def __rich__(self) -> RenderableType:
        warning, notes = split_alert(self.notes, bool(self.broken_promises))
        heading = [*warning, Text(self._title, style="bold")]
        if not self.steps:
            return Group(*heading, *paragraphs(notes))
        rows = [
            (step.idea, number(step.toffoli), number(step.qubits), as_factor(step.factor))
            for step in self.steps
        ]
        overall = self.steps[0].toffoli / max(self.steps[-1].toffoli, 1)
        totals = [("In all", f"a factor of {as_factor(overall)}"), ("Every row", self._promised)]
        if self.unchanged:
            totals.append(("No change here", "; ".join(self.unchanged)))
        table = columns(("Idea", "Toffolis", "Qubits", "Factor"), rows)
        has_a_loss = any(step.factor and step.factor < 1 for step in self.steps)
        return Group(
            *heading,
            section("Counted from the gates", Group(table, Text(), fields(totals))),
            *paragraphs([f"{_ORDER} {_BELOW_ONE}" if has_a_loss else _ORDER, *notes]),
        )
