"""One stage as OpenQASM 3 or 2.

An OpenQASM `gate` cannot measure, and Qiskit reads no subroutine. So where Ands are undone by
measurement, each stage is written out where it is called, with a loop for a repeat, and only the
Clifford stages are defined once as gates. Where Ands are undone by Toffolis, every stage that
resets no qubit is defined once. Version 2 has no loops, so it unrolls them.
"""

import functools
import json
import math
import re
from collections.abc import Iterator, Sequence

from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT, width_of
from bloqs.core.combinators import Repeat
from bloqs.core.counting import distinct_stages, leaves_of
from bloqs.core.schedule import schedule
from bloqs.core.stage import Inverse, Stage, ancillas_of, callees_of, gradient_bits_of
from tda_circuits.export.subject import Subject
from tda_circuits.native.gates import NAMES
from tda_circuits.wording import Message

MOST_LINES = 20_000_000

# How each version words a statement, or names a gate.
_WORDING = {
    2: {
        "opening": 'OPENQASM 2.0;\ninclude "qelib1.inc";',
        "qubits": "qreg {name}[{size}];",
        "bits": "creg {name}[{size}];",
        "measure": "measure {qubits} -> {bits};",
        "if": "if (uncomputed == 1) {}",
        "p": "u1",
    },
    3: {
        "opening": 'OPENQASM 3.0;\ninclude "stdgates.inc";',
        "qubits": "qubit[{size}] {name};",
        "bits": "bit[{size}] {name};",
        "measure": "{bits} = measure {qubits};",
        "if": "if (uncomputed[0]) {{ {} }}",
        # The reference parser, which Qiskit uses, reads a gate with a modifier ten times as fast.
        **{NAMES[gate]: f"inv @ {NAMES[leaves.INVERSES[gate]]}" for gate in leaves.CLIFFORDS},
    },
}
_UNWRITTEN = {leaves.ALLOCATE, leaves.FREE}


def _repeat_of(stage: Stage) -> tuple[Stage, int]:
    """Return the stage that this one repeats, and how often. Any other stage is itself, once."""
    forward = stage.stage if isinstance(stage, Inverse) else stage
    if not (isinstance(forward, Repeat) and isinstance(forward.bloq, Stage)):
        return stage, 1
    body, times = _repeat_of(forward.bloq if forward is stage else forward.bloq.adjoint())
    return body, times * forward.times


class Writer:
    """Writes one stage as lines of OpenQASM.

    Args:
        subject: The stage, with its header.
        version: The version of OpenQASM, which is 2 or 3.

    Raises:
        LimitError: If the file would have more than `MOST_LINES` lines.
    """

    def __init__(self, subject: Subject, version: int) -> None:
        self._subject, self._unitary = subject, subject.unitary
        self._wording, self._has_loops = _WORDING[version], version == 3
        self._spare = subject.spare
        self._schedule = functools.cache(lambda stage: list(schedule(stage)))
        self._lines_in = functools.cache(self._count_lines)
        below = distinct_stages(subject.stage)[:-1] if subject.native is None else []
        # OpenQASM 2 wants a name to start in lower case, and a user's class may have any name.
        self._names = {
            stage: re.sub(
                r"\W", "", f"do_{stage.plain_name}_{number}".replace("†", "Inverse"), flags=re.A
            )
            for number, stage in enumerate(filter(self._is_definable, below))
        }
        size = sum(map(self._lines_in, [*self._names, subject.stage]))
        cure = Message("add {--unitary}, which defines each stage once")
        if subject.clifford_t:
            cure = Message("leave out {--clifford-t}")
        elif self._unitary:
            cure = Message("use {--to qref}")
        subject.refuse_past(MOST_LINES, size, "lines of OpenQASM", cure)

    def _is_definable(self, stage: Stage) -> bool:
        used = leaves_of(stage).keys() - _UNWRITTEN
        is_unitary = leaves.DISCARD not in used if self._unitary else used <= leaves.CLIFFORDS
        return bool(used) and is_unitary

    def _count_lines(self, stage: Stage) -> int:
        total = 0
        for callee, calls in callees_of(stage).items():
            if isinstance(callee, Stage) and callee not in self._names:
                body, times = _repeat_of(callee)
                once = 1 if body in self._names else self._lines_in(body)
                total += calls * (once + 2 if self._has_loops and times > 1 else once * times)
            elif callee not in _UNWRITTEN:
                total += calls * (
                    len(self._subject.gate_names_of(callee)) if callee in NAMES else 1
                )
        return total

    def lines(self) -> Iterator[str]:
        """Yield the header's comments, the definitions, the registers and then the gates."""
        subject, wording = self._subject, self._wording
        # JSON escapes every line break, so a label cannot leave its comment.
        yield from (f"// {key}: {json.dumps(value)}" for key, value in subject.parameters.items())
        for vertex, label in enumerate(subject.labels):
            yield f"// {subject.labels_key}[{vertex}]: {json.dumps(label)}"
        yield wording["opening"]
        if self._unitary and subject.native is None:
            yield "gate unand a, b, c { ccx a, b, c; }"
        for stage, name in self._names.items():
            own, gradient = width_of(stage) + ancillas_of(stage), gradient_bits_of(stage)
            qubits = [f"q{i}" for i in range(own)] + [f"g{i}" for i in reversed(range(gradient))]
            yield f"gate {name} {', '.join(qubits)} {{"
            yield from self._body(stage, qubits, depth=0)
            yield "}"
        for name, size in subject.registers.items():
            yield wording["qubits"].format(name=name, size=size)
        used = (leaf for leaf in leaves_of(subject.stage) if leaf in NAMES)
        if not self._unitary and any("unand" in subject.gate_names_of(leaf) for leaf in used):
            yield wording["bits"].format(name="uncomputed", size=1)
        qubits = subject.qubit_names
        for position in range(subject.registers.get(GRADIENT, 0)):
            yield self._gate("h", qubit := [f"{GRADIENT}[{position}]"])
            yield self._gate("p", qubit, math.ldexp(-math.pi, -position))
        for name, numbers, angle in subject.native or ():
            yield self._gate(name, [qubits[number] for number in numbers], angle)
        if subject.native is None:
            yield from self._body(subject.stage, qubits, depth=0)
        for name in subject.measured:
            yield wording["bits"].format(name=f"{name}_bits", size=subject.registers[name])
            yield wording["measure"].format(qubits=name, bits=f"{name}_bits")

    def _gate(self, name: str, qubits: Sequence[str], angle: float = 0.0) -> str:
        # OpenQASM 2 wants a decimal point in every real number.
        parameter = f"({angle:#.17g})" if angle else ""
        return f"{self._wording.get(name, name)}{parameter} {', '.join(qubits)};"

    def _body(self, stage: Stage, qubits: Sequence[str], depth: int) -> Iterator[str]:
        """Yield the lines of a stage's gates on `qubits`.

        The gradient's qubits come last in `qubits`, so that its negative numbers index them.
        """
        for bloq, numbers in self._schedule(stage):
            given = [qubits[number] for number in numbers]
            if isinstance(bloq, Stage):
                gradient = qubits[len(qubits) - gradient_bits_of(bloq) :]
                yield from self._call(bloq, [*given, *gradient], depth)
            elif bloq not in _UNWRITTEN:
                for name, on in self._subject.gates_of(bloq, given, self._spare):
                    is_measured = name == "unand" and not self._unitary
                    yield self._measured_unand(*on) if is_measured else self._gate(name, on)

    def _measured_unand(self, a: str, b: str, target: str) -> str:
        measure = self._wording["measure"].format(qubits=target, bits="uncomputed[0]")
        repair = self._wording["if"].format(self._gate("cz", [a, b]))
        return f"{self._gate('h', [target])} {measure} {repair} reset {target};"

    def _call(self, stage: Stage, qubits: Sequence[str], depth: int) -> Iterator[str]:
        body, times = _repeat_of(stage)
        if stage in self._names:
            yield self._gate(self._names[stage], qubits)
        elif times > 1 and self._has_loops:
            yield f"for int repeat{depth} in [1:{times}] {{"
            yield from self._call(body, qubits, depth + 1)
            yield "}"
        elif body is stage:
            yield from self._body(stage, qubits, depth)
        else:
            for _ in range(times):
                yield from self._call(body, qubits, depth)
