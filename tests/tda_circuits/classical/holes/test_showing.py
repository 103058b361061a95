"""The holes in a terminal, in JSON, in a picture and in a notebook."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from typer.testing import CliRunner

from tda_circuits import find_holes
from tda_circuits.cli.app import app

SQUARE = np.array([[0, 0], [3, 0], [3, 2], [0, 2.0]])
CUBE = "".join(f"v {x} {y} {z}\n" for x in (0, 1) for y in (0, 1) for z in (0, 1))
CUBE += "f 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\nf 1 3 7 5\nf 2 4 8 6\n"


def run(*words):
    return CliRunner().invoke(app, ["holes", *map(str, words)])


def test_the_terminal_shows_the_first_few_and_json_all():
    text, whole = (run("multipartite:5,2", "--dim", 1, *flag).stdout for flag in ([], ["--json"]))
    assert "16 holes in dimension 1." in text
    assert "A shortest basis: the first 10 of 16" in text
    assert text.count("4 edges") == 10
    found = json.loads(whole)
    assert (found["betti"], len(found["cycles"])) == (16, 16)
    assert [each["weight"] for each in found["weights"]] == pytest.approx([16 / 25] * 25)
    assert found == find_holes("multipartite:5,2", 1).to_dict()


def test_names_stay_text(tmp_path):
    (path := tmp_path / "names.csv").write_text(
        "from,to\n[bold]a,$b^$\n$b^$,c\nc,d\x1bc\nd\x1bc,[bold]a\n"
    )
    result = run(path, "--dim", 1, "--plot", tmp_path / "names.svg")
    assert "[bold]a → $b^$ → c → d\\x1bc → [bold]a" in result.stdout
    assert result.exit_code == 0
    assert "$b^$" in (tmp_path / "names.svg").read_text()


def test_any_name_has_a_form_in_json_and_stays_itself_in_python():
    names = [(0, "a"), np.int64(3), frozenset([1]), float("inf"), "<b>"]
    found = find_holes(nx.cycle_graph(names), 1)
    assert found.cycles[0].path == (*names, names[0])
    written = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert written["cycles"][0]["path"] == [[0, "a"], 3, "frozenset({1})", "inf", "<b>", [0, "a"]]
    assert pickle.loads(pickle.dumps(found)) == found
    page = found._repr_html_()
    assert "<b>" not in page
    assert '<img alt="1 hole in dimension 1" src="data:image/png;base64,' in page


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["karate", "--until", "karate"], "`barcode --cycles`"),
        (["karate", "--plot", "x.txt"], "end it in .png"),
        (["gnp:3000,0.0001,1", "--plot", "x.png"], "leave out --plot"),
    ],
)
def test_refusals(words, complaint):
    result = run(*words, "--dim", 1)
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr


def placed_square():
    graph = nx.cycle_graph(4)
    nx.set_node_attributes(graph, dict(enumerate(SQUARE)), "pos")
    return graph


@pytest.mark.parametrize(
    ("data", "options"), [(SQUARE, {"threshold": 3.1, "format": "points"}), (placed_square(), {})]
)
def test_the_picture_is_at_the_inputs_own_coordinates(data, options):
    axes = find_holes(data, 1, **options).plot().axes[0]
    edges, loop = (each for each in axes.collections if isinstance(each, LineCollection))
    assert {tuple(end) for ends in edges.get_segments() for end in ends} == set(map(tuple, SQUARE))
    assert len(loop.get_segments()) == 4
    assert loop.zorder > edges.zorder


def test_heavier_edges_are_darker():
    graph = placed_square()
    graph.add_node(4, pos=(9, 9))
    graph.add_edge(0, 4)
    edges = find_holes(graph, 1).plot().axes[0].collections[0]
    ends = (segment.max() for segment in edges.get_segments())
    shades = sorted(zip(edges.get_colors()[:, 0], ends, strict=True))
    assert shades[-1][1] == 9
    assert shades[-1][0] > shades[-2][0] + 0.5


def test_a_hollow_is_a_surface_on_the_meshs_points(tmp_path):
    (path := tmp_path / "cube.obj").write_text(CUBE)
    found = find_holes(path, 2, format="mesh")
    axes = found.plot(tmp_path / "cube.png").axes[0]
    [surface] = (each for each in axes.collections if isinstance(each, Poly3DCollection))
    assert len(surface.get_paths()) == 12
    assert axes.get_zlim() == pytest.approx((0, 1), abs=0.1)
    assert {name for simplex in found.cycles[0].simplices for name in simplex} == set(range(1, 9))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "dim", "options"),
    [
        (nx.empty_graph(1), 0, {}),
        (nx.empty_graph(3), 1, {}),
        (nx.path_graph(3), 2, {}),
        (nx.disjoint_union(nx.cycle_graph(4), nx.path_graph(2)), 0, {}),
        ("multipartite:2,4", 3, {}),
        ("karate", 1, {"reduce": True}),
        (np.arange(5.0)[:, None], 0, {"threshold": 1, "format": "points"}),
        (np.zeros((3, 3)), 0, {"threshold": 1, "format": "points"}),
        (np.vstack([np.eye(5), -np.eye(5)]), 4, {"threshold": 1.5, "format": "points"}),
    ],
)
def test_every_kind_of_input_can_be_drawn(data, dim, options, tmp_path):
    find_holes(data, dim, **options).plot(tmp_path / "holes.png")
    assert (tmp_path / "holes.png").read_bytes().startswith(b"\x89PNG")
