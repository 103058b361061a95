"""Edge lists as people write them: each is read right, or refused with its cure."""

import codecs

import pytest

from tda_circuits.errors import InputError
from tests.refusals import refused

NUMBERED_SQUARES = [
    "1 2 / 2 3 / 3 4 / 4 1",
    "1\t2 / 2 3 / 3\t\t4 /   4   1  ",
    "1,2 / 2, 3 / 3,4, / 4,1,,",
    "1;2;0,5 / 2;3;1,5 / ;; / 3;4;2 / 4;1;7",
    "1 2; / 2 3; / 3 4; / 4 1;",
    "from,to / 1,2 / 2,3 / from,to / 3,4 / 4,1",
    "1|2 / 2|3 / 3|4 / 4|1",
    "# a, b; c / % more / 1 2 # first, of four / 2 3 /  / 3 4 / // c / 4 1",
    "1 2 {'weight': 1, 'w': 2} / 2 3 {} / 3 4 {'weight': 1, 'w': 2} / 4 1 {'a': 1, 'w': 2}",
    "1 2 0.5 / 2 3 / 3 4 / 4 1 2.5",
    "1 2 0,5 / 2 3 1,5 / 3 4 2,5 / 4 1 0,1",
    "1 2 5 100 / 2 3 6 101 / 3 4 7 102 / 4 1 8 103",
    "1.0 2.0 / 2 3.0 / 3.000000000000000000e+00 4 / 4 1",
    "1 -> 2 / 2 -> 3 / 3 -> 4 / 4 -> 1",
    "left right / 1 2 / 2 3 / 3 4 / 4 1",
    "My small graph / 1 2 / 2 3 / 3 4 / 4 1",
    "Export of 3 May, 2024 /  / from,to / 1,2 / 2,3 / 3,4 / 4,1",
    "Title,, / ,, / a,b,w / 1,2,1 / 2,3,1 / 3,4,1 / 4,1,1",
    "sep=; / a;b / 1;2 / 2;3 / 3;4 / 4;1",
    ",0,1 / 0,1,2 / 1,2,3 / 2,3,4 / 3,4,1",
    ",source,target / 0,1,2 / 1,2,3 / 2,3,4 / 3,4,1",
    "Id,Weight,Target,Source / 7,9,1,2 / 8,9,2,3 / 9,9,3,4 / 10,9,4,1",
    "time,a,b / 7,1,2 / 8,2,3 / 9,3,4 / 10,4,1",
    "node1,node2,a,b,c / 1,2,0,0,0 / 2,3,0,0,0 / 3,4,0,0,0 / 4,1,0,0,0",
    '"from" "to" / "1" 1 2 / "2" 2 3 / "3" 3 4 / "4" 4 1',
    ",,1,2 / ,,2,3 / ,,3,4 / ,,4,1",
    'source,target,note / 1,2,"two / lines" / 2,3 / 3,4,x / 4,1,"a ""b"", c"',
]


@pytest.mark.parametrize("text", NUMBERED_SQUARES)
def test_spellings_of_the_square(read, text):
    graph = read(text)
    assert tuple(graph.labels) == (1, 2, 3, 4)
    assert graph.edges.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("a b / b n#1 / n#1 n#2 / n#2 a", ["a", "b", "n#1", "n#2"]),
        ("u v / v w / w u", ["u", "v", "w"]),
        ("a,b / c,d / d,e / e,c", ["a", "b", "c", "d", "e"]),
        ("v1,v2 / v3,v4", ["v1", "v2", "v3", "v4"]),
        ("source target / target sink / sink source", ["source", "target", "sink"]),
        ("Node1,Node2 / Ann Lee,Bo / Bo,Cy", ["Ann Lee", "Bo", "Cy"]),
        ("Ann Lee\tBo Yu / Bo Yu\tCy", ["Ann Lee", "Bo Yu", "Cy"]),
        ('"Lee, Ann",Bo / Bo,"Cy; Jr"', ["Lee, Ann", "Bo", "Cy; Jr"]),
        ("\"Ann Lee\" O'Hara / O'Hara Cy", ["Ann Lee", "O'Hara", "Cy"]),
        ("# tags / #py,#go / #go,ann / ann,#py", ["#py", "#go", "ann"]),
        ("Room # 4,Hall / Hall,Yard", ["Room # 4", "Hall", "Yard"]),
        ("007 7 / 7 08", ["007", "7", "08"]),
        ("NA,ZA / ZA,BW / BW,NA", ["NA", "ZA", "BW"]),
        ("=1+1,[red] / [red],<b>", ["=1+1", "[red]", "<b>"]),
        ("Zoe\u0308 a / a Zoë", ["Zoë", "a"]),
        ("10 9 / 9 -1 / 99999999999999999999 9", [-1, 9, 10, 99999999999999999999]),
        ("5 7", [5, 7]),
        ("0 1 / 1 2", [0, 1, 2]),
        ("0 1 5 / 1 2 3 / 2 0 4", [0, 1, 2]),
    ],
)
def test_names_stay_as_written(read, text, labels):
    assert list(read(text).labels) == labels


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8-sig", b""),
        ("utf-16", b""),
        ("utf-16-be", codecs.BOM_UTF16_BE),
        ("utf-16-le", b""),
        ("utf-32", b""),
        ("cp1252", b""),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(read, encoding, mark, line_end):
    text = line_end.join(["Source;Target", "Zoë;Šárka", "", "Šárka;Émile"])
    graph = read(mark + text.encode(encoding))
    assert graph.labels == ("Zoë", "Šárka", "Émile")
    assert graph.n_edges == 2


def test_the_notes_say_what_was_taken_and_dropped(read):
    graph = read("1 2 0.5 / 2 1 0.5 / 3 3 1 / 1 2 7")
    assert (graph.n_vertices, graph.n_edges) == (3, 1)
    assert graph.notes == (
        "took the ends of the edges from columns 1, 2",
        "dropped weights or other columns, 2 repeated edges, 1 loop",
    )
    assert read("1 2 {} / 2 3 {}").notes == ()


def test_names_that_differ_in_case_only_are_remarked_on(read):
    assert "'Ann' and 'ann'" in read("Ann Bo / Bo ann").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 / 2 3 / 3 / 4 1", "line 3: an edge needs two vertices"),
        ("a,b / b, / c,a", "line 2: an edge needs two vertices"),
        ("a\tb\t1 / b\t\t2 / c\ta\t3", "line 2: an edge needs two vertices"),
        ("4 / 1 2 / 2 3", "line 1: .*--header"),
        ("1 2 / 2 3 / 3 4 / 4 5 / 5 x", "line 5: 'x' stands among vertex numbers"),
        ("1 2 / 2 NaN", "line 2: 'NaN' is a missing value"),
        ("ann,bo / #N/A,bo", "line 2: '#N/A' is a missing value"),
        ("0.5 1.5 / 2.5 0.1 / 1 1", "line 1: .*--threshold"),
        ("x,y / 0,0 / 3,0 / 3,4", "line 1: .*--threshold"),
        ("1 2 3 4 / 2 3 / 3 4 / 4 5", "line 1: .*--format adjlist"),
        ("Ann Lee Bo / Bo Cy / Cy Ann", "line 1: .*--format edges"),
        ("0: 1 2 / 1: 2 0 / 2: 0 1", "line 1: .*--format adjlist"),
        ("(0, 1) / (1, 2)", "line 1: .*half a bracket"),
        ('a,b / "b,c / c,a', "line 2: a quotation mark is never closed"),
        ("Chief,Deputy / ann,bo / bo,cy / cy,ann", "line 1: .*--header.*--no-header"),
        ("4 5 / 1 2 / 2 3 / 3 4 / 4 1 / 1 3", "line 1: .*count of vertices.*--header"),
        ("0 2 1 / 3 0 1 / 1 2 0", "--format edges or --format adjacency"),
        ("source,target", "no data below the header"),
        ("# nothing", "no data"),
        ('{"nodes": []}', "looks like JSON"),
        ("graph G { / a -- b / }", "looks like Graphviz"),
        ("<!DOCTYPE html> / <p>Not found</p>", "HTML"),
    ],
)
def test_refusals_name_the_line_and_the_cure(read, text, message):
    with refused(InputError, message):
        read(text)


def test_flags_settle_what_is_ambiguous(read):
    titled = "Chief,Deputy / ann,bo / bo,cy / cy,ann"
    assert read(titled, header=True).n_edges == 3
    assert read(titled, header=False).n_edges == 4
    assert read("4 / 1 2 / 2 3", header=True).labels == (1, 2, 3)
    assert read("4 5 / 1 2 / 2 3 / 3 4 / 4 1 / 1 3", header=True).labels == (1, 2, 3, 4)
    ragged = "1 2 3 4 / 2 3 / 3 4 / 4 5"
    assert read(ragged, format="edges").n_edges == 4
    assert read(ragged, format="adjlist").n_edges == 6
    assert read("1.1 1.10", format="edges").labels == ("1.1", "1.10")


def test_weights_are_never_taken_for_distances(read):
    with refused(InputError, "no column named as distances"):
        read("source,target,weight / 1,2,0.5 / 2,3,0.1", threshold=0.3)


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("0,1 / 0,1", {}, [[0, 1]]),
        ("0,1 / 0,1 / 1,2 / # the end", {}, [[0, 1], [1, 2]]),
        ("0,1,2 / 0,1,2 / 1,2,1 / 0,2,5", {"columns": "1,2"}, [[0, 1], [0, 2], [1, 2]]),
        ("0,1,2 / 0,1,2 / 1,2,1 / 2,3,5", {"format": "sparse", "threshold": 2}, [[0, 1], [1, 2]]),
    ],
)
def test_an_edge_that_equals_a_header_of_numbers_is_kept(read, text, options, edges):
    assert read(text, header=True, **options).edges.tolist() == edges


def test_a_refused_strength_is_shown_with_its_own_sign(read):
    with refused(InputError, "from 'a' to 'b' is inf, but"):
        read("a,b,inf / b,c,1", strengths=True, threshold=1)
