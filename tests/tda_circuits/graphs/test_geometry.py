"""Point clouds, distance matrices and adjacency matrices."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Limits, as_graph
from tests.refusals import refused

SQUARE = [[0, 1], [0, 3], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    "text",
    [
        "0 0 / 1.5 0 / 1.5 2 / 0 2",
        "0,1 / 1.5,1 / 1.5,3 / 0,3",
        "Run 7 / x y / 0 0, / 1.5 0, / 1.5 2, / 0 2,",
        "x,y / 0,0 / 1.5,0 / 1.5,2 / 0,2",
        "Survey of 2024 /  / x;y; / 0;0; / 1,5;0; / 1,5;2; / 0;2;",
        "0,0 0,0 / 1,5 0,0 / 1,5 2,0 / 0,0 2,0",
        '"0","0" / "1,5","0" / "1,5","2" / "0","2"',
        "0\t0 / −1,5\t0 / −1,5\t2 / 0\t2",
        ",0,1 / 0,0,0 / 1,1.5,0 / 2,1.5,2 / 3,0,2",
        "id,x,y / 10,0,0 / 20,1.5,0 / 30,1.5,2 / 40,0,2",
        "a,0,0 / b,1.5,0 / c,1.5,2 / d,0,2",
        "x,y,kind / 0,0,oak / 1.5,0,oak / 1.5,2,elm / 0,2,elm",
        '"x" "y" / "1" 0 0 / "2" 1.5 0 / "3" 1.5 2 / "4" 0 2',
        "OFF / 4 0 0 / 0 0 0 / 1.5 0 0 / 1.5 2 0 / 0 2 0",
        "# mesh / OFF 4 1 0 / 0 0 0 / 1.5 0 0 # corner / 1.5 2 0 / 0 2 0 / 4 0 1 2 3",
        "COFF / 4 0 0 / 0 0 0 9 9 9 1 / 1.5 0 0 0 0 0 1 / 1.5 2 0 5 5 5 1 / 0 2 0 0 0 0 1",
        "OFF / 4 0 0 / 0,0,0 / 1.5,0,0 / 1.5, 2, 0 / 0, 2, 0",
        "Sample,u,v,class / 10,0,0,1 / 20,1.5,0,9 / 30,1.5,2,1 / 40,0,2,9",
        "x y z r g b / 0 0 1 0 0 0 / 1.5 0 1 255 0 0 / 1.5 2 1 0 9 0 / 0 2 1 0 0 99",
        "# id x y / 10 0 0 / 20 1.5 0 / 30 1.5 2 / 40 0 2",
        '"p" "q" / "3" 0 0 / "17" 1.5 0 / "40" 1.5 2 / "41" 0 2',
        "name,x,y / ,0,0 / ,1.5,0 / ,1.5,2 / ,0,2",
        "x,,y / 0,,0 / 1.5,,0 / 1.5,,2 / 0,,2",
        "gene1,gene2 / 0,0 / 1.5,0 / 1.5,2.1 / 0,2.1",
        "site,p,q / a,0,0 / b,1.5,0 / c,1.5,2 / d,0,2 / Total,3,4 / Mean,0.75,1",
        "4 / a remark / C 0.0 0.0 0.0 / H 1.5 0.0 0.0 / C 1.5 2.0 0.0 7 / O 0.0 2.0 0.0",
        "4 /  / 6 0.0 0.0 0.0 / 1 1.5 0.0 0.0 / 6 1.5 2.0 0.0 / 8 0.0 2.0 0.0 / 1 /  / H 0 0 0",
        "o box / v 0 0 0 / v 1.5 0 0 / v 1.5 2 0 / v 0 2 0 / vn 0 0 1 / f 1 2 3",
        "nOFF / 2 / 4 0 0 / 0 0 / 1.5 0 / 1.5 2 / 0 2",
    ],
)
@pytest.mark.parametrize("format", [None, "points"])
def test_spellings_of_a_rectangle(read, text, format):
    graph = read(text, threshold=2.2, format=format)
    assert (graph.n_vertices, graph.edges.tolist()) == (4, SQUARE)


@pytest.mark.parametrize(
    "text",
    [
        "0 3 5 4 / 3 0 4 5 / 5 4 0 3 / 4 5 3 0",
        "0;3;inf;4; / 3;0;4;5; / inf;4;0;3; / 4;5;3;0;",
        " / 3 / 5,4 / 4,5,3",
        "3, / 5,4, / 4,5,3,",
        "0 / 3 0 / 5 4 0 / 4 5 3 0",
        "3 5 4 / 4 5 / 3",
        "0 3 5 4 / 0 4 5 / 0 3 / 0",
        "3,5,4,4,5,3",
        "3 / 5 / 4 / 4 / 5 / 3",
        "0 0 0 0 / 3 0 0 0 / 5 4 0 0 / 4 5 3 0",
        ",a,b,c,d / a,0,3,5,4 / b,3,0,4,5 / c,5,4,0,3 / d,4,5,3,0",
        "a b c d / a 0 3 5 4 / b 3 0 4 5 / c 5 4 0 3 / d 4 5 3 0",
        "a,b,c,d / 0,3,5,4 / 3,0,4,5 / 5,4,0,3 / 4,5,3,0",
        ",1,2,3,4 / 1,0,3,5,4 / 2,3,0,4,5 / 3,5,4,0,3 / 4,4,5,3,0",
        ",a,b,c,d / a,,3,5,4 / b,,,4,5 / c,,,,3 / d,,,,",
        ",a,b,c,d / a,,,, / b,3,,, / c,5,4,, / d,4,5,3,",
        "a b c d / a 0 3 5 4 / b 0 4 5 / c 0 3 / d 0",
        ",a,b,c / b,3 / c,5,4 / d,4,5,3",
        ",a,b,c / b,3,, / c,5,4, / d,4,5,3",
        "0,3,5,4 / ,0,4,5 / ,,0,3 / ,,,0",
        ",3,5,4 / ,,4,5 / ,,,3",
        "site,d,c,b,a / a,4,5,3,0 / b,5,4,0,3 / c,3,0,4,5 / d,0,3,5,4",
        "4 / a 0 3 5 4 / b 3 0 4 5 / c 5 4 0 3 / d 4 5 3 0",
        "0,1,2,3 / 0,3,5,4 / 3,0,4,5 / 5,4,0,3 / 4,5,3,0",
        "%%MatrixMarket matrix coordinate real symmetric / 4 4 5 / 2 1 3 / 3 1 5 / 3 2 4 / 4 1 4"
        " / 4 3 3",
    ],
)
def test_spellings_of_its_distances(read, text):
    graph = read(text, threshold=4, format="distances")
    assert (graph.n_vertices, graph.edges.tolist()) == (4, SQUARE)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 1 / 1 0 1 0 / 0 1 0 1 / 1 0 1 0",
        "0,1,0,0 / 0,0,1,0 / 0,0,0,1 / 1,0,0,0",
        "0;2,5;0;1 / 2,5;0;3;0 / 0;3;0;1 / 1;0;1;0",
        ",a,b,c,d / a,0,1,0,1 / b,1,0,1,0 / c,0,1,0,1 / d,1,0,1,0",
        "a b c d / 0 1 0 1 / 1 0 1 0 / 0 1 0 1 / 1 0 1 0",
        ",0,1,2,3 / 0,0,1,0,1 / 1,1,0,1,0 / 2,0,1,0,1 / 3,1,0,1,0",
        "d,c,b,a, / 1,0,1,0,a / 0,1,0,1,b / 1,0,1,0,c / 0,1,0,1,d",
        ",b,a,c,d / a,1,0,0,1 / b,0,1,1,0 / c,1,0,0,1 / d,0,1,1,0",
        ",2,1,3,4 / 1,1,0,0,1 / 2,0,1,1,0 / 3,1,0,0,1 / 4,0,1,1,0",
        ",a,b,c,d / a,,1,,1 / b,1,,1, / c,,1,,1 / d,1,,1,",
        ",a,b,c,d / a,,1,0,1 / b,,,1,0 / c,,,,1 / d,,,,",
        "who,a,b,c,d / a,,,, / b,1,,, / c,,1,, / d,1,,1,",
        ",a,b,c,d,Total / a,0,1,0,1,2 / b,1,0,1,0,2 / c,0,1,0,1,2 / d,1,0,1,0,2 / Total,2,2,2,2,8",
        ",a.a,b.b,X3,d / a a,0,1,0,1 / b-b,1,0,1,0 / 3,0,1,0,1 / d,1,0,1,0",
        ",V1,V2,V3,V4 / 1,0,1,0,1 / 2,1,0,1,0 / 3,0,1,0,1 / 4,1,0,1,0",
        ",An,Bo,Cy,Di / Ann,0,1,0,1 / Bob,1,0,1,0 / Cyd,0,1,0,1 / Dia,1,0,1,0",
        ",head,tail,name,d,note / head,0,1,0,1,ok / tail,1,0,1,0,ok / name,0,1,0,1, / d,1,0,1,0",
        ",,b,c,d / ,0,1,0,1 / b,1,0,1,0 / c,0,1,0,1 / d,1,0,1,0",
        "0,1,2,3 / 0,1,0,1 / 1,0,1,0 / 0,1,0,1 / 1,0,1,0",
    ],
)
def test_spellings_of_an_adjacency_matrix(read, text):
    graph = read(text)
    assert (graph.n_vertices, graph.edges.tolist()) == (4, SQUARE)


DISTANCES = {"threshold": 1, "format": "distances"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 1 1 / 1 0 1 / 1 1 0", {"threshold": 1}, "--format points or --format distances"),
        ("1 2 / 2 1", DISTANCES, "line 1: .*diagonal"),
        ("1 -0.5 / -0.5 1", DISTANCES, "line 1: .*negative.*correlations"),
        ("1 / -0.5 1 / 0.2 0.1 2", DISTANCES, "line 2: .*0 or more"),
        ("1 / 0.5 1 / 0.2 0.1 1", DISTANCES, "line 1: .*diagonal.*correlations"),
        ("0 1 2 / 1 0 1 / 3 1 0", DISTANCES, "line 1: .*symmetric"),
        ("0 2 2 / 2 0 1", DISTANCES, "square"),
        (",1.5,2 / 1.5,0,1 / 2,1,0", DISTANCES, "line 1: an empty cell"),
        ("1 / 1 2 / 1 2", DISTANCES, "line 3: 2 distances where a lower triangle has 3"),
        ("1 2 3 4", DISTANCES, "no triangle"),
        ("0 0 / 1 nan / 2 2", {"threshold": 1}, "line 2: .*finite"),
        ("0,0 / 1,n/a / 2,2", {"threshold": 1}, "line 2: 'n/a' is not a number"),
        ("0,0 / #DIV/0!,1 / 2,2", {"threshold": 1}, "line 2: .*not a number"),
        ("0 0 / 1 1 1 / 2 2", {"threshold": 1}, "line 2: 3 numbers where other rows have 2"),
        ("0.5\t1,234 / 1\t2 / 2\t2", {"threshold": 1}, "line 1: .*decimals or thousands"),
        ("0,1 / 0.5,0.1 / 0.2,0.3 / 0.4,0.4", {"threshold": 1}, "line 1: .*--header"),
        ("OFF / 3 0 0 / 0 0 0 / 1 1 1", {"threshold": 1}, "cut short"),
        ("OFF / 1 0 0 / 0 0 0", {}, "need --threshold"),
        ("0 0 / 1 1", {"format": "points"}, "need --threshold"),
        ("0 0 / 1 1", {"threshold": -1}, "0 or more"),
        ("0 0 / 1 1", {"threshold": float("nan")}, "finite"),
        ("0 3 5 / 3 0 4 / 5 4 0", {}, "--format distances"),
        ("3 / 5 4 / 4 5 3", {}, "triangle of distances"),
        ("0 1 0 1 / 1 0 1 0 / 0 1 0 1", {}, "cannot be a whole adjacency matrix"),
        ("0 1 0 1 / 1 0 1 0 / 0 1 0 1 / 1 0", {}, "line 4: 2 numbers"),
        (",a,b,c,d / a,0,1,0,1 / b,1,0,?,0 / c,0,1,0,1 / d,1,0,1,0", {}, "line 3: '\\?'"),
    ],
)
def test_refusals(read, text, options, message):
    with refused(InputError, message):
        read(text, **options)


@pytest.mark.parametrize(("n", "dimension"), [(1, 2), (40, 1), (1200, 2), (600, 9)])
def test_the_tree_finds_what_all_pairs_do(n, dimension):
    points = np.random.default_rng(n).random((n, dimension))
    distances = squareform(pdist(points))
    threshold = 0.2 * dimension**0.6
    expected = np.argwhere(np.triu(distances <= threshold, 1))
    for data, format in ((points, "points"), (distances, "distances")):
        assert np.array_equal(as_graph(data, threshold=threshold, format=format).edges, expected)


@pytest.mark.parametrize(
    ("points", "threshold", "edges"),
    [
        ([0.1, 0.4], 0.3, 1),
        ([1000.1, 1000.4], 0.3, 1),
        (np.float32([0.1, 0.4]), 0.3, 1),
        ([0.1, 0.4 + 1e-12], 0.3, 0),
        ([1e15, 1e15 + 1], 0.5, 0),
        ([0, 1e-200, 3e-200], 1.5e-200, 1),
        ([0, 1e200, 3e200], 1.5e200, 1),
        ([2, 2, 3], 0, 1),
    ],
)
def test_ties_hold_at_any_scale_and_nothing_else_does(points, threshold, edges):
    assert as_graph(points, threshold=threshold).n_edges == edges


def test_a_threshold_far_too_large_is_refused_before_the_edges_are_stored():
    points = np.random.default_rng(0).random((100_000, 2))
    with refused(LimitError, "lower --threshold or raise --max-edges"):
        as_graph(points, threshold=2, limits=Limits())
