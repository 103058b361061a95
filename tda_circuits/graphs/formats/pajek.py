"""Pajek files."""

import re
from collections.abc import Iterable, Iterator

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import (
    NumberedEdges,
    at_line,
    numbered_lines,
    quoted,
    real_number,
    whole_number,
)

_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_DATA_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_Rows = Iterable[tuple[int, str]]  # each line of a section, after its number


def read_pajek(text: str, request: Request) -> Graph:
    """Read the first network of a Pajek file, from its edges, arcs, lists or matrix."""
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
                start, f"the *Matrix has {entries:,} entries where {height * width:,} are needed"
            )
    if kind is None:
        raise InputError("there is no *Edges or *Arcs section", "the file may be cut short")
    labels = tuple(map(names.get, range(n))) if len(set(names.values())) == n else edges.labels
    return request.graph(labels, edges.ends, *sorted(dropped))


def _first_network(text: str, request: Request) -> Iterator[tuple[int, list[str], _Rows]]:
    """Yield the line, heading and rows of *Vertices, and of each section of edges after it."""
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
            raise at_line(
                number, f"{shown} is no section of a Pajek network", "correct or remove it"
            )
        elif index and head[0] in _LINK_SECTIONS:
            raise at_line(number, f"{shown} comes before '*Vertices N'")
        number += section.count("\n")
