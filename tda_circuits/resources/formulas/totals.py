"""The cost of a whole run, in the paper's forms and in ours."""

from typing import Unpack

import sympy
from sympy import binomial, factorial, log, pi, sqrt

from tda_circuits.resources.formulas.evaluation import Database, Result, Value, either, formula
from tda_circuits.resources.formulas.stages import (
    clique_reflection_toffoli,
    estimation_calls,
    filter_calls,
    threshold_dicke_toffoli,
    unary_dicke_toffoli,
    walk_step_toffoli,
)


class _Instance(Database):
    cliques: Value
    gap: Value
    failure: Value


class _LemmaInstance(_Instance):
    betti: Value
    estimation_error: Value
    filter_error: Value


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
    edges: Value | None = None,
    missing_edges: Value | None = None,
) -> Result:
    """Evaluate the total complexity lemma for one way to prepare the Dicke state.

    `dicke` is that preparation's Toffolis, and each clique comes from it once in `candidates`
    times.
    """
    test = either(edges, 6, missing_edges, 4)
    amplification = pi / 2 * sqrt(candidates / cliques) * (test + dicke)
    filtering = n / gap * log(4 * cliques / (filter_error * betti)) * (test + 5 * n)
    return log(1 / failure) / estimation_error * sqrt(cliques / betti) * (amplification + filtering)


@formula
def total_toffoli_threshold(n: Value, k: Value, **instance: Unpack[_LemmaInstance]) -> Result:
    """Give a run's Toffolis by the paper's total complexity lemma, with the threshold preparation.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        cliques: The number of cliques of k vertices.
        betti: The Betti number.
        gap: The Dirac operator's gap.
        estimation_error: The relative error r_2 that is allowed in the estimation.
        filter_error: The relative error r_3 that is allowed in the filter.
        failure: The probability δ_2 that the estimation fails.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return _total(n, binomial(n, k), n * log(n, 2) ** 2, **instance)


@formula
def total_toffoli_unary(n: Value, k: Value, **instance: Unpack[_LemmaInstance]) -> Result:
    """Give a run's Toffolis by the paper's total complexity lemma, with the unary preparation.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        cliques: The number of cliques of k vertices.
        betti: The Betti number.
        gap: The Dirac operator's gap.
        estimation_error: The relative error r_2 that is allowed in the estimation.
        filter_error: The relative error r_3 that is allowed in the filter.
        failure: The probability δ_2 that the estimation fails.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return _total(n, n**k / factorial(k), 2 * k * n, **instance)


@formula
def simplified_toffoli(
    n: Value,
    k: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    rel_error: Value,
    failure: Value,
    edges: Value | None = None,
    missing_edges: Value | None = None,
) -> Result:
    """Give a run's Toffolis by the paper's simplified formula, which counts only the clique tests.

    This is T(G, k, r, δ) of the paper's section III F.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        cliques: The number of cliques of k vertices.
        betti: The Betti number.
        gap: The Dirac operator's gap.
        rel_error: The relative tolerance r.
        failure: The probability δ of missing the tolerance.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    tests = pi / 2 * sqrt(binomial(n, k) / cliques) + n / gap * log(
        4 * cliques / (rel_error * betti)
    )
    repeats = log(1 / failure) / rel_error * sqrt(cliques / betti)
    return either(edges, 6, missing_edges, 4) * repeats * tests


@formula
def absolute_error_toffoli(
    n: Value, k: Value, *, betti: Value, abs_error: Value, **instance: Unpack[_Instance]
) -> Result:
    """Give a run's Toffolis by `simplified_toffoli`, for an absolute tolerance.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        betti: The Betti number.
        abs_error: The tolerance as a number of holes.
        cliques: The number of cliques of k vertices.
        gap: The Dirac operator's gap.
        failure: The probability δ of missing the tolerance.
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    return simplified_toffoli(n, k, betti=betti, rel_error=abs_error / betti, **instance)


class FigureStages(Database, total=False):
    """The size of the clique test, and the constant of the first Dicke scheme if that is used."""

    c: Value | None


@formula
def figure_toffoli(
    n: Value,
    k: Value,
    *,
    cliques: Value,
    betti: Value,
    gap: Value,
    rel_error: Value,
    failure: Value,
    **database: Unpack[FigureStages],
) -> Result:
    """Give the Toffolis behind the paper's figure of counts, as its text describes them.

    It uses the unary Dicke state, and the Kaiser window of `kaiser_alpha`. Of the tolerance r, it
    gives the filter r/20 and the main estimation the rest, and it doubles that estimation's calls.
    A first estimation counts the cliques. The text gives that one no share of r or of the failure
    probability δ, so it is costed at the whole of each.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        cliques: The number of cliques of k vertices.
        betti: The Betti number.
        gap: The Dirac operator's gap.
        rel_error: The relative tolerance r.
        failure: The probability δ of missing the tolerance.
        c: If it is given, the threshold Dicke state replaces the unary one, with this constant and
            the paper's success probability of 1 - 1/(2c).
        edges: The number of edges, for the test that counts them.
        missing_edges: In place of `edges`, the number of missing edges, for the test of those.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.

    Raises:
        ValueError: Unless just one of `edges` and `missing_edges` is given.
    """
    c = database.pop("c", None)
    test: Database = database
    if c is None:
        dicke, each_set = unary_dicke_toffoli(n, k), factorial(k) / n**k
    else:
        dicke, each_set = threshold_dicke_toffoli(n, c), (1 - 1 / (2 * c)) / binomial(n, k)
    clique_amplitude = sqrt(cliques * each_set)
    one_round = 2 * dicke + clique_reflection_toffoli(k, **test)
    first_calls = estimation_calls(2 * sqrt(rel_error) / pi * clique_amplitude, failure)

    kernel_amplitude = sqrt(betti / cliques)
    steps = filter_calls(n, gap, sqrt(rel_error / 20) * kernel_amplitude)
    one_call = pi / 4 / clique_amplitude * one_round + steps * walk_step_toffoli(n, k, **test)
    calls = 2 * estimation_calls(19 * rel_error / 20 * kernel_amplitude / 2, failure)
    return first_calls * one_round / 2 + calls * one_call


@formula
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
) -> Result:
    """Give the tuned recipe's Toffolis to leading order: its calls, times a sample and a filter.

    A round of amplification costs about 4kn and a walk step 2n, and the filter's leak takes a tenth
    of the tolerance.

    Args:
        n: The number of vertices.
        k: The number of vertices in a clique, which is dim + 1.
        cliques: The number of cliques of k vertices.
        betti: The Betti number.
        gap: The Dirac operator's gap.
        rel_error: The relative tolerance r.
        failure: The probability δ of missing the tolerance.
        candidates: One over the probability that a sample is any given clique. For guided growth,
            it is the product of the bounds on common neighbours, divided by k!.

    Returns:
        The Toffolis of the whole run, as a number or a sympy expression.
    """
    calls = 2 * log(1 / failure) / rel_error * sqrt(cliques / betti - 1)
    sample = 4 * k * n * (pi / 4 * sqrt(candidates / cliques) + sympy.S.Half)
    steps = sqrt(n) / gap * log(40 * cliques / (rel_error * betti)) / 2
    return calls * (sample + 2 * n * steps)
