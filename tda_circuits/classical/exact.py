"""`betti_number`: the exact Betti number of any input, in one dimension."""

import warnings
from collections.abc import Sequence
from typing import Any

from tda_circuits.classical.survey import Survey
from tda_circuits.graphs import Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.request import Doubt, Request
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import printable
from tda_circuits.wording import worded


@public(Reading)
def betti_number(
    graph: Any,
    dim: int,
    limits: Limits = DEFAULT_LIMITS,
    *,
    until: Any = None,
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
) -> int:
    """Compute the Betti number of a graph's clique complex exactly, on this computer.

    A note on the input that could change the number is given as a warning.

    Args:
        graph: A file, a family such as "multipartite:4,3", or an object that `compile_betti` takes.
        dim: The homology dimension.
        limits: The most that the input and the work may take.
        until: A second threshold, or a second graph that holds the first. The result is then the
            persistent Betti number: the count of the holes that are still open there.

    Returns:
        The ordinary (unreduced) Betti number, so that in dimension 0 it counts the components.

    Raises:
        InputError: If the input or an option cannot be used.
        LimitError: If the work is past `limits`.
    """
    reading = gathered(Reading, locals())
    first, later = read_input(graph, until, Request.of(reading, limits, dim=dim))
    for note in dict.fromkeys([*first.notes, *(later.notes if later else ())]):
        if isinstance(note, Doubt):
            # The level passes over the wrapper that checks the keywords.
            warnings.warn(printable(worded(note)), stacklevel=3)
    return Survey(first, limits, later).betti(dim)
