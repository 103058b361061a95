"""Decorators that compile loops with Numba."""

from collections.abc import Callable
from typing import Any

from numba import njit
from numba.extending import register_jitable

inlined = register_jitable(forceinline=True)
"""Decorates a helper of compiled loops, which is compiled into each of its callers."""


def jit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a decorator like Numba's `njit`, which caches on disk if some folder is writable."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            # Numba looks for the folder at once, and compiles only on the first call.
            return njit(**options)(function)

    return decorate
