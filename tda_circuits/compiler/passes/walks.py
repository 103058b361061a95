"""The one-hot walks on offer, each with its Laplacian and a method of estimation."""

import math
from collections.abc import Iterator

from attrs import evolve

from bloqs import DiracUnitary, OddClassTest, ParityTest, SelectedDirac, Walk, WeightWindowTest
from tda_circuits.compiler.choice import Walker
from tda_circuits.compiler.own_stages import classes_needed_by
from tda_circuits.compiler.passes.covering import cheapest_cover
from tda_circuits.compiler.passes.paper_stages import paper_test
from tda_circuits.compiler.passes.spectra import laplacians
from tda_circuits.compiler.problem import LEANNESS, MOST_STAGE_TOFFOLIS, Problem
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

DRIFT_SHARE = 0.005
_MOST_ANGLE_BITS = 52


def walkers(problem: Problem) -> Iterator[Walker]:
    """List each walk that the options allow, with each method of estimation."""
    n, options = problem.graph.n, problem.options
    if options.recipe == "paper":
        walk = Walk(SelectedDirac(n), _window_test(problem))
        yield Walker(walk, options.methods[0], problem.target.stop)
        return
    for depths, stop, spectrum in laplacians(problem):
        dirac = DiracUnitary(n, depths=depths) if depths else equal_dirac(n, stop)
        for walk in _walks(problem, dirac):
            for method in options.methods:
                own = _for_a_filter(walk, problem) if method.takes_top_walk else walk
                yield Walker(own, method, stop, spectrum if method.uses_spectrum else None)


def _window_test(problem: Problem) -> WeightWindowTest:
    """Make the paper's test for the walk. It meets any set, so it cannot rest on colour classes."""
    general = problem.general_test
    if classes_needed_by(general):
        general = paper_test(problem.graph, problem.k, problem.options)
    test = WeightWindowTest(problem.on_the_complex(general), problem.k)
    if test.price.flag > MOST_STAGE_TOFFOLIS:
        raise LimitError(
            f"The walk's clique test would hold over {MOST_STAGE_TOFFOLIS:,} Toffolis, the limit",
            Message("use {--recipe tuned}."),
        )
    return test


def equal_dirac(n: int, stop: float) -> DiracUnitary:
    """Make the Dirac operator on n vertices of equal weight.

    It has the coarsest angles that move the eigenvalue `stop` by a negligible share.
    """
    allowed_drift = DRIFT_SHARE * math.sqrt(stop / n)
    diracs = [DiracUnitary(n, bits) for bits in range(3, _MOST_ANGLE_BITS)]
    return next((each for each in diracs if each.drift <= allowed_drift), diracs[-1])


def with_catalysts(dirac: DiracUnitary) -> DiracUnitary:
    """Give the same operator with catalysts, by which its rotations run side by side."""
    # Their number is even, and small enough that making them is about 1% of a short filter.
    return evolve(dirac, catalysts=max(dirac.n // 16, 1) * 2) if dirac.n >= 8 else dirac


def _walks(problem: Problem, dirac: DiracUnitary) -> Iterator[Walk]:
    if not problem.runs("parity-test"):
        yield Walk(dirac, _window_test(problem))
        return
    by_class = problem.runs("class-parity")
    classes = problem.classes if by_class else tuple((v,) for v in range(dirac.n))
    for shallow in (False, True) if problem.options.shallow else (False,):
        for lean in LEANNESS:
            parity = ParityTest(problem.graph, classes, lean, shallow)
            if parity.gains_by_batches:
                parity = evolve(parity, batched=True)
            test = problem.on_the_complex(parity)
            yield Walk(with_catalysts(dirac) if shallow else dirac, test, problem.runs("by-factor"))


def _for_a_filter(walk: Walk, problem: Problem) -> Walk:
    """Switch to the cheaper walk of the top dimension, if no clique has more than k vertices.

    That walk's odd steps need no test.
    """
    if problem.subgraph or not problem.runs("top-dimension"):
        return walk
    if len(problem.classes) > problem.k and problem.bounds[-1] >= 1:
        return walk
    reflecting = sum(each.reflection for each in walk.reflection_prices)
    if problem.runs("odd-classes"):
        cover = cheapest_cover(problem.graph, problem.classes, problem.k)
        odd = evolve(cover, colourings=(problem.classes, *cover.colourings))
        fits = not walk.test.work_size or odd.price.held <= walk.test.work_size
        # It holds more ancillas than the parity test, so a small gain is not worth taking.
        if fits and 2 * odd.price.flag <= walk.test.price.flag:
            is_cheaper = odd.price.reflection < reflecting
            walk = evolve(walk, test=odd) if is_cheaper else evolve(walk, last=odd)
    # A free reflection leaves nothing to save, but odd classes cannot serve an odd step.
    needs_top = isinstance(walk.test, OddClassTest) or reflecting
    return evolve(walk, top=problem.k) if needs_top else walk
