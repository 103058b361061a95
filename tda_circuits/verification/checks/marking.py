"""Checks of the walk that marks the kernel in direct estimation."""

from collections.abc import Callable

from bloqs import DirectEstimation, Stage, WalkMark
from tda_circuits.verification.checks import projectors
from tda_circuits.verification.checks.walk import call_on_catalysts
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.call_trace import Trace, times_called
from tda_circuits.verification.techniques.every_input import SAMPLES, is_proved_on_all_strings
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic
from tda_circuits.verification.techniques.machine import Machine, gates_in


def check_mark(marker: WalkMark, steps: int) -> Evidence:
    """Check that the mark is -W^steps, for the walk W, just where `flag` and `active` are 1."""
    trace = Trace(marker)
    is_marked = trace.bit("flag") & trace.bit("active")
    trace.state["skip"] = [is_marked ^ trace.logic.one]
    found = times_called(call_on_catalysts(trace, marker.walk), marker.walk)
    trace.finish(sign=is_marked)
    require(found == steps, f"it takes {found:,} steps, not {steps:,}")
    # A skipped step is one reflection, and two of those cancel.
    require(not steps % 2 and marker.walk.top is None, "its skipped steps leave a reflection")
    return Evidence(f"its gates, with {steps:,} steps of the walk")


def check_mirror(estimation: DirectEstimation, context: Context) -> Evidence:
    """Check the reflection that gives direct estimation the negative powers of its step.

    Where both of its guards (control qubits) are 1, it must be +1 on just the members. Elsewhere it
    must be -1.
    """
    stage, test = estimation.reflection, estimation.marker.walk.test

    def accepts(stage: Stage, logic: Logic, simplex: Bits, _guards: Bits) -> Bit:
        return projectors.reflects_to_plus(stage, logic, simplex, [logic.one] * 2)

    def negates(logic: Logic, fresh: Callable[[], Bit]) -> None:
        # A failed sample leaves any string.
        simplex, zero, one = [fresh() for _ in range(test.n)], logic.zero, logic.one
        for guards in ([zero, zero], [zero, one], [one, zero]):
            Machine(logic).expect(stage, {"simplex": simplex, "guards": guards}, sign=one)

    evidence = projectors.check_projector(stage, accepts, test, False, context, guards=0)
    if not is_proved_on_all_strings(negates, 3 * gates_in(stage), context.random):
        evidence += Evidence(f"its guards on {SAMPLES:,} sampled strings", proved=False)
    return evidence.about("the mirror")
