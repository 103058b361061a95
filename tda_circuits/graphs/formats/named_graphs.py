"""The formats that name their vertices: GML, GraphML and GEXF, JSON, and Cytoscape's SIF.

networkx refuses GML with repeated edges, missing or equal labels, or non-ASCII text. It holds a
whole GraphML document in memory, and fails on attributes that we ignore.
"""

import html
import json
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NoReturn
from xml.parsers import expat

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import NamedEdges, at_line, numbered_lines, quoted
from tda_circuits.graphs.tables.cells import Table

_TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
# What lies inside these is an application's own markup, which may use any tag.
_PAYLOADS = ("data", "default", "desc")
_NODE_NAMES = ("name", "key", "label")
_CURE = "save the graph with networkx.node_link_data, or as an edge list"
_ENDS = ("source", "target")
_GML_KEYS: Any = {("graph", "node"): ("id",), ("graph", "edge"): _ENDS}


def read_gml(text: str, request: Request) -> Graph:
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
        if keys == _ENDS and ("weight" in values or "value" in values):
            dropped.add("weights")
        if path == ("graph",):
            break
    else:
        raise InputError("a GML file needs a 'graph [ ... ]' list")
    if re.search(r"\bgraph\s*\[", text[offset:].partition("[")[2]):
        request.doubt("read the first graph only")
    _check_declared(edges, names)
    labels = tuple(map(names.get, edges.position))
    labels = labels if len(set(labels)) == len(labels) else tuple(edges.position)
    return request.graph(labels, edges.ends, *dropped, directions=values.get("directed") == "1")


def _gml_lists(text: str) -> Iterator[tuple[tuple[str, ...], dict[str, str], int]]:
    """Each list as it closes: the keys that lead to it, its plain values, and where it started."""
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
        raise _at(text, opened[-1][2], "this '[' is never closed; the file may be cut short")


def _at(text: str, offset: int, problem: str) -> InputError:
    return at_line(text.count("\n", 0, offset) + 1, problem)


def _check_declared(edges: NamedEdges, declared: Collection[str]) -> None:
    if unknown := [name for name in edges.position if name not in declared]:
        raise InputError(f"an edge names node {quoted(unknown[0])}, which is not declared; add it")


def read_graphml(text: str, request: Request) -> Graph:
    document, parser = text.lstrip(), expat.ParserCreate("utf-8")
    edges, declared, dropped = NamedEdges(request.limits), set(), set()
    path: list[str] = []
    graphs = 0

    def refuse(problem: str) -> NoReturn:
        above = text.count("\n", 0, len(text) - len(document))
        raise at_line(above + parser.CurrentLineNumber, problem) from None

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        tag, is_payload = name.rpartition(":")[2], bool(path) and path[-1] in _PAYLOADS
        path.append(path[-1] if is_payload else tag)
        graphs += tag == "graph" and len(path) <= 2
        if is_payload or graphs > 1:
            return
        keys = {"node": ("id",), "edge": _ENDS}.get(tag, ())
        if missing := [key for key in keys if key not in attributes]:
            refuse(f"this <{tag}> has no '{missing[0]}'")
        if keys:
            edges.add(*map(attributes.__getitem__, keys))
        if tag == "node":
            declared.add(attributes["id"])
        if tag == "hyperedge":
            refuse("hyperedges are not supported; write them as edges")
        if attributes.get("edgedefault", attributes.get("defaultedgetype")) == "directed":
            dropped.add("directions")
        if "weight" in attributes or attributes.get("attr.name", "").lower() == "weight":
            dropped.add("weights")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = lambda *_: refuse(
        "entity declarations are not supported; expand them"
    )
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        refuse(f"the XML is malformed or cut short ({expat.ErrorString(error.code)})")
    _check_declared(edges, declared or edges.position)  # A file of edges alone is common.
    if graphs > 1:
        request.doubt(f"read the first of {graphs} graphs")
    return request.graph(tuple(edges.position), edges.ends, *sorted(dropped))


def read_sif(text: str, request: Request) -> Graph:
    """A vertex, a relation and any number of neighbours a row; or a vertex alone."""
    edges, separator = NamedEdges(request.limits), "\t" if "\t" in text else None
    for number, line in numbered_lines(text):
        cells = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if not cells or line.startswith("# "):
            continue
        if len(cells) == 2:
            raise at_line(number, "SIF needs a relation between two vertices; complete the row")
        edges.add(cells[0], *cells[2:])
    return request.graph(tuple(edges.position), edges.ends)


def read_json(text: str, request: Request) -> tuple[Any, Request]:
    """A networkx graph, a `Table` or a list of rows of numbers, and the request to read it by."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this looks like JSON, but is malformed or cut short ({error})") from None
    request = replace(request, comments=False)
    if isinstance(data, dict):
        keys = [key for key in ("edges", "links") if key in data]
        if not keys:
            raise InputError(f"this looks like JSON with no 'edges' or 'links'; {_CURE}")
        if "nodes" in data:
            try:
                return _network(data["nodes"], data[keys[0]], data.get("directed")), request
            except (KeyError, TypeError, AttributeError):
                raise InputError(f"a node or an edge lacks its id or an end; {_CURE}") from None
        data = data[keys[0]]
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        names = list(dict.fromkeys(name for row in data for name in row))
        rows = [names, *(list(map(row.get, names)) for row in data)]
        return Table.of(rows, request), request.guess(header=True)
    if not isinstance(data, list) or not all(isinstance(row, list) for row in data):
        raise InputError(f"this JSON is no list of rows or of records; {_CURE}")
    has_words = any(isinstance(cell, str) for row in data for cell in row)
    return Table.of(data, request) if has_words and request.format != "complex" else data, request


def _network(nodes: Any, links: Any, is_directed: Any) -> Any:
    """An edge names its ends by the first key of the nodes that holds them all, or by position."""
    import networkx as nx

    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    sides = _ENDS if all("source" in link for link in links) else ("from", "to")
    ends = {_hashable(link[side]) for link in links for side in sides}
    keys = ["id"] if any("id" in node for node in nodes) else _NODE_NAMES
    choices: list[list[Any]] = [[_hashable(node.get(key)) for node in nodes] for key in keys]
    if not any(isinstance(name, int) for names in choices for name in names):
        choices.append(list(range(len(nodes))))
    for names in choices:
        if len(set(names)) == len(nodes) and ends <= set(names):
            network = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
            network.add_nodes_from(names)
            network.add_edges_from((*(_hashable(e.pop(side)) for side in sides), e) for e in links)
            return network
    raise InputError("an edge names a node that is not declared, or an id is repeated; mend it")


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


READERS = {"gml": read_gml, "graphml": read_graphml, "sif": read_sif}
