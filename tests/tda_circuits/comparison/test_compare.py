import json
import math
import time

import networkx as nx
import psutil
import pytest
from typer.testing import CliRunner

from bloqs.core.depth import reaction_depth
from tda_circuits import Hardware, InputError, Limits, compile_betti
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.sampling.timing import timings
from tda_circuits.cli.app import app
from tda_circuits.comparison import run
from tda_circuits.comparison.result import MethodTime
from tda_circuits.comparison.trials import Trial, timed, times
from tda_circuits.comparison.verdict import verdict_on
from tda_circuits.graphs import as_graph, load_graph
from tda_circuits.graphs.nested import Nested
from tda_circuits.wording import Message
from tests.refusals import refused

REFUSED = MethodTime.refused("past a limit")
JOIN = "the graph is a join"


def measured(seconds):
    return MethodTime(seconds, "measured", "")


def forecast(seconds):
    return MethodTime(seconds, "extrapolated", "")


def model(by_toffolis, by_volume, **more):
    if by_toffolis is None:
        return REFUSED
    return MethodTime(by_toffolis, "model", "", active_volume_seconds=by_volume, **more)


def verdict_of(shortcut=None, **methods):
    names = ("exact", "euler", "lanczos", "pimc", "power", "circuit")
    return verdict_on(dict.fromkeys(names, REFUSED) | methods, shortcut, is_used=bool(shortcut))


@pytest.mark.parametrize(
    ("exact", "pimc", "circuit", "shortcut", "start", "part"),
    [
        (measured(1), forecast(0.1), 9, None, "The laptop wins: the exact", "small enough"),
        (measured(1), REFUSED, 9, JOIN, "The laptop wins", JOIN),
        (REFUSED, measured(1), None, None, "The laptop wins: path-integral", "no circuit"),
        (REFUSED, forecast(1), 900, None, "The laptop probably wins", "by extrapolation"),
        (REFUSED, forecast(99), 9, None, "The methods tried are too close", "99 seconds"),
        (REFUSED, forecast(1e9), 9, None, "Of the methods tried", "exact method gave no time"),
        (measured(99), REFUSED, 9, JOIN, "This graph is only a benchmark", JOIN),
        (REFUSED, REFUSED, 9, None, "There is no verdict", "9 seconds"),
        (REFUSED, forecast(99), None, None, "There is no verdict", "no circuit"),
    ],
)
def test_verdicts(exact, pimc, circuit, shortcut, start, part):
    verdict = verdict_of(shortcut, exact=exact, pimc=pimc, circuit=model(circuit, circuit))
    assert verdict.startswith(start)
    assert part in verdict
    assert "advantage" not in verdict
    assert "power-method" not in verdict


@pytest.mark.parametrize("times", [(10, 1000), (1000, 10)])
@pytest.mark.parametrize(
    ("rival", "start"),
    [
        (measured(9), "The laptop wins"),
        (measured(500), "The circuit leads under only one model"),
        (measured(2000), "Of the methods tried, the circuit is ahead"),
        (forecast(0.05), "The laptop probably wins"),
        (forecast(5), "The methods tried are too close"),
        (forecast(5e4), "The circuit leads under only one model"),
        (forecast(2e5), "Of the methods tried, the circuit is ahead"),
    ],
)
def test_a_lead_must_hold_under_both_models(times, rival, start):
    verdict = verdict_of(lanczos=rival, circuit=model(*times))
    assert verdict.startswith(start)
    assert "10 seconds by its" in verdict
    assert "16.7 minutes by its" in verdict


@pytest.mark.parametrize(
    ("euler", "start"),
    [
        (MethodTime(1, "measured", "", reliable=True), "The answer can be predicted"),
        (MethodTime(99, "extrapolated", "", reliable=True), "The answer can be predicted"),
        (MethodTime(1e5, "extrapolated", "", reliable=True), "Of the methods tried"),
        (MethodTime(1, "measured", "", reliable=False), "Of the methods tried"),
    ],
)
def test_only_a_reliable_prediction_in_reach_cancels_a_lead(euler, start):
    assert verdict_of(euler=euler, lanczos=forecast(1e9), circuit=model(9, 9)).startswith(start)


def test_a_guaranteed_answer_outranks_a_quicker_prediction():
    euler = MethodTime(0.1, "measured", "", reliable=True)
    verdict = verdict_of(euler=euler, lanczos=measured(5), circuit=model(9, 9))
    assert verdict.startswith("The laptop wins: the Lanczos method")
    assert verdict.endswith("can also be predicted.")


@pytest.mark.parametrize("decide", [True, False])
def test_the_verdict_says_when_the_cliffords_decide(decide):
    verdict = verdict_of(exact=measured(1), circuit=model(9, 90, cliffords_decide=decide))
    assert ("Cliffords would decide" in verdict) == decide


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (InputError("It is too wide."), "It is too wide"),
        (InputError("It is too wide.", Message("Raise {--gap}.")), "It is too wide. Raise `gap`"),
        (InputError("too wide", "wait").with_cure("go."), "too wide; wait, or go"),
        (InputError(Message("it is {size}", size=2.5)), "it is 2.5"),
    ],
)
def test_a_refusal_is_a_clause_in_the_callers_words(error, reason):
    assert MethodTime.refused(error).reason == reason


@pytest.fixture
def trials(monkeypatch):
    """What the classical methods are given. Each claims a year."""
    seen = []
    monkeypatch.setattr(run, "timed", lambda trial, _: seen.append(trial) or measured(3e7))
    return seen


def compared(arguments):
    result = CliRunner().invoke(app, ["compare", *arguments.split(), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("flags", "goal"),
    [
        ("--exact --encoding compact", Goal(0, 0.5, 0, 0.05, stop=2)),
        ("--cutoff 1 --normalised-error 0.2 --trust-sampling", Goal(0, 0, 0.2, 0.05, stop=1)),
        pytest.param("--max-qubits 3", Goal(0.05, 0, 0, 0.05, stop=2), marks=pytest.mark.slow),
    ],
)
def test_the_rivals_get_the_circuits_task(trials, flags, goal):
    found = compared(f"multipartite:2,2 --dim 1 {flags}")
    assert [trial.goal for trial in trials] == [goal] * 5
    if "--max-qubits" in flags:
        assert found["methods"]["circuit"]["basis"] == "refused"
    else:
        assert found["verdict"].startswith("This graph is only a benchmark")


def test_the_rivals_get_the_reduced_graph_and_the_circuit_its_floor(trials):
    circuit = compile_betti(nx.tadpole_graph(4, 5), 1, reduce=True, rel_error=0.5)
    found = circuit.compare(Hardware(reaction_time_us=1e6))
    assert [trial.pair.later.n_vertices for trial in trials] == [4] * 5
    slow = found.methods["circuit"]
    assert slow.seconds == slow.active_volume_seconds == reaction_depth(circuit.bloq)
    assert not slow.cliffords_decide
    with refused(InputError, "--time-budget"):
        circuit.compare(time_budget=math.nan)


@pytest.mark.parametrize("method", ["pimc", "power"])
def test_a_timed_run_meets_its_tolerance(method):
    graph = as_graph(nx.complete_bipartite_graph(3, 3))
    *forecasts, last = timings(graph, 1, method, Goal(0.2, 0, 0, 0.01, 3), 0, lambda: 1e3)
    assert last.estimate == pytest.approx(4, rel=0.2)
    assert {each.estimate for each in forecasts} == {None}


def test_with_no_time_left_there_is_only_a_forecast():
    graph = load_graph("multipartite:3,2")
    found = timings(graph, 1, "power", Goal(0.2, 0, 0, 0.01, 3), 0, lambda: 0)
    assert {each.estimate for each in found} == {None}


@pytest.mark.slow
def test_a_method_is_stopped_at_its_deadline_with_all_its_processes():
    # Far more work than the deadline allows, so that no fast machine finishes it.
    pair = Nested.alone(load_graph("gnp:200,0.5,1"))
    trial = Trial("exact", pair, 4, Goal(0.05, 0, 0, 0.05, 1), Limits(simplices=10**8))
    before = set(psutil.pids())
    found = timed(trial, 4)
    assert (found.basis, found.seconds) == ("refused", None)
    assert "`time_budget`" in found.reason
    time.sleep(0.2)
    for process in psutil.process_iter(["cmdline", "environ"]):
        is_ours = process.pid not in before and "test_a_method_is_stopped" in (
            process.info["environ"] or {}
        ).get("PYTEST_CURRENT_TEST", "")
        assert not is_ours, process.info["cmdline"]


@pytest.mark.slow
def test_every_method_runs_on_a_square():
    found = compared("multipartite:2,2 --dim 1 --rel-error 0.2 --time-budget 600")
    euler = found["methods"].pop("euler")
    assert (euler["basis"], euler["predicted_betti"], euler["betti"]) == ("measured", 1, None)
    *classical, circuit = found["methods"].values()
    assert [each["basis"] for each in classical] == ["measured"] * 4
    assert [each["betti"] for each in classical] == pytest.approx([1] * 4, rel=0.2)
    assert circuit["basis"] == "model"
    assert "join of 2 factors" in found["verdict"]


@pytest.mark.slow
def test_only_the_exact_method_takes_a_persistent_number():
    class Unpicklable:
        pass

    first = nx.cycle_graph([Unpicklable() for _ in range(5)])
    later = first.copy()
    later.add_edge(*list(first)[:3:2])
    methods = compile_betti(first, 1, until=later, rel_error=0.5).compare().methods
    assert methods["exact"].reason == "found 1"
    assert {methods[name].basis for name in ("euler", "lanczos", "pimc", "power")} == {"refused"}
    assert "`until`" in methods["pimc"].reason


@pytest.mark.slow
def test_lanczos_is_measured_if_it_settles_the_task_and_else_forecast_with_its_memory():
    pair, limits = Nested.alone(load_graph("gnp:512,0.8,1")), Limits(simplices=10**5)
    easy, hard = (
        list(times(Trial("lanczos", pair, 15, Goal(0, 0, share, 0.05, 1), limits), 60))[-1]
        for share in (0.02, 1e-6)
    )
    assert (easy.basis, hard.basis) == ("measured", "extrapolated")
    assert "bytes" in hard.reason


@pytest.mark.slow
def test_the_circuit_is_charged_for_drawing_its_table(trials):
    task = {"cutoff": 1, "normalised_error": 0.2, "trust_sampling": True, "preparation": "table"}
    circuit = compile_betti("gnp:24,0.5,1", 2, **task)
    cost, found = circuit.resources(Hardware()).physical, circuit.compare().methods["circuit"]
    assert found.seconds > max(cost.seconds, cost.reaction_limited_seconds)
    assert "to draw its table" in found.reason


@pytest.mark.slow
def test_the_cliffords_decide_where_they_are_most_of_a_volume_above_the_floor(trials):
    quick = Hardware(reaction_time_us=1e-3)
    for recipe, decide in [("tuned", True), ("paper", False)]:
        circuit = compile_betti("gnp:48,0.5,1", 2, cutoff=1, normalised_error=0.2, recipe=recipe)
        counted, found = circuit.resources(quick), circuit.compare(quick).methods["circuit"]
        assert found.active_volume_seconds == counted.physical.active_volume_machine.seconds
        assert found.cliffords_decide == decide
        assert (4 * counted.two_qubit_clifford > 47 * counted.toffoli) == decide


def test_the_euler_characteristic_is_measured_if_precise_and_else_forecast():
    pair = Nested.alone(load_graph("gnp:256,0.5,1"))
    loose, tight = (
        list(times(Trial("euler", pair, 5, Goal(0, 0, share, 0.05, 0), limits), seconds))[-1]
        for share, limits, seconds in [(0.03, Limits(), 60), (1e-6, Limits(simplices=1), 0)]
    )
    assert (loose.basis, loose.reliable, loose.betti) == ("measured", True, None)
    assert "predicts" in loose.reason
    assert (tight.basis, tight.reliable, tight.predicted_betti) == ("extrapolated", False, None)
