"""Refusals whose cause is easily taken for another."""

import networkx as nx
import pytest

from tda_circuits import InputError, LimitError, Limits, compile_betti
from tests.refusals import refused


@pytest.mark.slow
@pytest.mark.parametrize("cure", [{"harmonic_gap": 1}, {"failure": 0.1}, {"estimation": None}])
def test_direct_estimation_blames_its_bias(cure):
    graph = nx.gnp_random_graph(12, 0.4, 2)
    options = {"estimation": "direct", "gap": 0.3, "betti": 1, "abs_error": 1, "failure": 0.01}
    with refused(LimitError, "direct cannot keep its bias"):
        compile_betti(graph, 0, **options)
    assert compile_betti(graph, 0, **options | cure).bloq


@pytest.mark.slow
def test_moments_do_not_take_a_sampled_count_for_a_false_promise():
    task = {"trust_sampling": True, "cutoff": 8, "normalised_error": 0.4, "failure": 0.3}
    with refused(InputError, "too many to count, and --estimation moments takes them as known"):
        compile_betti("gnp:60,0.5,1", 4, estimation="moments", limits=Limits(simplices=1), **task)


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"gap": 1e-12}, r"limit\. Give a larger --gap, or .* --cutoff in place of --gap\.$"),
        ({"gap": 1e-14, "recipe": "paper"}, r"limit\. Give a larger --gap"),
        ({"gap": 1e-9, "recipe": "paper"}, r"limit\. Use --recipe tuned"),
        ({"cutoff": 1e-12}, r"limit\. Give a larger --cutoff\.$"),
    ],
)
@pytest.mark.slow
def test_the_cure_of_a_long_filter_suits_the_options(options, cure):
    with refused(LimitError, cure):
        compile_betti("karate", 1, **options)


def test_a_harmonic_gap_that_was_given_is_not_asked_for():
    with refused(LimitError, "give a larger --failure, or leave out both --estimation direct and"):
        compile_betti("multipartite:2,2", 1, estimation="direct", gap=1e-12, harmonic_gap=1e-12)
