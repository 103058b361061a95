"""Draws a physical cost's frontier: the layouts that no other beats in both qubits and time."""

import math
from typing import TYPE_CHECKING

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from tda_circuits.output.lettering import add_legend

if TYPE_CHECKING:
    from tda_circuits.resources.physical import PhysicalCost, Point

_BLUE, _ORANGE = "#0072B2", "#D55E00"
# Two labels are at least this far apart, as a share of the frontier's extent.
_LABEL_GAP = 0.06


def frontier_figure(cost: "PhysicalCost") -> Figure:
    """Draw each layout of the frontier, with its number of factories beside it."""
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes, hardware = figure.subplots(), cost.hardware
    qubits = [float(point.qubits) for point in cost.frontier]
    seconds = [point.seconds for point in cost.frontier]
    label = "Best layouts, with their numbers of factories"
    axes.plot(qubits, seconds, "o-", color=_BLUE, markersize=4, linewidth=1, label=label)
    for point in _spaced(cost.frontier):
        place = (point.qubits, point.seconds)
        axes.annotate(f"{point.factories:,}", place, (6, 5), textcoords="offset points", size=9)
    factories = "one factory" if cost.factories == 1 else f"{cost.factories:,} factories"
    label = f"Reported: {factories}"
    axes.plot(cost.qubits, cost.seconds, "o", color=_ORANGE, ms=11, fillstyle="none", label=label)
    floor = f"Reaction floor, at {hardware.reaction_us:g} µs a reaction"
    axes.axhline(cost.reaction_limited_seconds, color="grey", linestyle="--", label=floor)
    axes.set(xscale="log", yscale="log", xlabel="Physical qubits", ylabel="Run time, seconds")
    axes.margins(0.1)
    machine = f"error rate {hardware.error_rate:g}, cycle {hardware.cycle_time_us:g} µs"
    axes.set_title(f"Modelled time against qubits: {machine}", fontsize="medium")
    for axis, limits in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        _place_ticks(axis, *limits)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    add_legend(figure, axes.get_legend_handles_labels()[0])
    return figure


def _place_ticks(axis: Axis, low: float, high: float) -> None:
    """Put a few round numbers on a logarithmic axis, however short or long it is."""
    steps = (1, 2, 5) if high < 300 * low else (1,)
    axis.set_major_locator(MaxNLocator(6) if high < 6 * low else LogLocator(subs=steps))
    axis.set_minor_locator(NullLocator())


def _spaced(points: tuple["Point", ...]) -> list["Point"]:
    """Select the points whose labels do not run into each other, from the quickest back."""
    width = math.log(points[-1].qubits / points[0].qubits)
    height = math.log(points[0].seconds / points[-1].seconds)
    kept = [points[-1]]
    for point in points[-2::-1]:
        across = math.log(kept[-1].qubits / point.qubits) / width
        up = math.log(point.seconds / kept[-1].seconds) / height
        if max(across, up) >= _LABEL_GAP:
            kept.append(point)
    return kept
