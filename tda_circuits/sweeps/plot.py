"""A sweep's counts against its first variable."""

import math
from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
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
_RIVALS = {"exact": "s", "pimc": "^", "power": "v"}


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

    def position(row: Row) -> Any:
        return row["qubits"] if is_trade else row["variables"][across]

    rows = [row for row in rows if not is_trade or row["toffoli"]]
    values = [position(row) for row in rows]
    is_named = any(isinstance(value, str | bool | None) for value in values)
    series: dict[str, list[Row]] = defaultdict(list)
    for row in rows if is_named else sorted(rows, key=position):
        series[", ".join(f"{name} = {row['variables'][name]}" for name in others)].append(row)

    def line(axes: Axes, members: list[Row], column: str, *form: str, **style: Any) -> None:
        # A Betti number of 0 is a result; any other 0 means that there is no circuit.
        kept = [row for row in members if row[column] or (column == "betti" and row[column] == 0)]
        x = [_literal(position(row)) if is_named else position(row) for row in kept]
        axes.plot(x, [float(row[column]) for row in kept], *form, **{"markersize": 4, **style})

    columns = _panels(rows, across)
    figure, panels = _figure(columns)
    for number, (label, members) in enumerate(series.items()):
        colour = f"C{number % 10}"
        for column, axes in panels.items():
            name = (_literal(label) or "The circuit") if column == "toffoli" else None
            line(axes, members, column, "o-", color=colour, label=name)
        if not is_trade:
            line(panels["toffoli"], members, "published_toffoli", ":", color=colour)
        for method, marker in _RIVALS.items() if "physical_seconds" in panels else ():
            for basis, face in (("measured", colour), ("extrapolated", "none")):
                timed = [row for row in members if row[f"{method}_basis"] == basis]
                style = {"color": colour, "markerfacecolor": face, "markersize": 6}
                line(panels["physical_seconds"], timed, f"{method}_seconds", marker, **style)

    key, grey = panels["toffoli"], "grey" if others else "C0"
    if not is_trade:
        key.plot([], [], ":", color=grey, label="The paper's formula")
    for method, marker in _RIVALS.items():
        if any(row[f"{method}_seconds"] for row in rows):
            key.plot([], [], marker, color=grey, label=f"{method} (hollow: extrapolated)")
    for column, axes in panels.items():
        axes.set_ylabel(_LABELS[column])
        if column in ("toffoli", "physical_seconds") and any(row[column] for row in rows):
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
        _label_across(axes, _LABELS["qubits"] if is_trade else across, [] if is_named else values)
    if 0 < len(series) < _MOST_LEGEND_ENTRIES:
        across_legend = 2 if len(others) > 1 else 3
        figure.legend(
            loc="outside lower center", ncols=across_legend, frameon=False, fontsize="small"
        )
    figure.suptitle(_literal(title), fontsize="medium")
    return figure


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
    if not numbers:
        return
    if min(numbers) > 0 and max(numbers) >= 30 * min(numbers):
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    elif all(isinstance(number, int) for number in numbers):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
