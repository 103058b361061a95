import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import Hardware, compile_betti, sweep
from tda_circuits.cli.app import app
from tda_circuits.sweeps.plot import draw
from tda_circuits.sweeps.table import SweepFile

SQUARE = "multipartite:2,2"
RELEASED = Path(__file__).parents[2] / "released"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def test_physical_costs_are_varied_and_recorded_and_a_refusal_keeps_the_counts(path):
    line = f"sweep {SQUARE} --dim 1 --vary error-rate=1e-4,0.009 --cycle-time 2 -o {path}"
    assert CliRunner().invoke(app, line.split()).exit_code == 0
    table = SweepFile(path)
    table.rewrite()
    good, refused = table.rows.values()
    counted = compile_betti(SQUARE, 1).resources(Hardware(1e-4, 2))
    assert good["physical_qubits"] == counted.physical.qubits
    assert good["physical_seconds"] == counted.physical.seconds
    assert (good["model"], good["encoding"]) == ("gidney-fowler", "one-hot")
    assert "--error-rate" in refused["error"]
    assert (refused["toffoli_depth"], refused["physical_qubits"]) == (counted.toffoli_depth, None)


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_an_old_file_is_migrated_with_its_cells_in_place(path, release):
    shutil.copy(released := RELEASED / release / "sweep.csv", path)
    with path.open("a") as file:
        file.write('"multipartite:4,2",1,tun')
    for _ in range(2):
        SweepFile(path).rewrite()
    old, new = (list(csv.reader(each.read_text().splitlines())) for each in (released, path))
    for before, after in zip(old[1:], new[1:], strict=True):
        assert (after[: len(before) - 1], after[-1], len(after)) == (before[:-1], "4", len(new[0]))
    assert new[0][: len(old[0]) - 1] == old[0][:-1]


def test_a_threshold_is_plotted_against_the_betti_number(path):
    rectangle = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
    vary = {"threshold": [1, 4]}
    rows = sweep(rectangle, vary, path, dim=1, format="points", until=4.5, rel_error=0.5)
    axes = draw(rows, "").axes[0]
    assert axes.get_ylabel() == "Betti number"
    assert axes.lines[0].get_xydata().tolist() == [[1, 0], [4, 1]]
    assert sweep(rectangle, vary, path, dim=1, format="points", until=4.5, rel_error=0.5) == rows
    assert rows[0]["until"] == 4.5


@pytest.mark.slow
def test_a_qubit_limit_is_plotted_as_toffolis_against_qubits(path):
    rows = sweep(SQUARE, {"max_qubits": [3, 1000]}, path, dim=1)
    [axes] = draw(rows, "").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Logical qubits", "Toffolis")
    assert axes.lines[0].get_xydata().tolist() == [[rows[1]["qubits"], rows[1]["toffoli"]]]


@pytest.mark.slow
def test_the_comparison_is_recorded(path):
    [row] = sweep(SQUARE, {"dim": [1]}, path, time_budget=1, plot=path.with_suffix(".svg"))
    assert (row["exact_basis"], row["circuit_basis"]) == ("measured", "model")
    assert row["circuit_seconds"] == row["physical_seconds"]
    assert row["verdict"].startswith("The laptop wins")
