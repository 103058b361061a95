"""`bound_betti` and `predict_betti`: the Lanczos method and the Euler characteristic.

Both take the tolerances of `compile_betti`, so that they answer the same question as a circuit.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from rich.console import Group, RenderableType

from tda_circuits.classical.euler.prediction import predictions
from tda_circuits.classical.euler.report import BettiPrediction
from tda_circuits.classical.lanczos.bounds import answer, findings
from tda_circuits.classical.lanczos.search import Bounds, Search
from tda_circuits.classical.promises import BrokenPromise, broken_promises, quick, words_on
from tda_circuits.compiler.options import DEFAULT_FAILURE, Options, check_seed
from tda_circuits.compiler.target import Tolerance, goal_of
from tda_circuits.errors import InputError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import read_input
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.origin import options_in, provenance_of
from tda_circuits.graphs.request import Request
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import split_alert
from tda_circuits.output.provenance import Provenance
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Option, Words, worded

LEAST_CUTOFF = 1e-6
_WITHOUT_THE_GAP = "It has been taken as a cut-off instead."


@dataclass(frozen=True, repr=False)
class BettiBounds(Report):
    """Bounds from the Lanczos method, as `bound_betti` returns them.

    One bounds the Betti number from above. The other bounds from below the number of the
    Laplacian's eigenvalues under `gap` or `cutoff`. That number is the Betti number if no nonzero
    eigenvalue is so small.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        method: Always "lanczos".
        betti: A number within the tolerance of both bounds, or None if they are too far apart.
        betti_at_most: An upper bound on the Betti number.
        count_at_least: A lower bound on the count of eigenvalues below `gap` or `cutoff`.
        confidence: The probability with which each of the two bounds holds.
        gap: The promised gap, if there is one and it is not known to be false.
        cutoff: The eigenvalue up to which the count goes, if there is no `gap`.
        cliques: The number of cliques of dim + 1 vertices.
        listed: Whether all the cliques were listed. If not, some were drawn at random, and
            `cliques` is an estimate.
        steps: The Lanczos steps taken from each vector. A step multiplies it by the Laplacian.
        samples: The number of random vectors, or of random cliques if the cliques were not listed.
        notes: What reading the input dropped or assumed, and what the answer means.
        broken_promises: The promise of a gap, if it is known to be false. Otherwise it is empty.
        provenance: The version, the input and the options that the result was made from.
    """

    method: str
    betti: float | None
    betti_at_most: int
    count_at_least: int
    confidence: float
    gap: float | None
    cutoff: float | None
    cliques: int
    listed: bool
    steps: int
    samples: int
    notes: tuple[str, ...]
    broken_promises: tuple[BrokenPromise, ...] = ()

    @property
    def _gist(self) -> str:
        return f"at most {self.betti_at_most}" if self.betti is None else f"{self.betti:.7g}"

    def __rich__(self) -> RenderableType:
        sure = f"({100 * self.confidence:.12g}% confidence)"
        count = f"{self.count_at_least} eigenvalues below {self.gap or self.cutoff:g} {sure}"
        rows = {
            "cliques": f"{self.cliques}" if self.listed else f"about {self.cliques:.3g}",
            "betti": "not settled" if self.betti is None else self._gist,
            "betti at most": f"{self.betti_at_most} {sure}",
            "count at least": count,
            "Lanczos steps": f"{self.steps}",
            "random vectors" if self.listed else "random cliques": f"{self.samples}",
        }
        first, notes = split_alert(self.notes, bool(self.broken_promises))
        return Group(*first, self._as_lines(rows, notes))


@public(Reading)
def bound_betti(
    graph: Any,
    dim: int,
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    normalised_error: float | None = None,
    exact: bool = False,
    failure: float = DEFAULT_FAILURE,
    gap: float | None = None,
    cutoff: float | None = None,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
) -> BettiBounds:
    """Bound the Betti number by Lanczos steps, until it is settled or the time runs out.

    Give at most one of the four tolerances. They mean what they do for `compile_betti`.

    Args:
        graph: A file, a family such as "multipartite:4,3", or an object that `compile_betti` takes.
        dim: The homology dimension.
        rel_error: The error allowed, as a share of the Betti number.
        abs_error: The error allowed, as a number of holes.
        normalised_error: The error allowed, as a share of the clique count.
        exact: Whether the Betti number itself is wanted.
        failure: The probability allowed for a wrong bound. Each of the two takes half.
        gap: A promised lower bound on the Laplacian's least nonzero eigenvalue.
        cutoff: In place of `gap`, a value below which nonzero eigenvalues may be counted as holes.
            If neither is given, it is 1e-6.
        seed: The same seed gives the same result, unless the time limit shortens the run.
        limits: The most that the input and the work may take. The steps end after `limits.seconds`
            of CPU time.

    Returns:
        The two bounds, and an answer if they are close enough.

    Raises:
        InputError: If the input or an option cannot be used, or if the steps refute `gap`.
        LimitError: If the cliques can be neither listed nor drawn within `limits`.
    """
    reading = gathered(Reading, locals())
    options = Options(rel_error, abs_error, normalised_error, exact, failure, cutoff, gap=gap)
    check_seed(seed)
    stop = cutoff or (LEAST_CUTOFF if gap is None else gap)
    if not LEAST_CUTOFF <= stop < np.inf:
        option = Option("cutoff" if cutoff else "gap")
        raise InputError(
            Message("{option} is {value:g}", option=option, value=stop),
            f"give a finite number from {LEAST_CUTOFF:g} up.",
        )
    goal = goal_of(options, Tolerance.of(options, 1, 1), stop)
    graph, _ = read_input(graph, None, Request.of(reading, limits, dim=dim))
    end = time.process_time() + limits.seconds
    search = Search(goal, np.random.default_rng(seed), limits, lambda: end - time.process_time())
    *_, best = (each for each in findings(graph, dim, search) if isinstance(each, Bounds))
    broken = broken_promises(graph, dim, quick(limits), gap=gap)
    if gap and best.at_least - best.at_most > search.room(*best[:3]):
        error = InputError(f"some nonzero eigenvalues are below {gap:g}", Message("lower {--gap}."))
        raise error.changed(remark=broken[0].sentence if broken else None)
    notes: list[Words] = [words_on(broken, _WITHOUT_THE_GAP)] if broken else []
    notes += graph.notes
    if not best.listed:
        notes.append(
            "The cliques were drawn, so the bounds leave out any part of the complex that no "
            "random trial reached."
        )
    if (betti := answer(best, search)) is None:
        notes.append(
            Message(
                "The bounds are too far apart for the tolerance. Loosen it, give a larger "
                "{--cutoff}, or raise {--max-seconds} and {--max-simplices}."
            )
        )
    elif not gap or broken:
        notes.append(
            "Within the tolerance, the answer lies between the Betti number and the count of "
            f"eigenvalues up to {stop:g}."
        )
    return BettiBounds(
        graph.n_vertices,
        graph.n_edges,
        dim,
        method="lanczos",
        betti=betti,
        betti_at_most=best.at_most,
        count_at_least=best.at_least,
        confidence=1 - failure / 2,
        gap=None if broken else gap,
        cutoff=None if gap and not broken else stop,
        cliques=best.cliques,
        listed=best.listed,
        steps=best.steps,
        samples=best.samples,
        notes=tuple(map(worded, notes)),
        broken_promises=broken,
        provenance=_provenance("lanczos", graph, dim, options, seed),
    )


def _provenance(method: str, graph: Graph, dim: int, options: Options, seed: int) -> Provenance:
    given = options_in(options) | {"recipe": None, "without": None}  # These are for circuits.
    return provenance_of("betti", graph, {"dim": dim, "method": method, **given, "seed": seed})


@public(Reading)
def predict_betti(
    graph: Any,
    dim: int,
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    normalised_error: float | None = None,
    exact: bool = False,
    failure: float = DEFAULT_FAILURE,
    seed: int = 0,
    limits: Limits = DEFAULT_LIMITS,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
) -> BettiPrediction:
    """Predict the Betti number from the Euler characteristic, and bound it from below.

    The prediction is no proof. Give at most one of the four tolerances. They set how many cliques
    are sampled, and what the prediction must meet to be called reliable.

    Args:
        graph: A file, a family such as "gnp:512,0.5,1", or an object that `compile_betti` takes.
        dim: The homology dimension.
        rel_error: The error allowed, as a share of the Betti number.
        abs_error: The error allowed, as a number of holes.
        normalised_error: The error allowed, as a share of the clique count.
        exact: Whether the Betti number itself is wanted.
        failure: The probability with which a sampled count may be out by half the tolerance.
        seed: The same seed gives the same result, unless the time limit shortens the run.
        limits: The most that the input and the work may take. Sampling stops early if it would
            pass `limits.seconds` of CPU time.

    Returns:
        The prediction, whether it is reliable, and a lower bound on the Betti number.

    Raises:
        InputError: If the input or an option cannot be used.
        LimitError: If the cliques can be neither counted nor sampled within `limits`.
    """
    reading = gathered(Reading, locals())
    options = Options(rel_error, abs_error, normalised_error, exact, failure)
    check_seed(seed)
    goal = goal_of(options, Tolerance.of(options, 1, 1), stop=0)
    graph, _ = read_input(graph, None, Request.of(reading, limits, dim=dim))
    end = time.process_time() + limits.seconds
    *_, last = predictions(graph, dim, goal, seed, limits, lambda: end - time.process_time())
    prediction = BettiPrediction.of(graph, dim, *last, failure)
    return replace(prediction, provenance=_provenance("euler", graph, dim, options, seed))
