"""A barcode as a picture: the longest bars of each dimension, beside its Betti curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tda_circuits.classical.persistence.bar import Bar, by_dim
from tda_circuits.graphs.graph import counted

_MOST_DRAWN = 25


def barcode_figure(
    bars: Sequence[Bar], points: int, cut_off: float | None, strengths: bool
) -> Figure:
    """Draw one row of two panels for each dimension that has a bar.

    Args:
        bars: The bars, by dimension and the longest first.
        points: The number of points, for the title.
        cut_off: The threshold at which the barcode stopped, or None if it is complete.
        strengths: Whether the bars run from high thresholds to low ones.
    """
    groups = by_dim(bars)
    figure = Figure(figsize=(9, 0.9 + 1.7 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), 2, sharex=True, squeeze=False, width_ratios=(3, 2))
    events = [value for bar in bars for value in (bar.birth, bar.end(bar.birth))]
    first, last = sorted((min(events), max(events)), reverse=strengths)
    edge = last + 0.1 * (last - first) if cut_off is None else cut_off
    edge = edge if edge != first else first + 1
    for (dim, group), (left, right) in zip(groups.items(), panels, strict=True):
        _draw_bars(left, group, edge, f"C{dim % 10}")
        _draw_curve(right, group, (first, edge), f"C{dim % 10}")
        for axes in (left, right):
            axes.spines[["top", "right"]].set_visible(False)
            if cut_off is not None:
                axes.axvline(edge, color="grey", linestyle=":")
    for axes in panels[-1]:
        axes.set(xlabel="Threshold", xlim=(first, edge + 0.03 * (edge - first)))
        axes.locator_params("x", nbins=5)
        axes.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    ending = "" if cut_off is None else f", cut off at threshold {cut_off:.6g} (dotted)"
    figure.suptitle(f"Barcode and Betti curves of {counted(points, 'point')}{ending}")
    return figure


def _draw_bars(axes: Axes, bars: list[Bar], edge: float, colour: str) -> None:
    drawn = bars[:_MOST_DRAWN]
    for row, bar in enumerate(drawn):
        axes.hlines(row, bar.birth, bar.end(edge), color=colour, linewidth=2)
        if bar.death is None:
            face = "white" if bar.cut_off else colour
            axes.plot(edge, row, ">", color=colour, markerfacecolor=face, markersize=5, zorder=3)
    share = f"\n{len(drawn)} longest of {len(bars):,}" if len(drawn) < len(bars) else ""
    axes.set(ylabel=f"Dim {bars[0].dim}{share}", yticks=[], ylim=(max(len(drawn), 5), -1.5))


def _draw_curve(axes: Axes, bars: list[Bar], span: tuple[float, float], colour: str) -> None:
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
