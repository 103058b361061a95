"""Each row is a real circuit, and the two ends are those that `estimate` counts."""

import itertools
import json
import math
import shlex

import networkx as nx
import pytest
from typer.testing import CliRunner

from bloqs import count_gates
from tda_circuits import InputError, compile_betti, explain
from tda_circuits.cli.app import app
from tests.refusals import refused

SQUARE = "multipartite:2,2"
HOUSE = nx.house_graph()


def counts(thing):
    return thing.toffoli, thing.qubits


def estimated(graph, dim, **options):
    report = compile_betti(graph, dim, **options).resources()
    return report.toffoli, report.fault_tolerant_qubits


@pytest.fixture(scope="module")
def square():
    return explain(SQUARE, 1)


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "dim"), [("multipartite:16,16", 15), ("karate", 1)])
def test_the_rows_lead_from_the_papers_recipe_to_the_default(graph, dim, square):
    found = explain(graph, dim)
    assert len(found.steps) >= 5
    # The square's circuits are verified below, so each of these ideas is.
    assert {step.idea for step in found.steps} <= {step.idea for step in square.steps}
    assert counts(found.steps[0]) == estimated(graph, dim, recipe="paper")
    assert counts(found.steps[-1]) == estimated(graph, dim)
    for step, circuit in zip(found.steps, found.circuits, strict=True):
        report = circuit.resources()
        assert (counts(report), report.guarantee) == (counts(step), found.guarantee)


@pytest.mark.slow
@pytest.mark.parametrize("graph", [SQUARE, HOUSE], ids=["square", "house"])
def test_each_rows_circuit_is_verified_and_finds_the_hole(graph):
    circuits = explain(graph, 1).circuits
    assert len(circuits) >= 4
    for circuit in circuits:
        assert circuit.verify().passed
        run = circuit.simulate(seed=1)
        assert run.exact == 1 and run.success_probability >= 0.95


def test_the_factors_multiply_to_the_whole_gain(square):
    first, *others = square.steps
    assert first.factor is None
    gain = count_gates(square.circuits[0].bloq).toffoli / others[-1].toffoli
    assert math.prod(step.factor for step in others) == pytest.approx(gain)
    assert all(counts(a) != counts(b) for a, b in itertools.pairwise(square.steps))
    assert "Guided growth" in square.unchanged
    assert "depend on this order" in " ".join(str(square).split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shared", "last"),
    [
        ({"reduce": True, "exact": True}, {}),
        ({"until": nx.Graph([*HOUSE.edges, (0, 4)])}, {}),
        ({"estimation": "shots"}, {}),
        ({"threshold_c": 2, "kaiser_alpha": 1.5}, {}),
        ({"minimise": "qubits"}, {}),
        ({"cutoff": 1, "count_cliques": True}, {"shallow": True}),
        ({}, {"recipe": "spectral", "harmonic_gap": 1.3}),
        ({}, {"estimation": "moments"}),
        ({}, {"encoding": "compact"}),
    ],
    ids=lambda options: ",".join(options),
)
def test_other_options_hold_in_every_row_or_join_at_the_end(shared, last):
    steps = explain(HOUSE, 1, **shared, **last).steps
    assert counts(steps[0]) == estimated(HOUSE, 1, recipe="paper", **shared)
    assert counts(steps[-1]) == estimated(HOUSE, 1, **shared, **last)


@pytest.mark.slow
def test_a_circuit_past_a_limit_has_a_note_and_no_row():
    found = explain("karate", 1, gap=1e-9)
    assert found.steps[0].idea == "Dirac operator as a unitary"
    [note] = found.notes
    assert note.startswith('"The paper\'s recipe" has no row') and "2,000,000 steps" in note


def test_a_false_promise_voids_the_guarantee():
    found = explain(SQUARE, 1, cliques=3, dicke="unary")
    assert [(each.name, each.found) for each in found.broken_promises] == [("cliques", 4)]
    assert found.guarantee is None and found.steps
    assert str(found).startswith("The promise `cliques=3` is false")


def test_an_answer_that_needs_no_circuit_has_no_rows(tmp_path):
    line = ["explain", SQUARE, "--dim", "3", "--plot", str(tmp_path / "x.png")]
    done = CliRunner().invoke(app, line)
    assert done.exit_code == 0 and "nothing was drawn" in done.stderr
    assert "No circuit is needed" in " ".join(done.stdout.split())
    with refused(InputError, "no circuit to draw"):
        explain(SQUARE, 3).plot()


@pytest.mark.parametrize(
    ("options", "words"),
    [({"recipe": "paper"}, "starts from --recipe paper"), ({"filter_length": 8}, "of its own")],
)
def test_options_that_leave_nothing_to_compare_are_refused(options, words):
    with refused(InputError, words):
        explain(SQUARE, 1, **options)


@pytest.mark.slow
def test_the_recorded_command_gives_the_same_rows_and_draws_them(square, tmp_path):
    line = shlex.split(square.provenance.command)[1:]
    done = CliRunner().invoke(app, [*line, "--json", "--plot", str(tmp_path / "x.svg")])
    found = json.loads(done.stdout)
    assert found == json.loads(json.dumps(square.to_dict()))
    assert found["broken_promises"] == [] and found["provenance"]["graph_sha256"]
    assert all(step.keys() >= {"idea", "toffoli", "qubits"} for step in found["steps"])
    assert "<svg" in (tmp_path / "x.svg").read_text("utf-8")
    [points] = square.plot().axes[0].lines
    assert list(points.get_xdata()) == [step["toffoli"] for step in found["steps"]]
