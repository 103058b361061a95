"""The closed forms of Berry et al., arXiv:2209.13581, and one of ours. None is a count.

Each takes plain numbers and returns a number, or takes sympy symbols and returns an expression.
`gap` is the paper's λ_min, which is right as the Dirac operator's gap: the square root of the
Laplacian's. Where there is a choice, give either `edges` or `missing_edges`.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import sympy
from scipy import integrate, optimize, special
from sympy import binomial, ceiling, factorial, log, pi, sqrt

__all__ = [
    "absolute_error_toffoli",
    "clique_reflection_toffoli",
    "clique_test_toffoli",
    "estimation_calls",
    "figure_toffoli",
    "filter_calls",
    "kaiser_alpha",
    "simplified_toffoli",
    "threshold_dicke_success",
    "threshold_dicke_toffoli",
    "total_toffoli_threshold",
    "total_toffoli_unary",
    "tuned_toffoli",
    "unary_dicke_success",
    "unary_dicke_toffoli",
    "walk_step_toffoli",
]

Value = Any
"""A number or a sympy expression."""


def _formula(function: Callable[..., Value]) -> Callable[..., Value]:
    """Work exactly, and give back a plain number if no symbol is left."""

    @functools.wraps(function)
    def evaluate(*args: Value, **kwargs: Value) -> Value:
        exact = {name: sympy.sympify(value, strict=True) for name, value in kwargs.items()}
        result = sympy.sympify(function(*(sympy.sympify(a, strict=True) for a in args), **exact))
        if result.free_symbols:
            return result
        return int(result) if result.is_Integer else float(result)

    return evaluate


def _bits(value: Value) -> Value:
    return ceiling(log(value, 2))


def _either(edges: Value, per_edge: int, missing_edges: Value, per_missing: int) -> Value:
    if (edges is None) == (missing_edges is None):
        raise ValueError("Give either edges or missing_edges.")
    return per_edge * edges if missing_edges is None else per_missing * missing_edges


@_formula
def threshold_dicke_toffoli(n: Value, c: Value = 8) -> Value:
    """The Dicke preparation lemma, first scheme."""
    seed = _bits(c * n)
    return (seed + 1) * (n / 2 * (seed + 2) + _bits(n))


@_formula
def threshold_dicke_success(n: Value, k: Value, c: Value = 8) -> Value:
    """The threshold scheme's success probability, with 2^n_seed values drawn in place of cn."""
    values, level = 2 ** _bits(c * n), sympy.Dummy("level")
    if n.is_Integer and k.is_Integer and values.is_Integer:
        n, k, values = int(n), int(k), int(values)
        ways = sum((j**k - (j - 1) ** k) * (values - j) ** (n - k) for j in range(1, values + 1))
    else:
        term = (level**k - (level - 1) ** k) * (values - level) ** (n - k)
        ways = sympy.Sum(term, (level, 1, values))
    return binomial(n, k) * ways / values**n


@_formula
def unary_dicke_toffoli(n: Value, k: Value) -> Value:
    """The Dicke preparation lemma, second scheme; a symbolic n is taken as no power of two."""
    if n.is_Integer and int(n).bit_count() == 1:
        return (k + 2) * n - 2 * k + _bits(k)
    return (k + 2) * n + k * (4 * _bits(n) - 1) + _bits(k)


@_formula
def unary_dicke_success(n: Value, k: Value) -> Value:
    return factorial(k) * binomial(n, k) / n**k


@_formula
def clique_test_toffoli(k: Value, *, edges: Value = None, missing_edges: Value = None) -> Value:
    """The clique checking lemma."""
    return _either(edges, 3, missing_edges, 2) + (0 if edges is None else 2 * log(k, 2))


@_formula
def clique_reflection_toffoli(
    k: Value, *, edges: Value = None, missing_edges: Value = None
) -> Value:
    """The clique checking lemma, for the reflection."""
    return _either(edges, 6, missing_edges, 4) + (0 if edges is None else 2 * log(k, 2))


@_formula
def walk_step_toffoli(n: Value, k: Value, **database: Value) -> Value:
    """The block encoding lemma, less its O(1)."""
    return clique_reflection_toffoli(k, **database) + 5 * n + 11 * log(n, 2)


@_formula
def filter_calls(n: Value, gap: Value, ripple: Value) -> Value:
    """The eigenvalue filtering lemma."""
    return n / gap * log(2 / ripple)


@functools.lru_cache(64)
def kaiser_alpha(failure: float) -> float:
    """The α whose window has probability `failure` beyond its first zero, by integration."""

    def tail(alpha: float) -> float:
        width = math.pi * alpha

        def density(u: float) -> float:
            root = math.sqrt(abs(u * u - width * width))
            return ((math.sinh if u < width else math.sin)(root) / root) ** 2 if root else 1.0

        inside = integrate.quad(density, 0, math.hypot(math.pi, width), epsrel=1e-13)[0]
        # Parseval's identity gives the whole integral from the window itself.
        norm = integrate.quad(
            lambda t: special.i0(width * math.cos(t)) ** 2 * math.cos(t),
            0,
            math.pi / 2,
            epsrel=1e-13,
        )[0]
        return 1 - inside / (math.pi / 2 * norm)

    return 0.0 if tail(0) <= failure else optimize.brentq(lambda a: tail(a) - failure, 0, 5)


@_formula
def estimation_calls(error: Value, failure: Value) -> Value:
    """The amplitude estimation lemma; a symbolic `failure` takes α's leading term."""
    alpha = kaiser_alpha(float(failure)) if failure.is_number else log(1 / failure) / (2 * pi)
    return pi / error * sqrt(1 + alpha**2)


def _total(
    n: Value,
    candidates: Value,
    dicke: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    estimation_error: Value,
    filter_error: Value,
    failure: Value,
    edges: Value = None,
    missing_edges: Value = None,
) -> Value:
    test = _either(edges, 6, missing_edges, 4)
    amplification = pi / 2 * sqrt(candidates / cliques) * (test + dicke)
    filtering = n / gap * log(4 * cliques / (filter_error * betti)) * (test + 5 * n)
    return log(1 / failure) / estimation_error * sqrt(cliques / betti) * (amplification + filtering)


@_formula
def total_toffoli_threshold(n: Value, k: Value, **instance: Value) -> Value:
    """The total complexity lemma's first expression.

    Its keywords are `cliques`, `betti`, `gap`, `estimation_error` (r_2), `filter_error` (r_3),
    `failure` (δ_2), and `edges` or `missing_edges`.
    """
    return _total(n, binomial(n, k), n * log(n, 2) ** 2, **instance)


@_formula
def total_toffoli_unary(n: Value, k: Value, **instance: Value) -> Value:
    """The total-complexity lemma for unary preparation; it takes the threshold form's keywords."""
    return _total(n, n**k / factorial(k), 2 * k * n, **instance)


@_formula
def simplified_toffoli(
    n: Value,
    k: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    rel_error: Value,
    failure: Value,
    edges: Value = None,
    missing_edges: Value = None,
) -> Value:
    """T(G, k, r, δ) of section III F, which keeps the clique test's cost alone."""
    tests = pi / 2 * sqrt(binomial(n, k) / cliques) + n / gap * log(
        4 * cliques / (rel_error * betti)
    )
    repeats = log(1 / failure) / rel_error * sqrt(cliques / betti)
    return _either(edges, 6, missing_edges, 4) * repeats * tests


@_formula
def absolute_error_toffoli(
    n: Value, k: Value, *, betti: Value, abs_error: Value, **instance: Value
) -> Value:
    """`simplified_toffoli` with `abs_error` in place of `rel_error`."""
    return simplified_toffoli(n, k, betti=betti, rel_error=abs_error / betti, **instance)


@_formula
def figure_toffoli(
    n: Value,
    k: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    rel_error: Value,
    failure: Value,
    **database: Value,
) -> Value:
    """The accounting behind the paper's figure of Toffoli counts, as its text describes it.

    It uses the second Dicke scheme and the integrated Kaiser window, gives the filter r/20 and the
    estimation the rest, and doubles the estimation's calls. The text gives the first estimation no
    share of r or δ, so that one is costed at the whole of each.
    """
    clique_amplitude = sqrt(cliques * factorial(k) / n**k)
    one_round = 2 * unary_dicke_toffoli(n, k) + clique_reflection_toffoli(k, **database)
    first_calls = estimation_calls(2 * sqrt(rel_error) / pi * clique_amplitude, failure)

    kernel_amplitude = sqrt(betti / cliques)
    steps = filter_calls(n, gap, sqrt(rel_error / 20) * kernel_amplitude)
    one_call = pi / 4 / clique_amplitude * one_round + steps * walk_step_toffoli(n, k, **database)
    calls = 2 * estimation_calls(19 * rel_error / 20 * kernel_amplitude / 2, failure)
    return first_calls * one_round / 2 + calls * one_call


@_formula
def tuned_toffoli(
    n: Value,
    k: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    rel_error: Value,
    failure: Value,
    candidates: Value,
) -> Value:
    """The tuned recipe to leading order: its calls, times a grown sample and a filter.

    `candidates` is the product of guided growth's bounds, over k!. A round of amplification costs
    about 4kn and a walk step 2n, and the filter's leak takes a tenth of the tolerance.
    """
    calls = 2 * log(1 / failure) / rel_error * sqrt(cliques / betti - 1)
    sample = 4 * k * n * (pi / 4 * sqrt(candidates / cliques) + sympy.S.Half)
    steps = sqrt(n) / gap * log(40 * cliques / (rel_error * betti)) / 2
    return calls * (sample + 2 * n * steps)
