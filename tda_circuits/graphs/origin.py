"""The provenance that every result carries: its input, its options and the graph's hash."""

import dataclasses
import hashlib
import os
import re
import shlex
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.graph import Graph, Origin
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.options import flag_of
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import STDIN
from tda_circuits.output.provenance import Provenance
from tda_circuits.version import __version__

_PIECES = 16
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,100}")


class _Object(str):
    """A placeholder for a Python object among recorded options, which no command could name."""


def origin_of(data: object, request: Request, until: object = None) -> Origin:
    """Record an input's name, with the options and limits by which it is read."""
    limits = {
        f"max_{name}": value
        for name, value in vars(request.limits).items()
        if value != getattr(DEFAULT_LIMITS, name)
    }
    name = os.fsdecode(data) if isinstance(data, str | os.PathLike) else None
    options = {**request.options, "until": until, **limits}
    return Origin(name, _recorded(options))


def options_in(group: Any) -> dict[str, Any]:
    """Give the fields of a dataclass of options, less the switches that are off by default."""
    values = ((each, getattr(group, each.name)) for each in dataclasses.fields(group))
    return {
        each.name: value
        for each, value in values
        if each.default is not False or value  # An option that is None is left out later.
    }


def provenance_of(
    command: str, graph: Graph, options: Mapping[str, Any], later: Graph | None = None
) -> Provenance:
    """Record what a result about a graph was made from.

    Args:
        command: The name of the command that gives the result.
        graph: The input, as `read_input` returned it.
        options: The options, other than those of reading, under their flags' names with
            underscores. Those that are None are left out.
        later: The graph of `until`, if there is one.
    """
    until_sha256 = graph_sha256(later.labels, later.edges) if later else None
    sha256 = graph_sha256(graph.labels, graph.edges)
    return recorded(command, graph.origin, options, sha256, until_sha256)


def recorded(
    command: str,
    origin: Origin | None,
    options: Mapping[str, Any],
    sha256: str | None = None,
    until_sha256: str | None = None,
) -> Provenance:
    """Record what a result was made from, where no `Graph` holds its origin."""
    name, reading = origin or (None, {})
    given = _recorded(options) | dict(reading)
    line = command_line(command, name, given)
    plain = {key: str(each) if isinstance(each, _Object) else each for key, each in given.items()}
    return Provenance(__version__, name, sha256, plain, until_sha256, line)


def command_line(command: str, source: str | None, options: Mapping[str, Any]) -> str | None:
    """Write the command that runs with these options, or give None if no command can."""
    options = _recorded(options)
    if source is None or any(isinstance(value, _Object) for value in options.values()):
        return None
    looks_like_a_flag = source.startswith("-") and source != STDIN
    words = ["tda-circuits", command, os.path.join(".", source) if looks_like_a_flag else source]
    for name, value in options.items():
        words += flag_of(name, tuple(value) if isinstance(value, list) else value)
    return shlex.join(words)


def graph_sha256(labels: Sequence[Hashable], edges: NDArray[np.integer]) -> str:
    """Hash a graph, so that the order in which a file lists its edges does not matter.

    The vertices are numbered from 0 in the order of their names. The bytes are the number of
    vertices and then the sorted edges, lower end first, all as little-endian 32-bit integers.
    """
    n = len(labels)
    ranks = np.arange(n) if isinstance(labels, range) else _ranks(labels)
    # In pieces, since each copy of a dense graph's edges takes over 100 MB.
    pieces = (ranks[piece] for piece in np.array_split(edges.reshape(-1, 2), _PIECES))
    keys = np.concatenate([np.minimum(*ends.T) * n + np.maximum(*ends.T) for ends in pieces])
    # The edges are often in order already, and this kind of sort is then linear.
    keys.sort(kind="stable")
    digest = hashlib.sha256(n.to_bytes(4, "little"))
    for piece in np.array_split(keys, _PIECES):
        digest.update(np.column_stack(np.divmod(piece, max(n, 1))).astype("<i4").tobytes())
    return digest.hexdigest()


def _ranks(labels: Sequence[Hashable]) -> NDArray[np.int64]:
    """Rank the names: by value if all are whole numbers, and else as text."""
    names: list[Any] = list(labels)
    if not all(type(name) is int for name in names):
        names = list(map(str, names))
        if all(map(_WHOLE_NUMBER.fullmatch, names)):
            names = list(map(int, names))
    ranks = np.empty(len(names), dtype=np.int64)
    ranks[sorted(range(len(names)), key=names.__getitem__)] = np.arange(len(names))
    return ranks


def _recorded(options: Mapping[str, Any]) -> dict[str, Any]:
    """Select the options that have a value, and convert each to a form that JSON can hold."""
    return {name: _as_json(value) for name, value in options.items() if value is not None}


def _as_json(value: object) -> Any:
    if isinstance(value, _Object):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        # JSON has no infinity, which a limit may be.
        return float(value) if np.isfinite(float(value)) else str(float(value))
    if isinstance(value, str | os.PathLike):
        return str(os.fsdecode(value))
    if isinstance(value, tuple | list) and all(isinstance(each, str) for each in value):
        return list(value)
    return _Object(f"<{type(value).__name__}>")
