"""The Laplacians on offer, each with what is known of its eigenvalues."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import lsqr, svds

from bloqs import DiracUnitary
from bloqs.variants.dirac_unitary import huffman_depths
from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.spectrum.bounds import nonzero_spectrum
from tda_circuits.compiler.choice import NonzeroSpectrum
from tda_circuits.compiler.passes.ordering import structural_order
from tda_circuits.compiler.problem import Problem
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Limits

_MOST_CLIQUES_WEIGHED_FOR_ADVICE = 1000
_LIMITS_FOR_ADVICE = Limits(simplices=100_000)


class Laplacian(NamedTuple):
    """One weighting of the vertices, with what is known of its Laplacian.

    Attributes:
        depths: Vertex j has the squared weight 2^-depths[j]. If it is empty, all weigh alike.
        stop: The least eigenvalue to suppress.
        spectrum: The nonzero eigenvalues, or None if they are not needed.
    """

    depths: tuple[int, ...]
    stop: float
    spectrum: NonzeroSpectrum | None


def laplacians(problem: Problem) -> Iterator[Laplacian]:
    """List the plain Laplacian, and under the spectral recipe one that is weighted by degree."""
    options, stop = problem.options, problem.target.stop
    is_computed = not options.given("gap", "harmonic_gap", "cutoff")
    if any(method.uses_spectrum for method in options.methods):
        counted = _counted(problem, ()) if is_computed else None
        fallback = _estimated if problem.is_advice and is_computed else _promised
        yield Laplacian((), stop, counted or fallback(problem))
    else:
        yield Laplacian((), stop, None)
    is_slow = problem.is_advice and problem.facts.cliques > _MOST_CLIQUES_WEIGHED_FOR_ADVICE
    if options.recipe == "spectral" and is_computed and not is_slow:
        order = list(structural_order(problem.graph))
        by_place = huffman_depths(problem.source.degrees()[order])
        depths = tuple(by_place[place] for place in np.argsort(order))
        if len(set(depths)) > 1 and (weighted := _counted(problem, depths)):
            yield Laplacian(depths, weighted.gap, weighted)


def _counted(problem: Problem, depths: tuple[int, ...]) -> NonzeroSpectrum | None:
    """Compute the spectrum, or return None if the limits do not let it be found and certified."""
    try:
        found = nonzero_spectrum(
            problem.source,
            problem.facts.dim,
            subgraph=problem.subgraph,
            weights=DiracUnitary(len(depths), depths=depths).weights if depths else None,
            limits=problem.limits,
            quick=problem.is_advice,
        )
    except LimitError:
        return None
    if not (found.counts and found.certified):
        return None
    bins = tuple(zip(found.lower, found.upper, found.counts, strict=True))
    return NonzeroSpectrum(found.gap, found.largest, found.harmonic_mean, bins)


def _estimated(problem: Problem) -> NonzeroSpectrum:
    """Guess the spectrum quickly from one random vector. That is no bound, so it is for advice."""
    facts, counter = problem.facts, CliqueCounter(problem.source, _LIMITS_FOR_ADVICE)
    counter.check_room(problem.k + 1, "the advice")
    random, top, reciprocals = np.random.default_rng(0), problem.target.stop, 1e-100
    for size in range(max(problem.k, 2), problem.k + 2):
        if min((boundary := counter.skeleton.boundary(size).astype(float)).shape) > 1:
            signs = random.choice([-1.0, 1.0], boundary.shape[0])
            reciprocals += lsqr(boundary, signs, iter_lim=1000)[8] ** 2
            top = max(top, svds(boundary, 1, tol=0.03, rng=random)[1][0] ** 2)
    return NonzeroSpectrum(
        problem.target.stop, top, max(facts.cliques - facts.betti, 1) / reciprocals
    )


def _promised(problem: Problem) -> NonzeroSpectrum:
    """Bound the spectrum by the gap, the degrees and any promise of the harmonic mean."""
    n, k, gap = problem.graph.n, problem.k, problem.target.stop
    top = float(n)
    if k > 1 and not problem.subgraph:
        # Gershgorin: a clique's row sums to at most its vertices' degrees over k - 1.
        degrees = np.sort(problem.source.degrees())
        top = min(top, float(degrees[-k:].sum()) / (k - 1))
    return NonzeroSpectrum(gap, max(top, gap), max(problem.options.harmonic_gap or 0, gap))
