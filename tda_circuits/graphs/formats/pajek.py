"""Pajek. networkx's reader loses unlisted vertices, merges equal labels, and reads one section."""

import re

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.scanning import NumberedEdges, real_number, whole_number
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.source import at_line, numbered_lines, quoted

_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_DATA_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read_pajek(text: str, request: Request) -> Graph:
    network: _Network | None = None
    is_data = False  # A project may start with sections that have *Vertices of their own.
    for number, line in numbered_lines(text):
        line = line.strip()
        if not line or line[0] in "%#":
            continue
        if line[0] != "*":
            if network:
                network.read(line, number)
            continue
        words = line[1:].lower().split() or [""]
        if network is None:
            if words[0] in ("network", *_DATA_SECTIONS):
                is_data = words[0] != "network"
            elif words[0] == "vertices" and not is_data:
                network = _Network(words, number, request)
            elif words[0] in _LINK_SECTIONS:
                raise at_line(number, f"{quoted(line)} comes before '*Vertices N'")
        elif words[0] in _LINK_SECTIONS:
            network.start(words[0])
        elif words[0] in ("network", *_DATA_SECTIONS):
            request.doubt(f"read the first network only, which ends at line {number}")
            break
        else:
            raise at_line(number, f"{quoted(line)} is no section of a Pajek network")
    if network is None:
        raise InputError("a Pajek file needs a '*Vertices N' line")
    return network.finish()


class _Network:
    def __init__(self, words: list[str], number: int, request: Request) -> None:
        n = whole_number(words, 1, number, "'*Vertices N'")
        self._request = request
        self._edges = NumberedEdges(n, request.limits)
        # A two-mode network's matrix has a row for each vertex of the first mode only.
        self._first_mode = int(words[2]) if re.fullmatch(r"\d{1,9}", "".join(words[2:3])) else 0
        if self._first_mode >= n:
            self._first_mode = 0
        self._matrix_shape = (self._first_mode or n, n - self._first_mode)
        self._names: dict[int, str] = {}
        self._dropped: set[str] = set()
        self._section = "vertices"
        self._entries = 0

    def start(self, section: str) -> None:
        rows, columns = self._matrix_shape
        if self._section == "matrix" and self._entries != rows * columns:
            raise InputError(
                f"a *Matrix section has {self._entries:,} entries where {rows * columns:,} are due"
            )
        self._section, self._entries = section, 0

    def read(self, line: str, number: int) -> None:
        words = line.split()
        if self._section == "vertices":
            if name := re.match(r'\S+\s+(?:"([^"]*)"|(\S+))', line):
                self._names[self._edges.vertex(words, 0, number)] = name[1] or name[2] or ""
        elif self._section == "matrix":
            self._read_matrix_row(words, number)
        elif self._section.endswith("list"):
            for other in words[1:]:
                self._edges.add([words[0], other.removeprefix("-")], number)
        else:
            # A line of a network with several relations starts with "RELATION:".
            words = words[1:] if words[0].endswith(":") else words
            self._edges.add(words, number)
            if words[2:3] not in ([], ["1"], ["1.0"]):
                self._dropped.add("weights")
        if self._section.startswith("arcs"):
            self._dropped.add("directions")

    def _read_matrix_row(self, words: list[str], number: int) -> None:
        rows, columns = self._matrix_shape
        if self._entries + len(words) > rows * columns:
            raise at_line(number, f"the matrix has more than {rows} rows of {columns} entries")
        for word in words:
            row, column = divmod(self._entries, columns)
            self._entries += 1
            if value := real_number(word, number):
                self._edges.ends.extend((row, self._first_mode + column))
                if value != 1:
                    self._dropped.add("weights")

    def finish(self) -> Graph:
        n, request = self._edges.n_vertices, self._request
        if self._section == "vertices":
            raise InputError("there is no *Edges or *Arcs section; the file may be cut short")
        self.start("")
        is_named = len(set(self._names.values())) == n
        labels = tuple(self._names[i] for i in range(n)) if is_named else range(1, n + 1)
        return request.graph(labels, self._edges.pairs(), *sorted(self._dropped))
