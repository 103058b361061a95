"""Vectors of eight doubles for the compiled loops, in LLVM's portable vector operations.

Each of the eight places is a *lane*. Numba does not vectorise complex arithmetic or choices made by
single bits, so they are written here. A *mask* is a vector too, and marks the lanes whose sign bits
are set. Only AVX-512 could use an integer's bits directly.
"""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

Lanes = Any
"""Exists only inside compiled code, where it has +, - and *."""

_BYTE, _INDEX, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_VECTOR, _WORDS = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(_WORD, 8)


def aligned_zeros(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Make zeros that start on a cache line, so that no vector of them straddles two."""
    size = count * np.dtype(dtype).itemsize
    octets = np.zeros(size + 64, np.uint8)
    start = -octets.ctypes.data % 64
    return octets[start : start + size].view(dtype)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _define_operator(operation: Callable[..., Any], instruction: str) -> None:
    type_callable(operation)(lambda _: lambda a, b: _LANES if a == b == _LANES else None)
    lower_builtin(operation, _LanesType, _LanesType)(
        lambda _context, builder, _signature, values: getattr(builder, instruction)(
            *values, flags=("contract",)
        )
    )


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _compiled(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function of an IR builder and IR values callable from compiled code."""

    def decorate(write: Callable[..., Any]) -> Callable[..., Any]:
        def generate(context: Any, builder: ir.IRBuilder, _signature: Any, values: Any) -> Any:
            unwrapped = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(arguments, values, strict=True)
            ]
            return write(builder, *unwrapped)

        typed = result(*arguments), generate
        by_arity = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
        return intrinsic(by_arity[len(arguments) - 1])

    return decorate


def _address(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


@_compiled(_LANES, types.complex128[::1], types.uint64)
def load(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    """Load the four complex numbers from 4 * `index` on, as they lie in memory."""
    return builder.load(_address(builder, data, index), align=8)


@_compiled(_LANES, types.complex128[::1], types.uint64, _LANES)
def store(builder: ir.IRBuilder, data: ir.Value, index: ir.Value, lanes: ir.Value) -> ir.Value:
    """Store four complex numbers where `load` would read them."""
    builder.store(lanes, _address(builder, data, index), align=8)
    return lanes


@_compiled(_LANES, types.float64[::1], types.uint64)
def load_reals(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    """Load the eight numbers from 8 * `index` on."""
    return builder.load(_address(builder, data, index), align=8)


@_compiled(_LANES, types.float64[::1], types.uint64, _LANES)
def store_reals(
    builder: ir.IRBuilder, data: ir.Value, index: ir.Value, lanes: ir.Value
) -> ir.Value:
    """Store eight numbers where `load_reals` would read them."""
    builder.store(lanes, _address(builder, data, index), align=8)
    return lanes


@_compiled(types.uint64, types.float64[::1], types.uint64)
def prefetch(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    """Start to bring what `load_reals` would read into the nearest cache."""
    address = builder.bitcast(_address(builder, data, index), _BYTE.as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
    # LLVM gives this name the suffix of its pointer's type, which differs between its versions.
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch")
    builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])
    return index


def _repeated(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    first = builder.insert_element(ir.VectorType(number.type, 8)(None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, 8)(None))


splat = _compiled(_LANES, types.float64)(_repeated)
"""Puts one number in every lane."""


@_compiled(_LANES, _LANES)
def magnitude(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    fabs = cgutils.get_or_insert_function(builder.module, kind, "llvm.fabs.v8f64")
    return builder.call(fabs, [lanes])


@_compiled(_LANES, _LANES, _LANES)
def exceeds(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    """Mask the lanes in which `a` is the larger."""
    return builder.bitcast(builder.sext(builder.fcmp_ordered(">", a, b), _WORDS), _VECTOR)


def masking(bits: Sequence[int]) -> Callable[..., Any]:
    """Make a function that turns an integer into a mask, whose lane i follows its bit `bits[i]`."""

    def write(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
        shifts = _WORDS([63 - bit for bit in bits])
        return builder.bitcast(builder.shl(_repeated(builder, number), shifts), _VECTOR)

    return _compiled(_LANES, types.uint64)(write)


@_compiled(_LANES, _LANES, _LANES, _LANES)
def where(builder: ir.IRBuilder, mask: ir.Value, chosen: ir.Value, other: ir.Value) -> ir.Value:
    """Take the masked lanes from `chosen`, and the rest from `other`."""
    is_marked = builder.icmp_signed("<", builder.bitcast(mask, _WORDS), _WORDS(None))
    return builder.select(is_marked, chosen, other)


@_compiled(_LANES, _LANES, _LANES)
def negated(builder: ir.IRBuilder, mask: ir.Value, lanes: ir.Value) -> ir.Value:
    """Change the sign of the masked lanes."""
    signs = builder.and_(builder.bitcast(mask, _WORDS), _WORDS([1 << 63] * 8))
    return builder.bitcast(builder.xor(signs, builder.bitcast(lanes, _WORDS)), _VECTOR)


@_compiled(types.float64, _LANES)
def total(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    """Sum the eight lanes."""
    return reduce(builder.fadd, (builder.extract_element(lanes, _INDEX(i)) for i in range(8)))


@_compiled(types.uint64, types.uint64)
def ones_in(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    """Count the bits that are set in an integer."""
    return builder.ctpop(mask)


def shuffle(order: Sequence[int]) -> Callable[..., Any]:
    """Make a function that picks the lanes `order` from the sixteen of two vectors."""
    picks = ir.VectorType(_INDEX, 8)(list(order))
    return _compiled(_LANES, _LANES, _LANES)(
        lambda builder, a, b: builder.shuffle_vector(a, b, picks)
    )


@_compiled(_LANES, _LANES, _LANES)
def union(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    """Take the OR of the bits, so that a lane is zero only where it is zero in both.

    Any other lane may be NaN.
    """
    return builder.bitcast(builder.or_(*(builder.bitcast(v, _WORDS) for v in (a, b))), _VECTOR)


@_compiled(types.uint64, _LANES)
def nonzero(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    """Set bit i of an integer if lane i is not zero."""
    differs = builder.fcmp_unordered("!=", lanes, _VECTOR(None))
    return builder.zext(builder.bitcast(differs, _BYTE), _WORD)
