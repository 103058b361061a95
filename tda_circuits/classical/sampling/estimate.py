"""`sample_betti`: a Betti number by Monte Carlo, from pilot runs and then a final run."""

import os

from tda_circuits.classical.cliques.random_starts import count_cliques
from tda_circuits.classical.promises import broken_promises, quick
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.cancelling import checked_by_cancelling
from tda_circuits.classical.sampling.final_run import final_run
from tda_circuits.classical.sampling.gap_fit import refutes_gap
from tda_circuits.classical.sampling.ladder import (
    GOAL_BIAS,
    GOAL_STD_ERROR,
    MAX_UNIT_LENGTHS,
    Ladder,
    climb,
    start_ladder,
)
from tda_circuits.classical.sampling.laplacian import pack_adjacency, row_sum_bound
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.classical.sampling.result import SampledBetti
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.graph import Graph
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.keywords import public
from tda_circuits.wording import Message, Option

MAX_VERTICES = 8192
MAX_DIM = 63
MAX_SAMPLES = 10**12
MAX_JOBS = 1024
MAX_TROTTER_STEPS = 2**30


@public()
def sample_betti(
    graph: Graph,
    dim: int,
    method: str = "pimc",
    *,
    samples: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    gap: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
    power: int | None = None,
    cancel: bool = True,
    cutoff: float | None = None,
) -> SampledBetti:
    """Estimate the Betti number of a graph's clique complex by Monte Carlo.

    The estimate is the trace of a function of the Laplacian Δ, summed over random closed paths from
    clique to clique. Longer paths bring the trace down toward the Betti number, but their signs
    then cancel, and noise grows. That is the *sign problem*.

    Args:
        graph: The graph, as `load_graph` or `as_graph` returns it.
        dim: The homology dimension.
        method: "pimc" samples the trace of exp(-tΔ), and "power" that of (I - Δ/λ)^z, where λ
            bounds the eigenvalues.
        samples: The number of half paths in the final run. By default, a few seconds' worth.
        seed: The same seed gives the same result.
        jobs: The number of threads, by default one for each core. It does not change the result.
        gap: A promised lower bound on the Laplacian's smallest nonzero eigenvalue. Without
            one, the result is only an upper estimate.
        time: The t of "pimc". By default, pilot runs balance its bias against its noise.
        trotter_steps: The number of steps that `time` is cut into. By default, enough for a bias of
            0.01%.
        power: The z of "power", by default chosen like `time`.
        cancel: Whether to check the estimate by paths that cancel as they go, and to fall back on
            them where the sign problem wins. This is done only for at most 512 cliques, and only if
            neither `time` nor `power` is given.
        cutoff: In place of `gap`, a value below which nonzero eigenvalues may partly count as
            holes. The estimate then lies between the Betti number and the number of eigenvalues up
            to `cutoff`, and rests on no promise.

    Returns:
        The estimate with its errors, and what a more precise one would take.

    Raises:
        InputError: If an argument is out of range or belongs to the other method, or if the samples
            refute `gap`.
        LimitError: If the graph is too large, or its cliques too rare, to sample.
    """
    if method not in ("pimc", "power"):
        raise InputError(
            f"unknown sampling method {method!r}",
            "use pimc or power, or call `bound_betti` for the Lanczos method",
        )
    if method == "pimc" and power is not None:
        raise InputError(
            Message("{--power} belongs to {--method power}"), Message("with pimc, use {--time}")
        )
    if method == "power" and (time is not None or trotter_steps is not None):
        raise InputError(
            Message("{--time} and {--trotter-steps} belong to {--method pimc}"),
            Message("use {--power}"),
        )
    if trotter_steps is not None and time is None:
        raise InputError(
            Message("{--trotter-steps} needs a time to cut into steps"), Message("add {--time}")
        )
    if gap is not None and cutoff is not None:
        raise InputError(
            Message("{--cutoff} takes the place of the gap"), Message("leave out {--gap}")
        )
    check_size(graph, dim)
    _check_range("samples", samples, 1, MAX_SAMPLES)
    _check_range("seed", seed, 0, 2**64 - 1)
    _check_range("jobs", jobs, 1, MAX_JOBS)
    _check_range("trotter_steps", trotter_steps, 1, MAX_TROTTER_STEPS)
    _check_range("power", power, 1, MAX_UNIT_LENGTHS)
    if graph.n_vertices <= dim:
        return SampledBetti(method)
    adjacency = pack_adjacency(graph)
    norm_bound = row_sum_bound(adjacency, dim + 1)
    for name, value, most in (
        ("gap", gap, norm_bound),
        ("cutoff", cutoff, graph.n_vertices),
        ("time", time, MAX_UNIT_LENGTHS / norm_bound),
    ):
        if value is not None and not 0 < value <= most:
            raise InputError(
                Message("{option} is {value:g}", option=Option(name), value=value),
                f"for this graph, give a number above 0 and at most {most:.4g}",
            )

    batches = Batches(seed, jobs or os.cpu_count() or 1)
    cliques = count_cliques(graph, dim + 1, batches.new_generator())
    if cliques.count == 0:
        return SampledBetti(method)

    broken = broken_promises(graph, dim, quick(DEFAULT_LIMITS), gap=gap)
    pilot = (PathIntegral if method == "pimc" else PowerWalk)(adjacency, norm_bound)
    fixed_length = time or power
    # The bound on what is left of the eigenvalues above a gap holds whatever lies below it.
    stop = min(cutoff, norm_bound) if cutoff else gap
    if fixed_length and stop:
        ladder = Ladder(pilot, start_ladder(cliques), stop, is_promised=True)
    else:
        *_, ladder = climb(pilot, cliques, batches, stop, samples)
        if gap and refutes_gap(ladder.rungs, pilot, gap):
            raise InputError(
                f"the trace decays too slowly for a gap of {gap:g}",
                Message("lower {--gap}, or leave it out"),
            ).changed(remark=broken[0].sentence if broken else None)

    propagator = PathIntegral(adjacency, norm_bound, trotter_steps) if trotter_steps else pilot
    plain = final_run(propagator, cliques, ladder, fixed_length, samples, batches)
    best = checked_by_cancelling(plain, cliques, batches) if cancel and not fixed_length else plain
    trace, ladder = best.trace, plain.ladder
    ceilings = [rung.ceiling(3) for rung in ladder.rungs if not rung.is_starved]
    if not trace.is_starved:
        ceilings.append(trace.ceiling(3) + best.trotter_bias)
    scale = ladder.scale(plain.trace)
    need = ladder.need(plain.trace, GOAL_BIAS * scale, GOAL_STD_ERROR * scale)
    steps = propagator.steps(trace.length) if isinstance(propagator, PathIntegral) else None
    return SampledBetti(
        method=method,
        cliques=round(cliques.count),
        cliques_std_error=cliques.count * cliques.relative_error,
        betti=max(0.0, trace.value) if best.is_resolved else None,
        trace=trace.value,
        std_error=best.std_error,
        upper_bound=min(ceilings) * (1 + 3 * cliques.relative_error),
        cutoff_bias=best.cutoff_bias,
        trotter_bias=best.trotter_bias,
        gap=None if cutoff else best.ladder.gap,
        gap_promised=ladder.is_promised and not cutoff,
        cancelled=best is not plain,
        average_sign=plain.trace.value / plain.trace.unsigned if plain.trace.unsigned else None,
        samples=trace.samples,
        samples_needed=need.samples,
        samples_needed_extrapolated=need.is_extrapolated,
        time=trace.length if steps else None,
        trotter_steps=steps,
        power=None if steps else round(trace.length),
        norm_bound=propagator.norm_bound,
        is_upper_estimate=best.is_resolved and (bool(broken) or not ladder.is_promised),
        cutoff=cutoff,
        broken_promises=broken,
    )


def check_size(graph: Graph, dim: int) -> None:
    """Refuse a graph or a dimension that is too large to sample."""
    _check_range("dim", dim, 0, MAX_DIM)
    if graph.n_vertices > MAX_VERTICES:
        raise LimitError(
            f"the graph has {graph.n_vertices} vertices and sampling takes at most {MAX_VERTICES}",
            Message("use {--method exact}"),
        )


def _check_range(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        error = InputError if value < least else LimitError
        raise error(
            Message("{option} is {value}", option=Option(name), value=value),
            f"for sampling, give a number from {least} to {most}",
        )
