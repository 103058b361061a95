from collections import Counter

import numpy as np
import pytest

from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from bloqs.core.stage import ops_of
from bloqs.parts.parities import AddParities, GatherParities, add_parities_bound


def matrix_of(stage, size):
    """The stage's action on bit vectors, from its CNOTs."""
    matrix = np.eye(size, dtype=bool)
    for gate, (control, target) in ops_of(stage):
        assert gate == leaves.CX
        matrix[target] ^= matrix[control]
    return matrix


def adding(rows):
    """The matrix that keeps the sources, and adds these parities of them to the other wires."""
    targets, sources = rows.shape
    matrix = np.eye(sources + targets, dtype=bool)
    matrix[sources:, :sources] = rows
    return matrix


@pytest.mark.parametrize("density", [0, 0.1, 0.5, 1])
@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (7, 23), (40, 70), (150, 31)], ids=str)
def test_each_target_gains_its_row(shape, density):
    rows = np.random.default_rng(0).random(shape) < density
    masks = tuple(sum(1 << int(place) for place in np.flatnonzero(row)) for row in rows)
    stage = AddParities(shape[1], masks)
    assert np.array_equal(matrix_of(stage, sum(shape)), adding(rows))
    assert len(ops_of(stage)) <= add_parities_bound(shape[1], shape[0])


@pytest.mark.parametrize("sources", [1, 9, 300])
@pytest.mark.parametrize("lanes", [1, 3, 8])
def test_each_source_reaches_its_column_and_the_total(sources, lanes):
    rows = np.random.default_rng(0).random((lanes, sources)) < 0.5
    stage = GatherParities(np.packbits(rows, axis=0, bitorder="little").tobytes(), lanes)
    expected = adding(np.vstack([rows, np.ones(sources, bool)]))
    assert np.array_equal(matrix_of(stage, sources + lanes + 1), expected)
    assert leaves_of(stage) == Counter(gate for gate, _ in ops_of(stage))
