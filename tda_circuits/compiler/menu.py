"""The stages that a recipe may choose from. Making these objects builds none of their gates."""

import itertools
from collections.abc import Iterator
from contextlib import suppress

from bloqs.cliques.neighbour_lists import NeighbourListTest, later_neighbours
from bloqs.preparation.tuples import TuplePreparation
from bloqs.walk.step import CompactWalk
from tda_circuits.compiler.choice import Choice, Sampler, Walker
from tda_circuits.compiler.passes.instance import LEANNESS, WASTES, Instance
from tda_circuits.compiler.passes.samplers import samplers
from tda_circuits.compiler.passes.walks import walkers
from tda_circuits.errors import LimitError

_MOST_LIST_ENTRIES = 2_000_000


def one_hot_choices(instance: Instance) -> Iterator[Choice]:
    offered = samplers(instance)
    for walker, sampler in itertools.product(walkers(instance), offered):
        if walker.method == "amplitude" or not sampler.source:
            yield from (Choice(sampler, walker, lean) for lean in LEANNESS)


def compact_choices(instance: Instance) -> Iterator[Choice]:
    graph, k = instance.graph, instance.k
    piece = max(1, *map(len, later_neighbours(graph)))
    if graph.n * piece > _MOST_LIST_ENTRIES:
        raise LimitError(
            f"The compact encoding's lists would hold {graph.n * piece:,} entries, past the "
            f"limit of {_MOST_LIST_ENTRIES:,}; use --encoding one-hot."
        )
    preparations = [TuplePreparation(graph.n, k, waste) for waste in WASTES]
    instance.check_count(preparations)
    pieces = {-(-piece >> halvings) for halvings in range(piece.bit_length() + 1)}
    tests = [NeighbourListTest(graph, k, piece)]
    tests += [NeighbourListTest(graph, k, each, lean=True) for each in sorted(pieces)]
    for test in tests:
        walker = Walker(CompactWalk(test), instance.options.methods[0], instance.target.stop)
        for preparation, lean in itertools.product(preparations, LEANNESS):
            yield Choice(Sampler(preparation, test), walker, lean)


def choices(instance: Instance) -> Iterator[Choice]:
    """Every choice that the options allow."""
    options = instance.options
    if options.encoding == "compact":
        yield from compact_choices(instance)
        return
    yield from one_hot_choices(instance)
    if options.encoding is None and not options.about_one_hot:
        with suppress(LimitError):
            yield from compact_choices(instance)
