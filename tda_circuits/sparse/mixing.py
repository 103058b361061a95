"""A 2x2 matrix on one qubit, where every row r has its partner at r XOR one fixed offset."""

import numpy as np
from numpy import uint64 as u64

from tda_circuits.jit import jit
from tda_circuits.sparse.planes import (
    EIGHTH_ROOTS,
    IRREGULAR,
    LOWER_HALVES,
    SPREAD,
    Amplitudes,
    Words,
)

# A sum is rounding error, and is set to zero, if it is this much smaller than its terms.
_DUST = 1e-12
# Terms that were left by an earlier cancellation carry the error of their larger ancestors. So a
# sum is also dust if it is below _NOISE times the state's norm and its terms are far above that.
_NOISE, _FAR_ABOVE = 1e-15, 1e3

_ONE, _ALL = u64(1), ~u64(0)


@jit(inline="always")
def _misses(plane: Words, offset: int, flip: u64) -> u64:
    """Not zero if some row's bit, XOR `flip`, differs from that of its partner."""
    misses, far = u64(0), u64(offset >> 6)
    for word in range(u64(len(plane))):
        partners = plane[word ^ far]
        for level in range(6):
            if offset >> level & 1:
                lower, half = LOWER_HALVES[level], _ONE << u64(level)
                partners = partners >> half & lower | (partners & lower) << half
        misses |= plane[word] ^ partners ^ flip
    return misses


@jit()
def partner_offset(planes: Words, inner: Words, size_bits: int, target: int) -> int:
    """The offset at which each row meets itself with `target` flipped, or 0 if there is none.

    Only the planes that `inner` calls irregular need to be read beyond the first block.
    """
    if not inner[target]:
        return 0
    offset = 0
    for word in range(((1 << size_bits) + 63) >> 6):
        matches = _ALL >> u64(max(0, 64 - (1 << size_bits)))
        for plane in range(len(planes)):
            if inner[plane]:
                wanted = (planes[plane, 0] ^ u64(plane == target)) & _ONE
                matches &= planes[plane, word] ^ (wanted - _ONE)
        if matches:
            offset = 64 * word
            while not matches >> u64(offset & 63) & _ONE:
                offset += 1
            break
    for plane in range(len(planes)):
        flip = _ALL * u64(plane == target)
        if offset and inner[plane] & IRREGULAR and _misses(planes[plane], offset, flip):
            return 0
    return offset


@jit(fastmath={"contract"})
def _combined(p: complex, a: complex, q: complex, b: complex, noise: float) -> complex:
    """p a + q b without its dust."""
    total = p * a + q * b
    floor = (abs(a.real) + abs(a.imag)) * (_DUST * (abs(p.real) + abs(p.imag)))
    floor += noise if floor > _DUST * _FAR_ABOVE * noise else 0.0
    real, imag = total.real, total.imag
    return complex(real if abs(real) > floor else 0.0, imag if abs(imag) > floor else 0.0)


@jit()
def _codes(octets: np.ndarray, target: int, octet: u64) -> u64:
    """A byte for each of eight rows: the eighths that it is owed, and 8 if its target is 1."""
    eighths = SPREAD[octets[0, octet]] | SPREAD[octets[1, octet]] << _ONE
    return (
        eighths | SPREAD[octets[2, octet]] << u64(2) | SPREAD[octets[u64(target), octet]] << u64(3)
    )


@jit(fastmath={"contract"})
def mix(
    planes: Words, target: int, offset: int, matrix: Amplitudes, padded: Amplitudes, norm: float
) -> int:
    """Apply the matrix and the eighths that are owed; return how many amplitudes are not zero."""
    octets, noise, live, flips = planes.view(np.uint8), _NOISE * norm, 0, u64(offset)
    m0, m1, m2, m3 = matrix[0], matrix[1], matrix[2], matrix[3]
    for octet in range(u64(len(padded) >> 3)):
        if octets[u64(target), octet] == 255:
            continue
        own, partners = (
            _codes(octets, target, octet),
            _codes(octets, target, octet ^ flips >> u64(3)),
        )
        for place in range(u64(8)):
            code, i = own >> u64(8) * place, u64(8) * octet + place
            if code & u64(8):
                continue
            j = i ^ flips
            a, b = padded[i], padded[j]
            if a == 0 and b == 0:
                continue
            a *= EIGHTH_ROOTS[code & u64(7)]
            b *= EIGHTH_ROOTS[partners >> u64(8) * (j & u64(7)) & u64(7)]
            padded[i] = x = _combined(m0, a, m1, b, noise)
            padded[j] = y = _combined(m2, a, m3, b, noise)
            live += (x != 0) + (y != 0)
    planes[:3] = 0
    return live
