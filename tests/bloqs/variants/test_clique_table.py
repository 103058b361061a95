import math
from collections import Counter

import numpy as np
import pytest
from attrs import evolve

from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.core.counting import count_gates, toffolis
from bloqs.core.stage import ancillas_of
from bloqs.interfaces.cliques import NoTest
from bloqs.interfaces.preparation import Draw, Write
from bloqs.variants.clique_table import CliqueTable
from tests.harness import classical, dense, marginal, sparse

SHAPES = [
    (1, 1, 1, 1),
    (2, 1, 4, 4),
    (5, 2, 3, 1),
    (5, 3, 24, 8),
    (6, 6, 4, 2),
    (16, 4, 64, 16),
    (21, 5, 80, 4),
    (9, 2, 640, 128),
]
# With lanes. The first takes an odd number of steps, and the second has a short last group.
SHAPES += [(16, 2, 128, 64, 4), (21, 3, 48, 16, 8), (2, 1, 2, 2, 3)]


def random_table(n, k, length, page, lanes=1):
    rng = np.random.default_rng(length)
    rows = [rng.choice(n, k, replace=False) for _ in range(length)]
    masks = [sum(1 << int(vertex) for vertex in row) for row in rows]
    return CliqueTable(n, k, length, page, waste=0.01, lanes=lanes).filled(rows), masks


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_each_seed_writes_its_row(shape):
    table, masks = random_table(*shape)
    seeds = range(1 << table.uniform.index_size)
    results = {key.seed: key for key, _ in classical(Write(table), [{"seed": s} for s in seeds])}
    assert [results[seed].simplex for seed in seeds if results[seed].ok] == masks


@pytest.mark.parametrize(("shape", "run"), [((3, 2, 4, 2), dense), ((5, 3, 24, 8), sparse)])
def test_the_rows_are_equally_likely(shape, run):
    table, masks = random_table(*shape)
    each = math.exp(-table.log_candidates) / len(masks)
    expected = {mask: each * times for mask, times in Counter(masks).items()}
    assert marginal(run(table), "simplex", ok=1) == pytest.approx(expected)
    amplified = sparse(AmplifiedCliques(table, NoTest(table.n), 0))
    assert marginal(amplified, "simplex", flag=1) == pytest.approx(expected)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_ancillas_come_back_clean_from_any_input(shape):
    """The simulator refuses to free a wire that is not zero."""
    table, rng = random_table(*shape)[0], np.random.default_rng(0)
    sizes = {"simplex": table.n, "seed": table.seed_size, "work": table.work_size}
    inputs = {tuple(int(rng.integers(1 << size)) for size in sizes.values()) for _ in range(30)}
    results = classical(Write(table), [dict(zip(sizes, each, strict=True)) for each in inputs])
    assert len({key for key, _ in results}) == len(inputs)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_prices_need_no_rows(shape):
    table = random_table(*shape)[0]
    empty = evolve(table, data=b"")
    assert empty.price == (toffolis(Draw(table)), toffolis(Write(table)), None)
    assert empty.ancillas == pytest.approx(ancillas_of(table), abs=1)


def test_lanes_save_cliffords_on_a_long_page():
    plain, in_lanes = (count_gates(random_table(64, 4, 4096, 512, n)[0]) for n in (1, 6))
    assert in_lanes.toffoli == plain.toffoli
    assert in_lanes.clifford < plain.clifford / 2


def test_a_wrong_table_is_refused():
    table = CliqueTable(4, 2, 2, 2)
    for rows, message in [
        ([[0, 1]], "2 rows"),
        ([[0, 4], [1, 2]], "0 to 3"),
        ([[1, 1]] * 2, "diff"),
    ]:
        with pytest.raises(ValueError, match=message):
            table.filled(rows)
    with pytest.raises(ValueError, match="no rows"):
        toffolis(table)
    with pytest.raises(ValueError, match="power of two"):
        CliqueTable(4, 2, 6, 3)
    with pytest.raises(ValueError, match="from 1 to 8"):
        CliqueTable(4, 2, 2, 2, lanes=9)
