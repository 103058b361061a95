"""Two things that networkx writes as text: tuples as vertices, and multi-line adjacency lists."""

import re

import numpy as np

from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import NamedEdges, at_line, numbered_lines, quoted
from tda_circuits.graphs.tables.edge_list import numbered

_TUPLE = r"\((?:[^()\n\"]|\([^()\n\"]*\))*\)"
_TUPLE_OR_DATA = re.compile(rf"(?<![^\s,;|]){_TUPLE}(?![^\s,;|])|\{{.*|\"[^\"\n]*\"")
_TWO_TUPLES = re.compile(rf"(?m)^({_TUPLE}[ \t,;|]+|\w+[ \t]+){_TUPLE}|^{_TUPLE}[ \t]+[\w{{]")
_HEAD = re.compile(r"(.+?)[\s,;]+(\d{1,9})")
_NEIGHBOUR = re.compile(r"(.+?)(?:[\s,;]+(\{.*\}))?")
_MULTILINE = re.compile(
    r"(?:[^{\n]+[ \t,;]0\n)*[^{\n]+[ \t,;][1-9]\d*\n(?:\S+|\(.*\))[ \t,;]\{.*\}\n"
)


def with_tuples_quoted(text: str) -> str:
    """Put each vertex such as (0, 1) in quotes, so that a table takes it for one cell."""
    if "(" not in text[:10_000] or not _TWO_TUPLES.search(text[:10_000]):
        return text
    return _TUPLE_OR_DATA.sub(
        lambda found: f'"{found[0]}"' if found[0][0] == "(" else found[0], text
    )


def looks_like_multiline(opening: str) -> bool:
    """Tell whether the text opens with a vertex and its degree, and then one neighbour's line."""
    return _MULTILINE.match(opening) is not None


def read_multiline(text: str, request: Request) -> Graph:
    """Read each vertex with its number of neighbours, which follow it one a line."""
    edges, has_data = NamedEdges(request.limits), False
    lines = (
        (n, line.strip()) for n, line in numbered_lines(text) if line.strip()[:1] not in ("", "#")
    )
    for number, line in lines:
        if not (head := _HEAD.fullmatch(line)):
            raise at_line(
                number, f"{quoted(line)} is no vertex with its number of neighbours", "correct it"
            )
        edges.add(head[1])
        for _ in range(int(head[2])):
            if not (neighbour := _NEIGHBOUR.fullmatch(next(lines, (0, ""))[1])):
                raise at_line(
                    number, "the file ends before this vertex's neighbours do", "fetch it again"
                )
            edges.add(head[1], neighbour[1])
            has_data |= neighbour[2] not in (None, "{}")
    return request.graph(*numbered(list(edges.position), np.asarray(edges.ends)), weights=has_data)
