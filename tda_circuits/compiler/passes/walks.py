"""The one-hot walks on offer, each with its Laplacian and a method of estimation."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import evolve
from scipy.sparse.linalg import lsqr, svds

from bloqs import DiracUnitary, OddClassTest, ParityTest, SelectedDirac, Walk, WeightWindowTest
from bloqs.walk.dirac import huffman_depths
from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.spectrum.bounds import nonzero_spectrum
from tda_circuits.compiler.choice import Walker
from tda_circuits.compiler.methods import NonzeroSpectrum
from tda_circuits.compiler.passes.colouring import cheapest_cover
from tda_circuits.compiler.passes.instance import (
    LEANNESS,
    MOST_STAGE_TOFFOLIS,
    Instance,
    classes_needed_by,
)
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Limits

_MOST_CLIQUES_WEIGHED_FOR_ADVICE = 1000
_LIMITS_FOR_ADVICE = Limits(simplices=100_000)


class Laplacian(NamedTuple):
    """Vertex j weighs 2^-depths[j], or all alike if there are no depths."""

    depths: tuple[int, ...]
    stop: float
    spectrum: NonzeroSpectrum | None


def laplacians(instance: Instance) -> Iterator[Laplacian]:
    options, stop = instance.options, instance.target.stop
    is_computed = not options.given("gap", "harmonic_gap", "cutoff")
    if "direct" in options.methods:
        counted = _counted(instance, ()) if is_computed else None
        fallback = _estimated if instance.is_advice and is_computed else _promised
        yield Laplacian((), stop, counted or fallback(instance))
    else:
        yield Laplacian((), stop, None)
    is_slow = instance.is_advice and instance.facts.cliques > _MOST_CLIQUES_WEIGHED_FOR_ADVICE
    if options.recipe == "spectral" and is_computed and not is_slow:
        depths = huffman_depths(instance.source.degrees())
        if len(set(depths)) > 1 and (weighted := _counted(instance, depths)):
            yield Laplacian(depths, weighted.gap, weighted)


def _counted(instance: Instance, depths: tuple[int, ...]) -> NonzeroSpectrum | None:
    """The spectrum, where the limits allow it to be found and certified."""
    try:
        found = nonzero_spectrum(
            instance.source,
            instance.facts.dim,
            subgraph=instance.subgraph,
            weights=DiracUnitary(len(depths), depths=depths).weights if depths else None,
            limits=instance.limits,
            quick=instance.is_advice,
        )
    except LimitError:
        return None
    if not (found.counts and found.certified):
        return None
    bins = tuple(zip(found.lower, found.upper, found.counts, strict=True))
    return NonzeroSpectrum(found.gap, found.largest, found.harmonic_mean, bins)


def _estimated(instance: Instance) -> NonzeroSpectrum:
    """A quick guess from one random vector, which is no bound and so serves advice alone."""
    facts, counter = instance.facts, CliqueCounter(instance.source, _LIMITS_FOR_ADVICE)
    counter.check_room(instance.k + 1, "the advice")
    random, top, reciprocals = np.random.default_rng(0), instance.target.stop, 1e-100
    for size in range(max(instance.k, 2), instance.k + 2):
        if min((boundary := counter.skeleton.boundary(size).astype(float)).shape) > 1:
            signs = random.choice([-1.0, 1.0], boundary.shape[0])
            reciprocals += lsqr(boundary, signs, iter_lim=1000)[8] ** 2
            top = max(top, svds(boundary, 1, tol=0.03, rng=random)[1][0] ** 2)
    return NonzeroSpectrum(
        instance.target.stop, top, max(facts.cliques - facts.betti, 1) / reciprocals
    )


def _promised(instance: Instance) -> NonzeroSpectrum:
    """What follows from the gap, the degrees and any promise of the harmonic mean."""
    n, k, gap = instance.graph.n, instance.k, instance.target.stop
    top = float(n)
    if k > 1 and not instance.subgraph:
        # Gershgorin: a clique's row sums to at most its vertices' degrees over k - 1.
        degrees = np.sort(instance.source.degrees())
        top = min(top, float(degrees[-k:].sum()) / (k - 1))
    return NonzeroSpectrum(gap, max(top, gap), max(instance.options.harmonic_gap or 0, gap))


DRIFT_SHARE = 0.005
_MOST_ANGLE_BITS = 52


def walkers(instance: Instance) -> Iterator[Walker]:
    n, options = instance.graph.n, instance.options
    if options.recipe == "paper":
        if classes_needed_by(instance.general_test):
            raise InputError("This --clique-test needs colour classes; use --recipe tuned.")
        test = WeightWindowTest(instance.on_the_complex(instance.general_test), instance.k)
        if test.price.flag > MOST_STAGE_TOFFOLIS:
            raise LimitError(
                f"The walk's clique test would hold over {MOST_STAGE_TOFFOLIS:,} Toffolis, the "
                "limit; use --recipe tuned."
            )
        yield Walker(Walk(SelectedDirac(n), test), options.methods[0], instance.target.stop)
        return
    for depths, stop, spectrum in laplacians(instance):
        dirac = DiracUnitary(n, depths=depths) if depths else equal_dirac(n, stop)
        for walk in _walks(instance, dirac):
            for method in options.methods:
                if method == "direct":
                    yield Walker(walk, method, stop, spectrum)
                else:
                    yield Walker(_for_a_filter(walk, instance), method, stop)


def equal_dirac(n: int, stop: float) -> DiracUnitary:
    """The coarsest angles that move the eigenvalue `stop` by a negligible share."""
    allowed_drift = DRIFT_SHARE * math.sqrt(stop / n)
    diracs = [DiracUnitary(n, bits) for bits in range(3, _MOST_ANGLE_BITS)]
    return next((each for each in diracs if each.drift <= allowed_drift), diracs[-1])


def with_catalysts(dirac: DiracUnitary) -> DiracUnitary:
    # Even, and few enough that making them is about 1% of a short filter.
    return evolve(dirac, catalysts=max(dirac.n // 16, 1) * 2) if dirac.n >= 8 else dirac


def _walks(instance: Instance, dirac: DiracUnitary) -> Iterator[Walk]:
    by_class = instance.runs("class-parity")
    classes = instance.classes if by_class else tuple((v,) for v in range(dirac.n))
    for shallow in (False, True) if instance.options.shallow else (False,):
        for lean in LEANNESS:
            test = instance.on_the_complex(ParityTest(instance.graph, classes, lean, shallow))
            yield Walk(
                with_catalysts(dirac) if shallow else dirac, test, instance.runs("by-factor")
            )


def _for_a_filter(walk: Walk, instance: Instance) -> Walk:
    """The cheaper walk of the top dimension, whose odd steps need no test, where that is valid."""
    if instance.subgraph or not instance.runs("top-dimension"):
        return walk
    if len(instance.classes) > instance.k and instance.bounds[-1] >= 1:
        return walk
    reflecting = sum(each.reflection for each in walk.reflection_prices)
    if instance.runs("odd-classes"):
        cover = cheapest_cover(instance.graph, instance.classes, instance.k)
        odd = evolve(cover, colourings=(instance.classes, *cover.colourings))
        fits = not walk.test.work_size or odd.price.held <= walk.test.work_size
        # It holds more ancillas than the parity test, so a small gain is not worth taking.
        if fits and 2 * odd.price.flag <= walk.test.price.flag:
            is_cheaper = odd.price.reflection < reflecting
            walk = evolve(walk, test=odd) if is_cheaper else evolve(walk, last=odd)
    # A free reflection leaves nothing to save, but odd classes cannot serve an odd step.
    needs_top = isinstance(walk.test, OddClassTest) or reflecting
    return evolve(walk, top=instance.k) if needs_top else walk
