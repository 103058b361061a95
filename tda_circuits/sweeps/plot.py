"""A sweep's counts against its first variable."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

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
_PREDICTED = {"marker": "o", "linestyle": "--", "markerfacecolor": "white"}
_GEOMETRIC_STEP, _WIDE_SPAN, _MOST_TICKS = 1.25, 30, 5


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
    rows = [
        {**row, **{name: row[name] or row[f"predicted_{name}"] for name in ("toffoli", "qubits")}}
        for row in rows
    ]
    rows = [
        {**row, "x": row["qubits"] if is_trade else row["variables"][across]}
        for row in rows
        if not is_trade or row["toffoli"]
    ]
    if any(isinstance(row["x"], str | bool | None) for row in rows):
        rows, numbers = [{**row, "x": _literal(row["x"])} for row in rows], []
    else:
        rows, numbers = sorted(rows, key=lambda row: row["x"]), sorted({row["x"] for row in rows})
    series: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        series[", ".join(f"{name} = {row['variables'][name]}" for name in others)].append(row)

    figure, panels = _figure(_panels(rows, across))
    is_scaling = not is_trade and _is_geometric(numbers)
    for column, axes in panels.items():
        lines = {}
        for number, members in enumerate(series.values()):
            line = _draw_series(axes, members, column, f"C{number % 10}", is_trade)
            if is_scaling and (slope := _exponent(*line.get_data())) is not None:
                lines[line] = f"∝ {_literal(across)}$^{{{slope:z.2f}}}$"
        if 0 < len(lines) < _MOST_LEGEND_ENTRIES:
            axes.legend(lines, lines.values(), title="Fit", frameon=False, fontsize="small")
        axes.set_ylabel(_LABELS[column])
        is_log = column in ("toffoli", "physical_seconds") or (is_scaling and column != "betti")
        if is_log and any(row[column] for row in rows):
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
        _label_across(axes, _LABELS["qubits"] if is_trade else across, numbers)
    _add_key(figure, series, is_trade)
    figure.suptitle(_literal(title), fontsize="medium")
    return figure


def _draw_series(axes: Axes, rows: list[Row], column: str, colour: str, is_trade: bool) -> Line2D:
    """One column's line, which is returned, and the marks that go with it."""

    def line(rows: list[Row], column: str, *form: str, **style: Any) -> Line2D:
        # A Betti number of 0 is a result; any other 0 means that there is no circuit.
        kept = [row for row in rows if row[column] or (column == "betti" and row[column] == 0)]
        x, y = [row["x"] for row in kept], [float(row[column]) for row in kept]
        return axes.plot(x, y, *form, **{"markersize": 4, "color": colour, **style})[0]

    is_predicted = any(row["predicted_toffoli"] for row in rows)
    drawn = line(rows, column, **(_PREDICTED if is_predicted else {"marker": "o"}))
    line([row for row in rows if row["trivial"]], column, **_TRIVIAL)
    if column == "toffoli" and not is_trade:
        line(rows, "published_toffoli", ":")
    for method, marker in _RIVALS.items() if column == "physical_seconds" else ():
        for basis, face in (("measured", colour), ("extrapolated", "none")):
            timed = [row for row in rows if row[f"{method}_basis"] == basis]
            line(timed, f"{method}_seconds", marker, markerfacecolor=face, markersize=6)
    return drawn


def _add_key(figure: Figure, series: dict[str, list[Row]], is_trade: bool) -> None:
    styles: dict[str, dict[str, Any]] = {
        _literal(label) or "The circuit": {"marker": "o", "color": f"C{number % 10}"}
        for number, label in enumerate(series if len(series) < _MOST_LEGEND_ENTRIES else ())
    }
    marks: dict[str, tuple[str, dict[str, Any]]] = {
        "predicted_toffoli": ("Predicted, not counted", _PREDICTED),
        "trivial": ("The task needs no circuit", _TRIVIAL),
        **({} if is_trade else {"published_toffoli": ("The paper's formula", {"ls": ":"})}),
        **{
            f"{method}_seconds": (f"{method} (hollow: extrapolated)", {"marker": mark, "ls": ""})
            for method, mark in _RIVALS.items()
        },
    }
    for column, (label, style) in marks.items():
        if any(row[column] for rows in series.values() for row in rows):
            styles[label] = {"color": "grey" if len(series) > 1 else "C0", **style}
    lines = [Line2D([], [], label=name, **{"markersize": 4, **s}) for name, s in styles.items()]
    wide = 3 if len(figure.axes) > 1 and max(map(len, series), default=0) < 20 else 2
    figure.legend(
        handles=lines, loc="outside lower center", ncols=wide, frameon=False, fontsize="small"
    )


def _is_geometric(numbers: list[float]) -> bool:
    """Whether these rising numbers span a wide range, or grow by nearer a ratio than a step."""
    if len(numbers) < 2 or numbers[0] <= 0:
        return False
    steps, ratios = np.diff(numbers), np.diff(np.log(np.array(numbers, float)))
    by_ratio = np.ptp(ratios) / ratios.mean() < np.ptp(steps) / steps.mean()
    return numbers[-1] >= _WIDE_SPAN * numbers[0] or (
        by_ratio and np.exp(min(ratios)) >= _GEOMETRIC_STEP
    )


def _exponent(x: Any, y: Any) -> float | None:
    """The slope of the least-squares line through the logarithms, if three sizes have one."""
    if len(set(x)) < 3 or min(y) <= 0:
        return None
    return np.polyfit(np.log(np.array(x, float)), np.log(y), 1)[0]


def _figure(columns: list[str]) -> tuple[Figure, dict[str, Axes]]:
    wide = 2 if len(columns) == 4 else min(len(columns), 3)
    high = math.ceil(len(columns) / wide)
    figure = Figure(figsize=(2 + 3 * wide, 1 + 2.8 * high), layout="constrained")
    panels: dict[str, Axes] = {}
    for place, column in enumerate(columns, 1):
        panels[column] = figure.add_subplot(high, wide, place, sharex=panels.get(columns[0]))
    return figure, panels


def _label_across(axes: Axes, name: str, numbers: list[Any]) -> None:
    axes.set_xlabel(_literal(name))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if _is_geometric(numbers):
        axes.set_xscale("log")
        if (
            len(numbers) <= 2 * _MOST_TICKS
            and np.ptp(np.diff(np.log(np.array(numbers, float)))) < 0.5
        ):
            ticks = numbers[:: math.ceil(len(numbers) / _MOST_TICKS)]
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    elif numbers:
        whole = all(isinstance(each, int) for each in numbers)
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, integer=whole))
