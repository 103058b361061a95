"""Checks of the walk and the filter."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from bloqs.core.stage import Stage
from bloqs.parts.iteration import SelectedPower
from bloqs.parts.rotations import Catalysts
from bloqs.walk.chebyshev_filter import ChebyshevFilter
from bloqs.walk.step import Walk
from tda_circuits.proofs.checks.compact_walk import check_slot_test
from tda_circuits.proofs.checks.estimation import prove_powers
from tda_circuits.proofs.checks.projectors import check_projector, flags, reflects_to_plus
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.proofs.methods.call_trace import Trace, times_called
from tda_circuits.proofs.methods.machine import sizes_of
from tda_circuits.proofs.methods.states import state_of


def check_reflection(walk: Walk, context: Context) -> Evidence:
    is_even, guards = walk.top is not None, walk.ancilla_size
    tried = check_projector(walk.reflection, reflects_to_plus, walk.test, is_even, context, guards)
    return tried.about("the sign")


def check_walk(walk: Walk) -> Evidence:
    """Checks that a step is V, then the reflection, and the phase i unless it is skipped."""
    trace = Trace(walk)
    trace.call(walk.dirac)
    trace.call(walk.reflection, guards="ancilla")
    trace.finish(quarters=[trace.logic.none_of(trace.state["skip"])])
    return Evidence("its gates")


def check_odd_step(walk: Walk, context: Context) -> Evidence:
    """Checks that it is V, then i on k - 1 vertices and -i on k + 1; skipped, 1 on k vertices."""
    trace = Trace(walk.parts["odd_step"])
    trace.call(walk.dirac)
    offset = [trace.logic.one] * (-context.k % 4)
    trace.finish(trace.logic.none_of(trace.state["skip"]), [*trace.state["simplex"], *offset])
    return Evidence("its gates") + context.no_larger_clique


def _prove_two_steps(step: Stage, walk: Walk, blocks: list[int]) -> None:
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
    """Takes the next callee, which must come between the making and unmaking of any catalysts."""
    if not (count := sizes_of(walk).get("catalysts", 0)):
        return trace.call().stage
    trace.call(Catalysts(count))
    callee = trace.call().stage
    trace.call(Catalysts(count).adjoint())
    return callee


def read_filter(filter_: ChebyshevFilter, context: Context) -> tuple[NDArray[np.float64], Evidence]:
    """Finds w_j such that, where `flag` is 1, the filter applies Σ w_j W^2j and keeps members."""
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
