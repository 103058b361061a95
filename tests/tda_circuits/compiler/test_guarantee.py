"""The guarantee, against the textbook distribution of phase estimation."""

import networkx as nx
import numpy as np
import pytest

from tda_circuits import Limits, compile_betti
from tda_circuits.resources import formulas


def success_probability(compiled, betti, leak):
    """For a like graph with this Betti number, if the filter leaks this share of its bound."""
    resources, window = compiled.resources(), compiled.bloq.estimation.window
    plan, size = resources.plan, 1 << window.phase_bits
    kernel = betti - (resources.dim == 0)
    kept = kernel + leak * plan.filter_ripple**2 * (resources.cliques - kernel)
    angle = np.arcsin(np.sqrt(plan.amplified_success * kept / resources.cliques))
    half = np.repeat(window.heights.amplitudes, 1 << window.run_bits)
    state = np.concatenate([half[::-1], half]) * np.exp(2j * angle * np.arange(2 * len(half)))
    weights = np.abs(np.fft.fft(state, size)) ** 2
    estimates = compiled._compilation.run.decoder.betti(np.pi * np.arange(size) / size)
    tolerance = plan.abs_error or plan.rel_error * betti
    return weights[np.abs(estimates - betti) <= tolerance].sum() / weights.sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (nx.karate_club_graph(), 0, {}),
        (nx.karate_club_graph(), 1, {}),
        (nx.karate_club_graph(), 2, {}),
        (nx.karate_club_graph(), 1, {"abs_error": 3, "failure": 0.3}),
        (nx.petersen_graph(), 1, {"betti": 2, "failure": 1e-4}),
        ("multipartite:16,16", 15, {}),
        ("multipartite:2,2", 1, {"rel_error": 0.9}),
    ],
)
def test_it_holds_over_the_stated_range_whatever_the_leak(graph, dim, options):
    compiled = compile_betti(graph, dim, **options)
    resources = compiled.resources()
    least, most = resources.plan.guaranteed_range
    assert least <= resources.betti <= most
    for betti in {least + (most - least) * step // 12 for step in range(13)}:
        for leak in (0, 0.3, 1):
            assert success_probability(compiled, betti, leak) >= 1 - resources.plan.failure


def test_little_of_the_failure_is_left_unspent():
    compiled = compile_betti("multipartite:16,16", 15)
    assert min(success_probability(compiled, 15**16, leak) for leak in (0, 1)) < 0.957


@pytest.mark.parametrize(("dim", "betti"), [(2, 0), (0, 1)])
def test_an_empty_kernel_is_told_from_one_hole(dim, betti):
    compiled = compile_betti(nx.karate_club_graph(), dim)
    assert compiled.resources().betti == betti
    assert success_probability(compiled, betti + 1, 1) >= 0.95


def test_an_uncertified_gap_is_said_to_be_so():
    resources = compile_betti("gnp:70,0.3,1", 1, limits=Limits(simplices=5000)).resources()
    assert resources.to_dict()["gap_certified"] is False
    assert "not certified" in resources.notes[0]


def test_the_paper_is_costed_on_the_same_absolute_task():
    resources = compile_betti("gnp:60,0.5,1", 2, betti=0, abs_error=40, gap=1).resources()
    instance = {"cliques": resources.cliques, "gap": 1, "failure": 0.05}
    missing = 60 * 59 // 2 - resources.edges
    same_task = formulas.absolute_error_toffoli(
        60, 3, betti=resources.cliques, abs_error=40, missing_edges=missing, **instance
    )
    # The figure's accounting keeps the constants that the simplified form drops.
    assert same_task < resources.published_toffoli < 4 * same_task
