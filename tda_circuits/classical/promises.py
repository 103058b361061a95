"""Checks a user's promises, such as `--gap`, against what can be computed from the graph."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tda_circuits.classical.complexes import Complex, decompose
from tda_circuits.classical.facts import clique_size, ordinary_betti, rounded_gap
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.output import progress
from tda_circuits.wording import Message, Option, joined

PromiseName = Literal["cliques", "betti", "gap", "harmonic_gap"]

# A gap that was copied from a report has seven digits, and may have been rounded up.
_ROUNDING = 1e-6
_QUICK_SIMPLICES = 500_000
_QUICK_SECONDS = 1.0
_SAMPLED_ERROR = 0.2
_SAMPLED_CHANCE = 1e-9


@dataclass(frozen=True)
class BrokenPromise:
    """A promise that is known to be false.

    Attributes:
        name: The promise: "cliques", "betti", "gap" or "harmonic_gap".
        given: The value that was promised.
        found: The true value.
        approximate: Whether `found` is a sampled count, or an upper bound on the harmonic mean.
    """

    name: PromiseName
    given: float
    found: float
    approximate: bool = False

    @property
    def sentence(self) -> Message:
        """A sentence that says which promise is false, and what the true value is."""
        found = f"{self.found:,}" if isinstance(self.found, int) else f"{self.found:.7g}"
        truth = {
            "cliques": f"the number of cliques is {found}",
            "betti": f"the Betti number is {found}",
            "gap": f"the Laplacian's gap is {found}",
            "harmonic_gap": f"the harmonic mean is at most {found}",
        }[self.name]
        if self.name == "cliques" and self.approximate:
            truth = f"samples put the number of cliques at about {self.found:.3g}"
        promise = Option(self.name, self.given)
        return Message("The promise {promise} is false: {truth}.", promise=promise, truth=truth)


def words_on(broken: Sequence[BrokenPromise], consequence: str) -> Message:
    """Say which promises are false, and then what follows for the result."""
    return joined(" ", [*(each.sentence for each in broken), consequence])


def quick(limits: Limits) -> Limits:
    """Narrow the limits to what takes about a second."""
    simplices = min(limits.simplices, _QUICK_SIMPLICES)
    seconds = min(limits.seconds, _QUICK_SECONDS)
    return replace(limits, simplices=simplices, seconds=seconds)


def judged(
    name: PromiseName, given: float | None, found: float | None, spread: float = 1.0
) -> BrokenPromise | None:
    """Compare a promise with the true value, and return it as broken if it is false.

    A promised count of cliques must be right to within the factor `spread`. The other promises are
    lower bounds. Nothing is broken if `given` or `found` is None.
    """
    if given is None or found is None:
        return None
    if name in ("gap", "harmonic_gap"):
        is_false = given > found * (1 + _ROUNDING)
        return BrokenPromise(name, float(given), float(found)) if is_false else None
    given, found = int(given), int(found)
    if name == "betti":
        return BrokenPromise(name, given, found) if given > found else None
    # Logarithms, as a count can be too large for a float.
    is_near = spread > 1 and min(given, found) > 0
    if given == found or (is_near and abs(math.log(given) - math.log(found)) <= math.log(spread)):
        return None
    return BrokenPromise(name, given, found)


def broken_promises(
    graph: Graph,
    dim: int,
    limits: Limits,
    *,
    cliques: int | None = None,
    betti: int | None = None,
    gap: float | None = None,
    harmonic_gap: float | None = None,
    count_spread: float = 1.0,
) -> tuple[BrokenPromise, ...]:
    """List the promises that can be shown to be false within the limits.

    A promise whose true value is past the limits is not listed, and may yet be false.

    Args:
        graph: The graph whose clique complex is meant.
        dim: The homology dimension.
        limits: The most that the check may take. `quick` gives those for about a second.
        cliques: A promised number of cliques of dim + 1 vertices.
        betti: A promised lower bound on the Betti number.
        gap: A promised lower bound on the Laplacian's least nonzero eigenvalue.
        harmonic_gap: A promised lower bound on the harmonic mean of the nonzero eigenvalues.
        count_spread: The factor by which `cliques` is allowed to be off.
    """
    if all(promise is None for promise in (cliques, betti, gap, harmonic_gap)):
        return ()
    size, broken = clique_size(dim), []
    with progress.task("Checking the promises"):
        whole = decompose(graph, limits, Assurance(graph))
        checks: list[tuple[float | None, Callable[[], BrokenPromise | None]]] = [
            (cliques, lambda: _check_cliques(graph, whole, size, cliques or 0, count_spread)),
            (betti, lambda: judged("betti", betti, _betti(whole, size))),
            (gap, lambda: judged("gap", gap, _gap(whole, size))),
            (harmonic_gap, lambda: _check_harmonic_mean(graph, whole, size, limits, harmonic_gap)),
        ]
        for promise, check in checks:
            with suppress(LimitError):
                broken.append(None if promise is None else check())
    return tuple(filter(None, broken))


def _betti(whole: Complex, size: int) -> int:
    return ordinary_betti(whole, size) if whole.cliques(size) else 0


def _gap(whole: Complex, size: int) -> float | None:
    return rounded_gap(whole.gap(size)) if whole.cliques(size) else None


def _check_cliques(
    graph: Graph, whole: Complex, size: int, given: int, spread: float
) -> BrokenPromise | None:
    with suppress(LimitError):
        return judged("cliques", given, whole.cliques(size), spread)
    from tda_circuits.classical.cliques.sampled_count import estimate_cliques

    sampled = estimate_cliques(graph, size, _SAMPLED_ERROR, _SAMPLED_CHANCE)
    broken = judged("cliques", given, sampled.cliques, spread * sampled.spread)
    return broken and replace(broken, approximate=True)


def _check_harmonic_mean(
    graph: Graph, whole: Complex, size: int, limits: Limits, given: float | None
) -> BrokenPromise | None:
    from tda_circuits.classical.spectrum.bounds import nonzero_spectrum

    try:
        spectrum = nonzero_spectrum(graph, size - 1, limits=limits, quick=limits == quick(limits))
        shares = np.divide(spectrum.counts, sum(spectrum.counts))
        at_most = float(1 / (shares / spectrum.upper).sum()) if spectrum.counts else None
    except LimitError:
        # The arithmetic mean is never lower, and the clique counts give the trace.
        trace = size * whole.cliques(size) + (size + 1) * whole.cliques(size + 1)
        rank = whole.cliques(size) - whole.holes(size)
        at_most = trace / rank if rank else None
    broken = judged("harmonic_gap", given, at_most)
    return broken and replace(broken, approximate=True)
