"""`barcode(cycles=True)`: each cycle is born and dies with its bar, in the whole filtration."""

import itertools
import random

import gudhi
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tda_circuits import Limits, barcode
from tests import homology

TIE = 1e-9


def assert_lives_as_its_bar(bar, values, last):
    """`values` has every simplex of the filtration."""

    def filled(threshold):
        return homology.boundaries({s for s, at in values.items() if at <= threshold}, bar.dim + 1)

    def adds_to(chains):
        return homology.rank([*chains, chain]) > homology.rank(chains)

    chain = homology.chain_of(bar.cycle)
    assert not homology.boundary(chain)
    assert max(values[simplex] for simplex in chain) == pytest.approx(bar.birth)
    alive = filled(last + TIE if bar.death is None else bar.death - TIE)
    # While it lives, it is no sum of boundaries and of simplices that came before its birth.
    earlier = [{s: 1} for s, at in values.items() if len(s) == bar.dim + 1 and at < bar.birth - TIE]
    assert adds_to(alive + earlier)
    assert bar.death is None or not adds_to(filled(bar.death + TIE))


def rips_values(distances, largest):
    sets = (itertools.combinations(range(len(distances)), size) for size in range(1, largest + 1))
    return {each: distances[np.ix_(each, each)].max() for each in itertools.chain(*sets)}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 8))]
)
def test_the_cycles_of_points(seed):
    points = np.random.default_rng(seed).normal(size=(11, 4))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    found = barcode(points, 2, cycles=True, threshold=1.5 if seed % 2 else None, format="points")
    assert any(bar.dim for bar in found.bars)
    for bar in found.bars:
        assert_lives_as_its_bar(bar, rips_values(squareform(pdist(points)), 4), found.threshold)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_cycles_of_a_filtered_complex_with_ties(seed):
    draw, tree = random.Random(seed), gudhi.SimplexTree()
    for size, count in ((2, 12), (3, 16), (4, 5)):
        for _ in range(count):
            tree.insert(draw.sample(range(7), size), size + draw.randrange(3))
    values = {tuple(simplex): value for simplex, value in tree.get_simplices()}
    found = barcode(tree, 2, cycles=True, format="complex")
    for bar in found.bars:
        assert_lives_as_its_bar(bar, values, found.threshold)
    # Equal bars get different holes.
    for (dim, birth), bars in itertools.groupby(found.bars, lambda bar: (bar.dim, bar.birth)):
        chains = [homology.chain_of(bar.cycle) for bar in bars]
        filled = homology.boundaries({s for s, at in values.items() if at <= birth}, dim + 1)
        assert homology.rank(filled + chains) == homology.rank(filled) + len(chains)


@pytest.mark.parametrize(
    ("count", "options"),
    [
        (60, {}),
        (60, {"threshold": 1.0}),
        pytest.param(400, {}, marks=pytest.mark.slow),
    ],
)
def test_a_noisy_circles_longest_bar_winds_round_it_once(count, options):
    draw = np.random.default_rng(count)
    ring = np.exp(2j * np.pi * draw.random(count)) + draw.normal(0, 0.07, (count, 2)) @ [1, 1j]
    found = barcode(np.column_stack([ring.real, ring.imag]), 1, cycles=True, **options)
    assert all(bar.cycle for bar in found.bars)
    longest = next(bar for bar in found.bars if bar.dim == 1)
    path = ring[list(longest.cycle.path)]
    assert abs(np.angle(path[1:] / path[:-1]).sum()) == pytest.approx(2 * np.pi)
    assert np.abs(np.diff(path)).max() == pytest.approx(longest.birth)


@pytest.mark.slow
def test_a_barcode_that_the_limits_cut_off_still_has_its_cycles():
    points = np.random.default_rng(0).normal(size=(14, 5))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    found = barcode(points, 2, cycles=True, limits=Limits(simplices=60), format="points")
    assert any(bar.cut_off for bar in found.bars)
    for bar in found.bars:
        assert_lives_as_its_bar(bar, rips_values(squareform(pdist(points)), 4), found.threshold)


def test_strengths_run_downward():
    square = [[0, 9, 2, 6], [9, 0, 8, 1], [2, 8, 0, 7], [6, 1, 7, 0]]
    *_, loop = barcode(np.array(square), 1, strengths=True, cycles=True).bars
    assert (loop.birth, loop.death, loop.cycle.path) == (6, 2, (0, 1, 2, 3, 0))


def test_the_cycles_are_in_the_json_and_the_text_only_if_asked_for():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
    plain, full = (barcode(square, 1, cycles=each, format="points") for each in (False, True))
    bars = full.to_dict()["bars"]
    assert bars[-1]["cycle"] == {
        "simplices": [[0, 1], [1, 2], [2, 3], [0, 3]],
        "coefficients": [1, 1, 1, -1],
        "path": [0, 1, 2, 3, 0],
    }
    assert [{k: v for k, v in bar.items() if k != "cycle"} for bar in bars] == plain.to_dict()[
        "bars"
    ]
    assert "0 → 1 → 2 → 3 → 0" in str(full)
    assert "cycles" not in str(plain)
