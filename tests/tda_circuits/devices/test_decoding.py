"""What `decode_shots` makes of good results, few results, noise and the wrong results."""

import functools
import itertools
import warnings

import cirq
import networkx as nx
import numpy as np
import pytest

from tda_circuits import InputError, compile_betti
from tests import reference
from tests.refusals import refused

HOUSE, BULL = nx.house_graph(), nx.bull_graph()


@functools.cache
def prepared(graph, **options):
    """The compiled circuit, and each experiment's strings with their chances, by Cirq."""
    compiled = compile_betti(graph, 1, **{"estimation": "moments", "abs_error": 0.5, **options})
    strings, chances = list(itertools.product((0, 1), repeat=len(graph))), []
    for each in compiled.experiments():
        found = abs(each.circuit[:-1].final_state_vector(dtype=complex)) ** 2
        chances.append((each.repetitions, found / found.sum()))
    return compiled, strings, chances


def drawn(graph, seed=0, shots=None, **options):
    _, strings, chances = prepared(graph, **options)
    rng = np.random.default_rng(seed)
    draws = (rng.multinomial(shots or planned, found).tolist() for planned, found in chances)
    return [{bits: n for bits, n in zip(strings, each, strict=True) if n} for each in draws]


@pytest.mark.slow
@pytest.mark.parametrize("graph", [HOUSE, BULL])
@pytest.mark.parametrize("shots", [None, 3])
def test_the_interval_misses_no_more_often_than_promised(graph, shots):
    compiled, betti = prepared(graph, failure=0.2)[0], reference.betti(graph, 1)
    found = [compiled.decode_shots(drawn(graph, seed, shots, failure=0.2)) for seed in range(200)]
    assert sum(not each.interval[0] <= betti <= each.interval[1] for each in found) <= 0.2 * 200
    if not shots:
        assert sum(abs(each.estimate - betti) > 0.5 for each in found) <= 0.2 * 200
        assert max(np.ptp(each.interval) for each in found) < 1


def test_fewer_shots_widen_the_interval():
    compiled = prepared(HOUSE)[0]
    widths = [np.ptp(compiled.decode_shots(drawn(HOUSE, shots=n)).interval) for n in (10**5, 50, 2)]
    assert widths == sorted(widths) and widths[0] < 0.3 and widths[2] > 2
    results = drawn(HOUSE)
    whole, less = (compiled.decode_shots(each) for each in (results, [{}, *results[1:]]))
    assert np.ptp(less.interval) > np.ptp(whole.interval) + 0.3
    assert less.interval[0] <= 1 <= less.interval[1]


def test_shots_of_the_wrong_parity_are_dropped_and_counted():
    compiled, results = prepared(HOUSE)[0], drawn(HOUSE)
    sound = compiled.decode_shots(results)
    results[0][0, 0, 0, 0, 0] = 7  # One step from an edge leaves an odd number of vertices.
    found = compiled.decode_shots(results)
    assert (sound.dropped, found.dropped, found.shots) == (0, 7, sound.shots + 7)
    assert found.estimate == sound.estimate
    assert "7 of the" in str(found) and "sampling error alone" in str(found)


@pytest.mark.parametrize(
    "options",
    [
        {"estimation": "moments"},
        {"estimation": "shots"},
        {"estimation": "shots", "minimise": "qubits"},
        pytest.param({"estimation": "shots", "encoding": "compact"}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_noise_only_is_what_fair_coins_give(options):
    compiled = compile_betti(nx.path_graph(3), 1, abs_error=0.6, **options)
    shot = compiled.stages.get("shot")
    width = shot.shapes["readout"][0] if shot else 3
    coins = dict.fromkeys(itertools.product((0, 1), repeat=width), 1000)
    with pytest.warns(UserWarning, match="Pure noise would give") as caught:
        found = compiled.decode_shots([coins] * compiled.resources().circuits)
    assert found.estimate == pytest.approx(found.noise_only) and found.noise_only > 0
    assert caught[0].filename == __file__ and found.warning in found.notes


def test_there_is_no_warning_where_noise_gives_another_answer():
    with warnings.catch_warnings(action="error"):
        found = prepared(HOUSE)[0].decode_shots(drawn(HOUSE))
    assert found.warning is None and found.noise_only > found.interval[1]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda results: results[1:], "one result for each of the 24 circuits"),
        (lambda results: results[0], "one result for each of the 24 circuits"),
        (lambda results: results[::-1], "wrong parity"),
        (lambda results: results[5::-1] + results[6:], "the right results, in their order"),
        (lambda results: [results[5], *results[1:]], "bit . is wrong"),
        (lambda results: [{k[::-1]: n for k, n in r.items()} for r in results], "bit 0 last"),
        (lambda results: [{k[1:]: n for k, n in r.items()} for r in results], "measure 5 bits"),
        (lambda results: [{}] * len(results), "hold no shots"),
    ],
)
def test_the_wrong_results_are_refused(spoil, words):
    with refused(InputError, words):
        prepared(HOUSE)[0].decode_shots(spoil(drawn(HOUSE)))


def test_another_graphs_results_are_refused():
    renumbered = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 4)])
    assert len(drawn(renumbered)) == len(drawn(HOUSE))
    with refused(InputError, "can hardly be that of circuit"):
        prepared(HOUSE)[0].decode_shots(drawn(renumbered))


def test_a_result_whose_keys_repeat_is_read():
    compiled = compile_betti(nx.cycle_graph(4), 1, exact=True, estimation="shots")
    rows = np.zeros((4, 1, compiled.stages["shot"].shapes["readout"][0]), dtype=np.int8)
    rows[0, 0, :2] = 1
    result = cirq.ResultDict(records={"readout": rows, "uncomputed": np.zeros((4, 9, 1))})
    assert compiled.decode_shots(result).successes == 1
