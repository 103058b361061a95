"""The wait for reactions, the number of factories, and Qualtran's own models."""

import itertools
import json

import pytest
from attrs import evolve
from qualtran.resource_counting import GateCounts
from qualtran.surface_code import (
    AlgorithmSummary,
    CCZ2TFactory,
    MultiFactory,
    PhysicalCostModel,
    PhysicalParameters,
    SimpleDataBlock,
    gidney_fowler_model,
)

from tda_circuits import Hardware, InputError, LimitError, compile_betti, forecast
from tda_circuits.resources.gidney_fowler import gidney_fowler_layouts
from tda_circuits.resources.physical import layouts_of
from tda_circuits.resources.surface_code import cheapest
from tests.refusals import refused

PRESET = PhysicalCostModel.make_gidney_fowler(21)
MODELS = {
    "preset": PRESET,
    "three factories": evolve(PRESET, factory=MultiFactory(CCZ2TFactory(13, 21), 3)),
    "another machine": evolve(PRESET, physical_params=PhysicalParameters(2e-4, 0.3)),
    "beverland": PhysicalCostModel.make_beverland_et_al(15, "fast", (15, 7, 7)),
    "compact block": PhysicalCostModel.make_beverland_et_al(31, "compact"),
}


@pytest.fixture(scope="module")
def square():
    return compile_betti("cycle:4", 1, rel_error=0.5)


def summary_of(counted):
    gates = GateCounts(toffoli=counted.toffoli)
    return AlgorithmSummary(n_algo_qubits=counted.qubits, n_logical_gates=gates)


def assert_waits_for_reactions(circuit, model, reaction_times, **machine):
    earlier = (0, 0)
    for reaction in reaction_times:
        counted = circuit.resources(Hardware(reaction_time=reaction, **machine), model=model)
        cost, floor = counted.physical, counted.reaction_depth * reaction / 1e6
        for each in (cost, cost.active_volume_machine, *cost.frontier):
            assert each.seconds >= floor
            assert (each.limited_by == "reactions") == (each.seconds == floor)
        times = (cost.seconds, cost.active_volume_machine.seconds)
        assert all(now >= before for now, before in zip(times, earlier, strict=True))
        assert cost.within_budget or not isinstance(model, str)
        earlier = times
    assert cost.limited_by == "reactions"


@pytest.mark.parametrize("model", ["gidney-fowler", PRESET], ids=["default", "qualtran"])
def test_a_run_waits_for_its_reactions(square, model):
    assert_waits_for_reactions(square, model, (1, 50, 100, 1e4))


@pytest.mark.slow
@pytest.mark.parametrize("factories", [None, 5])
def test_a_run_waits_for_its_reactions_on_a_grid_of_machines(square, factories):
    reaction_times = [0.1 * 2.5**step for step in range(13)]
    for rate, cycle in itertools.product((1e-5, 1e-3, 3e-3), (0.1, 2)):
        machine = {"error_rate": rate, "cycle_time": cycle, "factories": factories}
        assert_waits_for_reactions(square, "gidney-fowler", reaction_times, **machine)


@pytest.mark.long
@pytest.mark.parametrize(("rate", "cycle"), [(1e-4, 0.1), (1e-3, 1)])
def test_qdk_waits_for_its_reactions_on_a_grid_of_machines(square, rate, cycle):
    reaction_times = [cycle * each for each in (10, 20, 28, 35, 45, 60, 90, 300, 1e4)]
    assert_waits_for_reactions(square, "qdk", reaction_times, error_rate=rate, cycle_time=cycle)


@pytest.mark.slow
def test_qdk_chooses_the_distance_for_the_longer_run(square):
    from qdk.estimator import LogicalCounts
    from qdk.qre import PSSPC, LatticeSurgery, estimate, models
    from qdk.qre.application import QSharpApplication

    counted = square.resources(Hardware(reaction_time=1e5), model="qdk")
    cost = counted.physical
    assert cost.seconds == counted.reaction_depth * 1e5 / 1e6
    assert all(point.seconds >= cost.seconds for point in cost.frontier)

    def qdks_own(distance, slow_down):
        return estimate(
            QSharpApplication(LogicalCounts(dict(counted.qdk_logical_counts))),
            models.GateBased(error_rate=1e-3, gate_time=100, measurement_time=500),
            models.SurfaceCode.q(distance=distance)
            * models.GSJ24Factory.q(syndrome_extraction_depth=10),
            PSSPC.q(num_ts_per_rotation=15, ccx_magic_states=False)
            * LatticeSurgery.q(slow_down_factor=slow_down),
            max_error=0.01,
        )

    for distance, is_enough in ((cost.data_distance, True), (cost.data_distance - 2, False)):
        quickest = min(entry.runtime for entry in qdks_own(distance, 1.0)) / 1e9
        assert bool(len(qdks_own(distance, cost.seconds / quickest))) == is_enough


def test_the_distance_is_the_least_that_survives_the_longer_run(square):
    quick, slow = (square.resources(Hardware(reaction_time=time)) for time in (10, 1e5))
    cost, errors = slow.physical, PRESET.logical_error_model
    assert (quick.physical.limited_by, cost.limited_by) == ("factories", "reactions")
    assert cost.data_distance > quick.physical.data_distance
    distilling = CCZ2TFactory(*cost.factory_distances).l2_error(errors) * slow.toffoli
    enough, too_small = (
        distilling + SimpleDataBlock(d).data_error(slow.qubits, cost.seconds * 1e6, errors)
        for d in (cost.data_distance, cost.data_distance - 2)
    )
    assert cost.failure == pytest.approx(enough)
    assert enough <= 0.01 < too_small
    assert "set by the reaction floor" in str(slow)


def test_a_forecast_waits_as_one_chain_would():
    found = forecast("multipartite:4,3", 2, hardware=Hardware(reaction_time=1e6))
    assert found.physical["predicted_seconds"] == pytest.approx(2 * found.predicted_toffoli, abs=1)


def test_a_reaction_time_that_no_layout_survives_is_named(square):
    for model in ("gidney-fowler", PRESET):
        with refused(LimitError, "--reaction-time"):
            square.resources(Hardware(reaction_time=1e308), model=model)


def test_the_latex_table_states_the_machine(square):
    machine = Hardware(1e-4, 0.1, reaction_time=25, factories=2)
    lines = square.resources(machine).to_latex().splitlines()
    comment = " ".join(line[2:] for line in lines if line.startswith("%"))
    assert "error rate is 0.0001, a cycle takes 0.1 us and a reaction 25 us" in comment
    assert "The time is set by the reaction floor." in comment
    for start in ("Factories & $2$", "Reaction time, microseconds & $25$"):
        assert any(line.startswith(start) for line in lines)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_qualtran_model_gives_qualtrans_own_numbers(square, model):
    counted = square.resources(model=model)
    cost, summary = counted.physical, summary_of(counted)
    assert cost.limited_by != "reactions"
    assert cost.qubits == model.n_phys_qubits(summary)
    assert cost.seconds == 3600 * model.duration_hr(summary)
    assert cost.failure == min(model.error(summary), 1)
    assert cost.hardware.cycle_time_us == model.physical_params.cycle_time_us
    assert json.loads(json.dumps(counted.to_dict()))["physical"]["factories"] == cost.factories


def test_a_qualtran_model_takes_more_factories_unless_it_has_its_own(square):
    counted = square.resources(Hardware(factories=3), model=PRESET)
    tripled = evolve(PRESET, factory=MultiFactory(PRESET.factory, 3))
    assert counted.physical.qubits == tripled.n_phys_qubits(summary_of(counted))
    assert counted.physical.seconds == 3600 * tripled.duration_hr(summary_of(counted))
    assert square.resources(model=tripled).physical.factories == 3
    with refused(InputError, "--factories is 2, and the model has 3"):
        square.resources(Hardware(factories=2), model=tripled)


def test_a_qualtran_model_past_the_budget_says_so_and_wins_no_comparison(square):
    weak = PhysicalCostModel.make_gidney_fowler(5)
    counted = square.resources(model=weak)
    assert (counted.physical.within_budget, counted.physical.failure) == (False, 1)
    assert "past the budget of 0.01" in " ".join(str(counted).split())
    assert "past the budget" in counted.to_latex().replace("\n% ", " ")


def test_settings_that_a_model_cannot_take_are_refused_by_name(square):
    with refused(InputError, "leave out --factories"):
        square.resources(Hardware(factories=2), model="qdk")
    with refused(InputError, "--error-rate is 0.0001, and the model's own is 0.001"):
        square.resources(Hardware(error_rate=1e-4), model=PRESET)
    with refused(InputError, "physical_params"):
        square.resources(model=evolve(PRESET, physical_params=PhysicalParameters(0.02, 1)))
    with refused(InputError, "PhysicalCostModel"):
        square.resources(model=PRESET.factory)
    for bad in (0, -1, 2.5, True, "4", 10**7):
        with refused(InputError, "--factories is"):
            Hardware(factories=bad)


@pytest.mark.slow
def test_no_layout_of_the_whole_grid_is_cheaper_with_four_factories():
    distances = range(3, 62, 2)
    designs = itertools.starmap(CCZ2TFactory, itertools.product(distances, distances))
    best, _, _ = gidney_fowler_model.get_ccz2t_costs_from_grid_search(
        n_logical_gates=GateCounts(toffoli=600_000),
        n_algo_qubits=400,
        factory_iter=[MultiFactory(design, 4) for design in designs],
        data_block_iter=[SimpleDataBlock(distance) for distance in distances],
    )
    cost = cheapest(gidney_fowler_layouts(600_000, 400, Hardware(factories=4), 0))
    assert (cost.qubits, cost.seconds) == (best.footprint, 3600 * best.duration_hr)


@pytest.mark.slow
def test_on_the_flagship_the_frontier_runs_from_one_factory_to_the_floor(tmp_path):
    flagship = compile_betti("multipartite:16,16", 15)
    counted, four = flagship.resources(Hardware()), flagship.resources(Hardware(factories=4))
    one, points = counted.physical, counted.physical.frontier
    assert (one.factories, four.physical.factories) == (1, 4)
    assert four.physical.seconds == pytest.approx(one.seconds / 4, rel=0.2)
    assert (points[0].factories, points[-1].seconds) == (1, one.reaction_limited_seconds)
    assert {point.limited_by for point in points[:-1]} == {"factories"}
    for point in points:
        machine = Hardware(factories=point.factories)
        _, asked = layouts_of(
            counted.qdk_logical_counts, machine, "gidney-fowler", counted.reaction_depth
        )
        assert (point.qubits, point.seconds) in [(each.qubits, each.seconds) for each in asked]
    [axes] = one.plot(tmp_path / "frontier.png").axes
    assert axes.lines[0].get_xydata().tolist() == [[each.qubits, each.seconds] for each in points]
    assert (tmp_path / "frontier.png").read_bytes().startswith(b"\x89PNG")
