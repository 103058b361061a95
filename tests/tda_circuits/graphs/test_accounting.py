"""Each row, column, sheet and variable is used or named, and each guess has a flag."""

import dataclasses
import gzip
import io
import json
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from scipy.spatial.distance import pdist, squareform
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, Limits, betti_number, inspect
from tda_circuits.cli.app import app
from tda_circuits.graphs import as_graph
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.request import Request
from tests.refusals import refused
from tests.tda_circuits.graphs.test_columns import CIRCLE, RING, circle, is_cycle, ring
from tests.tda_circuits.graphs.test_foreign_formats import saved, zipped

NAMES = [name for name, _ in RING]
CYCLE = nx.to_numpy_array(nx.cycle_graph(5), dtype=int)
EDGES = [("from", "to"), *RING]
NEAR = {"threshold": 0.6}


def book(**sheets):
    made = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return saved(made.save)


def arrays(**variables):
    return saved(lambda file: np.savez(file, **variables))


def matlab(**variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def grouped():
    index = pd.MultiIndex.from_arrays([list("ppqqq"), NAMES], names=["group", "name"])
    return pd.DataFrame(CYCLE, index, index).to_csv()


def node_link(nodes, ends):
    return json.dumps({"nodes": nodes, "links": [{"source": u, "target": v} for u, v in ends]})


SPARSE = scipy.sparse.csr_array(CYCLE)
PIECES = {f"adj_{key}": getattr(SPARSE, key) for key in ("data", "indices", "indptr", "shape")}
BLOCK = "\n".join(
    f"{'to' if i == 0 else ''},{'p' if i < 1 else ''},{NAMES[i]},{','.join(map(str, CYCLE[i]))}"
    for i in range(5)
)
READ = {
    "the length first": (ring("length,city1,city2", "{w},{u},{v}"), {"threshold": 1.0}, 5),
    "points in exponent notation": (
        saved(lambda f: np.savetxt(f, np.c_[CIRCLE + 3, [1.5] * 12])),
        NEAR,
        12,
    ),
    "the last remark is blank": (circle("name,x,y,note", "n{i},{x},{y},ok")[:-2], NEAR, 12),
    "only the last has a remark": (circle("", "n{i}\t{x}\t{y}\tclay") + "\tcut", NEAR, 12),
    "a name with a mark": (ring("from,to", "{u},{v}").replace("cat", "% fat"), {}, 5),
    "a comment among rows": (ring("", "{m} {n}") + "\n# 11 13", {}, 5),
    "groups beside names": (grouped(), {}, 5),
    "groups and titles": (f",,,from\n,,,p\n,,,{','.join(NAMES)}\n{BLOCK}", {}, 5),
    "the distance first": (ring("distance,site1,site2", "{w},{u},{v}"), {"threshold": 1.0}, 5),
    "numbered pairs": (
        ring("site1,site2,distance,toll", "{m},{n},{i},{i}0"),
        {"threshold": 9.0},
        5,
    ),
    "orders and products": ("order_id,product_id\n1,1\n1,2\n2,2\n2,3\n3,3\n3,1", {}, 6),
    "managers": (ring("employee_id,manager_id", "{m},{n}"), {}, 5),
    "a summary sheet": (book(Ties=EDGES, Network_summary=[("nodes", 5), ("edges", 5)]), {}, 5),
    "labels beside A": (arrays(A=CYCLE, labels=np.array(NAMES, dtype=object)), {}, 5),
    "a sparse matrix in pieces": (arrays(**PIECES, labels=np.arange(5)), {}, 5),
    "points beside edges": (matlab(coords=CIRCLE, edges=np.array([[1, 2], [2, 3]])), NEAR, 12),
    "D3 by name": (node_link([{"name": name} for name in NAMES], RING), {}, 5),
    "D3 by position": (node_link([{"name": n} for n in NAMES], nx.cycle_graph(5).edges), {}, 5),
    "records": (json.dumps([{"to": v, "kind": "x", "from": u} for u, v in RING]), {}, 5),
    "JSON rows": (json.dumps(EDGES), {}, 5),
    "scores": (
        ring("from,to,score", "{u},{v},{i}") + "\nant,cat,0",
        {"strengths": True, "threshold": 1.0},
        5,
    ),
}
ASKED = {
    "a marked row apart": (ring("from,to", "{u},{v}") + "\n#fox,yak", {}, {"comments": True}, 5),
    "a word of a name": (book(Useful_links=[("a", "b")], Pals=EDGES), {}, {"part": "Pals"}, 5),
    "a marked row": (ring("from,to", "{u},{v}") + "\n#fox,ant", {}, {"comments": True}, 5),
    "points in columns": (
        "\n".join(",".join(map(str, row)) for row in CIRCLE.T),
        NEAR,
        {"transpose": True},
        12,
    ),
    "a column beside degrees": (
        circle("lat,lon,docks", "{x},{y},{k}"),
        NEAR,
        {"columns": "1-2"},
        12,
    ),
    "two kinds of id": ("plant_id,bee_id\n1,1\n1,2\n2,2\n2,3\n3,3\n3,1", {}, {"two_mode": True}, 6),
    "a fragment of a name": (
        book(Districts=[(1, 2), (3, 4)], Stops=CIRCLE.tolist()),
        NEAR,
        {"part": "Stops"},
        12,
    ),
    "twin variables": (matlab(A=CYCLE, W=1 - CYCLE), {}, {"part": "A"}, 5),
    "twin files": (
        zipped({"edges.csv": ring("from,to", "{u},{v}"), "old.csv": "from,to\na,b"}),
        {},
        {"part": "edges"},
        5,
    ),
    "a title like the rows": (
        circle("run,1,2\nname,x,y", "n{i},{x},{y}"),
        NEAR,
        {"skip_rows": 1},
        12,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", READ)
def test_it_is_read_and_the_flags_of_inspect_read_it_alike(read, tmp_path, name):
    content, options, n = READ[name]
    graph = read(content, **options)
    assert is_cycle(graph, n)
    flags = inspect(tmp_path / "input.txt", **options).flags
    again = CliRunner().invoke(app, ["inspect", str(tmp_path / "input.txt"), *flags, "--json"])
    report = json.loads(again.stdout)
    assert (report["vertices"], report["edges"], report["flags"]) == (n, n, flags)


@pytest.mark.parametrize("name", ASKED)
def test_where_two_readings_fit_a_flag_decides(read, name):
    content, options, cure, n = ASKED[name]
    with refused(InputError, "--" + next(iter(cure)).replace("_", "-") + "|is not a number"):
        read(content, **options)
    assert is_cycle(read(content, **options, **cure), n)


def atom(i, x):
    return f"ATOM  {i:5}  CA  ALA A{i:4}    {x:8.3f}{0:8.3f}{0:8.3f}  1.00  0.00"


@pytest.mark.parametrize(
    ("content", "options", "betti", "warning"),
    [
        (
            "\n".join([atom(1, 0), atom(2, 5), "END", atom(1, 9), atom(2, 20)]),
            NEAR,
            2,
            "first model",
        ),
        ('2\nLattice="9 0 0 0 9 0 0 0 9"\nC 0.1 0.0 0.0\nC 8.9 0.0 0.0', NEAR, 2, "periodic box"),
        (ring("My ring", "{u},{v},1"), {}, 1, "line 1, 'My ring', as a title"),
        (ring("plant,bee", "{m},{n}"), {}, 1, "`two_mode=True`"),
        (book(Edges=EDGES, Costs=[(1, 2), (3, 4)]), {}, 1, "left out 'Costs'"),
    ],
    ids=["frames", "box", "title", "one set", "sheet"],
)
def test_a_bare_number_comes_with_a_warning(read, tmp_path, content, options, betti, warning):
    read(content, **options)
    with pytest.warns(UserWarning, match=warning):
        assert betti_number(tmp_path / "input.txt", 0, **options) == betti


def test_inspect_needs_no_threshold_and_names_what_it_left_out(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        circle("# made today\nSurvey\nid,x,y,kind", "{i},{x},{y},oak")
    )
    text = CliRunner().invoke(app, ["inspect", str(path)]).stdout
    for part in (
        "12 vertices, no threshold",
        "'Survey'",
        "1 comment",
        "left out columns 'id', 'kind'",
    ):
        assert part in text
    assert "--format points --skip-rows 2 --header --columns x,y" in text
    assert "'skip_rows': 2" in str(inspect(path))


def test_no_reader_changes_its_request(tmp_path):
    (path := tmp_path / "a.csv").write_text(ring("Title\nto,w,from", "{u},1,{v}"))
    request = Request.of(Reading(), Limits())
    before = dataclasses.asdict(request)
    assert read_input(path, None, request)[0].notes and dataclasses.asdict(request) == before


def test_strengths_in_every_form(read):
    correlations = np.corrcoef(np.random.default_rng(0).normal(size=(9, 6)))
    network = nx.from_numpy_array(correlations)
    triangle = "\n".join(
        " ".join(map(str, row[: i + 1].round(9))) for i, row in enumerate(correlations)
    )
    files = (triangle, "\n".join(nx.generate_gml(network)), "\n".join(nx.generate_graphml(network)))
    objects = (
        correlations,
        pd.DataFrame(correlations),
        scipy.sparse.csr_array(correlations),
        network,
    )
    for threshold in (0.3, -0.2):
        options = {"strengths": True, "threshold": threshold}
        graphs = [as_graph(data, **options) for data in (*objects, nx.to_pandas_edgelist(network))]
        for graph in graphs + [read(content, **options) for content in files]:
            assert np.array_equal(graph.edges, np.argwhere(np.triu(correlations >= threshold, 1)))
    with refused(InputError, "not above"):
        betti_number(correlations, 1, strengths=True, threshold=0.3, until=0.5)
    with refused(InputError, "--strengths is for weighted"):
        as_graph(CIRCLE, strengths=True, threshold=1, format="points")


def test_a_stand_in_for_infinity_hides_no_fault():
    distances = np.pad(squareform(pdist(CIRCLE)), (0, 30), constant_values=9999999)
    np.fill_diagonal(distances, 0)
    assert as_graph(distances, format="distances", **NEAR).n_edges == 12
    for value, message in ((5, "symmetric"), (-1, "negative")):
        distances[1, 0] = value
        with refused(InputError, message):
            as_graph(distances, format="distances", **NEAR)


def test_distances_from_dot_products_in_single_precision():
    points = (CIRCLE + 3).astype(np.float32)
    squares = np.square(points).sum(axis=1)
    distances = np.sqrt(
        np.abs(squares + squares[:, None] - 2 * points @ points.T) + np.float32(1e-6)
    )
    assert distances.diagonal().min() > 0
    assert is_cycle(as_graph(distances, format="distances", **NEAR), 12)


def test_a_formula_needs_its_saved_value(read):
    content = book(Edges=[*EDGES[:-1], ("=B5", "ant")])
    with refused(InputError, "cell A6 has no saved value"):
        read(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet2.xml"
    before, _, after = files[name].partition(b'<c r="A6"')
    files[name] = (
        before + b'<c r="A6" t="str"><f>B5</f><v>eel</v></c>' + after.partition(b"</c>")[2]
    )
    assert is_cycle(read(zipped(files)), 5)


def test_a_formatted_empty_cell_does_not_widen_a_sheet(read):
    made = openpyxl.Workbook()
    for row in range(1, 101):
        made.active.append((row, row % 100 + 1))
        made.active.cell(row, 16384).number_format = "0.0"
    assert is_cycle(read(saved(made.save), limits=Limits(megabytes=1)), 100)


@pytest.mark.parametrize(
    "variable",
    [
        np.zeros((400, 400), dtype=bool),
        scipy.sparse.csc_array(np.ones((400, 400))),
        {"A": np.zeros((400, 400))},
    ],
    ids=["logical", "sparse", "struct"],
)
def test_every_kind_of_matlab_variable_keeps_to_the_limit(read, variable):
    with refused(LimitError, "--max-megabytes"):
        read(matlab(A=variable), limits=Limits(megabytes=1))


@pytest.mark.slow
def test_too_many_rows_are_refused_before_they_are_parsed(read):
    with refused(LimitError, "--max-edges"):
        read(gzip.compress(b"1 2\n" * 41_000_000, 1))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("# name: X / # type: matrix / 1 2 / 2 3 / # name: c / # type: matrix / 1 1", {}, "Octave"),
        ("name,parent / root, / left,root", {"format": "adjlist"}, "--header"),
        ("p edge 2 1 / e 1 2", {"skip_rows": 1}, "--skip-rows is for tables"),
        ("1 2 / 2 3", {"part": "A"}, "--part is for workbooks"),
        ("1 2 / 2 3", {"skip_rows": -1}, "whole number"),
        ("to,distance / a,1.5 / b,2.5", {"threshold": 1}, "may be pairs"),
        ("1 2 3 / 2 3 4", {"strengths": True}, "needs --threshold"),
        ("101 112 3 / 112 123 3 / 123 134 4 / 134 101 7", {"threshold": 5}, "--format sparse"),
    ],
)
def test_refusals(read, text, options, message):
    with refused(InputError, message):
        read(text, **options)


def test_control_characters_in_a_cause_and_in_a_cure_are_spelled_out(read):
    with refused(InputError, r"a\\x1bb\.csv: --columns 'c\\x07' fits no .* 3 'd\\x1be'$") as caught:
        read("from,to,d\x1be / 1,2,3", "a\x1bb.csv", columns="from,c\a")
    assert str(caught.value).isprintable()


def test_inspect_is_not_misled_by_the_words_in_a_file_name(tmp_path):
    (path := tmp_path / "a barcode.csv").write_text("x,y\n0.5,1.5\n2.5,oops\n3.5,1.5\n4.5,0.5\n")
    with refused(InputError, "line 3: 'oops' is not a number"):
        inspect(path)


def test_inspect_keeps_the_first_refusal_of_an_input_that_has_no_distances():
    with refused(InputError, "'3.5' is no vertex number; give --format points"):
        inspect([[1, 2], [2, 3.5], [3, 1]], format="edges")
