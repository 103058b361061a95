"""Checks of the one-hot walk and of the filter.

W is one step of the walk, and V is the unitary of its Dirac operator.
"""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from bloqs import ChebyshevFilter, Stage, Walk
from bloqs.parts.catalysts import Catalysts
from bloqs.parts.powers import SelectedPower
from tda_circuits.verification.checks.compact_walk import check_slot_test
from tda_circuits.verification.checks.projectors import check_projector, flags, reflects_to_plus
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.verification.techniques.call_trace import Trace, times_called
from tda_circuits.verification.techniques.machine import (
    sizes_of,
)
from tda_circuits.verification.techniques.states import state_of


def check_reflection(walk: Walk, context: Context) -> Evidence:
    """Check that the walk's reflection is +1 on just the members, of the strings that it meets."""
    is_even, guards = walk.top is not None, walk.ancilla_size
    tried = check_projector(walk.reflection, reflects_to_plus, walk.test, is_even, context, guards)
    return tried.about("the sign")


def check_walk(walk: Walk) -> Evidence:
    """Check that a step is V, then the reflection, and the phase i unless it is skipped."""
    trace = Trace(walk)
    trace.call(walk.dirac)
    trace.call(walk.reflection, guards="ancilla")
    trace.finish(quarters=[trace.logic.none_of(trace.state["skip"])])
    return Evidence("its gates")


def check_odd_step(walk: Walk, context: Context) -> Evidence:
    """Check the step that needs no reflection, because the graph has no clique of k + 1.

    It must be V, and then the phase i on k - 1 vertices and -i on k + 1. Where it is skipped it
    must give k vertices the phase 1.
    """
    trace = Trace(walk.parts["odd_step"])
    trace.call(walk.dirac)
    offset = [trace.logic.one] * (-context.k % 4)
    trace.finish(trace.logic.none_of(trace.state["skip"]), [*trace.state["simplex"], *offset])
    return Evidence("its gates") + context.no_larger_clique


def prove_powers(powers: Stage, step: Stage, most: int) -> list[int]:
    """Prove that `powers` applies `step` as often as its register `power` says, up to `most`.

    Only the steps that are not skipped count.

    Returns:
        The lengths of the blocks of steps that are skipped together.
    """
    trace = Trace(powers)
    logic, power = trace.logic, trace.state["power"]
    calls = []
    while trace.upcoming:
        call = trace.call()
        calls.append((logic.none_of(call.given["skip"]), times_called(call.stage, step)))
    trace.finish()
    # No sum of the calls may wrap around.
    zeros = [logic.zero] * max(sum(times for _, times in calls).bit_length(), len(power))
    total = zeros
    for active, times in calls:
        total = logic.add(total, logic.times(active, times, len(total)))
    in_range = logic.where(logic.below(power, most + 1))
    in_range.require_equal(total, [*power, *zeros[len(power) :]], "the number of steps")
    return [times for _, times in calls]


def _prove_two_steps(step: Stage, walk: Walk, blocks: list[int]) -> None:
    """Prove that `step` is two steps of the walk, and that skipping its `blocks` does no harm."""
    if walk.top is None:
        # Skipped, two steps are two reflections, which cancel.
        require(times_called(step, walk) == 2, "a power is not two steps")
        return
    trace = Trace(step)
    trace.call(walk.parts["odd_step"])
    trace.call(walk)
    trace.finish()
    # Skipped, it is one reflection. The filter starts and ends on members, where that is +1.
    require(not any(times % 2 for times in blocks[1:-1]), "a skipped block leaves a reflection")


def call_on_catalysts(trace: Trace, walk: Stage) -> Stage:
    """Follow the next call, between the making and unmaking of any catalysts, and return it."""
    if not (count := sizes_of(walk).get("catalysts", 0)):
        return trace.call().stage
    trace.call(Catalysts(count))
    callee = trace.call().stage
    trace.call(Catalysts(count).adjoint())
    return callee


def read_filter(filter_: ChebyshevFilter, context: Context) -> tuple[NDArray[np.float64], Evidence]:
    """Check the filter's gates, and read from them the weight w_j of each power of the walk.

    Where `flag` becomes 1, the filter applies Σ w_j W^2j and keeps only the members.
    """
    trace, walk = Trace(filter_, zeros=("garbage", "flag")), filter_.walk
    weights = trace.call(index="power").stage
    powers = call_on_catalysts(trace, walk)
    trace.call(weights.adjoint(), index="power")
    test = trace.call(flag="passed").stage
    returned = trace.logic.none_of([*trace.state["power"], *trace.state.get("ancilla", [])])
    trace.state["flag"] = [trace.bit("passed") & returned]
    trace.finish()

    require(isinstance(powers, SelectedPower), f"it calls {powers} for the powers of the walk")
    step, most = cast(SelectedPower, powers).step, filter_.length // 2
    blocks = prove_powers(powers, step, most)
    amplitudes = state_of(weights)
    require_close(amplitudes[most + 1 :], 0, "the weight of a power past the last")
    require_parallel(amplitudes[: most + 1], filter_.weights.amplitudes, "the state of the weights")
    if isinstance(walk, Walk):
        _prove_two_steps(step, walk, blocks)
        tested = check_projector(test, flags, test, True, context, guards=0)
    else:
        require(step == walk, f"it takes powers of {step}")
        tested = check_slot_test(test, context)
    evidence = Evidence(f"its gates, with the weights of all {most + 1:,} powers")
    evidence += tested.about("its test")
    return np.abs(amplitudes[: most + 1]) ** 2, evidence
