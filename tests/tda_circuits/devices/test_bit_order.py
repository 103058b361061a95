"""Each library's own results, and the line between reversed bits and noisy ones."""

import functools
import warnings
from collections import Counter

import cirq
import networkx as nx
import numpy as np
import pytest
import qdk
import qdk.openqasm

from tda_circuits import InputError, compile_betti
from tda_circuits.compiler.methods.support.bit_order import Verdict
from tda_circuits.compiler.methods.support.shot_tally import verdict_on
from tests import reference
from tests.harness import marginal, sparse
from tests.refusals import refused
from tests.released.stored import header
from tests.tda_circuits.devices.test_decoding import HOUSE, drawn, prepared

SQUARE, K23, PATH = nx.cycle_graph(4), nx.complete_bipartite_graph(2, 3), nx.path_graph(4)
STAR = nx.star_graph(3)
pytestmark = pytest.mark.filterwarnings("ignore:Pure noise")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@functools.cache
def shot_of(graph, dim=1, **options):
    """The compiled circuit, with its shot's strings as rows of bits and the chance of each."""
    compiled = compile_betti(graph, dim, exact=True, estimation="shots", **options)
    shot = compiled.stages["shot"]
    chances = marginal(sparse(shot), "readout")
    rows = np.array([*chances])[:, None] >> np.arange(shot.shapes["readout"][0]) & 1
    return compiled, rows, np.array([*chances.values()]) / sum(chances.values())


def as_texts(rows):
    return Counter("".join(map(str, row[::-1])) for row in rows.tolist())


def with_noise(rows, rng, flipped=0.0, decayed=0.0, scrambled=0.0):
    rows = rows ^ (rng.random(rows.shape) < flipped)
    rows = np.where(rng.random((len(rows), 1)) < scrambled, rng.integers(2, size=rows.shape), rows)
    return rows & (rng.random(rows.shape) >= decayed)


@pytest.mark.slow
def test_one_shot_decodes_from_cirq_aer_and_qdk(tmp_path):
    from qiskit import qasm2
    from qiskit_aer import AerSimulator

    compiled = shot_of(SQUARE)[0]
    shots = compiled.export(path := tmp_path / "a.qasm", to="qasm2", native=True)["shots"]
    assert "Cirq and QDK put bit 0 first" in header(path)["bit_order"]
    text = path.read_text()
    results = [
        qdk.openqasm.run(text, shots=shots, seed=1),
        cirq.Simulator(seed=1).run(compiled.to_cirq("shot", native=True), repetitions=shots),
        AerSimulator(seed_simulator=1).run(qasm2.loads(text), shots=shots).result(),
    ]
    found = [compiled.decode_shots(each) for each in results]
    assert [each.estimate for each in found] == [reference.betti(SQUARE, 1)] * 3

    strings = qdk.openqasm.run(text, shots=shots, seed=1, as_bitstring=True)
    for each in (strings, Counter(strings)):
        assert compiled.decode_shots(each, bit_order="first") == found[0]
        for order in ("last", None):
            with refused(InputError, 'give `bit_order="first"`'):
                compiled.decode_shots(each, bit_order=order)

    # The counted circuit has a second register, but QDK takes seconds for each of its shots.
    text = text.replace("creg readout_bits", "creg uncomputed[1];\ncreg readout_bits")
    for as_bitstring in (False, True):
        pairs = qdk.openqasm.run(text, shots=shots, seed=1, as_bitstring=as_bitstring)
        assert len(pairs[0]) == 2 and compiled.decode_shots(pairs) == found[0]


@pytest.mark.slow
def test_moments_decode_from_qdk(tmp_path):
    compiled = compile_betti(STAR, 1, exact=True, estimation="moments")
    compiled.export(tmp_path / "all", native=True)
    texts = [path.read_text() for path in sorted((tmp_path / "all").glob("circuit*"))]
    results = [
        qdk.openqasm.run(text, shots=each.repetitions, seed=seed, as_bitstring=seed % 2 == 0)
        for seed, (text, each) in enumerate(zip(texts, compiled.experiments(), strict=True))
    ]
    found = compiled.decode_shots(results, bit_order="first")
    assert (found.estimate, found.dropped, found.shots) == (0, 0, compiled.resources().shots)


CASES = [
    (SQUARE, {}),
    slow(K23, {}),
    slow(HOUSE, {"minimise": "qubits"}),
    slow(SQUARE, {"recipe": "paper"}),
    slow(SQUARE, {"encoding": "compact"}),
    slow(PATH, {}),
    slow(nx.empty_graph(3), {"dim": 0, "recipe": "paper"}),
]


@pytest.mark.parametrize(("graph", "options"), CASES)
def test_the_gates_give_no_string_that_is_called_impossible(graph, options):
    compiled, rows, chances = shot_of(graph, **options)
    run, shares = compiled._compilation.run, Counter()
    for row, chance in zip(rows.tolist(), chances, strict=True):
        shares[verdict_on(tuple(row), run, compiled.stages["shot"])] += chance
    assert shares[Verdict.IMPOSSIBLE] < 1e-15
    assert shares[Verdict.SOUND] == pytest.approx(run.plan.amplified_success, abs=1e-3)


@pytest.mark.parametrize(("graph", "options"), CASES)
def test_reversed_shots_are_refused_with_the_cure(graph, options):
    (compiled, rows, chances), rng = shot_of(graph, **options), np.random.default_rng(0)
    shots = rng.choice(rows, compiled.resources().shots, p=chances)
    backwards = as_texts(shots[:, ::-1])
    with refused(InputError, 'give `bit_order="first"`'):
        compiled.decode_shots(backwards)
    found = compiled.decode_shots(backwards, bit_order="first")
    assert found == compiled.decode_shots(as_texts(shots)) == compiled.decode_shots(shots)
    assert found.estimate == reference.betti(graph, options.get("dim", 1))


def test_reversed_shots_are_refused_through_some_noise():
    (compiled, rows, chances), rng = shot_of(SQUARE), np.random.default_rng(0)
    shots = with_noise(rng.choice(rows, 300, p=chances), rng, flipped=0.02, scrambled=0.1)
    with refused(InputError, 'give `bit_order="first"`'):
        compiled.decode_shots(as_texts(shots[:, ::-1]))


@pytest.mark.parametrize(("graph", "options"), CASES)
@pytest.mark.parametrize("noise", ["flipped", "decayed", "scrambled"])
def test_noisy_shots_still_decode(graph, options, noise):
    (compiled, rows, chances), rng = shot_of(graph, **options), np.random.default_rng(0)
    for strength in (0.02, 0.2, 0.5, 1):
        for count in (5, 60, 600):
            given = {noise: strength / 2 if noise == "flipped" else strength}
            shots = with_noise(rng.choice(rows, count, p=chances), rng, **given)
            assert compiled.decode_shots(as_texts(shots)).shots == count


def test_moments_say_when_the_other_order_fits_even_from_few_shots():
    compiled = prepared(HOUSE)[0]
    backwards = [{bits[::-1]: n for bits, n in each.items()} for each in drawn(HOUSE, shots=8)]
    with refused(InputError, 'give `bit_order="last"`'):
        compiled.decode_shots(backwards)
    found = compiled.decode_shots(backwards, bit_order="last")
    assert found == compiled.decode_shots(drawn(HOUSE, shots=8))


def test_no_success_leaves_an_interval_with_a_width():
    compiled, rows, _ = shot_of(PATH)
    rng = np.random.default_rng(0)
    failures = rows[rows[:, -1] == 1]
    for count in (1, 100, 10_000):
        found = compiled.decode_shots(rng.choice(failures, count))
        assert found.successes == found.estimate == found.interval[0] == 0 < found.interval[1]
    # No string of all the vertices, or of all but one, is a clique of the 4-cycle.
    moments = compile_betti(SQUARE, 1, exact=True, estimation="moments")
    results = [{(1, 1, 1, 1 - each.steps % 2): 30} for each in moments.experiments()]
    found = moments.decode_shots(results)
    assert found.successes == 0 and found.interval[0] < found.interval[1]


@pytest.mark.parametrize(
    ("result", "order", "words"),
    [
        ({"1111111": 100}, None, "even pure noise would hardly give"),
        (["0000011"], None, "does not say where bit 0 stands"),
        ({"0000011": 1}, "little", '"first" or "last"'),
        ([[qdk.Result.One] * 6 + [qdk.Result.Loss]], None, "lost a qubit"),
        ([[qdk.Result.One] * 6], None, "measure 7 bits"),
        ([[0.5] * 7], None, "measure 7 bits"),
        ("0000011", "last", "measure 7 bits"),
    ],
)
def test_other_results_are_refused(result, order, words):
    with refused(InputError, words):
        shot_of(SQUARE)[0].decode_shots(result, bit_order=order)


def test_an_estimate_under_a_false_promise_claims_no_confidence():
    compiled, rows, _ = shot_of(SQUARE, gap=3)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = compiled.decode_shots(rows)
    assert "no guarantee" in str(caught[0].message) and found.broken_promises[0].found == 2
    assert str(found).startswith("The promise") and "%" not in str(found)
