"""The file's columns, and the files of format 1, 2 and 3, which releases 0.1 to 0.3 wrote."""

import csv
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, __version__, compile_betti, sweep
from tda_circuits.cli.app import app
from tda_circuits.sweeps import running
from tda_circuits.sweeps.columns import COLUMNS, stage_of, varied_column
from tests.refusals import refused
from tests.released.stored import cells

STORED = Path(__file__).parent / "stored"
SQUARE = "multipartite:2,2"
every_version = pytest.mark.parametrize("version", [1, 2, 3])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


@pytest.fixture
def counted(monkeypatch):
    seen, count = [], running.measured_row
    monkeypatch.setattr(running, "measured_row", lambda s, a: seen.append(s) or count(s, a))
    return seen


def command(source, vary, path, *flags):
    line = ["sweep", source, "--dim", "1", "--vary", vary, "-o", str(path), *flags]
    done = CliRunner().invoke(app, line)
    assert done.exit_code == 0, done.stderr
    return done


def test_reduced_rows_say_so_and_give_the_size_of_their_own_graph(path):
    rows = sweep(nx.house_graph(), {"reduce": [True, False]}, path, dim=1, exact=True)
    names = ("reduce", "vertices", "edges", "reduced_vertices", "reduced_edges", "cliques")
    assert [[row[name] for name in names] for row in cells(path)] == [
        ["True", "5", "6", "4", "4", "4"],
        ["False", "5", "6", "", "", "6"],
    ]
    assert rows[0].keys() == rows[1].keys()
    assert sweep(nx.house_graph(), {"reduce": [True, False]}, path, dim=1, exact=True) == rows


@pytest.mark.parametrize(
    "options",
    [
        {"estimation": "direct"},
        pytest.param({"encoding": "compact"}, marks=pytest.mark.slow),
        pytest.param({"until": nx.house_graph().subgraph(range(5))}, marks=pytest.mark.slow),
    ],
)
def test_the_t_count_and_each_stage_have_columns(path, options):
    square = nx.house_graph().subgraph(range(4))
    sweep(square, {"dim": [1]}, path, exact=True, **options)
    report = compile_betti(square, 1, exact=True, **options).resources()
    [row] = cells(path)
    assert int(row["t_count"]) == 4 * report.toffoli
    assert {stage_of(name): int(cell) for name, cell in row.items() if stage_of(name)} == {
        (name, count): getattr(cost, count)
        for name, cost in report.stages.items()
        for count in ("toffoli", "calls")
    }


def test_a_varied_name_never_takes_another_column(path):
    names = [*COLUMNS, "walk_toffoli", "varied_edges", "varied_varied_edges", "m"]
    columns = list(map(varied_column, names))
    assert len({*columns, *COLUMNS}) == len(names) + len(COLUMNS)
    assert not any(map(stage_of, columns))
    [row] = sweep("multipartite:{edges},{error}", {"edges": [2], "error": [2]}, path, dim=1)
    assert (row["edges"], row["varied_edges"], row["error"], row["varied_error"]) == (4, 2, None, 2)
    assert [cells(path)[0][name] for name in ("edges", "varied_edges")] == ["4", "2"]


def test_a_false_promise_is_in_the_file_the_notes_and_the_json(path):
    done = command(SQUARE, "cliques=3,4", path, "--json")
    false = {"name": "cliques", "given": 3, "found": 4, "approximate": False}
    assert [(json.loads(row["broken_promises"]), row["failure"]) for row in cells(path)] == [
        ([false], ""),
        ([], "0.05"),
    ]
    assert "--cliques 3 is false: the number of cliques is 4" in done.stderr
    report = json.loads(done.stdout)
    assert report["broken_promises"] == [false]
    made = report["provenance"]
    assert (made["version"], made["input"]) == (__version__, SQUARE)
    assert made["graph_sha256"] == compile_betti(SQUARE, 1).resources().provenance.graph_sha256
    assert made["options"].items() >= {"vary": {"cliques": [3, 4]}, "failure": 0.05}.items()


@every_version
def test_an_older_file_resumes_under_any_name_and_gains_its_varied_names(path, counted, version):
    old = STORED / f"version_{version}.csv"
    shutil.copy(old, path := path.with_suffix(".tex"))
    done = command("multipartite:{m},2", "m=2:3", path, "--table", str(path.with_suffix(".md")))
    assert not counted
    assert "2 of the 2 rows came from an earlier release" in done.stderr
    assert "came from an earlier release" in path.with_suffix(".md").read_text("utf-8")
    after = {row["key"]: row for row in cells(path)}
    assert len(after) == len(cells(old))
    for row in cells(old):
        [(name, value)] = json.loads(row["variables"]).items()
        assert (row | {varied_column(name): str(value)}).items() <= after[row["key"]].items()
    assert {row[-1] for row in csv.reader(path.read_text().splitlines()[1:])} == {"4"}


@every_version
def test_an_older_rows_promise_is_checked_once(path, counted, version):
    shutil.copy(old := STORED / f"version_{version}.csv", path)
    for _ in range(2):
        command(SQUARE, "gap=2,3", path)
    assert len(counted) == 2
    true, false = cells(path)[-2:]
    assert (cells(old)[2] | {"broken_promises": "[]"}).items() <= true.items()
    assert [each["found"] for each in json.loads(false["broken_promises"])] == [2]
    assert len(cells(path)) == len(cells(old))


@pytest.mark.parametrize("version", [2, 3])
def test_an_older_time_below_its_reaction_floor_is_counted_again(path, counted, version):
    shutil.copy(old := STORED / f"version_{version}.csv", path)
    for _ in range(2):
        command(SQUARE, "reaction-time=10,1000", path)
    assert len(counted) == 1
    kept, redone = cells(path)[-2:]
    assert cells(old)[-2].items() <= kept.items()
    assert float(redone["physical_seconds"]) >= int(redone["reaction_depth"]) * 1e-3
    assert (redone["limited_by"], redone["factories"]) == ("reactions", "1")


def test_a_false_time_does_not_outlast_a_failure_to_count_it_again(path, monkeypatch):
    shutil.copy(STORED / "version_3.csv", path)
    monkeypatch.setattr(running, "measured_row", lambda *_: {"error": "past a limit"})
    command(SQUARE, "reaction-time=10,1000", path)
    assert [cells(path)[-1][name] for name in ("error", "physical_seconds")] == ["past a limit", ""]


@pytest.mark.parametrize("name", ["x.tex", "x.md", "x.json", "x.XLSX", "x.tsv", "x.csv.gz"])
def test_csv_is_not_written_under_another_formats_suffix(tmp_path, name):
    with refused(InputError, "written as CSV.*--table"):
        sweep(SQUARE, {"dim": [1]}, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_formats_that_were_written_are_named(path):
    done = command(SQUARE, "exact=true", path.with_suffix(".dat"), "--table", f"{path}.tex")
    assert "sweep.dat, as CSV." in done.stdout
    assert "sweep.csv.tex, as LaTeX." in done.stdout
