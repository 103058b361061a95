"""What the circuit must achieve, derived from the facts and the options."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tda_circuits.classical import Facts
from tda_circuits.classical.sampling.timing import Goal
from tda_circuits.compiler.options import DEFAULT_REL_ERROR, Options
from tda_circuits.errors import InputError, LimitError
from tda_circuits.wording import Message, Option

FINEST_SHARE = 1e-10
"""The least tolerance, as a share of the Betti number, that double precision can budget for."""

MOST_CLIQUES = 10**300
COUNT_SPREAD = 1.1
"""The factor by which a clique count may be off, if the circuit counts the cliques again."""

SAMPLING_FAILURE_SHARE = 0.04
"""The share of the failure that goes to classical samples, where they are trusted."""

_COUNT_ERROR_SHARE = 0.1


@dataclass(frozen=True)
class Tolerance:
    """The error that is allowed in an estimate.

    Attributes:
        relative: The error as a share of the Betti number, or None if it is absolute.
        absolute: The error as a number of holes, or None if it is relative.
        rounded: Whether the estimate is rounded to a whole number.
    """

    relative: float | None
    absolute: float | None
    rounded: bool = False

    @classmethod
    def of(cls, options: Options, betti: int, least_cliques: float) -> "Tolerance":
        """Read the tolerance from the options, for this Betti number and this many cliques.

        A Betti number of 0 allows no relative error, so it gets an absolute error of 1/2 instead.
        """
        if options.normalised_error is not None:
            return cls(None, options.normalised_error * least_cliques)
        if options.abs_error is not None or options.exact or betti == 0:
            return cls(None, float(options.abs_error or 0.5), options.exact)
        return cls(float(options.rel_error or DEFAULT_REL_ERROR), None)

    def at(self, betti: ArrayLike) -> NDArray[np.float64]:
        """Give the error allowed at each Betti number."""
        return np.asarray(betti, dtype=float) * (self.relative or 0) + (self.absolute or 0)

    def interval(self, estimate: float) -> tuple[float, float]:
        """Return the least and the largest Betti number that `estimate` is within tolerance of."""
        relative, absolute = self.relative or 0, 0 if self.rounded else self.absolute or 0
        return max(estimate - absolute, 0) / (1 + relative), (estimate + absolute) / (1 - relative)


@dataclass(frozen=True)
class Target:
    """What one circuit must achieve.

    Its guarantee must hold for every dimension of the Laplacian's kernel from `least` to `most`.

    Attributes:
        cliques: The number of cliques.
        least: The least dimension of the kernel that the guarantee must cover.
        most: The largest.
        offset: The Betti number minus the kernel's dimension: 1 in dimension 0, where the Dirac
            operator includes the empty set, and 0 elsewhere.
        stop: The Laplacian eigenvalue from which the filter must suppress.
        tolerance: The error allowed.
        failure: The largest probability of a larger error.
        counted: Whether the circuit counts the cliques itself.
        count_spread: The factor by which the true count may differ from `cliques`.
        has_passband: Whether eigenvalues below `stop` are meant to count.
        rests_on_samples: Whether the guarantee may trust classical samples.
        kaiser_alpha: The shape of the estimation's window, if the user set it.
        filter_length: The filter's steps, if the user set them.
        asked: The tolerance that was asked for, if that filter is too short for it.
    """

    cliques: int
    least: int
    most: int
    offset: int
    stop: float
    tolerance: Tolerance
    failure: float
    counted: bool
    count_spread: float
    has_passband: bool
    rests_on_samples: bool = False
    kaiser_alpha: float | None = None
    filter_length: int | None = None
    asked: Tolerance | None = None

    @property
    def kernels(self) -> NDArray[np.float64]:
        """The dimensions of the kernel at which the budget is checked: a grid over the range."""
        least, most = float(self.least), float(self.most)
        if least == most:
            return np.array([least])
        grids = [np.linspace(least, most, 65), np.geomspace(max(least, 1), most, 65)]
        return np.unique(np.concatenate([*grids, np.minimum(least + np.arange(4), most)]))

    def tolerance_at(self, kernel: ArrayLike) -> NDArray[np.float64]:
        """Give the error allowed at each dimension of the kernel."""
        return self.tolerance.at(np.asarray(kernel, dtype=float) + self.offset)

    @property
    def suppressed(self) -> float:
        """The most eigenvectors that the filter must suppress, and at least 1."""
        return max(self.cliques * self.count_spread - self.least, 1)

    @property
    def share_of_cliques(self) -> float:
        """The least tolerance as a share of the cliques, capped at 1/2."""
        return min(float(self.tolerance_at(self.least)) / self.cliques, 0.5)

    @property
    def relative_room(self) -> float:
        """The relative error that the tolerance always allows, capped at 1/2."""
        return min(float(self.tolerance_at(self.most)) / max(self.most, 1), 0.5)


def target_for(n: int, facts: Facts, options: Options, up_to_cutoff: int | None) -> Target:
    """Work out what the circuit must achieve.

    Args:
        n: The number of vertices.
        facts: What is known of the complex.
        options: What the user asked for.
        up_to_cutoff: The number of eigenvalues up to the cut-off, or None if that is not known.

    Raises:
        InputError: An option cannot hold for this graph, or the task is past double precision.
    """
    if facts.cliques > MOST_CLIQUES:
        raise LimitError(
            "The cliques number over 1e300, past double precision", Message("lower {--dim}.")
        )
    if (options.harmonic_gap or 0) > n:
        raise InputError(
            f"No eigenvalue exceeds the {n} vertices, so their harmonic mean cannot be "
            f"{options.harmonic_gap}",
            Message("give a smaller {--harmonic-gap}."),
        )
    offset = int(facts.dim == 0)
    is_sampled = facts.cliques_source == "sampled"
    counted = options.count_cliques or (is_sampled and not options.trust_sampling)
    if counted and options.forced_method:
        options.forced_method.check_unknown_count()
    spread = COUNT_SPREAD if counted and facts.cliques_source in ("sampled", "given") else 1.0
    spread = max(spread, facts.count_spread)
    every_clique = math.ceil(facts.cliques * spread) if spread > 1 else facts.cliques
    if options.cutoff is not None:
        if options.cutoff >= n:
            cause = Message(
                "{cutoff:g} takes in every eigenvalue, as none exceeds the {n} vertices",
                cutoff=Option("cutoff", options.cutoff),
                n=n,
            )
            raise InputError(cause, "give a smaller one.")
        most = every_clique if up_to_cutoff is None else up_to_cutoff
    else:
        most = every_clique if facts.betti_source in ("given", "skipped") else facts.betti
    tolerance = Tolerance.of(options, max(facts.betti, offset), facts.cliques / spread)
    least = max(facts.betti - offset, 0)
    if options.exact and facts.betti_source != "given":
        # The integer is found only if the circuit would also find its neighbours.
        least, most = max(least - 1, 0), min(most + 1, facts.cliques)
    target = Target(
        cliques=facts.cliques,
        least=least,
        # A circuit that is right only where the kernel is empty would tell nothing.
        most=max(most - offset, least, min(1, facts.cliques - offset)),
        offset=offset,
        # With no edge there is no gap, and the empty set adds the one eigenvalue n.
        stop=float(options.cutoff or facts.laplacian_gap or n),
        tolerance=tolerance,
        failure=float(options.failure),
        counted=counted,
        count_spread=spread,
        has_passband=options.cutoff is not None,
        rests_on_samples=options.trust_sampling,
        kaiser_alpha=None if options.kaiser_alpha is None else float(options.kaiser_alpha),
        filter_length=options.filter_length and int(options.filter_length),
    )
    if target.relative_room < FINEST_SHARE:
        wanted = math.ceil(FINEST_SHARE * target.most * 1.01)
        raise LimitError(
            f"The tolerance is below {FINEST_SHARE:g} of the Betti number, past double precision.",
            Message(
                "Give {relative:g} or more with a positive Betti number, or "
                "{absolute:.3g} or more.",
                relative=Option("rel_error", FINEST_SHARE),
                absolute=Option("abs_error", wanted),
            ),
        )
    return target


def count_precision(options: Options) -> dict[str, float]:
    """Return how well a sampled clique count must be known, as keywords of `gather_facts`.

    `count_error` is its relative error, and `count_chance` the probability of a larger one. There
    are no keywords unless the guarantee is to rest on that count.
    """
    if not options.trust_sampling or options.count_cliques:
        return {}
    # An absolute tolerance is no known share of the count, so that takes every sample allowed.
    relative = 0 if options.abs_error or options.exact else options.rel_error or DEFAULT_REL_ERROR
    return {
        "count_error": _COUNT_ERROR_SHARE * (options.normalised_error or relative),
        "count_chance": SAMPLING_FAILURE_SHARE * options.failure / 2,
    }


def goal_of(options: Options, tolerance: Tolerance, stop: float) -> Goal:
    """State the circuit's task as the classical sampling methods take it."""
    # A short filter may have widened the tolerance past the option.
    share = None if options.filter_length else options.normalised_error
    absolute = 0 if share else tolerance.absolute or 0
    return Goal(tolerance.relative or 0, absolute, share or 0, options.failure, stop)
