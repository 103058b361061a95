"""What the planner minimises, and what the report says of it."""

import itertools
import shlex
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from attrs import evolve
from typer.testing import CliRunner

from bloqs.core.counting import toffolis
from bloqs.core.stage import ops_of, qubits_of
from tda_circuits import InputError, Limits, compile_betti
from tda_circuits.classical import gather_facts
from tda_circuits.cli.app import app
from tda_circuits.compiler.assembly import assemble
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.planner import ranked
from tda_circuits.compiler.problem import Problem
from tda_circuits.compiler.sizing import size
from tda_circuits.compiler.target import target_for
from tda_circuits.graphs import load_graph
from tests import reference
from tests.refusals import refused

TORUS = Path(__file__).parents[3] / "examples" / "torus.csv"
SHRUNK = {"reduce": True, "exact": True}
SPECTRAL = {"recipe": "spectral", "minimise": "toffolis"}


def resources(graph, dim, **options):
    return compile_betti(graph, dim, **options).resources()


def triangulated_torus(side):
    points = itertools.product(range(side), repeat=2)
    steps = itertools.product(points, [(1, 0), (0, 1), (1, 1)])
    return nx.Graph(((i, j), ((i + a) % side, (j + b) % side)) for (i, j), (a, b) in steps)


def problem(source, dim, **options):
    graph, asked = load_graph(source), Options(**options)
    facts = gather_facts(graph, dim)
    target = target_for(graph.n_vertices, facts, asked, None)
    return Problem(graph, None, facts, target, asked, Limits())


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("graph", "dim", "options", "most", "most_qubits"),
    [
        ("multipartite:16,16", 15, {}, 6.1e5, 400),
        slow("gnp:96,0.3,1", 2, {}, 3.1e7, 350),
        slow(TORUS, 1, {"threshold": 1.2, **SHRUNK}, 7.7e7, 500),
        ("karate", 1, SHRUNK | SPECTRAL, 7.0e4, 200),
        slow(TORUS, 1, {"threshold": 1.2, **SHRUNK, **SPECTRAL}, 1.4e7, 510),
        slow(triangulated_torus(32), 1, {"exact": True, **SPECTRAL}, 4.3e8, 2600),
    ],
)
def test_the_targets(graph, dim, options, most, most_qubits):
    counted = resources(graph, dim, **options)
    assert counted.toffoli <= most
    assert counted.qubits <= most_qubits


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"recipe": "paper"}, {"recipe": "spectral"}, {"estimation": "shots"}, {"shallow": True}],
    ids=str,
)
def test_every_choice_costs_about_its_price(options):
    subject = problem("gnp:40,0.35,2", 2, **options)
    for sizing in ranked(subject)[::5]:
        circuit = assemble(sizing, subject.target)
        assert sizing.predicted_toffoli == pytest.approx(toffolis(circuit), rel=0.1)
        sampler, priced = sizing.choice.sampler, sizing
        if sampler.preparation.name == "colour-classes" and not sizing.rounds:
            # With no rounds no candidate is held, so these are the gates of the lean form.
            lean = replace(sampler, preparation=evolve(sampler.preparation, lean=True))
            priced = size(replace(sizing.choice, sampler=lean), subject.target)
        assert priced.predicted_qubits == pytest.approx(qubits_of(circuit), rel=0.03, abs=9)


def test_ranking_builds_no_large_gates():
    subject, built = problem("gnp:60,0.3,3", 1), []
    ops_of.cache_clear()
    with pytest.MonkeyPatch.context() as patch:
        record = ops_of.__wrapped__.__globals__["Stage"].record
        patch.setattr("bloqs.core.stage.Stage.record", lambda s: built.append(s) or record(s))
        assert len(ranked(subject)) > 20
    assert not [each for each in built if each.shapes.get("simplex") == (60,)]


@pytest.mark.slow
@pytest.mark.parametrize("graph", ["karate", "chessboard:3,7", "gnp:50,0.3,1"])
def test_each_objective_is_best_at_its_own_aim(graph):
    dim = 2 if "chess" in graph else 1
    default = resources(graph, dim)
    fewest, least, smallest = (
        resources(graph, dim, minimise=aim) for aim in ("toffolis", "volume", "qubits")
    )
    every = default, fewest, least, smallest
    assert fewest.toffoli == min(each.toffoli for each in every)
    assert least.toffoli * least.qubits <= 1.02 * min(each.toffoli * each.qubits for each in every)
    assert smallest.qubits == min(each.qubits for each in every) < fewest.qubits
    assert default.toffoli <= 1.22 * fewest.toffoli
    assert default.plan.encoding == "one-hot"
    for aim, found in zip(("toffolis", "volume", "qubits"), every[1:], strict=True):
        [shown] = [each for each in default.trade_offs if aim in each.minimise]
        assert (shown.toffoli, shown.qubits) == pytest.approx((found.toffoli, found.qubits), 0.05)
    counted = [(each.toffoli, each.qubits) for each in default.trade_offs if each.counted]
    assert counted == [(default.toffoli, default.qubits)]


@pytest.mark.slow
@pytest.mark.parametrize("most", [None, 700])
def test_a_table_between_the_cheapest_and_the_smallest_can_win(most):
    task = {"cutoff": 1, "normalised_error": 0.01, "trust_sampling": True}
    fewest = resources("gnp:128,0.7,1", 8, minimise="toffolis", **task)
    found = resources("gnp:128,0.7,1", 8, max_qubits=most, **task)
    assert found.toffoli <= 1.2 * fewest.toffoli
    assert found.qubits <= 0.6 * fewest.qubits


@pytest.mark.slow
@pytest.mark.parametrize("most", [None, 200, 130])
def test_shallow_is_never_deeper(most):
    plain, shallow = (resources("karate", 1, max_qubits=most, shallow=on) for on in (False, True))
    assert shallow.toffoli_depth <= plain.toffoli_depth
    is_noted = any("nothing shallower" in note for note in shallow.notes)
    assert is_noted == (shallow.toffoli_depth == plain.toffoli_depth)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options", "answer"),
    [
        ("multipartite:128,4", 3, {}, "the number of cliques"),
        ("karate", 1, {"abs_error": 10}, "0"),
        ("karate", 1, {"normalised_error": 0.6}, "46.8"),
        ("karate", 1, {}, None),
        ("karate", 2, {}, None),
        ("multipartite:16,16", 15, {}, None),
    ],
)
def test_a_task_that_needs_no_circuit_is_called_so(graph, dim, options, answer):
    report = resources(graph, dim, **options)
    assert report.trivial == bool(answer)
    assert any(f"needs no circuit: printing {answer} is" in n for n in report.notes) == bool(answer)


@pytest.mark.slow
@pytest.mark.parametrize("graph", reference.random_graphs(8, range(5, 25), seed=7))
@pytest.mark.parametrize("minimise", [None, "toffolis"])
def test_the_spectral_recipe_is_never_dearer(graph, minimise):
    tuned = resources(graph, 1, minimise=minimise)
    assert resources(graph, 1, minimise=minimise, recipe="spectral").toffoli <= tuned.toffoli


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "dim"), [("gnp:96,0.3,1", 2), (triangulated_torus(12), 1)])
def test_the_default_report_says_what_spectral_would_save(graph, dim):
    [advice] = [each for each in resources(graph, dim).advice if "spectral" in each]
    advised = float(advice.split("about ")[1].split()[0])
    assert 0.8 < advised / resources(graph, dim, recipe="spectral").toffoli < 2.5


@pytest.mark.slow
def test_advice_on_a_table_prices_only_what_the_spectral_recipe_can_build():
    """Direct estimation takes no table, so its price may not be offered for one."""
    options = {"preparation": "table", "trust_sampling": True}
    tuned, spectral = (resources("karate", 1, recipe=r, **options) for r in ("tuned", "spectral"))
    assert spectral.plan.method == "amplitude" and tuned.toffoli < 1.5 * spectral.toffoli
    assert tuned.advice and not any("spectral" in each for each in tuned.advice)


@pytest.mark.slow
def test_a_promised_harmonic_mean_sizes_direct_estimation():
    options = {"estimation": "direct", "exact": True, "gap": 0.3}
    bare = resources(triangulated_torus(8), 1, **options)
    promised = resources(triangulated_torus(8), 1, harmonic_gap=2, **options)
    assert (bare.harmonic_gap, promised.harmonic_gap) == (0.3, 2)
    assert promised.toffoli < bare.toffoli / 2
    assert "mark" in promised.stages.keys() - {"filter"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimise": "depth"}, "toffolis or volume or qubits"),
        ({"estimation": "direct", "cutoff": 1}, "--estimation direct needs a gap"),
        ({"estimation": "direct", "recipe": "paper"}, "--recipe paper"),
        ({"estimation": "direct", "encoding": "compact"}, "--estimation direct is for the one-hot"),
        ({"estimation": "shots", "count_cliques": True}, "--count-cliques"),
        ({"estimation": "shots", "until": nx.complete_graph(34)}, "--estimation shots"),
        ({"harmonic_gap": 1}, "--recipe spectral"),
        ({"harmonic_gap": 1, "recipe": "spectral", "reduce": True}, "--harmonic-gap speaks"),
        ({"harmonic_gap": 35, "recipe": "spectral"}, "--harmonic-gap"),
        ({"preparation": "table"}, "add --trust-sampling"),
        ({"preparation": "table", "trust_sampling": True, "rel_error": 1e-4}, "cannot serve"),
    ],
)
def test_clashes_are_refused_by_name(options, message):
    with refused(InputError, message):
        compile_betti("karate", 1, **options)


@pytest.mark.slow
def test_the_advice_ends_in_a_command_that_saves_what_it_says():
    line = "estimate karate --dim 1 --rel-error 0.01 --failure 0.1"
    first = CliRunner().invoke(app, shlex.split(line)).stdout
    command = shlex.split(first.partition("To try that: ")[2])
    assert {"--exact", "--failure"} <= set(command)
    second = CliRunner().invoke(app, command[1:]).stdout
    before, after = (
        int(text.split("Toffolis")[1].split()[0].replace(",", "")) for text in (first, second)
    )
    assert after < before / 5
