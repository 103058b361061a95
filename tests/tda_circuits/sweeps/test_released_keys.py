"""Release 0.3 hashed notes and errors. Its rows are still found, however those are worded."""

import dataclasses
import runpy
import shutil
from pathlib import Path

import networkx as nx
import pytest

import bloqs
from tda_circuits import graphs, sweep
from tda_circuits.sweeps import running
from tests.released.stored import cells

STORED = Path(__file__).parents[2] / "released" / "0.3"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(STORED / "sweep_of_objects.csv", tmp_path))


@pytest.fixture
def counted(monkeypatch):
    """The inputs that are counted. No circuit is built."""
    seen = []
    monkeypatch.setattr(
        running, "measured_row", lambda source, _: seen.append(source) or {"toffoli": 1}
    )
    return seen


def reword(monkeypatch):
    """Give every note, and every stage's label and repr, other words."""
    as_graph = graphs.as_graph

    def reworded(*arguments, **options):
        graph = as_graph(*arguments, **options)
        return dataclasses.replace(graph, notes=tuple(note.upper() for note in graph.notes))

    monkeypatch.setattr(graphs, "as_graph", reworded)
    for kind in (bloqs.Stage, bloqs.MissingEdgeTest, bloqs.UnaryDicke):
        monkeypatch.setattr(kind, "__str__", lambda _: "another label")
        monkeypatch.setattr(kind, "__repr__", lambda _: "Another(field=1)")
    monkeypatch.setattr("qualtran.bloqs.basic_gates.Rx.__str__", lambda _: "a rotation")


@pytest.mark.parametrize("is_reworded", [False, True])
def test_only_its_failed_rows_are_counted_again_and_in_place(
    path, counted, monkeypatch, is_reworded
):
    before = cells(path)
    if is_reworded:
        reword(monkeypatch)
    rows = runpy.run_path(str(STORED / "sweep_program.py"))["run"](path)
    assert [row["key"] for row in rows] == [row["key"] for row in before]
    assert [bool(row["error"]) for row in before] == 14 * [False] + 5 * [True]
    assert sum(bool(row["notes"]) for row in before) == 6
    after = cells(path)
    assert all(old.items() <= new.items() for old, new in zip(before[:14], after, strict=False))
    assert [row["toffoli"] for row in after[14:]] == 5 * ["1"]
    assert len(counted) == 5


def test_a_changed_input_does_not_take_its_row(path, counted):
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    changed = [
        (nx.DiGraph(square), {}),
        (nx.Graph([(u, v, {"weight": 2 + u}) for u, v in square]), {"threshold": 4}),
        (graphs.as_graph([[0, 0], [3, 4], [3, 0], [0, 4]], threshold=4), {}),
    ]
    for source, options in changed:
        vary = {name: [value] for name, value in options.items()} or {"dim": [1]}
        sweep(source, vary, path, dim=1, rel_error=0.9, failure=0.5)
    assert (len(counted), len(cells(path))) == (3, 19 + 3)
