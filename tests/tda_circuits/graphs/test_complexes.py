"""A complex that is no clique complex has the Betti numbers that GUDHI finds for it."""

import itertools
import json
import math

import gudhi
import numpy as np
import pytest
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, barcode, betti_number, compile_betti
from tda_circuits.cli.app import app
from tda_circuits.graphs import as_graph
from tda_circuits.graphs.complexes import subdivision
from tests.refusals import refused

TORUS = [[i, (i + a) % 7, (i + 3) % 7] for i in range(7) for a in (1, 2)]


def tree_of(simplices, values=None):
    tree = gudhi.SimplexTree()
    for simplex, value in zip(simplices, values or itertools.repeat(0), strict=False):
        tree.insert(simplex, value)
    return tree


def random_complex(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        points = rng.random((rng.integers(6, 14), rng.integers(2, 4)))
        return gudhi.AlphaComplex(points=points).create_simplex_tree()
    count, n = rng.integers(4, 22), rng.integers(5, 9)
    simplices = [rng.choice(n, rng.integers(1, 5), replace=False).tolist() for _ in range(count)]
    return tree_of(simplices, rng.integers(-3, 6, count).tolist())


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 400), marks=pytest.mark.long)])
def test_random_and_alpha_complexes_equal_gudhi(seeds):
    holes = 0
    for seed in seeds:
        tree = random_complex(seed)
        values = sorted(value for _, value in tree.get_filtration())
        first, last = values[len(values) * 2 // 5], values[len(values) // 2]
        pairs = tree.persistence(101, persistence_dim_max=True)
        told = {"format": "complex"} if seed % 4 < 2 else {}
        for dim in range(tree.dimension() + bool(told)):
            for start, end in ((None, None), (first, None), (first, last)):
                low, high = (values[-1],) * 2 if start is None else (start, end or start)
                high = end if end is not None else high
                expected = sum(d == dim and b <= low and e > high for d, (b, e) in pairs)
                assert betti_number(tree, dim, threshold=start, until=end, **told) == expected, seed
                holes += expected if dim else 0
        bars = [
            (bar.dim, (bar.birth, bar.end(math.inf)))
            for bar in barcode(tree, 3, format="complex").bars
        ]
        assert sorted(bars) == sorted(p for p in pairs if p[1][1] - p[1][0] > 1e-11), seed
    assert holes > len(seeds)


@pytest.mark.filterwarnings("error")
def test_the_seven_vertex_torus_in_every_form(tmp_path):
    (path := tmp_path / "torus.txt").write_text("\n".join(map(str, TORUS)))
    (named := tmp_path / "torus.csv").write_text(
        "a,b,c\n" + "\n".join(f"{a},{b},{c}" for a, b, c in TORUS)
    )
    tree = tree_of(TORUS)
    assert [betti_number(tree, dim) for dim in range(3)] == [1, 2, 1]
    for data in (TORUS, np.array(TORUS), list(tree.get_filtration()), path, named):
        assert [betti_number(data, dim, format="complex") for dim in range(3)] == [1, 2, 1]


def test_a_skeleton_of_cliques_warns_in_the_dimensions_that_differ(recwarn):
    hollow = tree_of(itertools.combinations(range(4), 3))
    assert betti_number(hollow, 1) == 0 and betti_number(hollow, 2, format="complex") == 1
    assert betti_number(tree_of([[0, 1], [1, 2], [2, 3], [0, 3]]), 1) == 1
    assert not recwarn
    with pytest.warns(UserWarning, match='`format="complex"`'):
        assert betti_number(hollow, 2) == 0
    with pytest.warns(UserWarning, match="stops at dimension 2") as warned:
        compile_betti(hollow, 2)
    assert warned[0].filename == __file__


def test_until_a_second_complex():
    square = [[0, 1], [1, 2], [2, 3], [0, 3]]
    assert betti_number(tree_of(square), 1, until=tree_of([*square, [0, 1, 2]])) == 1
    assert betti_number(tree_of(square), 1, until=tree_of([[0, 1, 2], [0, 2, 3]])) == 0


@pytest.mark.parametrize(
    "command",
    [
        "betti",
        "estimate",
        *(pytest.param(each, marks=pytest.mark.slow) for each in ("simulate --seed 1", "verify")),
        pytest.param("export -o {folder}/out.qasm --stage walk", marks=pytest.mark.slow),
        pytest.param("sweep --vary failure=0.1 -o {folder}/out.csv", marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("a b 0.5\nb c 0.5\na c 1.0\na b c 2.5", "--format complex --threshold 1"),
        ("from,to,score\na,b,.9\nb,c,.8\nc,d,.7\nd,a,.9\na,c,-.2", "--strengths --threshold 0.7"),
    ],
    ids=["complex", "strengths"],
)
def test_every_command_takes_complexes_and_strengths(tmp_path, command, text, flags):
    (tmp_path / "in.txt").write_text(text)
    name, *rest = command.format(folder=tmp_path).split()
    words = [name, str(tmp_path / "in.txt"), *rest, *flags.split(), "--dim", "1", "--json"]
    result = CliRunner().invoke(app, words)
    assert result.exit_code == 0, result.stderr
    report = json.loads(result.stdout)
    report = report["rows"][0] if name == "sweep" else report
    assert report["edges"] == 4


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 1 2 / 1 2 3", {"threshold": 1}, "no filtration"),
        ("0 1 2 0.5 / 0 1 0.7", {"threshold": 1}, "'0 1' is part of an earlier simplex"),
        ("0 0 1 / 1 2", {}, "line 1: '0 0 1' names the vertex '0' twice"),
        ("0 1 0.5 / 1 2 1.5", {"threshold": 0.1}, "empty until 0.5"),
        ("u,v,w / a,b,c / b,c,d", {}, "--header"),
    ],
)
def test_refusals(read, text, options, message):
    with refused(InputError, message):
        read(text, format="complex", **options)


def test_a_simplex_with_too_many_edges_is_refused_before_they_are_made():
    with refused(LimitError, "--max-edges"):
        betti_number([list(range(100_000))], 1, format="complex")


def test_large_facets_are_read_as_they_are():
    ring = [[(19 * facet + at) % 57 for at in range(20)] for facet in range(3)]
    assert as_graph(ring, format="complex").n_vertices == 58
    assert [betti_number(ring, dim, format="complex") for dim in range(3)] == [1, 1, 0]
    bars = barcode([(facet, time) for time, facet in enumerate(ring)], 1, format="complex").bars
    assert [bar.birth for bar in bars if bar.dim == 1] == [2]


def test_only_what_is_no_clique_complex_is_subdivided():
    octahedron = list(itertools.product((0, 1), (2, 3), (4, 5)))
    assert compile_betti(octahedron, 2, format="complex").labels == tuple("012345")
    later = compile_betti(octahedron[1:], 1, format="complex", until=octahedron)
    assert len(later.labels) == 7
    grid = [
        [3 * (i % 3) + j % 3 for i, j in ((a, b), (a + 1 - turn, b + turn), (a + 1, b + 1))]
        for a, b, turn in itertools.product(range(3), range(3), range(2))
    ]
    assert as_graph(grid, format="complex").n_vertices <= 18
    # A hollow tetrahedron matters in dimension 2, and not in dimension 1.
    hollow = list(itertools.combinations("abcd", 3))
    assert [len(compile_betti(hollow, dim, format="complex").labels) for dim in (1, 2)] == [4, 6]


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 500), marks=pytest.mark.long)])
def test_the_graph_of_any_complex_has_all_its_holes(seeds, monkeypatch):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        n, size = rng.integers(6, 11), rng.integers(3, 7)
        rows = [rng.choice(n, rng.integers(2, size + 1), False).tolist() for _ in range(3 * n)]
        # Every fourth gets no time to split edges, and so takes the barycentric subdivision.
        monkeypatch.setattr(subdivision.Subdivision, "_spend", give_up if seed % 4 == 3 else SPEND)
        tree = tree_of(rows)
        tree.compute_persistence(101, persistence_dim_max=True)
        graph, wanted = as_graph(rows, format="complex"), [*tree.betti_numbers(), 0, 0, 0][:4]
        assert len(set(graph.labels)) == graph.n_vertices <= tree.num_simplices()
        assert [betti_number(graph, dim) for dim in range(4)] == wanted, seed
        assert [betti_number(rows, dim, format="complex") for dim in range(4)] == wanted, seed


SPEND = subdivision.Subdivision._spend


def give_up(self, steps):
    raise subdivision.TooManySplitsError


def test_a_later_complex_must_hold_the_first():
    with refused(InputError, "lacks the simplex '0 1 2'"):
        betti_number([[0, 1, 2]], 1, format="complex", until=[[0, 1], [1, 2], [0, 2]])
