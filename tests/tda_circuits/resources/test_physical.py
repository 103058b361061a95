import dataclasses
import os
import subprocess
import sys

import pytest
from qdk.estimator import LogicalCounts
from qualtran.resource_counting import GateCounts
from qualtran.surface_code import (
    AlgorithmSummary,
    CCZ2TFactory,
    PhysicalCostModel,
    SimpleDataBlock,
    gidney_fowler_model,
)

from bloqs.core.depth import reaction_depth
from tda_circuits import Hardware, InputError, LimitError, compile_betti
from tda_circuits.resources.active_volume import volume_machine
from tda_circuits.resources.gidney_fowler import gidney_fowler_layouts
from tda_circuits.resources.physical import layouts_of
from tda_circuits.resources.qdk_model import qdk_layouts
from tda_circuits.resources.surface_code import cheapest
from tests.refusals import refused


def physical_cost(toffoli, qubits, hardware):
    return cheapest(gidney_fowler_layouts(toffoli, qubits, hardware, 0))


@pytest.fixture(scope="module")
def square():
    return compile_betti("multipartite:2,2", 1, rel_error=0.5)


def test_the_layout_is_qualtrans_and_within_the_budget():
    cost = physical_cost(6_800_000_000, 500, Hardware())
    assert (cost.qubits, cost.data_distance, cost.factory_distances) == (1_798_300, 33, (17, 29))
    preset = PhysicalCostModel.make_gidney_fowler(33)
    model = PhysicalCostModel(
        preset.physical_params, preset.data_block, CCZ2TFactory(17, 29), preset.qec_scheme
    )
    summary = AlgorithmSummary(n_algo_qubits=500, n_logical_gates=GateCounts(toffoli=6_800_000_000))
    assert cost.failure == model.error(summary) <= 0.01
    assert cost.seconds == pytest.approx(3600 * model.duration_hr(summary))


def test_the_hardware_matters():
    usual, better = (physical_cost(10**6, 500, h) for h in (Hardware(), Hardware(1e-4, 0.5)))
    assert better.qubits < usual.qubits
    assert better.seconds < usual.seconds / 2


def test_a_noisy_machine_gets_a_large_first_level():
    cost = physical_cost(684_000, 685, Hardware(error_rate=3.7e-3))
    assert (cost.factory_distances, cost.data_distance) == ((33, 47), 59)
    assert cost.failure <= 0.01


def test_a_quiet_machine_gets_small_distances():
    cost = physical_cost(1000, 67, Hardware(error_rate=1e-5))
    assert (cost.factory_distances, cost.data_distance, cost.qubits) == ((3, 5), 5, 10_106)
    assert cost.failure <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("toffoli", "error_rate"), [(684_000, 1e-5), (100, 1e-7), (684_000, 3.7e-3), (300, 5e-3)]
)
def test_no_layout_of_the_whole_grid_is_cheaper(toffoli, error_rate):
    distances = range(3, 62, 2)
    best, _, _ = gidney_fowler_model.get_ccz2t_costs_from_grid_search(
        n_logical_gates=GateCounts(toffoli=toffoli),
        n_algo_qubits=20,
        phys_err=error_rate,
        factory_iter=[CCZ2TFactory(first, second) for first in distances for second in distances],
        data_block_iter=[SimpleDataBlock(distance) for distance in distances],
    )
    cost = physical_cost(toffoli, 20, Hardware(error_rate))
    assert cost.qubits * cost.seconds / 3600 == pytest.approx(best.qubit_hours)


def test_a_run_that_no_layout_survives_is_refused(square):
    for toffoli in (10**30, 10**400):
        with refused(LimitError, "--error-budget"):
            layouts_of({"cczCount": toffoli, "numQubits": 500}, Hardware(), "gidney-fowler")
    with refused(LimitError, "--error-rate"):
        square.resources(Hardware(error_rate=0.009))


def test_bad_hardware_and_models_are_named(square):
    with refused(InputError, "--error-rate"):
        Hardware(error_rate=0.02)
    with refused(InputError, "--reaction-time"):
        Hardware(reaction_time_us=0)
    with refused(InputError, "choose gidney-fowler or qdk"):
        square.resources(model="azure")
    with refused(LimitError, "--error-rate of at most"):
        square.resources(Hardware(2e-3), model="qdk")
    with refused(LimitError, "--cycle-time"):
        square.resources(Hardware(cycle_time_us=0.001), model="qdk")


def test_hardware_takes_the_names_of_the_flags_too():
    machine = Hardware(cycle_time=2, reaction_time=3)
    assert machine == Hardware(1e-3, 2, 0.01, 3)
    assert dataclasses.replace(machine, cycle_time_us=5) == Hardware(1e-3, 5, 0.01, 3)
    with refused(InputError, "--cycle-time is -1"):
        Hardware(cycle_time=-1)
    with refused(InputError, "give only one"):
        Hardware(cycle_time=2, cycle_time_us=3)


def test_the_floor_the_frontier_and_the_active_volume(square):
    counted = square.resources(Hardware(reaction_time_us=3))
    cost = counted.physical
    assert cost.reaction_limited_seconds == pytest.approx(3e-6 * reaction_depth(square.bloq))
    points = [(point.qubits, point.seconds) for point in cost.frontier]
    assert (cost.qubits, cost.seconds) in points
    for other in gidney_fowler_layouts(counted.toffoli, counted.qubits, Hardware(), 0):
        assert any(q <= other.qubits and s <= other.seconds for q, s in points)
    least = 44 * counted.toffoli + 4 * counted.two_qubit_clifford
    assert least < cost.active_volume < 47 * counted.toffoli + 5 * counted.clifford
    assert 44 <= (cost.active_volume - cost.clifford_volume) / counted.toffoli <= 47
    assert cost.active_volume_machine == volume_machine(
        cost.active_volume, counted.qubits, Hardware(), cost.reaction_limited_seconds
    )


def test_the_volume_machine_has_the_least_distance_within_the_budget():
    # 6,000 modules for 2.2e6 d cycles, at 10^-(d + 3)/2 a cycle, fail with 0.0033 at d = 25 and
    # with 0.030 at d = 23.
    machine = volume_machine(6.6e9, 3000, Hardware(cycle_time_us=2), 0)
    assert (machine.data_distance, machine.qubits) == (25, 6000 * 2 * 25**2)
    assert machine.seconds == pytest.approx(2.2e6 * 25 * 2e-6)
    assert volume_machine(6.6e9, 3000, Hardware(error_budget=0.04), 0).data_distance == 23
    # In a run of 1,000 s they fail with 0.030 at d = 25, and with 0.0030 at d = 27.
    waiting = volume_machine(6.6e9, 3000, Hardware(cycle_time_us=2), 1000)
    assert (waiting.data_distance, waiting.seconds, waiting.limited_by) == (27, 1000, "reactions")


def direct_frontier(counts, error_rate=1e-3, gate_time=100, max_error=0.01):
    from qdk.qre import estimate, models
    from qdk.qre.application import QSharpApplication

    machine = models.GateBased(
        error_rate=error_rate, gate_time=gate_time, measurement_time=5 * gate_time
    )
    query = models.SurfaceCode.q() * models.GSJ24Factory.q(syndrome_extraction_depth=10)
    application = QSharpApplication(LogicalCounts(dict(counts)))
    return estimate(application, machine, query, max_error=max_error, use_graph=False)


def direct_call(*arguments, **keywords):
    table = direct_frontier(*arguments, **keywords)
    return min(table, key=lambda entry: entry.qubits * entry.runtime)


@pytest.mark.slow
def test_the_qdk_model_equals_a_direct_call_whose_cultivation_takes_whole_cycles(square):
    for hardware, arguments in [
        (None, ()),
        (Hardware(5e-4, 0.4, 0.1), (5e-4, 40, 0.1)),
    ]:
        counted = square.resources(hardware, model="qdk")
        cost = counted.physical
        entry = direct_call(counted.qdk_logical_counts, *arguments)
        assert (cost.qubits, cost.seconds) == (entry.qubits, entry.runtime / 1e9)
        assert cost.factory == "cultivation"
        assert cost.frontier[0].seconds >= cost.seconds > cost.reaction_limited_seconds
        # QDK returns any of the layouts that tie, so its budget is closed in on the safest.
        just_over, just_under = (
            direct_call(counted.qdk_logical_counts, *arguments[:2], max_error=cost.failure * margin)
            for margin in (1 + 1e-9, 1 - 1e-9)
        )
        assert (just_over.qubits, just_over.runtime) == (entry.qubits, entry.runtime)
        assert just_over.error == cost.failure
        assert just_under.qubits * just_under.runtime > entry.qubits * entry.runtime


@pytest.mark.slow
def test_no_point_of_qdks_unpruned_frontier_is_lost(square):
    counts = square.resources().qdk_logical_counts
    ours = list(qdk_layouts(counts, Hardware(error_budget=0.005), 0))
    theirs = direct_frontier(counts, max_error=0.005)
    assert len(theirs) > 1
    for entry in theirs:
        assert any(o.qubits <= entry.qubits and o.seconds <= entry.runtime / 1e9 for o in ours)


@pytest.mark.slow
def test_qdk_distils_where_it_cannot_cultivate_and_is_silent_where_it_fails(square, capsys):
    strict = square.resources(Hardware(error_budget=1e-7), model="qdk")
    assert "distillation" in strict.physical.factory
    with refused(LimitError, "--error-budget"):
        square.resources(Hardware(error_budget=1e-40), model="qdk")
    assert capsys.readouterr().out == ""


def test_a_time_that_would_wrap_round_in_qdk_is_refused(square):
    counts = {**square.resources().qdk_logical_counts, "cczCount": 10**15}
    with refused(LimitError, "overflows"):
        list(qdk_layouts(counts, Hardware(), 0))


TELEMETRY_CHECK = """
import os, sys

class Guard:
    def find_spec(name, path=None, target=None):
        assert name != "qdk" or os.environ["QDK_PYTHON_TELEMETRY"] == "none"

sys.meta_path.insert(0, Guard)
from tda_circuits.resources import hardware, qdk_model

counts = dict(numQubits=9, cczCount=9, measurementCount=9, rotationCount=0)
assert list(qdk_model.qdk_layouts(counts, hardware.Hardware(), 0))
assert sys.modules["qdk.telemetry"].TELEMETRY_ENABLED is False
"""


@pytest.mark.slow
def test_telemetry_is_off_before_qdk_is_imported(tmp_path):
    # Should both the product and the guard fail, reports go to a file that does not exist.
    asked_for = dict.fromkeys(("QDK_PYTHON_TELEMETRY", "QSHARP_PYTHON_TELEMETRY"), "enabled")
    nowhere = {"QSHARP_PYTHON_AI_URL": (tmp_path / "nowhere").as_uri(), "HOME": str(tmp_path)}
    environment = {**os.environ, **asked_for, **nowhere}
    subprocess.run([sys.executable, "-c", TELEMETRY_CHECK], env=environment, check=True)
    assert not (tmp_path / ".cache" / "re3").exists()


def test_qdk_takes_the_logical_counts():
    counted = compile_betti("multipartite:4,3", 2).resources()
    estimate = LogicalCounts(dict(counted.qdk_logical_counts)).estimate()
    assert estimate["logicalCounts"]["cczCount"] == counted.toffoli
    assert estimate["physicalCounts"]["physicalQubits"] > counted.qubits
