"""The holes as the user receives them, with their text, their JSON and their picture."""

import base64
import io
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.holes.named import Cycle, MeasuredWeight, Weight, as_text
from tda_circuits.errors import LimitError
from tda_circuits.graphs.graph import counted
from tda_circuits.keywords import public
from tda_circuits.output.display import as_html, fields, paragraphs, section
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import REPORT_FORMAT_VERSION, Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tda_circuits.classical.holes.scene import Scene

_MOST_CYCLES_LISTED, _MOST_WEIGHTS_LISTED = 10, 5
# A notebook shows a larger picture only when it is asked for.
_MOST_EDGES_DRAWN_UNASKED = 20_000


@dataclass(frozen=True, repr=False)
class Holes(Report):
    """Where the holes of one dimension are, as `find_holes` returns them.

    Attributes:
        vertices: The number of the input's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        betti: The number of holes.
        cycles: One cycle for each hole, the shortest first. They are a basis: no combination of
            them is a boundary.
        shortest: Whether it is proved that no other basis has fewer simplices in all. Above
            dimension 1 it is true only if there is no hole.
        weights: The harmonic weight of every simplex of this dimension, the heaviest first. A
            weight says how much of the holes lies on the simplex, and they sum to `betti`.
        reduced: Whether the weights are those of the reduced graph, and not of the input.
        notes: What reading the input dropped or assumed, and what qualifies the result.
        provenance: The version, the input and the options that the result was made from.
    """

    betti: int
    cycles: tuple[Cycle, ...]
    shortest: bool
    weights: tuple[Weight, ...]
    reduced: bool
    notes: tuple[str, ...]
    _scene: "Scene" = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `tda-circuits holes --json` prints."""
        return {
            "format_version": REPORT_FORMAT_VERSION,
            "vertices": self.vertices,
            "edges": self.edges,
            "dim": self.dim,
            "betti": self.betti,
            "cycles": [cycle.to_dict() for cycle in self.cycles],
            "shortest": self.shortest,
            "weights": [weight.to_dict() for weight in self.weights],
            "reduced": self.reduced,
            "notes": list(self.notes),
            "provenance": self.provenance and asdict(self.provenance),
        }

    @public()
    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw the graph with its edges coloured by weight, and the shortest cycles over them.

        Args:
            path: A PNG, SVG or PDF file in which to save the picture as well.

        Returns:
            The Matplotlib figure.

        Raises:
            InputError: If the picture cannot be saved at `path`. Its subclass `LimitError` is for a
                graph that is too large to draw.
        """
        # Imported here, as Matplotlib is slow to load.
        from tda_circuits.classical.holes.picture import holes_figure

        title = self._gist + (", weighted on the reduced graph" if self.reduced else "")
        return save_plot(holes_figure(self._scene, self.cycles, self.weights, title), path)

    def summary(self) -> RenderableType:
        """Return the report without its notes, as an object that Rich can print."""
        parts: list[RenderableType] = [Text(f"{self._gist.capitalize()}.")]
        if self.betti:
            title = (
                "A shortest basis" if self.shortest else "Short cycles, perhaps not the shortest"
            )
            if self.betti > _MOST_CYCLES_LISTED:
                title += f": the first {_MOST_CYCLES_LISTED} of {self.betti:,}"
            rows = [(each.extent, str(each)) for each in self.cycles[:_MOST_CYCLES_LISTED]]
            parts += [section(title, fields(rows)), heaviest(self.weights, self.reduced)]
        return Group(*parts)

    def __rich__(self) -> RenderableType:
        return Group(self.summary(), *paragraphs(f"Note: {note}" for note in self.notes))

    def _repr_html_(self) -> str:
        if self.edges > _MOST_EDGES_DRAWN_UNASKED:
            return as_html(self)
        try:
            self.plot().savefig(picture := io.BytesIO(), format="png", dpi=90)
        except LimitError:
            return as_html(self)
        encoded = base64.b64encode(picture.getvalue()).decode()
        return f'{as_html(self)}<img alt="{self._gist}" src="data:image/png;base64,{encoded}">'

    @property
    def _gist(self) -> str:
        holes = counted(self.betti, "hole") if self.betti else "no hole"
        return f"{holes} in dimension {self.dim}"


def heaviest(weights: Sequence[Weight], is_reduced: bool = False) -> RenderableType:
    """List the first few weights under a title, each with its error if it was measured."""
    rows = []
    for each in weights[:_MOST_WEIGHTS_LISTED]:
        error = f" ± {each.error:.2g}" if isinstance(each, MeasuredWeight) else ""
        rows.append((f"{each.weight:.4g}{error}", as_text(each.simplex)))
    title = "Harmonic weights" + (" of the reduced graph" if is_reduced else "")
    if len(weights) > len(rows):
        title += f": the {len(rows)} heaviest of {len(weights):,}"
    return section(title, fields(rows))
