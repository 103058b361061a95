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
