"""Every result says what it was made from, and its command makes it again."""

import hashlib
import json
import shlex
import shutil
import struct
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import Hardware, Limits, __version__, barcode, compile_betti, find_holes, inspect
from tda_circuits.cli.app import app

CIRCLE = Path(__file__).parents[2] / "examples" / "circle.csv"
SQUARE = "multipartite:2,2 --dim 1 --rel-error 0.4"
# What a second run may change.
TIMED = {"classical", "methods", "verdict"}


def report(words):
    result = CliRunner().invoke(app, [*words, "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def sha256(graph):
    """The recipe in docs/reference/json.md, for a graph on the vertices 0 to n - 1."""
    numbers = [len(graph), *(end for edge in sorted(map(sorted, graph.edges)) for end in edge)]
    return hashlib.sha256(struct.pack(f"<{len(numbers)}i", *numbers)).hexdigest()


def slow(line):
    return pytest.param(line, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    "line",
    [
        f"estimate {SQUARE} --error-rate 1e-4 --reaction-time 5 --max-seconds inf",
        "estimate circle.csv --threshold 0.5 --until 0.8 --dim 1 --reduce --exact --header",
        "estimate circle.csv --threshold 0.3 --columns 2,1 --dim 0 --abs-error 2",
        f"simulate {SQUARE}",
        f"verify {SQUARE} --seed 3",
        "betti karate",
        "betti circle.csv --threshold 0.5 --until 0.8 --dim 1",
        slow("betti karate --dim 1 --method lanczos --gap 0.4 --abs-error 2"),
        slow("betti karate --dim 1 --method euler"),
        slow("betti multipartite:2,2 --dim 1 --method pimc --no-cancel --samples 5000 --seed 2"),
        "holes karate --dim 1 --reduce",
        "barcode circle.csv --dim 1 --cycles",
        "inspect circle.csv --threshold 1",
    ],
)
def test_the_recorded_command_gives_the_same_result(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CIRCLE, tmp_path)
    first = report(line.split())
    record = first["provenance"]
    assert (record["version"], record["input"]) == (__version__, line.split()[1])
    assert len(record["graph_sha256"]) == 64
    second = report(shlex.split(record["command"])[1:])
    assert {key for key in first if first[key] != second[key]} <= TIMED


def test_the_hash_is_the_documented_one_in_every_result(tmp_path):
    graph = nx.gnp_random_graph(13, 0.4, seed=2)
    assert nx.is_connected(graph)
    lines = [f"{v} {u}" for u, v in np.random.default_rng(0).permutation(graph.edges)]
    (path := tmp_path / "shuffled.txt").write_text("\n".join(lines))
    named = nx.Graph((f"v{u:02}", f"v{v:02}") for u, v in reversed(list(graph.edges)))
    results = [inspect(path), inspect(named), find_holes(graph, 1)]
    results.append(compile_betti(path, 1, reduce=True).resources())
    assert {each.provenance.graph_sha256 for each in results} == {sha256(graph)}


def test_a_barcode_hashes_its_last_graph_and_a_persistent_count_both():
    points = np.loadtxt(CIRCLE, delimiter=",", skiprows=1)
    distances = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(len(points))
    early, late = (sha256(nx.from_numpy_array(distances <= each)) for each in (0.5, 0.8))
    assert barcode(CIRCLE, 1, threshold=0.8).provenance.graph_sha256 == late
    record = compile_betti(CIRCLE, 1, threshold=0.5, until=0.8, reduce=True).resources().provenance
    assert (record.graph_sha256, record.until_sha256) == (early, late)


def test_the_comment_of_a_table_from_python_holds_its_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.cycle_graph(5), path := Path("-50% of a_b's.txt"), data=False)
    limits, machine = Limits(simplices=1000), Hardware(cycle_time=np.float64(2))
    found = compile_betti(path, 1, "paper", rel_error=0.3, limits=limits).resources(machine)
    [command] = [line for line in found.to_latex().splitlines() if "tda-circuits estimate" in line]
    again = report(shlex.split(command.removeprefix("% "))[1:])
    assert (again["toffoli"], again["physical"]["seconds"]) == (
        found.toffoli,
        found.physical.seconds,
    )
    assert again["provenance"]["options"] == found.provenance.options


def test_a_name_cannot_leave_its_comment(tmp_path):
    nx.write_edgelist(nx.cycle_graph(4), path := tmp_path / "a\n\\input{b}.txt", data=False)
    lines = compile_betti(path, 1, rel_error=0.4).resources().to_latex().splitlines()
    assert [line[0] for line in lines if "input" in line] == ["%"]


def test_an_object_has_no_command():
    square, whole = nx.cycle_graph(4), nx.complete_graph(4)
    found = compile_betti(square, 1, rel_error=0.4).resources()
    assert found.provenance.input is found.provenance.command is None
    assert "% dim=1, rel_error=0.4," in found.to_latex()
    record = compile_betti("multipartite:1,4", 1, until=whole).resources().provenance
    assert record.input == "multipartite:1,4" and record.command is None
    assert record.options["until"] == "<Graph>"
