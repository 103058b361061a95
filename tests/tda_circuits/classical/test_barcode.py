"""Barcodes equal GUDHI's for the whole Rips complex, and their commands count what they say."""

import json
import math
import pickle
import shlex
from pathlib import Path

import gudhi
import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.spatial.distance import pdist, squareform
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, Limits, barcode, betti_number, compile_betti
from tda_circuits.cli.app import app
from tests.refusals import refused

SQUARES = np.vstack(
    [side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + 20 * side for side in (1, 2, 4)]
)


def reference(distances, scale=math.inf):
    rips = gudhi.RipsComplex(distance_matrix=distances, max_edge_length=scale)
    tree = rips.create_simplex_tree(3)
    found = tree.persistence(101, 1e-9, persistence_dim_max=tree.dimension() < 3)
    return np.array(sorted((dim, *np.round(ends, 9)) for dim, ends in found))


def listed(found):
    bars = ((bar.dim, *np.round([bar.birth, bar.end(math.inf)], 9)) for bar in found.bars)
    return np.array(sorted(bars))


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "cosine", "seuclidean"])
def test_the_bars_are_gudhis(metric):
    points = np.random.default_rng(1).normal(size=(30, 4))
    points[:, :2] *= 6 / np.linalg.norm(points[:, :2], axis=1, keepdims=True)
    points[1] = points[0]
    distances = squareform(pdist(points, metric))
    for found in (barcode(points, metric=metric), barcode(distances, format="distances")):
        assert found.complete and not any(bar.cut_off for bar in found.bars)
        assert listed(found) == pytest.approx(reference(distances))
        assert found.suggestions or metric == "seuclidean"
        for each in found.suggestions:
            dims, births, deaths = reference(distances).T
            spanning = (dims == each.dim) & (births <= each.threshold) & (deaths > each.until)
            assert each.betti == spanning.sum() > 0


@pytest.mark.parametrize(
    "options",
    [{"threshold": 1.5}, {"limits": Limits(edges=300)}, {"limits": Limits(simplices=600)}],
)
def test_bars_that_are_cut_off_say_so(options):
    points = np.random.default_rng(2).normal(size=(50, 4))
    found = barcode(points, **options)
    assert not found.complete
    assert found.edges == (pdist(points) <= found.threshold).sum()
    assert listed(found) == pytest.approx(reference(squareform(pdist(points)), found.threshold))
    open_bars = [bar for bar in found.bars if bar.death is None]
    assert [bar.cut_off for bar in open_bars] == [False] + [True] * (len(open_bars) - 1)
    assert found._repr_html_().count("never") == 1
    assert "cut off" in repr(found)


def test_a_hole_that_no_listed_distance_fills_lasts_for_ever():
    ring = coo_array(([1.0, 2, 3, 4], ([0, 1, 2, 3], [1, 2, 3, 0])), shape=(4, 4))
    found = barcode(ring, format="distances")
    assert found.complete
    assert found.to_dict()["bars"][-1] == {"dim": 1, "birth": 4, "death": None, "cut_off": False}
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("points", [[[1.0, 2.0]], [[0.0, 0.0]] * 3])
def test_points_in_one_place(points):
    found = barcode(points, format="points")
    assert listed(found).tolist() == [[0, 0, math.inf]]
    assert found.plot().axes


def test_the_commands_count_their_bars(tmp_path):
    path, plot = tmp_path / "it's $three squares.csv", tmp_path / "bars.svg"
    np.savetxt(path, SQUARES, delimiter=",")
    flags = ["--no-header", "--metric", "cityblock", "--max-edges", 999]
    report = json.loads(run("barcode", path, *flags, "--json", "--plot", plot).stdout)
    assert [(bar["birth"], bar["death"]) for bar in report["bars"] if bar["dim"]] == [
        (4, 8),
        (2, 4),
        (1, 2),
    ]
    assert "<svg" in plot.read_text()
    assert "Threshold" in plot.read_text() and "Scale" not in plot.read_text()
    assert len(report["suggestions"]) == 2
    for suggestion in report["suggestions"]:
        assert suggestion["command"] in run("barcode", path, *flags).stdout
        words = shlex.split(suggestion["command"])
        assert set(map(str, flags)) < set(words)
        assert json.loads(run(*words[1:], "--json").stdout)["betti"] == suggestion["betti"] == 1


@pytest.mark.parametrize("side", [6, 12])
def test_rounding_opens_no_hole_in_single_precision(side):
    lattice = np.array([(i + j / 2, j * 3**0.5 / 2) for i in range(side) for j in range(side)])
    single = lattice.astype(np.float32)
    distances = squareform(pdist(lattice)).astype(np.float32)
    for found in (
        barcode(single, 1, format="points"),
        barcode(single.astype(float), 1, format="points"),
        barcode(distances, 1, format="distances"),
    ):
        assert [bar for bar in found.bars if bar.dim] == []


@pytest.mark.slow
def test_one_threshold_is_offered_where_it_holds_just_the_long_bars():
    torus = np.loadtxt(Path(__file__).parents[3] / "examples/torus.csv", delimiter=",", skiprows=1)
    pair, single = barcode(torus, 1).suggestions
    assert pair.threshold < pair.until and single.threshold == single.until
    dear, cheap = (
        compile_betti(torus, 1, threshold=s.threshold, until=s.until, reduce=True, exact=True)
        for s in (pair, single)
    )
    assert cheap.resources().betti == single.betti == 2
    assert cheap.resources().toffoli < dear.resources().toffoli / 10


@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_suggested_for_noise(seed):
    found = barcode(np.random.default_rng(seed).normal(size=(120, 4)), 1)
    assert len(found.bars) > 140 and not found.suggestions
    assert "No bar stands out" in str(found)


def test_the_bars_of_strengths_run_from_high_to_low():
    distances = squareform(pdist(SQUARES, "cityblock"))
    found = barcode(100 - distances, strengths=True)
    expected = [
        (dim, 100 - birth, 100 - death) for dim, birth, death in reference(distances) if dim
    ]
    assert sorted((b.dim, b.birth, b.death) for b in found.bars if b.dim) == sorted(expected)
    for each in found.suggestions:
        asked = {"threshold": each.threshold, "until": each.until, "strengths": True}
        assert betti_number(100 - distances, each.dim, **asked) == each.betti == 1
    assert found.suggestions and found.plot().axes[0].xaxis_inverted()


def test_python_is_told_of_arguments_and_not_of_flags():
    flat = pdist(SQUARES[:4])[[0, 1, 3, 2, 4, 5]]
    text = str(barcode([flat, []], format="distances", threshold=1.3))
    assert "`threshold`" in text and "compile_betti(" in text and "--" not in text


@pytest.mark.slow
def test_a_large_noisy_torus_needs_no_threshold():
    rng = np.random.default_rng(0)
    a, b = rng.uniform(0, 2 * np.pi, (2, 3000))
    ring = 2 + np.cos(b)
    points = np.c_[ring * np.cos(a), ring * np.sin(a), np.sin(b)] + rng.normal(0, 0.05, (3000, 3))
    found = barcode(points)
    assert [(each.dim, each.betti) for each in found.suggestions] == [
        (1, 2),
        (1, 2),
        (2, 1),
        (2, 1),
    ]


def test_refusals():
    with refused(InputError, "needs points or distances"):
        barcode("multipartite:3,3")
    with refused(LimitError, "lower --threshold"):
        barcode(SQUARES, threshold=99, limits=Limits(simplices=5))
    with refused(InputError, "unknown --metric"):
        barcode(SQUARES, metric="crow")
    assert "no --until" in run("barcode", "points.csv", "--until", 2).stderr
