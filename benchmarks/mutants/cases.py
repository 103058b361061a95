"""The small circuits whose gates are changed."""

from contextlib import nullcontext
from unittest import mock

import networkx as nx
from attrs import evolve
from qualtran import BloqBuilder

from bloqs import ParityTest
from bloqs.core import leaves
from bloqs.custom import CustomPreparation
from tda_circuits import compile_betti
from tda_circuits.compiler.methods.support import moment_walks
from tda_circuits.compiler.passes import samplers


def own_test():
    """Build a user's clique test, which tells the 4-cycle's edges from its other pairs."""
    bb = BloqBuilder()
    simplex, flag = bb.split(bb.add_register("simplex", 4)), bb.add_register("flag", 1)
    for pair in ([0, 2], [1, 3]):
        simplex[pair], flag = bb.add(leaves.CCX, ctrl=simplex[pair], target=flag)
    return bb.finalize(simplex=bb.join(simplex), flag=bb.add(leaves.X, q=flag))


def own_preparation():
    """Build a user's preparation, which picks an edge of the 4-cycle and fails 3 times in 4."""
    bb = BloqBuilder()
    simplex, coins = (bb.split(bb.add_register(*each)) for each in (("simplex", 4), ("coins", 2)))
    for a, b in ([0, 2], [1, 3]):
        pair = {"ctrl": bb.add(leaves.H, q=simplex[a]), "target": bb.add(leaves.X, q=simplex[b])}
        simplex[a], simplex[b] = bb.add(leaves.CX, **pair)
    coins = [bb.add(leaves.H, q=coin) for coin in coins]
    coins, ok = bb.add(leaves.CCX, ctrl=coins, target=bb.add_register("ok", 1))
    bloq = bb.finalize(simplex=bb.join(simplex), coins=bb.join(coins), ok=ok)
    return CustomPreparation(bloq, 2, 1 / 16)


# U† spreads a state over every seed and every set of vertices, so the graphs are small.
HOUSE, CYCLE, RANDOM = nx.house_graph(), nx.cycle_graph(4), nx.gnp_random_graph(7, 0.55, 1)
HUBS, EARLIER = nx.powerlaw_cluster_graph(9, 2, 0.7, 1), nx.gnp_random_graph(7, 0.35, 1)
GUIDED = {"preparation": "guided-growth", "minimise": "toffolis"}
SAMPLING = {"normalised_error": 0.2, "trust_sampling": True}
DIRECT = {"estimation": "direct", "rel_error": 0.5}
PAPER = {"recipe": "paper", "rel_error": 0.5}
MOMENTS = {"estimation": "moments", "exact": True}
CASES = {
    "cycle": (CYCLE, 1, {}),
    "colours": (RANDOM, 1, {"preparation": "colour-classes", "minimise": "toffolis"}),
    "guided": (RANDOM, 2, GUIDED),
    "sampled-bounds": (HUBS, 2, {**SAMPLING, **GUIDED}),
    "counted": (HOUSE, 1, {"count_cliques": True, "rel_error": 0.5}),
    "chessboard": ("chessboard:3,3", 2, {"preparation": "colour-classes"}),
    "shallow": (nx.cubical_graph(), 1, {"shallow": True}),
    "unary": (CYCLE, 1, {**PAPER, "dicke": "unary", "clique_test": "missing-edges"}),
    "threshold": (nx.path_graph(3), 1, {**PAPER, "dicke": "threshold", "clique_test": "edges"}),
    "relative": (EARLIER, 1, {"until": RANDOM, **GUIDED}),
    "compact": (CYCLE, 1, {"encoding": "compact", "rel_error": 0.5}),
    "table": (HOUSE, 1, {**SAMPLING, "preparation": "table"}),
    "lean-growth": (HUBS, 2, {**GUIDED, "minimise": "qubits", "rel_error": 0.5}),
    "weights": (HOUSE, 1, {"recipe": "spectral", "estimation": "amplitude"}),
    "direct": (nx.path_graph(3), 0, {"recipe": "spectral", **DIRECT}),
    "direct-shallow": (CYCLE, 1, {**DIRECT, "shallow": True}),
    "shots": (HOUSE, 1, {"estimation": "shots", "dicke": "unary"}),
    "moments": (HOUSE, 1, MOMENTS),
    "moments-tested": (HOUSE, 1, MOMENTS),
    "listed": (nx.cycle_graph(5), 1, {"estimation": "shots", "minimise": "qubits"}),
    "batches": (RANDOM, 1, {"preparation": "colour-classes", "minimise": "toffolis"}),
    "lean-batches": (RANDOM, 1, {"preparation": "colour-classes", "minimise": "qubits"}),
    "lanes": (HOUSE, 1, {**SAMPLING, "preparation": "table"}),
    "sequence": (EARLIER, 1, {"until": RANDOM, "count_cliques": True, "rel_error": 0.5}),
    "own-stages": (CYCLE, 1, {"preparation": own_preparation(), "clique_test": own_test()}),
}

# These pay only on graphs that are too large to simulate, so the compiler is made to take them.
_IN_BATCHES = mock.patch.object(ParityTest, "gains_by_batches", True)
_FORCED = {
    "batches": _IN_BATCHES,
    "lean-batches": _IN_BATCHES,
    "lanes": mock.patch.object(samplers, "_by_lanes", lambda table: [evolve(table, lanes=4)]),
    "moments-tested": mock.patch.object(moment_walks, "strings_met", lambda *_: None),
}


def compilation_of(case):
    graph, dim, options = CASES[case]
    with _FORCED.get(case, nullcontext()):
        return compile_betti(graph, dim, **options)._compilation
