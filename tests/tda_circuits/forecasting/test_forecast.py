import json
import math

import pytest
import sympy
from qualtran.surface_code import PhysicalCostModel
from typer.testing import CliRunner

from tda_circuits import Hardware, InputError, compile_betti, forecast
from tda_circuits.cli.app import app
from tda_circuits.resources import formulas
from tests.refusals import refused

LOOSE = {"cutoff": 1, "normalised_error": 0.01}


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("family", "dim", "options"),
    [
        ("multipartite:8,8", 7, {}),
        ("multipartite:8,6", 3, {"minimise": "toffolis"}),
        ("multipartite:5,3", 2, {"estimation": "shots"}),
        ("chessboard:4,12", 3, {}),
        ("gnp:64,0.5,1", 2, LOOSE),
        slow("chessboard:8,32", 7, {"max_qubits": 450}),
        slow("gnp:256,0.2,1", 2, LOOSE),
        slow("gnp:256,0.5,1", 5, {**LOOSE, "trust_sampling": True}),
    ],
)
def test_a_forecast_is_near_the_count(family, dim, options):
    counted, predicted = (
        compile_betti(family, dim, **options).resources(),
        forecast(family, dim, **options),
    )
    assert predicted.predicted_toffoli == pytest.approx(counted.toffoli, rel=0.2)
    assert predicted.predicted_qubits == pytest.approx(counted.qubits, rel=0.2)
    if "gnp" not in family:
        facts = predicted.cliques, predicted.betti, predicted.laplacian_gap
        assert facts == pytest.approx((counted.cliques, counted.betti, counted.laplacian_gap))


@pytest.mark.slow
def test_plain_numbers_stand_for_a_graph():
    counted = compile_betti("gnp:60,0.3,1", 2, minimise="toffolis").resources(Hardware())
    facts = {"cliques": counted.cliques, "betti": counted.betti, "gap": counted.laplacian_gap}
    found = forecast(
        dim=2, vertices=60, density=0.3, minimise="toffolis", hardware=Hardware(), **facts
    )
    assert found.predicted_toffoli == pytest.approx(counted.toffoli, rel=0.2)
    assert found.physical["predicted_qubits"] == pytest.approx(counted.physical.qubits, rel=0.2)


def test_the_command_marks_everything_as_predicted():
    line = ["forecast", "multipartite:6250,16", "--dim", "15", "--physical"]
    found = json.loads(CliRunner().invoke(app, [*line, "--json"]).stdout)
    assert (found["vertices"], found["betti"]) == (100_000, 6249**16)
    assert found["predicted_qubits"] > 100_000
    assert not {"toffoli", "qubits"} & {*found, *found["physical"]}
    assert "not counts" in CliRunner().invoke(app, line).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "karate"}, "cannot be forecast"),
        ({"family": "gnp:100,2"}, "cannot be forecast"),
        ({"family": "gnp:100,0.5"}, "--betti or --normalised-error"),
        ({"family": "gnp:100,0.5", "betti": 3}, "--gap or --cutoff"),
        ({"family": "gnp:100,0.001", **LOOSE}, "No clique"),
        ({"family": "multipartite:3,2"}, "No clique"),
        ({"family": "multipartite:3,3", "recipe": "spectral"}, "--recipe spectral needs the graph"),
        ({"family": "multipartite:3,3", "reduce": True}, "--reduce needs the graph"),
        ({"family": "multipartite:3,3", "max_qubits": 5}, "give --max-qubits"),
        ({"family": "multipartite:1000000000,3"}, "at most"),
        ({"vertices": 10}, "both"),
    ],
)
def test_refusals_name_the_cure(arguments, message):
    with refused(InputError, message):
        forecast(dim=2, **arguments)


@pytest.mark.parametrize(
    ("dim", "message"), [(60, "No clique"), (200, "No clique"), (10**9, "up to")]
)
def test_a_dimension_far_too_high_is_refused(dim, message):
    with refused(InputError, message):
        forecast("gnp:100,0.5", dim, **LOOSE)


def test_the_leading_order_formula_is_symbolic_and_near_a_count():
    compiled = compile_betti("gnp:64,0.2,1", 1, preparation="guided-growth", minimise="toffolis")
    counted, n = compiled.resources(), sympy.Symbol("n")
    formula = formulas.tuned_toffoli(
        n,
        2,
        cliques=counted.cliques,
        betti=counted.betti,
        gap=math.sqrt(counted.laplacian_gap),
        rel_error=0.05,
        failure=0.05,
        candidates=math.prod(compiled.stages["prepare"].bounds) / 2,
    )
    assert float(formula.subs(n, 64)) == pytest.approx(counted.toffoli, rel=0.3)


@pytest.mark.parametrize(
    ("family", "dim", "options"),
    [
        ("multipartite:4,3", 2, {}),
        slow("multipartite:16,16", 15, {}),
        slow("multipartite:8,4", 3, {"threshold_c": 3, "clique_test": "edges", "kaiser_alpha": 2}),
        slow("chessboard:4,12", 3, {"filter_length": 40}),
    ],
)
def test_the_papers_recipe_is_forecast_beside_its_formula(family, dim, options):
    counted = compile_betti(family, dim, recipe="paper", **options).resources()
    found = forecast(family, dim, recipe="paper", **options)
    assert found.predicted_toffoli == pytest.approx(counted.toffoli, rel=0.05)
    assert found.predicted_qubits == pytest.approx(counted.qubits, rel=0.05)
    assert found.published_toffoli == pytest.approx(counted.published_toffoli)
    assert (found.guarantee, found.notes) == (counted.guarantee, counted.notes)


def test_a_promise_that_a_formula_contradicts_voids_the_guarantee():
    found = forecast("multipartite:4,3", 2, gap=5).to_dict()
    [broken] = found["broken_promises"]
    assert (broken["name"], broken["given"], broken["found"]) == ("gap", 5, 4)
    assert found["guarantee"] is None
    assert "forecast multipartite:4,3 --dim 2" in found["provenance"]["command"]
    assert forecast("multipartite:4,3", 2, gap=3, betti=27, cliques=64).broken_promises == ()


@pytest.mark.parametrize(
    ("family", "words"), [("gnp:30,0.01", "No clique"), ("gnp:30,0.2", "give --betti 32 or less")]
)
def test_too_high_a_betti_number_is_not_blamed_on_a_flag_that_was_not_given(family, words):
    with refused(InputError, words) as caught:
        forecast(family, 2, betti=500, gap=1)
    assert "--cliques" not in caught.value.message


@pytest.mark.slow
def test_the_machine_can_be_shaped():
    task = "multipartite:16,16", 15
    one, four = (forecast(*task, hardware=Hardware(factories=n)).physical for n in (1, 4))
    assert (one["factories"], four["factories"], one["limited_by"]) == (1, 4, "factories")
    assert four["predicted_seconds"] < one["predicted_seconds"]
    assert 0 < four["failure"] <= 0.01

    model = PhysicalCostModel.make_gidney_fowler(data_d=27)
    counted = compile_betti(*task).resources(model=model).physical
    found = forecast(*task, model=model).physical
    assert found["predicted_seconds"] == pytest.approx(counted.seconds, rel=0.1)
    assert found["predicted_qubits"] == pytest.approx(counted.qubits, rel=0.05)
