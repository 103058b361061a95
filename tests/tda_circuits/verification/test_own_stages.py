"""A user's own stages, against the definitions."""

import networkx as nx
import pytest
from attrs import frozen
from qualtran import BloqBuilder, QBit, Register
from qualtran.bloqs.basic_gates import CNOT, Hadamard, Toffoli, XGate, ZGate

from bloqs import UnaryDicke
from bloqs.custom import CustomPreparation
from tda_circuits import compile_betti
from tests.faults import failed, sampled

CYCLE = nx.cycle_graph(4)
X, H, CX, CCX = XGate(), Hadamard(), CNOT(), Toffoli()
RIGHT_TEST = [(X, 4), (CCX, 0, 2, 4), (CCX, 1, 3, 4)]
ONE_OF_EACH_PAIR = [(H, 0), (H, 1), (X, 2), (X, 3), (CX, 0, 2), (CX, 1, 3)]


def composite(gates, *others):
    """Qubits 0 to 3 are `simplex`, and each of `others` names one more."""
    bb = BloqBuilder()
    qubits = [*bb.add_register(Register("simplex", QBit(), shape=(4,)))]
    qubits += [bb.add_register(name, 1) for name in others]
    for gate, *controls, last in gates:
        if len(controls) == 2:
            pair, qubits[last] = bb.add(
                gate, ctrl=[qubits[c] for c in controls], target=qubits[last]
            )
            qubits[controls[0]], qubits[controls[1]] = pair
        elif controls:
            qubits[controls[0]], qubits[last] = bb.add(
                gate, ctrl=qubits[controls[0]], target=qubits[last]
            )
        else:
            qubits[last] = bb.add(gate, q=qubits[last])
    return bb.finalize(simplex=qubits[:4], **dict(zip(others, qubits[4:], strict=True)))


def with_test(gates, **options):
    return compile_betti(CYCLE, 1, dicke="unary", clique_test=composite(gates, "flag"), **options)


def with_preparation(gates, probability, *others):
    own = CustomPreparation(composite(gates, *others), 2, probability)
    return compile_betti(CYCLE, 1, preparation=own)


@pytest.mark.parametrize(
    "options", [{}, {"estimation": "direct"}, {"estimation": "shots"}], ids=str
)
def test_a_right_test_verifies_and_simulates(options):
    compiled = with_test(RIGHT_TEST, **options)
    assert not sampled(compiled)
    assert compiled.simulate(seed=1).success_probability >= 0.95


def test_a_test_may_hold_hadamards_that_cancel():
    compiled = with_test([(H, 4), (ZGate(), 4), (H, 4), *RIGHT_TEST[1:]])
    assert not failed(compiled)
    assert compiled.simulate(seed=1).success_probability >= 0.95


@pytest.mark.slow
@pytest.mark.parametrize(
    "gates",
    [
        [(X, 4), (CCX, 0, 1, 4), (CCX, 1, 3, 4)],
        RIGHT_TEST[:2],
        [*RIGHT_TEST, (ZGate(), 0)],
        [*RIGHT_TEST, (X, 0)],
        [*RIGHT_TEST, (H, 4)],
        [(H, 4), (X, 4), (H, 4), *RIGHT_TEST[1:]],
    ],
    ids=["wrong pair", "missing pair", "phase", "changed set", "spread flag", "Z for X"],
)
def test_a_wrong_test_fails(gates):
    checks = with_test(gates).verify().checks
    (detail,) = (check.detail for check in checks if check.stage == "test" and not check.passed)
    assert detail.endswith("is wrong") or "as a classical gate" in detail


@pytest.mark.parametrize(
    ("gates", "probability", "others"),
    [
        (ONE_OF_EACH_PAIR, 1 / 4, []),
        ([*ONE_OF_EACH_PAIR, (H, 4), (H, 5), (CCX, 4, 5, 6)], 1 / 16, ["a", "b", "ok"]),
    ],
    ids=["sure", "amplified"],
)
def test_a_right_preparation_verifies_and_simulates(gates, probability, others):
    compiled = with_preparation(gates, probability, *others)
    assert not sampled(compiled)
    assert compiled.simulate(seed=1).success_probability >= 0.95


@pytest.mark.parametrize(
    ("gates", "probability", "complaint"),
    [
        (ONE_OF_EACH_PAIR, 1 / 5, "with probability 0.25, and states 0.2"),
        (ONE_OF_EACH_PAIR[1:], 1 / 4, "with probability 0"),
        ([(H, vertex) for vertex in range(4)], 1 / 16, "a set that it may not"),
    ],
)
def test_a_wrong_preparation_fails(gates, probability, complaint):
    checks = with_preparation(gates, probability).verify().checks
    assert any(c.stage == "prepare" and not c.passed and complaint in c.detail for c in checks)


def test_a_subclass_is_checked_by_what_it_does():
    @frozen
    class Renamed(UnaryDicke):
        pass

    @frozen
    class Boastful(UnaryDicke):
        log_candidates = 1.5

    assert not sampled(compile_betti(CYCLE, 1, preparation=Renamed(4, 2)))
    assert failed(compile_betti(CYCLE, 1, preparation=Boastful(4, 2))) == {"prepare"}
