import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tda_circuits.cli.app import app
from tda_circuits.cli.inputs import InputFlags

EXAMPLES = Path(__file__).parents[3] / "examples"
KARATE = str(EXAMPLES / "karate.edges")


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, ["betti", *arguments], input=stdin)


def report(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_one_dimension():
    found = report(KARATE, "--dim", "1", "--with-gap")
    assert [found[key] for key in ("vertices", "edges", "dim", "cliques", "betti")] == [
        34,
        78,
        1,
        78,
        9,
    ]
    assert found["laplacian_gap"] == pytest.approx(0.468525, abs=1e-6)


def test_every_dimension():
    found = report(KARATE)
    assert found["cliques"] == [34, 78, 45, 11, 2]
    assert (found["betti"], found["complete"]) == ([1, 9, 0, 0, 0], True)
    assert report(str(EXAMPLES / "circle.csv"), "--threshold", "0.6")["betti"][:2] == [1, 1]


def test_every_dimension_stops_at_the_limit_and_says_so():
    result = run("gnp:40,0.5,1", "--max-simplices", "2000", "--json")
    assert result.exit_code == 0
    found = json.loads(result.stdout)
    assert (found["dim"], found["complete"]) == ([0, 1], False)
    assert "stopped before dim 2" in result.stderr


def test_the_table_keeps_long_counts_whole_and_names_a_join():
    text = run("multipartite:16,64", "--dim", "63").stdout
    assert str(15**64) in text
    assert "Künneth" in text


def test_notes_go_to_stderr():
    result = run("-", "--dim", "0", "--json", stdin="a b\nb a\n")
    assert json.loads(result.stdout)["betti"] == 1
    assert result.stderr == "note: dropped 1 repeated edge\n"


def test_a_sampling_method_is_reached():
    found = report("multipartite:2,2", "--dim", "1", "--method", "power", "--samples", "4000")
    assert found["betti"] == pytest.approx(1, abs=0.1 + 5 * found["std_error"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.txt"], "absent.txt: cannot be read"),
        (["[red]\x1b[2J"], "[red]\\x1b[2J: cannot be read"),
        ([KARATE, "--dim", "-1"], "--dim must be"),
        ([KARATE, "--max-vertices", "5"], "raise --max-vertices"),
        ([KARATE, "--max-seconds", "0"], "must be positive"),
        ([KARATE, "--method", "pimc"], "give --dim"),
        ([KARATE, "--samples", "9"], "need --method"),
        (["gnp:256,0.5,1", "--dim", "5"], "raise --max-simplices, or try --method"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1


def test_input_flags_survive_pickling_and_replacing():
    flags = pickle.loads(pickle.dumps(InputFlags(KARATE, max_vertices=7)))
    assert dataclasses.replace(flags, source="multipartite:2,3").load()[0].n_edges == 12
    assert flags.limits.vertices == 7


@pytest.mark.slow
def test_a_join_of_small_graphs_loads_no_slow_library():
    script = (
        "import sys; from tda_circuits.cli.app import app\n"
        "app(['betti', 'multipartite-edge:16,16', '--with-gap'], standalone_mode=False)\n"
        "print(sorted({'cirq', 'numba', 'qualtran'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.endswith("\n[]\n"), result.stderr
