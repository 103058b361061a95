import networkx as nx
import numpy as np
import pytest

from bloqs import DiracUnitary, ParityTest, Walk
from bloqs.core.counting import toffolis
from bloqs.core.stage import Controlled, ancillas_of
from bloqs.variants.dirac_unitary import huffman_depths
from tests import reference
from tests.harness import adjacency, block, colouring, dense, sparse

DEPTHS = [(0,), (1, 1), (2, 1, 2), (3, 1, 2, 3), (3, 2, 3, 3, 2, 3), (4, 2, 4, 3, 4, 2, 4, 3)]


def weighted_sum(depths):
    masks = np.arange(1 << len(depths))
    flipped = np.log2(np.maximum(masks[:, None] ^ masks, 1)).astype(int)
    return reference.full_dirac(len(depths)) * np.sqrt(0.5 ** np.array(depths))[flipped]


@pytest.mark.parametrize(
    ("run", "depths"), [(dense, DEPTHS[3]), *((sparse, d) for d in DEPTHS[:5])]
)
def test_the_weights_are_exact(run, depths):
    dirac, size = DiracUnitary(len(depths), 3, depths=depths), 1 << len(depths)
    assert block(run, dirac, "simplex", size) == pytest.approx(weighted_sum(depths))
    assert block(run, dirac, "simplex", size, skip=1) == pytest.approx(np.eye(size))
    assert dirac.weights**2 == pytest.approx(0.5 ** np.array(depths))
    assert dirac.drift == 0


def test_weights_with_catalysts_and_with_a_control():
    depths, columns = DEPTHS[-1], [0, 37, 255]
    expected = weighted_sum(depths)[:, columns]
    shallow = DiracUnitary(8, catalysts=2, depths=depths)
    assert block(sparse, shallow, "simplex", 256, columns) == pytest.approx(expected)
    controlled = Controlled(DiracUnitary(8, depths=depths))
    assert block(sparse, controlled, "simplex", 256, columns, ctrl=1) == pytest.approx(expected)
    assert block(sparse, controlled, "simplex", 256, columns) == pytest.approx(
        np.eye(256)[:, columns]
    )


@pytest.mark.parametrize("top", [None, 2])
def test_two_steps_turn_by_the_weighted_laplacian(top):
    graph = nx.cycle_graph(4)
    graph.add_edge(0, 4)
    depths, edges = (
        huffman_depths(degree for _, degree in graph.degree),
        reference.cliques(graph, 2),
    )
    inside = [mask for mask in range(32) if reference.is_clique(graph, mask)]
    square = (
        weighted_sum(depths)[np.ix_(edges, inside)] @ weighted_sum(depths)[np.ix_(inside, edges)]
    )
    test = ParityTest(adjacency(graph), colouring(graph))
    steps = Walk(DiracUnitary(5, depths=depths), test, top=top).two_steps
    assert block(sparse, steps, "simplex", 32, edges)[edges] == pytest.approx(
        np.eye(5) - 2 * square
    )


@pytest.mark.parametrize("n", [1, 2, 3, 7, 15, 34, 100])
def test_the_prices_are_the_counts(n):
    depths = huffman_depths(np.random.default_rng(n).zipf(2, n))
    weighted = DiracUnitary(n, depths=depths)
    assert n - 1 <= weighted.price <= n - 1 + max(depths)
    others = [DiracUnitary(n, bits, catalysts) for bits in (3, 5, 12) for catalysts in (0, 6)]
    for dirac in (weighted, DiracUnitary(n, catalysts=4, depths=depths), *others):
        assert (dirac.price, dirac.ancillas) == (toffolis(dirac), ancillas_of(dirac))


def test_huffman_depths():
    assert huffman_depths([1, 8, 2, 4, 0]) == (4, 1, 3, 2, 4)
    assert huffman_depths([5] * 8) == (3,) * 8
    for depths in [(1, 1), (1, 1, 1), (1, 2, 3)]:
        with pytest.raises(ValueError, match="full binary tree"):
            DiracUnitary(3, depths=depths)
