"""The three facts that size a circuit: the clique count, the Betti number and the gap.

Each is computed, unless the user *promises* its value.
"""

import importlib
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.complexes import ByFormula, Complex, Join, decompose
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.piece import Piece
from tda_circuits.errors import InputError, LimitError, knowing
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.keywords import public
from tda_circuits.wording import Message, Option, joined

Source = Literal["computed", "join", "formula", "given", "sampled", "skipped"]


@dataclass(frozen=True)
class Facts:
    """What is known of one dimension of a clique complex.

    Attributes:
        dim: The homology dimension.
        cliques: The number of cliques of dim + 1 vertices.
        betti: The ordinary (unreduced) Betti number.
        laplacian_gap: The Laplacian's least nonzero eigenvalue; None if it has none, or if the
            gap was not asked for.
        cliques_source: Where `cliques` came from: "computed", "join" (computed from the factors of
            a join), "formula" (a family's closed form), "given" (promised) or "sampled".
        betti_source: Where `betti` came from: "computed", "join", "formula" or "given". It is
            "skipped" if the number was not asked for, and `betti` is then 0, a mere lower bound.
        gap_source: Where `laplacian_gap` came from, in the same words as `betti_source`.
        join_factors: The number of components of the graph's complement.
        seconds: The wall-clock time spent on splitting the graph and on the Betti number.
        primes: The primes modulo which the homology was computed.
        gap_certified: Whether exact ranks confirm the gap; None unless it was computed.
        count_spread: If `cliques` was sampled, the true count is within this factor of it, but for
            a small chance. Otherwise it is 1.
    """

    dim: int
    cliques: int
    betti: int
    laplacian_gap: float | None
    cliques_source: Source
    betti_source: Source
    gap_source: Source
    join_factors: int
    seconds: float = field(compare=False)
    primes: tuple[int, ...] = ()
    gap_certified: bool | None = None
    count_spread: float = 1.0

    @property
    def known_betti(self) -> int | None:
        """The Betti number, or None if it was skipped."""
        return None if self.betti_source == "skipped" else self.betti


@public()
def gather_facts(
    graph: Graph,
    dim: int,
    *,
    betti: int | None = None,
    gap: float | None = None,
    cliques: int | None = None,
    need_gap: bool = True,
    need_betti: bool = True,
    limits: Limits = DEFAULT_LIMITS,
    count_error: float = 0.05,
    count_chance: float = 1e-4,
) -> Facts:
    """Compute the clique count, the Betti number and the gap, except those that are promised.

    A promise is believed, unless it is impossible. Cliques that are too costly to count are
    sampled, if the count is all that is missing.

    Args:
        graph: The graph, as `load_graph` or `as_graph` returns it.
        dim: The homology dimension.
        betti: A promised Betti number.
        gap: A promised lower bound on the Laplacian's least nonzero eigenvalue.
        cliques: A promised number of cliques of dim + 1 vertices.
        need_gap: Whether to compute the gap if it is not promised.
        need_betti: Whether to compute the Betti number if it is not promised.
        limits: The most that the work may take.
        count_error: The relative error at which a sampled count aims.
        count_chance: The probability that a sampled count is off by more than `Facts.count_spread`.

    Returns:
        The facts, each with its source.

    Raises:
        InputError: If `dim` is not a whole number from 0 up, if a promise could hold for no graph
            of this size, or if the Betti number exceeds the clique count.
        LimitError: If a missing fact is past `limits`.
    """
    size = clique_size(dim)
    check_promises(graph.n_vertices, size, betti, gap, cliques)
    skips_betti = betti is None and not need_betti
    if skips_betti:
        betti = 0
    if betti is None:
        # Imported before the clock starts, so that `seconds` leaves out the time of imports.
        for name in ("scipy.sparse.csgraph", "gudhi.flag_filtration.edge_collapse"):
            importlib.import_module(name)
    started = time.perf_counter()
    assurance, spread = Assurance(graph), 1.0
    whole = decompose(graph, limits, assurance)
    seconds = time.perf_counter() - started
    factors = join_factors(whole)
    own: Source = "join" if factors > 1 else "computed"
    if isinstance(whole, ByFormula) and whole.size == size:
        own = "formula"
    cliques_source, betti_source, gap_source = (
        own if promise is None else "given" for promise in (cliques, betti, gap)
    )
    lacks_gap = gap is None and need_gap
    missing = [name for name, lacks in (("betti", betti is None), ("gap", lacks_gap)) if lacks]

    with _offering(missing):
        if cliques is None:
            try:
                cliques = whole.cliques(size)
            except LimitError:
                if missing:
                    raise
                from tda_circuits.classical.cliques.sampled_count import estimate_cliques

                cliques, spread = estimate_cliques(graph, size, count_error, count_chance)
                cliques_source = "sampled"
                if cliques < (betti or 0) <= cliques * spread:
                    cliques, spread = betti or 0, spread**2
        if cliques == 0:
            # The Betti number and the gap follow from the count, and are as sure as it is.
            source = cliques_source
            return Facts(int(dim), 0, 0, None, source, source, source, factors, seconds)
        if betti is None:
            started = time.perf_counter()
            with knowing(cliques=cliques):
                betti = ordinary_betti(whole, size)
            seconds += time.perf_counter() - started
    if betti > cliques:
        raise InputError(
            f"a Betti number of {betti} cannot exceed the {cliques} cliques of {size} vertices",
            Message("correct {--betti}" if betti_source == "given" else "correct {--cliques}"),
        )
    if lacks_gap:
        with knowing(cliques=cliques, betti=None if skips_betti else betti), _offering(["gap"]):
            gap = rounded_gap(whole.gap(size))
    return Facts(
        dim=int(dim),
        cliques=int(cliques),
        betti=int(betti),
        laplacian_gap=float(gap) if need_gap and gap is not None else None,
        cliques_source=cliques_source,
        betti_source="skipped" if skips_betti else betti_source,
        gap_source=gap_source if need_gap or gap is not None else "skipped",
        join_factors=factors,
        seconds=seconds,
        primes=tuple(sorted(assurance.primes_used)),
        gap_certified=assurance.gap_certified if lacks_gap and gap and own != "formula" else None,
        count_spread=spread,
    )


@public()
def laplacian_spectrum(
    graph: Graph, dim: int, limits: Limits = DEFAULT_LIMITS
) -> NDArray[np.float64]:
    """Compute every eigenvalue of the ordinary Laplacian, from a dense matrix.

    Args:
        graph: The graph, as `load_graph` or `as_graph` returns it.
        dim: The homology dimension.
        limits: The most that the work may take.

    Returns:
        One eigenvalue for each clique of dim + 1 vertices, in rising order.

    Raises:
        InputError: If `dim` is not a whole number from 0 up.
        LimitError: If the matrix is past `limits`.
    """
    return Piece(graph, limits, Assurance(graph)).spectrum(clique_size(dim))


def clique_size(dim: int) -> int:
    """Check a user's dimension, and return the number of vertices of its cliques."""
    if not isinstance(dim, Integral) or dim < 0:
        raise InputError(Message("{--dim} must be a whole number, 0 or more, not {dim!r}", dim=dim))
    return int(dim) + 1


def ordinary_betti(whole: Complex, size: int) -> int:
    """Return the unreduced Betti number, which in dimension 0 counts every component."""
    return whole.holes(size) + (size == 1)


def rounded_gap(gap: float) -> float | None:
    """Round the gap to the digits that are not rounding error, or return None if it is infinite."""
    return float(f"{gap:.11g}") if gap < math.inf else None


def join_factors(whole: Complex) -> int:
    """Count the factors of a join. Any other complex has one."""
    return whole.n_factors if isinstance(whole, Join) else 1


def check_promises(
    n: int, size: int, betti: int | None, gap: float | None, cliques: int | None
) -> None:
    """Refuse a promise that could hold for no graph of `n` vertices."""
    for name, count in (("betti", betti), ("cliques", cliques)):
        if count is not None and (not isinstance(count, Integral) or count < 0):
            raise InputError(
                Message(
                    "{option} must be a whole number, 0 or more, not {count!r}",
                    option=Option(name),
                    count=count,
                )
            )
    if gap is not None and not (isinstance(gap, Real) and 0 < float(gap) <= n):
        raise InputError(
            Message(
                "{--gap} must be above 0 and at most {n}, the vertex count, not {gap!r}",
                n=n,
                gap=gap,
            )
        )
    if cliques is not None and cliques > math.comb(n, size):
        raise InputError(
            Message(
                "{cliques} is more than the {ways} ways to choose {size} of {n} vertices",
                cliques=Option("cliques", int(cliques)),
                ways=math.comb(n, size),
                size=size,
                n=n,
            )
        )
    if betti is not None and cliques is not None and betti > cliques:
        raise InputError(
            Message(
                "{betti} cannot exceed {cliques}",
                betti=Option("betti", int(betti)),
                cliques=Option("cliques", int(cliques)),
            )
        )


@contextmanager
def _offering(promises: list[str]) -> Iterator[None]:
    """Add to a refusal the promises that would make the refused work needless."""
    try:
        yield
    except LimitError as error:
        if not promises:
            raise
        cure = Message("give {promises}", promises=joined(" and ", map(Option, promises)))
        raise error.with_cure(cure) from None
