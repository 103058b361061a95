"""Plotting a sweep's counts against its first varied name."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator

from tda_circuits.output.display import printable
from tda_circuits.output.lettering import add_legend, add_title, short_names
from tda_circuits.sweeps.columns import Row

_MOST_COLOURS, _MOST_NAMED, _MOST_FITS_INSIDE = 10, 24, 2
_LONGEST_TICK, _LONGEST_VALUE, _LETTERS_ACROSS = 20, 32, 32
_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "labelspacing": 0.2}
_LABELS = {
    "betti": "Betti number",
    "toffoli": "Toffolis",
    "qubits": "Logical qubits",
    "physical_qubits": "Physical qubits",
    "physical_seconds": "Seconds",
}
_RIVALS = {"exact": "s", "pimc": "^", "power": "v", "lanczos": "D"}
_TRIVIAL = {"marker": "x", "markersize": 9, "color": "black", "linestyle": "none"}
_VOID = {"marker": "s", "markersize": 9, "color": "black", "fillstyle": "none", "ls": "none"}
_PREDICTED = {"linestyle": "--", "markerfacecolor": "white"}
_WIDE_SPAN, _MOST_TICKS = 30, 5


def _literal(text: object) -> str:
    """Escape `text`, as Matplotlib would typeset whatever stands between two dollar signs."""
    return printable(text).replace("$", r"\$")


def _panels(rows: list[Row], across: str) -> tuple[Figure, dict[str, Axes]]:
    """Make a figure with a panel for each column that these rows can show.

    `across` is the varied name on the horizontal axis.
    """
    columns = ["betti", "toffoli"] if across in ("threshold", "until") else ["toffoli"]
    if across != "max_qubits":
        columns.append("qubits")
    if any(row["physical_seconds"] for row in rows):
        columns += ["physical_qubits", "physical_seconds"]
    wide = 2 if len(columns) == 4 else min(len(columns), 3)
    high = math.ceil(len(columns) / wide)
    figure = Figure(figsize=(2 + 3 * wide, 0.6 + 2.8 * high), layout="constrained")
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
    is_named = any(isinstance(row["x"], str | bool | None) for row in rows)
    if is_named:
        names = short_names((row["x"] for row in rows), _LONGEST_TICK)
        rows = [{**row, "x": _literal(name)} for row, name in zip(rows, names, strict=True)]
    elif rows:
        rows.sort(key=lambda row: row["x"])
        _scale_across(panels["toffoli"], sorted({row["x"] for row in rows}))
    series = _series(rows, others)
    is_scaling = panels["toffoli"].get_xscale() == "log" and not is_trade
    if is_scaling and _MOST_FITS_INSIDE < len(series) <= _MOST_COLOURS:
        figure.set_figwidth(1.3 * figure.get_figwidth())
    for column, axes in panels.items():
        fits = {}
        for name, colour, members in series:
            line = _draw_series(axes, members, column, name, colour, is_trade)
            x, y = line.get_xydata().T  # type: ignore[union-attr]
            if is_scaling and column != "betti" and len(set(x)) > 2:
                slope = np.polyfit(np.log(x), np.log(y), 1)[0]
                fits[line] = f"∝ {_literal(across)}$^{{{slope:z.2f}}}$"
        if fits and len(series) <= _MOST_COLOURS:
            place = _BESIDE if len(series) > _MOST_FITS_INSIDE else {}
            axes.legend(fits, fits.values(), title="Fit", frameon=False, fontsize=8, **place)
        values = [float(row[column]) for row in rows if row[column]]
        if (fits or column in ("toffoli", "physical_seconds")) and values:
            axes.set_yscale("log")
            if "qubits" in column:
                axes.yaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
        else:
            axes.set_ylim(0, 1.06 * max(values, default=1))
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if is_named:
        _name_across(figure, list(dict.fromkeys(row["x"] for row in rows)))
    drawn = (line for axes in figure.axes for line in axes.lines if np.size(line.get_xdata()))
    key = {str(line.get_label()): line for line in drawn}
    lines = [line for label, line in key.items() if not label.startswith("_")]
    # The series come first, and then the marks that any of them may have.
    add_legend(figure, sorted(lines, key=lambda line: line.get_marker() != "o"))
    add_title(figure, title)
    return figure


def _series(rows: list[Row], others: list[str]) -> list[tuple[str | None, str, list[Row]]]:
    """Group the rows by the other variables, and give each group its name and its colour.

    Many groups take the shades of one scale in order, so the legend need name only some.
    """
    values = [short_names((row["variables"][n] for row in rows), _LONGEST_VALUE) for n in others]
    groups: dict[str, list[Row]] = defaultdict(list)
    for row, *own in zip(rows, *values, strict=True):
        groups[", ".join(map("{} = {}".format, others, own))].append(row)
    colours = [f"C{place}" for place in range(len(groups))]
    if len(groups) > _MOST_COLOURS:
        colours = list(map(to_hex, colormaps["viridis"](np.linspace(0, 0.95, len(groups)))))
    named = set(np.linspace(0, len(groups) - 1, _MOST_NAMED).round())
    return [
        ((_literal(label) or "The circuit") if place in named else None, colours[place], members)
        for place, (label, members) in enumerate(groups.items())
    ]


def _name_across(figure: Figure, names: list[str]) -> None:
    """Stand the names upright if they do not fit side by side, and widen the figure for many."""
    if len(names) * (max(map(len, names)) + 2) <= _LETTERS_ACROSS:
        return
    shown = names[:: math.ceil(len(names) / _MOST_NAMED)]
    for axes in figure.axes:
        axes.set_xticks(shown)
        axes.tick_params("x", labelrotation=90, labelsize=8)
    high = figure.axes[0].get_gridspec().nrows  # type: ignore[union-attr]
    figure.set_size_inches(
        figure.get_figwidth() * max(1, len(shown) / 16),
        figure.get_figheight() + 0.07 * high * max(map(len, shown)),
    )


def _draw_series(
    axes: Axes, rows: list[Row], column: str, name: str | None, colour: str, is_trade: bool
) -> Line2D:
    """Draw one column of these rows, with its marks and comparisons, and return its main line.

    `is_trade` says that `max_qubits` is varied, so that the horizontal axis shows the qubits used.
    """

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
    if false := [row for row in rows if row["broken_promises"]]:
        line(false, column, "A promise is false: no guarantee", **_VOID)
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
