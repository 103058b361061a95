"""OpenQASM 3.

A `gate` cannot measure, and Qiskit reads no subroutine. So with measured uncomputes, stages are
written in place, inside loops for their repeats; only Clifford stages are defined once. With
unitary uncomputes, every stage is defined once.
"""

import functools
import json
import math
from collections.abc import Iterator, Sequence

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT, Op, width_of
from bloqs.core.counting import distinct_stages, leaves_of
from bloqs.core.schedule import schedule
from bloqs.core.stage import Inverse, Repeat, Stage, ancillas_of, callees_of, gradient_bits_of
from tda_circuits.export.subject import Subject

MOST_LINES = 20_000_000

_GATES: dict[Bloq, str] = {
    leaves.X: "x",
    leaves.Z: "z",
    leaves.H: "h",
    leaves.S: "s",
    leaves.S_DAG: "sdg",
    leaves.CX: "cx",
    leaves.CZ: "cz",
    leaves.CCX: "ccx",
    leaves.AND: "ccx",
    leaves.UNAND: "unand",
    leaves.DISCARD: "reset",
}
_UNWRITTEN = {leaves.ALLOCATE, leaves.FREE}


def _repeat_of(stage: Stage) -> tuple[Stage, int]:
    """The stage as a number of calls to another; itself once if it is no repeat."""
    forward = stage.stage if isinstance(stage, Inverse) else stage
    if not (isinstance(forward, Repeat) and isinstance(forward.bloq, Stage)):
        return stage, 1
    body, times = _repeat_of(forward.bloq if forward is stage else forward.bloq.adjoint())
    return body, times * forward.times


class Writer:
    """Writes one stage as lines of OpenQASM."""

    def __init__(self, subject: Subject, unitary: bool) -> None:
        self._subject, self._unitary = subject, unitary
        self._schedule = functools.cache(lambda stage: list(schedule(stage)))
        self._lines_in = functools.cache(self._count_lines)
        definable = filter(self._is_definable, distinct_stages(subject.stage)[:-1])
        self._names = {
            stage: f"{stage}_{number}".replace("†", "Inverse")
            for number, stage in enumerate(definable)
        }

    def _is_definable(self, stage: Stage) -> bool:
        used = leaves_of(stage).keys() - _UNWRITTEN
        if self._unitary:
            return bool(used) and leaves.DISCARD not in used
        return bool(used) and used <= leaves.CLIFFORDS

    def size(self) -> int:
        """The lines of gates that `lines` yields."""
        return sum(map(self._lines_in, [*self._names, self._subject.stage]))

    def _count_lines(self, stage: Stage) -> int:
        total = 0
        for callee, calls in callees_of(stage).items():
            if isinstance(callee, Stage) and callee not in self._names:
                body, times = _repeat_of(callee)
                total += calls * (
                    2 * (times > 1) + (1 if body in self._names else self._lines_in(body))
                )
            elif callee not in _UNWRITTEN:
                total += calls
        return total

    def lines(self) -> Iterator[str]:
        subject = self._subject
        # JSON escapes every line break, so a label cannot leave its comment.
        yield from (f"// {key}: {json.dumps(value)}" for key, value in subject.parameters.items())
        for vertex, label in enumerate(subject.labels):
            yield f"// {subject.labels_key}[{vertex}]: {json.dumps(label)}"
        yield "OPENQASM 3.0;"
        yield 'include "stdgates.inc";'
        if self._unitary:
            yield "gate unand a, b, c { ccx a, b, c; }"
        for stage, name in self._names.items():
            own, gradient = width_of(stage) + ancillas_of(stage), gradient_bits_of(stage)
            qubits = [f"q{i}" for i in range(own)] + [f"g{i}" for i in reversed(range(gradient))]
            yield f"gate {name} {', '.join(qubits)} {{"
            yield from self._body(stage, qubits, depth=0)
            yield "}"
        for name, shape in subject.registers.items():
            yield f"qubit[{math.prod(shape)}] {name};"
        if not self._unitary and leaves_of(subject.stage)[leaves.UNAND]:
            yield "bit[1] uncomputed;"
        for position in range(gradient_bits_of(subject.stage)):
            qubit = f"{GRADIENT}[{position}]"
            yield f"h {qubit}; p({math.ldexp(-math.pi, -position)!r}) {qubit};"
        yield from self._body(subject.stage, subject.qubit_names, depth=0)
        for name in subject.measured:
            yield f"bit[{subject.registers[name][0]}] {name}_bits;"
            yield f"{name}_bits = measure {name};"

    def _body(self, stage: Stage, qubits: Sequence[str], depth: int) -> Iterator[str]:
        """The stage's gates on `qubits`, which end with the gradient for negative numbers."""
        ops: list[Op] = self._schedule(stage)
        for bloq, numbers in ops:
            given = [qubits[number] for number in numbers]
            if isinstance(bloq, Stage):
                gradient = qubits[len(qubits) - gradient_bits_of(bloq) :]
                yield from self._call(bloq, [*given, *gradient], depth)
            elif bloq == leaves.UNAND and not self._unitary:
                a, b, target = given
                yield (
                    f"h {target}; uncomputed[0] = measure {target}; "
                    f"if (uncomputed[0]) {{ cz {a}, {b}; }} reset {target};"
                )
            elif bloq not in _UNWRITTEN:
                yield f"{_GATES[bloq]} {', '.join(given)};"

    def _call(self, stage: Stage, qubits: Sequence[str], depth: int) -> Iterator[str]:
        if stage in self._names:
            yield f"{self._names[stage]} {', '.join(qubits)};"
            return
        body, times = _repeat_of(stage)
        if times > 1:
            yield f"for int repeat{depth} in [1:{times}] {{"
            yield from self._call(body, qubits, depth + 1)
            yield "}"
        elif body is stage:
            yield from self._body(stage, qubits, depth)
        else:
            yield from self._call(body, qubits, depth)
