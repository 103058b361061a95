"""The surface-code model of QDK's `qdk.qre`."""

import math
import os
import tempfile
from collections.abc import Iterator, Mapping
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from tda_circuits.compiler.planner import frontier
from tda_circuits.errors import LimitError
from tda_circuits.resources.hardware import Hardware
from tda_circuits.resources.surface_code import DISTANCES, Layout, Limit
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from qdk.qre import ISA, EstimationResult, Trace

# A slower run needs fewer factories.
_SLOW_DOWNS = (1.0, 2.0, 4.0)
_CLOCK = 2**64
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


class _Run(NamedTuple):
    qubits: int
    seconds: float
    failure: float
    limited_by: Limit
    result: "EstimationResult"


def qdk_layouts(counts: Mapping[str, int], hardware: Hardware, floor: float) -> Iterator[Layout]:
    """Yield QDK's frontier for these fields of its `LogicalCounts`, from `floor` seconds up."""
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
    if max(largest, floor * 1e9) >= _CLOCK:
        raise LimitError(
            "The run overflows QDK's clock, which holds a few centuries at most",
            Message("use {--model gidney-fowler}."),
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
    traces = synthesis.enumerate(QSharpApplication(LogicalCounts(dict(counts))).context())
    # `qre.estimate` prunes points of the frontier or, unpruned, lets its threads race to break
    # ties. So every pair is tried here, and of two equal layouts the safer is kept.
    runs: list[_Run] = []
    for trace in cast("Iterator[Trace]", traces):
        tried = _runs(trace, instruction_sets, hardware.error_budget, floor, _CLOCK / largest)
        runs = frontier([*runs, *tried], attrgetter("qubits", "seconds", "failure"))
    for run in runs:
        entry = qre.EstimationTableEntry.from_result(run.result, context)
        makers = (type(entry.source[state].transform).__name__ for state in sorted(entry.factories))
        yield Layout(
            qubits=run.qubits,
            seconds=run.seconds,
            failure=run.failure,
            data_distance=entry.source[LATTICE_SURGERY].transform.distance,
            factory=" and ".join(dict.fromkeys(_FACTORIES.get(name, name) for name in makers)),
            factory_distances=None,
            factories=sum(each.copies for each in entry.factories.values()),
            limited_by=run.limited_by,
        )


def _runs(
    trace: "Trace", instruction_sets: list["ISA"], budget: float, floor: float, slowest: float
) -> Iterator[_Run]:
    """Estimate a trace on each instruction set, in runs of at least `floor` seconds.

    A run is slowed by a power of two, below `slowest`, which sets its factories. If it still ends
    early, it keeps them and waits. Fitting them to the floor itself would let a longer reaction
    time make a quick layout cheaper, and so shorten the chosen run.
    """
    from qdk.qre import LatticeSurgery

    @cache
    def slowed(factor: float) -> "Trace":
        return cast("Trace", LatticeSurgery(slow_down_factor=factor).transform(trace))

    for each in instruction_sets:
        if not (quickest_ns := slowed(1).runtime(each)):
            continue
        to_floor = max(floor * 1e9 / quickest_ns, 1)
        least = 2.0 ** math.floor(math.log2(to_floor))
        for factor in (least * more for more in _SLOW_DOWNS):
            if max(factor, to_floor) >= slowest:
                break
            if not (result := slowed(factor).estimate(each, budget)):
                continue
            if (seconds := result.runtime / 1e9) >= floor:
                limit: Limit = "gates" if factor == 1 else "factories"
                yield _Run(result.qubits, seconds, result.error, limit, result)
            elif waiting := slowed(to_floor).estimate(each, budget):
                yield _Run(result.qubits, floor, waiting.error, "reactions", result)


def _ts_per_rotation(rotations: int, error_budget: float) -> range:
    """List the numbers of T gates a rotation to try, from the fewest that fit in the budget."""
    bits = math.log2(max(rotations, 1)) - math.log2(error_budget)
    fewest = math.ceil(_T_OFFSET + _T_PER_BIT * bits)
    return range(fewest, max(fewest + _SPARE_TS, _QDKS_MOST_TS) + 1)
