import networkx as nx
import numpy as np
import pytest

from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.survey import Survey
from tda_circuits.errors import InputError
from tda_circuits.graphs import Limits, as_graph
from tda_circuits.graphs.nested import Nested
from tests import reference


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in (40, 140, 240))]
)
def test_persistent_betti_numbers_are_gudhis(first):
    lasting = 0
    for seed in range(first, first + (100 if first else 40)):
        earlier, later = reference.nested_graphs(seed, range(3, 19))
        earlier.remove_nodes_from([0] * (seed % 2))
        backwards = nx.empty_graph(reversed(list(later)))
        backwards.add_edges_from(later.edges)
        survey = Survey(as_graph(earlier), Limits(), as_graph(backwards))
        found = [survey.dimension(dim, False).betti for dim in range(4)]
        assert found == [reference.persistent_betti(earlier, later, dim) for dim in range(4)]
        lasting += any(found[1:])
    assert lasting > 10


@pytest.mark.parametrize("seed", range(20))
def test_relative_facts_are_dense_ones(seed):
    earlier, later = reference.nested_graphs(seed, range(4, 9))
    persistence = Persistence(Nested.of(as_graph(earlier), as_graph(later)), 3, Limits())
    for dim in (1, 2, 3):
        spectrum = np.linalg.eigvalsh(reference.relative_laplacian(earlier, later, dim + 1))
        facts, nonzero = persistence.relative_facts(dim), spectrum[spectrum > 1e-9]
        assert (facts.cliques, facts.betti) == (len(spectrum), len(spectrum) - len(nonzero))
        assert facts.laplacian_gap == (pytest.approx(nonzero[0]) if len(nonzero) else None)


@pytest.mark.parametrize(
    ("later", "lacks"),
    [(nx.path_graph("abcd"), "the edge from 'a' to 'd'"), (nx.cycle_graph("abc"), "vertex 'd'")],
)
def test_a_later_graph_must_hold_the_first(later, lacks):
    with pytest.raises(InputError, match=lacks):
        Nested.of(as_graph(nx.cycle_graph("abcd")), as_graph(later))
