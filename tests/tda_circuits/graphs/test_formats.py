"""Graphs written by other libraries read back the same, and damage gives our own error."""

import bz2
import gzip
import io
import json
import lzma
import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy.sparse import save_npz

from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Limits, as_graph, load_graph
from tests.refusals import refused


def _dimacs(graph, file):
    lines = [f"c test\np edge {len(graph)} {graph.number_of_edges()}\n"]
    file.write("".join(lines + [f"e {u + 1} {v + 1}\n" for u, v in graph.edges]).encode())


def _edges_and_loops(graph):
    """An edge list can hold an isolated vertex only as a loop."""
    return nx.Graph([*graph.edges, *((v, v) for v in nx.isolates(graph))])


WRITERS = {
    "edges": lambda graph, file: nx.write_edgelist(_edges_and_loops(graph), file),
    "csv": lambda graph, file: nx.write_edgelist(
        _edges_and_loops(graph), file, delimiter=",", data=False
    ),
    "adjlist": nx.write_adjlist,
    "clq": _dimacs,
    "graphml": nx.write_graphml_xml,
    "json": lambda graph, file: file.write(json.dumps(nx.node_link_data(graph)).encode()),
    "npz": lambda graph, file: save_npz(file, nx.to_scipy_sparse_array(graph)),
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "net": nx.write_pajek,
    "g6": lambda graph, file: nx.write_graph6(graph, file, header=False),
    "s6": nx.write_sparse6,
    "mtx": lambda graph, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)),
    "dense.mtx": lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph)),
    "matrix": lambda graph, file: np.savetxt(file, nx.to_numpy_array(graph)),
    "npy": lambda graph, file: np.save(file, nx.to_numpy_array(graph)),
}


def written(graph, extension):
    file = io.BytesIO()
    WRITERS[extension](graph, file)
    return file.getvalue()


@pytest.mark.parametrize("extension", WRITERS)
def test_round_trip_with_and_without_the_extension(read, extension):
    rng = random.Random(extension)
    for n in [*range(2, 12), 63, 70]:
        graph = nx.gnp_random_graph(n, rng.uniform(0.1, 0.9), seed=rng.randrange(1000))
        compress = rng.choice([bytes, gzip.compress, bz2.compress, lzma.compress])
        for name in [f"g.{extension}"] + ["g"] * (extension != "adjlist"):
            found = read(compress(written(graph, extension)), name)
            assert found.n_vertices == n
            assert found.edges.tolist() == sorted(map(sorted, graph.edges))


@pytest.mark.parametrize("extension", ["clq", "graphml", "gml", "g6", "mtx", "matrix", "npy"])
def test_a_truncated_file_is_refused(read, extension):
    content = written(nx.petersen_graph(), extension)
    with pytest.raises(InputError):
        read(content[: len(content) * 3 // 4], f"g.{extension}")
    with refused(InputError, "cut short"):
        read(gzip.compress(content)[:-6])


@pytest.mark.parametrize(
    ("text", "labels", "edges"),
    [
        ("p edge 5 3 / e 1 2 / e 2 3 / e 1 3", range(1, 6), 3),
        ("c x / p col 3 2 / n 1 5 / e 1 2 / e 2 3", range(1, 4), 2),
        ('Creator "me" / graph / [ node [ id 5 ] node [ id 7 ] ]', ["5", "7"], 0),
        (
            "graph [ edge [ source 1 target 2 ] edge [ source 2 target 1 ]"
            ' node [ id 1 label "Zo&#235; [x]" ] node [ id 2 label "é" graphics [ id 9 ] ] ]',
            ["Zoë [x]", "é"],
            1,
        ),
        ('graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]', ["1", "2"], 0),
        ('*Vertices 4 / *Arcs :1 "x" / 1 2 / *Arcs :2 "y" / 2 3', range(1, 5), 2),
        ('% c / *vertices 2 / 1 "a b" 0.1 0.2 / 2 c / *edges / 1 2 3.5', ["a b", "c"], 1),
        ("*Vertices 4 / *Edgeslist / 1 2 3 4 / 2 3", range(1, 5), 4),
        (
            "*Vector v / *Vertices 2 / 0.5 / 1 / *Network a / *Vertices 3 / *Arcs / 1 3",
            [1, 2, 3],
            1,
        ),
        ("%%MatrixMarket matrix coordinate real general / 2 2 2 / 1 2 3 / 1 2 -3", range(2), 0),
        ("%%MatrixMarket matrix coordinate pattern symmetric / % 4 4 2 / 2 1 / 3 2", range(4), 2),
        ("% METIS / 4 2 / 2 / 1 4 /  / 2", range(1, 5), 2),
        ("3 2 11 / 7 2 5 / 7 1 5 3 6 / 7 2 6", range(1, 4), 2),
        ("4 4 / 2 4 / 1 3 / 2 4 / 1 3", range(1, 5), 4),
        ("dim 0 / 0 0 0 0 / dim 1 / 0 1 0.5 / 1 0 2 / 1 2 1", range(4), 2),
        ('{"nodes": [{"n": "a"}, {"n": "b"}], "links": [{"source": 0, "target": 1}]}', [0, 1], 1),
        ("*Vertices 3 1 / *Matrix / 1 1", range(1, 4), 2),
        ("*Network a / *Vertices 2 / *Edges / 1 2 / *Partition p / *Vertices 2 / 1", [1, 2], 1),
        ("%%MatrixMarket matrix coordinate real general / 3 3 2 / 1 2 0 / 2 3 0,5", range(3), 1),
        ("%MatrixMarket matrix coordinate pattern symmetric / 3 3 1 / 2 1", range(3), 1),
        (
            '<graphml><graph><node id="a"><data><node/></data></node>'
            '<node id="b"><graph><node id="c"/></graph></node>'
            '<edge source="a" target="c"/></graph></graphml>',
            ["a", "b", "c"],
            1,
        ),
    ],
)
def test_dialects(read, text, labels, edges):
    graph = read(text)
    assert (list(graph.labels), graph.n_edges) == (list(labels), edges)


def test_dimacs_that_counts_each_edge_twice_needs_the_flag(read):
    with refused(InputError, "--format dimacs"):
        read("p edge 3 2 / e 1 2")
    assert read("p edge 3 2 / e 1 2", format="dimacs").n_edges == 1


def test_an_off_file_that_starts_with_a_line_of_no_cells(read):
    with refused(InputError, "line 1: an OFF file starts with the word OFF"):
        read(", / 1 0 0 / 0 0 0", "g.off", threshold=1)


def test_graph6_reads_the_first_of_several(read):
    graph = read("Bw / B? / BW")
    assert (graph.n_edges, graph.notes) == (3, ("read the first of 3 graphs",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 3 1 / e 0 1", "line 2: vertex 0 is outside 1 to 3"),
        ("p edge 3 1 / e 1 x", "line 2: expected two vertex numbers"),
        ("*Vertices 2 / *Edges / 1 3", "line 3: vertex 3 is outside"),
        ("%%MatrixMarket matrix coordinate real general / 3 3 1 / 1 2.7 1", "line 3"),
        ("%%MatrixMarket matrix coordinate real general / 3 3 1 / 1 2 nan", "line 3"),
        ("%%MatrixMarket matrix coordinate real general / 3 4 0", "square"),
        ("%%MatrixMarket matrix coordinate real general / 3 3 2 / 1 2 4 / 2 3", "line 4: .*value"),
        ('<graphml><graph><node id="a"/><edge source="a" target="A"/></graph></graphml>', "'A'"),
        ('{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2}]}', "not declared"),
        ("3 2 / 2 / 1 3 / 1", "METIS"),
        ("dim 0 / 0 0 / dim 1 / 0 2", "line 4: vertex 2 is outside"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not declared"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entity declarations"),
    ],
)
def test_malformed_files(read, text, message):
    with refused(InputError, message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "p edge 1000000000 0",
        "*Vertices 1000000000 / *Edges",
        "%%MatrixMarket matrix coordinate pattern general / 1000000000 1000000000 0",
        ">>sparse6<<:~~?zekg?",
        "OFF / 1000000000 0 0",
    ],
)
def test_a_header_that_claims_a_billion_vertices(read, text):
    with refused(LimitError, "--max-vertices"):
        read(text)


def test_each_limit_names_its_flag(read):
    with refused(LimitError, "--max-megabytes"):
        read(gzip.compress(b"0 1\n" * 500_000), limits=Limits(megabytes=1))
    with refused(LimitError, "--max-vertices"):
        read("a b / b c", limits=Limits(vertices=2))
    with refused(LimitError, "--max-edges"):
        read("a b / b c", limits=Limits(edges=1))


def test_pickled_arrays_are_not_loaded(read):
    file = io.BytesIO()
    np.save(file, np.array([{}, {}]), allow_pickle=True)
    with refused(InputError, "Python objects"):
        read(file.getvalue())


def test_stdin(monkeypatch):
    content = gzip.compress(written(nx.petersen_graph(), "gml"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert np.array_equal(load_graph("-").edges, as_graph(nx.petersen_graph()).edges)


def test_wrong_paths_and_formats(read, tmp_path):
    with refused(InputError, r"absent\.txt: cannot be read"):
        load_graph(tmp_path / "absent.txt")
    with refused(InputError, "cannot be read"):
        load_graph(tmp_path)
    with refused(InputError, "choose from edges"):
        read("1 2", format="excel")
    with refused(InputError, "dimacs format, not edges"):
        read("p edge 2 1 / e 1 2", format="edges")
    with refused(InputError, "save it as CSV"):
        read(b"PK\x03\x04rest")
