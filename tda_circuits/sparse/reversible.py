"""Gates that send each basis state to one basis state, applied to 64 rows at a time.

Phases are not multiplied in at once, but written down in planes of their own as owed.
"""

import numpy as np
from numpy import uint64 as u64

from tda_circuits.jit import jit
from tda_circuits.sparse import gates
from tda_circuits.sparse.fusion import Matrices
from tda_circuits.sparse.gates import Rows
from tda_circuits.sparse.planes import (
    EIGHTHS_PLANES,
    FIRST_QUBIT,
    IRREGULAR,
    PHASE_PLANES,
    SPREAD,
    Amplitudes,
    Flags,
    Indices,
    Words,
)


@jit(inline="always")
def cnot(planes: Words, inner: Words, control: u64, target: u64, first: u64, last: u64) -> None:
    """XOR one plane into another, in the words from `first` up to `last`, and update `inner`."""
    inner[target] = inner[target] ^ inner[control] | inner[target] & IRREGULAR
    for word in range(first, last):
        planes[target, word] ^= planes[control, word]


@jit(nogil=True)
def run_reversible(
    fused: Rows,
    products: Matrices,
    start: int,
    stop: int,
    planes: Words,
    inner: Words,
    phases: Amplitudes,
    first_word: int,
    stop_word: int,
) -> tuple[int, int]:
    """Run gates until one needs the amplitudes, finds a dirty ancilla or has no plane to owe on.

    Only the given words are touched. `inner` says how each plane varies within a block, and is kept
    up to date.

    Returns:
        That gate's position, and how many of `phases` are now owed.
    """
    count, first, last = 0, u64(first_word), u64(stop_word)
    for position in range(start, stop):
        code, eighths = fused[position, 0], fused[position, 4]
        a, b = u64(FIRST_QUBIT + fused[position, 1]), u64(FIRST_QUBIT + fused[position, 2])
        target = u64(FIRST_QUBIT + fused[position, 3])
        if code == gates.X:
            for word in range(first, last):
                planes[target, word] = ~planes[target, word]
        elif code == gates.CX:
            cnot(planes, inner, a, target, first, last)
        elif code == gates.CCX or code == gates.UNAND or code == gates.CZ:
            flipped = u64(EIGHTHS_PLANES - 1) if code == gates.CZ else target
            if code != gates.CZ and inner[a] | inner[b]:
                inner[target] = IRREGULAR
            for word in range(first, last):
                planes[flipped, word] ^= planes[a, word] & planes[b, word]
        elif code == gates.EIGHTHS:
            ones, twos, fours = u64(-(eighths & 1)), u64(-(eighths >> 1 & 1)), u64(-(eighths >> 2))
            for word in range(first, last):
                owed, low, middle = planes[target, word], planes[0, word], planes[1, word]
                carry, added = low & owed & ones, owed & twos
                planes[0, word] = low ^ (owed & ones)
                planes[1, word] = middle ^ added ^ carry
                planes[2, word] ^= (owed & fours) ^ (middle & added) ^ (carry & (middle ^ added))
        elif code == gates.PHASE and count < PHASE_PLANES:
            for word in range(first, last):
                planes[u64(EIGHTHS_PLANES + count), word] = planes[target, word]
            phases[count] = products[fused[position, 4], 3]
            count += 1
        elif code != gates.FREE:
            return position, count
        if code == gates.UNAND or code == gates.FREE:
            dirt = u64(0)
            for word in range(first, last):
                dirt |= planes[target, word]
            if dirt:
                return position, count
            inner[target] = 0
    return stop, count


def undoing(fused: Rows) -> Rows:
    """Return the gates that undo these, which `run_reversible` has run. They check no ancilla."""
    rows = fused[(fused[:, 0] != gates.FREE) & (fused[:, 0] != gates.PHASE)][::-1].copy()
    rows[rows[:, 0] == gates.UNAND, 0] = gates.CCX
    rows[:, 4] = -rows[:, 4] % 8
    return rows


@jit(nogil=True, fastmath={"contract"})
def pay_phases(
    planes: Words, phases: Amplitudes, amplitudes: Amplitudes, first: int, stop: int
) -> None:
    """Multiply each row of these words by phases[j], for every plane j that is set there."""
    count = len(planes)
    factors = np.empty(1 << count, np.complex128)
    factors[0] = 1
    for plane in range(count):
        for lower in range(1 << plane):
            factors[(1 << plane) + lower] = phases[plane] * factors[lower]
    for word in range(u64(first), u64(stop)):
        owing = u64(0)
        for plane in range(count):
            owing |= planes[plane, word]
        if not owing:
            continue
        for start in range(u64(0), u64(64), u64(8)):
            if not owing >> start & u64(255):
                continue
            choices = u64(0)
            for plane in range(count):
                choices |= SPREAD[planes[plane, word] >> start & u64(255)] << u64(plane)
            for row in range(8):
                factor = factors[choices >> u64(8 * row) & u64(255)]
                amplitudes[u64(64) * word + start + u64(row)] *= factor


@jit()
def apply_cnots(planes: Words, inner: Words, pivots: Indices, cnots: Flags, undo: bool) -> None:
    """Apply the CNOTs that `lookahead.directions` chose, or undo them."""
    for step in range(len(pivots)):
        row = len(pivots) - 1 - step if undo else step
        for target in range(len(planes)):
            if cnots[row, target]:
                cnot(planes, inner, pivots[row], u64(target), u64(0), u64(planes.shape[1]))
