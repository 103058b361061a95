"""Plans a persistent Betti number as a signed sum of Betti numbers, with one run for each.

Let K be the earlier graph's complex and L the later one's, which holds K. In reduced homology, the
long exact sequence of the pair gives the holes of dimension d that last from K to L as

    β_d(K → L) = Σ_{j=0..d} (-1)^(d-j) [β_j(L) - β_j(L, K) + β_{j-1}(K)].

β_j(L, K) is the Betti number of the *relative* complex, which is the cliques of L that K lacks.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

from tda_circuits.classical import Facts, gather_facts
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.compiler.options import LEAST_FAILURE, Options
from tda_circuits.compiler.planner import TooFewQubitsError, ranked
from tda_circuits.compiler.problem import Problem
from tda_circuits.compiler.run import Run, planned_run
from tda_circuits.compiler.sizing import size
from tda_circuits.compiler.target import target_for
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.wording import Message

Kind = Literal["graph", "earlier", "later", "relative"]

# The tolerance is shared out in this many equal parts.
_PARTS = 20
_LEAST_FAILURE_WEIGHT = 0.002


@dataclass(frozen=True)
class Term:
    """One Betti number of the sum.

    Attributes:
        complex: The complex that it is of.
        sign: Its sign in the sum, 1 or -1.
        facts: What is known of that complex.
        run: Its circuit. With none, it is known classically, as `facts.betti`.
    """

    complex: Kind
    sign: int
    facts: Facts
    run: Run | None = None


def persistent_terms(
    pair: Nested,
    persistence: Persistence,
    dim: int,
    tolerance: float | None,
    options: Options,
    limits: Limits,
) -> tuple[Term, ...]:
    """Plan each term of the sum, sharing out the tolerance and the failure at the least cost.

    `tolerance` is the absolute error allowed in the sum. If it is None, every term is exact.
    """
    graphs = {"earlier": pair.earlier, "later": pair.later, "relative": pair.later}

    def term(kind: Kind, j: int, sign: int) -> Term:
        if kind == "relative":
            return Term(kind, sign, persistence.relative_facts(j))
        return Term(kind, sign, gather_facts(graphs[kind], j, need_gap=j > 0, limits=limits))

    terms = []
    for j in range(dim, 0, -1):
        sign = (-1) ** (dim - j)
        terms += [term("later", j, sign), term("relative", j, -sign), term("earlier", j - 1, sign)]
    terms.append(term("later", 0, (-1) ** dim))

    # Dimension 0 counts components, which takes no circuit.
    jobs = {
        place: (graphs[each.complex], pair.earlier if each.complex == "relative" else None)
        for place, each in enumerate(terms)
        if each.facts.dim and each.facts.cliques
    }
    each_alike = max(options.failure / max(len(jobs), 1), LEAST_FAILURE)
    base = replace(options, rel_error=None, abs_error=None, exact=False, failure=each_alike)
    exact, prices = replace(base, exact=True), []
    for place, (graph, subgraph) in jobs.items():
        target = target_for(graph.n_vertices, terms[place].facts, exact, None)
        problem = Problem(graph, subgraph, terms[place].facts, target, base, limits)
        prices.append(_prices(problem, tolerance))
    parts = _cheapest_split(prices)
    # A run's calls grow like log(1/failure), so it is cheapest to share the failure by cost.
    costs = [price[part] for price, part in zip(prices, parts, strict=True)]
    weights = [cost + _LEAST_FAILURE_WEIGHT * sum(costs) for cost in costs]
    refusals = []
    for place, part, weight in zip(jobs, parts, weights, strict=True):
        if (failure := options.failure * weight / sum(weights)) < LEAST_FAILURE:
            raise LimitError(
                Message("{--failure} is too small to split over the terms"), "give a larger one."
            )
        own = replace(_with_share(base, tolerance, part), failure=failure)
        try:
            run = planned_run(*jobs[place], terms[place].facts, own, limits)
            terms[place] = replace(terms[place], run=run)
        except TooFewQubitsError as refusal:
            refusals.append(refusal)
    if refusals:
        raise max(refusals, key=lambda refusal: refusal.least)
    return tuple(terms)


def _with_share(options: Options, tolerance: float | None, part: int) -> Options:
    """Give a term `part` of the tolerance's equal parts. With none, it must be exact."""
    if tolerance and part:
        return replace(options, abs_error=tolerance * part / _PARTS)
    return replace(options, exact=True)


def _prices(term: Problem, tolerance: float | None) -> list[float]:
    """Predict a term's Toffolis for each number of parts of the tolerance, from 0 up."""
    choice, prices = ranked(term)[0].choice, []
    for part in range(_PARTS + 1 if tolerance else 1):
        options = _with_share(term.options, tolerance, part)
        target = target_for(term.source.n_vertices, term.facts, options, None)
        # An error under 1/2 rounds away to nothing, so a finer tolerance is never worth its cost.
        sizing = size(choice, target) if target.tolerance_at(0) >= 0.5 else None
        prices.append(sizing.predicted_toffoli if sizing else math.inf)
    return prices


def _cheapest_split(prices: list[list[float]]) -> list[int]:
    """Find how many parts to give each term, for the least sum of `prices[term][parts]`."""
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for price in prices:
        before, best = best, {}
        for used, (cost, parts) in before.items():
            for part, own in enumerate(price[: _PARTS + 1 - used]):
                found = cost + own, [*parts, part]
                best[used + part] = min(best.get(used + part, found), found)
    return min(best.values())[1]
