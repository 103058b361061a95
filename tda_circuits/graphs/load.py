"""From whatever the user has to a `Graph`."""

import dataclasses
import math
import os
import re
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.families import FAMILIES, build_family, is_family
from tda_circuits.graphs.formats.choice import parse
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.objects import from_object, is_tree
from tda_circuits.graphs.options import flag_of, with_reading_options
from tda_circuits.graphs.request import Account, Request
from tda_circuits.graphs.rips import Space
from tda_circuits.graphs.source import STDIN, read_bytes
from tda_circuits.output import progress
from tda_circuits.output.display import printable
from tda_circuits.wording import Message, worded

# The options that only some inputs can take.
_SUITED = {
    **dict.fromkeys(("columns", "skip_rows", "comments", "transpose"), "tables"),
    "part": "workbooks, archives and files of variables",
    "two_mode": "edge lists and adjacency matrices",
    "metric": "points",
    "strengths": "weighted edges and matrices",
}


@with_reading_options
def load_graph(source: str | Path, *, limits: Limits = DEFAULT_LIMITS, **reading: Any) -> Graph:
    """Read a path, or "-" for stdin, or build a family such as "multipartite:4,3".

    Raises:
        InputError: If the input is malformed or ambiguous; `LimitError` if it is past `limits`.
    """
    return as_graph(source, limits=limits, **reading)


def _load(source: str | Path, request: Request) -> Graph | Space:
    if isinstance(source, str) and is_family(source) and not os.path.isfile(source):
        request.forbid_threshold("a family of graphs")
        return build_family(source, request.limits)
    is_named = isinstance(source, str) and re.match(r"[a-z-]{2,}:\d", source)
    if is_named and not os.path.exists(source):
        known = ", ".join(f"{name}:{arguments}" for name, arguments in FAMILIES.items())
        raise InputError(f"'{printable(source)}' is no file and no family; the families: {known}")
    try:
        with progress.task("Reading"):
            return parse(read_bytes(source, request.limits), str(source), request)
    except MemoryError:
        raise LimitError(printable(f"{source}: memory ran out; give a smaller file")) from None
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
    graph, _ = read_input(data, None, Request.of(reading, limits))
    notes = tuple(map(worded, graph.notes))
    return graph if notes == graph.notes else dataclasses.replace(graph, notes=notes)


def read_input(data: Any, until: Any, request: Request) -> tuple[Graph, Graph | None]:
    """The graph of a file or an object, and the later graph that `until` names, if it is given.

    `until` is a second threshold for the same data, or a second input that is read the same way.
    """
    later = _later_threshold(until, request)
    content, own = read_content(data, request)
    first = graph_of(content, request.threshold, request)
    if until is None:
        return first, None
    if later is not None:
        return first, graph_of(content, later, request)
    try:
        second, other = read_content(until, request)
    except InputError as error:
        cause = Message("{--until} is read like the first input: {cause}", cause=error.cause)
        raise error.changed(cause=cause) from None
    if (own.guesses.get("format") == "complex") != (other.guesses.get("format") == "complex"):
        return read_input(data, until, request.read_as("complex"))  # Both or neither is subdivided.
    return first, graph_of(second, request.threshold, request)


def read_content(data: Any, request: Request) -> tuple[Graph | Space, Account]:
    """A `Space` if the request wants distances and otherwise a `Graph`, and how it was read."""
    request = dataclasses.replace(request, account=Account())
    if request.strengths and not request.wants_distances:
        raise InputError("--strengths needs --threshold: the least weight that makes an edge")
    is_signed = request.strengths or request.format == "complex" or is_tree(data)
    if (request.threshold or 0) < 0 and not is_signed:
        raise InputError(f"--threshold must be a distance, 0 or more, not {request.threshold}")
    data = Path(data) if isinstance(data, os.PathLike) else data
    content = _load(data, request) if isinstance(data, str | Path) else from_object(data, request)
    for name, inputs in _SUITED.items():
        if getattr(request, name) and name not in request.account.used:
            flag = flag_of(name, True)[0]
            raise InputError(f"{flag} is for {inputs}, and this is not read as such; leave it out")
    return content, request.account


def graph_of(content: Graph | Space, threshold: float | None, request: Request) -> Graph:
    if isinstance(content, Graph):
        return content
    assert threshold is not None
    return content.graph(request.sign * float(threshold), request.limits)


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
    if not request.sign * request.threshold <= request.sign * float(until) < math.inf:
        wanted = "strength that is not above" if request.strengths else "distance that is not below"
        raise InputError(
            f"--until is {float(until):g}; give a finite {wanted} the threshold of "
            f"{request.threshold:g}"
        )
    return float(until)
