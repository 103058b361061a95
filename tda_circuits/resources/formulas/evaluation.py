"""What the formulas share: exact evaluation, and the choice between the two clique tests."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias, TypedDict

import sympy

from tda_circuits.keywords import public

Value: TypeAlias = float | sympy.Expr
"""An argument, which is a number or a sympy expression."""
Result = Any
"""A number if every argument is one, and else a sympy expression. No one type says that."""
_Args = ParamSpec("_Args")


class Database(TypedDict, total=False):
    """The size of a clique test. Give one of the two counts."""

    edges: Value | None
    missing_edges: Value | None


def formula(function: Callable[_Args, Result]) -> Callable[_Args, Result]:
    """Decorate a formula, so that it works exactly and returns a number if no symbol is left."""

    def exact(value: object) -> Any:
        return None if value is None else sympy.sympify(value, strict=True)

    @functools.wraps(function)
    def evaluate(*args: _Args.args, **kwargs: _Args.kwargs) -> Result:
        on_exact: Callable[..., Result] = function
        named = {name: exact(value) for name, value in kwargs.items()}
        result = sympy.sympify(on_exact(*map(exact, args), **named))
        if result.free_symbols:
            return result
        return int(result) if result.is_Integer else float(result)

    return public()(evaluate)


def either(
    edges: Value | None, per_edge: int, missing_edges: Value | None, per_missing: int
) -> Result:
    """Multiply whichever of the two counts is given by its Toffolis for each.

    Raises:
        ValueError: Both are given, or neither is.
    """
    if edges is not None and missing_edges is None:
        return per_edge * edges
    if missing_edges is not None and edges is None:
        return per_missing * missing_edges
    raise ValueError("Give either edges or missing_edges.")
