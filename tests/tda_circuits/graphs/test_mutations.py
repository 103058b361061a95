"""A changed file is refused for a stated reason, or read as the graph that it has come to hold."""

import codecs
import gzip
import random
from typing import NamedTuple

import networkx as nx
import pytest

from tda_circuits.errors import InputError
from tests.refusals import refused
from tests.tda_circuits.graphs.test_formats import WRITERS, written

# A wheel. Each vertex is in three edges or more, so it outlasts the change of any one.
WHEEL = [
    (str(u), str(v))
    for u, v in [*nx.cycle_graph(range(1, 6)).edges, *((v, 6) for v in range(1, 6))]
]
VERTICES = "123456"


class Layout(NamedTuple):
    """A format with one edge a line, after a head of one line or more."""

    head: str
    edge: str
    tail: str = ""

    def text(self, edges):
        return "\n".join([self.head, *(self.edge.format(*edge) for edge in edges), self.tail])


LAYOUTS = {
    "csv": Layout("from,to", "{},{}"),
    "edges": Layout("# a wheel", "{} {}"),
    "clq": Layout("p edge 6 10", "e {} {}"),
    "net": Layout("*Vertices 6\n*Edges", "{} {}"),
    "mtx": Layout("%%MatrixMarket matrix coordinate pattern symmetric\n6 6 10", "{1} {0}"),
    "gml": Layout(
        "graph [ " + "".join(f"node [ id {v} ] " for v in VERTICES),
        "edge [ source {} target {} ]",
        "]",
    ),
    "graphml": Layout(
        "<graphml><graph>" + "".join(f'<node id="{v}"/>' for v in VERTICES),
        '<edge source="{}" target="{}"/>',
        "</graph></graphml>",
    ),
}

# Each gives the edges that take the place of the edge (u, v).
MUTATIONS = {
    "turned round": lambda u, v: [(v, u)],
    "moved": lambda u, v: [(u, min(set(VERTICES) - {u, v}))],
    "made a loop": lambda u, v: [(u, u)],
    "lost": lambda u, v: [],
    "repeated": lambda u, v: [(u, v), (u, v)],
    "an end past the last": lambda u, v: [(u, "9")],
    "a word for an end": lambda u, v: [(u, "x")],
    "a fraction for an end": lambda u, v: [(u, "2.5")],
    "an end lost": lambda u, v: [(u, "")],
}

_NUMBERED = {
    "an end past the last": "line {line}: vertex 9 is outside 1 to 6",
    "a word for an end": "line {line}: expected two vertex numbers",
    "a fraction for an end": "line {line}: expected two vertex numbers",
    "an end lost": "line {line}: expected two vertex numbers",
}
_LISTED = {
    "a word for an end": "line {line}: 'x' stands among vertex numbers",
    "a fraction for an end": r"line {line}: '2\.5' is no vertex number",
    "an end lost": "line {line}: an edge needs two vertices",
}
_DECLARED = {
    "an end past the last": "node '9', which is not declared",
    "a word for an end": "node 'x', which is not declared",
    "a fraction for an end": r"node '2\.5', which is not declared",
}
# Why each format refuses a mutation. It must read every other one.
REFUSALS = {
    "csv": _LISTED,
    "edges": _LISTED,
    "clq": _NUMBERED | {"lost": "declares 10 edges and the file lists 9; it is cut short"},
    "net": _NUMBERED,
    "mtx": _NUMBERED
    | {
        "lost": "calls for 10 entries and the file lists 9",
        "repeated": "calls for 10 entries and the file lists 11",
    },
    "gml": _DECLARED | {"an end lost": "line {line}: the value of 'target' is missing"},
    "graphml": _DECLARED | {"an end lost": "node '', which is not declared"},
}


def named_edges(graph, extension):
    """The edges, by the names that the file has. A matrix's rows are labelled from 0."""
    names = [str(label + 1 if extension == "mtx" else label) for label in graph.labels]
    return {frozenset((names[u], names[v])) for u, v in graph.edges}


@pytest.mark.parametrize("mutation", MUTATIONS)
@pytest.mark.parametrize("extension", LAYOUTS)
def test_a_mutated_file_is_refused_for_its_fault_or_read_rightly(read, extension, mutation):
    layout, reason = LAYOUTS[extension], REFUSALS[extension].get(mutation)
    for place in range(len(WHEEL)):
        edges = [*WHEEL[:place], *MUTATIONS[mutation](*WHEEL[place]), *WHEEL[place + 1 :]]
        content, name = layout.text(edges).encode(), f"g.{extension}"
        if reason:
            with refused(InputError, reason.format(line=layout.head.count("\n") + place + 2)):
                read(content, name)
        else:
            expected = {frozenset((u, v)) for u, v in edges if u != v}
            assert named_edges(read(content, name), extension) == expected, place


RESPELLINGS = {
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "a byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "padding": lambda text: text.encode() + bytes(5),
}


@pytest.mark.parametrize("extension", LAYOUTS)
def test_a_respelled_file_is_the_same_graph(read, extension):
    for name, respell in RESPELLINGS.items():
        graph = read(respell(LAYOUTS[extension].text(WHEEL)), f"g.{extension}")
        assert named_edges(graph, extension) == set(map(frozenset, WHEEL)), name


def test_a_flipped_bit_in_compressed_data_never_gives_another_graph(read):
    content = gzip.compress(LAYOUTS["csv"].text(WHEEL).encode(), mtime=0)
    # After two bytes of signature come the method and the flags, and then six that do not matter.
    for place in [2, *range(4, len(content))]:
        flipped = bytearray(content)
        flipped[place] ^= 1
        if 4 <= place < 10:
            assert named_edges(read(flipped), "csv") == set(map(frozenset, WHEEL))
        else:
            with refused(InputError, "the compressed data is cut short or damaged"):
                read(flipped)


JUNK = [word.encode() for word in [*'\n",;\t -#[]*0²', "", "nan", "1e999", "9" * 12, "9" * 5000]]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        junk = rng.choice([*JUNK, rng.randbytes(2)])
        content[at : at + rng.choice([0, 0, 1, 1, 5, 30, 10_000])] = junk
    return bytes(content)


SEEDS = {extension: written(nx.house_graph(), extension) for extension in WRITERS} | {
    "gz": gzip.compress(b"1 2\n2 3\n", mtime=0),
    "utf16": "source;target\na;b\nb;c\n".encode("utf-16"),
    "off": b"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    "points": b"Title\nid;x;y\na;0,5;1\nb;1;2\nc;3;1\n",
    "lower": b"1\n1,2\n2,1,1\n",
    "labelled": b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "paj": b"*Network n\n*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n*Arcslist\n1 2 3\n",
}


# With these the unchanged file is read. The others need no option.
NEEDS = {
    "off": {"threshold": 1.5},
    "points": {"threshold": 1.5},
    "lower": {"threshold": 1.5},
}
OTHER_OPTIONS = [
    {},
    {"threshold": 1.5},
    {"header": True},
    {"format": "adjacency"},
    *({"threshold": 1.5, "format": kind} for kind in ("points", "distances")),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rounds", [40, pytest.param(1500, marks=pytest.mark.long)])
@pytest.mark.parametrize("extension", SEEDS)
def test_random_junk_gives_a_valid_graph_or_our_own_error(read, extension, rounds):
    name, needed = f"g.{extension}", NEEDS.get(extension, {})
    whole = read(SEEDS[extension], name, **needed)
    assert whole.n_edges
    rng, refusals = random.Random(f"{extension}{rounds}"), 0
    for _ in range(rounds):
        options = rng.choice([needed, rng.choice(OTHER_OPTIONS)])
        try:
            graph = read(mutated(SEEDS[extension], rng), name, **options)
        except InputError as error:
            assert str(error).isprintable() and error.message.isprintable()
            refusals += options == needed
        else:
            edges = graph.edges.tolist()
            assert all(0 <= u < v < graph.n_vertices for u, v in edges)
            assert edges == sorted(edges)
    assert refusals
