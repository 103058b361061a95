import networkx as nx
import numpy as np
import pytest
import sympy
from attrs import frozen
from qualtran import Bloq, BloqBuilder, CtrlSpec, QAny, QBit, QUInt, Register, Signature
from qualtran.bloqs import arithmetic, basic_gates, mcmt
from qualtran.bloqs.data_loading import QROM
from qualtran.resource_counting import QECGatesCost, get_cost_value

from bloqs import AmplifiedCliques, CliqueReflection, MissingEdgeTest
from bloqs.core.counting import toffolis
from bloqs.core.lowered import Lowered
from bloqs.core.stage import ancillas_of
from bloqs.custom import CustomPreparation, CustomTest
from tests import reference
from tests.harness import adjacency, block, classical, marginal, sparse

X, H, TOFFOLI = basic_gates.XGate(), basic_gates.Hadamard(), basic_gates.Toffoli()
SQUARE = nx.cycle_graph(4)


def square_test(last=X):
    """Right on pairs of the 4-cycle's vertices. `flag` comes first, and `simplex` is a QAny."""
    bb = BloqBuilder()
    flag, bits = bb.add_register("flag", 1), bb.split(bb.add_register("simplex", 4))
    for pair in ([0, 2], [1, 3]):
        bits[pair], flag = bb.add(TOFFOLI, ctrl=bits[pair], target=flag)
    return bb.finalize(simplex=bb.join(bits), flag=bb.add(last, q=flag))


def renaming():
    """Returns its qubits in other places, one of them by way of a new qubit."""
    bb = BloqBuilder()
    a, b, c = (bb.add_register(name, 1) for name in "abc")
    a, new = bb.add(basic_gates.CNOT(), ctrl=a, target=bb.add(basic_gates.OneState()))
    new, a = bb.add(basic_gates.CNOT(), ctrl=new, target=a)
    bb.add(basic_gates.OneEffect(), q=a)
    return bb.finalize(a=b, b=c, c=new)


def and_rounds(rounds):
    bb = BloqBuilder()
    pair = bb.add_register(Register("pair", QBit(), shape=(2,)))
    for _ in range(rounds):
        spare = bb.allocate(3)
        pair, both = bb.add(mcmt.And(0, 1), ctrl=pair)
        both, spare = bb.add(basic_gates.ZGate(), q=both), bb.join(bb.split(spare))
        pair = bb.add(mcmt.And(0, 1).adjoint(), ctrl=pair, target=both)
        bb.free(spare)
    return bb.finalize(pair=pair)


LIBRARY = [
    square_test(),
    renaming(),
    and_rounds(1),
    basic_gates.YGate(),
    basic_gates.CYGate(),
    basic_gates.CSwap(2),
    basic_gates.Swap(2),
    basic_gates.OnEach(2, H),
    basic_gates.Power(basic_gates.SGate(), 3),
    X.controlled(CtrlSpec(cvs=0)),
    TOFFOLI.controlled(),
    mcmt.MultiControlX((1, 0, 1, 1)),
    mcmt.MultiControlZ((0, 1, 1)),
    mcmt.MultiTargetCNOT(3),
    arithmetic.Add(QUInt(3)),
    arithmetic.Add(QUInt(2)).adjoint(),
    arithmetic.EqualsAConstant(3, 6),
    arithmetic.LessThanConstant(3, 3),
    QROM.build_from_data([1, 2, 3, 0]),
]


@pytest.mark.slow
@pytest.mark.parametrize("bloq", LIBRARY, ids=str)
def test_a_lowered_bloq_has_qualtrans_matrix_and_count(bloq):
    size = bloq.signature.n_qubits()
    big_endian = [int(f"{value:0{size}b}"[::-1], 2) for value in range(1 << size)]
    found = block(sparse, Lowered(bloq), "qubits", 1 << size)[np.ix_(big_endian, big_endian)]
    assert found == pytest.approx(bloq.tensor_contract())
    cost = get_cost_value(bloq, QECGatesCost())
    assert toffolis(Lowered(bloq)) == cost.toffoli + cost.and_bloq + cost.cswap


def test_ancillas_are_counted_in_the_order_written():
    assert ancillas_of(Lowered(and_rounds(20))) == 4


def test_a_composite_bloq_as_the_test():
    test, pairs = CustomTest(square_test()), reference.cliques(nx.complete_graph(4), 2)
    results = classical(test, [{"simplex": pair} for pair in pairs])
    assert {key.simplex for key, _ in results if key.flag} == set(reference.cliques(SQUARE, 2))
    assert toffolis(test) == test.price.flag == 2
    assert toffolis(CliqueReflection(test)) == test.price.reflection == 4
    assert (test.name, test.n) == ("CompositeBloq", 4)


def test_one_of_our_stages_inside_a_users_bloq():
    ours, bb = MissingEdgeTest(adjacency(nx.path_graph(3))), BloqBuilder()
    soquets = {register.name: bb.add_register(register) for register in ours.signature}
    lowered = Lowered(bb.finalize(**bb.add_d(ours, **soquets)))
    assert toffolis(lowered) == toffolis(ours) > 0


@frozen
class AnyPair(Bloq):
    """One of the vertices 0 and 1 and one of 2 and 3, in a pure state; half the samples fail."""

    clique_probability = 1 / 8
    signature = Signature([Register("ok", QBit()), Register("simplex", QAny(4))])

    def build_composite_bloq(self, bb, ok, simplex):
        bits = bb.split(simplex)
        for first in (0, 2):
            pair = {"ctrl": bb.add(H, q=bits[first]), "target": bb.add(X, q=bits[first + 1])}
            bits[first : first + 2] = bb.add(basic_gates.CNOT(), **pair)
        return {"ok": bb.add(H, q=ok), "simplex": bb.join(bits)}


def test_a_preparation_is_mixed_and_amplified():
    preparation = CustomPreparation(AnyPair(), 2)
    assert (preparation.name, preparation.log_candidates) == ("AnyPair", pytest.approx(np.log(8)))
    state = sparse(AmplifiedCliques(preparation, CustomTest(square_test()), 1))
    assert marginal(state, "simplex", flag=1) == pytest.approx({0b0110: 0.5, 0b1001: 0.5})
    assert len({key.garbage for key, amplitude in state.items() if abs(amplitude) > 1e-9}) == 2


@frozen
class Claim(Bloq):
    n: int = 4

    @property
    def signature(self):
        return Signature.build(simplex=self.n, flag=1)

    def build_call_graph(self, ssa):
        return {TOFFOLI: 1}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: CustomTest(square_test(basic_gates.TGate())), "CompositeBloq cannot.*: T is no"),
        (lambda: CustomTest(square_test(basic_gates.Rz(0.1))), "Rz"),
        (lambda: CustomTest(Claim()), "Claim is no Clifford"),
        (lambda: CustomTest(Claim(sympy.Symbol("n"))), "symbolic"),
        (lambda: CustomTest(AnyPair()), "one-qubit `flag`"),
        (lambda: CustomPreparation(X, 1, 0.5), "XGate has the registers"),
        (lambda: CustomPreparation(square_test(), 2), "clique_probability"),
        (lambda: CustomPreparation(AnyPair(), 5), "k is 5"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()
