"""Three plain graph formats: METIS, Cytoscape's SIF and flagser's."""

import re
from array import array

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import (
    NamedEdges,
    NumberedEdges,
    split_lines,
    whole_number,
)
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import at_line, numbered_lines

_METIS_HEADER = re.compile(
    r"(?:\s*%.*\n)*+\s*(\d{1,9})[ \t]+(\d{1,12})([ \t]+[01]{1,3}([ \t]+\d+)?)?[ \t]*\n"
)


def looks_like_metis(text: str, extension: str) -> bool:
    """By its counts. A table of rows as wide as the header must also be symmetric."""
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
    edges, is_weighted = _metis_edges(text, request)
    pairs, labels = edges.pairs(), range(1, edges.n_vertices + 1)
    return request.graph(labels, pairs[pairs[:, 0] <= pairs[:, 1]], weights=is_weighted)


def _metis_edges(text: str, request: Request) -> tuple[NumberedEdges, bool]:
    """Line i lists the neighbours of vertex i, so a blank line counts."""
    lines = ((n, line.split()) for n, line in numbered_lines(text) if line.lstrip()[:1] != "%")
    number, header = next((row for row in lines if row[1]), (1, []))
    n, m, *options = (
        whole_number(header, i, number, "METIS's 'N M'") for i in range(max(2, len(header)))
    )
    sizes, vertex_weights, edge_weights = (
        d == "1" for d in f"{options[0] if options else 0:03}"[-3:]
    )
    skipped = sizes + vertex_weights * (options[1] if options[1:] else 1)
    edges = NumberedEdges(n, request.limits)
    for vertex, (number, words) in enumerate(lines, 1):
        for word in words[skipped :: 1 + edge_weights]:
            edges.add([str(vertex), word], number)
    u, v = edges.pairs().astype(np.int64).T
    if len(u) != 2 * m or not np.array_equal(np.sort(u * n + v), np.sort(v * n + u)):
        raise InputError(
            f"this looks like METIS, but does not list {m:,} edges from both their ends; it is "
            "cut short, or its first line needs correcting"
        )
    return edges, vertex_weights or edge_weights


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


def read_flagser(text: str, request: Request) -> Graph:
    """'dim 0', a weight for each vertex, 'dim 1', and then the edges, numbered from 0."""
    lines = split_lines(text, "#")
    (_, first), (_, weights), (number, second) = (next(lines, (1, [])) for _ in range(3))
    if [" ".join(words).rstrip(":") for words in (first, second)] != ["dim 0", "dim 1"]:
        raise at_line(number, "flagser's format starts with 'dim 0', the vertices, and 'dim 1'")
    ends, has_weights = array("i"), False
    for number, words in lines:
        pair = [whole_number(words, index, number, "two vertex numbers") for index in (0, 1)]
        if max(pair) >= len(weights):
            raise at_line(number, f"vertex {max(pair)} is outside 0 to {len(weights) - 1}")
        ends.extend(pair)
        has_weights |= len(words) > 2
    return request.graph(range(len(weights)), ends, "directions", weights=has_weights)
