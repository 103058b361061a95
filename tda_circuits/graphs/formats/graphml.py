"""GraphML, and GEXF, whose nodes and edges are written alike.

networkx's reader holds the whole document in memory, and fails on attributes that we ignore.
"""

from xml.parsers import expat

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import NamedEdges
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import at_line, quoted

# What lies inside these is an application's own markup, which may use any tag.
_PAYLOADS = ("data", "default", "desc")


def read_graphml(text: str, request: Request) -> Graph:
    document = text.lstrip()
    reader = _Reader(request, text.count("\n", 0, len(text) - len(document)))
    try:
        reader.parser.Parse(document, True)
    except expat.ExpatError as error:
        raise reader.error(
            f"the XML is malformed or cut short ({expat.ErrorString(error.code)})"
        ) from None
    # A file of edges alone is common, and means what it says.
    if reader.declared and (unknown := [n for n in reader.position if n not in reader.declared]):
        raise InputError(
            f"an edge names {quoted(unknown[0])}, which is not declared as a node; add it"
        )
    if reader.graphs > 1:
        request.doubt(f"read the first of {reader.graphs} graphs")
    return request.graph(tuple(reader.position), reader.ends, *sorted(reader.dropped))


class _Reader(NamedEdges):
    def __init__(self, request: Request, lines_before: int) -> None:
        super().__init__(request.limits)
        self.declared: set[str] = set()
        self.dropped: set[str] = set()
        self.graphs = 0
        self._lines_before = lines_before
        self._depth = self._payload_depth = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._refuse_entities

    def error(self, problem: str) -> InputError:
        return at_line(self._lines_before + self.parser.CurrentLineNumber, problem)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        tag = name.rpartition(":")[2]
        if tag == "graph" and self._depth <= 2:
            self.graphs += 1
        if self._payload_depth or self.graphs > 1:
            return
        if tag in _PAYLOADS:
            self._payload_depth = self._depth
        elif tag == "node":
            self._add_named(tag, attributes, "id")
            self.declared.add(attributes["id"])
        elif tag == "edge":
            self._add_named(tag, attributes, "source", "target")
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported; write them as edges")
        if attributes.get("edgedefault", attributes.get("defaultedgetype")) == "directed":
            self.dropped.add("directions")
        if "weight" in attributes or attributes.get("attr.name", "").lower() == "weight":
            self.dropped.add("weights")

    def _end(self, _name: str) -> None:
        if self._depth == self._payload_depth:
            self._payload_depth = 0
        self._depth -= 1

    def _add_named(self, tag: str, attributes: dict[str, str], *keys: str) -> None:
        try:
            self.add(*(attributes[key] for key in keys))
        except KeyError as missing:
            raise self.error(f"this <{tag}> has no {missing}") from None

    def _refuse_entities(self, *_declaration: object) -> None:
        raise self.error("entity declarations are not supported; expand them first")
