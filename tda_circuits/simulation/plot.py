"""Draws the distribution of a simulated estimate."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tda_circuits.output.lettering import add_legend


def draw(run: Any) -> Figure:
    """Plot the estimates of `run`, a `Simulation`, beside the exact value and the tolerance."""
    is_whole = not (run.estimates % 1).any()
    low, high = run.accepted
    if is_whole:
        low, high = math.ceil(low) - 0.5, math.floor(high) + 0.5
    # Show the tolerance with room around it, and the bulk of the distribution wherever it is.
    bulk = np.interp([0.02, 0.98], np.cumsum(run.probabilities), run.estimates)
    margin = (high - low) or 1
    left, right = min(low - margin, bulk[0]), max(high + margin, bulk[1])
    shown = (left <= run.estimates) & (run.estimates <= right)
    estimates, percent = run.estimates[shown], 100 * run.probabilities[shown]

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    hits = f"Tolerance ({run.success_probability:.1%} of runs)"
    axes.axvspan(low, high, color="#009E73", alpha=0.15, linewidth=0, label=hits)
    if is_whole:
        axes.bar(estimates, percent, width=0.4, color="#0072B2", label="Estimates")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.plot(estimates, percent, ".", color="#0072B2", markersize=2.5, label="Estimates")
    exact = sorted(set(run.count_range or [run.exact]))
    label = f"Exact: {' to '.join(map(str, exact))}"
    axes.vlines(exact, 0, 1, "black", label=label, lw=1, transform=axes.get_xaxis_transform())
    this_run = f"Seed {run.seed}: {run.estimate:.4g}"
    axes.axvline(run.estimate, color="#D55E00", linewidth=1, linestyle="--", label=this_run)
    counted = rf"$\beta_{{{run.dim}}}$"
    if run.count_range:
        counted = f"the number of eigenvalues up to the cut-off, in dimension {run.dim}"
    void = "\nA promise is false, so there is no guarantee" if run.broken_promises else ""
    axes.set(
        xlabel=f"Estimate of {counted}",
        ylabel="Probability of the estimate (%)",
        title=f"{run.vertices} vertices, {run.edges} edges, {run.recipe} recipe{void}",
        ylim=(0, None),
    )
    axes.spines[["top", "right"]].set_visible(False)
    add_legend(figure, axes.get_legend_handles_labels()[0])
    return figure
