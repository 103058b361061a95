"""The picture of an explanation."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tda_circuits.explanation.step import Step, as_factor

_BLUE, _GREY = "#0072B2", "#999999"


def steps_figure(steps: Sequence[Step], title: str) -> Figure:
    """Draw a row for each step, with its Toffolis and its factor on the left, and its qubits."""
    figure = Figure(figsize=(8, 1.5 + 0.42 * len(steps)), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    rows, toffolis = range(len(steps)), [float(max(step.toffoli, 1)) for step in steps]
    # Points, as a bar's length means nothing on a logarithmic axis.
    left.plot(toffolis, rows, "o", color=_BLUE)
    for row, (step, toffoli) in enumerate(zip(steps, toffolis, strict=True)):
        text = f"{step.toffoli:.2e}" + (f"  (÷ {as_factor(step.factor)})" if step.factor else "")
        left.annotate(text, (toffoli, row), (7, 0), textcoords="offset points", va="center", size=9)
    least, most = min(toffolis), max(toffolis)
    span = max(most / least, 30)
    start = least / span**0.08
    left.hlines(rows, start, toffolis, color=_BLUE, linewidth=1, linestyle=":")
    left.set(xscale="log", xlim=(start, least * span**1.55))
    left.set(xlabel="Toffolis, and the factor gained in this order", ylim=(len(steps) - 0.5, -0.5))
    left.xaxis.set_minor_locator(NullLocator())
    left.set_yticks(rows, [textwrap.fill(step.idea, 30) for step in steps])
    left.grid(axis="x", alpha=0.25)
    bars = right.barh(rows, [step.qubits for step in steps], height=0.55, color=_GREY)
    right.bar_label(bars, [f"{step.qubits:,}" for step in steps], padding=3, size=9)
    right.set(xlabel="Logical qubits", xticks=[], xlim=(0, 1.5 * max(s.qubits for s in steps)))
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(axis="y", length=0)
    figure.suptitle(title, fontsize="medium")
    return figure
