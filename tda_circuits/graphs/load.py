"""From whatever the user has to a `Graph`."""

import dataclasses
import math
import os
import re
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.families import FAMILIES, build_family, is_family
from tda_circuits.graphs.formats.choice import parse
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.objects import from_object
from tda_circuits.graphs.options import with_reading_options
from tda_circuits.graphs.points import Points
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Space
from tda_circuits.graphs.source import STDIN, read_bytes
from tda_circuits.output import progress
from tda_circuits.output.escaping import printable


@with_reading_options
def load_graph(source: str | Path, *, limits: Limits = DEFAULT_LIMITS, **reading: Any) -> Graph:
    """Read a file or stdin, or build a family.

    Args:
        source: A path; or, as a string, "-" for stdin or a family such as "multipartite:4,3".
        limits: The sizes past which the input is refused.

    Raises:
        InputError: If the input is malformed or ambiguous; `LimitError` if it is too large.
    """
    return read_input(source, None, Request.of(reading, limits))[0]


def _load(source: str | Path, request: Request) -> Graph | Space:
    limits = request.limits
    if isinstance(source, str) and is_family(source) and not os.path.isfile(source):
        request.forbid_threshold("a family of graphs")
        return build_family(source, limits)
    if (
        isinstance(source, str)
        and re.match(r"[a-z-]{2,}:\d", source)
        and not os.path.exists(source)
    ):
        known = ", ".join(f"{name}:{arguments}" for name, arguments in FAMILIES.items())
        raise InputError(f"'{printable(source)}' is no file and no family; the families: {known}")
    try:
        with progress.task("Reading"):
            return parse(read_bytes(source, limits), str(source), request)
    except InputError as error:
        name = "stdin" if source == STDIN else source
        raise type(error)(printable(f"{name}: {error.message}")) from None


@with_reading_options
def as_graph(data: Any, *, limits: Limits = DEFAULT_LIMITS, **reading: Any) -> Graph:
    """A `Graph` from what `load_graph` takes, or from an object in memory.

    That is a networkx graph, a DataFrame, an array, a sparse matrix or a GUDHI `SimplexTree`.
    Vertex i is a networkx graph's i-th node, or an array's i-th row. An array is an adjacency
    matrix or a list of edges or, with `threshold`, points or distances.
    """
    return read_input(data, None, Request.of(reading, limits))[0]


def read_input(data: Any, until: Any, request: Request) -> tuple[Graph, Graph | None]:
    """The graph of a file or an object, and the later graph that `until` names, if it is given.

    `until` is a second threshold for the same data, or a second input that is read the same way.
    """
    later = _later_threshold(until, request)
    content = read_content(data, request)
    first = _graph_of(content, request.threshold, request.limits)
    if until is None:
        return first, None
    if later is not None:
        return first, _graph_of(content, later, request.limits)
    try:
        return first, _graph_of(read_content(until, request), request.threshold, request.limits)
    except InputError as error:
        error.args = (f"--until is read like the first input: {error.message}",)
        raise


def read_content(data: Any, request: Request) -> Graph | Space:
    """A `Space` if the request wants distances, and otherwise a `Graph`."""
    own = dataclasses.replace(request, notes=[], used=set())
    if isinstance(data, str | os.PathLike):
        content = _load(data if isinstance(data, str) else Path(data), own)
    else:
        content = from_object(data, own)
    if own.columns and "columns" not in own.used:
        raise InputError("--columns is for tables, and this input is not read as one; leave it out")
    if request.metric is not None and not isinstance(content, Points):
        raise InputError("--metric is for points, and this input is not read as such; leave it out")
    return content


def _graph_of(content: Graph | Space, threshold: float | None, limits: Limits) -> Graph:
    if isinstance(content, Graph):
        return content
    assert threshold is not None
    return content.graph(float(threshold), limits)


def _later_threshold(until: Any, request: Request) -> float | None:
    if isinstance(until, str) and (request.threshold is not None or not os.path.exists(until)):
        with suppress(ValueError):
            until = float(until)
    if not isinstance(until, Real):
        return None
    if request.threshold is None:
        raise InputError(
            f"--until {float(until):g} is a second threshold; give the first with --threshold, "
            "or give --until a second graph"
        )
    if not request.threshold <= float(until) < math.inf:
        raise InputError(
            f"--until is {float(until):g}; give a finite distance that is not below the "
            f"threshold of {request.threshold:g}"
        )
    return float(until)
