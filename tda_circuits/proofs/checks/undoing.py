"""Checks that a stage's adjoint undoes it, and that its ancillas come back clean, on every input.

The inverse of the preparation meets strings that the preparation never makes, and a failed sample
goes on through the filter. Nothing else is asked of a stage on such strings.
"""

from collections.abc import Callable
from contextlib import suppress

from bloqs.core import leaves
from bloqs.core.circuit import inverted, width_of
from bloqs.core.counting import distinct_stages, leaves_of
from bloqs.core.stage import Inverse, Stage, callees_of, ops_of
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.evidence import Evidence, MismatchError, TooLargeError, require
from tda_circuits.proofs.methods.every_input import SAMPLES
from tda_circuits.proofs.methods.logic import Bit, Logic
from tda_circuits.proofs.methods.machine import Machine
from tda_circuits.proofs.methods.polynomials import Polynomials


def check_inverses(root: Stage) -> None:
    """Checks that each inverse below `root` holds its stage's gates, inverted and reversed."""
    for stage in distinct_stages(root):
        if isinstance(stage, Inverse):
            mirrored = list(ops_of(stage)) == inverted(ops_of(stage.stage))
            require(mirrored, f"{stage} does not undo {stage.stage}")


def check_undone(stage: Stage, context: Context) -> Evidence:
    if stage not in context.undone:
        context.undone[stage] = _is_proved_undone(stage, context)
    if context.undone[stage]:
        return Evidence("")
    return Evidence(f"its undoing on {SAMPLES:,} sampled strings", proved=False)


def _is_proved_undone(stage: Stage, context: Context) -> bool:
    branches, proved = leaves.H in leaves_of(stage), True
    if branches:
        # An inverse mirrors the gates, and trusts the callees that claim to be their own inverse.
        callees = [callee for callee in callees_of(stage) if isinstance(callee, Stage)]
        proved = all([check_undone(each, context).proved for each in callees])  # noqa: C419

    def claim(logic: Logic, fresh: Callable[[], Bit]) -> None:
        machine, before = Machine(logic, fresh), [fresh() for _ in range(width_of(stage))]
        after = machine.call(stage, before)
        if not branches and not machine.turns:
            restored = machine.call(stage.adjoint(), after)
            logic.require_equal(restored, before, f"the undoing of {stage}")
            machine.require_phase(logic.zero)

    with suppress(MismatchError, TooLargeError):
        polynomials = Polynomials()
        claim(polynomials.logic, polynomials.variable)
        return proved
    one = (1 << SAMPLES) - 1
    claim(Logic(one, one), lambda: context.random.getrandbits(SAMPLES))
    return False
