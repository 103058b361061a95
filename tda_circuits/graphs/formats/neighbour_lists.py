"""The formats that list each vertex's neighbours: SIF, METIS and flagser's."""

import re

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import (
    NamedEdges,
    NumberedEdges,
    at_line,
    numbered_lines,
    split_lines,
    whole_number,
)


def read_sif(text: str, request: Request) -> Graph:
    """Read SIF, whose rows each hold a vertex, a relation and its neighbours, or a vertex alone."""
    edges, separator = NamedEdges(request.limits), "\t" if "\t" in text else None
    for number, line in numbered_lines(text):
        cells = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if not cells or line.startswith("# "):
            continue
        if len(cells) == 2:
            raise at_line(number, "SIF needs a relation between two vertices", "complete the row")
        edges.add(cells[0], *cells[2:])
    return request.graph(tuple(edges.position), edges.ends)


_METIS_HEADER = re.compile(
    r"(?:\s*%.*\n)*+\s*(\d{1,9})[ \t]+(\d{1,12})([ \t]+[01]{1,3}([ \t]+\d+)?)?[ \t]*\n"
)


def looks_like_metis(text: str, extension: str) -> bool:
    """Tell whether the counts of vertices and edges on the first line fit the rest as METIS.

    An edge list could do that by chance. So where all the rows are equally wide, each edge must
    also be listed from both its ends.
    """
    header = _METIS_HEADER.match(text)
    if not header or int(header[1]) < 3:
        return False
    n, m, body = int(header[1]), int(header[2]), text[header.end() :]
    if abs(body.count("\n") - body.count("%") - n) > 3:
        return False
    widths = {len(words) for _, words in split_lines(text, "%")}
    if len(widths) > 1 and (extension == ".graph" or len(body.split()) == 2 * m):
        return True
    try:
        _metis_edges(text, Request(limits=Limits(vertices=n)))
    except InputError:
        return False
    return True


def read_metis(text: str, request: Request) -> Graph:
    """Read a METIS graph, and drop its weights."""
    edges, is_weighted = _metis_edges(text, request)
    pairs = edges.pairs()
    return request.graph(edges.labels, pairs[pairs[:, 0] <= pairs[:, 1]], weights=is_weighted)


def _metis_edges(text: str, request: Request) -> tuple[NumberedEdges, bool]:
    """List each edge from both its ends, and tell whether the file has weights.

    Line i below the header lists the neighbours of vertex i, so a blank line counts.
    """
    lines = ((n, line.split()) for n, line in numbered_lines(text) if line.lstrip()[:1] != "%")
    number, header = next((row for row in lines if row[1]), (1, []))
    counts = [whole_number(header, i, number, "METIS's 'N M'") for i in range(max(2, len(header)))]
    n, m, code, constraints = (*counts, *(0, 0, 0, 1)[len(counts) :])[:4]
    sizes, vertex_weights, edge_weights = (digit == "1" for digit in f"{code:03}"[-3:])
    skipped = sizes + (constraints if vertex_weights else 0)
    edges = NumberedEdges(n, request.limits)
    for vertex, (number, words) in enumerate(lines, 1):
        for word in words[skipped :: 1 + edge_weights]:
            edges.add([str(vertex), word], number)
    u, v = edges.pairs().astype(np.int64).T
    if len(u) != 2 * m or not np.array_equal(np.sort(u * n + v), np.sort(v * n + u)):
        raise InputError(
            f"this looks like METIS, but does not list {m:,} edges from both their ends",
            "it is cut short, or its first line needs correcting",
        )
    return edges, vertex_weights or edge_weights


def read_flagser(text: str, request: Request) -> Graph:
    """Read flagser's format: 'dim 0', a weight for each vertex, 'dim 1', and then the edges.

    The vertices are numbered from 0.
    """
    lines = split_lines(text, "#")
    (_, first), (_, weights), (number, second) = (next(lines, (1, [])) for _ in range(3))
    if [" ".join(words).rstrip(":") for words in (first, second)] != ["dim 0", "dim 1"]:
        raise at_line(number, "flagser's format starts with 'dim 0', the vertices, and 'dim 1'")
    edges, has_weights = NumberedEdges(len(weights), request.limits, first=0), False
    for number, words in lines:
        edges.add(words, number)
        has_weights |= len(words) > 2
    return request.graph(edges.labels, edges.ends, "directions", weights=has_weights)
