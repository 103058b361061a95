"""The compiler's entry point: it reduces the graph, gathers its facts and plans each run."""

from dataclasses import replace

from tda_circuits.classical import gather_facts
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.reduction import reduced, worthwhile_reduction
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.promises import quick
from tda_circuits.compiler.compilation import Compilation, promises_broken
from tda_circuits.compiler.methods.support.filter_sizes import GapTooSmallError
from tda_circuits.compiler.options import Options, is_own
from tda_circuits.compiler.run import planned_run
from tda_circuits.compiler.target import Tolerance, count_precision
from tda_circuits.compiler.terms import Term, persistent_terms
from tda_circuits.errors import InputError, LimitError, knowing
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.wording import Message, joined

MOST_VERTICES = 16_384


def compile_graph(
    graph: Graph, dim: int, options: Options, limits: Limits, later: Graph | None = None
) -> Compilation:
    """Plan the circuits for a Betti number: the persistent one, given a `later` graph."""
    return replace(_planned(graph, dim, options, limits, later), later=later)


def replanned(compilation: Compilation, options: Options) -> Compilation:
    """Plan the same task with other stages. An ordinary Betti number's facts are not found again.

    The options must keep the guarantee, the promises and any reduction.
    """
    graph, facts, limits = compilation.graph, compilation.facts, compilation.limits
    if compilation.later or not compilation.run:
        return compile_graph(graph, facts.dim, options, limits, compilation.later)
    run = planned_run(compilation.pair.later, None, facts, options, limits)
    return replace(compilation, options=options, terms=(Term("graph", 1, facts, run),))


def _planned(
    graph: Graph, dim: int, options: Options, limits: Limits, later: Graph | None
) -> Compilation:
    """Plan the circuits, and add to any refusal the advice that suits this input."""
    clique_size(dim)
    pair = Nested.of(graph, later) if later else Nested.alone(graph)
    if grew := pair.grows:
        options = _for_terms(options)
    with knowing(vertices=graph.n_vertices, edges=graph.n_edges):
        if pair.grows and dim == 0:
            return _persistent(graph, pair, dim, options, limits)
        if options.reduce:
            pair = reduced(pair, dim, limits)
        try:
            options.methods[0].check_size(pair.later.n_vertices)
            _check_size(pair.later)
            if pair.grows:
                return _persistent(graph, pair, dim, options, limits)
            return replace(_ordinary(graph, pair, dim, options, limits), was_persistent=grew)
        except LimitError as error:
            if grew or options.reduce:
                # The refusal may offer promises, which these flags cannot take.
                error = error.changed(other_cures=())
            if grew and isinstance(error, GapTooSmallError):
                error = error.changed(cure="Use `barcode` for the classical answer.")
            if advice := reduction_advice(pair, dim, options, limits):
                error = error.changed(remark=advice[1])
            raise error from None
        except InputError as error:
            # A false promise is the likeliest cause of facts that no circuit can fit.
            if broken := promises_broken(pair.later, dim, options, quick(limits)):
                raise error.changed(remark=joined(" ", (b.sentence for b in broken))) from None
            raise


def reduction_advice(
    pair: Nested, dim: int, options: Options, limits: Limits
) -> tuple[Graph, Message] | None:
    """Give the graph that `reduce` would leave and a sentence on it, if that is worth saying."""
    if options.reduce or options.about_the_graph:
        return None
    if (small := worthwhile_reduction(pair, dim, limits)) is None:
        return None
    return small, Message(
        "{--reduce} would keep this Betti number on {kept:,} of the {vertices:,} vertices, with "
        "{edges:,} edges.",
        kept=small.n_vertices,
        vertices=pair.later.n_vertices,
        edges=small.n_edges,
    )


def _for_terms(options: Options) -> Options:
    """Return the options for a persistent Betti number's terms, and refuse any that cannot hold."""
    if clash := options.given("betti") + options.about_the_graph:
        raise InputError(
            Message(
                "{other} speaks of one complex, and {--until} sums terms of several", other=clash[0]
            ),
            "leave it out.",
        )
    if options.filter_length:
        raise InputError(
            Message("{--filter-length} sets one filter, and {--until} sums terms with one each"),
            "leave it out.",
        )
    if options.encoding == "compact":
        raise InputError(
            Message("{--until} needs the one-hot encoding"),
            Message("leave out {--encoding compact}."),
        )
    if options.preparation == "table":
        raise InputError(Message("{--preparation table} is not for {--until}"), "give only one.")
    if is_own(options.clique_test) or is_own(options.preparation):
        raise InputError(
            Message("{--until} runs on several complexes, and a stage of your own fits one"),
            "leave out your stage.",
        )
    for method in options.methods:
        method.check_sum()
    return replace(options, encoding="one-hot")


def _check_size(graph: Graph) -> None:
    if graph.n_vertices > MOST_VERTICES:
        raise LimitError(
            f"The graph has {graph.n_vertices:,} vertices, and circuits are built for "
            f"{MOST_VERTICES:,} at most.",
            "Take a subgraph, use `betti` for the classical answer, or `forecast` for a "
            "predicted cost.",
        )


def _ordinary(
    graph: Graph, pair: Nested, dim: int, options: Options, limits: Limits
) -> Compilation:
    """Plan the one run of an ordinary Betti number."""
    facts = gather_facts(
        pair.later,
        dim,
        betti=options.betti,
        gap=options.gap,
        cliques=options.cliques,
        need_gap=options.cutoff is None,
        need_betti=options.normalised_error is None,
        limits=limits,
        **count_precision(options),
    )
    gap = facts.laplacian_gap
    with knowing(cliques=facts.cliques, betti=facts.known_betti, laplacian_gap=gap):
        options.methods[0].check_size(pair.later.n_vertices, facts.cliques)
        run = planned_run(pair.later, None, facts, options, limits) if facts.cliques else None
    tolerance = run.target.tolerance if run else Tolerance.of(options, 0, 0)
    terms = (Term("graph", 1, facts, run),)
    return Compilation(graph, pair, facts, tolerance, options, limits, terms)


def _persistent(
    graph: Graph, pair: Nested, dim: int, options: Options, limits: Limits
) -> Compilation:
    """Plan the terms of a persistent Betti number."""
    persistence = Persistence(pair, dim, limits)
    facts = persistence.facts(dim)
    tolerance = Tolerance.of(options, facts.betti, facts.cliques)
    allowed = None if tolerance.rounded else float(tolerance.at(facts.betti))
    # Components are counted classically, and no hole lasts where there is no clique to hold it.
    terms: tuple[Term, ...] = (Term("later", 1, facts),)
    if facts.cliques and dim:
        try:
            terms = persistent_terms(pair, persistence, dim, allowed, options, limits)
        except InputError as error:
            error.known = {"cliques": facts.cliques, "betti": facts.betti}
            raise
    return Compilation(graph, pair, facts, tolerance, options, limits, terms)
