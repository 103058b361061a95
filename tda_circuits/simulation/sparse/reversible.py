"""Gates that send each basis state to one basis state. They handle 64 rows a word.

Phases are not multiplied in at once, but written down in planes of their own as owed.
"""

import numpy as np
from numpy import uint64 as u64

from tda_circuits.jit import jit
from tda_circuits.simulation.sparse import gates
from tda_circuits.simulation.sparse.fusion import Matrices
from tda_circuits.simulation.sparse.gates import Rows
from tda_circuits.simulation.sparse.planes import (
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

_MOST_DIRECTIONS = 28


@jit(inline="always")
def cnot(planes: Words, inner: Words, control: u64, target: u64) -> None:
    inner[target] = inner[target] ^ inner[control] | inner[target] & IRREGULAR
    for word in range(planes.shape[1]):
        planes[target, word] ^= planes[control, word]


@jit()
def run_reversible(
    fused: Rows,
    products: Matrices,
    start: int,
    stop: int,
    planes: Words,
    inner: Words,
    phases: Amplitudes,
) -> tuple[int, int]:
    """Run gates until one needs the amplitudes, finds a dirty ancilla or has no plane to owe on.

    `inner` says how each plane varies within a block, and is kept up to date.

    Returns:
        That gate's position, and how many of `phases` are now owed.
    """
    count, words = 0, planes.shape[1]
    for position in range(start, stop):
        code, eighths = fused[position, 0], fused[position, 4]
        a, b = u64(FIRST_QUBIT + fused[position, 1]), u64(FIRST_QUBIT + fused[position, 2])
        target = u64(FIRST_QUBIT + fused[position, 3])
        if code == gates.X:
            for word in range(words):
                planes[target, word] = ~planes[target, word]
        elif code == gates.CX:
            cnot(planes, inner, a, target)
        elif code == gates.CCX or code == gates.UNAND or code == gates.CZ:
            flipped = u64(EIGHTHS_PLANES - 1) if code == gates.CZ else target
            if code != gates.CZ and inner[a] | inner[b]:
                inner[target] = IRREGULAR
            for word in range(words):
                planes[flipped, word] ^= planes[a, word] & planes[b, word]
        elif code == gates.EIGHTHS:
            ones, twos, fours = u64(-(eighths & 1)), u64(-(eighths >> 1 & 1)), u64(-(eighths >> 2))
            for word in range(words):
                owed, low, middle = planes[target, word], planes[0, word], planes[1, word]
                carry, added = low & owed & ones, owed & twos
                planes[0, word] = low ^ (owed & ones)
                planes[1, word] = middle ^ added ^ carry
                planes[2, word] ^= (owed & fours) ^ (middle & added) ^ (carry & (middle ^ added))
        elif code == gates.PHASE and count < PHASE_PLANES:
            for word in range(words):
                planes[u64(EIGHTHS_PLANES + count), word] = planes[target, word]
            phases[count] = products[fused[position, 4], 3]
            count += 1
        elif code != gates.FREE:
            return position, count
        if code == gates.UNAND or code == gates.FREE:
            dirt = u64(0)
            for word in range(words):
                dirt |= planes[target, word]
            if dirt:
                return position, count
            inner[target] = 0
    return stop, count


@jit(fastmath={"contract"})
def pay_phases(planes: Words, phases: Amplitudes, amplitudes: Amplitudes) -> None:
    """Multiply each row by phases[j], for every plane j that is set there."""
    count = len(planes)
    factors = np.empty(1 << count, np.complex128)
    factors[0] = 1
    for plane in range(count):
        for lower in range(1 << plane):
            factors[(1 << plane) + lower] = phases[plane] * factors[lower]
    for octet in range(8 * planes.shape[1]):
        choices = u64(0)
        for plane in range(count):
            bits = planes[plane, u64(octet >> 3)] >> u64(8 * (octet & 7))
            choices |= SPREAD[bits & u64(255)] << u64(plane)
        if choices:
            for row in range(8):
                amplitudes[u64(8 * octet + row)] *= factors[choices >> u64(8 * row) & u64(255)]


def directions(upcoming: Rows, n_qubits: int) -> tuple[Indices, Flags]:
    """Planes and CNOTs: after the CNOTs, flipping those planes reaches all that the gates mix.

    Any first few of the planes do the same for the first few branching gates. Row j of the CNOTs
    marks the planes that the jth plane controls. This is a guess, and a wrong one costs only time:
    every branching gate checks the layout that it meets.
    """
    pivots = np.empty(_MOST_DIRECTIONS, np.uint32)
    marks = np.zeros((_MOST_DIRECTIONS + 1, FIRST_QUBIT + n_qubits), np.bool_)
    count = _find_directions(upcoming, pivots, marks)
    return pivots[:count], marks[:count]


@jit()
def _find_directions(upcoming: Rows, pivots: Indices, marks: Flags) -> int:
    # The targets of Toffolis not yet undone. While they only give phases, they change no direction.
    products = marks[-1]
    count = revisits = open_products = 0
    for position in range(len(upcoming)):
        code, target = upcoming[position, 0], FIRST_QUBIT + upcoming[position, 3]
        if code == gates.CCX or code == gates.UNAND:
            open_products += -1 if products[target] else 1
            products[target] = not products[target]
        elif code == gates.DISCARD or (code == gates.BRANCH and open_products):
            break
        elif code == gates.CX:
            if products[FIRST_QUBIT + upcoming[position, 1]]:
                break
        elif code == gates.BRANCH:
            # What flipping the target here amounts to before the first gate, and after the CNOTs.
            flipped = marks[count]
            flipped[target] = True
            for earlier in range(position - 1, -1, -1):
                if upcoming[earlier, 0] == gates.CX and flipped[FIRST_QUBIT + upcoming[earlier, 1]]:
                    flipped[FIRST_QUBIT + upcoming[earlier, 3]] ^= True
            for known in range(count):
                if flipped[pivots[known]]:
                    flipped[pivots[known]] = False
                    for plane in range(len(flipped)):
                        flipped[plane] ^= marks[known, plane]
            for plane in range(len(flipped)):
                if flipped[plane]:
                    flipped[plane], pivots[count] = False, plane
                    count += 1
                    break
            else:
                revisits += 1
        # A direction that is first needed much later would double the work of all gates till then.
        if revisits > count or count == _MOST_DIRECTIONS:
            break
    return count


@jit()
def apply_cnots(planes: Words, inner: Words, pivots: Indices, cnots: Flags, undo: bool) -> None:
    """Run what `directions` returned, or its inverse."""
    for step in range(len(pivots)):
        row = len(pivots) - 1 - step if undo else step
        for target in range(len(planes)):
            if cnots[row, target]:
                cnot(planes, inner, pivots[row], np.uint64(target))
