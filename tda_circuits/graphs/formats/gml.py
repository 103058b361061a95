"""GML. networkx's reader refuses repeated edges, missing or equal labels, and non-ASCII text."""

import html
import re
from collections.abc import Iterator

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import NamedEdges
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import at_line, quoted

_TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")

# A list that has just closed: the keys that lead to it, its plain values, and where it started.
_Record = tuple[tuple[str, ...], dict[str, str], int]


def read_gml(text: str, request: Request) -> Graph:
    edges, dropped = NamedEdges(request.limits), set()
    names: dict[str, str] = {}
    for path, values, offset in _records(text):
        if path == ("graph", "node"):
            node = _required(values, "id", text, offset)
            if node in names:
                raise _at(text, offset, f"node id {quoted(node)} is used twice")
            names[node] = values.get("label", values.get("name", node))
            edges.add(node)
        elif path == ("graph", "edge"):
            edges.add(*(_required(values, key, text, offset) for key in ("source", "target")))
            if "weight" in values or "value" in values:
                dropped.add("weights")
        elif path == ("graph",):
            if values.get("directed") == "1":
                dropped.add("directions")
            if re.search(r"\bgraph\s*\[", text[offset:].partition("[")[2]):
                request.doubt("read the first graph only")
            break
    else:
        raise InputError("a GML file needs a 'graph [ ... ]' list")
    if unknown := [node for node in edges.position if node not in names]:
        raise InputError(f"an edge names node {quoted(unknown[0])}, which is not declared")
    labels = tuple(names[node] for node in edges.position)
    if len(set(labels)) < len(labels):
        labels = tuple(edges.position)
    return request.graph(labels, edges.ends, *sorted(dropped))


def _records(text: str) -> Iterator[_Record]:
    keys: list[str] = []
    open_lists: list[tuple[dict[str, str], int]] = [({}, 0)]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[1]
        if token is None:
            continue
        if key is None and token == "]" and keys:
            values, offset = open_lists.pop()
            if len(keys) <= 2:
                yield tuple(keys), values, offset
            keys.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise _at(text, match.start(), f"expected a key, found {quoted(token)}")
            key = token
        elif token in ("]", '"'):
            raise _at(text, match.start(), f"the value of {quoted(key)} is missing or not closed")
        elif token == "[":
            keys.append(key)
            open_lists.append(({}, match.start()))
            key = None
        else:
            open_lists[-1][0][key] = html.unescape(token[1:-1]) if token[0] == '"' else token
            key = None
    if keys:
        raise _at(text, open_lists[-1][1], "this '[' is never closed; the file may be cut short")


def _required(values: dict[str, str], key: str, text: str, offset: int) -> str:
    if key not in values:
        raise _at(text, offset, f"this list has no '{key}'")
    return values[key]


def _at(text: str, offset: int, problem: str) -> InputError:
    return at_line(text.count("\n", 0, offset) + 1, problem)
