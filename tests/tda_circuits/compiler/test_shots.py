import itertools
import math

import networkx as nx
import numpy as np
import pytest

from bloqs import count_gates
from tda_circuits import InputError, compile_betti
from tests import reference
from tests.harness import marginal, sparse
from tests.refusals import refused

SQUARE = nx.cycle_graph(4)


def exact_counts(compiled, stage="shot", shots=10**7):
    """The shot's outcomes, from its gates, in Qiskit's order of bits."""
    shot = compiled.stages[stage]
    chances = marginal(sparse(shot), "readout")
    return {f"{x:0{shot.shapes['readout'][0]}b}": round(p * shots) for x, p in chances.items()}


@pytest.mark.parametrize("graph", [SQUARE, nx.house_graph(), nx.bull_graph(), nx.petersen_graph()])
@pytest.mark.parametrize("options", [{"exact": True}, {"abs_error": 1.5, "failure": 0.2}], ids=str)
def test_the_shots_meet_the_guarantee_by_the_binomial_sum(graph, options):
    report = compile_betti(graph, 1, estimation="shots", **options).resources()
    plan, shots = report.plan, report.shots
    assert report.toffoli == shots * report.toffoli_per_shot
    worst = 1
    for betti, leak in itertools.product(plan.guaranteed_range, (0, plan.filter_ripple**2)):
        p = plan.amplified_success * (betti + leak * (report.cliques - betti)) / report.cliques
        estimates = np.arange(shots + 1) / shots * report.cliques / plan.amplified_success
        good = np.flatnonzero(abs(estimates - betti) < plan.abs_error).tolist()
        worst = min(worst, sum(math.comb(shots, x) * p**x * (1 - p) ** (shots - x) for x in good))
    assert worst >= 1 - plan.failure


def test_a_shot_is_cheaper_than_a_call_and_the_whole_is_its_multiple():
    compiled = compile_betti("karate", 1, estimation="shots")
    report = compiled.resources()
    assert count_gates(compiled.bloq).toffoli == report.toffoli
    assert (
        report.toffoli_per_shot < report.stages["amplify"].toffoli + report.stages["filter"].toffoli
    )
    assert report.plan.method == "shots"
    with refused(InputError, "decode_shots"):
        compiled.decode([])


@pytest.mark.parametrize(
    "options",
    [{"estimation": "shots"}, {}, {"recipe": "paper"}, {"encoding": "compact"}],
    ids=str,
)
@pytest.mark.parametrize("graph", [SQUARE, nx.path_graph(3)])
def test_shots_decode_to_the_betti_number(graph, options):
    compiled = compile_betti(graph, 1, abs_error=0.3, **options)
    counts, betti = exact_counts(compiled), reference.betti(graph, 1)
    found = compiled.decode_shots(counts)
    assert betti - 0.01 <= found.estimate <= betti + 0.3
    assert found.interval[0] <= betti <= found.interval[1] < found.interval[0] + 0.35
    by_tuple = {tuple(map(int, key[::-1])): count for key, count in counts.items()}
    assert compiled.decode_shots(by_tuple) == found


def test_a_persistent_number_takes_a_result_for_each_run():
    earlier = nx.cycle_graph(5)
    later = nx.Graph([*earlier.edges, (0, 2)])
    compiled = compile_betti(earlier, 1, until=later, exact=True)
    results = [exact_counts(compiled, name) for name in compiled.stages if name.endswith(".shot")]
    assert compiled.decode_shots(results).estimate == 1
    with refused(InputError, "one result for each"):
        compiled.decode_shots(results[0])


@pytest.mark.parametrize("result", [{}, {"01": 3}, {"0000002": 1}, {"0000011": -1}, None, [{}, {}]])
def test_other_results_are_refused(result):
    with refused(InputError, "Give"):
        compile_betti(SQUARE, 1, exact=True, estimation="shots").decode_shots(result)
