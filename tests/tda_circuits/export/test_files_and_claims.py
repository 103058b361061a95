"""What an export's name, its printed line and its header say, and what a failed one leaves."""

import errno
import json
import os
import shlex
from pathlib import Path

import networkx as nx
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, compile_betti
from tda_circuits.cli.app import app
from tests.refusals import refused
from tests.released.stored import header

SQUARE = "multipartite:2,2 --dim 1 --abs-error 0.9"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(flags):
    return CliRunner().invoke(app, ["export", *f"{SQUARE} {flags}".split()])


def contents():
    return {each: each.is_file() and each.read_text() for each in Path().rglob("*")}


@pytest.mark.parametrize("name", ["x.qpy", "x.QIR", "x.stim", "x.qasm.gz", "x.png", "x.tex"])
def test_the_suffix_of_another_format_is_refused(name):
    done = export(f"-o {name}")
    assert done.exit_code == 2 and "stands for" in done.stderr and "--to" in done.stderr
    assert not contents()


def test_python_refuses_it_too_unless_the_format_is_named():
    compiled = compile_betti(nx.cycle_graph(4), 1, abs_error=0.9)
    with refused(InputError, "x.qpy stands for Qiskit's QPY"):
        compiled.export("x.qpy", "walk")
    assert compiled.export("x.qpy", "walk", to="qasm")["to"] == "qasm"


@pytest.mark.parametrize(
    ("flags", "named", "held"),
    [
        *((name, "OpenQASM 3", "OPENQASM 3") for name in ("x", "x.txt", "x.0.5", "x.qasm3")),
        ("x.qasm2", "OpenQASM 2", "OPENQASM 2"),
        ("x.stim --to qasm2", "OpenQASM 2", "OPENQASM 2"),
        ("x.json", "Cirq JSON", '"cirq_type"'),
        ("x.qref.json", "QREF", '"program"'),
    ],
)
def test_the_line_names_the_format_that_was_written(flags, named, held):
    name = flags.split()[0]
    assert export(f"--stage test -o {flags}").stdout.startswith(f"Wrote test to {name} as {named}:")
    assert held in Path(name).read_text()


@pytest.mark.parametrize("flags", ["--stage walk", "--estimation moments --native"])
@pytest.mark.parametrize("fault", ["full", "read-only", "denied"])
def test_a_fault_of_the_disk_is_one_line_and_keeps_the_old_export(flags, fault, monkeypatch):
    assert export(f"-o out --to qasm2 {flags}").exit_code == 0
    before, sound_open = contents(), Path.open

    def faulty_open(path, mode="r", *others, **keywords):
        if mode == "w" and fault == "denied":
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        file = sound_open(path, mode, *others, **keywords)
        if mode == "w":
            with file:
                file.write("// cut sh")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return file

    if fault == "read-only":  # The superuser may write anywhere, so a mode would not do.
        monkeypatch.setattr(os, "access", lambda _path, mode: not mode & os.W_OK)
    else:
        monkeypatch.setattr(Path, "open", faulty_open)
    done = export(f"-o out {flags}")
    assert done.exit_code == 2 and len(done.stderr.splitlines()) == 1 and not done.stdout
    assert ("no space" if fault == "full" else "read-only") in done.stderr.lower()
    assert contents() == before


@pytest.mark.parametrize("method", ["shots", "moments"])
def test_a_false_promise_leaves_no_guarantee(method):
    flags = f"--estimation {method} --native -o out"
    keys = ("abs_error", "failure", "guaranteed_range")

    def about():
        is_folder = Path("out").is_dir()
        return (
            json.loads(Path("out/manifest.json").read_text()) if is_folder else header(Path("out"))
        )

    assert "The guarantee needs" in export(f"{flags} --gap 2").stdout
    assert about()["broken_promises"] == [] and all(about()[key] for key in keys)
    first, second = export(f"{flags} --gap 3").stdout.splitlines()
    assert first.startswith("The promise --gap 3") and "gap is 2." in first
    assert "no guarantee" in first and "guarantee" not in second
    broken = [{"name": "gap", "given": 3, "found": 2, "approximate": False}]
    assert about()["broken_promises"] == broken and not any(about()[key] for key in keys)
    assert about()["sized_for"]["abs_error"] == 0.9
    assert json.loads(export(f"{flags} --gap 3 --json").stdout)["broken_promises"] == broken


def test_the_recorded_command_writes_the_same_file():
    first = json.loads(export("--stage walk+walk --clifford-t -o a.qasm2 --json").stdout)
    written = contents()
    Path("a.qasm2").unlink()
    again = CliRunner().invoke(app, [*shlex.split(first["provenance"]["command"])[1:], "--json"])
    assert json.loads(again.stdout) == first and contents() == written
