"""Runs with rounding, sums of terms, sampled bounds and the other kinds of walk."""

import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest

from bloqs import AmplifiedCliques
from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.core import leaves
from bloqs.stages.qubitized_walk import OddStep
from bloqs.variants.compact.tuples import Antisymmetrise
from tda_circuits import LimitError, Limits, compile_betti
from tda_circuits.compiler.decoder import Decoder
from tda_circuits.simulation.distribution import Distribution, Runner
from tda_circuits.simulation.mixture import Mixture
from tda_circuits.simulation.readings import Readings
from tda_circuits.simulation.sums import sum_of
from tda_circuits.verification.evidence import MismatchError
from tests import reference
from tests.faults import in_the_middle, planted
from tests.harness import marginal, sparse
from tests.refusals import refused

TWO_PIECES = nx.disjoint_union(nx.path_graph(3), nx.path_graph(2))
PENTAGON, OCTAHEDRON = nx.cycle_graph(5), nx.octahedral_graph()
CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
THREE_SQUARES = np.vstack([CORNERS * side + 10 * at for at, side in enumerate([1, 1.3, 1.5])])


@pytest.mark.parametrize(
    ("graph", "dim"),
    [
        (PENTAGON, 1),
        pytest.param(OCTAHEDRON, 2, marks=pytest.mark.slow),
        pytest.param(nx.petersen_graph(), 1, marks=pytest.mark.slow),
        (TWO_PIECES, 0),
        (nx.wheel_graph(5), 1),
    ],
)
def test_the_compact_encoding_gate_by_gate(graph, dim):
    run = compile_betti(graph, dim, encoding="compact").simulate(seed=1)
    assert run.exact == reference.betti(graph, dim)
    assert run.success_probability >= 0.95
    assert "linear-filter" not in run.shortcuts


@pytest.mark.slow
def test_parting_antisymmetric_cliques_changes_nothing():
    compiled = compile_betti(nx.cycle_graph(4), 1, encoding="compact")
    filtered = FilteredCliques(compiled.stages["amplify"], compiled.stages["filter"])
    whole = marginal(sparse(filtered), "flag")[1]
    assert Runner(compiled._compilation.run, False, 10**9).flag_probability(
        filtered
    ) == pytest.approx(whole, abs=1e-12)


def test_states_that_differ_are_not_merged():
    simplex, garbage = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], dtype=bool)[..., None]
    merged = Mixture.of(simplex, garbage, np.array([3, -3, 4j, -4j]))
    assert merged.amplitudes == pytest.approx([5, -5])
    with pytest.raises(MismatchError):
        Mixture.of(simplex, garbage, np.array([3, -3, 4j, 4j]))


def test_a_lost_sign_spoils_a_compact_run():
    compiled = compile_betti(PENTAGON, 1, encoding="compact")
    with planted(Antisymmetrise, lambda ops: [op for op in ops if op[0] is not leaves.Z]):
        assert compiled.simulate(seed=1).success_probability < 0.5


def test_a_large_compact_run_is_refused():
    with refused(LimitError, "--encoding one-hot"):
        compile_betti(nx.cycle_graph(40), 1, encoding="compact").simulate(seed=1)


def test_a_wrong_odd_step_stops_the_linear_filter():
    compiled = compile_betti("chessboard:3,7", 2)
    assert compiled.simulate(seed=1).success_probability >= 0.95
    with planted(OddStep, in_the_middle(leaves.S, False)), pytest.raises(MismatchError):
        compiled.simulate(seed=1)


@pytest.mark.parametrize("options", [{}, {"count_cliques": True}, {"shallow": True}], ids=str)
def test_a_rounded_run_lists_each_whole_number_once(options):
    compiled = compile_betti(nx.petersen_graph(), 1, exact=True, **options)
    run = compiled.simulate(seed=1)
    assert (run.estimate, run.interval, run.accepted) == (6, (6, 6), (6, 6))
    assert run.estimates.tolist() == sorted({round(each) for each in run.estimates})
    assert run.success_probability >= 0.95
    if not run.counted_cliques:
        assert run.probabilities[run.estimates == 6] == pytest.approx([run.success_probability])
    assert run.to_dict()["guaranteed_range"] == compiled.resources().plan.guaranteed_range
    assert pickle.loads(pickle.dumps(run)) == run == compiled.simulate(seed=1)


def test_a_rounded_run_is_drawn_as_bars():
    run = compile_betti(PENTAGON, 1, exact=True).simulate(seed=1)
    (bars,) = run.plot().axes[0].containers
    assert max(bars.datavalues) == pytest.approx(100 * run.success_probability)


def test_a_reduced_graph_is_simulated_even_if_nothing_is_left():
    run = compile_betti(nx.lollipop_graph(4, 3), 1, reduce=True).simulate(seed=1)
    assert (run.vertices, run.estimate, run.success_probability) == (7, 0, 1)
    graph = nx.disjoint_union(nx.complete_graph(30), PENTAGON)
    run = compile_betti(graph, 1, reduce=True, betti=1).simulate(seed=1)
    assert (run.vertices, run.exact) == (35, 1)
    assert run.success_probability >= 0.95


def test_the_truth_is_computed_where_compiling_skipped_it():
    graph = nx.petersen_graph()
    assert compile_betti(graph, 1, normalised_error=0.1).simulate(seed=1).exact == 6
    run = compile_betti(graph, 1, normalised_error=0.1, cutoff=3).simulate(seed=1)
    below = (np.linalg.eigvalsh(reference.reduced_laplacian(graph, 2)) <= 3).sum()
    assert run.accepted == pytest.approx((6 - 1.5, below + 1.5))
    assert run.success_probability >= 0.95
    options = {"normalised_error": 0.1, "cutoff": 3, "limits": Limits(simplices=10)}
    with refused(LimitError, "nothing to be judged by"):
        compile_betti(graph, 1, **options).simulate(seed=1)


@pytest.mark.slow
def test_bounds_that_lose_cliques_still_meet_the_guarantee():
    graph = nx.disjoint_union(nx.powerlaw_cluster_graph(24, 3, 0.7, 1), OCTAHEDRON)
    options = {"normalised_error": 0.2, "trust_sampling": True, "preparation": "guided-growth"}
    compiled = compile_betti(graph, 2, **options)
    plan, growth = compiled.resources().plan, compiled.stages["prepare"]
    success = Runner(compiled._compilation.run, False, 10**9).flag_probability(
        AmplifiedCliques(growth, compiled.stages["test"], 0)
    )
    every, kept = (reference.orders_within(graph, b).total() for b in ([30] * 3, growth.bounds))
    assert 1 - plan.lost_share <= kept / every < 1
    assert success == pytest.approx(plan.sample_success * kept / every)
    run = compiled.simulate(seed=1)
    assert run.exact == 1
    assert run.success_probability >= 0.95
    assert all(check.proved for check in compiled.verify().checks)


def test_one_of_three_squares_lasts():
    compiled = compile_betti(THREE_SQUARES, 1, threshold=1.35, until=1.6, exact=True)
    run = compiled.simulate(seed=1)
    assert (run.estimate, run.exact, run.guaranteed_range) == (1, 1, None)
    assert 0.95 <= run.success_probability < 1


@pytest.mark.slow
@pytest.mark.parametrize("recipe", ["tuned", "paper"])
def test_one_of_two_octahedra_is_filled(recipe):
    earlier = nx.disjoint_union(OCTAHEDRON, OCTAHEDRON)
    later = nx.Graph([*earlier.edges, next(nx.non_edges(OCTAHEDRON))])
    run = compile_betti(earlier, 2, recipe, until=later, exact=True).simulate(seed=1)
    assert run.estimate == run.exact == 1
    assert run.success_probability >= 0.95


def test_a_persistent_number_may_need_no_run():
    run = compile_betti(THREE_SQUARES, 0, threshold=0.5, until=1.35).simulate(seed=1)
    assert (run.estimate, run.interval, run.success_probability) == (6, (6, 6), 1)


@pytest.mark.parametrize("rounded", [(True, True), (True, False), (False, False)])
def test_a_sum_against_every_combination_of_readings(rounded):
    random = np.random.default_rng(0)

    def readings():
        return Readings(np.linspace(0.1, 1.4, 9), random.dirichlet(np.ones(9)))

    first, second = (Decoder(5, math.log(20), 1, 1, 0, each) for each in rounded)
    plain, counted = Distribution(readings(), None, ()), Distribution(readings(), readings(), ())
    counted.counting.angles[:] /= 3
    values, weights = sum_of([(1, first, plain), (-1, second, counted)], 7, 2)
    drawn = plain.estimation, counted.estimation, counted.counting
    lists = (zip(*each, strict=True) for each in drawn)
    outcomes = [
        (7 + first.betti(a) - second.betti(b, count), p * q * r)
        for (a, p), (b, q), (count, r) in itertools.product(*lists)
    ]
    for bound in np.arange(-10, 10) + 0.3:
        low, high = (sum(p for x, p in outcomes if x <= bound + slack) for slack in (-1e-3, 1e-3))
        assert low - 1e-12 <= weights[values <= bound].sum() <= high + 1e-12
