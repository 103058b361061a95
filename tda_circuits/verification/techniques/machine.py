"""Runs a stage's recorded gates on bits that stand for many inputs at once."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from attrs import frozen
from qualtran import Bloq
from qualtran.bloqs.basic_gates import ZPowGate

from bloqs.core import leaves
from bloqs.core.circuit import Circuit, Op, Shapes, Wires, inverted, named_wires
from bloqs.core.counting import leaves_of
from bloqs.core.stage import Stage, ops_of
from bloqs.parts.phase_gradient import ideal_ops
from tda_circuits.verification.evidence import MismatchError, require
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic
from tda_circuits.verification.techniques.states import run_as_classical

Registers = dict[str, list[Bit]]

# Gates are told apart by identity, which is quick. A user's gate may be an equal copy of ours.
_OWN_GATES: dict[Bloq, Bloq] = {gate: gate for gate in leaves.LEAVES}


@frozen(cache_hash=True)
class Excerpt(Stage):
    """Some of a stage's gates, on a register of their own."""

    size: int
    ops: tuple[Op, ...]

    @property
    def shapes(self) -> Shapes:
        return {"qubits": (self.size,)}

    def build(self, c: Circuit, qubits: Wires) -> None:
        c.ops.extend(self.ops)


def parts_of(stage: Stage, sizes: Sequence[int]) -> list[Excerpt]:
    """Split a stage into its gates on consecutive stretches of qubits. No gate may span two."""
    starts = [0, *itertools.accumulate(sizes)]
    part_of = [part for part, size in enumerate(sizes) for _ in range(size)]
    gates: list[list[Op]] = [[] for _ in sizes]
    for bloq, wires in ops_of(stage):
        parts = {part_of[wire] if wire < len(part_of) else -1 for wire in wires}
        require(len(parts) <= 1 and -1 not in parts, f"a gate of {stage} spans two of its parts")
        for part in parts:
            gates[part].append((bloq, tuple(wire - starts[part] for wire in wires)))
    return [Excerpt(size, tuple(ops)) for size, ops in zip(sizes, gates, strict=True)]


def unframed(ops: Sequence[Op], *kept: int) -> list[Op]:
    """Write the gates as A M A† with the longest A, and return the middle part M.

    A may borrow no qubit, and may not touch the `kept` wires.
    """
    start, stop = 0, len(ops) - 1
    while start < stop and [ops[stop]] == inverted([first := ops[start]]):
        if first[0] in leaves.BIRTHS or not set(kept).isdisjoint(first[1]):
            break
        start, stop = start + 1, stop - 1
    return list(ops[start : stop + 1])


def gates_in(stage: Stage) -> int:
    """Count the stage's plain gates of every kind, with those of its callees."""
    return leaves_of(stage).total()


def sizes_of(stage: Stage) -> dict[str, int]:
    """Return the number of qubits in each of the stage's registers."""
    return {name: math.prod(shape) for name, shape in stage.shapes.items()}


def qubits_named(stage: Stage, register: str) -> list[int]:
    """List the wires of one register, or none if the stage has no such register."""
    wires = named_wires(stage.shapes).get(register, ())
    return [wires] if isinstance(wires, int) else list(wires)


def by_register(stage: Stage, bits: Bits) -> Registers:
    """Split one bit for each of the stage's qubits into its registers."""
    rest = iter(bits)
    return {name: [next(rest) for _ in range(size)] for name, size in sizes_of(stage).items()}


@dataclass
class Machine:
    """Follows one path through the gates, with ideal rotations in place of the phase gradient.

    Attributes:
        logic: The kind of bit, and the inputs on which a stage must be right.
        fresh: Gives a new variable, for a qubit after a Hadamard. Without it, a stage that has a
            Hadamard is simulated, and must take each string to a single string.
        sign: The bit that is 1 where the phase so far has a factor -1.
        quarter: The bit that is 1 where it has a factor i.
        turns: Its other factors. Each pair (bit, t) is exp(2πi t) where that bit is 1.
        hadamards: The number of Hadamards that have been given a new variable.
    """

    logic: Logic
    fresh: Callable[[], Bit] | None = None
    sign: Bit = field(init=False)
    quarter: Bit = field(init=False)
    turns: list[tuple[Bit, float]] = field(default_factory=list)
    hadamards: int = 0

    def __post_init__(self) -> None:
        self.sign = self.quarter = self.logic.zero

    def run(self, stage: Stage, given: Mapping[str, Bits]) -> Registers:
        """Run `stage` and return its registers. Those not given start at zero."""
        zero, sizes = [self.logic.zero], sizes_of(stage).items()
        bits = [bit for name, size in sizes for bit in given.get(name, zero * size)]
        return by_register(stage, self.call(stage, bits))

    def expect(self, stage: Stage, given: Mapping[str, Bits], sign: Bit, **changed: Bits) -> None:
        """Run `stage`, and require this sign and the `changed` values of these registers.

        The other given registers must end as they began.
        """
        found = self.run(stage, given)
        for name, bits in {**given, **changed}.items():
            self.logic.require_equal(found[name], bits, f"`{name}`")
        self.require_phase(sign)

    def require_phase(self, sign: Bit) -> None:
        """Require that the phase so far is -1 where `sign` is 1, and +1 elsewhere."""
        self.logic.require_equal([self.sign, self.quarter], [sign, self.logic.zero], "the phase")
        require(not self.turns, "it holds a stray rotation")

    def call(self, stage: Stage, bits: Bits) -> list[Bit]:
        """Run a stage on one bit for each of its qubits, and return the bits that it leaves."""
        ideal, wires = ideal_ops(stage), dict(enumerate(bits))
        if ideal is None and not self.fresh and leaves.H in leaves_of(stage):
            after, sign = run_as_classical(stage, self.logic, bits)
            self.sign ^= sign
            return after
        self.apply(ops_of(stage) if ideal is None else ideal, wires, stage)
        return list(wires.values())

    def apply(self, ops: Iterable[Op], wires: dict[int, Bit], owner: Bloq) -> None:
        """Run gates, changing the bits in `wires`. An error names `owner` as the faulty stage."""
        logic, names = self.logic, list(wires)
        one, zero = logic.one, logic.zero

        def release(left: Bit) -> None:
            # The message is made only when it is needed, as naming a stage is slow.
            if left and left & logic.scope:
                raise MismatchError(f"{owner} releases a qubit that is not at |0>")

        try:
            for gate, on in ops:
                if gate is leaves.CX:
                    wires[on[1]] ^= wires[on[0]]
                elif gate is leaves.X:
                    wires[on[0]] ^= one
                elif gate is leaves.AND:
                    wires[on[2]] = wires[on[0]] & wires[on[1]]
                elif gate is leaves.UNAND:
                    release(wires.pop(on[2]) ^ wires[on[0]] & wires[on[1]])
                elif gate is leaves.ALLOCATE:
                    wires[on[0]] = zero
                elif gate is leaves.FREE:
                    release(wires.pop(on[0]))
                elif gate is leaves.CCX:
                    wires[on[2]] ^= wires[on[0]] & wires[on[1]]
                else:
                    wires.update(zip(on, self._other(gate, [wires[w] for w in on]), strict=True))
        except KeyError:
            raise MismatchError(f"{owner} uses a qubit that it does not hold") from None
        if list(wires) != names:
            raise MismatchError(f"{owner} keeps a qubit that it borrowed")

    def _other(self, gate: Bloq, bits: list[Bit]) -> list[Bit]:
        """Run a phase gate, a Hadamard, a callee or a copy of one of our gates; return its bits."""
        if gate is leaves.CZ:
            self.sign ^= bits[0] & bits[1]
        elif gate is leaves.Z:
            self.sign ^= bits[0]
        elif gate is leaves.S or gate is leaves.S_DAG:
            before, self.quarter = self.quarter, self.quarter ^ bits[0]
            self.sign ^= bits[0] & (before if gate is leaves.S else self.quarter)
        elif gate is leaves.H and self.fresh:
            self.hadamards += 1
            after = self.fresh()
            self.sign ^= bits[0] & after
            return [after]
        elif isinstance(gate, ZPowGate):
            self.turns.append((bits[0], gate.exponent / 2))
        elif isinstance(gate, Stage):
            return self.call(gate, bits)
        elif (own := _OWN_GATES.get(gate, gate)) is not gate:
            wires = dict(enumerate(bits))
            self.apply([(own, tuple(wires))], wires, gate)
            return list(wires.values())
        else:
            raise MismatchError(f"it holds the unexpected gate {gate}")
        return bits
