"""GraphML and GEXF files."""

from typing import NoReturn
from xml.parsers import expat

from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import ENDS, NamedEdges, at_line, check_declared

# What lies inside these is an application's own markup, which may use any tag.
_PAYLOADS = ("data", "default", "desc")


def read_graphml(text: str, request: Request) -> Graph:
    """Read the first graph of a GraphML or GEXF file. Vertices are named by their ids."""
    document, parser = text.lstrip(), expat.ParserCreate("utf-8")
    edges, declared, dropped = NamedEdges(request.limits), set(), set()
    path: list[str] = []
    graphs = 0

    def refuse(cause: str, cure: str | None = None) -> NoReturn:
        above = text.count("\n", 0, len(text) - len(document))
        raise at_line(above + parser.CurrentLineNumber, cause, cure) from None

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        tag, is_payload = name.rpartition(":")[2], bool(path) and path[-1] in _PAYLOADS
        path.append(path[-1] if is_payload else tag)
        graphs += tag == "graph" and len(path) <= 2
        if is_payload or graphs > 1:
            return
        keys = {"node": ("id",), "edge": ENDS}.get(tag, ())
        if missing := [key for key in keys if key not in attributes]:
            refuse(f"this <{tag}> has no '{missing[0]}'")
        if keys:
            edges.add(*map(attributes.__getitem__, keys))
        if tag == "node":
            declared.add(attributes["id"])
        if tag == "hyperedge":
            refuse("hyperedges are not supported", "write them as edges")
        if attributes.get("edgedefault", attributes.get("defaultedgetype")) == "directed":
            dropped.add("directions")
        if "weight" in attributes or attributes.get("attr.name", "").lower() == "weight":
            dropped.add("weights")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = lambda *_: refuse(
        "entity declarations are not supported", "expand them"
    )
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        refuse(f"the XML is malformed or cut short ({expat.ErrorString(error.code)})")
    check_declared(edges, declared or edges.position)  # A file of edges alone is common.
    if graphs > 1:
        request.doubt(f"read the first of {graphs} graphs")
    return request.graph(tuple(edges.position), edges.ends, *sorted(dropped))
