"""A stage's recorded gates, rewritten for few qubits and few CNOTs, up to a global phase."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from bloqs.core.circuit import Shapes, named_wires, width_of
from bloqs.core.stage import Stage, public_shapes
from tda_circuits.export.gates import INVERSES, Gate, with_rotations

_FLIPS = ("x", "cx", "ccx", "unand")
_PHASES = ("z", "s", "sdg", "p")
_CNOTS = {"cx": 1, "cz": 1, "ccx": 6}


@dataclass(frozen=True)
class NativeCircuit:
    """Gates on the qubits of `registers`, which are numbered in order."""

    registers: Shapes
    gates: list[Gate]

    @property
    def cnots(self) -> int:
        return sum(_CNOTS.get(gate.name, 0) for gate in self.gates)


def native_circuit(stage: Stage, measured: Sequence[str]) -> NativeCircuit:
    """Rewrite `stage`. One that is `measured` starts from zero, and keeps just those registers."""
    shapes = public_shapes(stage)
    kept = {name: shapes[name] for name in measured or shapes if name != "catalysts"}
    numbered = named_wires({name: shape or (1,) for name, shape in shapes.items()})
    wires = [wire for name in kept for wire in numbered[name]]  # type: ignore[union-attr]
    device, width = _Device(inputs=[] if measured else wires), width_of(stage)
    for gate in _with_ry(with_rotations(stage, range(width), itertools.count(width))):
        device.run(gate)
    order = dict.fromkeys([*map(device.qubit, wires), *range(device.size)])
    number = {qubit: place for place, qubit in enumerate(order)}
    gates = [
        part._replace(qubits=tuple(number[qubit] for qubit in part.qubits))
        for gate in _cancelled(device.gates)
        for part in (_margolus(*gate.qubits) if gate.name in ("and", "unand") else [gate])
    ]
    return NativeCircuit(kept | {"scratch": (device.size - len(wires),)}, _cancelled(gates))


class _Device:
    """Runs gates on wires, and spends no qubit on a wire that is constant or copies another."""

    def __init__(self, inputs: Sequence[int]) -> None:
        self.gates: list[Gate] = []
        self.size = len(inputs)
        self._qubits = {wire: qubit for qubit, wire in enumerate(inputs)}
        self._idle: list[int] = []
        # A wire with no qubit holds the value of another qubit, or 0 for None, XOR a bit.
        self._copies: dict[int, tuple[int | None, int]] = {}

    def _value(self, wire: int) -> tuple[int | None, int]:
        return (
            (self._qubits[wire], 0) if wire in self._qubits else self._copies.get(wire, (None, 0))
        )

    def qubit(self, wire: int) -> int:
        """The wire's own qubit, which it is given now if it has none."""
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
            self._under(gate.qubits, "z" if name == "cz" else name, angle=gate.angle)
            return
        if target in self._qubits:  # Its copies must keep the value that it has now.
            own = self._qubits[target]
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
        """The values of qubits at which all the wires are 1; None if they never are."""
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


def _with_ry(gates: Iterable[Gate]) -> Iterator[Gate]:
    """The gates, with each rotation about Z in the Y basis as one `ry`."""
    kept: dict[int, Gate] = {}
    history = defaultdict[int, list[int]](list)
    for place, gate in enumerate(gates):
        kept[place] = gate
        for wire in gate.qubits:
            history[wire].append(place)
        last = history[gate.qubits[0]]
        if gate.name == "s" and [kept[each].name for each in last[-5:-1]] == ["sdg", "h", "p", "h"]:
            angle = [kept.pop(each) for each in last[-5:]][2].angle
            kept[place], last[-5:] = Gate("ry", gate.qubits, angle), [place]
    return iter(kept.values())


def _cancelled(gates: Iterable[Gate]) -> list[Gate]:
    """The gates, without those that the next on the same qubits undoes."""
    kept: dict[int, Gate] = {}
    history = defaultdict[int, list[int]](lambda: [-1])
    for place, gate in enumerate(gates):
        last, *others = {history[qubit][-1] for qubit in gate.qubits}
        inverse = Gate(INVERSES.get(gate.name, gate.name), gate.qubits, -gate.angle)
        if not others and kept.get(last) == inverse and gate.name != "reset":
            del kept[last]
            for qubit in gate.qubits:
                history[qubit].pop()
        elif gate.angle or gate.name not in ("p", "ry"):
            kept[place] = gate
            for qubit in gate.qubits:
                history[qubit].append(place)
    return list(kept.values())


def _margolus(a: int, b: int, target: int) -> list[Gate]:
    """A Toffoli in three CNOTs. Its one wrong sign needs a target of 1 where a AND b is 0."""
    left, right = (Gate("ry", (target,), sign * math.pi / 4) for sign in (1, -1))
    from_a, from_b = Gate("cx", (a, target)), Gate("cx", (b, target))
    return [left, from_b, left, from_a, right, from_b, right]
