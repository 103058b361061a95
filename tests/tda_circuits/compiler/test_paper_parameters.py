"""A parameter that the user sets is in the circuit, and the stated guarantee is still true."""

import math

import networkx as nx
import pytest

from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.compiler.options import Options
from tda_circuits.resources import formulas
from tests.refusals import refused
from tests.tda_circuits.compiler.test_guarantee import success_probability

HOUSE = nx.house_graph()


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"kaiser_alpha": 0},
        {"kaiser_alpha": 0.3, "failure": 0.01},
        {"kaiser_alpha": 4},
        {"filter_length": 14},
        {"filter_length": 20},
        {"filter_length": 400},
        {"filter_length": 20, "exact": True},
        {"recipe": "paper", "threshold_c": 1, "kaiser_alpha": 2, "filter_length": 120},
    ],
    ids=str,
)
def test_the_stated_guarantee_holds_whatever_the_leak(options):
    compiled = compile_betti("karate", 1, **options)
    report = compiled.resources()
    plan, (least, most) = report.plan, report.plan.guaranteed_range
    used = {**vars(plan), "kaiser_alpha": plan.estimation.kaiser_alpha}
    assert all(used[name] == value for name, value in options.items() if name in used)
    stated = report.guarantee
    assert (stated.rel_error, stated.abs_error) == (plan.rel_error, plan.abs_error)
    assert least <= 9 <= most
    for betti in {least, 9, most}:
        for leak in (0, 0.3, 1):
            assert success_probability(compiled, betti, leak) >= 1 - stated.failure


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"threshold_c": 1.5},
        {"kaiser_alpha": 2, "estimation": "direct"},
        {"kaiser_alpha": 2, "count_cliques": True},
        {"filter_length": 4},
        {"filter_length": 4, "exact": True},
        {"filter_length": 4, "estimation": "shots"},
        {"filter_length": 6, "encoding": "compact"},
        {"filter_length": 200},
        {"recipe": "paper", "preparation": "guided-growth"},
        {"recipe": "paper", "clique_test": "class-pairs"},
    ],
    ids=str,
)
def test_the_circuit_is_verified_and_its_simulation_keeps_the_guarantee(options):
    compiled = compile_betti(HOUSE, 1, **options)
    assert compiled.verify().passed
    run, stated = compiled.simulate(seed=1), compiled.resources().guarantee
    is_within = abs(run.estimates - 1) <= (stated.abs_error or stated.rel_error)
    assert run.probabilities[is_within].sum() >= 0.95
    assert run.success_probability >= 0.95


def test_a_short_filter_widens_the_tolerance_and_says_so():
    short = compile_betti(HOUSE, 1, filter_length=4).resources()
    assert (short.guarantee.abs_error or short.guarantee.rel_error) > 0.05
    assert short.notes[0].startswith("`filter_length=4` leaks too much for relative error 0.05")
    assert not any("Betti number of 0" in note for note in short.notes)
    long = compile_betti(HOUSE, 1, filter_length=40).resources()
    assert (long.guarantee.rel_error, long.notes) == (0.05, ())


@pytest.mark.parametrize(
    ("options", "stages"),
    [
        ({"clique_test": "edges"}, {"edges": 6}),
        ({"clique_test": "missing-edges"}, {"missing_edges": 4}),
        ({"clique_test": "edges", "dicke": "threshold"}, {"edges": 6, "c": 8}),
        ({"clique_test": "edges", "threshold_c": 2}, {"edges": 6, "c": 2}),
    ],
)
def test_the_papers_formula_follows_a_forced_stage(options, stages):
    report = compile_betti(HOUSE, 1, recipe="paper", **options).resources()
    task = {"cliques": 6, "betti": 1, "rel_error": 0.05, "failure": 0.05}
    expected = formulas.figure_toffoli(5, 2, gap=math.sqrt(report.laplacian_gap), **task, **stages)
    assert report.published_toffoli == round(expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"filter_length": 7}, "even whole number"),
        ({"filter_length": 0}, "even whole number"),
        ({"kaiser_alpha": -1}, "from 0 to 10"),
        ({"threshold_c": math.nan}, "from 1 to 1,024"),
        ({"threshold_c": 2, "dicke": "unary"}, "is for --dicke threshold"),
        ({"kaiser_alpha": 1, "estimation": "shots"}, "not for --estimation shots"),
        ({"filter_length": 8, "estimation": "direct"}, "not for --estimation direct"),
    ],
)
def test_a_parameter_that_cannot_be_used_is_refused(options, words):
    with refused(InputError, words):
        Options(**options)


@pytest.mark.slow
def test_the_alpha_that_a_refusal_offers_is_taken():
    with refused(LimitError, "tails too heavy") as caught:
        compile_betti(HOUSE, 1, kaiser_alpha=0, failure=1e-4)
    [offered] = caught.value.cure.options
    assert compile_betti(HOUSE, 1, kaiser_alpha=offered.value, failure=1e-4).bloq
