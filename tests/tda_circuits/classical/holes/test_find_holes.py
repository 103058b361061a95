"""`find_holes`, against exact ranks, dense projectors, brute force and networkx."""

import itertools
import random
from pathlib import Path

import gudhi
import networkx as nx
import numpy as np
import pytest

from tda_circuits import InputError, LimitError, Limits, betti_number, find_holes
from tests import homology
from tests.refusals import refused

TORUS = Path(__file__).parents[4] / "examples" / "torus.csv"
# Six vertices and every edge, so its graph's cliques are not its faces.
PROJECTIVE_PLANE = [
    *((0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 5), (0, 1, 5)),
    *((1, 2, 4), (2, 3, 5), (1, 3, 4), (2, 4, 5), (1, 3, 5)),
]


def tree_of(simplices):
    tree = gudhi.SimplexTree()
    for simplex in simplices:
        tree.insert(simplex)
    return tree


def holes_of_complex(simplices, dim, **options):
    return find_holes(tree_of(simplices), dim, format="complex", **options)


def random_input(seed):
    """A graph or a complex, with all its simplices and a dimension in which holes are likely."""
    draw = random.Random(seed)
    dim = draw.choice([0, 1, 1, 1, 2, 2, 2, 3])
    if seed % 2:
        density = draw.uniform(-0.06, 0.06) + [0.12, 0.33, 0.6, 0.78][dim]
        graph = nx.gnp_random_graph(draw.randint(8, 13), density, seed)
        # Names in no order, so that a vertex's number is not its name.
        graph = nx.relabel_nodes(
            graph, dict(zip(graph, draw.sample(range(99), len(graph)), strict=True))
        )
        return graph, homology.clique_complex(graph), dim
    vertices = range(draw.randint(6, 8))
    sizes = [dim + 1] * draw.randint(8, 24) + [dim + 2] * draw.randint(1, 6)
    simplices = [draw.sample(vertices, size) for size in sizes]
    return simplices, homology.closure(simplices), dim


def assert_is_a_basis(found, complex_, dim):
    chains, filled = (
        list(map(homology.chain_of, found.cycles)),
        homology.boundaries(complex_, dim + 1),
    )
    own = homology.of_size(complex_, dim + 1)
    cycles = len(own) - homology.rank([homology.boundary({each: 1}) for each in own])
    assert found.betti == len(chains) == cycles - homology.rank(filled)
    assert homology.rank(filled + chains) == cycles
    for chain in chains:
        assert chain.keys() <= set(own)
        assert all(type(value) is int and value for value in chain.values())
        assert not homology.boundary(chain)
    assert sorted(map(len, chains)) == list(map(len, chains))


def assert_has_the_weights(found, complex_, dim):
    weights = {tuple(sorted(each.simplex)): each.weight for each in found.weights}
    assert weights == pytest.approx(homology.harmonic_weights(complex_, dim), abs=1e-8)
    assert list(weights.values()) == sorted(weights.values(), reverse=True)


def total_length(found):
    return sum(len(cycle.simplices) for cycle in found.cycles)


@pytest.mark.parametrize(
    "seeds", [range(20), pytest.param(range(20, 200), marks=pytest.mark.slow)], ids=str
)
def test_the_cycles_are_a_basis_and_the_weights_are_the_projectors(seeds):
    with_holes = 0
    for seed in seeds:
        data, complex_, dim = random_input(seed)
        found = (holes_of_complex if isinstance(data, list) else find_holes)(data, dim)
        assert_is_a_basis(found, complex_, dim)
        assert_has_the_weights(found, complex_, dim)
        assert found.shortest == (dim <= 1 or not found.betti)
        with_holes += bool(found.betti)
    assert with_holes > 0.6 * len(seeds)


@pytest.mark.parametrize(
    "seeds", [range(6), pytest.param(range(6, 60), marks=pytest.mark.slow)], ids=str
)
def test_no_basis_of_loops_is_shorter(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        graph = nx.gnm_random_graph(n := draw.randint(7, 12), n + draw.randint(2, 6), seed)
        complex_ = homology.clique_complex(graph)
        assert total_length(find_holes(graph, 1)) == homology.shortest_basis_length(complex_)
        # Some triangles stay hollow.
        kept = {
            each for each in complex_ if len(each) < 3 or (len(each) == 3 and draw.random() < 0.5)
        }
        assert total_length(holes_of_complex(kept, 1)) == homology.shortest_basis_length(kept)


def without_triangles(seed):
    graph = nx.gnm_random_graph(24, 28 + seed % 20, seed)
    for u, v in list(graph.edges):
        if set(graph[u]) & set(graph[v]):
            graph.remove_edge(u, v)
    return graph


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        *(nx.petersen_graph(), nx.heawood_graph(), nx.hypercube_graph(4), nx.dodecahedral_graph()),
        nx.grid_2d_graph(5, 7, periodic=True),
        # So many short loops that the long one is not among the first candidates.
        nx.disjoint_union(nx.complete_bipartite_graph(7, 7), nx.cycle_graph(15)),
        *map(without_triangles, range(20)),
    ],
)
def test_with_no_triangle_the_length_is_that_of_networkx(graph):
    assert total_length(find_holes(graph, 1)) == sum(map(len, nx.minimum_cycle_basis(graph)))


def test_a_loop_is_a_closed_path_along_its_own_edges():
    graph = nx.florentine_families_graph()
    found = find_holes(graph, 1)
    assert found.betti == 3
    for cycle in found.cycles:
        assert cycle.path[0] == cycle.path[-1]
        assert len(set(cycle.path)) == len(cycle.simplices)
        signed = zip(cycle.simplices, cycle.coefficients, strict=True)
        assert [edge[::sign] for edge, sign in signed] == list(itertools.pairwise(cycle.path))
        assert all(graph.has_edge(*edge) for edge in cycle.simplices)


def test_torsion_is_no_hole():
    assert [holes_of_complex(PROJECTIVE_PLANE, dim).betti for dim in range(3)] == [1, 0, 0]


def doubling_tower(levels):
    """Rings of which each goes twice round the next, with a disc on the first and on the last."""
    triangles = []
    for level in range(levels):
        ring, middle, after = (
            range(9 * level + a, 9 * level + b) for a, b in ((0, 3), (3, 9), (9, 12))
        )
        for at in range(6):
            edge = middle[at], middle[(at + 1) % 6]
            triangles += [(*edge, after[at % 3]), (edge[1], after[at % 3], after[(at + 1) % 3])]
            triangles.append((*edge, ring[at // 2]))
            if at % 2:
                triangles.append((edge[1], ring[at // 2], ring[(at // 2 + 1) % 3]))
    return [*triangles, (0, 1, 2), tuple(range(9 * levels, 9 * levels + 3))]


def test_coefficients_past_64_bits_are_exact():
    simplices = doubling_tower(70)
    found = holes_of_complex(simplices, 2)
    [cycle] = found.cycles
    assert not homology.boundary(homology.chain_of(cycle))
    assert max(map(abs, cycle.coefficients)) == 2**70
    # With no tetrahedron the cycle is itself harmonic.
    squares = np.square(np.array(cycle.coefficients, dtype=float))
    assert found.weights[0].weight == pytest.approx(squares.max() / squares.sum())


def test_hollows_are_shortened():
    graph = nx.octahedral_graph()
    # Caps on its faces, and a second octahedron on one of them, allow many longer cycles.
    faces = homology.of_size(homology.clique_complex(graph), 3)
    for cap, face in enumerate(faces * 2, 10):
        graph.add_edges_from((cap, vertex) for vertex in face)
    twin = {vertex: vertex if vertex in faces[0] else 50 + vertex for vertex in range(6)}
    graph.update(nx.relabel_nodes(nx.octahedral_graph(), twin))
    # Leaves make the caps the busiest vertices, which elimination prefers.
    graph.add_edges_from((cap, (cap, leaf)) for cap in range(10, 26) for leaf in range(3))
    found = find_holes(graph, 2)
    assert [len(cycle.simplices) for cycle in found.cycles] == [8, 8]
    assert not found.shortest
    assert "perhaps not the shortest" in str(found)


@pytest.mark.slow
def test_shortening_keeps_a_basis_and_shortens_it(monkeypatch):
    graph = nx.gnp_random_graph(30, 0.45, 2)
    found = find_holes(graph, 2)
    assert_is_a_basis(found, homology.clique_complex(graph), 2)
    assert_has_the_weights(found, homology.clique_complex(graph), 2)
    monkeypatch.setattr("tda_circuits.classical.holes.shortening._MOST_PROGRAMS_A_CYCLE", 0)
    assert total_length(found) < 0.8 * total_length(find_holes(graph, 2))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_after_reduction_the_cycles_are_the_inputs(seed):
    graph, complex_, dim = random_input(seed)
    found = find_holes(graph, dim, reduce=True)
    assert_is_a_basis(found, complex_, dim)
    assert found.reduced
    assert {tuple(sorted(each.simplex)) for each in found.weights} <= complex_
    assert sum(each.weight for each in found.weights) == pytest.approx(found.betti)
    if dim == 1:
        assert total_length(found) == total_length(find_holes(graph, 1))


def test_reduction_reaches_past_the_limit_and_then_claims_less():
    graph, limits = nx.circulant_graph(40, range(1, 7)), Limits(simplices=400)
    with refused(LimitError, "past the limit of 400; raise --max-simplices, or try --reduce"):
        find_holes(graph, 1, limits=limits)
    found = find_holes(graph, 1, limits=limits, reduce=True)
    assert_is_a_basis(found, homology.clique_complex(graph), 1)
    assert not found.shortest
    assert "shortest of the reduced graph alone" in found.notes[-1]


def test_a_complex_that_needs_subdividing_is_not_reduced():
    hollow = list(itertools.combinations(range(4), 3))
    found = holes_of_complex(hollow, 2, reduce=True)
    assert [sorted(cycle.simplices) for cycle in found.cycles] == [hollow]
    assert not found.reduced
    assert "was not used" in found.notes[-1]


def test_a_filtered_complex_is_cut_at_the_threshold():
    tree = tree_of([(5, 6), (6, 7), (5, 7)])
    tree.insert((1, 5), 1)
    tree.insert((5, 6, 7), 2)
    early = find_holes(tree, 1, threshold=0.5)
    assert (early.vertices, early.cycles[0].path) == (3, (5, 6, 7, 5))
    assert find_holes(tree, 1).betti == 0


def test_the_torus_has_one_loop_round_each_way():
    found = find_holes(TORUS, 1, threshold=0.9)
    x, y, z = np.loadtxt(TORUS, delimiter=",", skiprows=1).T
    radii = np.hypot(x, y)
    angles = np.array([np.arctan2(y, x), np.arctan2(z, radii - radii.mean())])
    ends = [np.unwrap(angles[:, list(cycle.path)])[:, [0, -1]] for cycle in found.cycles]
    windings = np.diff(ends)[..., 0] / (2 * np.pi)
    assert abs(np.linalg.det(windings)) == pytest.approx(1)
    assert found.betti == betti_number(TORUS, 1, threshold=0.9) == 2


@pytest.mark.slow
def test_a_mesh_of_ten_thousand_faces(tmp_path):
    grid = np.random.default_rng(0).permutation(5000).reshape(100, 50)
    corners = [np.roll(grid, step, (0, 1)).ravel() for step in ((0, 0), (1, 0), (1, 1), (0, 1))]
    faces = np.vstack([np.transpose(corners)[:, own] for own in ([0, 1, 2], [0, 2, 3])])
    lines = ["OFF", "5000 10000 0", *(f"{at} 0 0" for at in range(5000))]
    (path := tmp_path / "torus.off").write_text(
        "\n".join(lines + [f"3 {a} {b} {c}" for a, b, c in faces])
    )
    loops, hollows = (find_holes(path, dim, format="mesh") for dim in (1, 2))
    assert [len(cycle.simplices) for cycle in loops.cycles + hollows.cycles] == [50, 100, 10_000]
    assert [each.weight for each in hollows.weights] == pytest.approx([1e-4] * 10_000)


@pytest.mark.parametrize("dim", [1, 7, 10**6])
def test_no_hole_is_an_answer(dim):
    found = find_holes(nx.complete_graph(4), dim)
    assert (found.betti, found.cycles) == (0, ())
    assert [each.weight for each in found.weights] == [0] * 6 * (dim == 1)
    assert str(found) == f"No hole in dimension {dim}."


@pytest.mark.parametrize(
    ("graph", "dim", "limits", "words"),
    [
        ("multipartite:16,16", 15, Limits(), "simplices, past the limit of 5,000,000"),
        ("multipartite:200,2", 1, Limits(), "the weights of 39,600 or more holes"),
        ("gnp:60,0.4,1", 2, Limits(seconds=1e-4), "raise --max-seconds"),
    ],
)
def test_a_job_past_a_limit_is_refused_with_the_flag_that_helps(graph, dim, limits, words):
    with pytest.raises(LimitError) as caught:
        find_holes(graph, dim, limits=limits)
    assert words in caught.value.message
    assert "raise --max-" in caught.value.message


def test_a_bad_dimension_is_refused():
    with pytest.raises(InputError, match="whole number"):
        find_holes("karate", -1)
