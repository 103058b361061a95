"""Tables with dashes or units under their header, and data in Markdown's fences."""

import io

import pandas as pd
import pytest

from tda_circuits import InputError, inspect
from tda_circuits.graphs import as_graph
from tests.refusals import refused

SQUARE = [[0, 1], [0, 3], [1, 2], [2, 3]]
POINTS = "0.5,0.5 / 1.5,0.5 / 1.5,1.5 / 0.5,1.5"
# The ids are far apart, so the points are a square only if the header still names them.
NUMBERED = "10,0.5,0.5 / 70,1.5,0.5 / 30,1.5,1.5 / 90,0.5,1.5"
NAMED = "Ann,0.5,0.5 / Bob,1.5,0.5 / Cy,1.5,1.5 / Di,0.5,1.5"
EDGES = "a,b / b,c / c,d / d,a"
LENGTHS = "a,b,1 / b,c,1 / c,d,1 / d,a,1"
NEAR = {"threshold": 1.1}


def barred(rows):
    return " / ".join(f"| {row.replace(',', ' | ')} |" for row in rows.split(" / "))


BORDER = "+-----+-----+"
UNDERLINED = [
    (f"id,x,y / ---,---,--- / {NUMBERED}", NEAR),
    (f"id,x,y / -,-,- / {NUMBERED}", NEAR),
    (f"id,x,y / ---------- / {NUMBERED}", NEAR),
    (f"id,x,y / ==,==,== / {NUMBERED} / ==,==,==", NEAR),
    (f"id x y / -- --- --- / {NUMBERED.replace(',', ' ')}", NEAR),
    (f"id | x | y / ---+---+--- / {NUMBERED.replace(',', ' | ')}", NEAR),
    (barred(f"id,x,y / :--,:-:,--: / {NUMBERED}"), NEAR),
    (f"A survey / ======== / {barred(f'id,x,y / -,-,- / {NUMBERED}')}", NEAR),
    (f"{BORDER} / | x | y | / +=====+=====+ / {barred(POINTS)} / {BORDER}", NEAR),
    (barred(f"p,q / ---,--- / {EDGES}"), {}),
    (f"Our friends / {barred(f'p,q / ---,--- / {EDGES}')}", {}),
    (f" / {BORDER} / ".join(["", *barred(f"p,q / {EDGES}").split(" / "), ""]), {}),
    (f"source,target / ---,--- / {EDGES}", {}),
    (f"source,target / -,- / {EDGES}", {}),
    (barred(",a,b,c,d / --,--,--,--,-- / a,0,1,0,1 / b,1,0,1,0 / c,0,1,0,1 / d,1,0,1,0"), {}),
    (barred("x,0.5,1.5,1.5,0.5 / --,--,--,--,-- / y,0.5,0.5,1.5,1.5"), NEAR | {"transpose": True}),
    (barred(f"p,q / ---,--- / {EDGES}"), {"format": "complex"}),
]
WITH_UNITS = [
    (f"x,y / m,m / {POINTS}", NEAR | {"columns": "x,y"}),
    (f"x,y / (furlong),[furlong] / {POINTS}", NEAR),
    (f"id,x,y / ,mm,mm / {NUMBERED}", NEAR),
    (f"id,x,y / -,µm,km/s / {NUMBERED}", NEAR),
    (f'id,x,y / -,"mm, / rounded",mm / {NUMBERED}', NEAR),
    (f"id,x,y / -,furlongs,mm / {NUMBERED}", NEAR),
    (f"id,x,y,remark / -,mm,mm,seen / {NUMBERED.replace(' /', ',seen /')},seen", NEAR),
    (f"A survey / id,x,y / -,deg,deg / {NUMBERED}", NEAR),
    (f"name,x,y / units,metres,metres / {NAMED}", NEAR),
    (f"id,x,y / -,m,m / --,--,-- / {NUMBERED}", NEAR),
    (f"id,x,y / --,--,-- / -,m,m / {NUMBERED}", NEAR),
    (f"source,target,distance / ,,km / {LENGTHS}", NEAR),
    (f"source,target,distance / -,-,km / {LENGTHS}", {}),
]


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [*((*case, "dashes") for case in UNDERLINED), *((*case, "units") for case in WITH_UNITS)],
)
def test_the_row_is_skipped_with_a_note(read, tmp_path, text, options, kind):
    graph = read(text, **options)
    assert (graph.n_vertices, graph.edges.tolist()) == (4, SQUARE)
    assert any(note.startswith("skipped") and kind in note for note in graph.notes)
    told = inspect(tmp_path / "input.txt", **options).arguments
    assert read(text, **told).edges.tolist() == SQUARE


@pytest.mark.parametrize("row", ["-,mm,mm", ",(m),(m)", "---,---,---"])
def test_a_dataframe_that_was_read_with_such_a_row_reads_alike(row):
    frame = pd.read_csv(io.StringIO(f"id,x,y / {row} / {NUMBERED}".replace(" / ", "\n")))
    assert as_graph(frame, **NEAR).edges.tolist() == SQUARE


def test_the_dashes_may_still_be_named_as_the_header(read):
    graph = read(f"x,y / ---,--- / {POINTS}", skip_rows=1, header=True, **NEAR)
    assert graph.edges.tolist() == SQUARE


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("source,target / m,s / s,g / g,h", 3),
        ("source,target / m,s / a,b / b,c", 3),
        ("source,target / (a),(b) / (c),(d) / (d),(e)", 3),
        ("source,target,weight / m,s,- / a,b,1 / b,c,2", 3),
        ("source,target / -,+ / +,* / *,-", 3),
    ],
)
def test_an_edge_that_looks_like_units_is_kept(read, text, edges):
    assert read(text).n_edges == edges


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (f"name,x,y / m,-,- / {NAMED}", NEAR, "line 2"),
        (f"name,x,y / Eve,-,- / {NAMED}", NEAR, "line 2"),
        (f"x,y / 2.5,m / {POINTS}", NEAR, "line 2"),
        (f"x,y / NA,NA / {POINTS}", NEAR, "line 2"),
        (f"x,y / {POINTS} / ---,--- / 4.0,4.0", NEAR, "line 6"),
        (f"source,target / {EDGES} / ---,--- / e,f", {}, "line 6: '---' is a line of dashes"),
        (barred("a,b / ---,--- / b,c / c,a"), {}, "--no-header"),
        (barred("0,1 / ---,--- / 1,2 / 2,3 / 3,1"), {}, "--no-header"),
        (f"e,a / ``` / {EDGES} / ```", {}, "line 1: 'e,a' is outside the code block"),
        (f"``` / {POINTS} / ``` / 2.5", NEAR, "line 7"),
        (f"``` / {EDGES} / ``` / ``` / e,f / ```", {}, "line 7: a second code block"),
        (f"Here: / ``` / x,y / {POINTS} / 1.5,oops / ```", NEAR, "line 8"),
    ],
)
def test_a_row_that_may_be_data_is_never_skipped(read, text, options, words):
    with refused(InputError, words):
        read(text, **options)


@pytest.mark.parametrize(("header", "edges"), [(True, 2), (False, 3)])
def test_a_flag_settles_an_underlined_row_that_looks_like_data(read, header, edges):
    assert read(barred("a,b / ---,--- / b,c / c,a"), header=header).n_edges == edges


@pytest.mark.parametrize(
    "wrapping",
    [
        "``` / {} / ```",
        "```csv / {} / ```",
        '``` csv title="edges" / {} / ```',
        "~~~ / {} / ~~~",
        "```` / {} / ````",
        "# Our data / The edges: /  / ```text / {} / ``` /  / Thanks",
    ],
)
@pytest.mark.parametrize("table", [EDGES, barred(f"p,q / ---,--- / {EDGES}")])
def test_a_code_block_is_read_without_its_fences(read, wrapping, table):
    graph = read(wrapping.format(table))
    assert (list(graph.labels), graph.edges.tolist()) == (list("abcd"), SQUARE)
    assert "fences" in graph.notes[0]
    assert ("Thanks" in wrapping) == any("3 lines outside" in note for note in graph.notes)


def test_a_code_block_inside_a_cell_is_left_alone(read):
    graph = read('source,target,remark / a,b,"see / ``` / x,y / ``` / there" / b,c,none / c,a,none')
    assert (list(graph.labels), graph.n_edges) == (list("abc"), 3)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y / mm,mm", {}),
        ("x,y / mm,mm", NEAR),
        ("x,y / mm,mm", NEAR | {"format": "points"}),
        ("x,y / mm,mm", NEAR | {"header": True}),
        ("x y z / m m m", {}),
        ("id,x,y / -,(m),(m)", NEAR),
        ("A survey / lat,lon / deg,deg", NEAR),
        ("x,y / --,-- / mm,mm", NEAR),
        ("height,mass / cm,kg", NEAR),
        ("source,target,distance / -,-,km", {}),
        ("source,target,distance / ,,km", NEAR),
    ],
)
def test_a_header_and_units_with_no_data_are_refused_as_that(read, text, options):
    last = text.count(" / ") + 1
    with refused(InputError, f"line {last}: .* row of units, and there is no data below it; add"):
        read(text, **options)


def test_a_header_of_coordinates_alone_is_refused_as_that(read):
    with refused(InputError, "line 1: 'id x y' looks like a header, and there is no data below it"):
        read("id,x,y", **NEAR)


def test_a_dataframe_of_units_alone_is_refused_as_that():
    with refused(InputError, "row of units, and there is no data below it"):
        as_graph(pd.DataFrame({"x": ["mm"], "y": ["mm"]}), **NEAR)


@pytest.mark.parametrize(
    ("text", "options", "labels"),
    [("source,target / m,s", {}, "ms"), ("x y / m s", {"format": "edges"}, "xyms")],
)
def test_a_last_edge_that_looks_like_units_is_kept(read, text, options, labels):
    assert read(text, **options).labels == tuple(labels)
