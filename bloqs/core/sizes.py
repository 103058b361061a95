"""Arithmetic on sizes, each of which is a whole number or a SymPy expression."""

import operator
from typing import Any, TypeAlias

import sympy
from attrs import Attribute
from sympy.codegen.cfunctions import log2

Size: TypeAlias = int | sympy.Expr
Real: TypeAlias = float | sympy.Expr


def is_expression(*values: object) -> bool:
    """Say whether any of the values is a SymPy expression, and not a plain number."""
    # The planner asks this millions of times, and a loop is twice as quick as `any`.
    for value in values:  # noqa: SIM110
        if isinstance(value, sympy.Basic):
            return True
    return False


def as_size(value: Size) -> Size:
    """Turn a NumPy or SymPy integer into an `int`, and leave an expression with symbols alone."""
    if getattr(value, "free_symbols", None):
        return value
    try:
        return operator.index(value)
    except TypeError:
        is_graph = hasattr(value, "edges")
        cure = "call `from_graph`" if is_graph else "give an integer or a SymPy expression"
        raise TypeError(f"A {type(value).__name__} was given as a size; {cure}.") from None


def as_real(value: Real) -> Real:
    """Turn a SymPy number into a `float`, and leave any other value alone."""
    return float(value) if isinstance(value, sympy.Expr) and not value.free_symbols else value


def no_less_than(least: int) -> Any:
    """Make an attrs validator that refuses a number below `least`, and passes an expression."""

    def check(_stage: object, attribute: "Attribute[Size]", value: Size) -> None:
        if not is_expression(value) and value < least:
            raise ValueError(f"`{attribute.name}` is {value}; give {least} or more.")

    return check


def require_numbers(**values: object) -> None:
    """Refuse a symbolic value for any of these arguments, which no formula can take as symbols."""
    for name, value in values.items():
        if is_expression(value):
            raise ValueError(f"`{name}` cannot be symbolic; give a number in place of {value}.")


def index_bits(length: Size) -> Size:
    """Count the bits of an index that runs over `length` values, which is ⌈log₂ length⌉."""
    if isinstance(length, sympy.Expr):
        return sympy.ceiling(log2(length))
    return (length - 1).bit_length()


def bit_length(value: Size) -> Size:
    """Count the bits of a register that can hold every number from 0 to `value`."""
    return index_bits(value + 1)


def raggedness(length: Size) -> Size:
    """Return 0 if `length` is a power of two, and otherwise 1, as an index can then run past it."""
    if isinstance(length, sympy.Expr):
        return sympy.ceiling(log2(length)) - sympy.floor(log2(length))
    return int(length.bit_count() > 1)


def ceiling(value: Real) -> Size:
    """Round `value` up to a whole number."""
    return as_size(sympy.ceiling(value)) if is_expression(value) else -int(-value // 1)


def half(even: Size) -> Size:
    """Halve an even number."""
    return even / 2 if isinstance(even, sympy.Expr) else even // 2


def largest(*values: Size) -> Size:
    """Return the largest of some sizes, none of which is negative."""
    if not is_expression(*values):
        return max(values)
    # SymPy would take seconds to compare long expressions that it cannot order anyway.
    number = max((value for value in values if not is_expression(value)), default=0)
    distinct = {value for value in (*values, number) if is_expression(value) or value == number > 0}
    return sympy.Max(*distinct, evaluate=False) if len(distinct) > 1 else distinct.pop()


def excess(value: Size, allowance: int) -> Size:
    """Return max(value - allowance, 0). A symbolic `value` must be a sum with no negative term."""
    if not isinstance(value, sympy.Expr):
        return max(value - allowance, 0)
    constant, _ = value.as_coeff_Add()
    if constant >= allowance:
        return value - allowance
    return sympy.Max(value - allowance, 0, evaluate=False)
