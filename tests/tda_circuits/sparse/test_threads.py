"""Threads, and the paths that only large states take, here made to run on small ones."""

import multiprocessing
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import cirq
import numpy as np
import pytest
from threadpoolctl import threadpool_info

from tda_circuits.errors import InputError
from tda_circuits.sparse import (
    DirtyAncillaError,
    Lowering,
    SparseSimulator,
    SparseState,
    backlog,
    sharing,
    table,
    threads,
)
from tda_circuits.sparse.threads import in_parallel, thread_count, usable_cores, using_threads
from tda_circuits.sweeps.workers import Workers
from tests.tda_circuits.sparse.test_state import (
    MIXES,
    dense,
    random_gates,
    random_rows,
    run,
    run_in_cirq,
)


@pytest.fixture
def shares(monkeypatch):
    """Treats a few thousand rows as a large state, and lists how many shares each loop had."""
    counts = []

    def counting(work, pieces, threads):
        counts.append(len(pieces))
        return in_parallel(work, pieces, threads)

    monkeypatch.setattr(table, "_MANY_WORDS", 8)
    monkeypatch.setattr(backlog, "_MOST_STRETCH", 64)
    monkeypatch.setattr(sharing, "_LEAST_SHARE", 0.1)
    monkeypatch.setattr(sharing, "in_parallel", counting)
    return counts


def octets(state):
    return state.bits().tobytes(), state.amplitudes.tobytes(), state.peak


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("rows", [1, 9000])
def test_any_number_of_threads_gives_the_same_bits_and_cirqs_state(written, shares, mix, rows):
    def write(c, q):
        c.h(*q)
        random_gates(rows, MIXES[mix], 80)(c, q)

    stage, start = written(14, write), random_rows(np.random.default_rng(0), rows, 14)
    alone, *others = (run(stage, SparseState(*start, threads=count)) for count in (1, 2, 5))
    assert max(shares) > 4
    assert [octets(each) for each in others] == [octets(alone)] * 2
    expected = run_in_cirq(stage, dense(*start))
    np.testing.assert_allclose(dense(alone.bits(), alone.amplitudes), expected, atol=1e-11)


@pytest.mark.parametrize("dusty", [[0], [9000], [100, 16_000]])
def test_shares_come_back_to_where_one_found_dust(written, shares, dusty):
    def write(c, q):
        for wire in q[14:]:
            both = c.and_(q[0], q[1])
            c.cx(wire, both)
            c.unand(q[0], q[1], both)
            random_gates(wire, "x s t cx cz ccx and phase", 12)(c, q[:14])

    rows = np.arange(1 << 14)
    bits, amplitudes = np.zeros((len(rows), 17), bool), 1.0 + rows
    bits[:, :14] = rows[:, None] >> np.arange(14) & 1
    # The first of these rows fails the first check, and the second row the second.
    bits[dusty, [14, 15][: len(dusty)]], amplitudes[dusty] = True, 1e-15
    stage, clean = written(16, write), np.delete(rows, dusty)
    expected = run(stage, SparseState(bits[clean], amplitudes[clean], threads=1))
    found = run(stage, SparseState(bits, amplitudes, threads=3))
    assert max(shares) > 4
    assert np.array_equal(found.bits(), expected.bits())
    np.testing.assert_allclose(found.amplitudes, expected.amplitudes)
    amplitudes[dusty] = 1
    with pytest.raises(DirtyAncillaError, match="1 of 16,384"):
        run(stage, SparseState(bits, amplitudes, threads=3))


def test_seeded_samples_do_not_depend_on_the_threads(shares):
    qubits = cirq.LineQubit.range(14)
    turns = [cirq.ry(1 + place / 9).on(qubit) for place, qubit in enumerate(qubits)]
    layer = cirq.Circuit(turns, map(cirq.CX, qubits, qubits[1:]))
    circuit = layer + cirq.measure(qubits[3], key="early") + layer + cirq.measure(*qubits, key="m")
    alone, shared = (
        SparseSimulator(seed=5, threads=count).run(circuit, repetitions=4) for count in (1, 3)
    )
    assert max(shares) > 4
    assert alone == shared
    assert len(alone.histogram(key="m")) > 1


def test_a_users_threads_may_each_run_a_state(written, shares):
    gates = Lowering().gates(written(13, random_gates(2, "h h ry cx ccx t", 150)))

    def final(count):
        state = SparseState.zero(gates.n_qubits, threads=count)
        state.apply(gates)
        return octets(state)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(final, [2, 3, 4] * 2)) == {final(1)}
    assert max(shares) > 1


def meet():
    """Returns only if two pieces run at once."""
    barrier = threading.Barrier(2, timeout=20)
    return in_parallel(lambda _: barrier.wait(), [0, 1], 2)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_has_threads_of_its_own():
    assert sorted(meet()) == [0, 1]
    child = multiprocessing.get_context("fork").Process(target=meet)
    child.start()
    child.join()
    assert child.exitcode == 0


def test_an_error_stops_the_work_and_leaves_none_running():
    begun, ended = [], []

    def work(piece):
        begun.append(piece)
        if piece == 3:
            raise KeyboardInterrupt
        time.sleep(0.01)
        ended.append(piece)

    with pytest.raises(KeyboardInterrupt):
        in_parallel(work, range(1000), 3)
    assert len(ended) + 1 == len(begun) < 1000


def test_the_default_is_the_usable_cores(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    monkeypatch.setattr(threads, "_CPU_QUOTA", quota := tmp_path / "cpu.max")
    for variable, limit, expected in [
        ("", "max 100000", 6),
        ("", "250000 100000", 3),
        ("2,1", "max 100000", 2),
        ("64", "max 100000", 6),
        ("0", "", 6),
    ]:
        threads._quota_cores.cache_clear()
        monkeypatch.setenv("OMP_NUM_THREADS", variable)
        quota.write_text(limit)
        assert thread_count() == expected
    threads._quota_cores.cache_clear()


def test_a_block_sets_the_default_for_its_own_thread_only():
    default = thread_count()
    with using_threads(77), ThreadPoolExecutor(1) as pool:
        with using_threads(None):
            assert SparseState.zero(1)._table.threads == 77
        assert SparseState.zero(1, threads=2)._table.threads == 2
        assert pool.submit(thread_count).result() == default
    assert thread_count() == default


def test_blas_is_limited_and_put_back_after_blocks_that_overlap():
    def blas():
        # Some releases of Qiskit Aer load a BLAS that was built with no threads.
        threaded = [each for each in threadpool_info() if each.get("threading_layer") != "disabled"]
        return {each["num_threads"] for each in threaded if each["user_api"] == "blas"}

    if not blas() or usable_cores() < 2:
        pytest.skip("needs two cores, and a BLAS whose threads can be set")
    before = blas()
    for count in (1, 2):
        with ThreadPoolExecutor(1) as other:
            with using_threads(count):
                assert blas() == {count}
                other.submit((later := using_threads(3 - count)).__enter__).result()
            other.submit(later.__exit__, None, None, None).result()
        assert blas() == before


def test_a_sweeps_worker_has_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    with Workers(1) as workers:
        assert workers.submit(os.getenv, "OMP_NUM_THREADS").result() == "1"


@pytest.mark.parametrize("count", [0, -1, 1.5, True, "2", 10**6])
def test_a_bad_count_is_refused_by_name(count):
    for make in (
        lambda: using_threads(count).__enter__(),
        lambda: SparseState.zero(1, threads=count),
        lambda: SparseSimulator(threads=count),
    ):
        with pytest.raises(InputError, match="`threads` is") as refusal:
            make()
        assert refusal.value.message.startswith("--threads is")
