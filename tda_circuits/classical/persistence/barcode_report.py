"""A barcode as text, JSON and a picture, and the thresholds at which to count its long bars."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.graphs.graph import counted
from tda_circuits.output.display import fields, paragraphs, printable, section
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Words, in_a_command, worded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LISTED = 5
_MOST_DRAWN = 25
_MOST_PER_DIM = 3
_LEAST_SHARE = 0.25  # of the longest hole of any dimension, below which a bar is taken for noise
# Bars are noise unless they are this much longer than the next, and last to this many times their
# birth. Both were set by eye, on uniform and normal clouds, the iris data, circles and tori.
_LEAST_STEP = 1.6
_LEAST_RATIO = 1.2
_MOST_TRIED = 8


@dataclass(frozen=True)
class Bar:
    """One hole, which is open from `birth` up to, but not at, `death`."""

    dim: int
    birth: float
    death: float | None  # None if no death was seen
    cut_off: bool  # whether it was still open where the barcode stopped, and so may die later

    def end(self, last: float) -> float:
        return last if self.death is None else self.death

    def times(self, sign: int) -> "Bar":
        death = None if self.death is None else sign * self.death + 0.0
        return Bar(self.dim, sign * self.birth + 0.0, death, self.cut_off)


@dataclass(frozen=True)
class Suggestion:
    """Arguments for `compile_betti`, and the persistent Betti number that they lead to."""

    dim: int
    threshold: float
    until: float  # equal to `threshold` where that alone holds just these bars
    betti: int
    command: str | None  # the same for a shell; None if the input was not a file


@dataclass(frozen=True, repr=False)
class Barcode(Report):
    """The bars of dimensions 0 to `dim`, by dimension and the longest first."""

    threshold: float  # the last that was examined; `edges` counts those at it
    complete: bool  # whether no later threshold would change a bar
    bars: tuple[Bar, ...]
    suggestions: tuple[Suggestion, ...]
    primes: tuple[int, ...]  # the fields that the homology was computed over
    notes: tuple[str, ...]  # what reading the input dropped or assumed
    strengths: bool = False  # whether the weights are strengths, so that bars run from high to low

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
        extent = worded(self._extent)
        opening = f"Dimensions 0 to {self.dim} of all {counted(self.vertices, 'point')}, {extent}"
        parts: list[RenderableType] = [Text(opening)]
        for dim, bars in self._by_dim().items():
            rows = [("Birth", "Death")]
            rows += [(f"{bar.birth:.6g}", self._death(bar)) for bar in bars[:_MOST_LISTED]]
            longest = f", the {_MOST_LISTED} longest" if len(bars) > _MOST_LISTED else ""
            parts.append(section(f"Dim {dim}: {counted(len(bars), 'bar')}{longest}", fields(rows)))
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
        """For each suggestion, what it counts and then how to run it."""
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


def round_within(low: float, high: float) -> float:
    """The number of the fewest digits from `low` to `high`."""
    middle = (low + high) / 2
    candidates = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next(each for each in candidates if low <= each <= high)


def thresholds_to_count(
    bars: Sequence[Bar], last: float, are_distances: bool, size: Callable[[int, float], float]
) -> Iterator[tuple[int, float, float, int]]:
    """A dimension, two thresholds inside its long bars, and the number of bars that span both.

    Where single thresholds hold just those bars, the one of the least `size` follows, given twice.
    Components are offered only where there is no hole, as counting them takes no circuit.
    """
    shown = [bar for bar in bars if bar.dim and bar.end(last) > bar.birth] or bars
    least = _LEAST_SHARE * max(bar.end(last) - bar.birth for bar in shown)
    for dim, group in itertools.groupby(shown, lambda bar: bar.dim):
        births, ends = np.array([(bar.birth, bar.end(last)) for bar in group]).T
        lengths = np.append(ends - births, 0)
        # The long bars are those before the widest step down in length.
        count = int(np.diff(lengths).argmin()) + 1
        is_brief = are_distances and (ends[:count] < _LEAST_RATIO * births[:count]).all()
        if is_brief or lengths[count - 1] < _LEAST_STEP * lengths[count]:
            least = max(least, lengths[0])  # A bar that is shorter than noise is noise.
            continue
        is_left = (np.arange(len(ends)) < count) & (lengths[:-1] > least)
        for _ in range(_MOST_PER_DIM):
            if not is_left.any():
                break
            # What the first bar shares with each later one that leaves a fair part of it.
            first, final, fair = -math.inf, math.inf, lengths[is_left.argmax()] / 4
            for birth, end in zip(births[is_left].tolist(), ends[is_left].tolist(), strict=True):
                if min(final, end) - max(first, birth) >= fair:
                    first, final = max(first, birth), min(final, end)
            span = final - first
            # Early thresholds have fewer edges, and so smaller circuits.
            start = _clear_of(first + 0.1 * span, first + 0.25 * span, births, ends)
            noise = ends.max(where=(births <= start) & (ends < final - 0.2 * span), initial=first)
            earliest = max(noise, first + 0.4 * span)
            until = _clear_of(earliest, earliest + 0.15 * span, births, ends)
            spans_both = (births <= start) & (ends > until)
            is_left &= ~spans_both
            yield dim, start, until, int(spans_both.sum())
            singles = _holding_just(spans_both, births, ends) if dim else ()
            sizes = {each: size(dim, each) for each in singles}
            if min(sizes.values(), default=math.inf) < math.inf:
                best = min(sizes, key=sizes.__getitem__)
                yield dim, best, best, int(spans_both.sum())


def _holding_just(is_wanted: np.ndarray, births: np.ndarray, ends: np.ndarray) -> Iterator[float]:
    """Thresholds at which the wanted bars are open and no others, spread over their span."""
    steps = np.linspace(births[is_wanted].max(), ends[is_wanted].min(), _MOST_TRIED + 1)
    for low, high in itertools.pairwise(steps):
        marks = np.unique(np.concatenate([[low, high], births, ends]).clip(low, high))
        opened, closed = (np.searchsorted(np.sort(x), marks[:-1], "right") for x in (births, ends))
        widths = np.where(opened - closed == is_wanted.sum(), np.diff(marks), 0)
        if widths.max(initial=0) > (high - low) / 100:
            yield _clear_of(*marks[widths.argmax() :][:2])


def _clear_of(low: float, high: float, *events: np.ndarray) -> float:
    """A round number in the range, far enough from any birth or death that no tie can matter."""
    marks = np.unique(np.concatenate([[low, high], *events]).clip(low, high))
    widest = int(np.diff(marks).argmax())
    margin = (marks[widest + 1] - marks[widest]) / 20
    return round_within(float(marks[widest] + margin), float(marks[widest + 1] - margin))
