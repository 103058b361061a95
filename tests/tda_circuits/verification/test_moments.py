"""A wrong gate in any stage of estimation by moments is found, in that stage."""

import networkx as nx
import pytest
from attrs import evolve

from bloqs.circuits.moments import FromEachClique, MomentShot, MomentShots
from bloqs.circuits.shots import MeasuredShot
from bloqs.core import leaves
from bloqs.interfaces.preparation import Write
from bloqs.variants.moments.ladder import LadderDirac, MajoranaLadder
from bloqs.variants.moments.step import MomentStep
from tda_circuits import compile_betti
from tests.faults import failed, in_the_middle, planted, sampled


@pytest.fixture(scope="module")
def house():
    return compile_betti(nx.house_graph(), 1, exact=True, estimation="moments")


def test_every_stage_is_proved(house):
    assert sampled(house) == set()


def with_fewer_shots(ops):
    return [(evolve(repeat, times=repeat.times - 1), wires) for repeat, wires in ops]


@pytest.mark.parametrize(
    ("victim", "change", "stages"),
    [
        (MajoranaLadder, in_the_middle(leaves.CX, alter=False), {"dirac"}),
        (MajoranaLadder, in_the_middle(None, alter=False), {"dirac"}),
        (LadderDirac, lambda ops: [ops[0], (leaves.X, (1,)), ops[2]], {"dirac"}),
        ("reflect", lambda ops: ops[:-1], {"reflect"}),
        ("odd_reflect", lambda ops: ops[:-1], {"odd_reflect"}),
        ("odd_reflect", lambda ops: ops[1:], {"odd_reflect"}),
        (MomentStep, lambda ops: ops[::-1], {"walk", "odd_step"}),
        (MomentShot, in_the_middle(leaves.X, alter=False), {"estimation"}),
        (MomentShot, in_the_middle(leaves.Z, alter=False), {"estimation"}),
        (MomentShot, lambda ops: ops[:-1], {"estimation"}),
        (MeasuredShot, lambda ops: [ops[0], (leaves.H, ops[0][1]), *ops[1:]], {"estimation"}),
        (FromEachClique, lambda ops: ops[1:], {"estimation"}),
        (MomentShots, with_fewer_shots, {"estimation"}),
    ],
)
def test_a_planted_fault_is_found(house, victim, change, stages):
    with planted(house.stages[victim] if isinstance(victim, str) else victim, change):
        assert failed(house) == stages


def test_too_few_shots_for_the_guarantee_are_found(monkeypatch):
    monkeypatch.setattr("tda_circuits.compiler.methods.support.moment_sizing._SHARE", 0.9)
    loose = compile_betti(nx.bull_graph(), 1, exact=True, estimation="moments")
    assert failed(loose) == {"estimation"}


def test_the_simulation_runs_the_gates_that_are_there(house):
    with planted(MomentShot, in_the_middle(leaves.Z, alter=True)):
        assert house.simulate(seed=0).success_probability < 0.5


def test_a_listed_set_that_is_no_clique_is_found():
    pentagon = compile_betti(nx.cycle_graph(5), 1, estimation="shots", minimise="qubits")

    def with_a_missing_edge(ops):
        [(lookup, wires)] = ops
        return [(evolve(lookup, table=(*lookup.table[:-1], 0b100101)), wires)]

    with planted(Write, with_a_missing_edge):
        assert "prepare" in failed(pentagon)
