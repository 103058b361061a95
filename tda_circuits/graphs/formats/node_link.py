"""Graphs and tables in JSON."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import ENDS
from tda_circuits.graphs.tables.cells import Table

if TYPE_CHECKING:
    import networkx as nx

_NODE_NAMES = ("name", "key", "label")
_CURE = "save the graph with networkx.node_link_data, or as an edge list"


def read_json(text: str, request: Request) -> tuple["nx.Graph | Table | list[Any]", Request]:
    """A networkx graph, a `Table` or a list of rows of numbers, and the request to read it by."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this looks like JSON, but is malformed or cut short ({error})") from None
    request = replace(request, comments=False)
    if isinstance(data, dict):
        keys = [key for key in ("edges", "links") if key in data]
        if not keys:
            raise InputError("this looks like JSON with no 'edges' or 'links'", _CURE)
        if "nodes" in data:
            try:
                return _network(data["nodes"], data[keys[0]], data.get("directed")), request
            except (KeyError, TypeError, AttributeError):
                raise InputError("a node or an edge lacks its id or an end", _CURE) from None
        data = data[keys[0]]
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        names = list(dict.fromkeys(name for row in data for name in row))
        rows = [names, *(list(map(row.get, names)) for row in data)]
        return Table.of(rows, request), request.guess(header=True)
    if not isinstance(data, list) or not all(isinstance(row, list) for row in data):
        raise InputError("this JSON is no list of rows or of records", _CURE)
    has_words = any(isinstance(cell, str) for row in data for cell in row)
    return Table.of(data, request) if has_words and request.format != "complex" else data, request


def _network(nodes: Any, links: Any, is_directed: object) -> "nx.Graph":
    """An edge names its ends by the first key of the nodes that holds them all, or by position."""
    import networkx as nx

    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    sides = ENDS if all("source" in link for link in links) else ("from", "to")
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
    raise InputError("an edge names a node that is not declared, or an id is repeated", "mend it")


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name
