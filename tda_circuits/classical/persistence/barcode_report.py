"""A barcode as text, as JSON and as a picture."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.errors import in_a_command, worded
from tda_circuits.graphs.simplify import counted
from tda_circuits.output.display import as_html, fields, paragraphs, section
from tda_circuits.output.escaping import printable
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LISTED = 5
_MOST_DRAWN = 25


@dataclass(frozen=True)
class Bar:
    """One hole, which is open from `birth` up to, but not at, `death`.

    Attributes:
        death: None if no death was seen.
        cut_off: Whether it was still open where the barcode stopped, and so may die later.
    """

    dim: int
    birth: float
    death: float | None
    cut_off: bool

    def end(self, last: float) -> float:
        return last if self.death is None else self.death

    def times(self, sign: int) -> "Bar":
        death = None if self.death is None else sign * self.death + 0.0
        return Bar(self.dim, sign * self.birth + 0.0, death, self.cut_off)


@dataclass(frozen=True)
class Suggestion:
    """Arguments for `compile_betti`, and the persistent Betti number that they lead to.

    Attributes:
        until: Equal to `threshold` where that alone holds just these bars.
        command: The same for a shell; None if the input was not a file.
    """

    dim: int
    threshold: float
    until: float
    betti: int
    command: str | None


@dataclass(frozen=True, repr=False)
class Barcode(Report):
    """The bars of dimensions 0 to `dim`, by dimension and the longest first.

    Attributes:
        threshold: The last threshold that was examined. `edges` counts those at it.
        complete: Whether no later threshold would change a bar.
        primes: The fields that the homology was computed over.
        notes: What reading the input dropped or assumed.
        strengths: Whether the weights are strengths, so that a bar runs from high to low.
    """

    threshold: float
    complete: bool
    bars: tuple[Bar, ...]
    suggestions: tuple[Suggestion, ...]
    primes: tuple[int, ...]
    notes: tuple[str, ...]
    strengths: bool = False

    def to_dict(self) -> dict[str, Any]:
        whole = super().to_dict()
        return {key: list(v) if isinstance(v, tuple) else v for key, v in whole.items()}

    def plot(self, path: str | Path | None = None) -> "Figure":
        """The longest bars beside the Betti curves, saved as PNG, SVG or PDF if given a path."""
        from matplotlib.figure import Figure

        groups = self._by_dim()
        figure = Figure(figsize=(9, 0.9 + 1.7 * len(groups)), layout="constrained")
        panels = figure.subplots(len(groups), 2, sharex=True, squeeze=False, width_ratios=(3, 2))
        events = [value for bar in self.bars for value in (bar.birth, bar.end(bar.birth))]
        first, last = sorted((min(events), max(events)), reverse=self.strengths)
        edge = last + 0.1 * (last - first) if self.complete else self.threshold
        edge = edge if edge != first else first + 1
        for (dim, bars), (left, right) in zip(groups.items(), panels, strict=True):
            _draw_bars(left, bars, edge, f"C{dim % 10}")
            _draw_curve(right, bars, (first, edge), f"C{dim % 10}")
            for axes in (left, right):
                axes.spines[["top", "right"]].set_visible(False)
                if not self.complete:
                    axes.axvline(edge, color="grey", linestyle=":")
        for axes in panels[-1]:
            axes.set(xlabel="Threshold", xlim=(first, edge + 0.03 * (edge - first)))
        ending = "" if self.complete else f", cut off at threshold {self.threshold:.6g} (dotted)"
        figure.suptitle(f"Barcode and Betti curves of {counted(self.vertices, 'point')}{ending}")
        if path is not None:
            save_plot(figure, Path(path))
        return figure

    def _by_dim(self) -> dict[int, list[Bar]]:
        return {dim: list(bars) for dim, bars in itertools.groupby(self.bars, lambda b: b.dim)}

    def summary(self) -> RenderableType:
        """The report without its commands, which a terminal must not wrap."""
        extent = (
            "at every threshold."
            if self.complete
            else f"as far as {self.threshold:.6g}, where there are {self.edges:,} edges. Bars "
            "still open there are cut off; give a later --threshold to follow them."
        )
        points = counted(self.vertices, "point")
        parts: list[RenderableType] = [
            Text(f"Dimensions 0 to {self.dim} of all {points}, {worded(extent)}")
        ]
        for dim, bars in self._by_dim().items():
            rows = [("Birth", "Death")]
            rows += [(f"{bar.birth:.6g}", self._death(bar)) for bar in bars[:_MOST_LISTED]]
            longest = f", the {_MOST_LISTED} longest" if len(bars) > _MOST_LISTED else ""
            parts.append(section(f"Dim {dim}: {counted(len(bars), 'bar')}{longest}", fields(rows)))
        return Group(*parts)

    def _death(self, bar: Bar) -> str:
        if bar.cut_off:
            return f"after {self.threshold:.6g} (cut off)"
        return "never" if bar.death is None else f"{bar.death:.6g}"

    def advice(self) -> list[str]:
        """For each suggestion, what it counts and then how to run it."""
        texts = []
        for each in self.suggestions:
            is_single = each.until == each.threshold
            span = (
                f"at {each.threshold} alone, in one run"
                if is_single
                else f"from {each.threshold} to {each.until}"
            )
            call = f"compile_betti(..., dim={each.dim}, threshold={each.threshold}, "
            call += (
                "reduce=True, exact=True)"
                if is_single
                else f"until={each.until}, reduce=True, exact=True)"
            )
            what = f"{counted(each.betti, 'bar')} of dim {each.dim} open {span}"
            texts.append(
                f"To count the {what}:\n  {printable(each.command if in_a_command.get() else call)}"
            )
        return texts or ["No bar stands out from the noise, so none is worth a circuit."]

    def __rich__(self) -> RenderableType:
        return Group(self.summary(), *paragraphs(self.advice()))

    def _repr_html_(self) -> str:
        return as_html(Group(self, *paragraphs(f"Input: {printable(n)}" for n in self.notes)))

    @property
    def _gist(self) -> str:
        extent = "complete" if self.complete else f"cut off at {self.threshold:.6g}"
        return f"{counted(len(self.bars), 'bar')} in dims 0 to {self.dim}, {extent}"


def _draw_bars(axes: "Axes", bars: list[Bar], edge: float, colour: str) -> None:
    drawn = bars[:_MOST_DRAWN]
    for row, bar in enumerate(drawn):
        axes.hlines(row, bar.birth, bar.end(edge), color=colour, linewidth=2)
        if bar.death is None:
            face = "white" if bar.cut_off else colour
            axes.plot(edge, row, ">", color=colour, markerfacecolor=face, markersize=5, zorder=3)
    share = f"\n{len(drawn)} longest of {len(bars):,}" if len(drawn) < len(bars) else ""
    axes.set(ylabel=f"Dim {bars[0].dim}{share}", yticks=[], ylim=(max(len(drawn), 5), -1.5))


def _draw_curve(axes: "Axes", bars: list[Bar], span: tuple[float, float], colour: str) -> None:
    sign = 1 if span[0] < span[1] else -1
    births = np.sort([sign * bar.birth for bar in bars])
    deaths = np.sort([sign * bar.death for bar in bars if bar.death is not None])
    steps = np.unique(np.concatenate([sign * np.array(span), births, deaths]))
    betti = np.searchsorted(births, steps, "right") - np.searchsorted(deaths, steps, "right")
    axes.step(sign * steps, betti, where="post", color=colour)
    # A count of 1 or 2 must stay readable beside the hundreds of holes that noise makes.
    axes.set_yscale("symlog", linthresh=2)
    ticks = [tick for tick in (0, 1, 2, *(10**p for p in range(1, 8))) if tick <= betti.max()]
    axes.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.set(ylabel=f"$\\beta_{{{bars[0].dim}}}$", ylim=(-0.2, 1.4 * max(betti.max(), 1)))
    axes.grid(alpha=0.25)
