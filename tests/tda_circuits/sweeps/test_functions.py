import json

import networkx as nx
import pytest
from typer.testing import CliRunner

from tda_circuits import Hardware, InputError, compile_betti, forecast, sweep
from tda_circuits.cli.app import app
from tda_circuits.sweeps import running
from tda_circuits.sweeps.measuring import measured_row
from tests.refusals import refused
from tests.tda_circuits.compiler.test_own_stages import square_test

LOOSE = {"dim": 1, "rel_error": 0.9, "failure": 0.5}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def test_a_point_is_counted_again_just_when_its_graph_changes(path, monkeypatch):
    seen, count = [], measured_row
    monkeypatch.setattr(running, "measured_row", lambda s, a: seen.append(len(s)) or count(s, a))
    extra = {4: 0, 5: 0}

    def ring(n):
        return nx.cycle_graph(n + extra[n])

    first = sweep(ring, {"n": [4, 5]}, path, **LOOSE)
    assert (first[0]["input"], first[0]["n"]) == ("ring", 4)
    assert first[1]["toffoli"] == compile_betti(ring(5), **LOOSE).resources().toffoli
    extra[5] = 1  # The function's own code is the same.
    assert [row["vertices"] for row in sweep(ring, {"n": [4, 5]}, path, **LOOSE)] == [4, 6]
    assert seen == [4, 5, 6]


def test_a_change_of_lengths_alone_is_a_change(path):
    def square(last):
        return lambda: nx.Graph([(i, (i + 1) % 4, {"length": last if i else 1}) for i in range(4)])

    found = [sweep(square(last), {"threshold": [2]}, path, **LOOSE)[0] for last in (1, 3)]
    assert [row["betti"] for row in found] == [1, 0]


def test_a_function_that_fails_loses_no_other_point(path):
    rows = sweep(lambda n: nx.cycle_graph(8 // n), {"n": [0, 2]}, path, **LOOSE)
    assert rows[0]["error"].startswith("ZeroDivisionError")
    assert rows[1]["betti"] == 1


def test_a_function_shares_only_the_dimension_with_the_compiler(path):
    def sphere(dim, gap):
        return f"multipartite:{gap},{dim + 1}"

    [row] = sweep(sphere, {"dim": [1], "gap": [3], "rel-error": [0.9]}, path)
    assert (row["input"], row["betti"], row["rel_error"]) == ("multipartite:3,2", 4, 0.9)
    assert "gap" not in row["options"]


@pytest.mark.parametrize("vary", [{"m": [4]}, {"dim": [1]}, {"n": [4], "m": [1]}], ids=str)
def test_names_that_do_not_fit_the_function_are_refused(path, vary):
    with refused(InputError, "vary each argument"):
        sweep(lambda n: nx.cycle_graph(n), vary, path, dim=1)


def test_a_forecast_fills_the_predicted_columns_alone(path):
    line = f"sweep multipartite:{{m}},4 --vary m=64,4096 --dim 3 --forecast --physical -o {path}"
    done = CliRunner().invoke(app, [*line.split(), "--json"])
    row, alone = (
        json.loads(done.stdout)["rows"][1],
        forecast("multipartite:4096,4", 3, hardware=Hardware()),
    )
    assert (row["toffoli"], row["qubits"]) == (None, None)
    assert row["predicted_toffoli"] == alone.predicted_toffoli
    assert row["physical_seconds"] == alone.physical["predicted_seconds"]
    refusal = CliRunner().invoke(app, [*line.split(), "--threshold", "1"])
    assert "leave out --threshold" in refusal.stderr


def test_a_function_may_give_a_forecast_plain_numbers(path):
    def numbers(n):
        return {"vertices": n, "density": 0.5, "cliques": n**2, "betti": n, "gap": 2}

    for _ in range(2):
        [row] = sweep(numbers, {"n": [1000]}, path, dim=2, forecast=True)
    assert row["predicted_toffoli"] == forecast(dim=2, **numbers(1000)).predicted_toffoli
    assert path.read_text().count("\n") == 2


def test_a_users_stage_is_known_by_its_gates(path):
    pairs = [[0, 2], [1, 3], [0, 1], [0, 1]]
    square = {"source": nx.cycle_graph(4), "output": path, "dicke": "unary", **LOOSE}
    lean, padded = sweep(vary={"clique_test": [square_test(), square_test(pairs)]}, **square)
    assert lean["toffoli"] < padded["toffoli"]
    assert sweep(vary={"clique_test": [square_test(pairs)]}, **square) == [padded]
    assert path.read_text().count("\n") == 3


def test_the_command_checks_its_fixed_options_beside_the_varied_ones(path):
    def run(flags):
        line = f"sweep multipartite:2,2 --dim 1 --rel-error 0.9 -o {path} --json {flags}"
        return CliRunner().invoke(app, line.split())

    refusal = run("--estimation shots --count-cliques --vary minimize=qubits,volume")
    assert refusal.exit_code == 2 and "takes the cliques as known" in refusal.stderr
    assert not path.exists()
    tuned, spectral = json.loads(run("--harmonic-gap 2 --vary recipe=tuned,spectral").stdout)[
        "rows"
    ]
    assert "sizes direct estimation alone" in tuned["error"] and spectral["toffoli"]
