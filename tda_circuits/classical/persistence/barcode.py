"""The barcode of points or distances: the thresholds at which each hole opens and closes."""

import math
import os
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.reduction import reduced_in_order
from tda_circuits.classical.persistence.barcode_report import Barcode, Suggestion
from tda_circuits.classical.persistence.barcode_thresholds import thresholds_to_count
from tda_circuits.classical.persistence.intervals import bars_of, find_intervals
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_content
from tda_circuits.graphs.nested import Nested
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.origin import graph_sha256, origin_of, recorded
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Space
from tda_circuits.keywords import gathered, public
from tda_circuits.wording import worded

_WORK_PER_TRIAL = 20_000_000


@public(Reading)
def barcode(
    data: Any,
    dim: int = 2,
    *,
    cycles: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
) -> Barcode:
    """Find the thresholds at which each hole of points, distances or a filtration opens and closes.

    Every point is used. The barcode runs to `threshold`, or else as far as `limits` allow, and a
    bar that is still open there is marked as cut off.

    Args:
        data: Points, distances, strengths or a filtered complex, as a file or as an object that
            `compile_betti` takes.
        dim: The highest homology dimension. Every dimension from 0 up to it is included.
        cycles: Whether to give each bar a cycle that is born and dies with it.
        limits: The most that the input and the work may take.

    Returns:
        The bars, with thresholds at which a circuit could count the long ones.

    Raises:
        InputError: If the input or an option cannot be used.
        LimitError: If `threshold`, or else even a small threshold, is past `limits`.
    """
    reading, size = gathered(Reading, locals()), clique_size(dim)
    request = Request.of(reading, limits, every_scale=True, dim=dim)
    space, _ = read_content(data, request)
    assert isinstance(space, Space)
    # Strengths are negated until the result is built, so that the graph grows with the threshold.
    sign, are_distances = request.sign, not (request.strengths or isinstance(space, Complex))
    asked = None if request.threshold is None else sign * float(request.threshold)
    found = find_intervals(space, size, asked, limits)
    bars, suggestions = bars_of(found, space), []
    if cycles:
        # Imported here, as SciPy's solvers are slow to load.
        from tda_circuits.classical.persistence.bar_cycles import with_cycles

        bars = with_cycles(bars, found, space, limits)
    size_at = partial(_size, space, limits)
    for bars_dim, start, until, betti in thresholds_to_count(
        bars, found.last, are_distances, size_at
    ):
        arguments = bars_dim, sign * start, sign * until
        suggestions.append(Suggestion(*arguments, betti, _command(data, request, *arguments)))
    options = {"dim": dim, "cycles": cycles or None}
    sha256 = graph_sha256(space.labels, found.edges)
    return Barcode(
        len(space.labels),
        len(found.edges),
        int(dim),
        sign * found.last,
        found.is_complete,
        tuple(bar.times(sign) for bar in bars),
        tuple(suggestions),
        tuple(sorted(found.assurance.primes_used)),
        tuple(worded(note) for note in space.notes),
        request.strengths,
        provenance=recorded("barcode", origin_of(data, request), options, sha256),
    )


def _size(space: Space, limits: Limits, dim: int, threshold: float) -> float:
    """Count the reduced graph's vertices and edges, or the whole graph's if reducing is slow.

    The count is infinite if the graph is past the limits.
    """
    try:
        graph = space.graph(threshold, limits)
        if np.square(graph.degrees()).sum() <= _WORK_PER_TRIAL:
            graph = reduced_in_order(Nested.alone(graph), dim, limits).later
    except LimitError:
        return math.inf
    return graph.n_vertices + graph.n_edges


def _command(data: Any, request: Request, dim: int, threshold: float, until: float) -> str | None:
    """Write the command that counts these bars, or return None if the input is not a file."""
    if not isinstance(data, str | os.PathLike):
        return None
    source = os.fspath(data)
    words = [os.path.join(".", source) if source[0] == "-" and data != "-" else source]
    words += replace(request, threshold=threshold).flags
    words += [] if until == threshold else ["--until", repr(until)]
    return shlex.join(
        ["tda-circuits", "estimate", *words, "--dim", str(dim), "--reduce", "--exact"]
    )
