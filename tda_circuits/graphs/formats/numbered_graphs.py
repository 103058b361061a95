"""The formats that number their vertices: DIMACS, Pajek, graph6, METIS and flagser's.

networkx's Pajek reader loses unlisted vertices, merges equal labels, and reads one section.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import Limits
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import (
    NumberedEdges,
    at_line,
    numbered_lines,
    quoted,
    real_number,
    split_lines,
    whole_number,
)

_PROBLEM_LINE = "'p edge VERTICES EDGES'"
_VERTEX_DATA = ("n", "v", "d", "x")
_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_DATA_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINE = re.compile(r"\s*+(>>(?:graph|sparse)6<<)?\s*(:?)([?-~]+)[ \t]*$", re.MULTILINE)
_METIS_HEADER = re.compile(
    r"(?:\s*%.*\n)*+\s*(\d{1,9})[ \t]+(\d{1,12})([ \t]+[01]{1,3}([ \t]+\d+)?)?[ \t]*\n"
)


def read_dimacs(text: str, request: Request) -> Graph:
    lines = split_lines(text, "cC#%")
    number, words = next(lines, (1, [""]))
    if words[0] != "p":
        raise at_line(number, f"expected {_PROBLEM_LINE}, found {quoted(' '.join(words))}")
    edges = NumberedEdges(whole_number(words, 2, number, _PROBLEM_LINE), request.limits)
    declared = whole_number(words, 3, number, _PROBLEM_LINE)
    is_directed = has_weights = False
    for number, words in lines:
        if words[0] in ("e", "a"):
            edges.add(words[1:], number)
            is_directed |= words[0] == "a"
            has_weights |= len(words) > 3
        elif words[0] not in _VERTEX_DATA:
            raise at_line(number, f"expected 'e U V', found {quoted(' '.join(words))}")

    listed = len(edges.pairs())
    mismatch = f"the 'p' line declares {declared:,} edges and the file lists {listed:,}"
    # Some published files count each edge in both directions and list it in one.
    if 2 * listed == declared > 0 and request.format is None:
        raise InputError(
            f"{mismatch}; give --format dimacs if it counts each edge twice and is not cut short"
        )
    if listed < declared and 2 * listed != declared:
        raise InputError(f"{mismatch}; it is cut short, or that line needs correcting")
    if listed != declared:
        request.doubt(mismatch)
    return request.graph(edges.labels, edges.ends, directions=is_directed, weights=has_weights)


def read_pajek(text: str, request: Request) -> Graph:
    sections = _first_network(text, request)
    number, head, rows = next(sections, (1, [], []))
    n = whole_number(head, 1, number, "a Pajek file's '*Vertices N' line")
    edges, names, dropped = NumberedEdges(n, request.limits), {}, set()
    # A two-mode network's matrix has a row for each vertex of the first mode only.
    first_mode = int(head[2]) if re.fullmatch(r"\d{1,9}", "".join(head[2:3])) else 0
    height, width = (first_mode, n - first_mode) if 0 < first_mode < n else (n, n)
    for number, line in rows:
        if name := re.match(r'\S+\s+(?:"([^"]*)"|(\S+))', line):
            names[edges.vertex(line.split(), 0, number)] = name[1] or name[2] or ""
    kind = None
    for start, (kind, *_), rows in sections:
        entries = 0
        for number, line in rows:
            words = line.split()
            if kind == "matrix":
                for entry, word in enumerate(words, entries):
                    if value := real_number(word, number):
                        edges.ends.extend((entry // width, n - width + entry % width))
                    if value not in (0, 1):
                        dropped.add("weights")
                entries += len(words)
            elif kind.endswith("list"):
                for other in words[1:]:
                    edges.add([words[0], other.removeprefix("-")], number)
            else:
                # A line of a network with several relations starts with "RELATION:".
                words = words[1:] if words[0].endswith(":") else words
                edges.add(words, number)
                if words[2:3] not in ([], ["1"], ["1.0"]):
                    dropped.add("weights")
            if kind.startswith("arcs"):
                dropped.add("directions")
        if kind == "matrix" and entries != height * width:
            raise at_line(
                start, f"the *Matrix has {entries:,} entries where {height * width:,} are due"
            )
    if kind is None:
        raise InputError("there is no *Edges or *Arcs section; the file may be cut short")
    labels = tuple(map(names.get, range(n))) if len(set(names.values())) == n else edges.labels
    return request.graph(labels, edges.ends, *sorted(dropped))


def _first_network(text: str, request: Request) -> Iterator[tuple[int, list[str], Any]]:
    """The line, heading and rows of Pajek's *Vertices, and of each section of edges after it."""
    is_open = is_data = False  # A project may start with sections that have *Vertices of their own.
    number = 1
    for index, section in enumerate(re.split(r"(?m)^[^\S\n]*\*", text)):
        heading, _, body = section.partition("\n")
        head, shown = heading.lower().split() or [""], quoted(f"*{heading}")
        lines = ((number + at, line.strip()) for at, line in numbered_lines(body))
        rows = (row for row in lines if row[1] and row[1][0] not in "%#")
        if index and head[0] in ("network", *_DATA_SECTIONS):
            if is_open:
                request.doubt(f"read the first network only, which ends at line {number}")
                return
            is_data = head[0] != "network"
        elif index and head[0] in (_LINK_SECTIONS if is_open else () if is_data else ("vertices",)):
            is_open = True
            yield number, head, rows
        elif is_open:
            raise at_line(number, f"{shown} is no section of a Pajek network")
        elif index and head[0] in _LINK_SECTIONS:
            raise at_line(number, f"{shown} comes before '*Vertices N'")
        number += section.count("\n")


def looks_like_graph6(text: str) -> bool:
    match = _LINE.match(text)
    if not match:
        return False
    # A title above a table may be one word of just the right length.
    is_table = re.search(r"[\d,;]|\S[ \t]+\S", text[match.end() : match.end() + 1000])
    n, body = _split_size(match[3])
    return bool(match[1] or (not is_table and (match[2] or len(body) == _body_length(n))))


def read_graph6(text: str, request: Request) -> Graph:
    lines = ((number, line) for number, line in numbered_lines(text) if line.strip())
    number, line = next(lines)
    match = _LINE.fullmatch(line)
    if not match:
        raise at_line(number, "graph6 has one graph a line, in the characters ? to ~")
    if others := sum(1 for _ in lines):
        request.doubt(f"read the first of {others + 1:,} graphs")
    n, body = _split_size(match[3])
    request.limits.check_vertices(n)
    if match[2]:
        import networkx as nx

        try:
            sparse = nx.from_sparse6_bytes(f":{match[3]}".encode("ascii"))
        except (nx.NetworkXError, IndexError):
            raise InputError("the sparse6 line is cut short or damaged") from None
        return request.graph(range(n), list(sparse.edges()))
    if len(body) != _body_length(n):
        due = f"{n} vertices take {_body_length(n)} characters of graph6"
        raise at_line(number, f"{due} and there are {len(body)}; the line may be cut short")

    # Decoded here because networkx spends a Python step on each pair of vertices.
    sextets = np.frombuffer(body.encode("ascii"), dtype=np.uint8) - np.uint8(ord("?"))
    request.limits.check_edges(int(np.bitwise_count(sextets).sum()))
    occupied = np.flatnonzero(sextets)
    characters, bits = np.nonzero(np.unpackbits(sextets[occupied, np.newaxis], axis=1)[:, 2:])
    pair_index = 6 * occupied[characters] + bits
    column_starts = np.cumsum(np.arange(-1, n).clip(min=0))
    v = np.searchsorted(column_starts, pair_index, "right") - 1
    if (v >= n).any():
        raise at_line(number, "the graph6 padding bits are not 0; the line is damaged")
    pairs = np.column_stack([pair_index - column_starts[v], v])
    return request.graph(range(n), pairs)


def _split_size(characters: str) -> tuple[int, str]:
    start, end = (2, 8) if characters[:2] == "~~" else (1, 4) if characters[0] == "~" else (0, 1)
    n = 0
    for character in characters[start:end]:
        n = 64 * n + ord(character) - ord("?")
    return n, characters[end:]


def _body_length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6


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
    pairs = edges.pairs()
    return request.graph(edges.labels, pairs[pairs[:, 0] <= pairs[:, 1]], weights=is_weighted)


def _metis_edges(text: str, request: Request) -> tuple[NumberedEdges, bool]:
    """Line i lists the neighbours of vertex i, so a blank line counts."""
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
            f"this looks like METIS, but does not list {m:,} edges from both their ends; it is "
            "cut short, or its first line needs correcting"
        )
    return edges, vertex_weights or edge_weights


def read_flagser(text: str, request: Request) -> Graph:
    """'dim 0', a weight for each vertex, 'dim 1', and then the edges, numbered from 0."""
    lines = split_lines(text, "#")
    (_, first), (_, weights), (number, second) = (next(lines, (1, [])) for _ in range(3))
    if [" ".join(words).rstrip(":") for words in (first, second)] != ["dim 0", "dim 1"]:
        raise at_line(number, "flagser's format starts with 'dim 0', the vertices, and 'dim 1'")
    edges, has_weights = NumberedEdges(len(weights), request.limits, first=0), False
    for number, words in lines:
        edges.add(words, number)
        has_weights |= len(words) > 2
    return request.graph(edges.labels, edges.ends, "directions", weights=has_weights)


READERS = {
    "dimacs": read_dimacs,
    "flagser": read_flagser,
    "graph6": read_graph6,
    "metis": read_metis,
    "pajek": read_pajek,
}
