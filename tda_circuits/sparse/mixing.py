"""A 2x2 matrix on one qubit, where every row r has its partner at r XOR one fixed offset.

A row's *partner* is the same basis state with that qubit flipped. Rows are taken eight at a time,
as an *octet*: one vector of real parts and one of imaginary parts. `planes.py` defines the eighths
of a turn that rows are owed.
"""

import math

import numpy as np
from numpy import uint64 as u64

from tda_circuits.jit import inlined, jit
from tda_circuits.sparse.fusion import Matrix
from tda_circuits.sparse.lanes import (
    Lanes,
    exceeds,
    load,
    magnitude,
    masking,
    negated,
    nonzero,
    shuffle,
    splat,
    store,
    total,
    union,
    where,
)
from tda_circuits.sparse.planes import IRREGULAR, LOWER_HALVES, Amplitudes, Words

Octet = tuple[Lanes, Lanes]

# A sum is dust, or rounding error, and is set to zero, if it is this much smaller than its terms.
_DUST = 1e-12
# Terms that were left by an earlier cancellation carry the error of their larger ancestors. So a
# sum is also dust if it is below _NOISE times the state's norm and its terms are far above that.
_NOISE, _FAR_ABOVE = 1e-15, 1e3

# Which numbers are known to be real. The compiler leaves out the arithmetic on their imaginary
# parts.
_NOTHING, _THE_MATRIX, _EVERYTHING = range(3)
_IMAGINARY = u64(0b10101010)

_ONE, _ALL = u64(1), ~u64(0)
_ROOT_HALF = math.sqrt(0.5)

# Lane i holds this row of the octet. In this order, splitting the parts and joining them again
# moves no number across a 128-bit boundary, which is slow on most processors.
_ROWS = (0, 4, 1, 5, 2, 6, 3, 7)
_LANE_BITS = [_ROWS.index(bit) for bit in (1, 2, 4)]
_marked = masking(_ROWS)

_evens, _odds = (shuffle([2 * row + part for row in _ROWS]) for part in (0, 1))
_zip_low, _zip_high = (
    shuffle([_ROWS.index(row) + 8 * part for row in rows for part in (0, 1)])
    for rows in (range(4), range(4, 8))
)
# These sort the rows of two vectors by one bit of their numbers, and undo that if used again.
_without_1, _without_2, _without_4 = (
    shuffle([lane ^ (bit + 8 if lane & bit else 0) for lane in range(8)]) for bit in _LANE_BITS
)
_with_1, _with_2, _with_4 = (
    shuffle([lane + (8 if lane & bit else bit) for lane in range(8)]) for bit in _LANE_BITS
)
_flip_1, _flip_2, _flip_4 = (shuffle([lane ^ bit for lane in range(8)]) for bit in _LANE_BITS)


@inlined
def _misses(plane: Words, offset: int, flip: u64) -> u64:
    """Return a nonzero word if some row's bit, XOR `flip`, differs from its partner's."""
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
    """Find the offset at which every row has its partner for `target`, or 0 if there is none.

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


@inlined
def _turned(low: Lanes, high: Lanes, ones: u64, twos: u64, fours: u64) -> Octet:
    """Split an octet into real and imaginary parts, and multiply in the eighths that it is owed.

    `ones`, `twos` and `fours` mark the rows that are owed so many eighths of a turn.
    """
    x, y = _evens(low, high), _odds(low, high)
    if ones | twos:
        eighth, quarter, root = _marked(ones), _marked(twos), splat(_ROOT_HALF)
        x, y = where(eighth, (x - y) * root, x), where(eighth, (x + y) * root, y)
        x, y = negated(quarter, where(quarter, y, x)), where(quarter, x, y)
    half = _marked(fours)
    return negated(half, x), negated(half, y)


@inlined
def _flipped(bits: u64, x: Lanes, y: Lanes) -> Octet:
    """Permute an octet, so that row r takes the value of row r XOR `bits`."""
    if bits & 1:
        x, y = _flip_1(x, x), _flip_1(y, y)
    if bits & 2:
        x, y = _flip_2(x, x), _flip_2(y, y)
    if bits & 4:
        x, y = _flip_4(x, x), _flip_4(y, y)
    return x, y


@inlined
def _sorted_by(bit: u64, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    if bit == 1:
        return _without_1(a, b), _with_1(a, b)
    if bit == 2:
        return _without_2(a, b), _with_2(a, b)
    return _without_4(a, b), _with_4(a, b)


@inlined
def _combined(
    p: complex, a: Octet, q: complex, b: Octet, real: int, noise: float
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the two parts of p a + q b without its dust, and a 1 for each row that is not zero."""
    x, y = splat(p.real) * a[0] + splat(q.real) * b[0], splat(p.real) * a[1] + splat(q.real) * b[1]
    if real == _NOTHING:
        x = x - splat(p.imag) * a[1] - splat(q.imag) * b[1]
        y = y + splat(p.imag) * a[0] + splat(q.imag) * b[0]
    size = magnitude(a[0]) if real == _EVERYTHING else magnitude(a[0]) + magnitude(a[1])
    floor = size * splat(_DUST * (abs(p.real) + abs(p.imag)))
    zero = splat(0.0)
    floor = floor + where(exceeds(floor, splat(_DUST * _FAR_ABOVE * noise)), splat(noise), zero)
    has_x = exceeds(magnitude(x), floor)
    has_y = zero if real == _EVERYTHING else exceeds(magnitude(y), floor)
    return (
        where(has_x, x, zero),
        where(has_y, y, zero),
        where(union(has_x, has_y), splat(1.0), zero),
    )


@inlined
def _mixed(
    a: Octet,
    b: Octet,
    sides: Lanes,
    top: u64,
    near: u64,
    m: Matrix,
    real: int,
    noise: float,
    live: Lanes,
) -> tuple[Octet, Octet, Lanes]:
    """Apply the matrix to two octets, and add their rows that are not zero to the count `live`."""
    (ax, ay), (bx, by) = a, b
    if top < 8:
        (ax, bx), (ay, by) = _sorted_by(top, ax, bx), _sorted_by(top, ay, by)
    if near:
        bx, by = _flipped(near, bx, by)

    at_zero = where(sides, bx, ax), where(sides, by, ay)
    at_one = where(sides, ax, bx), where(sides, ay, by)
    x0, y0, live0 = _combined(m[0], at_zero, m[1], at_one, real, noise)
    x1, y1, live1 = _combined(m[2], at_zero, m[3], at_one, real, noise)
    ax, ay = where(sides, x1, x0), where(sides, y1, y0)
    bx, by = where(sides, x0, x1), where(sides, y0, y1)

    if near:
        bx, by = _flipped(near, bx, by)
    if top < 8:
        (ax, bx), (ay, by) = _sorted_by(top, ax, bx), _sorted_by(top, ay, by)
    return (ax, ay), (bx, by), live + live0 + live1


@jit(nogil=True)
def mix(
    planes: Words,
    target: int,
    offset: int,
    matrix: Amplitudes,
    padded: Amplitudes,
    norm: float,
    first: int,
    stop: int,
) -> int:
    """Apply the matrix and the eighths that are owed; return how many amplitudes are not zero.

    The pairs of octets are numbered four to a word. This takes those of words `first` to `stop`,
    wherever their rows lie, so the caller must clear the eighths once every pair is done.
    """
    top = _ONE
    while top + top <= u64(offset):
        top += top
    # Octet i is the one of its pair that lacks the offset's top bit. If partners share an octet,
    # two neighbouring octets are sorted by that bit first.
    near = (u64(offset) ^ top) & u64(7)
    far, below_top = u64(max(offset >> 3, 1)), max(top >> u64(3), _ONE) - _ONE
    lacking = LOWER_HALVES[min(top >> _ONE, u64(2))]
    masks, noise, live = planes.view(np.uint8), _NOISE * norm, splat(0.0)
    m = matrix[0], matrix[1], matrix[2], matrix[3]
    real = _NOTHING if m[0].imag or m[1].imag or m[2].imag or m[3].imag else _THE_MATRIX
    for pair in range(u64(4 * first), u64(4 * stop)):
        i = pair + (pair & ~below_top)
        j = i ^ far
        i0, i1 = load(padded, i + i), load(padded, i + i + _ONE)
        j0, j1 = load(padded, j + j), load(padded, j + j + _ONE)
        parts = nonzero(union(union(i0, i1), union(j0, j1)))
        if not parts:
            continue
        sides = u64(masks[u64(target), i])
        if top < 8:
            sides = sides & lacking | (u64(masks[u64(target), j]) & lacking) << top
        turns = masks[0, i] | masks[1, i] | masks[0, j] | masks[1, j]
        if real == _NOTHING or u64(turns) | parts & _IMAGINARY:
            a = _turned(i0, i1, u64(masks[0, i]), u64(masks[1, i]), u64(masks[2, i]))
            b = _turned(j0, j1, u64(masks[0, j]), u64(masks[1, j]), u64(masks[2, j]))
            a, b, live = _mixed(a, b, _marked(sides), top, near, m, real, noise, live)
        else:
            a = _turned(i0, i1, u64(0), u64(0), u64(masks[2, i]))
            b = _turned(j0, j1, u64(0), u64(0), u64(masks[2, j]))
            a, b, live = _mixed(a, b, _marked(sides), top, near, m, _EVERYTHING, noise, live)
        store(padded, i + i, _zip_low(*a))
        store(padded, i + i + _ONE, _zip_high(*a))
        store(padded, j + j, _zip_low(*b))
        store(padded, j + j + _ONE, _zip_high(*b))
    return int(total(live))
