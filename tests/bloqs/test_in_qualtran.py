"""Every public bloq under Qualtran's own protocols."""

import inspect
import pickle
import re

import attrs
import cirq
import networkx as nx
import numpy as np
import pytest
from qualtran import Bloq, CtrlSpec
from qualtran.resource_counting import QECGatesCost, get_cost_value
from qualtran.serialization.bloq import bloqs_from_proto, bloqs_to_proto

import bloqs
from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import Stage, gradient_bits_of, qubits_of
from bloqs.parts.iteration import Lookup
from bloqs.parts.kaiser_window import KaiserWindow
from tda_circuits import compile_betti
from tda_circuits.sparse import SparseSimulator
from tests.harness import CIRQ_GATES, adjacency, colouring

PATH = nx.path_graph(3)
GRAPH, CLASSES = adjacency(PATH), colouring(PATH)
PARITY, PAIRS = bloqs.ParityTest(GRAPH, CLASSES), bloqs.ClassTest(GRAPH, ((0,), (1,), (2,)))
WALK = bloqs.Walk(bloqs.DiracUnitary(3, 4), PARITY)
LISTS = bloqs.NeighbourListTest(GRAPH, 1, 1)
AMPLIFIED = bloqs.AmplifiedCliques(bloqs.UnaryDicke(2, 1), bloqs.NoTest(2), 1)
EXAMPLES = [
    AMPLIFIED,
    bloqs.AmplitudeEstimation.within(bloqs.NoTest(1), 1.5, 0.9),
    bloqs.ChebyshevFilter.design(WALK, 2, 0.5, 4),
    PAIRS,
    bloqs.CliqueReflection(PARITY),
    bloqs.CliqueTable(3, 2, 2, 1).filled([[0, 1], [1, 2]]),
    bloqs.CustomPreparation(bloqs.NoTest(1), 1, 0.5),
    bloqs.DirectEstimation(
        bloqs.NoTest(3), KaiserWindow.shortest(1.5, 0.9), marker=bloqs.WalkMark(WALK, 2)
    ),
    bloqs.WalkMark(WALK, 2),
    bloqs.ColourClassPreparation(CLASSES, 1, choice_bits=4),
    bloqs.CompactWalk(LISTS),
    bloqs.DiracBlockEncoding(bloqs.MissingEdgeTest(adjacency(nx.empty_graph(2)))),
    bloqs.DiracUnitary(4),
    bloqs.EdgeCountTest(GRAPH, 2),
    bloqs.FourierTransform(3),
    bloqs.GuidedGrowth(GRAPH, (3, 2), 0.3),
    KaiserWindow.design(5, 1.0, 4, run_bits=1),
    bloqs.PhaseEstimation(bloqs.NoTest(1), KaiserWindow.design(0, 0.0, 4)),
    bloqs.TypedRegisters(bloqs.FourierTransform(2)),
    bloqs.MissingEdgeTest(GRAPH),
    LISTS,
    bloqs.NoTest(2),
    bloqs.OddClassTest(PAIRS, 2, (CLASSES,)),
    PARITY,
    bloqs.RealState.from_amplitudes([1, 2, 3], 4),
    bloqs.RelativeTest(PARITY, PAIRS),
    bloqs.SelectedDirac(3, 0.1),
    bloqs.ThresholdDicke(2, 1, 2),
    bloqs.TuplePreparation(3, 1, 0.3),
    bloqs.UnaryDicke(3, 2, 0.1),
    WALK,
    bloqs.WeightWindowTest(bloqs.MissingEdgeTest(GRAPH), 1),
]
GATES = {**CIRQ_GATES, leaves.T: cirq.T, leaves.T_DAG: cirq.T**-1}


def test_every_public_bloq_has_an_example():
    public = (getattr(bloqs, name) for name in bloqs.__all__)
    kinds = {each for each in public if isinstance(each, type) and issubclass(each, Bloq)}
    assert kinds - {Stage, bloqs.CliqueTest, bloqs.Preparation} == set(map(type, EXAMPLES))


@pytest.mark.parametrize("bloq", EXAMPLES, ids=lambda bloq: type(bloq).__name__)
def test_a_controlled_bloq_is_counted(bloq):
    plain, once = (get_cost_value(each, QECGatesCost()) for each in (bloq, bloq.controlled()))
    assert once.rotation == 0
    assert once.and_bloq + once.toffoli >= plain.and_bloq + plain.toffoli
    for other in (bloq.controlled(CtrlSpec(cvs=0)), bloq.controlled().controlled()):
        assert get_cost_value(other, QECGatesCost()).t == once.t
    for each, theirs in ((bloq, plain), (bloq.controlled(), once)):
        ours = bloqs.count_gates(each)
        assert (ours.toffoli, ours.t) == (theirs.and_bloq + theirs.toffoli, theirs.t)
    assert pickle.loads(pickle.dumps(bloq)) == bloq


def final_state(stage, start, spare):
    """The stage's registers follow `spare` idle qubits. Every ancilla must end at zero."""
    width, size = spare + width_of(stage), spare + qubits_of(stage)
    qubits = cirq.LineQubit.range(size)
    gates = [
        GATES[leaf](*(qubits[wire + spare if wire >= 0 else wire] for wire in wires))
        for leaf, wires in flatten(stage)
        if leaf in GATES
    ]
    opening = [cirq.H(qubits[0]), *(cirq.X(qubits[1 + place]) for place in np.flatnonzero(start))]
    circuit = cirq.Circuit.from_moments(cirq.I.on_each(qubits), *opening, *gates)
    state, gradient = {}, size - gradient_bits_of(stage)
    for key, value in SparseSimulator().simulate(circuit, qubit_order=qubits).amplitudes.items():
        bits = cirq.big_endian_int_to_bits(key, bit_count=size)
        assert not any(bits[width:gradient])
        state[(*bits[:width], *bits[gradient:])] = value
    return state


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("stage", [b for b in EXAMPLES if isinstance(b, Stage)], ids=str)
def test_a_controlled_stage_acts_only_where_its_control_is_set(stage, inverse):
    stage = stage.adjoint() if inverse else stage
    start = np.random.default_rng(1).integers(2, size=width_of(stage))
    expected = {key: value for key, value in final_state(stage, start, 1).items() if key[0]}
    expected[(0, *start.tolist(), *[0] * gradient_bits_of(stage))] = 0.5**0.5
    assert final_state(stage.controlled(), start, 0) == pytest.approx(expected)


@attrs.frozen
class HasCtrl(Stage):
    @property
    def shapes(self):
        return {"ctrl": (), "a": (), "b": ()}

    def build(self, c, ctrl, a, b):
        c.cx(ctrl, a)
        c.x(b)


@pytest.mark.parametrize("stage", [HasCtrl(), HasCtrl().adjoint()])
def test_a_register_named_ctrl_is_not_taken_for_a_control(stage):
    for spec in (CtrlSpec(), CtrlSpec(cvs=0)):
        controlled, on = stage.controlled(spec), int(spec == CtrlSpec())
        outer = next(each.name for each in controlled.signature if each.name not in stage.shapes)
        for value in (0, 1):
            *_, a, b = controlled.call_classically(**{outer: value}, ctrl=1, a=0, b=0)
            assert a == b == (value == on)


def test_a_compute_uncompute_pair_needs_no_control():
    dirac = bloqs.DiracUnitary(64)
    assert bloqs.count_gates(dirac.controlled()).toffoli == bloqs.count_gates(dirac).toffoli + 1


def test_every_compiled_stage_can_be_controlled():
    for stage in compile_betti(
        nx.karate_club_graph(), 1, preparation="colour-classes"
    ).stages.values():
        assert bloqs.count_gates(stage.controlled()).toffoli >= bloqs.count_gates(stage).toffoli


def test_no_field_hides_a_method_of_bloq():
    kinds = [Stage]
    for kind in kinds:
        kinds += kind.__subclasses__()
    fields = {field.name for kind in kinds if attrs.has(kind) for field in attrs.fields(kind)}
    assert "graph" in fields
    assert not fields & set(dir(Bloq))


# Qualtran's serialiser takes no bytes, so it cannot store a table's rows.
STORED = [bloq for bloq in EXAMPLES if not isinstance(bloq, bloqs.CliqueTable)]
WIDE = bloqs.GuidedGrowth(nx.cycle_graph(70), (70, 2), lean=True)


@pytest.mark.filterwarnings("ignore:.*Expected an int, got a boolean")
@pytest.mark.parametrize("bloq", [*STORED, WIDE], ids=lambda bloq: type(bloq).__name__)
def test_a_serialised_bloq_comes_back_equal_with_the_stages_below_it(bloq):
    bloqs.register_with_qualtran()
    first, *others = bloqs_from_proto(bloqs_to_proto(bloq, max_depth=1 if bloq is WIDE else 3))
    assert (first, hash(first), repr(first)) == (bloq, hash(bloq), repr(bloq))
    assert set(bloq.bloq_counts()) <= set(others)
    assert bloqs.count_gates(first) == bloqs.count_gates(bloq)


def test_a_lookup_of_very_long_numbers_is_serialised():
    bloqs.register_with_qualtran()
    lookup = Lookup((1, 1 << 16000), 1, 16001)
    assert bloqs_from_proto(bloqs_to_proto(lookup, max_depth=0)) == [lookup]


def entries(section):
    return re.findall(r"^    (\S[^:]*):", section, re.M)


@pytest.mark.parametrize("bloq", EXAMPLES, ids=lambda bloq: type(bloq).__name__)
def test_a_docstring_has_qualtrans_sections_with_every_argument_and_register(bloq):
    opening, *rest = re.split(r"^(\w+):$", inspect.getdoc(bloq), flags=re.M)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    assert opening.splitlines()[0].endswith(".")
    assert list(sections) == ["Cost", "Args", "Registers", "References"]
    assert entries(sections["Args"]) == list(inspect.signature(type(bloq)).parameters)
    assert "](https://arxiv.org/abs/" in sections["References"]
    documented = ", ".join(entries(sections["Registers"]))
    if "those of" not in documented and "others" not in documented:
        assert {register.name for register in bloq.signature} <= set(documented.split(", "))
