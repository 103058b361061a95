"""The entry points that read a file, a family or a Python object into a `Graph`."""

import dataclasses
import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from pathlib import Path

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.families import FAMILIES, build_family, is_family
from tda_circuits.graphs.formats.choice import parse
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS, Limits
from tda_circuits.graphs.objects import from_object, is_tree
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.origin import origin_of
from tda_circuits.graphs.request import Account, Request
from tda_circuits.graphs.rips import Content
from tda_circuits.graphs.source import STDIN, read_bytes
from tda_circuits.keywords import gathered, public
from tda_circuits.output import progress
from tda_circuits.output.display import printable
from tda_circuits.wording import Message, Option, Spelling, worded

# The options that only some inputs can take, each with how a message names those inputs.
_SUITED = {
    **dict.fromkeys(("columns", "skip_rows", "comments", "transpose"), "tables"),
    "part": "workbooks, archives and files of variables",
    "two_mode": "edge lists and adjacency matrices",
    "filtration": "complexes",
    "metric": "points",
    "strengths": "weighted edges and matrices",
}


@public(Reading)
def load_graph(
    source: str | Path,
    *,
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
) -> Graph:
    """Read a graph from a file or from stdin, or build one of a family.

    Args:
        source: A path. A string may also be "-" for stdin, or a family such as "multipartite:4,3".
        limits: The sizes past which the input is refused.

    Returns:
        The simple undirected graph. Its `notes` say what reading dropped or assumed.

    Raises:
        InputError: If the input is malformed, or can be read in two ways.
        LimitError: If it is past one of `limits`.
    """
    return _worded_graph(source, Request.of(gathered(Reading, locals()), limits))


@public(Reading)
def as_graph(
    data: object,
    *,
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
) -> Graph:
    """Make a graph from an object in memory, or from anything that `load_graph` takes.

    Args:
        data: A networkx graph, a DataFrame, an array, a sparse matrix or a GUDHI `SimplexTree`.
            An array is an adjacency matrix or a list of edges. With `threshold`, it holds points
            or distances.
        limits: The sizes past which the input is refused.

    Returns:
        The simple undirected graph. Vertex i is a networkx graph's i-th node, or the i-th row of
        a matrix or of an array of points. The `notes` say what reading dropped or assumed.

    Raises:
        InputError: If the input is malformed, or can be read in two ways.
        LimitError: If it is past one of `limits`.
    """
    return _worded_graph(data, Request.of(gathered(Reading, locals()), limits))


def _worded_graph(data: object, request: Request) -> Graph:
    """Read the graph that a user receives, with its notes written out as strings."""
    graph, _ = _read_graphs(data, None, request)
    notes = tuple(map(worded, graph.notes))
    return graph if notes == graph.notes else dataclasses.replace(graph, notes=notes)


def _load(source: str | Path, request: Request) -> Content:
    """Read a file or stdin, or build a family. A file with a family's name is read as the file."""
    if isinstance(source, str) and is_family(source) and not os.path.isfile(source):
        request.forbid_threshold("a family of graphs")
        return build_family(source, request.limits)
    is_named = isinstance(source, str) and re.match(r"[a-z-]{2,}:\d", source)
    if is_named and not os.path.exists(source):
        known = ", ".join(f"{name}:{arguments}" for name, arguments in FAMILIES.items())
        raise InputError(
            f"'{printable(source)}' is no file and no family",
            f"check the path, or choose from the families: {known}",
        )
    try:
        with progress.task("Reading"):
            return parse(read_bytes(source, request.limits), str(source), request)
    except MemoryError:
        raise LimitError(f"{printable(source)}: memory ran out", "give a smaller file") from None
    except InputError as error:
        raise _in_file("stdin" if source == STDIN else str(source), error) from None


class _Printable(Message):
    """A message whose facts come from a file, and so may hold control characters."""

    def spelled(self, spelling: Spelling) -> str:
        return printable(super().spelled(spelling))


def _in_file(name: str, error: InputError) -> InputError:
    """Put a file's name before an error that was met in reading it."""
    cause = _Printable("{file}: {cause}", file=name, cause=error.cause)
    return error.changed(cause=cause, cure=error.cure and _Printable("{cure}", cure=error.cure))


def read_input(data: object, until: object, request: Request) -> tuple[Graph, Graph | None]:
    """Read the graph of an input, and the later graph that `until` names, or None without one.

    `until` is a second threshold for the same data, or a second input that is read the same way.
    The first graph records where it came from in `origin`, and keeps that if it is passed in again.
    """
    graph, later = _read_graphs(data, until, request)
    if graph.origin is None:
        threshold = _later_threshold(until, request)
        origin = origin_of(data, request, until if threshold is None else threshold)
        graph = dataclasses.replace(graph, origin=origin)
    return graph, later


def _read_graphs(data: object, until: object, request: Request) -> tuple[Graph, Graph | None]:
    later = _later_threshold(until, request)
    content, _ = read_content(data, request)
    if until is None:
        return graph_of(content, request.threshold, request), None
    second = content
    if later is None:
        later = request.threshold
        try:
            second, _ = read_content(until, request)
        except InputError as error:
            cause = Message("{--until} is read like the first input: {cause}", cause=error.cause)
            raise error.changed(cause=cause) from None
    if isinstance(content, Complex) and isinstance(second, Complex):
        first, last = (math.inf if each is None else each for each in (request.threshold, later))
        return content.graphs(first, second, last, request.limits)
    if request.format is None and isinstance(content, Complex) != isinstance(second, Complex):
        return _read_graphs(data, until, request.read_as("complex"))  # Both are subdivided alike.
    return graph_of(content, request.threshold, request), graph_of(second, later, request)


def read_content(data: object, request: Request) -> tuple[Content, Account]:
    """Read an input, and return it with the account of what was guessed and left out.

    Points, distances and complexes come as a `Space`, to which no threshold is applied yet.
    """
    request = dataclasses.replace(request, account=Account())
    if request.strengths and not request.wants_distances:
        raise InputError(
            Message("{--strengths} needs {--threshold}: the least weight that makes an edge")
        )
    is_signed = request.strengths or request.format == "complex" or is_tree(data)
    if (request.threshold or 0) < 0 and not is_signed:
        raise InputError(
            Message(
                "{--threshold} must be a distance, 0 or more, not {threshold}",
                threshold=request.threshold,
            )
        )
    data = Path(data) if isinstance(data, os.PathLike) else data
    content = _load(data, request) if isinstance(data, str | Path) else from_object(data, request)
    for name, inputs in _SUITED.items():
        if getattr(request, name) and name not in request.account.used:
            raise InputError(
                Message(
                    "{option} is for {inputs}, and this is not read as such",
                    option=Option(name),
                    inputs=inputs,
                ),
                "leave it out",
            )
    return content, request.account


def graph_of(content: Content, threshold: float | None, request: Request) -> Graph:
    """Return the graph that was read, or make the one that a `Space` has at `threshold`."""
    if isinstance(content, Graph):
        return content
    # Only a complex comes here with no threshold, and is then taken whole.
    scale = math.inf if threshold is None else request.sign * float(threshold)
    return content.graph(scale, request.limits)


def _later_threshold(until: object, request: Request) -> float | None:
    """Read `until` as a second threshold. Return None if it is a second input or was left out."""
    if isinstance(until, str) and (request.threshold is not None or not os.path.exists(until)):
        with suppress(ValueError):
            until = float(until)
    if not isinstance(until, Real):
        return None
    if request.threshold is None:
        raise InputError(
            Message("{until:g} is a second threshold", until=Option("until", float(until))),
            Message("give the first with {--threshold}, or give {--until} a second graph"),
        )
    if not request.sign * request.threshold <= request.sign * float(until) < math.inf:
        wanted = "strength that is not above" if request.strengths else "distance that is not below"
        raise InputError(
            Message("{--until} is {until:g}", until=float(until)),
            f"give a finite {wanted} the threshold of {request.threshold:g}",
        )
    return float(until)
