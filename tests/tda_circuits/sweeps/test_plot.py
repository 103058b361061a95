import itertools

import pytest

from tda_circuits.sweeps.columns import COLUMNS
from tda_circuits.sweeps.plot import draw
from tests.figures import assert_is_legible

LONG = "data/2026/protein_interactions_in_yeast_after_heat_shock_replicate_"


def row(variables, **cells):
    return {**dict.fromkeys(COLUMNS), "variables": variables, **cells}


def texts(legend):
    return [text.get_text() for text in legend.get_texts()]


@pytest.mark.slow
@pytest.mark.parametrize("least", [100, 5_000, 37_000, 200_000])
@pytest.mark.parametrize("growth", [1.1, 2])
def test_the_labels_of_six_qubit_limits_do_not_overlap(least, growth):
    sizes = [round(least * growth**step) for step in range(6)]
    machine = {"physical_qubits": 10**6, "physical_seconds": 9}
    rows = [row({"max_qubits": q}, qubits=q, toffoli=10**12 // q, **machine) for q in sizes]
    (figure := draw(rows, "")).draw_without_rendering()
    for axes in figure.axes:
        low, high = axes.get_xlim()
        shown = [t for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
        boxes = [text.get_window_extent() for text in shown]
        assert len(boxes) > 1
        assert all(left.x1 + 3 < right.x0 for left, right in itertools.pairwise(boxes))


def test_geometric_sizes_get_logarithmic_axes_and_their_exponents():
    rows = [row({"n": n}, toffoli=7 * n**2.5, qubits=3 * n) for n in (8, 16, 32)]
    toffolis, qubits = draw(rows, "").axes
    assert {toffolis.get_xscale(), qubits.get_xscale(), qubits.get_yscale()} == {"log"}
    assert texts(toffolis.get_legend()) == ["∝ n$^{2.50}$"]
    assert texts(qubits.get_legend()) == ["∝ n$^{1.00}$"]


@pytest.mark.parametrize("sizes", [(2, 4, 6, 8), (2, 3, 4), (4, 8), (0, 1, 2, 4), ("a", "b", "c")])
def test_other_sizes_get_neither(sizes):
    axes = draw([row({"n": n}, toffoli=9, qubits=9) for n in sizes], "").axes[0]
    assert (axes.get_xscale(), axes.get_legend()) == ("linear", None)


def test_a_task_that_needs_no_circuit_is_crossed_in_every_panel():
    rows = [
        row({"m": m}, toffoli=m, qubits=m, physical_seconds=m, physical_qubits=m) for m in (3, 4)
    ]
    assert "The task needs no circuit" not in texts(draw(rows, "").legends[0])
    rows[1]["trivial"] = True
    figure = draw(rows, "")
    assert "The task needs no circuit" in texts(figure.legends[0])
    for axes in figure.axes:
        [crosses] = [line for line in axes.lines if line.get_marker() == "x"]
        assert crosses.get_xydata().tolist() == [[4, 4]]


def test_a_prediction_is_not_drawn_as_a_count():
    figure = draw([row({"n": n}, predicted_toffoli=n, predicted_qubits=n) for n in (3, 4)], "")
    assert "The circuit: predicted, not counted" in texts(figure.legends[0])
    assert [axes.lines[0].get_linestyle() for axes in figure.axes] == ["--", "--"]


def test_a_row_with_a_false_promise_is_marked():
    rows = [row({"gap": g}, toffoli=9, qubits=9, broken_promises=[{}] * (g - 2)) for g in (2, 3)]
    figure = draw(rows, "")
    assert "A promise is false: no guarantee" in texts(figure.legends[0])
    [boxes] = [line for line in figure.axes[0].lines if line.get_marker() == "s"]
    assert boxes.get_xydata().tolist() == [[3, 9]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "vary",
    [
        {"m": [2, 4, 8, 16], "k": range(10)},
        {"m": [2, 4, 6], "k": range(40)},
        {"file": [f"{LONG}{n}.csv" for n in range(60)]},
        {"preparation": ["colour-classes", "threshold", "unary", "clique-table"]},
        {"threshold": [1.1e-4, 1.4e-4], "a": [LONG + "1", LONG + "2"], "b": ["$" + LONG, "$^$"]},
    ],
)
def test_long_names_and_many_lines_stay_legible_and_apart(vary):
    grid = (dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values()))
    rows = [row(point, toffoli=99 * n, qubits=n, betti=1) for n, point in enumerate(grid, 9)]
    assert_is_legible(figure := draw(rows, 3 * LONG))
    lines = [line for line in figure.axes[0].lines if line.get_marker() == "o"]
    across = len(next(iter(vary.values())))
    assert len({line.get_color() for line in lines}) == len(rows) // across
    assert all(len(set(line.get_xdata())) == across for line in lines)
