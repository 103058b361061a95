import networkx as nx
import numpy as np
import pytest

from bloqs import GuidedGrowth, NoTest
from bloqs.circuits.amplification import MarkSeeds
from bloqs.core.counting import toffolis
from bloqs.core.stage import ancillas_of
from bloqs.interfaces.preparation import Write
from tests.harness import adjacency, classical


def grown(graph, ranks):
    """The clique that these ranks pick, or None."""
    mask, common = 0, set(graph)
    for rank in ranks:
        if rank >= len(common):
            return None
        vertex = sorted(common)[rank]
        mask, common = mask | 1 << vertex, common & set(graph[vertex])
    return mask


@pytest.mark.parametrize(("n", "k", "is_tested"), [(19, 4, True), (37, 6, False), (45, 10, False)])
def test_lean_growth_picks_by_rank(n, k, is_tested):
    graph, rng = nx.gnp_random_graph(n, 0.85, seed=k), np.random.default_rng(0)
    bounds = tuple(range(n, n - k, -1))
    growth = GuidedGrowth(adjacency(graph), bounds, 0.5, lean=True, is_tested=is_tested)
    shifts = np.cumsum([0, *(uniform.size for uniform in growth.uniforms[:-1])]).tolist()
    expected = {}
    for _ in range(300):
        ranks = [int(rng.integers((n + 2) * 0.8**step + 1)) for step in range(k)]
        seed = sum(rank << shift for rank, shift in zip(ranks, shifts, strict=True))
        expected[seed] = grown(graph, ranks)
    assert 10 < list(expected.values()).count(None) < 250
    inputs = [{"seed": seed} for seed in expected]
    written = classical(Write(growth), inputs)
    assert {key.seed: key.simplex if key.ok else None for key, _ in written} == expected
    marker = MarkSeeds(growth, NoTest(n), 0)
    for key, phase in classical(marker, inputs):
        assert (key.simplex, phase) == (0, pytest.approx(1 if expected[key.seed] else -1))
    assert (growth.price.write, growth.price.hold) == (toffolis(Write(growth)), toffolis(marker))

    # The simulator refuses to free a wire that is not zero.
    dirty = [{**each, "simplex": int(rng.integers(1 << n)), "work": 5} for each in inputs]
    assert len(classical(Write(growth), dirty)) == len(dirty)


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("bounds", [(23, 16, 9, 5), (96, 40, 20), (128, 90, 50, 30, 20, 9)])
def test_the_ancillas_are_as_priced(bounds, lean):
    growth = GuidedGrowth(adjacency(nx.gnp_random_graph(bounds[0], 0.3, 1)), bounds, lean=lean)
    assert growth.ancillas == pytest.approx(ancillas_of(growth), rel=0.03)
