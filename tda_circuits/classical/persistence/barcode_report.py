"""A barcode as the user receives it, with its text and its JSON."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.persistence.bar import MOST_LISTED, Bar, by_dim
from tda_circuits.graphs.graph import counted
from tda_circuits.output.display import fields, paragraphs, printable, section
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Words, in_a_command, worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Suggestion:
    """Arguments for `compile_betti`, and the persistent Betti number that they lead to.

    Attributes:
        dim: The homology dimension of the bars to count.
        threshold: A threshold at which those bars are open.
        until: A later threshold at which they are still open. It equals `threshold` if no other bar
            of this dimension is open there, so that the ordinary Betti number counts them.
        betti: The number of bars that are open at both.
        command: The same arguments as a command for a shell, or None if the input was not a file.
    """

    dim: int
    threshold: float
    until: float
    betti: int
    command: str | None


@dataclass(frozen=True, repr=False)
class Barcode(Report):
    """The bars of dimensions 0 to `dim`, as `barcode` returns them.

    Attributes:
        vertices: The number of points.
        edges: The number of edges at `threshold`.
        dim: The highest dimension that was examined.
        threshold: The last threshold that was examined.
        complete: Whether the barcode is final, so that no later threshold would change a bar.
        bars: The bars, by dimension and the longest first.
        suggestions: Thresholds at which a circuit would count the bars that stand out from the
            noise.
        primes: The primes modulo which the homology was computed.
        notes: What reading the input dropped or assumed.
        strengths: Whether the weights are strengths, so that a bar runs from high to low.
        provenance: The version, the input and the options that the result was made from.
    """

    threshold: float
    complete: bool
    bars: tuple[Bar, ...]
    suggestions: tuple[Suggestion, ...]
    primes: tuple[int, ...]
    notes: tuple[str, ...]
    strengths: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `tda-circuits barcode --json` prints."""
        # The bars write themselves, as a cycle holds the user's own objects.
        whole = Report.to_dict(replace(self, bars=())) | {"bars": [b.to_dict() for b in self.bars]}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in whole.items()}

    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw the longest bars of each dimension beside its Betti curve.

        Args:
            path: A PNG, SVG or PDF file in which to save the picture as well.

        Returns:
            The Matplotlib figure.

        Raises:
            InputError: If the picture cannot be saved at `path`.
        """
        # Imported here, as Matplotlib is slow to load.
        from tda_circuits.classical.persistence.barcode_plot import barcode_figure

        figure = barcode_figure(
            self.bars, self.vertices, None if self.complete else self.threshold, self.strengths
        )
        if path is not None:
            save_plot(figure, Path(path))
        return figure

    def summary(self) -> RenderableType:
        """Return the tables of bars, as an object that Rich can print.

        The suggested commands are left to `advice`, as a terminal must not wrap them.
        """
        extent = worded(self._extent)
        opening = f"Dimensions 0 to {self.dim} of all {counted(self.vertices, 'point')}, {extent}"
        parts: list[RenderableType] = [Text(opening)]
        for dim, bars in by_dim(self.bars).items():
            rows = [("Birth", "Death")]
            rows += [(f"{bar.birth:.6g}", self._death(bar)) for bar in bars[:MOST_LISTED]]
            longest = f", the {MOST_LISTED} longest" if len(bars) > MOST_LISTED else ""
            parts.append(section(f"Dim {dim}: {counted(len(bars), 'bar')}{longest}", fields(rows)))
            listed = [bar.cycle for bar in bars[:MOST_LISTED] if bar.cycle]
            if listed:
                cycles = fields((cycle.extent, str(cycle)) for cycle in listed)
                parts.append(section("Their cycles, in the same order", cycles))
        return Group(*parts)

    @property
    def _extent(self) -> Words:
        if self.complete:
            return "at every threshold."
        return Message(
            "as far as {threshold:.6g}, where there are {edges:,} edges. Bars still open there are "
            "cut off; give a later {--threshold} to follow them.",
            threshold=self.threshold,
            edges=self.edges,
        )

    def _death(self, bar: Bar) -> str:
        if bar.cut_off:
            return f"after {self.threshold:.6g} (cut off)"
        return "never" if bar.death is None else f"{bar.death:.6g}"

    def advice(self) -> list[str]:
        """Return a paragraph for each suggestion, which says what it counts and how to run it."""
        texts = []
        for each in self.suggestions:
            span, until = f"from {each.threshold} to {each.until}", f"until={each.until}, "
            if each.until == each.threshold:
                span, until = f"at {each.threshold} alone, in one run", ""
            call = f"compile_betti(..., dim={each.dim}, threshold={each.threshold}, {until}"
            how = each.command if in_a_command.get() else f"{call}reduce=True, exact=True)"
            what = f"{counted(each.betti, 'bar')} of dim {each.dim} open {span}"
            texts.append(f"To count the {what}:\n  {printable(how)}")
        return texts or ["No bar stands out from the noise, so none is worth a circuit."]

    def __rich__(self) -> RenderableType:
        notes = [f"Input: {printable(note)}" for note in self.notes]
        return Group(self.summary(), *paragraphs(self.advice() + notes))

    @property
    def _gist(self) -> str:
        extent = "complete" if self.complete else f"cut off at {self.threshold:.6g}"
        return f"{counted(len(self.bars), 'bar')} in dims 0 to {self.dim}, {extent}"
