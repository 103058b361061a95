from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from bloqs.circuits.amplification import AmplificationRound, AmplifiedCliques, MarkSeeds
from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.combinators import Repeat
from bloqs.core.stage import ops_of
from bloqs.interfaces.cliques import CliqueReflection, Tally
from bloqs.interfaces.preparation import Draw, Write
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.parts.phase_gradient import PhaseByRegister, TwoTGates
from bloqs.parts.powers import SelectedPower
from bloqs.parts.real_state import TableRotation
from bloqs.parts.uniform import Uniform
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.dirac_block_encoding import SelectedDirac, SelectMajorana
from bloqs.stages.phase_estimation import AmplitudeEstimation, GroverStep
from bloqs.stages.qubitized_walk import Walk
from bloqs.stages.threshold_dicke import ThresholdBit
from bloqs.variants.class_choice import ChoiceStep
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.dirac_unitary import DiracUnitary, MajoranaFrame, MajoranaTree
from bloqs.variants.guided_growth import Neighbours
from bloqs.variants.parity import FactorReflection
from tda_circuits import compile_betti
from tda_circuits.graphs import as_graph
from tda_circuits.verification.evidence import MismatchError
from tda_circuits.verification.suite import verify_run
from tests.faults import callee, failed, in_the_middle, planted, sampled, without

GRAPH = nx.gnp_random_graph(13, 0.45, seed=6)
COLOURS = {"preparation": "colour-classes", "minimise": "toffolis"}
GUIDED = {"preparation": "guided-growth"}
UNARY = {"recipe": "paper", "dicke": "unary", "clique_test": "missing-edges"}
THRESHOLD = {"recipe": "paper", "dicke": "threshold", "clique_test": "edges"}


@pytest.mark.parametrize(
    "options",
    [
        COLOURS,
        GUIDED,
        UNARY,
        THRESHOLD,
        {"count_cliques": True},
        {"cutoff": 1.0},
        {"max_qubits": 110},
    ],
    ids=str,
)
def test_a_sound_circuit_passes(options):
    compiled = compile_betti(GRAPH, 2, **options)
    verification, stages = compiled.verify(), compiled.resources().stages
    assert verification.passed, verification
    assert options is THRESHOLD or all(check.proved for check in verification.checks)
    recounted = {check.stage: check.toffoli for check in verification.checks}
    assert recounted == {"gradient": None, **{name: cost.toffoli for name, cost in stages.items()}}


def test_a_numpy_integer_is_a_seed():
    verification = compile_betti(nx.cycle_graph(4), 1).verify(np.int64(3))
    assert verification.passed
    assert type(verification.provenance.options["seed"]) is int


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(2), nx.complete_graph(3)])
@pytest.mark.parametrize("options", [COLOURS, GUIDED, UNARY, THRESHOLD], ids=str)
def test_the_smallest_graphs_pass(graph, options):
    assert not failed(compile_betti(graph, 2 * (len(graph) == 3), rel_error=0.5, **options))


@pytest.mark.slow
def test_the_flagship_is_proved():
    assert not sampled(compile_betti("multipartite:16,16", 15))


@pytest.mark.slow
def test_the_papers_flagship_says_what_is_sampled():
    compiled = compile_betti("multipartite:16,16", 15, "paper")
    assert sampled(compiled) == {"prepare", "round", "reflect", "filter"}


def test_too_many_seeds_are_sampled():
    assert sampled(compile_betti(GRAPH, 2, **THRESHOLD)) == {"prepare", "round"}


@pytest.mark.slow
def test_a_billion_steps_are_proved():
    compiled = compile_betti(nx.petersen_graph(), 1, rel_error=1e-9)
    assert compiled.bloq.estimation.window.steps > 10**8
    assert not sampled(compiled)


@pytest.mark.parametrize(("name", "options"), [("filter", {"dicke": "unary"}), ("estimation", {})])
def test_a_stage_is_checked_as_it_was_compiled(name, options):
    compiled = compile_betti(nx.petersen_graph(), 1, **options)
    with planted(callee(compiled.stages[name], SelectedPower), without(Repeat)):
        assert failed(compiled) == {name}


def test_an_inverse_is_checked_apart_from_its_stage():
    compiled = compile_betti(GRAPH, 2)
    with planted(compiled.stages["walk"].adjoint(), lambda ops: ops[1:]):
        assert failed(compiled) == {"estimation"}


def test_a_lost_ancilla_fails_and_does_not_crash():
    compiled = compile_betti(GRAPH, 2)
    with planted(compiled.stages["walk"], lambda ops: [*ops, (leaves.ALLOCATE, (999,))]):
        assert "walk" in failed(compiled)


def test_the_count_must_start_the_estimation_from_zero():
    compiled = compile_betti(GRAPH, 2, count_cliques=True)
    with planted(compiled.bloq, lambda ops: [ops[0], *ops[2:]]):
        assert failed(compiled) == {"estimation"}


@pytest.mark.slow
def test_one_wrong_edge_in_a_dense_graph_is_found():
    graph = nx.gnp_random_graph(70, 0.9, seed=1)
    promises = {"betti": 10**6, "gap": 1, "cliques": 10**9, "preparation": "colour-classes"}
    run = compile_betti(graph, 9, **promises)._compilation.run
    (check,) = verify_run(run, 0, ["reflect"])
    assert check.proved
    graph.remove_edge(*next(iter(graph.edges)))
    (check,) = verify_run(replace(run, graph=as_graph(graph)), 0, ["reflect"])
    assert not check.passed


MUTATIONS = [
    ("gradient", COLOURS, TwoTGates, leaves.S),
    ("gradient", COLOURS, PhaseByRegister, leaves.CZ),
    ("prepare", COLOURS, Write, None),
    ("prepare", COLOURS, ChoiceStep, leaves.CX),
    ("prepare", GUIDED, Neighbours, None),
    ("prepare", GUIDED, Write, leaves.CX),
    ("prepare", UNARY, Uniform, leaves.H),
    ("prepare", UNARY, Write, None),
    ("prepare", THRESHOLD, ThresholdBit, leaves.CX),
    ("prepare", THRESHOLD, Draw, leaves.H),
    ("test", COLOURS, ClassTest, leaves.CX),
    ("test", UNARY, Tally, None),
    ("test", THRESHOLD, Tally, None),
    ("round", COLOURS, MarkSeeds, leaves.CX),
    ("round", UNARY, CliqueReflection, leaves.Z),
    ("round", UNARY, AmplificationRound, None),
    ("amplify", COLOURS, AmplifiedCliques, None),
    ("dirac", COLOURS, MajoranaFrame, leaves.CZ),
    ("dirac", COLOURS, MajoranaTree, leaves.S),
    ("dirac", COLOURS, DiracUnitary, leaves.CX),
    ("dirac", UNARY, SelectMajorana, leaves.CZ),
    ("dirac", UNARY, SelectedDirac, None),
    ("reflect", COLOURS, FactorReflection, None),
    ("reflect", UNARY, CliqueReflection, None),
    ("walk", COLOURS, Walk, leaves.S),
    ("filter", COLOURS, ChebyshevFilter, None),
    ("filter", COLOURS, TableRotation, leaves.H),
    ("filter", COLOURS, SelectedPower, leaves.X),
    ("estimation", COLOURS, GroverStep, leaves.Z),
    ("estimation", COLOURS, KaiserWindow, leaves.H),
    ("estimation", COLOURS, FourierTransform, leaves.CX),
    ("estimation", COLOURS, AmplitudeEstimation, leaves.CZ),
]


@pytest.mark.parametrize("alter", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("name", "options", "kind", "victim"), MUTATIONS)
def test_one_wrong_gate_fails_its_stage(name, options, kind, victim, alter):
    run = compile_betti(GRAPH, 2, **options)._compilation.run
    with planted(kind, in_the_middle(victim, alter and victim is not leaves.X)):
        (check,) = verify_run(run, 0, [name])
    assert not check.passed and not check.proved


@pytest.mark.slow
@pytest.mark.parametrize("gate", [leaves.Z, leaves.S], ids=str)
@pytest.mark.parametrize("graph", ["multipartite:2,2", "karate"])
def test_a_gate_that_only_the_inverse_meets_is_found(graph, gate):
    compiled = compile_betti(graph, 1)
    last, _ = ops_of(compiled.stages["filter"])[-1]
    with planted(last, lambda ops: [(gate, (len(last.values),)), *ops]):
        assert "filter" in failed(compiled)
        with pytest.raises(MismatchError, match=r"FlipIf\(controls=\d\) is not its own inverse"):
            compiled.simulate(seed=1)


def test_an_ancilla_that_only_the_inverse_dirties_is_found():
    compiled = compile_betti("multipartite:2,2", 1)
    filter_ = compiled.stages["filter"]
    flag = width_of(filter_) - 1
    leak = [(leaves.ALLOCATE, (999,)), (leaves.CX, (flag, 999)), (leaves.FREE, (999,))]
    with planted(filter_, lambda ops: [*leak, *ops]):
        assert failed(compiled) == {"filter"}
