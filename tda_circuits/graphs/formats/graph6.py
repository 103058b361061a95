"""The graph6 and sparse6 formats."""

import re

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, numbered_lines

_LINE = re.compile(r"\s*+(>>(?:graph|sparse)6<<)?\s*(:?)([?-~]+)[ \t]*$", re.MULTILINE)


def looks_like_graph6(text: str) -> bool:
    """Tell whether the first line is a graph in graph6 or sparse6, and no table's title."""
    match = _LINE.match(text)
    if not match:
        return False
    # A title above a table may be one word of just the right length.
    is_table = re.search(r"[\d,;]|\S[ \t]+\S", text[match.end() : match.end() + 1000])
    n, body = _split_size(match[3])
    return bool(match[1] or (not is_table and (match[2] or len(body) == _body_length(n))))


def read_graph6(text: str, request: Request) -> Graph:
    """Read the first graph of a graph6 or sparse6 file."""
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
        raise at_line(number, f"{due} and there are {len(body)}", "the line may be cut short")

    # Decoded here because networkx spends a Python step on each pair of vertices.
    sextets = np.frombuffer(body.encode("ascii"), dtype=np.uint8) - np.uint8(ord("?"))
    request.limits.check_edges(int(np.bitwise_count(sextets).sum()))
    occupied = np.flatnonzero(sextets)
    characters, bits = np.nonzero(np.unpackbits(sextets[occupied, np.newaxis], axis=1)[:, 2:])
    pair_index = 6 * occupied[characters] + bits
    column_starts = np.cumsum(np.arange(-1, n).clip(min=0))
    v = np.searchsorted(column_starts, pair_index, "right") - 1
    if (v >= n).any():
        raise at_line(number, "the graph6 padding bits are not 0", "the line is damaged")
    pairs = np.column_stack([pair_index - column_starts[v], v])
    return request.graph(range(n), pairs)


def _split_size(characters: str) -> tuple[int, str]:
    """Decode the number of vertices that starts a line, and return it with the rest of the line."""
    start, end = (2, 8) if characters[:2] == "~~" else (1, 4) if characters[0] == "~" else (0, 1)
    n = 0
    for character in characters[start:end]:
        n = 64 * n + ord(character) - ord("?")
    return n, characters[end:]


def _body_length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6
