"""DIMACS files."""

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import NumberedEdges, at_line, quoted, split_lines, whole_number
from tda_circuits.wording import Message

_PROBLEM_LINE = "'p edge VERTICES EDGES'"
_VERTEX_DATA = ("n", "v", "d", "x")


def read_dimacs(text: str, request: Request) -> Graph:
    """Read a DIMACS graph, and check its edges against the count on its 'p' line."""
    lines = split_lines(text, "cC#%")
    number, words = next(lines, (1, [""]))
    if words[0] != "p":
        raise at_line(number, f"expected {_PROBLEM_LINE}, found {quoted(' '.join(words))}")
    edges = NumberedEdges(whole_number(words, 2, number, _PROBLEM_LINE), request.limits)
    declared = whole_number(words, 3, number, _PROBLEM_LINE)
    is_directed = has_weights = False
    for number, words in lines:
        if words[0] in ("e", "a"):
            edges.add(words[1:], number)
            is_directed |= words[0] == "a"
            has_weights |= len(words) > 3
        elif words[0] not in _VERTEX_DATA:
            raise at_line(number, f"expected 'e U V', found {quoted(' '.join(words))}")

    listed = len(edges.pairs())
    mismatch = f"the 'p' line declares {declared:,} edges and the file lists {listed:,}"
    # Some published files count each edge in both directions and list it in one.
    if 2 * listed == declared > 0 and request.format is None:
        raise InputError(
            mismatch,
            Message("give {--format dimacs} if it counts each edge twice and is not cut short"),
        )
    if listed < declared and 2 * listed != declared:
        raise InputError(mismatch, "it is cut short, or that line needs correcting")
    if listed != declared:
        request.doubt(mismatch)
    return request.graph(edges.labels, edges.ends, directions=is_directed, weights=has_weights)
