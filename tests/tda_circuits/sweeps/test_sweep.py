import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tda_circuits import InputError, LimitError, compile_betti, sweep
from tda_circuits.sweeps import running
from tda_circuits.sweeps.grid import parse_variable
from tda_circuits.sweeps.measuring import measured_row
from tests.refusals import refused

FAMILY = "multipartite:{m},2"
# Written by format version 1. Every later release must open it whole.
VERSION_1 = (
    "input,dim,recipe,threshold,rel_error,abs_error,failure,vertices,edges,cliques,subsets,betti,"
    "laplacian_gap,toffoli,qubits,clifford,published_toffoli,preparation,notes,error,variables,"
    "options,key,format_version\n"
    '"multipartite:2,2",1,tuned,,0.05,,0.05,4,4,4,6,1,2.0,15709,67,253208,381823,colour-classes,,,'
    '"{""m"": 2, ""k"": 2}","{""dim"": 1}",k1fd9d9c6681ff5a7,1\n'
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


@pytest.fixture
def counted(monkeypatch):
    """The inputs that are really compiled."""
    seen, count = [], measured_row
    monkeypatch.setattr(running, "measured_row", lambda s, a: seen.append(s) or count(s, a))
    return seen


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_rows_are_the_estimates(path):
    rows = sweep("multipartite:{m},{k}", {"m": np.arange(2, 4), "k": [2, 3]}, path, dim="k-1")
    assert [(row["input"], row["dim"]) for row in rows][1:3] == [
        ("multipartite:2,3", 2),
        ("multipartite:3,2", 1),
    ]
    for row, stored in zip(rows, read(path), strict=True):
        assert int(stored["toffoli"]) == compile_betti(row["input"], row["dim"]).resources().toffoli


def test_a_rerun_resumes_even_after_a_cut_line(path, counted):
    first = sweep(FAMILY, {"m": [2, 3, 4]}, path, dim=1)
    path.write_bytes(path.read_bytes()[:-30])
    again = sweep(FAMILY, {"m": [2, 3, 4, 5]}, path, dim=1)
    assert counted[3:] == ["multipartite:4,2", "multipartite:5,2"]
    assert again[:3] == first
    assert len(read(path)) == 4


def test_changed_settings_or_data_are_counted_afresh_and_old_rows_kept(path, tmp_path):
    graph = tmp_path / "graph.txt"
    graph.write_text("0 1\n1 2\n2 3\n3 0\n")
    [before] = sweep(graph, {"dim": [1]}, path)
    [looser] = sweep(graph, {"dim": [1]}, path, rel_error=0.2)
    graph.write_text("0 1\n1 2\n2 3\n3 4\n4 0\n")
    [after] = sweep(graph, {"dim": [1]}, path)
    assert looser["toffoli"] < before["toffoli"]
    assert (
        [row["vertices"] for row in read(path)]
        == ["4", "4", str(after["vertices"])]
        == ["4", "4", "5"]
    )


def test_an_interrupt_keeps_the_finished_rows(path, monkeypatch):
    count = measured_row

    def stop_at_the_third(source, arguments):
        if source == "multipartite:4,2":
            raise KeyboardInterrupt
        return count(source, arguments)

    monkeypatch.setattr(running, "measured_row", stop_at_the_third)
    with pytest.raises(KeyboardInterrupt):
        sweep(FAMILY, {"m": [2, 3, 4]}, path, dim=1)
    assert [row["vertices"] for row in read(path)] == ["4", "6"]


def test_a_failed_point_loses_no_other_and_is_retried(path, counted, tmp_path):
    for _ in range(2):
        with ThreadPoolExecutor(2) as pool:
            vary = {"rel-error": [0.1, 7, 0.2]}
            rows = sweep(
                "multipartite:3,2", vary, path, dim=1, executor=pool, plot=tmp_path / "p.svg"
            )
    assert [bool(row["error"]) for row in rows] == [False, True, False]
    assert (len(counted), len(read(path))) == (4, 3)
    assert "Toffolis" in (tmp_path / "p.svg").read_text()


def test_a_refused_point_keeps_the_facts_found_before(path, monkeypatch):
    def refuse(*_, **__):
        raise LimitError("the gap is past a limit")

    facts = ("vertices", "edges", "cliques", "betti", "laplacian_gap", "toffoli")
    sweep("multipartite:3,2", {"max_qubits": [3]}, path, dim=1)
    monkeypatch.setattr("tda_circuits.classical.facts.rounded_gap", refuse)
    sweep("multipartite:2,2", {"dim": [1]}, path)
    assert [[row[name] for name in facts] for row in read(path) if row["error"]] == [
        ["6", "9", "9", "4", "3.0", ""],
        ["4", "4", "4", "1", "", ""],
    ]


def test_thresholds_of_a_point_cloud(path):
    rectangle = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
    rows = sweep(rectangle, {"threshold": [2, 4, 5]}, path, dim=1, format="points")
    assert [(row["edges"], row["betti"]) for row in rows] == [(0, 0), (4, 1), (6, 0)]


def test_a_version_1_file_is_kept_whole(path):
    path.write_text(VERSION_1)
    sweep(FAMILY, {"m": [3]}, path, dim=1)
    [old] = csv.DictReader(VERSION_1.splitlines())
    assert {**old, "format_version": "4"}.items() <= read(path)[0].items()
    assert len(read(path)) == 2


def test_another_file_is_left_alone(path):
    path.write_text("my,own\n1,2\n")
    with refused(InputError, "not a sweep file"):
        sweep(FAMILY, {"m": [2]}, path, dim=1)
    assert path.read_text() == "my,own\n1,2\n"


@pytest.mark.slow
def test_text_cannot_become_a_formula(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=cmd|$x^$.txt"
    (tmp_path / name).write_text("0 1\n")
    for _ in range(2):
        [row] = sweep(name, {"dim": [0]}, path, plot=tmp_path / "p.png")
        assert (row["input"], read(path)[0]["input"]) == (name, f"'{name}")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("m=2:8:3,16", [2, 5, 8, 16]),
        ("t=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("r=tuned,paper", ["tuned", "paper"]),
    ],
)
def test_values(text, values):
    assert parse_variable(text)[1] == values


@pytest.mark.parametrize("text", ["m", "m=", "m=3:1", "m=1:2:0", "m=1:x", "m=nan", "m=1:1e12"])
def test_bad_values_are_refused(text):
    with pytest.raises(InputError):
        parse_variable(text)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"q": [1]}, {"dim": 1}, "Cannot vary"),
        ({"dim": [1]}, {}, "--vary m="),
        ({"m": [2]}, {}, "--dim"),
    ],
)
def test_a_bad_grid_is_refused_before_any_file_is_made(path, vary, options, message):
    with refused(InputError, message):
        sweep(FAMILY, vary, path, **options)
    assert not path.exists()


def test_a_mistyped_keyword_is_refused_before_any_file_is_made(path):
    with pytest.raises(TypeError, match=r"sweep\(\) .*'cycle_tme'; did you mean 'cycle_time'"):
        sweep(FAMILY, {"m": [2]}, path, dim=1, cycle_tme=2)
    assert not path.exists()


def test_a_row_records_the_options_that_were_written_in_their_order(path, monkeypatch):
    monkeypatch.setattr(running, "measured_row", lambda *_: {"toffoli": 1})
    [row] = sweep(FAMILY, {"m": [2]}, path, recipe="tuned", dim=1, gap=2, plot=None)
    assert list(row["options"].items()) == [("recipe", "tuned"), ("dim", 1), ("gap", 2)]
