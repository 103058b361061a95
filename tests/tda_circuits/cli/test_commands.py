import json
import shlex
import subprocess
import sys
from contextlib import contextmanager
from importlib.metadata import version

import pytest
from distributed import LocalCluster
from typer.testing import CliRunner

from tda_circuits.cli.app import app
from tda_circuits.cli.compiling import compiled
from tda_circuits.cli.inputs import InputFlags
from tda_circuits.cli.simulate import parse_size
from tda_circuits.compiler.options import Options
from tda_circuits.output import progress
from tda_circuits.verification import verifier
from tda_circuits.verification.evidence import MismatchError

SQUARE = "multipartite:2,2 --dim 1"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


def report(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--vary dim=1 --vary m=2 --vary m=3", "m is varied twice"),
        ("--vary dim=1 --jobs 0", "--jobs is 0"),
    ],
)
def test_a_sweep_names_the_value_that_it_refuses(flags, words):
    result = run(f"sweep cycle:4 -o counts.csv {flags}")
    assert result.exit_code == 2
    assert words in result.stderr


def test_estimate_has_the_fixed_keys():
    found = report("estimate multipartite:4,3 --dim 2 --physical")
    facts = {"vertices": 12, "edges": 48, "dim": 2, "cliques": 64, "betti": 27, "recipe": "tuned"}
    assert found.items() >= {**facts, "format_version": 1}.items()
    assert found["laplacian_gap"] == pytest.approx(4)
    assert all(type(found[key]) is int for key in ("toffoli", "qubits", "published_toffoli"))
    assert found["stages"].keys() >= {"prepare", "walk", "filter", "estimation"}
    assert (
        found["stages"]["estimation"].items() >= {"toffoli": found["toffoli"], "calls": 1}.items()
    )
    assert found["physical"]["failure"] <= 0.01


@pytest.mark.parametrize(
    ("line", "phrases"),
    [
        (
            "multipartite:4,3 --dim 2 --physical",
            ["join of 3", "Runners-up", "Not charged", "C(12, 3)"],
        ),
        ("gnp:12,0.5,1 --dim 1 --count-cliques --recipe paper", ["just computed", "Counting"]),
        (
            "gnp:12,0.5,1 --dim 1 --betti 1 --gap 0.1",
            ["at least 1 (given)", "at least 0.1 (given)"],
        ),
        ("karate --dim 1 --reduce", ["Reduced to 15", "C(15, 2) 105"]),
        ("multipartite:2,2 --dim 3", ["No circuit is needed"]),
        ("multipartite:2,2 --dim 1 --cutoff 2.5", ["1 to 3"]),
    ],
)
def test_the_report_says_what_it_must_within_80_columns(line, phrases):
    text = run(f"estimate {line}").stdout
    # A command is left whole, so that it can be pasted.
    assert max(len(row) for row in text.splitlines() if "To try that:" not in row) <= 80
    assert all(phrase in " ".join(text.split()) for phrase in phrases), text


def test_simulate(tmp_path):
    found = report(f"simulate {SQUARE} --seed 5 --plot run.png")
    assert found == report(f"simulate {SQUARE} --seed 5")
    assert (found["exact"], found["shortcuts"][0]) == (1, "phase-gradient")
    assert found["success_probability"] >= 0.95
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    assert f"{found['estimate']:.5g}" in run(f"simulate {SQUARE} --seed 5").stdout


def test_sizes():
    assert [parse_size(text) for text in ("4", "500MB", "1.5 GiB")] == [4e9, 5e8, 1.5 * 2**30]


def test_verify_prints_a_line_a_stage_and_exits_1_on_a_mismatch(monkeypatch):
    result = run(f"verify {SQUARE}")
    assert result.exit_code == 0
    assert {line.split()[0] for line in result.stdout.splitlines()} == {"ok"}

    def mismatch(*_):
        raise MismatchError("planted")

    monkeypatch.setattr(verifier.walks, "check_walk", mismatch)
    result = run(f"verify {SQUARE}")
    assert result.exit_code == 1
    assert [line.split()[1] for line in result.stdout.splitlines() if "FAIL" in line] == ["walk"]


def test_export(tmp_path):
    found = report(f"export {SQUARE} --stage walk --to qasm -o walk.qasm")
    assert found["toffoli"] == (tmp_path / "walk.qasm").read_text().count("ccx ") == 4


@pytest.mark.parametrize("workers", ["", pytest.param("--jobs 2", marks=pytest.mark.slow)])
def test_sweep(workers, tmp_path):
    line = f"sweep multipartite:{{m}},2 --vary m=0,2,3 --dim 1 -o out.csv --plot out.svg {workers}"
    rows = report(line)["rows"]
    assert [row["betti"] for row in rows] == [None, 1, 4]
    assert "2 of 3 points" in run(line).stdout
    assert (tmp_path / "out.svg").exists()


@pytest.mark.slow
def test_sweep_on_a_dask_cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        line = "sweep multipartite:{m},2 --vary m=2,3 --dim 1 -o out.csv"
        rows = report(f"{line} --scheduler {cluster.scheduler_address}")["rows"]
    assert [row["betti"] for row in rows] == [1, 4]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("estimate nowhere.txt --dim 1", "nowhere.txt"),
        ("estimate multipartite:2,2 --dim -1", "--dim"),
        (f"estimate {SQUARE} --rel-error 2", "--rel-error"),
        (f"estimate {SQUARE} --failure 1", "--failure"),
        (f"estimate {SQUARE} --error-rate 0.5", "--error-rate"),
        (f"estimate {SQUARE} --max-qubits 3", "the least is"),
        ("estimate gnp:256,0.5,1 --dim 5", "--betti"),
        (f"simulate {SQUARE} --max-memory lots", "4GB"),
        (f"simulate {SQUARE} --max-memory 1KB", "would fit"),
        (f"simulate {SQUARE} --seed -1", "--seed"),
        (f"simulate {SQUARE} --plot run.bmp", ".png"),
        (f"export {SQUARE} -o missing/out.qasm", "no folder"),
        ("export graph.txt --dim 1 -o graph.txt", "is the input"),
        (f"sweep {SQUARE} --vary rel-error=2,3 -o out.csv", "Every point failed"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(line, cause, tmp_path):
    (tmp_path / "graph.txt").write_text("0 1\n")
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    [message] = result.stderr.splitlines()
    assert cause in message


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [["--help"], ["estimate", "--help"], ["betti", *SQUARE.split()]]
)
def test_the_classical_commands_do_not_import_qualtran(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "tda_circuits", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "tda_circuits.cli.app" in imports
    assert "qualtran" not in imports
    assert "cirq" not in imports


@pytest.mark.parametrize("command", ["estimate", "explain", "simulate"])
def test_a_plot_never_replaces_the_later_graph(command, tmp_path):
    (later := tmp_path / "later.svg").write_text(edges := "0 2\n0 3\n1 2\n1 3\n0 1\n")
    result = run(f"{command} {SQUARE} --until later.svg --plot later.svg")
    assert result.exit_code == 2 and "is the input" in result.stderr
    assert later.read_text() == edges


def test_version_help_and_completion():
    assert run("--version").stdout == f"tda-circuits {version('tda-circuits')}\n"
    for line, switch in (("-h", "--install-completion"), ("estimate -h", "--reduce")):
        assert switch in run(line).stdout
        assert "bool" not in run(line).stdout
    typed = {"COMP_WORDS": "tda-circuits estimate --red", "COMP_CWORD": "2"}
    environment = {"_TDA_CIRCUITS_COMPLETE": "complete_bash", **typed}
    completed = CliRunner().invoke(app, env=environment, prog_name="tda-circuits")
    assert completed.stdout.split() == ["--reduce"]


def test_the_import_and_the_planning_are_announced():
    announced = []

    @contextmanager
    def display(description, _total):
        announced.append(description)
        yield lambda _amount: None

    with progress.shown_by(display):
        compiled(InputFlags("multipartite:2,2"), 1, Options())
    assert announced[:2] == ["Making the edges", "Loading Qualtran"]
    assert "Planning the circuit" in announced
