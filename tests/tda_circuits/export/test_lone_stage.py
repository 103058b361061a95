"""A stage that was made by hand, in plain Cirq."""

import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from qualtran.bloqs.basic_gates import Hadamard, Ry
from qualtran.bloqs.rotations.phase_gradient import AddIntoPhaseGrad

import bloqs
from tda_circuits import InputError, LimitError, to_cirq


@pytest.mark.parametrize("options", [{}, {"unitary": True}, {"native": True}])
def test_measured_registers_hold_a_dicke_state(options):
    circuit = to_cirq(bloqs.UnaryDicke(2, 1), measure=["simplex", "ok"], **options)
    measured = cirq.Simulator(seed=1).run(circuit, repetitions=20).measurements
    assert measured["ok"].all()
    assert set(map(tuple, measured["simplex"])) == {(0, 1), (1, 0)}


@pytest.mark.parametrize("native", [False, True])
def test_a_controlled_hadamard_keeps_its_t_gates(native):
    stage = bloqs.FourierTransform(1).controlled()
    order = [cirq.NamedQubit("ctrl[0]"), cirq.NamedQubit("index[0]")]
    found = to_cirq(stage, native=native).unitary(qubit_order=order)
    assert cirq.equal_up_to_global_phase(found, cirq.unitary(cirq.H.controlled()))


def test_amplitude_estimation_of_a_bloq_of_qualtrans():
    estimation = bloqs.AmplitudeEstimation.within(Ry(1.2), 0.4, 0.05, flag="q")
    circuit = to_cirq(estimation, native=True, measure="readout")
    readouts = cirq.Simulator(seed=1).run(circuit, repetitions=400).measurements["readout"]
    errors = abs(np.array([estimation.decode(bits) for bits in readouts]) - 0.6)
    assert (errors <= 0.4).mean() > 0.92


ADDING = bloqs.PhaseEstimation(AddIntoPhaseGrad(3, 3), bloqs.KaiserWindow.design(0, 0.0, 4))


@pytest.mark.parametrize(
    ("bloq", "options", "cause"),
    [
        (Hadamard(), {}, "not one of our bloqs"),
        (bloqs.UnaryDicke(sympy.Symbol("n"), 2), {}, "is symbolic"),
        (bloqs.UnaryDicke(4, 2), {"measure": ["flag"]}, "no register 'flag'.*simplex, seed"),
        (ADDING, {}, "does not decompose"),
        (ADDING, {"native": True}, "uses the phase gradient"),
    ],
)
def test_what_cannot_be_written_is_refused(bloq, options, cause):
    with pytest.raises(InputError, match=cause):
        to_cirq(bloq, **options)


@pytest.mark.parametrize("native", [False, True])
def test_a_huge_stage_is_refused_before_it_is_written(native):
    stage = bloqs.ChebyshevFilter.from_graph(nx.cycle_graph(30), 2, gap=1e-3, error=1e-3)
    with pytest.raises(LimitError, match="Make a smaller one"):
        to_cirq(stage, native=native)
