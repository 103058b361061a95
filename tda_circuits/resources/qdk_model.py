"""The surface-code model of QDK's resource estimator, `qdk.qre`."""

import io
import os
import tempfile
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from tda_circuits.errors import LimitError
from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import DISTANCES, Layout

DESCRIPTION = "QDK's surface code, with as many cultivation or distillation factories as it needs"

# A slower run needs fewer factories.
_SLOW_DOWNS = (1.0, 2.0, 4.0)
# QDK's code cycle is five gates and a measurement. Here the measurement takes half of it.
_GATES_A_CYCLE, _LEAST_CYCLE_NS = 5, 10
# QDK's tables of factories end here, and at twice this its search for others runs for minutes.
_MOST_ERROR_RATE = 1e-3
_FACTORIES = {
    "GSJ24Factory": "cultivation",
    "Litinski19Factory": "Litinski's distillation",
    "MagicUpToClifford": "Litinski's distillation",
    "RoundBasedFactory": "15-to-1 distillation",
}


def layouts(counts: Mapping[str, int], hardware: Hardware) -> list[Layout]:
    """QDK's frontier for these fields of its `LogicalCounts`."""
    cycle_ns = round(1000 * hardware.cycle_time_us)
    if cycle_ns < _LEAST_CYCLE_NS:
        raise LimitError(
            "--model qdk times gates in whole nanoseconds; give a --cycle-time of "
            f"{_LEAST_CYCLE_NS / 1000:g} or more."
        )
    if hardware.error_rate > _MOST_ERROR_RATE:
        raise LimitError(
            f"--model qdk takes an --error-rate of at most {_MOST_ERROR_RATE:g}; lower it, or use "
            "--model gidney-fowler."
        )
    slow_downs = _slow_downs_that_fit(counts, cycle_ns)
    # QDK reads this once, as it is imported, and the import itself is reported.
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    from qdk import qre
    from qdk.estimator import LogicalCounts
    from qdk.qre import models
    from qdk.qre.application import QSharpApplication

    gate_ns = cycle_ns // (2 * _GATES_A_CYCLE)
    machine = models.GateBased(
        error_rate=hardware.error_rate,
        gate_time=gate_ns,
        measurement_time=cycle_ns - _GATES_A_CYCLE * gate_ns,
    )
    code = models.SurfaceCode.q(distance=list(DISTANCES))
    schedules = qre.PSSPC.q(ccx_magic_states=[False, True]) * qre.LatticeSurgery.q(
        slow_down_factor=slow_downs
    )
    # QDK makes its cache folder even when told not to cache, and prints when it finds nothing.
    with tempfile.TemporaryDirectory() as unused, redirect_stdout(io.StringIO()):
        factories = (
            # By default a round of cultivation lasts four gates, with no time to measure.
            models.GSJ24Factory.q(syndrome_extraction_depth=cycle_ns / gate_ns)
            + models.MagicUpToClifford.q(source=models.Litinski19Factory.q())
            + models.RoundBasedFactory.q(code_query=code, use_cache=False, cache_dir=Path(unused))
        )
        application = QSharpApplication(LogicalCounts(dict(counts)))
        # The search on a graph prunes factories, and can lose points of the frontier.
        search = {"max_error": hardware.error_budget, "use_graph": False}
        table = qre.estimate(application, machine, code * factories, schedules, **search)
    return [_layout(entry) for entry in table]


def _slow_downs_that_fit(counts: Mapping[str, int], cycle_ns: int) -> list[float]:
    """The slow-downs whose times and volumes fit QDK's 64 bits, which wrap round unannounced."""
    # Both are generous: a Toffoli takes 3 steps, a rotation up to 21, and a qubit about 2 tiles.
    steps = 4 * counts["cczCount"] + counts["measurementCount"] + 32 * counts["rotationCount"]
    largest = steps * max(DISTANCES[-1] * cycle_ns, 4 * counts["numQubits"])
    if fitting := [factor for factor in _SLOW_DOWNS if largest < 2**64 / factor]:
        return fitting
    raise LimitError(
        "The run may last centuries, which overflows QDK's clock; use --model gidney-fowler."
    )


def _layout(entry: Any) -> Layout:
    from qdk.qre.instruction_ids import LATTICE_SURGERY

    makers = (type(entry.source[state].transform).__name__ for state in sorted(entry.factories))
    return Layout(
        qubits=entry.qubits,
        seconds=entry.runtime / 1e9,
        failure=entry.error,
        data_distance=entry.source[LATTICE_SURGERY].transform.distance,
        factory=" and ".join(dict.fromkeys(_FACTORIES.get(name, name) for name in makers)),
        factory_distances=None,
    )
