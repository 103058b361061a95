"""Checks a stage that joins others, by following its own gates and not those of its callees.

Each call returns new variables, so what holds of the trace holds whatever the callees do. A check
says which calls must come, what each must be given, and what must be left at the end.
"""

import functools
import itertools
import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import Op, width_of
from bloqs.core.stage import Inverse, Stage, ops_of
from bloqs.parts.catalysts import Catalysts
from bloqs.parts.logic import FlipIf, NegateIf, Parity
from tda_circuits.verification.evidence import require, require_parallel
from tda_circuits.verification.techniques import machine
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.logic import Bit
from tda_circuits.verification.techniques.states import state_of

# These small stages are followed as if they were the caller's own gates.
_GLUE = (FlipIf, NegateIf, Parity)


class Call(NamedTuple):
    """One call: the callee, the bits that its registers are given, and those that it returns."""

    stage: Stage
    given: machine.Registers
    returned: machine.Registers


class _Recorder(machine.Machine):
    """A machine that records each call, measurement and S gate, in place of running it."""

    def __init__(self, diagrams: Diagrams) -> None:
        super().__init__(diagrams.logic)
        self._variable = diagrams.variable
        self.calls: deque[Call] = deque()
        self.discarded: list[Bit] = []
        self.quarters: Counter[Bit] = Counter()

    def _other(self, gate: Bloq, bits: list[Bit]) -> list[Bit]:
        if gate is leaves.DISCARD:
            self.discarded += bits
            return [self.logic.zero]
        if gate is leaves.S or gate is leaves.S_DAG:
            self.quarters[bits[0]] += 1 if gate is leaves.S else -1
            return bits
        if not isinstance(gate, Stage) or isinstance(gate, _GLUE):
            return super()._other(gate, bits)
        given = machine.by_register(gate, bits)
        # `skip` and `active` are only controls, as the check of each stage that has one shows.
        returned = {
            name: old if name in ("skip", "active") else [self._variable() for _ in old]
            for name, old in given.items()
        }
        if isinstance(gate, Inverse) and isinstance(gate.stage, Catalysts):
            # The check of V shows that it leaves them as they were made.
            returned["catalysts"] = [self.logic.zero] * len(bits)
        self.calls.append(Call(gate, given, returned))
        return list(itertools.chain(*returned.values()))


def _with_rotations_gathered(ops: Sequence[Op]) -> Iterator[Op]:
    """Make one callee of each run of gates on one qubit that holds a Hadamard."""
    for wires, group in itertools.groupby(ops, key=lambda op: op[1]):
        gates = [gate for gate, _ in group]
        if any(gate is leaves.H for gate in gates):
            gates = [machine.Excerpt(1, tuple((gate, (0,)) for gate in gates))]
        yield from ((gate, wires) for gate in gates)


class Trace:
    """The calls that one stage makes, for a check to step through.

    The check takes them in order with `call`, writes in `state` what the stage's own gates should
    do between them, and ends with `finish`. Any difference raises `MismatchError`.

    Args:
        stage: The stage to follow.
        zeros: The registers that start at zero. The others start with any values.

    Attributes:
        logic: The logic of the bits in `state`, which are decision diagrams.
        callees: The stages that it calls, in order.
        state: What each register should hold at this point. It gains a register when a call is
            first given one, which must then be at zero.
    """

    def __init__(self, stage: Stage, zeros: Iterable[str] = ()) -> None:
        diagrams = Diagrams()
        self._stage, self._machine, self.logic = stage, _Recorder(diagrams), diagrams.logic
        sizes, zeros = machine.sizes_of(stage), set(zeros)
        self.state: machine.Registers = {
            name: [diagrams.variable() for _ in range(size)]
            for name, size in sizes.items()
            if name not in zeros
        }
        start = (self.state.get(name, [self.logic.zero] * size) for name, size in sizes.items())
        wires = dict(enumerate(itertools.chain(*start)))
        self._machine.apply(_with_rotations_gathered(ops_of(stage)), wires, stage)
        self._end = machine.by_register(stage, list(wires.values()))
        self.callees = [call.stage for call in self._machine.calls]

    @property
    def upcoming(self) -> Stage | None:
        """The stage of the next call, or None if every call has been taken."""
        return self._machine.calls[0].stage if self._machine.calls else None

    def bit(self, name: str) -> Bit:
        """Return what a register of one qubit should hold at this point."""
        return self.state[name][0]

    def call(self, expected: Stage | None = None, /, **wiring: str | Sequence[str]) -> Call:
        """Take the next call, check what it is given, and put what it returns in `state`.

        If `state` has no `skip`, that register of the callee is left for the caller to check.

        Args:
            expected: The stage that must be called, or None for any.
            wiring: For a register of the callee, the name or names in `state` that it must be
                given. Any other register must be given the one of its own name.
        """
        require(self._machine.calls, f"{self._stage} lacks a call")
        call = self._machine.calls.popleft()
        require(expected in (None, call.stage), f"{self._stage} calls {call.stage} for {expected}")
        for register, given in call.given.items():
            if register == "skip" and register not in self.state:
                continue
            names = wiring.get(register, register)
            names = [names] if isinstance(names, str) else names
            held = [self.state.setdefault(name, [self.logic.zero] * len(given)) for name in names]
            what = f"the `{register}` that {self._stage} gives {call.stage}"
            self.logic.require_equal(given, list(itertools.chain(*held)), what)
            returned = iter(call.returned[register])
            self.state.update(
                (name, [next(returned) for _ in old]) for name, old in zip(names, held, strict=True)
            )
        return call

    def rotate(self, name: str, radians: float) -> None:
        """Take the next call, which must rotate the named qubit about Y by this angle."""
        rotation = self.call(qubits=name).stage
        require(isinstance(rotation, machine.Excerpt), f"{self._stage} does not rotate `{name}`")
        from_one = machine.Excerpt(1, ((leaves.X, (0,)), (rotation, (0,))))
        cos, sin = math.cos(radians / 2), math.sin(radians / 2)
        found = np.concatenate([state_of(rotation), state_of(from_one)])
        require_parallel(found, np.array([cos, sin, -sin, cos]), f"the rotation of `{name}`")

    def reset(self, *names: str) -> None:
        """Require that just these registers are measured and reset, and drop them from `state`."""
        held = [bit for name in names for bit in self.state.pop(name)]
        self.logic.require_equal(self._machine.discarded, held, "what is reset")
        self._machine.discarded = []

    def finish(self, sign: Bit | None = None, quarters: Iterable[Bit] = ()) -> None:
        """Require that no call is left, and that the registers and the phase are as they should be.

        A register that is not in `state` may hold only zeros, and bits that are in `state`.

        Args:
            sign: The bit that is 1 where the stage's own gates negate the state, if they do.
            quarters: Bits that each give a further phase i where they are 1.
        """
        require(not self._machine.calls, f"{self._stage} has a stray call to {self.upcoming}")
        require(not self._machine.discarded, f"{self._stage} has a stray measurement")
        self._machine.require_phase(self.logic.zero if sign is None else sign)
        (excess := self._machine.quarters).subtract(quarters)
        require(not any(bit and count % 4 for bit, count in excess.items()), "the phase is wrong")
        # A copy of an earlier value would spoil an interference.
        left_over = {self.logic.zero, *itertools.chain(*self.state.values())}
        for name, bits in self._end.items():
            what = f"the `{name}` that {self._stage} leaves"
            if name in self.state:
                self.logic.require_equal(bits, self.state[name], what)
            else:
                require(left_over.issuperset(bits), f"{what} is wrong")


def times_called(stage: Stage, step: Stage) -> int:
    """Count how often `stage` applies `step`, and require that it does nothing else."""
    in_order = tuple(range(width_of(step)))

    @functools.cache
    def times(each: Bloq) -> int:
        if each == step:
            return 1
        require(isinstance(each, Stage) and each.shapes == step.shapes, f"{each} is no {step}")
        ops = ops_of(each)
        require(all(wires == in_order for _, wires in ops), f"{each} miswires {step}")
        return sum(times(callee) for callee, _ in ops)

    return times(stage)
