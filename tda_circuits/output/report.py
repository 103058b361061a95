"""What every report shares. Within a format version, JSON keys are only ever added."""

import dataclasses
import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from rich.console import Console, Group, RenderableType
from rich.text import Text

from tda_circuits.output.display import as_html, paragraphs
from tda_circuits.output.provenance import Provenance

REPORT_FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Report:
    """A result about one graph, which can be printed, shown in Jupyter, or turned into JSON.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        provenance: What the result was made from.
    """

    vertices: int
    edges: int
    dim: int
    provenance: Provenance | None = field(default=None, kw_only=True, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that the command prints with `--json`."""
        everything = dataclasses.asdict(self)
        shown = {each.name: everything[each.name] for each in dataclasses.fields(self) if each.repr}
        shown["provenance"] = shown.pop("provenance")  # It is long, so it goes last.
        return {"format_version": REPORT_FORMAT_VERSION, **shown}

    @property
    def _gist(self) -> str:
        """The few words that `repr` shows. Each subclass gives its own."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._gist}>"

    def __str__(self) -> str:
        text = io.StringIO()
        Console(file=text, width=100, color_system=None, force_jupyter=False).print(self)
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())

    def _as_lines(self, rows: dict[str, str], notes: Iterable[str | None]) -> RenderableType:
        """Lay out the graph's size and `rows`, one name and value a line, and then the notes."""
        named = {"vertices": self.vertices, "edges": self.edges, "dim": self.dim, **rows}
        width = max(map(len, named))
        lines = (Text(f"{name:<{width}}  {value}") for name, value in named.items())
        return Group(*lines, *paragraphs(notes))

    def __rich__(self) -> RenderableType:
        """Lay out the report for a reader. Each subclass gives its own."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return as_html(self)
