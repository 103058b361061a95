"""The stages that only some graphs and options bring in."""

import pickle
from dataclasses import replace

import networkx as nx
import pytest
from attrs import evolve

from bloqs.circuits.betti_circuit import RunSequence
from bloqs.circuits.shots import MeasuredShot, Shot
from bloqs.core import leaves
from bloqs.core.combinators import Repeat
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.interfaces.preparation import Write
from bloqs.parts.catalysts import Catalysts, ParallelTGates
from bloqs.parts.iteration import Lookup
from bloqs.parts.powers import SelectedPower
from bloqs.parts.sorting import Comparator
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.qubitized_walk import OddStep, TopSteps
from bloqs.variants.compact.neighbour_lists import IsListed, NeighbourListTest
from bloqs.variants.compact.tuples import Antisymmetrise
from bloqs.variants.compact.walk import CompactWalk, EmptySwap, SlotReflection
from bloqs.variants.dirac_unitary import MajoranaTree
from bloqs.variants.direct_estimation import DirectEstimation, DirectStep, WalkMark
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.relative import RelativeTest
from tda_circuits import compile_betti
from tda_circuits.graphs import as_graph
from tda_circuits.verification.checks.projectors import flags, is_proved_by_parities
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import MismatchError
from tda_circuits.verification.suite import verify_run
from tests.faults import callee, failed, in_the_middle, planted, sampled

EARLIER, LATER = (nx.gnp_random_graph(9, p, seed=1) for p in (0.35, 0.5))
CASES = {
    "board": ("chessboard:3,5", 2, {}),
    "multipartite": ("multipartite:3,3", 2, {}),
    "shallow": (nx.petersen_graph(), 1, {"shallow": True}),
    "relative": (EARLIER, 1, {"until": LATER, "preparation": "guided-growth"}),
    "paper": (EARLIER, 1, {"until": LATER, "recipe": "paper", "dicke": "unary"}),
    "sum": (nx.path_graph(4), 1, {"until": nx.cycle_graph(4), "exact": True}),
    "compact": (nx.house_x_graph(), 2, {"encoding": "compact"}),
    "direct": (nx.house_graph(), 1, {"recipe": "spectral", "estimation": "direct"}),
    "shots": (nx.house_graph(), 1, {"estimation": "shots", "dicke": "unary"}),
    "table": (LATER, 2, {"preparation": "table", "trust_sampling": True, "normalised_error": 0.2}),
    "lean": (LATER, 2, {"preparation": "guided-growth", "minimise": "qubits"}),
    "counted": (nx.house_x_graph(), 1, {"encoding": "compact", "count_cliques": True}),
}


@pytest.fixture(scope="module")
def compiled():
    return {name: compile_betti(g, dim, **options) for name, (g, dim, options) in CASES.items()}


def run_of(compiled):
    runs = compiled._compilation.runs
    return next((run for run in runs if run.subgraph), runs[0])


@pytest.mark.parametrize(
    "case",
    [
        *("board", "shallow", "sum", "compact", "direct", "shots", "table", "lean"),
        *(pytest.param(case, marks=pytest.mark.slow) for case in ("relative", "paper", "counted")),
    ],
)
def test_every_stage_is_proved_and_recounted(compiled, case):
    verification, report = compiled[case].verify(), compiled[case].resources()
    assert all(check.proved for check in verification.checks), verification
    assert pickle.loads(pickle.dumps(verification)) == verification
    recounted = {check.stage: check.toffoli for check in verification.checks if check.toffoli}
    assert recounted.pop("sequence", report.toffoli) == report.toffoli
    is_whole_term = {name: name[4:].isdigit() for name in compiled[case].stages}
    assert recounted == {
        name: cost.toffoli
        for name, cost in report.stages.items()
        if cost.toffoli and not is_whole_term[name]
    }


@pytest.mark.parametrize(
    ("name", "case", "kind", "victim"),
    [
        ("test", "board", OddClassTest, None),
        ("reflect", "board", CliqueReflection, leaves.AND),
        ("odd_step", "board", OddStep, leaves.S),
        ("odd_step", "board", OddStep, leaves.S_DAG),
        ("odd_step", "board", OddStep, leaves.Z),
        ("filter", "board", TopSteps, None),
        ("filter", "multipartite", OddClassTest, None),
        ("gradient", "shallow", Catalysts, leaves.H),
        ("gradient", "shallow", Catalysts, None),
        ("gradient", "shallow", ParallelTGates, leaves.S),
        ("test", "relative", RelativeTest, leaves.CX),
        ("reflect", "relative", CliqueReflection, leaves.CX),
        ("filter", "paper", ChebyshevFilter, None),
        ("prepare", "compact", Write, leaves.CX),
        ("test", "compact", Lookup, leaves.CX),
        ("test", "compact", NeighbourListTest, None),
        ("round", "compact", IsListed, None),
        ("amplify", "compact", Antisymmetrise, leaves.Z),
        ("amplify", "compact", Antisymmetrise, leaves.H),
        ("amplify", "compact", Comparator, leaves.CCX),
        ("swap", "compact", EmptySwap, leaves.H),
        ("swap", "compact", EmptySwap, None),
        ("reflect_outside", "compact", SlotReflection, None),
        ("reflect", "compact", SlotReflection, None),
        ("walk", "compact", CompactWalk, None),
        ("dirac", "direct", MajoranaTree, None),
        ("mark", "direct", WalkMark, leaves.CZ),
        ("mark", "direct", WalkMark, None),
        ("estimation", "direct", DirectStep, leaves.Z),
        ("estimation", "direct", DirectEstimation, leaves.CZ),
        ("shot", "shots", Shot, leaves.X),
        ("shot", "shots", Shot, None),
        ("estimation", "shots", MeasuredShot, leaves.DISCARD),
        ("prepare", "table", Write, leaves.CCX),
        ("prepare", "lean", Write, None),
    ],
)
def test_one_wrong_gate_fails_its_stage(compiled, name, case, kind, victim):
    with planted(kind, in_the_middle(victim, False)):
        (check,) = verify_run(run_of(compiled[case]), 0, [name])
    assert not check.passed


@pytest.mark.parametrize(("case", "name"), [("board", "odd_step"), ("multipartite", "filter")])
def test_a_larger_clique_is_found(compiled, case, name):
    run = run_of(compiled[case])
    graph = nx.from_numpy_array(run.graph.dense_adjacency())
    graph.add_edge(0, 1)
    (check,) = verify_run(replace(run, graph=as_graph(graph)), 0, [name])
    assert (check.passed, check.detail) == (False, "a clique has 4 vertices")


def test_a_row_that_is_no_clique_is_found(compiled):
    run = run_of(compiled["table"])
    graph = nx.from_numpy_array(run.graph.dense_adjacency())
    graph.remove_edge(*compiled["table"].stages["prepare"].rows[-1, :2].tolist())
    (check,) = verify_run(replace(run, graph=as_graph(graph)), 0, ["prepare"])
    assert (check.passed, check.detail) == (False, "it writes a set that it may not")


def test_a_skipped_reflection_may_stand_only_at_either_end_of_the_filter():
    def cut_in_two(ops):
        place = max(at for at, (gate, _) in enumerate(ops) if getattr(gate, "times", 0) == 2)
        gate, wires = ops[place]
        return [*ops[:place], *[(Repeat(gate.bloq, 1), wires)] * 2, *ops[place + 1 :]]

    compiled = compile_betti(nx.cycle_graph(9), 1)
    with planted(callee(compiled.stages["filter"], SelectedPower), cut_in_two):
        assert failed(compiled) == {"filter"}


@pytest.mark.slow
def test_a_vertex_in_place_of_a_catalyst_is_found(compiled):
    def rewired(ops):
        return [(g, (*w[:-1], 9) if isinstance(g, ParallelTGates) else w) for g, w in ops]

    with planted(MajoranaTree, rewired):
        assert failed(compiled["shallow"]) == {"dirac"}


@pytest.mark.slow
def test_catalysts_must_be_made(compiled):
    with planted(ChebyshevFilter, lambda ops: [op for op in ops if "Catal" not in str(op[0])]):
        assert failed(compiled["shallow"]) == {"filter", "shot"}


@pytest.mark.parametrize("case", ["relative", "paper"])
def test_a_relative_walk_is_no_ordinary_one(compiled, case):
    relative, ordinary = run_of(compiled[case]), compiled[case]._compilation.runs[0]
    for run in (replace(relative, subgraph=None), replace(ordinary, subgraph=relative.subgraph)):
        assert not any(check.passed for check in verify_run(run, 0, ["test", "reflect"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        in_the_middle(None, False),
        in_the_middle(leaves.DISCARD, False),
        lambda ops: [(g, (*w[:-2], w[-1], w[-2]) if len(w) > 1 else w) for g, w in ops],
    ],
)
def test_the_join_of_the_terms_is_checked(compiled, change):
    with planted(RunSequence, change):
        assert not compiled["sum"].verify().checks[-1].passed
        with pytest.raises(MismatchError):
            compiled["sum"].simulate(seed=1)


def test_parities_prove_a_test_only_with_every_colouring(compiled):
    run = run_of(compiled["board"])
    test, context = run.choice.walk.test, Context.of(run, 0)
    assert is_proved_by_parities(test, flags, test, context)
    rows_only = evolve(test, colourings=test.colourings[:1])
    assert not is_proved_by_parities(rows_only, flags, rows_only, context)
    assert not is_proved_by_parities(rows_only, flags, test, context)
    assert not is_proved_by_parities(evolve(test, k=1), flags, test, context)


@pytest.mark.slow
def test_large_circuits_say_what_is_sampled():
    assert not sampled(compile_betti("multipartite:16,16", 15, shallow=True))
    assert sampled(compile_betti("chessboard:8,32", 7)) == {"round"}
    compact = compile_betti(nx.cycle_graph(256), 1, encoding="compact", gap=1)
    assert sampled(compact) == {"test", "reflect_outside", "reflect", "filter"}
    with planted(Lookup, in_the_middle(leaves.CX, False)):
        assert not next(verify_run(run_of(compact), 0, ["test"])).passed


@pytest.mark.slow
def test_registers_may_be_wider_than_the_recursion_limit():
    run = run_of(compile_betti(nx.star_graph(1100), 0, exact=True))
    assert all(check.proved for check in verify_run(run, 0, ["odd_step", "estimation"]))
