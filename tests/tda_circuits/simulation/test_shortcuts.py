import json

import networkx as nx
import pytest
from typer.testing import CliRunner

from bloqs.core import leaves
from bloqs.core.combinators import Repeat
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.parts.powers import SelectedPower
from bloqs.stages.phase_estimation import GroverStep
from bloqs.variants.dirac_unitary import MajoranaTree
from tda_circuits import compile_betti
from tda_circuits.cli.app import app
from tda_circuits.simulation import capacity
from tda_circuits.verification.evidence import MismatchError
from tests import reference
from tests.faults import callee, planted, without

KARATE = nx.Graph(nx.karate_club_graph().edges)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        (nx.cycle_graph(7), 1, {}),
        (nx.cycle_graph(7), 1, {"gap": 6}),
        (nx.cycle_graph(5), 1, {"cutoff": 2.0}),
        (nx.wheel_graph(6), 1, {"recipe": "paper", "gap": 5}),
        (nx.empty_graph(3), 0, {"recipe": "paper"}),
        (nx.path_graph(5), 0, {"gap": 4}),
        ("chessboard:3,4", 2, {"gap": 6}),
        (nx.cubical_graph(), 1, {"shallow": True, "gap": 5}),
        (nx.cycle_graph(6), 1, {"until": nx.circulant_graph(6, [1, 2])}),
        (nx.octahedral_graph(), 2, {"count_cliques": True}),
        (nx.gnp_random_graph(9, 0.6, seed=2), 2, {"preparation": "colour-classes", "gap": 7}),
        *((graph, 1, {"gap": 4}) for graph in reference.random_graphs(3, [6, 7], seed=8)),
    ],
)
def test_the_linear_filter_gives_what_the_gates_give(graph, dim, options, monkeypatch):
    compiled = compile_betti(graph, dim, **options)
    by_gates = compiled.simulate(seed=1)
    monkeypatch.setattr(capacity, "is_filter_costly", lambda *_: True)
    linear = compiled.simulate(seed=1)
    assert linear.shortcuts == (*by_gates.shortcuts, "linear-filter")
    assert linear.probabilities == pytest.approx(by_gates.probabilities, abs=1e-11)


@pytest.mark.parametrize("recipe", ["tuned", "paper"])
def test_karate(recipe):
    run = compile_betti(KARATE, 1, recipe).simulate(seed=1)
    assert "linear-filter" in run.shortcuts
    assert run.exact == 9
    assert run.success_probability >= 0.95


def test_a_gap_far_too_large_spoils_karate():
    run = compile_betti(KARATE, 1, gap=20).simulate(seed=1)
    assert run.success_probability < 0.01
    assert run.estimate > 12


@pytest.mark.parametrize(
    ("kind", "gate"), [(CliqueReflection, leaves.CX), (MajoranaTree, leaves.H)], ids=str
)
def test_one_wrong_gate_stops_karate(kind, gate):
    def change(ops):
        places = [place for place, op in enumerate(ops) if op[0] is gate]
        return [op for place, op in enumerate(ops) if [place] != places[len(places) // 2 :][:1]]

    compiled = compile_betti(KARATE, 1)
    victim = callee(compiled.stages["reflect"], kind) if kind is CliqueReflection else kind
    with planted(victim, change), pytest.raises(MismatchError):
        compiled.simulate(seed=1)


@pytest.mark.parametrize("name", ["filter", "estimation"])
def test_deleted_steps_stop_karate(name):
    compiled = compile_betti(KARATE, 1)
    powers = callee(compiled.stages[name], SelectedPower)
    with planted(powers, without(Repeat)), pytest.raises(MismatchError, match="number of steps"):
        compiled.simulate(seed=1)


def test_a_faulty_circuit_exits_with_1():
    command = ["simulate", "multipartite:2,2", "--dim", "1", "--json"]
    assert json.loads(CliRunner().invoke(app, command).stdout)["exact"] == 1
    with planted(GroverStep, lambda ops: [op for op in ops if op[0] is not leaves.CZ]):
        result = CliRunner().invoke(app, command)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Run `verify`" in result.stderr


@pytest.mark.parametrize(
    ("options", "axis", "exact"),
    [({}, r"\beta_{1}", "Exact: 1"), ({"cutoff": 1.5}, "eigenvalues up to", "Exact: 1 to 3")],
)
def test_the_plot_names_what_is_counted(options, axis, exact):
    # The 5-cycle's eigenvalues are 0, 1.38 twice and 3.62 twice.
    figure = compile_betti(nx.cycle_graph(5), 1, **options).simulate(seed=1).plot()
    assert axis in figure.axes[0].get_xlabel()
    assert exact in [text.get_text() for text in figure.legends[0].texts]
