import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from tda_circuits.cli.app import app

SQUARE = "multipartite:2,2 --dim 1 --gap 2 --samples 20000"
SWAMPED = "multipartite:8,2 --dim 1 --gap 8 --samples 2000 --method pimc --time 4"


def run(arguments):
    return CliRunner().invoke(app, ["betti", *arguments.split()])


@pytest.mark.parametrize("method", ["pimc", "power"])
def test_json(method):
    found = json.loads(run(f"{SQUARE} --method {method} --json").stdout)
    assert [found[key] for key in ("vertices", "edges", "dim", "cliques")] == [4, 4, 1, 4]
    assert 0 < found["std_error"] < 0.03
    assert found["betti"] == pytest.approx(1, abs=4 * found["std_error"] + found["cutoff_bias"])
    assert found["average_sign"] == 1


def test_text_gives_every_error():
    text = run(f"{SQUARE} --method pimc").stdout
    rows = dict(map(str.strip, line.split("  ", 1)) for line in text.splitlines())
    assert float(rows["betti"].split(" ± ")[0]) == pytest.approx(1, abs=0.1)
    assert rows["cutoff bias"].endswith("if the gap is at least 2 (promised)")
    assert {"Trotter bias", "average sign", "samples", "for 5% error"} <= set(rows)


def test_a_fitted_gap_gives_an_upper_estimate_and_no_error_bar():
    fitted = "multipartite:2,2 --dim 1 --samples 20000 --method power --no-cancel"
    text = run(fitted).stdout
    [line] = [line for line in text.splitlines() if line.startswith("betti")]
    assert line.endswith("or less (an upper estimate)")
    assert "±" not in line
    assert "promise a --gap" in text
    assert json.loads(run(f"{fitted} --json").stdout)["is_upper_estimate"]
    assert not json.loads(run(f"{fitted} --gap 2 --json").stdout)["is_upper_estimate"]


def test_a_swamped_signal_gives_no_number():
    found = json.loads(run(f"{SWAMPED} --json").stdout)
    assert found["betti"] is None
    assert found["samples_needed"] > 1e12
    result = run(SWAMPED)
    assert result.exit_code == 0
    assert "not resolved; at most 64" in result.stdout
    assert "The sign problem swamps the signal" in result.stdout


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        ("--method power --power 1", "Raise --power"),
        ("--method pimc --time 3 --trotter-steps 1", "Raise --trotter-steps"),
    ],
)
def test_too_much_bias_gives_no_number(flags, cure):
    text = run(f"{SQUARE} {flags}").stdout
    assert "not resolved" in text
    assert cure in text


def test_no_cliques():
    words = run("multipartite:2,2 --dim 3 --method pimc").stdout.split()
    assert words[-4:] == ["cliques", "0", "betti", "0"]


def test_a_bad_flag_is_one_line():
    result = run(f"{SQUARE} --method pimc --jobs 0")
    assert result.exit_code == 2
    assert result.stderr.startswith("error: --jobs is 0")
    assert len(result.stderr.splitlines()) == 1


def test_the_flags_load_without_numba():
    check = "import sys, tda_circuits.cli.betti; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
