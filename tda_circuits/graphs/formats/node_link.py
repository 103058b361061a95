"""Graphs and tables in JSON."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.nested_lists import is_hypergraph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import ENDS
from tda_circuits.graphs.tables.cells import Table
from tda_circuits.wording import Message

if TYPE_CHECKING:
    import networkx as nx

_NODE_NAMES = ("name", "key", "label")
_CURE = "save the graph with networkx.node_link_data, or as an edge list"


def is_json(text: str) -> bool:
    """Say whether a text parses as JSON, which a program's printed list may not."""
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def read_json(text: str, request: Request) -> tuple[Any, Request]:
    """Give a networkx graph, a `Table`, or JSON's own lists, and the request to read that by."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this looks like JSON, but is malformed or cut short ({error})") from None
    request = replace(request, comments=False)
    if request.format == "complex" and not (request.columns or _are_flat_records(data)):
        return data, request
    if is_hypergraph(data):
        raise InputError(
            "this JSON holds simplices or hyperedges", Message("give {--format complex}")
        )
    if isinstance(data, dict):
        try:
            data = _as_node_link(data)
        except (KeyError, TypeError, AttributeError, ValueError):
            raise InputError("a node or an edge lacks its id or an end", _CURE) from None
        keys = [key for key in ("edges", "links") if key in data]
        are_lists = all(isinstance(each, list | dict) for each in data.values())
        if not keys and are_lists and "nodes" not in data:
            return data, request  # Each vertex's neighbours, or each simplex by its name.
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
        raise InputError("this JSON is not a list of rows or of records", _CURE)
    has_words = any(isinstance(cell, str) for row in data for cell in row)
    return Table.of(data, request) if has_words else data, request


def _are_flat_records(data: Any) -> bool:
    """Say whether this is a table as a list of records, none of which holds a list."""
    is_flat = (
        isinstance(row, dict) and not any(isinstance(cell, list | dict) for cell in row.values())
        for row in data
    )
    return isinstance(data, list) and bool(data) and all(is_flat)


def _as_node_link(data: dict[str, Any]) -> dict[str, Any]:
    """Turn Cytoscape's JSON, and networkx's of adjacency and of trees, into nodes and edges."""
    if "elements" in data:
        items = data["elements"]
        items = items if isinstance(items, list) else [*items["nodes"], *items.get("edges", ())]
        records = [item["data"] for item in items]
        edges = [each for each in records if "source" in each and "target" in each]
        nodes = [each for each in records if not ("source" in each and "target" in each)]
        # networkx writes each id as text, and names an edge's ends by the value beside it.
        ends = {_hashable(edge[side]) for edge in edges for side in ENDS}
        key = "id" if ends <= {_hashable(node["id"]) for node in nodes} else "value"
        return {**data, "nodes": [{"id": node[key]} for node in nodes], "edges": edges}
    if "adjacency" in data and "nodes" in data:
        edges, done = [], set()
        for node, others in zip(data["nodes"], data["adjacency"], strict=True):
            # An undirected edge is listed from both its ends.
            new = (
                each for each in others if data.get("directed") or _hashable(each["id"]) not in done
            )
            edges += [{**each, "source": node["id"], "target": each["id"]} for each in new]
            done.add(_hashable(node["id"]))
        return {**data, "edges": edges}
    if "children" in data and "id" in data:
        nodes, edges = [data], []
        for parent in nodes:
            nodes += parent.get("children", ())
            edges += [
                {"source": parent["id"], "target": c["id"]} for c in parent.get("children", ())
            ]
        return {"nodes": nodes, "edges": edges}
    return data


def _network(nodes: Any, links: Any, is_directed: object) -> "nx.Graph":
    """Build a networkx graph from JSON's nodes and links.

    A link names its ends by the nodes' ids. Failing that, it uses their names, keys or labels,
    whichever first covers every end, or else their positions in the list.
    """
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
    raise InputError(
        "an edge names a node that is not declared, or an id is repeated",
        "list each node once under 'nodes'",
    )


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name
