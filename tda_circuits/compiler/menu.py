"""The menu: the choices of stages that the options allow. Listing them builds no gates."""

import itertools
from collections.abc import Iterator
from contextlib import suppress

from bloqs.variants.compact.neighbour_lists import NeighbourListTest, later_neighbours
from bloqs.variants.compact.tuples import TuplePreparation
from bloqs.variants.compact.walk import CompactWalk
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.passes.paper_stages import WASTES
from tda_circuits.compiler.passes.samplers import samplers
from tda_circuits.compiler.passes.walks import walkers
from tda_circuits.compiler.problem import LEANNESS, Problem
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

_MOST_LIST_ENTRIES = 2_000_000


def compact_choices(problem: Problem) -> Iterator[Choice]:
    """List the choices in the compact encoding."""
    graph, k = problem.graph, problem.k
    piece = max(1, *map(len, later_neighbours(graph)))
    if graph.n * piece > _MOST_LIST_ENTRIES:
        raise LimitError(
            f"The compact encoding's lists would hold {graph.n * piece:,} entries, past the "
            f"limit of {_MOST_LIST_ENTRIES:,}",
            Message("use {--encoding one-hot}."),
        )
    preparations = [TuplePreparation(graph.n, k, waste) for waste in WASTES]
    problem.check_count(preparations)
    pieces = {-(-piece >> halvings) for halvings in range(piece.bit_length() + 1)}
    tests = [NeighbourListTest(graph, k, piece)]
    tests += [NeighbourListTest(graph, k, each, lean=True) for each in sorted(pieces)]
    for test in tests:
        walker = Walker(CompactWalk(test), problem.options.methods[0], problem.target.stop)
        for preparation, lean in itertools.product(preparations, LEANNESS):
            yield Choice(Sampler(preparation, test), walker, lean)


def offered_walkers(problem: Problem) -> list[Walker]:
    """List the walks of the encoding that was asked for."""
    if problem.options.encoding == "compact":
        return [choice.walker for choice in compact_choices(problem)]
    return list(walkers(problem))


def choices(problem: Problem) -> Iterator[Choice]:
    """List every choice of stages that the options allow."""
    options = problem.options
    if options.encoding == "compact":
        yield from compact_choices(problem)
        return
    walks = offered_walkers(problem)
    for walker, sampler, lean in itertools.product(walks, samplers(problem, walks[0]), LEANNESS):
        if (choice := Choice(sampler, walker, lean)).is_possible:
            yield choice
    if options.encoding is None and not options.about_one_hot:
        with suppress(LimitError):
            yield from compact_choices(problem)
