"""Release 0.3 ran `run("sweep_of_objects.csv")`, whose keys hold notes, errors and bloqs' gates."""

import networkx as nx
from qualtran import BloqBuilder
from qualtran.bloqs import basic_gates

import bloqs
from tda_circuits import sweep
from tda_circuits.graphs import as_graph

LOOSE = {"dim": 1, "rel_error": 0.9, "failure": 0.5}
SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def square_test(last):
    bb = BloqBuilder()
    bits, flag = bb.split(bb.add_register("simplex", 4)), bb.add_register("flag", 1)
    for pair in ([0, 2], [1, 3]):
        bits[pair], flag = bb.add(basic_gates.Toffoli(), ctrl=bits[pair], target=flag)
    return bb.finalize(simplex=bb.join(bits), flag=bb.add(last, q=flag))


def run(path):
    def one(source, **options):
        return sweep(source, {"dim": [1]}, path, **{**LOOSE, **options})

    square = nx.Graph(SQUARE)
    weighted = nx.Graph([(u, v, {"weight": 1 + u}) for u, v in SQUARE])
    tangled = nx.MultiDiGraph([*SQUARE, (1, 0), (1, 0), (2, 2)])
    noted = as_graph([[0, 0], [3, 0], [3, 4], [0, 4]], threshold=4)
    twice_noted = as_graph([[0, 1, 2, 3, 4, 0], [1, 2, 3, 4, 0, 0]])
    adjacency = bloqs.Adjacency.from_matrix(nx.to_numpy_array(square))
    return [
        *sweep("multipartite:{m},2", {"m": [2, 3]}, path, dim=1),
        *one("multipartite:2,2", failure=0.05, recipe="tuned", count_cliques=False),
        *one(square),
        *one(weighted),
        *sweep(weighted, {"threshold": [3, 4]}, path, **LOOSE),
        *one(tangled),
        *one(noted),
        *one(twice_noted),
        *one(square, until=nx.DiGraph([*SQUARE, (0, 4)])),
        *one(square, dicke="unary", clique_test=square_test(basic_gates.XGate())),
        *one(square, clique_test=bloqs.MissingEdgeTest(adjacency)),
        *one(square, preparation=bloqs.UnaryDicke(4, 2), recipe="paper"),
        # These fail.
        *one("multipartite:2,2", rel_error=7),
        *one(nx.Graph()),
        *one(weighted, max_qubits=3),
        *one(noted, max_qubits=3),
        *one(square, clique_test=square_test(basic_gates.Rx(0.3))),
    ]
