"""The one-hot preparations on offer, each with the tests that can follow it."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from attrs import evolve

from bloqs.core.sizes import index_bits
from bloqs.graph import Classes
from bloqs.interfaces.cliques import CliqueTest, NoTest
from bloqs.interfaces.preparation import Preparation
from bloqs.parts.parities import MOST_LANES
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.clique_table import CliqueTable
from bloqs.variants.colour_classes import ColourClassPreparation
from bloqs.variants.guided_growth import GuidedGrowth
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.methods.support.table_error import CURVATURE
from tda_circuits.compiler.objective import by_merit
from tda_circuits.compiler.own_stages import classes_needed_by
from tda_circuits.compiler.passes.colouring import colourings, sizes_of
from tda_circuits.compiler.passes.covering import cheapest_cover
from tda_circuits.compiler.passes.paper_stages import WASTES, dicke_states
from tda_circuits.compiler.prices import price_of
from tda_circuits.compiler.problem import LEANNESS, MOST_STAGE_TOFFOLIS, Problem
from tda_circuits.compiler.refusals import smaller_stages
from tda_circuits.compiler.sizing import Sizing, size
from tda_circuits.compiler.target import SAMPLING_FAILURE_SHARE, Target
from tda_circuits.errors import InputError, LimitError
from tda_circuits.wording import Message, joined

MOST_TABLE_BITS = 100_000_000
MOST_TABLE_SECONDS = 60
"""The longest that drawing a table may be expected to take, on a nominal core."""

LOST_SHARES = (0.25, 0.1, 0.04)
"""The shares of the tolerance to try giving to cliques that a sampled preparation misses."""
_UNEVENNESS_SHARES = (0.05, 0.01, 0.002)
_LEAST_MEASURABLE_LOSS = 1e-5
_MOST_ANGLE_BITS = 52
_FEWEST_LANES = 4
_MOST_VERTICES_COMPARED = 256
_MOST_FINALISTS = 5
# The shares of the failure probability to try giving to a table's error.
_TABLE_SHARES = (0.6, 0.33, 0.19, 0.095, 0.038, 0.0095)


def samplers(problem: Problem, walker: Walker) -> list[Sampler]:
    """List each preparation that the options allow, with each test that can serve it.

    Colourings are compared by what a whole run would cost with `walker`.
    """
    families = _own, _dicke, partial(_colour_classes, walker), _guided_growth, _tables
    offered = list(dict.fromkeys(each for family in families for each in family(problem)))
    if classes := classes_needed_by(problem.general_test):
        offered = [each for each in offered if getattr(each.preparation, "classes", 0) == classes]
    if not offered:
        cure = Message("use {--preparation colour-classes}.")
        if others := problem.options.given("dicke", "preparation", "threshold_c"):
            cure = Message(
                "use {--preparation colour-classes} in place of {others}.",
                others=joined(" and ", others),
            )
        cause = Message("This {--clique-test} is right only on samples of its own colour classes")
        raise InputError(cause, cure)
    problem.check_count(each.preparation for each in offered if not each.lost_share)
    offered = [replace(each, test=problem.on_the_complex(each.test)) for each in offered]

    def dearest(sampler: Sampler) -> int:
        return max(price_of(sampler.preparation).write, price_of(sampler.test).flag)

    if buildable := [each for each in offered if dearest(each) <= MOST_STAGE_TOFFOLIS]:
        return buildable
    raise LimitError(
        f"One preparation or clique test would hold {min(map(dearest, offered)):,} Toffolis, past "
        f"the limit of {MOST_STAGE_TOFFOLIS:,}.",
        smaller_stages(problem.options),
    )


def _dicke(problem: Problem) -> Iterator[Sampler]:
    for scheme in dicke_states(problem.graph.n, problem.k, problem.options):
        yield Sampler(scheme, problem.general_test)


def _own(problem: Problem) -> Iterator[Sampler]:
    preparation = problem.own_preparation
    if isinstance(preparation, GuidedGrowth) and not problem.options.clique_test:
        yield Sampler(preparation, NoTest(preparation.n))
    elif isinstance(preparation, ColourClassPreparation):
        yield from (Sampler(preparation, each) for each in _tests(problem, preparation.classes))
    elif preparation:
        yield Sampler(preparation, problem.general_test)


def _colour_classes(walker: Walker, problem: Problem) -> Iterator[Sampler]:
    if problem.offers("colour-classes"):
        classes = classes_needed_by(problem.general_test) or _cheapest_colouring(problem, walker)
        preparations = class_preparations(classes, problem.k, problem.target)
        yield from itertools.starmap(
            Sampler, itertools.product(preparations, _tests(problem, classes))
        )


def _cheapest_colouring(problem: Problem, walker: Walker) -> Classes:
    """Pick the colouring whose whole run is priced best, among those with few candidates."""
    if len(finalists := _finalists(problem)) == 1:
        return finalists[0]
    sizings: dict[Sizing, Classes] = {}
    unevenness = _UNEVENNESS_SHARES[1] * problem.target.relative_room
    for classes in finalists:
        is_by_class = _takes_class_tests(problem)
        test = ClassTest(problem.graph, classes) if is_by_class else problem.general_test
        # Two typical preparations rank the colourings as well as the whole menu does.
        for waste in WASTES[:2]:
            coarsest = ColourClassPreparation(classes, problem.k, waste, 3)
            preparation = _even_enough(coarsest, unevenness)
            choice = Choice(Sampler(preparation, test), walker, lean=True)
            with suppress(LimitError):
                if sizing := size(choice, problem.target):
                    sizings[sizing] = classes
    best = by_merit(list(sizings), problem.options.objective)
    return sizings[best[0]] if best else finalists[0]


def _finalists(problem: Problem) -> list[Classes]:
    """Find the colouring with the cheapest test, for each of the best few lists of class sizes."""
    graph, by_sizes = problem.graph, dict[tuple[int, ...], list[Classes]]()
    fewest_classes, found = problem.classes, colourings(graph, problem.k)
    if graph.n > _MOST_VERTICES_COMPARED:
        return [found[0]]
    for classes in dict.fromkeys([fewest_classes, *found]):
        by_sizes.setdefault(sizes_of(classes), []).append(classes)
    tried = _MOST_VERTICES_COMPARED // graph.n
    return [
        min(alike[:tried], key=lambda classes: ClassTest(graph, classes).price.flag)
        for alike in list(by_sizes.values())[:_MOST_FINALISTS]
    ]


def _tests(problem: Problem, classes: Classes) -> list[CliqueTest]:
    """List the clique tests for sets with at most one vertex in each class."""
    if not _takes_class_tests(problem):
        return [problem.general_test]
    tests: list[CliqueTest] = [ClassTest(problem.graph, classes, lean) for lean in LEANNESS]
    if problem.options.clique_test:
        return tests
    tests.append(problem.general_test)
    cover = cheapest_cover(problem.graph, classes, problem.k)
    if cover.colourings and problem.runs("odd-classes"):
        tests += [cover, evolve(cover, rest=evolve(cover.rest, lean=True))]
    return tests


def _takes_class_tests(problem: Problem) -> bool:
    forced = problem.options.clique_test
    return forced == "class-pairs" if forced else problem.runs("class-test")


def class_preparations(classes: Classes, k: int, target: Target) -> Iterator[Preparation]:
    """List the colour-class preparations for cliques of k vertices.

    Rounded angles make some cliques likelier than others. For each of a few shares of the
    tolerance, a preparation has the coarsest angles that keep this unevenness within that share.
    """
    for waste in WASTES:
        preparation = ColourClassPreparation(classes, k, waste, 3)
        for share in _UNEVENNESS_SHARES:
            preparation = _even_enough(preparation, share * target.relative_room)
            yield from (preparation, evolve(preparation, lean=True))


def _even_enough(preparation: ColourClassPreparation, allowed: float) -> ColourClassPreparation:
    """Add the fewest bits to a preparation's angles that keep its unevenness within `allowed`."""
    while preparation.unevenness > allowed and preparation.choice_bits < _MOST_ANGLE_BITS:
        preparation = evolve(preparation, choice_bits=preparation.choice_bits + 1)
    return preparation


def _guided_growth(problem: Problem) -> Iterator[Sampler]:
    """List guided growth with the proven bounds, and with tighter ones if samples are trusted."""
    if not problem.offers("guided-growth") or problem.options.clique_test:
        return
    graph, proven, target = problem.graph, problem.bounds[:-1], problem.target
    if min(proven) < 1:
        raise problem.broken_promise(0)
    variants, test = list(itertools.product(WASTES, LEANNESS)), NoTest(graph.n)
    for waste, lean in variants:
        growth = GuidedGrowth(graph, proven, waste, lean, is_tested=bool(problem.subgraph))
        yield Sampler(growth, test)
    if not _may_sample(problem):
        return
    # Imported only here and for a table, as loading Numba takes a second.
    from tda_circuits.classical.cliques.sampled_bounds import sampled_bounds

    shares = [target.share_of_cliques * share for share in LOST_SHARES]
    for bounds, lost_share in sampled_bounds(problem.source, problem.k, shares, _chance(target)):
        if (tight := tuple(map(min, bounds, proven))) != proven:
            for waste, lean in variants:
                yield Sampler(GuidedGrowth(graph, tight, waste, lean, proven), test, lost_share)


def _may_sample(problem: Problem) -> bool:
    """Say whether samples are trusted, and can measure a loss as small as the tolerance needs."""
    is_measurable = problem.target.share_of_cliques * LOST_SHARES[0] >= _LEAST_MEASURABLE_LOSS
    return problem.target.rests_on_samples and is_measurable and not problem.subgraph


def _chance(target: Target) -> float:
    """Return the probability that is allowed for a sampled bound to be wrong."""
    return SAMPLING_FAILURE_SHARE * target.failure / 2


def _tables(problem: Problem) -> Iterator[Sampler]:
    """List the tables of cliques that are short enough to hold, and quick enough to draw."""
    target, options, found = problem.target, problem.options, []
    is_taken = any(method.takes_tables for method in options.methods)
    if not problem.offers("table") or options.clique_test or not is_taken:
        return
    shapes = list(empty_tables(problem.graph.n, problem.k, target))
    if shapes and _may_sample(problem) and not target.counted:
        from tda_circuits.classical.cliques.sampled_bounds import table_source

        share = target.share_of_cliques * LOST_SHARES[1]
        if source := table_source(problem.source, problem.k, share, _chance(target)):
            found = [
                Sampler(each, NoTest(table.n), source.lost_share, source)
                for table in shapes
                if source.forecast_seconds(table.length) <= MOST_TABLE_SECONDS
                for each in _by_lanes(table)
            ]
    if options.preparation == "table" and not found:
        cause = "the cliques are too hard to draw, for the rows that this tolerance needs"
        if not (shapes and _may_sample(problem)):
            cause = f"a table of {MOST_TABLE_BITS:,} bits cannot meet this tolerance"
        raise InputError(
            Message("{--preparation table} cannot serve here: {cause}.", cause=cause),
            Message("Leave it out, or give a larger tolerance with {--normalised-error}."),
        )
    yield from found


def _by_lanes(table: CliqueTable) -> list[CliqueTable]:
    """List the table as read in lanes, several bits at once, if that saves CNOTs, and bit by bit.

    The first of two equal choices is taken, so lanes win only where they add no qubit.
    """
    lanes = min(index_bits(table.page) - 2, table.work_size, MOST_LANES)
    return [evolve(table, lanes=lanes), table] if lanes >= _FEWEST_LANES else [table]


def empty_tables(n: int, k: int, target: Target) -> Iterator[CliqueTable]:
    """List tables of the lengths that the tolerance calls for, with their rows not yet drawn.

    The table holds cliques of k among n vertices. Each length comes with several sizes of page, up
    to about the one that takes the fewest Toffolis.
    """
    kernels, row_bits = target.kernels, k * max(index_bits(n), 1)
    deviation = np.sqrt(np.maximum(kernels * (target.cliques - kernels), float(target.cliques)))
    angle_error = min(0.8 * float((target.tolerance_at(kernels) / (2 * deviation)).min()), 0.2)
    for share in _TABLE_SHARES:
        rows = CURVATURE / (4 * share * target.failure * angle_error**2)
        if rows * row_bits <= MOST_TABLE_BITS:
            cheapest = index_bits(math.ceil(math.sqrt(min(rows * row_bits / 2, rows**2 / 4))))
            smallest = min(max(index_bits(n) - 1, 0), cheapest)
            for page in (1 << bits for bits in range(smallest, cheapest + 1)):
                yield CliqueTable(n, k, math.ceil(rows / page) * page, page, target.cliques)
