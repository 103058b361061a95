"""GML files."""

import html
import re
from collections.abc import Iterator

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import ENDS, NamedEdges, at_line, check_declared, quoted

_TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_GML_KEYS: dict[tuple[str, ...], tuple[str, ...]] = {
    ("graph", "node"): ("id",),
    ("graph", "edge"): ENDS,
}


def read_gml(text: str, request: Request) -> Graph:
    """Read the first graph of a GML file. Vertices take their labels if those all differ."""
    edges, dropped = NamedEdges(request.limits), set()
    names: dict[str, str] = {}
    for path, values, offset in _gml_lists(text):
        keys = _GML_KEYS.get(path, ())
        if missing := [key for key in keys if key not in values]:
            raise _at(text, offset, f"this list has no '{missing[0]}'")
        if path == ("graph", "node"):
            if (node := values["id"]) in names:
                raise _at(text, offset, f"node id {quoted(node)} is used twice")
            names[node] = values.get("label", values.get("name", node))
        if keys:
            edges.add(*map(values.__getitem__, keys))
        if keys == ENDS and ("weight" in values or "value" in values):
            dropped.add("weights")
        if path == ("graph",):
            break
    else:
        raise InputError("a GML file needs a 'graph [ ... ]' list")
    if re.search(r"\bgraph\s*\[", text[offset:].partition("[")[2]):
        request.doubt("read the first graph only")
    check_declared(edges, names)
    labels = tuple(map(names.get, edges.position))
    labels = labels if len(set(labels)) == len(labels) else tuple(edges.position)
    return request.graph(labels, edges.ends, *dropped, directions=values.get("directed") == "1")


def _gml_lists(text: str) -> Iterator[tuple[tuple[str, ...], dict[str, str], int]]:
    """Yield each list as it closes: the keys that lead to it, its plain values, and its offset."""
    opened: list[tuple[tuple[str, ...], dict[str, str], int]] = [((), {}, 0)]
    tokens = (match for match in _TOKEN.finditer(text) if match[1])
    for key in tokens:
        if key[1] == "]" and len(opened) > 1:
            yield opened.pop()
        elif not _KEY.fullmatch(key[1]):
            raise _at(text, key.start(), f"expected a key, found {quoted(key[1])}")
        elif (value := next(tokens, None)) is None or value[1] in ("]", '"'):
            raise _at(text, key.start(), f"the value of {quoted(key[1])} is missing or not closed")
        elif value[1] == "[":
            opened.append(((*opened[-1][0][:2], key[1]), {}, value.start()))
        else:
            opened[-1][1][key[1]] = html.unescape(value[1].strip('"'))
    if len(opened) > 1:
        raise _at(text, opened[-1][2], "this '[' is never closed", "the file may be cut short")


def _at(text: str, offset: int, cause: str, cure: str | None = None) -> InputError:
    return at_line(text.count("\n", 0, offset) + 1, cause, cure)
