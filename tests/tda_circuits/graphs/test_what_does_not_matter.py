"""Reordering, remarks and the kind of file give the same graph or a refusal, and never another."""

import csv
import io
import itertools
import json
import math
import random

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from tda_circuits.errors import InputError
from tda_circuits.graphs import as_graph
from tda_circuits.inspection import inspect

WORDS = "oak elm ash fir yew box bay fig lime pine plum pear palm teak beech birch cedar larch"
REMARKS = ["fine", "felled", "see map 3", "old, tall", "n/a", "7", "#2"]
ENDS = [("source", "target"), ("from", "to"), ("site1", "site2"), ("Gene A", "Gene B")]


def sample(kind, rng):
    """A header, rows, the options to read them with, and the graph that they hold."""
    n = rng.randint(7, 18)
    is_named = rng.random() < 0.6
    names = rng.sample(WORDS.split() if is_named else range(1, rng.choice([19, 500])), n)
    places = {name: (rng.randint(1, 999) / 100, rng.randint(1, 999) / 100) for name in names}
    pairs = list(itertools.combinations(names, 2))
    apart = {(u, v): round(math.dist(places[u], places[v]), 5) for u, v in pairs}
    graph = nx.empty_graph(names)
    graph.add_edges_from(pair for pair in pairs if apart[pair] <= 4.00005)
    options = {"threshold": 4.00005}
    if kind == "points":
        axes = rng.choice([("x", "y"), ("lat", "lon"), ("p", "q")])
        return ["name", *axes], [[name, *places[name]] for name in names], options, graph
    if kind == "pairs":
        rows = [[*pair, apart[pair]] for pair in pairs]
        return [*rng.choice(ENDS), "distance"], rows, options, graph
    if kind == "edges":
        rows = [[*pair, rng.choice([rng.randint(1, 5), apart[pair]])] for pair in graph.edges]
        return [*rng.choice(ENDS), "weight"], rows, {}, nx.Graph(graph.edges)
    if kind == "adjacency":
        rows = [[u, *(int(graph.has_edge(u, v)) for v in names)] for u in names]
        return ["", *names], rows, {}, graph
    rows = [[u, *(apart.get((u, v), apart.get((v, u), 0)) for v in names)] for u in names]
    return ["", *names], rows, options | {"format": "distances"}, graph


def disguised(header, rows, rng):
    rows = rng.sample(rows, len(rows))
    has_header = not header[0] or rng.random() < 0.75
    if rng.random() < 0.7:
        blanks = rng.choice([0, 0.2, 0.9])
        remarks = ["" if rng.random() < blanks else rng.choice(REMARKS) for _ in rows]
        remarks[rng.randrange(len(rows))] = "checked"
        header = [*header, rng.choice(["remark", "note", "status"])]
        rows = [[*row, remark] for row, remark in zip(rows, remarks, strict=True)]
    if not has_header:
        return None, rows
    fixed = 0 if header[0] else 1  # A matrix's labels stay in front.
    order = [*range(fixed), *rng.sample(range(fixed, len(header)), len(header) - fixed)]
    return [header[c] for c in order], [[row[c] for c in order] for row in rows]


def saved(form, header, rows, path):
    table = [header, *rows] if header else rows
    if form == "frame":
        return pd.DataFrame(rows, columns=header)
    if form == "array":
        return np.array(table, dtype=object)
    if form == "workbook":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    elif form == "records" and header:
        path.write_text(json.dumps([dict(zip(header, row, strict=True)) for row in rows]))
    elif form in ("json", "records"):
        path.write_text(json.dumps(table))
    else:
        csv.writer(text := io.StringIO(), delimiter=form).writerows(table)
        path.write_text(text.getvalue(), newline="")
    return path


def check(kind, seed, path):
    """Whether the table was read. If it was, it was read rightly."""
    rng = random.Random(seed)
    header, rows, options, expected = sample(kind, rng)
    form = rng.choice([",", ";", "\t", "workbook", "json", "records", "frame", "array"])
    data = saved(form, *disguised(header, rows, rng), path)
    try:
        graph = as_graph(data, **options)
    except InputError:
        return False
    found = nx.empty_graph(graph.n_vertices)
    found.add_edges_from(graph.edges.tolist())
    assert nx.is_isomorphic(found, expected), (seed, form, graph.notes)
    told = inspect(data, **options).arguments
    assert np.array_equal(as_graph(data, **told).edges, graph.edges), (seed, told)
    assert inspect(data, **told).arguments.keys() == told.keys(), (seed, told)
    return True


@pytest.mark.parametrize("kind", ["edges", "pairs", "points", "adjacency", "distances"])
@pytest.mark.parametrize("count", [12, pytest.param(300, marks=pytest.mark.long)])
def test_a_disguised_table_gives_the_same_graph_or_a_refusal(kind, count, tmp_path):
    read = sum(check(kind, seed, tmp_path / "table") for seed in range(count))
    assert read >= count / 2
