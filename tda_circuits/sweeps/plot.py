"""A sweep's counts against its first variable."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator

from tda_circuits.output.escaping import printable
from tda_circuits.sweeps.table import Row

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


def _panels(rows: list[Row], across: str) -> list[str]:
    """The column that each panel shows."""
    columns = ["betti", "toffoli"] if across in ("threshold", "until") else ["toffoli"]
    if across != "max_qubits":
        columns.append("qubits")
    if any(row["physical_seconds"] for row in rows):
        columns += ["physical_qubits", "physical_seconds"]
    return columns


def draw(rows: list[Row], title: str) -> Figure:
    """Plot the rows, with a colour for each combination of the variables after the first."""
    across, *others = rows[0]["variables"]
    is_trade = across == "max_qubits"
    rows = [dict(row) for row in rows]
    for row in rows:
        row |= {name: row[name] or row[f"predicted_{name}"] for name in ("toffoli", "qubits")}
        row["x"] = row["qubits"] if is_trade else row["variables"][across]
    rows = [row for row in rows if row["toffoli"] or not is_trade]
    if any(isinstance(row["x"], str | bool | None) for row in rows):
        rows, numbers = [{**row, "x": _literal(row["x"])} for row in rows], []
    else:
        rows, numbers = sorted(rows, key=lambda row: row["x"]), sorted({row["x"] for row in rows})
    series: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        series[", ".join(f"{name} = {row['variables'][name]}" for name in others)].append(row)

    figure, panels = _figure(_panels(rows, across))
    is_log = bool(numbers) and numbers[0] > 0 and numbers[-1] >= _WIDE_SPAN * numbers[0]
    is_log |= _is_geometric(numbers)
    is_scaling, is_crowded = is_log and not is_trade, len(series) >= _MOST_LEGEND_ENTRIES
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
        axes.set_ylabel(_LABELS[column])
        if (fits or column in ("toffoli", "physical_seconds")) and any(r[column] for r in rows):
            axes.set_yscale("log")
            if "qubits" in column:
                axes.yaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
        _label_across(axes, _LABELS["qubits"] if is_trade else across, numbers, is_log)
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


def _is_geometric(numbers: list[float]) -> bool:
    """Whether these rising numbers grow fourfold, by steps nearer in ratio than in length."""
    if len(numbers) < 3 or not 0 < 4 * numbers[0] <= numbers[-1]:
        return False
    steps, ratios = np.diff(values := np.array(numbers, float)), np.diff(np.log(values))
    return np.ptp(ratios) / ratios.mean() < np.ptp(steps) / steps.mean()


def _figure(columns: list[str]) -> tuple[Figure, dict[str, Axes]]:
    wide = 2 if len(columns) == 4 else min(len(columns), 3)
    high = math.ceil(len(columns) / wide)
    figure = Figure(figsize=(2 + 3 * wide, 1 + 2.8 * high), layout="constrained")
    panels: dict[str, Axes] = {}
    for place, column in enumerate(columns, 1):
        panels[column] = figure.add_subplot(high, wide, place, sharex=panels.get(columns[0]))
    return figure, panels


def _label_across(axes: Axes, name: str, numbers: list[Any], is_log: bool) -> None:
    axes.set_xlabel(_literal(name))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if is_log:
        axes.set_xscale("log")
        if _is_geometric(numbers):
            ticks = numbers[:: math.ceil(len(numbers) / _MOST_TICKS)]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    elif numbers:
        whole = all(isinstance(each, int) for each in numbers)
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, integer=whole))
