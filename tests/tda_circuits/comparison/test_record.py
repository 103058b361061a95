"""A comparison says what it was made from, and claims nothing on a false promise."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from tda_circuits import compile_betti
from tda_circuits.cli.app import app
from tda_circuits.comparison import run
from tda_circuits.comparison.result import MethodTime

LINE = "compare cycle:4 --dim 1 --time-budget 5 --seed 3 --error-rate 1e-4"


@pytest.fixture(autouse=True)
def _slow_rivals(monkeypatch):
    """Each classical method takes a year, so that the circuit would lead."""
    monkeypatch.setattr(run, "timed", lambda *_: MethodTime(3e7, "measured", "ran", betti=1))
    monkeypatch.setattr(run, "_shortcut", lambda *_: None)


def printed(line):
    done = CliRunner().invoke(app, shlex.split(line))
    assert done.exit_code == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("flags", ["--gap 2", "--max-qubits 5"])
def test_the_recorded_command_gives_the_comparison_again(flags):
    report = json.loads(printed(f"{LINE} {flags} --json"))
    made = report["provenance"]
    assert (made["input"], report["broken_promises"]) == ("cycle:4", [])
    assert made["options"].items() >= {"time_budget": 5, "seed": 3, "error_rate": 1e-4}.items()
    assert made["graph_sha256"] == compile_betti("cycle:4", 1).resources().provenance.graph_sha256
    assert json.loads(printed(made["command"].removeprefix("tda-circuits") + " --json")) == report
    assert ("circuit is ahead" in report["verdict"]) == (flags == "--gap 2")


@pytest.mark.parametrize(
    ("flags", "name", "found"),
    [
        ("--gap 3", "gap", 2),
        ("--cliques 3", "cliques", 4),
        ("--cliques 0", "cliques", 4),
        ("--betti 2 --max-qubits 5", "betti", 1),
    ],
)
def test_a_false_promise_comes_first_and_leaves_no_winner(flags, name, found):
    report = json.loads(printed(f"{LINE} {flags} --json"))
    assert [(each["name"], each["found"]) for each in report["broken_promises"]] == [(name, found)]
    assert report["verdict"].startswith("There is no verdict: a promise is false")
    assert report["methods"]["exact"]["betti"] == 1
    for method in map(report["methods"].get, ("circuit", "lanczos", "pimc", "power")):
        assert method["betti"] is None
        assert method["basis"] == "refused" or method["reason"].startswith("no guarantee")
    assert printed(f"{LINE} {flags}").startswith(f"The promise --{name} ")
