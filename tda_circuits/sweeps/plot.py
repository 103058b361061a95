"""A sweep's counts against its first variable."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator

from tda_circuits.output.display import printable
from tda_circuits.sweeps.columns import Row

_MOST_LEGEND_ENTRIES = 12
_LABELS = {
    "betti": "Betti number",
    "toffoli": "Toffolis",
    "qubits": "Logical qubits",
    "physical_qubits": "Physical qubits",
    "physical_seconds": "Seconds",
}
_RIVALS = {"exact": "s", "pimc": "^", "power": "v", "lanczos": "D"}
_TRIVIAL = {"marker": "x", "markersize": 9, "color": "black", "linestyle": "none"}
_PREDICTED = {"linestyle": "--", "markerfacecolor": "white"}
_WIDE_SPAN, _MOST_TICKS = 30, 5


def _literal(text: object) -> str:
    """Escape `text`, as Matplotlib would typeset whatever stands between two dollar signs."""
    return printable(text).replace("$", r"\$")


def _panels(rows: list[Row], across: str) -> tuple[Figure, dict[str, Axes]]:
    """A figure, with a panel for each column that these rows can show."""
    columns = ["betti", "toffoli"] if across in ("threshold", "until") else ["toffoli"]
    if across != "max_qubits":
        columns.append("qubits")
    if any(row["physical_seconds"] for row in rows):
        columns += ["physical_qubits", "physical_seconds"]
    wide = 2 if len(columns) == 4 else min(len(columns), 3)
    high = math.ceil(len(columns) / wide)
    figure = Figure(figsize=(2 + 3 * wide, 1 + 2.8 * high), layout="constrained")
    panels: dict[str, Axes] = {}
    for place, column in enumerate(columns, 1):
        panels[column] = axes = figure.add_subplot(high, wide, place, sharex=panels.get(columns[0]))
        axes.set_xlabel(_LABELS["qubits"] if across == "max_qubits" else _literal(across))
        axes.set_ylabel(_LABELS[column])
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    return figure, panels


def draw(rows: list[Row], title: str) -> Figure:
    """Plot the rows, with a colour for each combination of the variables after the first."""
    across, *others = rows[0]["variables"]
    is_trade = across == "max_qubits"
    rows = [dict(row) for row in rows]
    for row in rows:
        row |= {name: row[name] or row[f"predicted_{name}"] for name in ("toffoli", "qubits")}
        row["x"] = row["qubits"] if is_trade else row["variables"][across]
    rows = [row for row in rows if row["toffoli"] or not is_trade]
    figure, panels = _panels(rows, across)
    if any(isinstance(row["x"], str | bool | None) for row in rows):
        rows = [{**row, "x": _literal(row["x"])} for row in rows]
    elif rows:
        rows.sort(key=lambda row: row["x"])
        _scale_across(panels["toffoli"], sorted({row["x"] for row in rows}))
    series: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        series[", ".join(f"{name} = {row['variables'][name]}" for name in others)].append(row)

    is_scaling = panels["toffoli"].get_xscale() == "log" and not is_trade
    is_crowded = len(series) >= _MOST_LEGEND_ENTRIES
    for column, axes in panels.items():
        fits = {}
        for number, (label, members) in enumerate(series.items()):
            name = None if is_crowded else _literal(label) or "The circuit"
            line = _draw_series(axes, members, column, name, f"C{number % 10}", is_trade)
            x, y = line.get_xydata().T  # type: ignore[union-attr]
            if is_scaling and column != "betti" and len(set(x)) > 2:
                slope = np.polyfit(np.log(x), np.log(y), 1)[0]
                fits[line] = f"∝ {_literal(across)}$^{{{slope:z.2f}}}$"
        if fits and not is_crowded:
            axes.legend(fits, fits.values(), title="Fit", frameon=False, fontsize="small")
        if (fits or column in ("toffoli", "physical_seconds")) and any(r[column] for r in rows):
            axes.set_yscale("log")
            if "qubits" in column:
                axes.yaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    drawn = (line for axes in figure.axes for line in axes.lines if np.size(line.get_xdata()))
    key = {str(line.get_label()): line for line in drawn}
    lines = [line for label, line in key.items() if not label.startswith("_")]
    figure.legend(handles=lines, loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    figure.suptitle(_literal(title), fontsize="medium")
    return figure


def _draw_series(
    axes: Axes, rows: list[Row], column: str, name: str | None, colour: str, is_trade: bool
) -> Line2D:
    """One column's line, which is returned, and the marks that go with it."""

    def line(rows: list[Row], column: str, label: str | None, *form: str, **style: Any) -> Line2D:
        # A Betti number of 0 is a result; any other 0 means that there is no circuit.
        kept = [row for row in rows if row[column] or (column == "betti" and row[column] == 0)]
        x, y = [row["x"] for row in kept], [float(row[column]) for row in kept]
        return axes.plot(x, y, *form, label=label, **{"markersize": 4, "color": colour, **style})[0]

    if any(row["predicted_toffoli"] for row in rows):
        drawn = line(rows, column, f"{name or 'Dashed'}: predicted, not counted", "o", **_PREDICTED)
    else:
        drawn = line(rows, column, name, "o-")
    line([row for row in rows if row["trivial"]], column, "The task needs no circuit", **_TRIVIAL)
    if column == "toffoli" and not is_trade:
        line(rows, "published_toffoli", "The paper's formula", ":")
    for method, marker in _RIVALS.items() if column == "physical_seconds" else ():
        for basis, face in (("measured", colour), ("extrapolated", "none")):
            timed = [row for row in rows if row[f"{method}_basis"] == basis]
            style = {"marker": marker, "markerfacecolor": face, "markersize": 6, "ls": "none"}
            line(timed, f"{method}_seconds", f"{method}, {basis}", **style)
    return drawn


def _scale_across(axes: Axes, numbers: list[float]) -> None:
    """Make the axis logarithmic if these rising numbers span a wide range or grow geometrically."""
    span = numbers[-1] / numbers[0] if numbers[0] > 0 else 0
    is_geometric = False
    if len(numbers) > 2 and span >= 4:
        steps, ratios = np.diff(values := np.array(numbers, float)), np.diff(np.log(values))
        is_geometric = np.ptp(ratios) / ratios.mean() < np.ptp(steps) / steps.mean()
    if is_geometric or span >= _WIDE_SPAN:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        whole = all(isinstance(each, int) for each in numbers)
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, integer=whole))
    if is_geometric:
        ticks = numbers[:: math.ceil(len(numbers) / _MOST_TICKS)]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
