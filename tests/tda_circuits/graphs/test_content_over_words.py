"""Tables whose header misleads, and the other things that networkx and PHYLIP write."""

import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tda_circuits import InputError, inspect
from tda_circuits.graphs import as_graph, load_graph
from tests.refusals import refused

GRAPH = nx.gnp_random_graph(7, 0.5, seed=3)
GRID = nx.grid_2d_graph(2, 3)


def edges_of(graph, spell=str):
    return {frozenset(spell(graph.labels[end]) for end in edge) for edge in graph.edges}


def wanted(graph, spell=str):
    return {frozenset(map(spell, edge)) for edge in graph.edges}


@pytest.mark.parametrize("name", ["id{}", "Person {}", "node_{}", "gene{}"])
@pytest.mark.parametrize("n", [4, 7, 230])
def test_a_symmetric_table_is_a_matrix_whatever_its_columns_are_called(read, name, n):
    graph = nx.cycle_graph(n)
    frame = nx.to_pandas_adjacency(graph, dtype=int).rename(columns=lambda at: name.format(at + 1))
    for found in (read(frame.to_csv(index=False)), as_graph(frame)):
        assert {*map(frozenset, found.edges.tolist())} == wanted(graph, int)


def test_switches_with_the_names_of_ends_are_no_ends(read):
    rows = (f"n{u},n{v},{u % 2},{v % 2}" for u, v in GRAPH.edges)
    found = read("a,b,from_survey,to_survey / " + " / ".join(rows))
    assert edges_of(found) == wanted(GRAPH, "n{}".format)


def all_pairs(column, yes, no, pairs=itertools.combinations):
    rows = [(u, v, yes if GRAPH.has_edge(u, v) else no) for u, v in pairs(GRAPH, 2)]
    return pd.DataFrame(rows, columns=["source", "target", column])


@pytest.mark.parametrize(
    "frame",
    [
        all_pairs("weight", 2.5, 0),
        all_pairs("knows", True, False),
        all_pairs("tie", 1, 0, lambda graph, size: itertools.product(graph, repeat=size)),
    ],
    ids=lambda frame: frame.columns[2],
)
def test_in_a_list_of_all_pairs_a_zero_is_no_edge(tmp_path, frame):
    frame.to_csv(path := tmp_path / "pairs.csv")
    for found in (load_graph(path), as_graph(frame), as_graph(path, **inspect(path).arguments)):
        assert edges_of(found) == wanted(GRAPH)
    assert as_graph(frame, columns="source,target").n_edges == 21


def test_a_zero_in_a_column_that_may_be_no_weight_is_asked_about():
    frame = all_pairs("calls", 7, 0)
    with refused(InputError, "--columns A,B,WEIGHT if it does, or --columns A,B if not"):
        as_graph(frame)
    assert edges_of(as_graph(frame, columns="1,2,3")) == wanted(GRAPH)


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


@pytest.mark.parametrize(
    ("write", "options"),
    [
        (nx.write_edgelist, {}),
        (lambda graph, path: nx.write_edgelist(graph, path, delimiter=",", data=False), {}),
        (nx.write_weighted_edgelist, {}),
        (nx.write_adjlist, {"format": "adjlist"}),
        (nx.write_multiline_adjlist, {}),
        (as_json(nx.adjacency_data), {}),
        (as_json(nx.cytoscape_data), {}),
    ],
)
@pytest.mark.parametrize("graph", [GRAPH, GRID], ids=["numbers", "tuples"])
def test_what_networkx_writes(tmp_path, write, options, graph):
    nx.set_edge_attributes(graph := graph.copy(), 1.5, "weight")
    write(graph, path := tmp_path / "graph.txt")
    assert edges_of(load_graph(path, **options)) == wanted(graph)


def test_a_tree_and_a_mapping_of_neighbours(read):
    tree = nx.bfs_tree(GRAPH, 0)
    assert edges_of(read(json.dumps(nx.tree_data(tree, 0)))) == wanted(tree)
    for neighbours in (nx.to_dict_of_lists(GRAPH), nx.to_dict_of_dicts(GRAPH)):
        assert edges_of(as_graph(neighbours, format="adjlist")) == wanted(GRAPH)
        assert edges_of(read(json.dumps(neighbours), format="adjlist")) == wanted(GRAPH)
        with refused(InputError, "--format adjlist if it holds each vertex's neighbours"):
            as_graph(neighbours)


def test_a_multiline_list_that_is_cut_short_is_refused(read):
    with refused(InputError, "line 4: the file ends before"):
        read("0 2 / 1 {} / 2 {} / 1 1")


@pytest.mark.parametrize("name", ["taxon{}", "Homo sp{}", "{}"])
@pytest.mark.parametrize(("shape", "gap"), [("square", "  "), ("square", "\t"), ("lower", " \t")])
def test_phylip_with_wrapped_rows_and_stray_tabs(read, name, shape, gap):
    if (name, shape) == ("{}", "lower"):
        name = "t{}"
    steps = abs(np.subtract.outer(range(9), range(9)))
    lines = ["   9"]
    for at, row in enumerate(np.minimum(steps, 9 - steps) / 10):
        cells = [f"{each:.6f}" for each in (row if shape == "square" else row[:at])]
        lines.append(f"{name.format(at):<10}{gap}{' '.join(cells[:5])}{gap}")
        lines += [f"{gap}{gap.join(cells[5:])}"] if cells[5:] else []
    found = read("\n".join(lines), format="distances", threshold=0.15)
    assert {*map(frozenset, found.edges.tolist())} == wanted(nx.cycle_graph(9), int)
    assert name.format(8) in str(found.labels[8])
