"""Random complexes, saved in each way that people save them, have GUDHI's Betti numbers."""

import itertools
import json
import textwrap
import zipfile

import gudhi
import numpy as np
import pandas as pd
import pytest

from tda_circuits import InputError, LimitError, barcode, betti_number, inspect
from tda_circuits.graphs import as_graph
from tests.refusals import refused

TORUS = [[i, (i + a) % 7, (i + 3) % 7] for i in range(7) for a in (1, 2)]


def random_facets(rng):
    """Numbered from 0 or from 1, or named; of one size or of several; sorted or not."""
    n, is_even = int(rng.integers(6, 12)), rng.random() < 0.5
    sizes = [3] * 99 if is_even else rng.integers(2, 5, 99)
    facets = [rng.choice(n, size, replace=False) for size in sizes[: rng.integers(5, 16)]]
    facets = [(np.sort(each) if is_even else each).tolist() for each in facets]
    names = [range(n), range(1, n + 1), [f"p{v}" for v in range(n)]][rng.integers(3)]
    return [[names[v] for v in each] for each in (sorted(facets) if rng.random() < 0.5 else facets)]


def betti_by_gudhi(facets):
    tree, number = gudhi.SimplexTree(), {}
    for facet in facets:
        tree.insert([number.setdefault(name, len(number)) for name in facet])
    tree.compute_persistence(101, persistence_dim_max=True)
    return [*tree.betti_numbers(), 0, 0][:3]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def width(facets):
    return max(map(len, facets))


def padded(facets, mark):
    return [[*each, *[mark] * (width(facets) - len(each))] for each in facets]


def frame(facets, prefix="v"):
    return pd.DataFrame(facets).add_prefix(prefix)


def r_table(facets, separator, corner):
    header = [*corner, *(f'"V{at}"' for at in range(1, width(facets) + 1))]
    rows = ([f'"{at}"', *row] for at, row in enumerate(padded(facets, "NA"), 1))
    return lines([header, *rows], separator)


def every_face(facets):
    """Each face once, with the place of the first facet that has it."""
    found = {}
    for time, facet in enumerate(facets):
        for size in range(1, len(facet) + 1):
            for face in itertools.combinations(sorted(facet), size):
                found.setdefault(face, time)
    return found.items()


def wrapped(text, rng):
    """Cut anywhere but inside a name, with GAP's backslash where that is inside a number."""
    step = int(rng.integers(5, 40))
    if "p" in text:
        return textwrap.fill(text.replace(",", ", "), step, break_long_words=False)
    pieces = [text[at : at + step] for at in range(0, len(text), step)]
    ends = [
        "\\\n" if a[-1].isalnum() and b[0].isalnum() else "\n  "
        for a, b in itertools.pairwise(pieces)
    ]
    return "".join(itertools.chain(*zip(pieces, [*ends, "\n"], strict=True)))


def bracketed(facets, opening, closing, separator=","):
    rows = (opening + separator.join(map(str, each)) + closing for each in facets)
    return opening + separator.join(rows) + closing


def hif(facets):
    pairs = [{"edge": at, "node": v} for at, each in enumerate(facets) for v in each]
    return json.dumps({"network-type": "asc", "metadata": {}, "incidences": pairs})


def xgi(facets):
    edges = {str(at): list(map(str, each)) for at, each in enumerate(facets)}
    nodes = {name: {} for each in edges.values() for name in each}
    data = {"hypergraph-data": {}, "node-data": nodes, "edge-data": dict.fromkeys(edges, {})}  # noqa: RUF024
    return json.dumps({**data, "edge-dict": edges, "type": "hypergraph"}, indent=2)


ALL = {"columns": "1-", "filtration": False, "header": False, "skip_rows": 0}
REST, HEADED = ALL | {"columns": "2-"}, {"header": True}
# Each form, with the options that say outright how to read it.
FORMS = {
    "spaces": (lambda f, rng: lines(f), ALL),
    "commas": (lambda f, rng: lines(f, ","), ALL),
    "heading": (lambda f, rng: "FACETS\n" + lines(f), ALL | {"skip_rows": 1}),
    "count above": (lambda f, rng: f"{len(f)}\n" + lines(f), ALL | {"skip_rows": 1}),
    "pandas": (lambda f, rng: pd.DataFrame(f).to_csv(), REST | HEADED),
    "pandas, no index": (lambda f, rng: pd.DataFrame(f).to_csv(index=False), ALL | HEADED),
    "pandas, no header": (lambda f, rng: pd.DataFrame(f).to_csv(header=False), REST),
    "named columns": (lambda f, rng: frame(f).to_csv(index=False, sep="\t"), ALL | HEADED),
    "named, index": (lambda f, rng: frame(f, "node_").to_csv(na_rep="nan"), REST | HEADED),
    "id": (lambda f, rng: frame(f).rename_axis("face_id").to_csv(sep=";"), REST | HEADED),
    "index and id": (
        lambda f, rng: frame(f, "id").rename_axis("id").reset_index().to_csv(),
        ALL | HEADED | {"columns": "3-"},
    ),
    "label": (lambda f, rng: frame(f).assign(region="top").to_csv(index=False), {}),
    "R's CSV": (lambda f, rng: r_table(f, ",", ['""']), REST | HEADED),
    "R's table": (lambda f, rng: r_table(f, " ", []), REST | HEADED),
    "minus one": (lambda f, rng: lines(padded(f, -1)), ALL),
    "bare id": (lambda f, rng: lines([at, *each] for at, each in enumerate(f, 1)), REST),
    "named rows": (lambda f, rng: lines([f"f{at}:", *each] for at, each in enumerate(f)), REST),
    "dimension": (lambda f, rng: lines([len(each) - 1, *each] for each in f), REST),
    "count": (lambda f, rng: lines([len(each), *each] for each in f), REST),
    "whole values": (
        lambda f, rng: lines([*face, time] for face, time in every_face(f)),
        ALL | {"filtration": True},
    ),
    "dimension and values": (
        lambda f, rng: lines([len(face) - 1, *face, time] for face, time in every_face(f)),
        REST | {"filtration": True},
    ),
    "named values": (lambda f, rng: frame(f).assign(birth=range(len(f))).to_csv(), {}),
    "a cell of lists": (lambda f, rng: pd.DataFrame({"simplex": f, "birth": 1}).to_csv(), {}),
    "GAP": (lambda f, rng: wrapped(f"facets:={bracketed(f, '[', ']')};;", rng), {}),
    "Sage": (lambda f, rng: f"K = SimplicialComplex({list(map(tuple, f))})\n", {}),
    "Sage's print": (
        lambda f, rng: f"Simplicial complex with vertex set (0, 1) and facets { {*map(tuple, f)} }",
        {},
    ),
    "Mathematica": (lambda f, rng: wrapped(bracketed(f, "{", "}"), rng), {}),
    "polymake": (
        lambda f, rng: (
            "_application topaz\n_version 2.3\n\nFACETS\n"
            + lines(["{" + " ".join(map(str, each)) + "}"] for each in f)
            + "\nF_VECTOR\n7 21 14\n\nHOMOLOGY\n({} 0)\n({} 2)\n"
        ),
        {},
    ),
    "polymake's JSON": (lambda f, rng: json.dumps({"_type": "C", "FACETS": [*f, {"cols": 9}]}), {}),
    "Python": (lambda f, rng: wrapped(repr(f), rng), {}),
    "Python's sets": (lambda f, rng: repr({*map(frozenset, f)}), {}),
    "Python's mapping": (lambda f, rng: repr({f"e{at}": {*each} for at, each in enumerate(f)}), {}),
    "GUDHI's print": (lambda f, rng: lines([(list(face), t / 2)] for face, t in every_face(f)), {}),
    "JSON": (lambda f, rng: json.dumps(f, indent=1), {}),
    "JSON's facets": (
        lambda f, rng: json.dumps({"name": "K", "vertices": [[0.5, 1]], "faces": f}),
        {},
    ),
    "JSON's mapping": (lambda f, rng: json.dumps(dict(enumerate(f))), {}),
    "JSON's records": (lambda f, rng: json.dumps([{"id": 1, "nodes": each} for each in f]), {}),
    "HIF": (lambda f, rng: hif(f), {}),
    "XGI": (lambda f, rng: xgi(f), {}),
}


def betti_of(data, **options):
    graph = as_graph(data, format="complex", **options)
    return [betti_number(graph, dim) for dim in range(3)]


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 150), marks=pytest.mark.long)])
def test_every_form_is_read_rightly_or_refused_with_its_flags(seeds, tmp_path):
    path, refusals, wrong = tmp_path / "complex.txt", [], []
    for seed, (name, (write, outright)) in itertools.product(seeds, FORMS.items()):
        rng = np.random.default_rng([seed, *name.encode()])
        facets = random_facets(rng)
        path.write_text(write(facets, rng))
        try:
            found = betti_of(path)
        except InputError as error:
            refusals.append(name)
            offered = {option.name for option in error.options} & outright.keys()
            found = betti_of(path, **outright) if offered else error.message
        else:
            arguments = inspect(path, format="complex").arguments
            assert as_graph(path, **arguments).labels == as_graph(path, format="complex").labels
        if found != betti_by_gudhi(facets):
            wrong.append((seed, name, found))
    assert wrong == []
    assert len(refusals) < 0.05 * len(seeds) * len(FORMS), refusals


@pytest.mark.parametrize("seed", range(3))
def test_objects_in_memory(seed):
    facets = random_facets(np.random.default_rng(seed))
    objects = [
        {f"e{at}": {*each} for at, each in enumerate(facets)},
        {tuple(each): 0.5 for each in facets},
        map(frozenset, facets),
        json.loads(hif(facets)),
        pd.DataFrame(facets),
        frame(facets).rename_axis("id").reset_index(),
        pd.DataFrame({"name": "x", "simplex": facets}),
        pd.Series(facets),
        np.array(padded(facets, -1)),
    ]
    for data in objects:
        assert betti_of(data) == betti_by_gudhi(facets), data


def test_the_pair_of_sizes_and_vertices(tmp_path):
    contents = {"nverts": [3] * 14, "simplices": np.ravel(TORUS) + 1, "times": range(14)}
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part, numbers in contents.items():
            (tmp_path / f"torus-{part}.txt").write_text(lines(zip(numbers)))
            archive.write(tmp_path / f"torus-{part}.txt", f"torus/torus-{part}.txt")
    for name in ("torus-nverts.txt", "torus-simplices.txt", "all.zip"):
        assert betti_of(tmp_path / name) == [1, 2, 1]
        assert betti_of(tmp_path / name, threshold=5) == betti_by_gudhi(TORUS[:6])
    (tmp_path / "torus-simplices.txt").write_text("1\n2\n")
    with refused(InputError, "add up to 42, and 2 vertices"):
        betti_of(tmp_path / "torus-nverts.txt")
    (tmp_path / "torus-simplices.txt").unlink()
    with refused(InputError, "torus-simplices.txt' is missing"):
        betti_of(tmp_path / "torus-nverts.txt")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0 0 / 1 0 / 2 0 / 0 1 1 / 1 2 1 / 0 2 2 / 0 1 2 5", {}),
        ("0 1 1 / 1 2 1 / 0 2 2 / 0 1 2 5", {"filtration": True}),
        ("1 / 1 7 8 1 / 1 8 9 1 / 1 7 9 2 / 2 7 8 9 5", {"filtration": True}),
        ("time,a,b,c / 1,0,1, / 1,1,2, / 2,0,2, / 5,0,1,2", {}),
        ("a,b,c,filtration / 0,1,1 / 1,2,1 / 0,2,2 / 0,1,2,5", {}),
        ("[0, 1] -> 1 / [1, 2] -> 1 / [0, 2] -> 2 / [0, 1, 2] -> 5", {}),
        ("{(0, 1): 1, (1, 2): 1, (0, 2): 2, (0, 1, 2): 5}", {}),
        ("[([0, 1], 1), ([1, 2], 1), ([0, 2], 2), ([0, 1, 2], 5)]", {}),
    ],
)
def test_whole_values_give_the_bar(tmp_path, text, options):
    (path := tmp_path / "in.txt").write_text(text.replace(" / ", "\n"))
    bars = barcode(path, 1, format="complex", **options).bars
    assert [(bar.birth, bar.death) for bar in bars if bar.dim == 1] == [(2, 5)]


@pytest.mark.parametrize(
    ("text", "betti"),
    [
        ("0 1 / 1 2 / 2 3 / 3 0", [1, 1, 0]),
        ("0,1,2 / 1,2,3 / 2,3,4 / 3,4,0 / 4,0,1", [1, 1, 0]),
        ("0,1,2 / 0,1,3 / 0,2,3 / 1,2,3", [1, 0, 1]),
        ("1 2 3 / 1 2 -3 / 1 -2 3 / 1 -2 -3 / -1 2 3 / -1 2 -3 / -1 -2 3 / -1 -2 -3", [1, 0, 1]),
        ("1 2 3 4 / 4 5 0 0 / 5 6 1 0", [1, 1, 0]),
        ("NA,ZA / ZA,BW / BW,NA", [1, 1, 0]),
        ("Smith (J),Lee / Lee,Ng / Ng,Smith (J)", [1, 1, 0]),
        ("id,simplex / 1,1 2 / 2,2 3 / 3,1 3", [1, 1, 0]),
        ("[[10,1 / 1],[11,12],[12,10]]", [1, 1, 0]),
        ("[[[0], [1], [2], [9]], [[0, 1], [1, 2], [0, 2]]]", [2, 1, 0]),
        ("array([[0, 1], / [1, 2], / [0, 2]], dtype=int32)", [1, 1, 0]),
        ("[[np.int64(0), np.int64(1)], [1, 2], [0, 2], []]", [1, 1, 0]),
        ("v1,v2 / 1E+00,２ / 2,3 / 3,1 / Total,6", [1, 1, 0]),
        ("a,b,c,birth / u,v,,1 / v,w,,2 / w,u,,", [1, 1, 0]),
        ('```json / {"e0": [1, 2], "e1": [2, 3], "e2": [1, 3]} / ```', [1, 1, 0]),
        ('// a note / {"facets": [[1, 2], [2, 3], [1, 3]], "f": [3, 3],}', [1, 1, 0]),
        ("<0,1> 0.5 / <1,2> 0.5 / <0,2> 1", [1, 1, 0]),
        ("## n=3, f=(3,3) / circle=[[1,2],[2,3], / [1,3]]", [1, 1, 0]),
    ],
)
@pytest.mark.filterwarnings("ignore:skipped")
def test_what_only_looks_like_something_else(read, text, betti):
    graph = read(text, format="complex")
    assert [betti_number(graph, dim) for dim in range(3)] == betti


def test_one_of_several_complexes_is_chosen_by_its_name(read):
    text = "ring=[[1,2],[2,3],[1,3]] /  / disc=[[1,2,3]]"
    assert betti_number(read(text, format="complex", part="ring"), 1) == 1
    with refused(InputError, "'ring', 'disc'.*choose one with --part"):
        read(text, format="complex")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 5 6 7 / 1 6 7 8 / 2 5 7 8", "line 1: .*--columns 2- if it does, or --columns 1-"),
        ("1 2 3 50 / 2 3 4 70 / 1 3 4 20 / 1 2 4 90", "line 4: .*--filtration.*--no-filtration"),
        ("0,1,2 / 0,3,4 / 1,4,5", "line 1: .*may number the columns; give --header"),
        ("v1,v2,v3,step / 1,2,3,4 / 2,3,4,5", "'step' may hold vertices.*--columns"),
        ("1 2 3 / 3 4 5 / 5 6 7 / 7 8 x / 8 9 1", "line 4: 'x' stands among vertex numbers"),
        ("0.5 1.5 / 2.5 3.5", "line 1: '0.5' is no vertex number"),
        ("v1,v2,v3", "line 1: .*a header with no rows"),
        ("[[1,2], / [2,3]", "line 1: '\\[' is never closed"),
        ("[[1,2], / [2,3}]", "line 2: '}' matches no open bracket"),
        ("[[1,2], / ..., / [2,3]]", "line 2: '...' stands for simplices"),
        ("[[[1,2],[2,3]], [[1,2],[3,4]]]", "may each be a complex"),
        ('{"incidences": [{"edge": 0}]}', "incidence 1 lacks"),
        ('{"incidences": [{"edge": NaN, "node": 1}]}', "incidence 1 lacks"),
        ('{"name": "K"}', "no list of simplices"),
        ("[" * 5000 + "]" * 5000, "nested over 12 deep"),
        ("0 / 0 / 0 / 1 0 1 / 1 1 2 / 1 0 2 / 2 3 4 5", "a PHAT boundary matrix"),
        ("--datatype bifiltration / 0 1 ; 0 0", "a RIVET file"),
        ("bifiltration / x / y / 0 1 ; 0 0", "a RIVET file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_gives_the_place_the_cause_and_the_cure(read, text, message):
    with refused(InputError, message) as caught:
        read(text, format="complex")
    assert caught.value.cure


@pytest.mark.parametrize(
    "text",
    [
        "v0,v1,v2 / 0,1,3 / 1,2,4",
        lines(TORUS),
        f"facets := {TORUS};",
        hif(TORUS),
        json.dumps(dict(enumerate(TORUS))),
    ],
    ids=lambda text: text[:12],
)
def test_simplices_with_no_format_are_told_of_it(read, text):
    with refused(InputError, "--format complex"):
        read(text)


def test_a_list_that_holds_itself_is_refused():
    (loop := []).append(loop)
    with refused(InputError, "nested"):
        as_graph(loop, format="complex")
    with refused(LimitError, "--max-simplices"):
        barcode([(list(range(2000)), 0.5)], 2, format="complex")


def test_several_complexes_in_one_file_are_counted_and_named(read):
    with refused(InputError, r"holds 2 complexes \('p', 'q'\); choose one with --part"):
        read('{"p": [[0, 1], [1, 2]], "q": [[0, 1], [2, 3]]}', format="complex")
