"""The surface-code model of QDK's `qdk.qre`."""

import math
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
# QDK gives a rotation of t T gates an error of 2^((4.86 - t) / 0.53), after arXiv:2203.10064.
_T_OFFSET, _T_PER_BIT = 4.86, 0.53
# QDK stops at 20 T gates unless told otherwise. Six more than fit leave 99.96% of the budget free.
_QDKS_MOST_TS, _SPARE_TS = 20, 6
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
    ts = _ts_per_rotation(rotations := counts["rotationCount"], hardware.error_budget)
    # QDK's times and volumes wrap round unannounced at 64 bits. These bounds are generous: a
    # Toffoli takes 3 steps, a rotation one more than its T gates, and a qubit about 2 tiles.
    steps = 4 * counts["cczCount"] + counts["measurementCount"] + (ts[-1] + 2) * rotations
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
    synthesis = qre.PSSPC.q(num_ts_per_rotation=list(ts), ccx_magic_states=[False, True])
    schedules = synthesis * qre.LatticeSurgery.q(slow_down_factor=slow_downs)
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


def _ts_per_rotation(rotations: int, error_budget: float) -> range:
    """List the numbers of T gates a rotation to try, from the fewest that fit in the budget."""
    bits = math.log2(max(rotations, 1)) - math.log2(error_budget)
    fewest = math.ceil(_T_OFFSET + _T_PER_BIT * bits)
    return range(fewest, max(fewest + _SPARE_TS, _QDKS_MOST_TS) + 1)
