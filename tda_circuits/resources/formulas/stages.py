"""The paper's lemmas on the cost of each stage."""

import functools
import math
from typing import Unpack

import sympy
from scipy import integrate, optimize, special
from sympy import binomial, ceiling, factorial, log, pi, sqrt

from tda_circuits.keywords import public
from tda_circuits.resources.formulas.evaluation import Database, Result, Value, either, formula


def _bits(value: Value) -> Result:
    return ceiling(log(value, 2))


@formula
def threshold_dicke_toffoli(n: Value, c: Value = 8) -> Result:
    """Give the Toffolis of the paper's first way to prepare a Dicke state, by a threshold.

    Each vertex draws a random number, and a threshold is found that just k of them pass. This is
    the first scheme of the Dicke preparation lemma.

    Args:
        n: The number of vertices.
        c: The paper's constant. Each vertex's random number has at least c × n possible values.

    Returns:
        The Toffolis of one preparation, as a number or a sympy expression.
    """
    seed = _bits(c * n)
    return (seed + 1) * (n / 2 * (seed + 2) + _bits(n))


@formula
def threshold_dicke_success(n: Value, k: Value, c: Value = 8) -> Result:
    """Give the probability that the threshold scheme prepares its Dicke state.

    It fails if a tie among the random numbers leaves no threshold that just k of them pass. Their
    c × n values are rounded up to a power of two, as in the circuit.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        c: The paper's constant. Each vertex's random number has at least c × n possible values.

    Returns:
        The probability, as a number or a sympy expression.
    """
    values, level = 2 ** _bits(c * n), sympy.Dummy("level")
    if all(isinstance(each, sympy.Integer) for each in (n, k, values)):
        n, k, values = int(n), int(k), int(values)
        ways = sum((j**k - (j - 1) ** k) * (values - j) ** (n - k) for j in range(1, values + 1))
    else:
        term = (level**k - (level - 1) ** k) * (values - level) ** (n - k)
        ways = sympy.Sum(term, (level, 1, values))
    return binomial(n, k) * ways / values**n


@formula
def unary_dicke_toffoli(n: Value, k: Value) -> Result:
    """Give the Toffolis of the paper's second way to prepare a Dicke state, by unary conversion.

    It draws k vertices at random, and sets the qubit of each. This is the second scheme of the
    Dicke preparation lemma.

    A power of two for n saves some Toffolis, and a symbolic n is taken not to be one.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.

    Returns:
        The Toffolis of one preparation, as a number or a sympy expression.
    """
    if isinstance(n, sympy.Integer) and int(n).bit_count() == 1:
        return (k + 2) * n - 2 * k + _bits(k)
    return (k + 2) * n + k * (4 * _bits(n) - 1) + _bits(k)


@formula
def unary_dicke_success(n: Value, k: Value) -> Result:
    """Give the unary scheme's success probability, which is that k draws all differ.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.

    Returns:
        The probability, as a number or a sympy expression.
    """
    return factorial(k) * binomial(n, k) / n**k


@formula
def clique_test_toffoli(
    k: Value, *, edges: Value | None = None, missing_edges: Value | None = None
) -> Result:
    """Give the Toffolis that flag whether a set is a clique, by the paper's clique checking lemma.

    Args:
        k: The number of vertices in a clique, which is dim + 1.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of one test, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return either(edges, 3, missing_edges, 2) + (0 if edges is None else 2 * log(k, 2))


@formula
def clique_reflection_toffoli(
    k: Value, *, edges: Value | None = None, missing_edges: Value | None = None
) -> Result:
    """Give the Toffolis of a reflection about the cliques, by the paper's clique checking lemma.

    Args:
        k: The number of vertices in a clique, which is dim + 1.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of one reflection, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return either(edges, 6, missing_edges, 4) + (0 if edges is None else 2 * log(k, 2))


@formula
def walk_step_toffoli(n: Value, k: Value, **database: Unpack[Database]) -> Result:
    """Give the Toffolis of one step of the walk, by the paper's block encoding lemma.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis without the lemma's O(1) term, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return clique_reflection_toffoli(k, **database) + 5 * n + 11 * log(n, 2)


@formula
def filter_calls(n: Value, gap: Value, ripple: Value) -> Result:
    """Give the walk's steps in one filter, by the paper's eigenvalue filtering lemma.

    Args:
        n: The number of vertices.
        gap: The Dirac operator's gap.
        ripple: The filter's largest value past the gap.

    Returns:
        The steps, not rounded, as a number or a sympy expression.
    """
    return n / gap * log(2 / ripple)


@public()
@functools.lru_cache(64)
def kaiser_alpha(failure: float) -> float:
    """Find the shape α of the Kaiser window that has a given failure probability.

    It integrates numerically, so it takes no symbol.

    Args:
        failure: The probability that is allowed for a phase error past the first zero of the
            error's distribution.

    Returns:
        The α with that probability, or 0 if a flat window already fails no more often.
    """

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


@formula
def estimation_calls(error: Value, failure: Value) -> Result:
    """Give the calls that estimate an amplitude, by the paper's amplitude estimation lemma.

    If `failure` is symbolic, the Kaiser window's α is its leading term, ln(1/δ)/2π.

    Args:
        error: The error that is allowed in the amplitude.
        failure: The probability δ of missing the tolerance.

    Returns:
        The calls to the circuit or its inverse, not rounded, as a number or a sympy expression.
    """
    is_number = sympy.sympify(failure).is_number
    alpha = kaiser_alpha(float(failure)) if is_number else log(1 / failure) / (2 * pi)
    return pi / error * sqrt(1 + alpha**2)
