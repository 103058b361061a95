import tracemalloc

import cirq
import numpy as np
import pytest
from qualtran.bloqs.basic_gates import Ry, ZPowGate

from bloqs.core.combinators import Repeat
from bloqs.core.schedule import flatten
from tda_circuits.errors import LimitError
from tda_circuits.sparse import DirtyAncillaError, Lowering, SparseState
from tests.harness import CIRQ_GATES

MIXES = {
    "all": "h ry x z s t phase cx cz ccx and",
    "affine": "h ry phase t cx cx cx cz x",
    "cancelling": "h h s cx cz x ccx",
    "rarely branching": "h" + " cx ccx and phase phase t x" * 4,
}


def random_gates(seed, kinds, length):
    def write(c, q):
        rng = np.random.default_rng(seed)
        for kind in rng.choice(kinds.split(), length):
            a, b, target = (int(wire) for wire in rng.choice(q, 3, replace=False))
            if kind == "ry":
                c.call(Ry(rng.uniform(-7, 7)), q=a)
            elif kind in ("t", "phase"):
                c.call(ZPowGate(rng.integers(8) / 4 if kind == "t" else rng.uniform(-3, 3)), q=a)
            elif kind == "and":
                both = c.and_(a, b)
                c.cx(both, target)
                c.s(both)
                c.unand(a, b, both)
            else:
                getattr(c, kind)(*(a, b, target)[: 1 + kind.count("c")])

    return write


def run_in_cirq(stage, vector):
    qubits = cirq.LineQubit.range(len(vector).bit_length() - 1)
    moments = []
    for bloq, places in flatten(stage):
        if isinstance(bloq, Ry):
            gate = cirq.ry(bloq.angle)
        else:
            gate = cirq.Z**bloq.exponent if isinstance(bloq, ZPowGate) else CIRQ_GATES[bloq]
        moments.append(cirq.Moment(gate.on(*(qubits[place] for place in places))))
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    norm = np.linalg.norm(vector)
    result = simulator.simulate(cirq.Circuit(moments), None, qubits[::-1], vector / norm)
    return norm * result.final_state_vector


def dense(bits, amplitudes):
    vector = np.zeros(1 << bits.shape[1], complex)
    np.add.at(vector, bits @ (1 << np.arange(bits.shape[1])), amplitudes)
    return vector


def random_rows(rng, rows, size, ancillas=1):
    bits = np.hstack([rng.random((rows, size)) < 0.5, np.zeros((rows, ancillas), bool)])
    return bits, rng.normal(size=rows) + 1j * rng.normal(size=rows)


def run(stage, state=None):
    gates = Lowering().gates(stage)
    state = SparseState.zero(gates.n_qubits) if state is None else state
    state.apply(gates)
    return state


def check_against_cirq(written, seed, mix):
    rng = np.random.default_rng(seed)
    size, rows = int(rng.integers(3, 14)), int(rng.choice([1, 2, 63, 64, 65, 300, 2500]))
    stage = written(size, random_gates(seed, MIXES[mix], int(rng.integers(1, 120))))
    bits, amplitudes = random_rows(rng, rows, size)
    state = run(stage, SparseState(bits, amplitudes))
    expected = run_in_cirq(stage, dense(bits, amplitudes))
    np.testing.assert_allclose(dense(state.bits(), state.amplitudes), expected, atol=1e-11)
    assert state.amplitudes.all()


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("seed", range(15))
def test_random_stages_agree_with_cirq(written, seed, mix):
    check_against_cirq(written, seed, mix)


@pytest.mark.long
@pytest.mark.parametrize("mix", MIXES)
def test_many_more_random_stages_agree_with_cirq(written, mix):
    for seed in range(15, 250):
        check_against_cirq(written, seed, mix)


@pytest.mark.parametrize("imaginary_rows", [0, 3])
@pytest.mark.parametrize("seed", range(6))
def test_states_that_are_real_in_most_rows_agree_with_cirq(written, seed, imaginary_rows):
    stage = written(9, random_gates(seed, "h ry ry cx cx cx cz z x ccx", 60))
    bits, amplitudes = random_rows(np.random.default_rng(seed), 400, 9)
    amplitudes.imag[imaginary_rows:] = 0
    state = run(stage, SparseState(bits, amplitudes))
    expected = run_in_cirq(stage, dense(bits, amplitudes))
    np.testing.assert_allclose(dense(state.bits(), state.amplitudes), expected, atol=1e-11)


@pytest.mark.parametrize("spectators", [40, 57, 58, 200])
def test_spectators_keep_their_branches_apart(written, spectators):
    rng = np.random.default_rng(spectators)
    stage = written(4, random_gates(1, MIXES["all"], 60))
    # The labels differ in every column, and two of them in the last column alone.
    labels = np.zeros((3, spectators), bool)
    labels[1], labels[2, -1] = True, True
    bits, amplitudes = random_rows(rng, 30, 4)
    label_of = np.arange(30) % 3
    state = run(stage, SparseState(np.hstack([bits, labels[label_of]]), amplitudes))
    for number, label in enumerate(labels):
        rows, start = (state.bits()[:, 5:] == label).all(axis=1), label_of == number
        np.testing.assert_allclose(
            dense(state.bits(range(5))[rows], state.amplitudes[rows]),
            run_in_cirq(stage, dense(bits[start], amplitudes[start])),
            atol=1e-12,
        )


def test_classical_gates_keep_rows_in_order_and_unmerged(written):
    stage = written(5, random_gates(3, "x z s t phase cx cz ccx and", 150))
    rng = np.random.default_rng(0)
    bits, amplitudes = random_rows(rng, 200, 5)
    bits, amplitudes = bits[np.arange(200) % 7], amplitudes * (np.arange(200) != 9)
    state = run(stage, SparseState(bits, amplitudes))
    for start in range(7):
        image = run_in_cirq(stage, dense(bits[[start]], [1]))
        index = abs(image).argmax()
        assert (state.bits()[start::7] @ (1 << np.arange(6)) == index).all()
        np.testing.assert_allclose(state.amplitudes[start::7], amplitudes[start::7] * image[index])


def test_ten_thousand_qubits(written):
    def running_parity(c, q):
        for wire in q[1:]:
            c.cx(wire - 1, wire)

    bits = np.random.default_rng(0).random((100, 10_000)) < 0.5
    state = run(written(10_000, running_parity), SparseState(bits, np.ones(100)))
    assert np.array_equal(state.bits(), np.logical_xor.accumulate(bits, axis=1))


@pytest.mark.parametrize("seed", range(5))
def test_a_long_circuit_and_its_inverse_leave_no_dust(written, seed):
    stage = written(9, random_gates(seed, MIXES["all"], 600))
    state = run(stage.adjoint(), run(stage))
    assert state.peak == 512
    assert not state.bits().any()
    np.testing.assert_allclose(state.amplitudes, [1])


def test_small_amplitudes_survive_beside_large_ones(written):
    state = SparseState([[0, 0], [0, 1], [1, 1]], [1, 1e-30, 1e-30 * (1 + 1e-9)])
    run(written(2, lambda c, q: c.h(q[0])), state)
    expected = np.array([1, 1, 2e-30, -1e-39]) / np.sqrt(2)
    np.testing.assert_allclose(dense(state.bits(), state.amplitudes), expected, rtol=1e-6)


def test_fusion_does_not_hold_superpositions_open(written):
    def one_at_a_time(c, q):
        for _ in range(2):
            for wire in q[1:]:
                c.h(wire)
                c.cz(q[0], wire)
                c.h(wire)

    assert run(written(41, one_at_a_time)).peak <= 4


def wrong_uncompute(c, q):
    both = c.and_(q[0], q[1])
    c.x(q[0])
    c.unand(q[0], q[1], both)


def dirty_free(c, q):
    ancilla = c.ancilla()
    c.cx(q[1], ancilla)
    c.free(ancilla)


@pytest.mark.parametrize("mistake", [wrong_uncompute, dirty_free])
@pytest.mark.parametrize("position", [0, 63, 64, 129])
def test_one_dirty_row_names_the_innermost_bloq(written, mistake, position):
    inner = written(2, mistake, "Culprit")
    outer = written(2, lambda c, q: c.call(Repeat(inner, 3), q=q), "Bystander")
    bits = np.zeros((130, 3), bool)
    assert len(run(outer, SparseState(bits, np.ones(130)))) == 130
    bits[position, 1] = True
    with pytest.raises(DirtyAncillaError, match=r"^Culprit .* 1 of 130"):
        run(outer, SparseState(bits, np.ones(130)))


def test_checks_forgive_rounding_error_and_no_more(written):
    bits = [[0, 0, 0], [0, 1, 0]]
    assert len(run(written(2, dirty_free), SparseState(bits, [1, 1e-15]))) == 1
    with pytest.raises(DirtyAncillaError):
        run(written(2, dirty_free), SparseState(bits, [1, 1e-8]))


def test_an_ancilla_may_pass_through_a_superposition(written):
    def flip_by_kickback(c, q):
        ancilla = c.ancilla()
        c.h(q[0], ancilla)
        c.cz(q[0], ancilla)
        c.h(ancilla)
        c.cx(ancilla, q[1])
        c.cx(q[0], ancilla)
        c.free(ancilla)

    state = run(written(2, flip_by_kickback))
    np.testing.assert_allclose(
        dense(state.bits([0, 1]), state.amplitudes), [0.5**0.5, 0, 0, 0.5**0.5]
    )


def test_a_discard_collapses_by_the_born_rule(written):
    def leak(c, q):
        c.call(Ry(2 * np.arcsin(0.2**0.5)), q=q[0])
        copy = c.ancilla()
        c.cx(q[0], copy)
        c.reset(copy)
        c.free(copy)

    gates = Lowering().gates(written(1, leak))

    def outcome(seed):
        state = SparseState.zero(2, seed=seed)
        state.apply(gates)
        np.testing.assert_allclose(state.amplitudes, [1])
        assert not state.bits([1]).any()
        return state.bits([0]).item()

    outcomes = [outcome(seed) for seed in range(400)]
    assert np.mean(outcomes) == pytest.approx(0.2, abs=0.06)
    assert outcomes[:30] == [outcome(seed) for seed in range(30)]


@pytest.mark.parametrize(("rows", "size"), [(1, 1), (70, 3), (5000, 150)])
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_keep_selects_rows_in_order(written, rows, size, share):
    rng = np.random.default_rng(rows)
    bits, amplitudes = random_rows(rng, rows, size)
    mask = rng.random(rows) < share
    state = SparseState(bits, amplitudes)
    state.keep(mask)
    assert np.array_equal(state.bits(), bits[mask])
    assert np.array_equal(state.amplitudes, amplitudes[mask])
    run(written(1, lambda c, q: c.h(*q)), state)
    assert (len(state) > 0) == mask.any()


@pytest.mark.parametrize("count", [1, 63, 64, 65, 128, 129])
def test_dropped_rows_leave_no_trace(written, count):
    def check_second_is_not_first(c, q):
        ancilla = c.ancilla()
        c.cx(q[0], ancilla)
        c.cx(q[1], ancilla)
        c.x(ancilla)
        c.free(ancilla)

    rng = np.random.default_rng(count)
    kept, first = rng.permutation(300) < count, rng.random(300) < 0.5
    state = SparseState(np.array([first, first ^ kept, np.zeros(300)]).T, np.arange(1, 301))
    state.keep(kept)
    run(written(2, check_second_is_not_first), state)
    run(written(1, lambda c, q: c.h(*q)), state)
    start = dense(np.array([first, ~first]).T[kept], np.arange(1, 301)[kept])
    expected = np.kron(np.eye(2), cirq.unitary(cirq.H)) @ start
    np.testing.assert_allclose(dense(state.bits([0, 1]), state.amplitudes), expected)


def test_the_global_phase_is_kept_through_a_long_circuit(written):
    def hs(c, q):
        c.h(q[0])
        c.s(q[0])
        c.cz(*q)

    # (SH)³ is an eighth of a turn.
    state = run(Repeat(written(2, hs), 3 * 4003))
    np.testing.assert_allclose(state.amplitudes, [np.exp(0.75j * np.pi)])


def test_rows_that_cancel_leave_an_empty_state(written):
    state = SparseState([[0, 1], [0, 1]], [1, -1])
    run(written(2, lambda c, q: (c.h(*q), c.cx(*q), c.h(*q))), state)
    assert state.bits().shape == (0, 2)


def test_progress_adds_up_to_the_length(written):
    gates = Lowering().gates(Repeat(written(3, random_gates(0, "x cx ccx s", 50)), 2000))
    steps = []
    SparseState.zero(3).apply(gates, steps.append)
    assert len(steps) > 3
    assert sum(steps) == len(gates) == 100_000


@pytest.mark.parametrize("n_qubits", [30, 700])
@pytest.mark.parametrize("megabytes", [2, 5, 13])
def test_the_memory_limit_is_kept_and_used(written, n_qubits, megabytes):
    def spread(c, q):
        for wire in q[:30]:
            c.h(wire)
            c.cx(wire, *q[30 + wire :: 30])

    gates, limit = Lowering().gates(written(n_qubits, spread)), megabytes << 20
    run(written(9, random_gates(0, MIXES["all"], 50)))  # Compiles the loops, outside the count.
    state = SparseState.zero(n_qubits, max_memory=limit)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="basis states"):
            state.apply(gates)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert limit / 3 < peak <= limit


def test_bad_arguments_are_refused(written):
    with pytest.raises(LimitError):
        SparseState(np.zeros((1000, 8), bool), np.ones(1000), max_memory=10_000)
    with pytest.raises(ValueError, match="one amplitude a row"):
        SparseState([[0], [1]], [1])
    with pytest.raises(ValueError, match="finite"):
        SparseState([[0]], [np.nan])
    with pytest.raises(ValueError, match="one boolean"):
        SparseState.zero(2).keep([0])
    with pytest.raises(ValueError, match="act on 3 qubits"):
        run(written(3, lambda c, q: c.x(*q)), SparseState.zero(2))
