"""A stage's recorded gates, rewritten for few qubits and few CNOTs, up to a global phase."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from qualtran.bloqs.basic_gates import ZPowGate

from bloqs.core import leaves
from bloqs.core.circuit import Shapes, width_of
from bloqs.core.stage import Inverse, Stage, ancillas_of, ops_of, public_shapes
from bloqs.interfaces.cliques import CliqueReflection
from bloqs.parts.phase_gradient import ideal_ops, radians_of
from bloqs.parts.real_state import TableRotation
from bloqs.variants.moments.signs import SignPolynomial
from bloqs.variants.parity import FactorReflection
from tda_circuits.native.diagonals import sign_gates, sign_terms
from tda_circuits.native.foreign import foreign_gates
from tda_circuits.native.gates import NAMES, Gate

_INVERSES = {"s": "sdg", "sdg": "s", "and": "unand", "unand": "and"}
_FLIPS, _PHASES = ("x", "cx", "ccx", "unand"), ("z", "s", "sdg", "p")

# Any signs on this many qubits take 62 CNOTs at most, which is about what a clique test takes.
_MOST_QUBITS_WITHOUT_ANCILLAS = 6


def native_gates(stage: Stage, measured: Sequence[str]) -> tuple[Shapes, list[Gate]]:
    """Rewrite a stage with its rotations as gates, on as few qubits as it needs.

    Args:
        stage: The stage.
        measured: The registers that are read at the end. If there are any, the stage is taken to
            start from zero, and the qubits of its other registers become part of "scratch".

    Returns:
        The registers' shapes, and the gates on their qubits, which are numbered in that order.
    """
    shapes = public_shapes(stage)
    owners = [name for name, shape in shapes.items() for _ in range(math.prod(shape))]
    kept = {name: shapes[name] for name in measured or shapes if name != "catalysts"}
    wires = [wire for name in kept for wire, owner in enumerate(owners) if owner == name]
    device, width = _Device(inputs=[] if measured else wires), len(owners)
    for gate in _simplified(_with_rotations(stage, range(width), itertools.count(width))):
        device.run(gate)
    order = dict.fromkeys([*map(device.qubit, wires), *range(device.size)])
    number = {qubit: place for place, qubit in enumerate(order)}
    gates = [
        part._replace(qubits=tuple(number[qubit] for qubit in part.qubits))
        for gate in _simplified(device.gates)
        for part in (_margolus(*gate.qubits) if gate.name in ("and", "unand") else [gate])
    ]
    return kept | {"scratch": (device.size - len(wires),)}, _simplified(gates)


def _with_rotations(stage: Stage, wires: Sequence[int], fresh: Iterator[int]) -> Iterator[Gate]:
    """Yield the stage's gates, with rotations in place of additions into the phase gradient.

    Its registers are on `wires`, and each ancilla takes the next number from `fresh`.
    """
    forward = stage.stage if isinstance(stage, Inverse) else stage
    if isinstance(forward, TableRotation):
        yield from _multiplexed(forward, wires, 1 if forward is stage else -1)
        return
    if isinstance(stage, SignPolynomial):
        yield from (Gate("s", (wire,)) for wire in wires if stage.by_weight)
        yield from sign_gates(stage.terms, wires)
        return
    if (terms := _small_reflection(stage)) is not None:
        yield from sign_gates(terms, wires)
        return
    place = defaultdict(fresh.__next__, enumerate(wires))
    ideal = ideal_ops(stage)
    for bloq, own in ops_of(stage) if ideal is None else ideal:
        on = tuple(place[wire] for wire in own)
        if isinstance(bloq, Stage):
            yield from _with_rotations(bloq, on, fresh)
        elif bloq in NAMES:
            yield Gate(NAMES[bloq], on)
        elif bloq == leaves.FREE:
            yield Gate("free", on)
        elif isinstance(bloq, ZPowGate):
            yield Gate("p", on, math.pi * bloq.exponent)
        elif bloq != leaves.ALLOCATE:
            yield from foreign_gates(bloq, on, fresh)


@functools.lru_cache(256)
def _small_reflection(stage: Stage) -> list[int] | None:
    """Give the terms of a reflection's sign, if it is small enough to write with no ancilla."""
    if not isinstance(stage, CliqueReflection | FactorReflection):
        return None
    is_small = width_of(stage) <= _MOST_QUBITS_WITHOUT_ANCILLAS
    return sign_terms(stage) if is_small and ancillas_of(stage) else None


def _multiplexed(rotation: TableRotation, wires: Sequence[int], sign: int) -> Iterator[Gate]:
    """Write a looked-up rotation with no lookup, as one rotation for each parity of the index.

    The parities are taken in Gray order (Möttönen et al., 2004). A `sign` of -1 gives the inverse.
    """
    *index, target = wires
    table, first = rotation.lookup.table, rotation.lookup.first
    angles = np.zeros(1 << len(index))
    for value in range(len(angles)):
        low, high = first, first + len(table) - 1
        while low < high:  # as the lookup branches, so that an index past its table acts alike
            position = (low ^ high).bit_length() - 1
            middle = high >> position << position
            low, high = (middle, high) if value >> position & 1 else (low, middle - 1)
        angles[value] = 2 * sign * radians_of(table[low - first], rotation.bits)
    for _ in index:  # the Walsh-Hadamard transform
        angles = np.concatenate([angles[::2] + angles[1::2], angles[::2] - angles[1::2]]) / 2
    for step in range(len(angles)):
        yield Gate("ry", (target,), float(angles[step ^ step >> 1]))
        if index:
            changed = min((step ^ step + 1).bit_length(), len(index)) - 1
            yield Gate("cx", (index[changed], target))


class _Device:
    """Places gates on as few qubits as it can. A wire that is constant or a copy takes none."""

    def __init__(self, inputs: Sequence[int]) -> None:
        self.gates: list[Gate] = []
        self.size = len(inputs)
        self._qubits = {wire: qubit for qubit, wire in enumerate(inputs)}
        self._idle: list[int] = []
        # The value of each wire that has no qubit: that of another qubit (0 if None) XOR a bit.
        self._copies: dict[int, tuple[int | None, int]] = {}

    def _value(self, wire: int) -> tuple[int | None, int]:
        qubit = self._qubits.get(wire)
        return self._copies.get(wire, (None, 0)) if qubit is None else (qubit, 0)

    def qubit(self, wire: int) -> int:
        """Return the wire's own qubit, after giving it one if it has none."""
        if wire not in self._qubits:
            source, bit = self._copies.pop(wire, (None, 0))
            self._qubits[wire] = qubit = self._idle.pop() if self._idle else self.size
            self.size = max(self.size, qubit + 1)
            if source is not None:
                self.gates.append(Gate("cx", (source, qubit)))
            if bit:
                self.gates.append(Gate("x", (qubit,)))
        return self._qubits[wire]

    def run(self, gate: Gate) -> None:
        name, (*controls, target) = gate.name, gate.qubits
        if name in _PHASES or name == "cz":
            return self._under(gate.qubits, "z" if name == "cz" else name, angle=gate.angle)
        if (own := self._qubits.get(target)) is not None:  # Its copies must keep its present value.
            for wire in [wire for wire, (source, _) in self._copies.items() if source == own]:
                self.qubit(wire)
        if name in _FLIPS:
            self._flip(controls, target, name)
        elif name != "free":
            self.gates.append(gate._replace(qubits=(self.qubit(target),)))
        if name in ("unand", "free", "reset"):
            self._copies.pop(target, None)
            if target in self._qubits:
                self._idle.append(self._qubits.pop(target))

    def _condition(self, wires: Sequence[int]) -> dict[int, int] | None:
        """Find the qubits' values at which all these wires are 1, or None if they never are."""
        wanted: dict[int | None, int] = {None: 0}
        for source, bit in map(self._value, wires):
            if wanted.setdefault(source, 1 - bit) == bit:
                return None
        return {qubit: value for qubit, value in wanted.items() if qubit is not None}

    def _flip(self, controls: Sequence[int], target: int, name: str) -> None:
        condition, (source, bit) = self._condition(controls), self._value(target)
        if condition is None or (name == "unand" and target not in self._qubits):
            return
        if target in self._qubits:
            self._under(controls, name, self._qubits[target])
        elif not condition:
            self._copies[target] = source, 1 - bit
        elif len(condition) == 1 and source in (None, *condition):
            [(control, value)] = condition.items()
            self._copies[target] = control if source is None else None, bit ^ 1 ^ value
        else:
            self._under(controls, name if source is not None or bit else "and", self.qubit(target))

    def _under(self, wires: Sequence[int], name: str, *target: int, angle: float = 0.0) -> None:
        """Flip `target`, or with none apply the named phase, where all the wires are 1."""
        condition = self._condition(wires)
        if condition is None or not (condition or target):
            return
        if not target:
            name = "cz" if len(condition) == 2 else name
        elif len(condition) < 2:
            name = "cx" if condition else "x"
        flips = [Gate("x", (qubit,)) for qubit, value in condition.items() if not value]
        self.gates += [*flips, Gate(name, (*condition, *target), angle), *flips]


def _simplified(gates: Iterable[Gate]) -> list[Gate]:
    """Drop neighbouring gates that cancel, and write each Z rotation in the Y basis as one `ry`."""
    kept = {-1: Gate("start", ())}
    history = defaultdict[int, list[int]](lambda: [-1])
    for place, gate in enumerate(gates):
        own = history[gate.qubits[0]]
        if gate.name == "s" and [kept[each].name for each in own[-4:]] == ["sdg", "h", "p", "h"]:
            gate = Gate("ry", gate.qubits, sum(kept.pop(own.pop()).angle for _ in range(4)))
        last, *others = {history[qubit][-1] for qubit in gate.qubits}
        inverse = Gate(_INVERSES.get(gate.name, gate.name), gate.qubits, -gate.angle)
        if not others and kept[last] == inverse and gate.name not in ("reset", "free"):
            del kept[last]
            for qubit in gate.qubits:
                history[qubit].pop()
        elif gate.angle or gate.name not in ("p", "ry"):
            kept[place] = gate
            for qubit in gate.qubits:
                history[qubit].append(place)
    return list(kept.values())[1:]


def _margolus(a: int, b: int, target: int) -> list[Gate]:
    """Write an And, or its undoing, in three CNOTs, as the Margolus gate.

    That gate is a Toffoli but for one sign, on a state whose target is 1 where a AND b is 0. An And
    never meets that state.
    """
    left, right = (Gate("ry", (target,), sign * math.pi / 4) for sign in (1, -1))
    from_a, from_b = Gate("cx", (a, target)), Gate("cx", (b, target))
    return [left, from_b, left, from_a, right, from_b, right]
