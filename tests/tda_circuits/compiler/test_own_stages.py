import networkx as nx
import pytest
from qualtran import BloqBuilder
from qualtran.bloqs import basic_gates

import bloqs
from tda_circuits import InputError, compile_betti
from tests.harness import adjacency
from tests.refusals import refused

SQUARE = nx.cycle_graph(4)
GRAPH = adjacency(SQUARE)
CLASSES = ((0, 2), (1, 3))


def square_test(pairs=([0, 2], [1, 3]), last=None):
    bb = BloqBuilder()
    bits, flag = bb.split(bb.add_register("simplex", 4)), bb.add_register("flag", 1)
    for pair in pairs:
        bits[pair], flag = bb.add(basic_gates.Toffoli(), ctrl=bits[pair], target=flag)
    return bb.finalize(simplex=bb.join(bits), flag=bb.add(last or basic_gates.XGate(), q=flag))


def square_preparation():
    """One of vertices 0 and 2, and one of 1 and 3."""
    bb = BloqBuilder()
    bits = bb.split(bb.add_register("simplex", 4))
    for first in (0, 1):
        bits[first] = bb.add(basic_gates.Hadamard(), q=bits[first])
        other = bb.add(basic_gates.XGate(), q=bits[first + 2])
        bits[first], bits[first + 2] = bb.add(basic_gates.CNOT(), ctrl=bits[first], target=other)
    return bb.finalize(simplex=bb.join(bits))


@pytest.mark.slow
def test_a_composite_test_is_counted_simulated_and_verified():
    compiled = compile_betti(SQUARE, 1, dicke="unary", clique_test=square_test())
    report = compiled.resources()
    assert report.stages["test"].toffoli == 2
    assert report.plan.clique_test == "CompositeBloq"
    assert any("rests on your own clique test" in note for note in report.notes)
    assert compiled.simulate(seed=1).success_probability >= 0.95
    assert compiled.verify().passed
    wrong = square_test(([0, 1], [1, 3]))
    assert not compile_betti(SQUARE, 1, dicke="unary", clique_test=wrong).verify().passed


@pytest.mark.parametrize(
    "stages",
    [
        {"clique_test": bloqs.MissingEdgeTest(GRAPH)},
        {"clique_test": bloqs.ClassTest(GRAPH, ((0,), (2,), (1, 3)))},
        {"clique_test": square_test(), "recipe": "spectral", "estimation": "direct"},
        {"preparation": bloqs.UnaryDicke(4, 2), "recipe": "paper"},
        {"preparation": bloqs.GuidedGrowth(GRAPH, (4, 2))},
        {"preparation": bloqs.ColourClassPreparation(CLASSES, 2)},
        {"preparation": bloqs.CustomPreparation(square_preparation(), 2, 0.25)},
    ],
    ids=lambda stages: " ".join(type(each).__name__ for each in stages.values()),
)
def test_the_given_stage_is_the_one_that_runs(stages):
    compiled = compile_betti(SQUARE, 1, exact=True, **stages)
    given = stages.get("preparation") or stages["clique_test"]
    stage = compiled.stages["prepare" if "preparation" in stages else "test"]
    assert given in (stage, getattr(stage, "bloq", None))
    assert compiled.simulate(seed=1).success_probability >= 0.95


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ({"clique_test": square_test(last=basic_gates.Rx(0.3))}, "Rx"),
        ({"clique_test": basic_gates.Toffoli()}, "`simplex`"),
        ({"clique_test": bloqs.MissingEdgeTest(adjacency(nx.path_graph(4)))}, "not made for"),
        ({"clique_test": bloqs.ParityTest(GRAPH, CLASSES)}, "only inside the walk"),
        ({"clique_test": bloqs.ClassTest(GRAPH, CLASSES), "dicke": "unary"}, "colour classes"),
        ({"clique_test": square_test(), "encoding": "compact"}, "one-hot"),
        ({"clique_test": square_test(), "until": nx.complete_graph(4)}, "--until"),
        ({"preparation": bloqs.UnaryDicke(5, 2)}, "not made for"),
        ({"preparation": square_preparation()}, "clique_probability"),
        ({"preparation": bloqs.CustomPreparation(square_preparation(), 2, 0.5)}, "over 1 in all"),
    ],
)
def test_a_stage_that_cannot_serve_is_refused(stages, message):
    with refused(InputError, message):
        compile_betti(SQUARE, 1, **stages)
