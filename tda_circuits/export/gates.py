"""The recorded gates under their OpenQASM names, and with ordinary rotations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.stage import Inverse, Stage, ops_of
from bloqs.parts.iteration import Lookup
from bloqs.parts.real_state import TableRotation
from bloqs.parts.rotations import ideal_ops, radians_of

NAMES: dict[Bloq, str] = {
    **{leaves.X: "x", leaves.Z: "z", leaves.H: "h", leaves.S: "s", leaves.S_DAG: "sdg"},
    **{leaves.CX: "cx", leaves.CZ: "cz", leaves.CCX: "ccx", leaves.AND: "ccx"},
    **{leaves.UNAND: "unand", leaves.DISCARD: "reset"},
}
INVERSES = {"s": "sdg", "sdg": "s", "and": "unand", "unand": "and"}
"""Each other gate is its own inverse, once its angle is negated."""


class Gate(NamedTuple):
    """Only `p` and `ry` have an angle, which is in radians."""

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0


def with_rotations(stage: Stage, wires: Sequence[int], fresh: Iterator[int]) -> Iterator[Gate]:
    """The stage's gates on `wires` and `fresh` ancillas, with rotations for the gradient's sums."""
    forward = stage.stage if isinstance(stage, Inverse) else stage
    if isinstance(forward, TableRotation):
        yield from _multiplexed(forward, wires, 1 if forward is stage else -1)
        return
    place = defaultdict(fresh.__next__, enumerate(wires))
    ideal = ideal_ops(stage)
    for bloq, own in ops_of(stage) if ideal is None else ideal:
        on = tuple(place[wire] for wire in own)
        if isinstance(bloq, Stage):
            yield from with_rotations(bloq, on, fresh)
        elif bloq in NAMES:
            yield Gate(NAMES[bloq], on)
        elif bloq == leaves.FREE:
            yield Gate("free", on)
        elif bloq != leaves.ALLOCATE:
            yield Gate("p", on, math.pi * bloq.exponent)


def _multiplexed(rotation: TableRotation, wires: Sequence[int], sign: int) -> Iterator[Gate]:
    """A rotation for each parity of the index, in Gray order (Möttönen et al., 2004)."""
    *index, target = wires
    steps = (_looked_up(rotation.lookup, value) for value in range(1 << len(index)))
    angles = np.array([2 * sign * radians_of(each, rotation.bits) for each in steps])
    for _ in index:  # the Walsh-Hadamard transform
        angles = np.concatenate([angles[::2] + angles[1::2], angles[::2] - angles[1::2]]) / 2
    for step in range(len(angles)):
        yield Gate("ry", (target,), float(angles[step ^ step >> 1]))
        if index:
            changed = min((step ^ step + 1).bit_length(), len(index)) - 1
            yield Gate("cx", (index[changed], target))


def _looked_up(lookup: Lookup, index: int) -> int:
    """The entry that the lookup's gates select, for an index outside its table too."""
    low, high = lookup.first, lookup.first + len(lookup.table) - 1
    while low < high:
        position = (low ^ high).bit_length() - 1
        middle = high >> position << position
        low, high = (middle, high) if index >> position & 1 else (low, middle - 1)
    return lookup.table[low - lookup.first]
