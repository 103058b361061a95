"""Following the cure that a refusal gives ends that refusal.

Each case is a command, the part of it that is refused, and what the cure puts in that part's place.
"""

import re
import shlex

import pytest
from typer.testing import CliRunner

from tda_circuits.cli.app import app

SQUARE = "cycle:4 --dim 1"
ESTIMATE, KARATE = f"estimate {SQUARE}", "estimate karate --dim 1"
PERSISTENT = f"{ESTIMATE} --until later.edges"
MACHINE = f"{ESTIMATE} --physical"
SAMPLING = f"betti {SQUARE} --seed 1"
LOOSE = "--cutoff 1 --normalised-error 0.1"
SWEEP = "sweep cycle:4 --output table.csv --jobs 1"

CLASHES = [
    (f"{ESTIMATE} --cutoff 1", "--gap 1", ""),
    (f"{ESTIMATE} --cutoff 1", "--exact", ""),
    (f"{ESTIMATE} --abs-error 0.4", "--exact", ""),
    (f"{ESTIMATE} --shallow", "--encoding compact", "--encoding one-hot"),
    (f"{ESTIMATE} --encoding compact", "--shallow", ""),
    (f"{ESTIMATE} --shallow", "--recipe paper", "--recipe tuned"),
    (f"{ESTIMATE} --estimation direct", "--cutoff 1", ""),
    (f"{ESTIMATE} --estimation direct", "--recipe paper", ""),
    (f"{ESTIMATE} --estimation shots", "--count-cliques", ""),
    (f"{ESTIMATE} --count-cliques", "--estimation moments", "--estimation amplitude"),
    (f"{ESTIMATE} --estimation moments", "--recipe paper", ""),
    (f"{ESTIMATE} --preparation table --abs-error 0.9", "", "--trust-sampling"),
    (f"{ESTIMATE} --preparation table --trust-sampling --abs-error 0.9", "--count-cliques", ""),
    (f"{ESTIMATE} --harmonic-gap 1", "", "--recipe spectral"),
    (f"{ESTIMATE} --reduce", "--gap 1", ""),
    (PERSISTENT, "--encoding compact", ""),
    (PERSISTENT, "--estimation shots", "--estimation amplitude"),
    (PERSISTENT, "--cliques 4", ""),
    (f"{SAMPLING} --method pimc", "--power 4", "--time 1"),
    (f"{SAMPLING} --method power", "--time 1", "--power 4"),
    (f"{SAMPLING} --method pimc --trotter-steps 4", "", "--time 1"),
    (f"{SAMPLING} --method lanczos --cutoff 1", "--gap 1", ""),
    (f"{MACHINE} --model qdk", "--factories 2", ""),
    (f"{MACHINE} --factories 2", "--model qdk", "--model gidney-fowler"),
]
VALUES = [
    ("estimate cycle:4", "--dim -1", "--dim 1"),
    (ESTIMATE, "--gap 9", "--gap 2"),
    (ESTIMATE, "--failure 2", "--failure 0.1"),
    (ESTIMATE, "--betti 9", "--betti 1"),
    (ESTIMATE, "--cliques 90", ""),
    (f"{ESTIMATE} --recipe spectral", "--harmonic-gap 9", "--harmonic-gap 2"),
    (MACHINE, "--factories 0", "--factories 1"),
    (MACHINE, "--error-rate 0.5", "--error-rate 0.001"),
    (f"{MACHINE} --model qdk", "--cycle-time 0.00001", "--cycle-time 1"),
    (f"{MACHINE} --error-rate 0.002", "--model qdk", "--model gidney-fowler"),
    (f"simulate {SQUARE}", "--seed -1", "--seed 1"),
    (f"simulate {SQUARE}", "--threads 0", ""),
    (f"compare {SQUARE}", "--time-budget 0", "--time-budget 0.01"),
    ("forecast gnp:64,0.5 --dim 2 --cutoff 1", "", "--normalised-error 0.01"),
    ("forecast gnp:64,0.5 --dim 2 --normalised-error 0.01", "", "--cutoff 1"),
    ("forecast gnp:64,0.5 --cutoff 1 --normalised-error 0.01", "--dim 40", "--dim 2"),
    (f"export {SQUARE} --stage prepare --output stage.qpy", "", "--to qasm"),
    (f"{SWEEP} --dim 1", "--vary failure", "--vary failure=0.1,0.2"),
    (f"{SWEEP} --vary failure=0.1,0.2", "", "--dim 1"),
    (f"{SWEEP} --vary dim=0,1 --show toffoli", "", "--table table.md"),
]
LIMITS = [
    (KARATE, "--gap 1e-12", "--cutoff 1"),
    (f"{KARATE} --gap 1e-9", "--recipe paper", "--recipe tuned"),
    (f"{ESTIMATE} --failure 1e-4", "--kaiser-alpha 0", "--kaiser-alpha 3"),
    (KARATE, "--filter-length 3000000", "--filter-length 200"),
    (f"estimate gnp:2000,0.5,1 --dim 1 {LOOSE}", "--recipe paper", "--recipe tuned"),
    (KARATE, "--max-qubits 20", "--max-qubits 500"),
    ("betti karate --dim 1", "--max-simplices 10", "--max-simplices 100000"),
    ("holes karate --dim 1", "--max-simplices 10", "--max-simplices 100000"),
    ("holes karate --dim 1", "--max-seconds 1e-9", "--max-seconds 60"),
    (f"{KARATE} --reduce", "--max-simplices 10", "--max-simplices 100000"),
    (f"estimate gnp:200,0.5,1 --dim 3 {LOOSE}", "--estimation moments", ""),
    (f"simulate {SQUARE} --seed 1", "--max-memory 1KB", "--max-memory 1GB"),
    (f"simulate {SQUARE} --exact --noise 0.001", "--estimation amplitude", "--estimation moments"),
]


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


def flags_in(words):
    return set(re.findall(r"--[a-z-]+", words))


@pytest.mark.slow
@pytest.mark.parametrize(("command", "refused", "cure"), [*CLASHES, *VALUES, *LIMITS])
def test_the_cure_ends_the_refusal(command, refused, cure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "later.edges").write_text("0 1\n1 2\n2 3\n3 0\n0 4\n1 4\n")

    refusal = run(f"{command} {refused}")
    assert refusal.exit_code == 2, refusal.output
    [message] = [line for line in refusal.stderr.splitlines() if line.startswith("error:")]
    assert (flags_in(cure) or flags_in(refused)) <= flags_in(message)

    cured = run(f"{command} {cure}")
    assert cured.exit_code == 0, cured.output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "in_use"),
    [
        (f"{KARATE} --gap 1e-12", "--recipe tuned"),
        (f"{KARATE} --gap 1e-12 --recipe spectral", "--recipe spectral"),
        (f"{KARATE} --estimation direct --harmonic-gap 0.5 --failure 1e-9", "give --harmonic-gap"),
        ("forecast gnp:64,0.5 --dim 9 --betti 5 --gap 1", "--cliques 0"),
    ],
)
def test_no_cure_is_a_choice_already_made(command, in_use):
    refusal = run(command)
    assert refusal.exit_code == 2, refusal.output
    assert in_use not in refusal.stderr
