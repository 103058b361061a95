"""Gates controlled on many qubits, and parities."""

import math
from collections import deque
from collections.abc import Mapping
from itertools import pairwise

import sympy
from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.formula import Formula
from bloqs.core.sizes import Size, ceiling, excess

Condition = Mapping[Wire, int]
"""A value, 0 or 1, for each of some wires. The condition holds where all have their values."""


def zeros(*registers: Wires) -> dict[Wire, int]:
    """Make the condition that every qubit of these registers is 0."""
    return {wire: 0 for register in registers for wire in register}


def equals(register: Wires, value: int) -> dict[Wire, int]:
    """Make the condition that a register holds the number `value`."""
    return {wire: value >> position & 1 for position, wire in enumerate(register)}


def ones_of(mask: int) -> list[int]:
    """List the positions of the ones of `mask`, from the lowest."""
    positions = []
    while mask:
        lowest = mask & -mask
        positions.append(lowest.bit_length() - 1)
        mask ^= lowest
    return positions


def flip_if(c: Circuit, condition: Condition, target: Wire, lean: bool = False) -> None:
    """Flip `target` where `condition` holds."""
    c.call(FlipIf(tuple(condition.values()), lean), controls=list(condition), target=target)


def negate_if(c: Circuit, condition: Condition, lean: bool = False) -> None:
    """Multiply the state by -1 where `condition` holds."""
    if condition:
        c.call(NegateIf(tuple(condition.values()), lean), controls=list(condition))
    else:
        c.negate()


def negation_formula(controls: Size, lean: bool) -> Formula:
    """Bound the cost of `negate_if`, for a symbolic number of controls."""
    if lean:
        return Formula(2 * controls, ancillas=2 * ceiling(sympy.sqrt(controls)) + 2)
    return Formula(excess(controls, 2), ancillas=excess(controls, 2))


def xor_into(c: Circuit, sources: Wires, target: Wire) -> None:
    """Add the parity of `sources` to `target`."""
    if len(sources) > 2:
        c.call(Parity(len(sources)), sources=sources, target=target)
    else:
        for source in sources:
            c.cx(source, target)


def parity(c: Circuit, sources: Wires) -> Wire:
    """Compute the XOR of `sources` on a new wire."""
    target = c.ancilla()
    xor_into(c, sources, target)
    return target


def to_running_parities(c: Circuit, wires: Wires) -> None:
    """Replace each wire by the XOR of all the wires up to it, which is its *running parity*.

    The parity of any run of neighbouring wires is then the XOR of at most two.
    """
    for before, wire in pairwise(wires):
        c.cx(before, wire)


def run_ends(running: Wires, mask: int) -> Wires:
    """Pick the running parities whose XOR is the parity of the original wires in `mask`.

    Each run of ones in the mask takes at most two, so they are few if it is sparse or dense.
    """
    return [running[position] for position in ones_of(mask ^ mask >> 1)]


def and_of_parities(c: Circuit, left: Wires, right: Wires) -> Wire:
    """Compute (the XOR of `left`) AND (the XOR of `right`) on a new wire, by one Toffoli."""
    with c.holding(parity, left) as a, c.holding(parity, right) as b:
        return c.and_(a, b)


def _reduced_to_two(c: Circuit, controls: Wires, values: tuple[int, ...], lean: bool) -> Wires:
    """Compute at most two wires that are all 1 exactly where the controls have their values."""
    c.x(*(wire for wire, value in zip(controls, values, strict=True) if not value))
    if lean and len(controls) > 8:
        size = math.isqrt(len(controls))
        groups = [controls[start : start + size] for start in range(0, len(controls), size)]
        controls = c.ancillas(len(groups))
        for group, result in zip(groups, controls, strict=True):
            flip_if(c, dict.fromkeys(group, 1), result)
    # First in, first out makes a tree, which costs what a chain does and is far shallower.
    remaining = deque(controls)
    while len(remaining) > 2:
        remaining.append(c.and_(remaining.popleft(), remaining.popleft()))
    return list(remaining)


@frozen
class FlipIf(Stage):
    """Flips `target` where the m `controls` equal `values`.

    It costs m - 1 Toffolis on m - 2 ancillas or, if `lean`, about 2m on 2√m.
    """

    values: tuple[int, ...]
    lean: bool = False
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"controls": (len(self.values),), "target": ()}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"controls": len(self.values)}

    def build(self, c: Circuit, controls: Wires, target: Wire) -> None:
        with c.holding(_reduced_to_two, controls, self.values, self.lean) as pair:
            if len(pair) == 2:
                c.ccx(pair[0], pair[1], target)
            elif pair:
                c.cx(pair[0], target)
            else:
                c.x(target)


@frozen
class NegateIf(Stage):
    """Negates the state where `controls` equal `values`, by one Toffoli fewer than `FlipIf`."""

    values: tuple[int, ...]
    lean: bool = False
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"controls": (len(self.values),)}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"controls": len(self.values)}

    def build(self, c: Circuit, controls: Wires) -> None:
        with c.holding(_reduced_to_two, controls, self.values, self.lean) as pair:
            if len(pair) == 2:
                c.cz(pair[0], pair[1])
            else:
                c.z(pair[0])


@frozen
class Parity(Stage):
    """XORs `size` sources into one target, by a CNOT from each."""

    size: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"sources": (self.size,), "target": ()}

    def build(self, c: Circuit, sources: Wires, target: Wire) -> None:
        for source in sources:
            c.cx(source, target)


def all_of(c: Circuit, condition: Condition) -> Wire:
    """Compute on a new wire whether `condition` holds. Call it through `holding`."""
    result = c.ancilla()
    c.x(result)
    for position, (wire, value) in enumerate(condition.items()):
        with c.holding(Circuit.x, *(() if value else (wire,))):
            if position:
                result = c.and_(result, wire)
            else:
                c.x(result)
                c.cx(wire, result)
    return result


def swap_if(c: Circuit, control: Wire, first: Wires, second: Wires) -> None:
    """Exchange two registers where `control` is 1, at one Toffoli a qubit."""
    for a, b in zip(first, second, strict=True):
        c.cx(b, a)
        c.ccx(control, a, b)
        c.cx(b, a)
