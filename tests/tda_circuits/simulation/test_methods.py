"""Direct estimation, shots, vertex weights, the table and colour classes, against dense algebra."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.circuits.shots import Shot
from bloqs.core import leaves
from bloqs.graph import mask_of
from bloqs.interfaces.preparation import Write
from bloqs.variants.direct_estimation import WalkMark
from tda_circuits import LimitError, compile_betti
from tda_circuits.simulation import capacity, marked_walk
from tda_circuits.simulation.distribution import Runner
from tda_circuits.simulation.readings import Readings
from tda_circuits.verification.evidence import MismatchError
from tests import reference
from tests.faults import in_the_middle, planted

CYCLE, HOUSE = nx.cycle_graph(4), nx.house_graph()
TORUS = Path(__file__).parents[3] / "examples/torus.csv"
DIRECT, SHOTS = {"estimation": "direct", "rel_error": 0.5}, {"estimation": "shots"}
slow = pytest.mark.slow


def kept_by_dense_algebra(graph, k, filter_):
    """For each clique, the probability that the filter keeps it."""
    cliques, dirac = reference.cliques(graph, k), reference.graph_dirac(graph)
    flipped = np.bitwise_xor.outer(*[np.arange(len(dirac))] * 2).clip(1)
    dirac = dirac * filter_.walk.dirac.weights[np.log2(flipped).astype(int)]
    squares, vectors = np.linalg.eigh((dirac @ dirac)[np.ix_(cliques, cliques)])
    powers = np.arange(filter_.weights.length)
    turns = 2 * np.outer(np.arcsin(np.sqrt(squares.clip(0, 1))), powers)
    response = np.cos(turns) @ filter_.weights.amplitudes**2
    return dict(zip(cliques, vectors**2 @ response**2, strict=True))


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (CYCLE, DIRECT),
        (HOUSE, SHOTS),
        (CYCLE, {**SHOTS, "encoding": "compact"}),
        pytest.param(HOUSE, {**DIRECT, "recipe": "spectral"}, marks=slow),
        pytest.param(nx.path_graph(4), {"estimation": "direct", "exact": True}, marks=slow),
        pytest.param(HOUSE, {**SHOTS, "recipe": "paper", "dicke": "unary"}, marks=slow),
    ],
)
def test_the_shortcuts_give_what_the_whole_circuit_gives(graph, options):
    compiled = compile_betti(graph, 1, **options)
    quick, by_gates = compiled.simulate(seed=1), compiled.simulate(seed=1, gates=True)
    assert by_gates.shortcuts == ("phase-gradient",)
    assert ("walk-spectrum" in quick.shortcuts) == (options["estimation"] == "direct")
    assert quick.probabilities == pytest.approx(by_gates.probabilities, abs=1e-11)
    assert quick.success_probability >= 0.95


def test_shots_are_binomial_in_the_dense_chance():
    compiled = compile_betti(HOUSE, 1, "spectral", **SHOTS)
    plan, run = compiled.resources().plan, compiled.simulate(seed=1)
    kept = kept_by_dense_algebra(HOUSE, 2, compiled.stages["filter"])
    chance, shots = plan.amplified_success * np.mean([*kept.values()]), plan.estimation.calls
    hits = np.rint(run.estimates * plan.amplified_success / len(kept) * shots)
    assert plan.weights == "degree"
    assert run.probabilities == pytest.approx(stats.binom.pmf(hits, shots, chance), abs=1e-5)


@slow
def test_very_many_shots_are_grouped():
    angles, probabilities = Readings.of_shots(10**14, 0.25)
    shares = np.sin(angles) ** 2
    assert len(shares) <= 2**20 + 1
    assert probabilities @ shares == pytest.approx(0.25, abs=1e-12)
    assert probabilities @ (shares - 0.25) ** 2 == pytest.approx(0.1875e-14, rel=1e-3)


def test_a_table_is_simulated_with_its_own_mixture():
    options = {"preparation": "table", "trust_sampling": True, "normalised_error": 0.2}
    compiled = compile_betti(HOUSE, 1, **options)
    table, filtered = (
        compiled.stages["prepare"],
        FilteredCliques(compiled.stages["amplify"], compiled.stages["filter"]),
    )
    kept = kept_by_dense_algebra(HOUSE, 2, filtered.filter)
    by_rows = np.mean([kept[mask_of(row)] for row in table.rows.tolist()])
    found = Runner(compiled._compilation.run, False, 10**9).flag_probability(filtered) / (
        1 - table.uniform.waste
    )
    assert found == pytest.approx(by_rows, abs=1e-10)
    assert abs(by_rows - np.mean([*kept.values()])) > 1e-4


@pytest.mark.parametrize(
    "options",
    [
        {},
        pytest.param({"count_cliques": True, "rel_error": 0.5}, marks=slow),
        pytest.param({"until": nx.gnp_random_graph(9, 0.7, seed=2)}, marks=slow),
    ],
)
def test_checked_colour_classes_give_what_their_gates_give(options, monkeypatch):
    graph = nx.gnp_random_graph(9, 0.5, seed=2)
    compiled = compile_betti(graph, 1, preparation="colour-classes", **options)
    by_gates = compiled.simulate(seed=1)
    monkeypatch.setattr(capacity, "_MOST_COLOUR_SEEDS", 0)
    checked = compiled.simulate(seed=1)
    assert checked.shortcuts == (*by_gates.shortcuts, "proved-preparation")
    assert checked.probabilities == pytest.approx(by_gates.probabilities, abs=1e-9)
    with planted(Write, in_the_middle(None, False)), pytest.raises(MismatchError):
        compiled.simulate(seed=1)


@pytest.mark.parametrize(
    ("options", "kind", "gate"), [(DIRECT, WalkMark, leaves.CZ), (SHOTS, Shot, leaves.X)]
)
def test_one_wrong_gate_stops_the_shortcut(options, kind, gate):
    compiled = compile_betti(CYCLE, 1, **options)
    with planted(kind, in_the_middle(gate, False)), pytest.raises(MismatchError):
        compiled.simulate(seed=1)


def test_a_spectrum_that_does_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(marked_walk, "_DENSE_BYTES", 10**9)
    with pytest.raises(LimitError, match="spectrum of 4 cliques"):
        compile_betti(CYCLE, 1, **DIRECT).simulate()


@slow
def test_the_quadrature_gives_what_the_spectrum_gives(monkeypatch):
    compiled = compile_betti("gnp:40,0.3,1", 1, estimation="direct")
    exact = compiled.simulate(seed=1)
    monkeypatch.setattr(marked_walk, "_QUICK_DENSE", 0)
    found = compiled.simulate(seed=1)
    assert "walk-spectrum" in exact.shortcuts and "walk-quadrature" in found.shortcuts
    assert found.success_probability == pytest.approx(exact.success_probability, abs=1e-6)
    assert found.success_probability >= 0.95


@slow
def test_a_false_harmonic_mean_spoils_direct_estimation():
    honest, false = (
        compile_betti(nx.cycle_graph(24), 1, estimation="direct", **promises).simulate(seed=1)
        for promises in ({}, {"gap": 3.9, "harmonic_gap": 3.9})
    )
    assert false.success_probability < 0.5 < 0.95 <= honest.success_probability


@slow
def test_the_examples_torus():
    compiled = compile_betti(TORUS, 1, "spectral", threshold=1.2, reduce=True, exact=True)
    run = compiled.simulate(seed=1)
    assert "walk-spectrum" in run.shortcuts
    assert run.exact == 2 and run.success_probability >= 0.95


@slow
@pytest.mark.parametrize("count", [20, pytest.param(50, marks=pytest.mark.long)])
def test_direct_estimation_keeps_its_guarantee_on_random_graphs(count):
    bettis, worst = [], math.inf
    for number, graph in enumerate(reference.random_graphs(400, range(5, 10), seed=25)):
        dim, recipe = number % 3, ("tuned", "spectral")[number % 2]
        compiled = compile_betti(graph, dim, recipe, estimation="direct", exact=number % 5 == 0)
        if compiled._compilation.run:
            run = compiled.simulate(seed=1)
            assert run.exact == reference.betti(graph, dim) and "walk-spectrum" in run.shortcuts
            bettis.append(run.exact)
            worst = min(worst, run.success_probability)
        if len(bettis) == count:
            break
    assert len(bettis) == count and 0 in bettis and max(bettis) > 2
    assert worst >= 0.95
