"""A long run of comments before the data does not stall the guess of a file's format."""

import pytest

from tda_circuits.graphs import load_graph

EDGES = "1 2\n2 3\n"
GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">'
    '<node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>'
    '<edge source="b" target="c"/></graph></graphml>'
)
PLY = (
    "format ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
    "end_header\n0 0 0\n1 0 0\n2 0 0\n"
)
# Each file's opening, one of its comments, and its data.
FILES = {
    "a.txt": ("", "# a # b \n", EDGES),
    "b.txt": ("", "% a % b \n", EDGES),
    "a.mtx": ("%%MatrixMarket matrix coordinate pattern general\n", "% a \n", f"3 3 2\n{EDGES}"),
    "a.graphml": ('<?xml version="1.0"?>\n', "<!-- a -->\n", GRAPHML),
    "a.ply": ("ply\n", "comment a \n", PLY),
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", FILES)
def test_the_data_after_many_comments_is_read(name, line_end, tmp_path):
    opening, comment, data = FILES[name]
    (path := tmp_path / name).write_text(opening + 80 * comment + data, newline=line_end)
    graph = load_graph(path, threshold=1 if name == "a.ply" else None)
    assert graph.edges.tolist() == [[0, 1], [1, 2]]
