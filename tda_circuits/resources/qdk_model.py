"""The surface-code model of QDK's `qdk.qre`."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from operator import attrgetter
from pathlib import Path
from typing import cast

from tda_circuits.compiler.planner import frontier
from tda_circuits.errors import LimitError
from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import DISTANCES, Layout
from tda_circuits.wording import Message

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


def qdk_layouts(counts: Mapping[str, int], hardware: Hardware) -> Iterator[Layout]:
    """Yield QDK's frontier for these fields of its `LogicalCounts`."""
    cycle_ns = round(1000 * hardware.cycle_time_us)
    if cycle_ns < _LEAST_CYCLE_NS:
        raise LimitError(
            Message("{--model qdk} times gates in whole nanoseconds"),
            Message("give a {--cycle-time} of {least:g} or more.", least=_LEAST_CYCLE_NS / 1000),
        )
    if hardware.error_rate > _MOST_ERROR_RATE:
        raise LimitError(
            Message(
                "{--model qdk} takes an {--error-rate} of at most {most:g}", most=_MOST_ERROR_RATE
            ),
            Message("lower it, or use {--model gidney-fowler}."),
        )
    # QDK's times and volumes wrap round unannounced at 64 bits. These bounds are generous: a
    # Toffoli takes 3 steps, a rotation up to 21, and a qubit about 2 tiles.
    steps = 4 * counts["cczCount"] + counts["measurementCount"] + 32 * counts["rotationCount"]
    largest = steps * max(DISTANCES[-1] * cycle_ns, 4 * counts["numQubits"])
    if not (slow_downs := [factor for factor in _SLOW_DOWNS if largest < 2**64 / factor]):
        raise LimitError(
            "The run overflows QDK's clock, of centuries", Message("use {--model gidney-fowler}.")
        )
    # QDK reads this once, as it is imported, and the import itself is reported.
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    from qdk import qre
    from qdk.estimator import LogicalCounts
    from qdk.qre import models
    from qdk.qre.application import QSharpApplication
    from qdk.qre.instruction_ids import LATTICE_SURGERY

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
    context = machine.context()
    # QDK makes its cache folder even when told not to cache.
    with tempfile.TemporaryDirectory() as unused:
        factories = (
            # By default a round of cultivation lasts four gates, with no time to measure.
            models.GSJ24Factory.q(syndrome_extraction_depth=cycle_ns / gate_ns)
            + models.MagicUpToClifford.q(source=models.Litinski19Factory.q())
            + models.RoundBasedFactory.q(code_query=code, use_cache=False, cache_dir=Path(unused))
        )
        instruction_sets = list((code * factories).enumerate(context))
    traces = schedules.enumerate(QSharpApplication(LogicalCounts(dict(counts))).context())
    # `qre.estimate` prunes points of the frontier or, unpruned, lets its threads race to break
    # ties. So every pair is tried here, and of two equal layouts the safer is kept.
    runs: list[qre.EstimationResult] = []
    for trace in cast("Iterator[qre.Trace]", traces):
        tried = (trace.estimate(each, hardware.error_budget) for each in instruction_sets)
        runs = frontier([*runs, *filter(None, tried)], attrgetter("qubits", "runtime", "error"))
    for run in runs:
        entry = qre.EstimationTableEntry.from_result(run, context)
        makers = (type(entry.source[state].transform).__name__ for state in sorted(entry.factories))
        factory = " and ".join(dict.fromkeys(_FACTORIES.get(name, name) for name in makers))
        distance = entry.source[LATTICE_SURGERY].transform.distance
        yield Layout(entry.qubits, entry.runtime / 1e9, entry.error, distance, factory, None)
