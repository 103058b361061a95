"""Checks that a stage's adjoint undoes it, on every string.

The other checks follow a stage forwards, on the strings that it meets in U, the circuit whose flag
is estimated. The inverse of U meets others. So each stage must return its ancillas clean on all
strings, each inverse must mirror its stage, and each stage that declares itself its own inverse
must be that. By induction U† then undoes U.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from qualtran import Bloq

from bloqs.circuits.amplification import MarkSeeds
from bloqs.core import leaves
from bloqs.core.circuit import Op, inverted, width_of
from bloqs.core.combinators import Repeat
from bloqs.core.counting import leaves_of
from bloqs.core.stage import Inverse, Stage, ancillas_of, callees_of, ops_of
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest
from bloqs.parts.phase_gradient import GradientGadget
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.every_input import SAMPLES, is_proved_on_all_strings
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic
from tda_circuits.verification.techniques.machine import Machine, gates_in, qubits_named, unframed

_Claim = Callable[[Stage, Logic, Callable[[], Bit]], None]


class Undoing:
    """Checks that stages can be undone, and remembers those that have passed.

    Args:
        seed: The seed of any samples.
        checked_apart: Stages that get a check of their own, and so are skipped as callees.
    """

    def __init__(self, seed: int = 0, checked_apart: Iterable[Stage] = ()) -> None:
        self._random, self._checked_apart = random.Random(seed), set(checked_apart)
        self._is_proved: dict[tuple[Stage, bool], bool] = {}

    def check(self, stage: Stage) -> Evidence:
        """Check a stage and those that it calls. A full proof has no detail to report."""
        if self._visit(stage, is_clean=False):
            return Evidence("")
        return Evidence(f"its undoing on {SAMPLES:,} sampled strings", proved=False)

    def _visit(self, stage: Stage, is_clean: bool) -> bool:
        """Check a stage, and say whether that was by proof and not by samples.

        With `is_clean`, the check of a caller has already shown that its ancillas return clean.
        """
        if (stage, is_clean) in self._is_proved:
            return self._is_proved[stage, is_clean]
        # A gadget's real gates are run on every input by the check of the gradient.
        is_clean_below, proofs = is_clean or isinstance(stage, GradientGadget | Inverse), []
        if isinstance(stage, Inverse):
            mirrored = list(ops_of(stage)) == inverted(ops_of(stage.stage))
            require(mirrored, f"{stage} does not undo {stage.stage}")
            proofs += self._visit_each([stage.stage], is_clean)
        elif not is_clean_below and ancillas_of(stage):
            is_clean_below = not _is_checked_in_parts(stage)
            if is_clean_below or not leaves.BIRTHS.isdisjoint(callees_of(stage)):
                proofs.append(self._tried(_require_clean, stage))
        if stage.self_inverse:
            proofs.append(self._tried(_require_own_inverse, stage))
        proofs += self._visit_each(callees_of(stage), is_clean_below)
        return self._is_proved.setdefault((stage, is_clean), all(proofs))

    def _visit_each(self, bloqs: Iterable[Bloq], is_clean: bool) -> list[bool]:
        stages = (each for each in bloqs if isinstance(each, Stage))
        return [self._visit(each, is_clean) for each in stages if each not in self._checked_apart]

    def _tried(self, claim: _Claim, stage: Stage) -> bool:
        return is_proved_on_all_strings(partial(claim, stage), gates_in(stage), self._random)


def _is_checked_in_parts(stage: Stage) -> bool:
    """Say whether a stage branches or repeats, so that following all its gates could be slow."""
    if isinstance(stage, CliqueTest | CliqueReflection | MarkSeeds):
        return False  # A user's test may hold Hadamards, but they must cancel.
    repeats = any(isinstance(each, Repeat) for each in (stage, *callees_of(stage)))
    return repeats or leaves.H in leaves_of(stage)


class _OwnGates(Machine):
    """A machine in which a callee that branches or repeats is not run, and may return anything."""

    def call(self, stage: Stage, bits: Bits) -> list[Bit]:
        if not (self.fresh and _is_checked_in_parts(stage)):
            return super().call(stage, bits)
        # The checks of the walk show that it leaves these as they were.
        kept = {*qubits_named(stage, "catalysts"), *qubits_named(stage, "skip")}
        return [bit if wire in kept else self.fresh() for wire, bit in enumerate(bits)]


def _require_clean(stage: Stage, logic: Logic, fresh: Callable[[], Bit]) -> None:
    """Run the stage on free bits. The machine raises an error if it releases a dirty ancilla."""
    bits = [fresh() for _ in range(width_of(stage))]
    if _is_checked_in_parts(stage):
        _OwnGates(logic, fresh).apply(ops_of(stage), dict(enumerate(bits)), stage)
    else:
        Machine(logic).call(stage, bits)


def _require_own_inverse(stage: Stage, logic: Logic, fresh: Callable[[], Bit]) -> None:
    if left := _cancelled(2 * unframed(ops_of(stage))):
        # The controls come last among the registers, and go first in a diagram.
        machine, before = Machine(logic), [fresh() for _ in range(width_of(stage))][::-1]
        machine.apply(left, after := dict(enumerate(before)), stage)
        changed = list(after.values()) != before
        is_wrong = changed or machine.sign or machine.quarter or machine.turns
        require(not is_wrong, f"{stage} is not its own inverse, as it declares")


def _cancelled(ops: Sequence[Op]) -> list[Op]:
    """Strike out each gate that meets its inverse on all its wires, and return the rest."""
    left: dict[int, Op] = {}
    on_wire: dict[int, list[int]] = defaultdict(lambda: [-1])
    for place, op in enumerate(ops):
        stacks = [on_wire[wire] for wire in op[1]]
        last = {stack[-1] for stack in stacks}
        if len(last) == 1 and [left.get(min(last))] == inverted([op]):
            del left[min(last)]
            for stack in stacks:
                stack.pop()
        else:
            left[place] = op
            for stack in stacks:
                stack.append(place)
    return list(left.values())
