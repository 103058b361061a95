"""The right columns are read, or the user is asked; in files, workbooks and DataFrames alike."""

import io

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from tda_circuits import compile_betti
from tda_circuits.errors import InputError
from tda_circuits.graphs import as_graph
from tests.refusals import refused

RING = [("ant", "bee"), ("bee", "cat"), ("cat", "dog"), ("dog", "eel"), ("eel", "ant")]
NUMBERS = {"ant": 11, "bee": 12, "cat": 13, "dog": 14, "eel": 15}
ANGLES = np.arange(12) * np.pi / 6
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)].round(3) + 0.0005


def ring(header, row):
    """In `row`, u and v are names, m and n their numbers, i counts rows and w is a weight."""
    rows = [
        row.format(u=u, v=v, m=NUMBERS[u], n=NUMBERS[v], i=i, w=i / 8)
        for i, (u, v) in enumerate(RING, 1)
    ]
    return "\n".join([header, *rows]).strip("\n")


def circle(header, row):
    rows = [row.format(x=x, y=y, i=i, k=i % 3 * 50) for i, (x, y) in enumerate(CIRCLE, 1)]
    return "\n".join([header, *rows]).strip("\n")


def is_cycle(graph, n):
    found = nx.Graph(graph.edges.tolist())
    return graph.n_vertices == n and nx.is_isomorphic(found, nx.cycle_graph(n))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        for row in [list(frame.columns), *frame.itertuples(index=False)]:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("pmid,GeneA,GeneB", "90{i},{u},{v}"),
        ("study,drug1,drug2", "7{i},{u},{v}"),
        ("rownames,one,other", "{i},{m},{n}"),
        ("id,one,other,weight", "{i},{m},{n},{w}"),
        ("id,boss,weight", "{m},{n},{i}"),
        ("line,origin stop,destination stop", "L{i},{u},{v}"),
        ("start_time,end_time,start_dock,end_dock", "{i},{i}0,{m},{n}"),
        ("start,end,source,target", "{i},{i}0,{m},{n}"),
        ("src code,src id,dst code,dst id", "{u},{m},{v},{n}"),
        ("head,relation,tail", "{u},r{i},{v}"),
        ("team,rival,pts1,pts2", "{u},{v},{i},{i}"),
        ("# t i j", "{i} {m} {n}"),
        ("player,opponent,home_goals,away_goals", "{u},{v},{i},1{i}"),
        ("#t,source,target", "{i},{m},{n}"),
        ("#,source,target", "{i},{m},{n}"),
        ("% when from to\n% ----", "{i} {m} {n}"),
        ("# time evolving network", "{m} {n} {i}"),
        ("from to", "{m} {n} {w}"),
        ('"from" "to" "w"', '"{i}7" "{u}" "{v}" {w}'),
        ("from,to,text", '{u},{v},"one\n\nmore\n# tag"'),
        ("", "{u} binds {v}"),
        ("", "{m} r{i} {n}"),
        ("", "{i},{u},{v}"),
        ("", "{w},{u},{v}"),
        ("", "{u},{v},k{i}"),
        ("", '"{u}\nx","{v}\nx"'),
    ],
)
def test_the_ends_of_edges(read, header, row):
    assert is_cycle(read(ring(header, row)), 5)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("", "{i} {m} {n}", "2,3"),
        ("", "{i}00 {m} {n} 1", [2, 3]),
        ("", "Q{i},7,{u},{m},{v},{n}", "3,5"),
        ("k,p,q", "{i}00,{m},{n}", "P, q"),
        ("from_team,to_team,from_city,to_city", "{u},{v},Rome,c{i}", ["from_team", 2]),
    ],
)
def test_where_nothing_tells_the_ends_the_columns_are_listed(read, header, row, columns):
    with refused(InputError, r"--columns A,B from 1 '.*', 2 '.*', 3 '"):
        read(ring(header, row))
    assert is_cycle(read(ring(header, row), columns=columns), 5)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("", "{i} {x} {y}", "2,3"),
        ("", "{i}0 {x} {y}", "2,3"),
        ("", "{x} {y} {k}", "1,2"),
        ("", "{x} {y} 0.5 {k} {i} 7", "1,2,3"),
        ("nr,p,q", "{i},{x},{y}", "p,q"),
        ("x,y,depth", "{x},{y},{i}.5", "x,y"),
        ("# n p q", "{i} {x} {y}", "p,q"),
    ],
)
def test_a_column_that_may_be_no_coordinate_is_asked_about(read, header, row, columns):
    with refused(InputError, "--columns X,Y"):
        read(circle(header, row), threshold=0.6)
    assert is_cycle(read(circle(header, row), threshold=0.6, columns=columns), 12)
    assert read(circle(header, row), threshold=0.6, format="points").n_vertices == 12


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("from,to,distance", "{u},{v},{w}", {}),
        ("p,q,dist", "{m},{n},{w}", {}),
        ("id,i,j,length,toll", "{i},{m},{n},{w},9", {"format": "sparse"}),
        ("from,to,cost,toll", "{u},{v},{w},9", {"columns": "from,to,cost"}),
        ("", "{m} {n} {w}", {"format": "sparse"}),
        ("", "{u} {v} {w}", {"format": "sparse"}),
        ("", "{u} {v} 9 {w}", {"columns": "1,2,4"}),
    ],
)
def test_pairs_with_distances(read, tmp_path, header, row, options):
    text = ring(header, row)
    graph = read(text, threshold=0.3, **options)
    assert (graph.n_vertices, graph.edges.tolist()) == (5, [[0, 1], [1, 2]])
    later = compile_betti(tmp_path / "input.txt", 0, threshold=0.3, until=0.4, **options)
    assert later.resources().betti == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ring("", "{m} {n} {w}"), {"threshold": 1}, "--format sparse"),
        ("0 1 5 / 1 2 3 / 2 3 4 / 0 3 4 / 0 2 9", {"threshold": 1}, "--format sparse"),
        (ring("", "{u} {v} {w}"), {"threshold": 1}, "pairs with distances"),
        (ring("a,b,p,q", "{u},{v},1,2"), {"threshold": 1, "format": "sparse"}, "A,B,LENGTH"),
        ("1 2 3 / 2 1 4", {"threshold": 1, "format": "sparse"}, "smaller one too"),
        ("1 2 3 / 2 3", {"threshold": 1, "format": "sparse"}, "line 2: .*no distance"),
        ("1 2 -3", {"threshold": 1, "format": "sparse"}, "negative"),
        ("1 2 3", {"format": "sparse"}, "need --threshold"),
        (ring("id,to,weight", "{i},{u},{w}"), {}, "number the rows"),
        (ring("from,weight", "{u},{w}"), {}, "not found"),
        (ring("from,to", "{u},{v}"), {"columns": "from,too"}, "'too' fits no.*'from', 2 'to'"),
        ("1 2 / 2 3", {"columns": "1,3"}, "from 1 to 2"),
        ("1 2 3 4 / 2 3 4 5", {"columns": "1,2,3,4"}, "two ends"),
        ("1 2 / 2 3", {"columns": "1,1"}, "twice"),
        ("p edge 2 1 / e 1 2", {"columns": "1,2"}, "is for tables"),
        ("1 2 / 2 3", {"metric": "cosine"}, "--threshold"),
        ("0 1 / 1 0", {"metric": "cosine", "format": "distances", "threshold": 1}, "for points"),
        ("0 0 / 1 1 / 2 1", {"metric": "cosine", "threshold": 1}, "undefined"),
        ("1.5 2 / 1 1 / 2 1 / 3 1 / 2 5 / 9.5 10", {"threshold": 1}, "line 6: .*sum"),
        (",p,q,r / a,0,1,1 / b,1,0,1 / c,1,1,0", {}, "biadjacency.*--format adjacency"),
        (",a,b,c / a,0,1,1 / b,1,0, / c,1,0,0", {}, "line 3"),
        (",a,b,c / a,0,1, / b,1,0,2 / c,,2,0", {"format": "distances", "threshold": 1}, "line 2"),
        ("0 1 2 3 4 / 1 2 3 4 0", {}, "transpose"),
    ],
)
def test_refusals(read, text, options, message):
    with refused(InputError, message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("% bip unweighted / 1 1 / 1 2 / 2 2 / 2 3 / 3 3 / 3 1", {}),
        ("userId,movieId,stars / 1,1,5 / 1,2,4 / 2,2,5 / 2,3,1 / 3,3,2 / 3,1,5", {}),
        (",tea,jam,pie / ann,1,1,0 / bob,0,1,1 / cy,1,0,1", {}),
        ("guest,tea,jam,pie / ann,1,1, / bob,,1,1 / cy,1,,1", {}),
        ("2 1 0 / 0 1 1 / 1 0 1", {"format": "biadjacency"}),
        (
            "%%MatrixMarket matrix coordinate pattern general / 3 3 6 / 1 1 / 1 2 / 2 2 / 2 3"
            " / 3 3 / 3 1",
            {"format": "biadjacency"},
        ),
    ],
)
def test_two_sets_of_vertices_stay_apart(read, text, options):
    assert is_cycle(read(text, **options), 6)


@pytest.mark.parametrize("n", [5, 12, 200])
def test_the_order_of_a_flat_list(read, n):
    points = np.random.default_rng(n).random((n, 2))
    square = squareform(pdist(points))
    expected = np.argwhere(np.triu(square <= 0.4, 1))
    upper, lower = pdist(points), square[np.tril_indices(n, -1)]
    for values, format in (
        (upper, "upper-distance"),
        (lower, "lower-distance"),
        (lower, "distances"),
    ):
        graph = read(",".join(map(str, values)), format=format, threshold=0.4)
        assert np.array_equal(graph.edges, expected)
    assert '`format="upper-distance"`' in graph.notes[0]
    assert np.array_equal(as_graph(upper, format="upper-distance", threshold=0.4).edges, expected)
    assert np.array_equal(as_graph(square, format="lower-distance", threshold=0.4).edges, expected)
    with refused(InputError, "--format upper-distance"):
        read(",".join(map(str, upper)), format="distances", threshold=0.4)


NAMES = [f"p{i}" for i in range(12)]
DISTANCES = pd.DataFrame(squareform(pdist(CIRCLE)), NAMES, NAMES)
POINTS = pd.DataFrame({"id": range(50, 62), "x": CIRCLE[:, 0], "y": CIRCLE[:, 1], "label": 7})
EDGES = pd.DataFrame({"weight": 0.5, "to": np.roll(NAMES, 1), "from": NAMES})


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (POINTS, {"threshold": 0.6}),
        (POINTS.set_index("id"), {"threshold": 0.6}),
        (POINTS[::-1], {"threshold": 0.6, "columns": ["x", "y"]}),
        (pd.DataFrame(CIRCLE, NAMES), {"threshold": 0.6, "metric": "chebyshev"}),
        (EDGES, {}),
        (EDGES[::-1], {}),
        (EDGES.set_index(["from", "to"]), {"threshold": 1, "format": "sparse"}),
        (DISTANCES[NAMES[::-1]], {"threshold": 0.6, "format": "distances"}),
        (DISTANCES.where(np.tri(12, k=-1) > 0), {"threshold": 0.6, "format": "distances"}),
        (((DISTANCES > 0) & (DISTANCES < 0.6)).astype(int), {}),
        (nx.to_pandas_adjacency(nx.cycle_graph(range(20, 32))), {}),
    ],
)
def test_a_dataframe_equals_its_csv_and_its_workbook(read, frame, options):
    graph = as_graph(frame, **options)
    assert is_cycle(graph, 12)
    has_index = list(frame.index) != list(range(12))
    flat = frame.reset_index(names=[n or "" for n in frame.index.names]) if has_index else frame
    for content in (frame.to_csv(index=has_index), workbook(data=flat)):
        other = read(content, **options)
        assert list(other.labels) == list(graph.labels)
        assert np.array_equal(other.edges, graph.edges)


def test_column_numbers_leave_out_a_dataframes_index():
    assert is_cycle(as_graph(POINTS[::-1], threshold=0.6, columns=[2, 3]), 12)
    assert is_cycle(as_graph(POINTS.to_numpy(), threshold=0.6, columns=[2, 3]), 12)


def test_a_workbook_of_several_sheets(read):
    assert is_cycle(read(workbook(Nodes=POINTS, Edges=EDGES)), 12)
    with refused(InputError, "'May', 'June'"):
        read(workbook(May=EDGES, June=EDGES))


def test_jupyter_shows_the_notes_as_text():
    frame = EDGES.rename(columns={"from": "<b>from", "to": "<b>to"})
    assert "columns &#x27;&lt;b&gt;from" in compile_betti(frame, 1)._repr_html_()
