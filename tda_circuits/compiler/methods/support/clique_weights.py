"""Turns measured bounds into harmonic weights, which say how much of each clique is in holes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.compiler.budget import Array

if TYPE_CHECKING:
    from tda_circuits.compiler.run import Run

Clique = tuple[int, ...]
"""The numbers of a clique's vertices, rising."""


def measured_weights(
    run: "Run", cliques: Sequence[Clique], ends: Array
) -> tuple[MeasuredWeight, ...]:
    """Name the weights, and sort them from the heaviest down.

    Args:
        run: The run that was measured.
        cliques: Its cliques.
        ends: Three rows, with a column for each clique: the least weight in the circuit's kernel
            that fits the bits, the estimate, and the largest that fits.
    """
    # In dimension 0 the circuit's kernel lacks one vector, which is equal on all the vertices.
    least, weights, largest = (ends.clip(0) + run.target.offset / run.graph.n_vertices).clip(max=1)
    errors, labels = np.maximum(weights - least, largest - weights), run.graph.labels
    return tuple(
        MeasuredWeight(tuple(labels[v] for v in cliques[at]), float(weights[at]), float(errors[at]))
        for at in np.argsort(-weights, kind="stable").tolist()
    )
