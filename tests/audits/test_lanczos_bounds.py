"""How often each Lanczos bound is wrong, where eigenvalues stand just beside the cut-off.

The bounds come from the public function, and the truth from a dense Laplacian that is built here.
"""

import itertools
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

from tda_circuits import Limits, bound_betti
from tda_circuits.classical.lanczos.heavy_cliques import HeavyTail
from tda_circuits.graphs import as_graph
from tests.audits.cases import long, slow

FAILURE = 0.2
# Each piece is repeated, so that many eigenvalues stand at one place.
CYCLES = [nx.cycle_graph(5)] * 30 + [nx.cycle_graph(6)] * 10
SPHERES = [nx.octahedral_graph()] * 12 + [nx.complete_multipartite_graph(3, 3, 3)] * 2
# Growth meets the dense piece's triangles rarely, though they hold the whole kernel.
LOPSIDED = [nx.complete_multipartite_graph(4, 4, 4)] + [nx.complete_graph(3)] * 100
CROWDED = [nx.gnp_random_graph(24, 0.3, 1)] * 4


def spectrum_of(piece, dim):
    cliques = [tuple(sorted(each)) for each in nx.enumerate_all_cliques(piece)]

    def boundary(size):
        faces, cells = ([each for each in cliques if len(each) == k] for k in (size - 1, size))
        matrix = np.zeros((len(faces), len(cells)))
        for (column, cell), place in itertools.product(enumerate(cells), range(size)):
            matrix[faces.index(cell[:place] + cell[place + 1 :]), column] = (-1) ** place
        return matrix

    down, up = boundary(dim + 1), boundary(dim + 2)
    return np.linalg.eigvalsh(down.T @ down + up @ up.T)


def wrong_bounds(pieces, dim, listed, shift, seeds):
    """Count the seeds at which each bound is wrong, for a cut-off of the gap times 1 + `shift`."""
    spectra = {piece: spectrum_of(piece, dim) for piece in set(pieces)}
    values = np.concatenate([spectra[piece] for piece in pieces])
    betti, cutoff = (values < 1e-9).sum(), values[values > 1e-9].min() * (1 + shift)
    below, graph, wrong = (
        (values < cutoff - 1e-11).sum(),
        nx.disjoint_union_all(pieces),
        np.zeros(2),
    )
    # With room for fewer cliques than there are, they are drawn.
    limits = Limits() if listed else Limits(simplices=len(values) - 1)
    for seed in range(seeds):
        found = bound_betti(
            graph,
            dim,
            normalised_error=0.05,
            cutoff=cutoff,
            failure=FAILURE,
            seed=seed,
            limits=limits,
        )
        assert found.listed == listed and found.betti is not None
        wrong += found.betti_at_most < betti, found.count_at_least > below
    return wrong


def allowed(seeds):
    """Bounds that are right as often as they state pass this but for one time in 1,000."""
    return binom.ppf(0.999, seeds, FAILURE / 2)


@pytest.mark.slow
@pytest.mark.parametrize(("listed", "seeds"), [(True, 60), (False, 8)])
def test_each_bound_holds_as_often_as_stated(listed, seeds):
    assert wrong_bounds(CYCLES, 1, listed, -1e-4, seeds).max() <= allowed(seeds)


@pytest.mark.long
@pytest.mark.parametrize("listed", [True, False], ids=["listed", "drawn"])
@pytest.mark.parametrize("shift", [-1e-4, 0, 1e-4])
@pytest.mark.parametrize(
    ("pieces", "dim"),
    [(CYCLES, 1), (SPHERES, 2), (LOPSIDED, 2), (CROWDED, 1)],
    ids=["cycles", "spheres", "lopsided", "crowded"],
)
def test_each_bound_holds_over_many_seeds(pieces, dim, listed, shift):
    wrong = wrong_bounds(pieces, dim, listed, shift, 100)
    print(f"wrong at {wrong} of 100 seeds")
    assert wrong.max() <= allowed(100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "loose", "listed", "seeds"),
    [
        ("search.Search.chance", lambda *_: 0.49, True, 60),
        ("quadrature._BELOW_CUTOFF", 1.5, True, 60),
        ("quadrature._BELOW_CUTOFF", 1.5, False, 8),
    ],
)
def test_the_audit_fails_with_a_loose_budget(name, loose, listed, seeds):
    with mock.patch(f"tda_circuits.classical.lanczos.{name}", loose):
        assert wrong_bounds(CYCLES, 1, listed, -1e-4, seeds).max() > allowed(seeds)


@pytest.fixture(scope="module")
def hidden_kernel():
    """Bound the 7⁴ holes of one piece, whose 8⁴ cliques about one growth in 20,000 reaches.

    Leaves on its vertices lead most growths astray, and 4,000 other cliques have no hole.
    """
    dense = nx.complete_multipartite_graph(8, 8, 8, 8)
    graph = nx.disjoint_union_all([dense, *[nx.complete_graph(4)] * 4000])
    graph.add_edges_from([(v, len(graph) + 450 * v + leaf) for v in dense for leaf in range(450)])
    task = {"graph": as_graph(graph), "dim": 3, "normalised_error": 0.1, "cutoff": 3.99}

    def bounds(seed, seconds):
        return bound_betti(**task, seed=seed, limits=Limits(simplices=8**4, seconds=seconds))

    return bounds


@pytest.mark.parametrize(("seeds", "seconds"), [slow([1], 1), long(range(16), 2)])
def test_holes_that_the_count_meets_are_kept_though_no_pilot_draws_them(
    hidden_kernel, seeds, seconds
):
    # Where the count misses the piece as well, nothing can tell. The manual says so.
    counted = [each for seed in seeds if (each := hidden_kernel(seed, seconds)).cliques > 6000]
    print(f"the count meets the piece at {len(counted)} of {len(seeds)} seeds")
    assert min(each.betti_at_most for each in counted) >= 7**4


@pytest.mark.slow
def test_that_audit_fails_if_heavy_cliques_are_left_out_of_the_budget(hidden_kernel):
    with mock.patch.object(HeavyTail, "of", lambda _cliques: HeavyTail(0, 0)):
        found = hidden_kernel(1, 60)
    assert found.cliques > 6000 and found.betti_at_most < 7**4
