"""The clique test by pairs of colour classes, and the two tests that build on it."""

import functools
from bisect import bisect
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import field, frozen

from bloqs.cliques.base import CliqueTest, CliqueTestPrice, ExtendedTest, GraphTest
from bloqs.core import Circuit, Wire, Wires
from bloqs.parts.adjacency import Adjacency, Classes, mask_of
from bloqs.parts.arithmetic import count_ones, count_ones_ancillas, count_ones_price
from bloqs.parts.logic import (
    Condition,
    all_of,
    and_of_parities,
    flip_if,
    ones_of,
    parity,
    run_ends,
    to_running_parities,
    xor_into,
    zeros,
)

# Elimination takes cubic time, and fills the masks with CNOTs.
_MOST_ROWS_FACTORED = 512

Product = tuple[int, int]
"""Two masks: the product of the parities of the string on each."""


def _rank_factors(rows: dict[int, int]) -> list[Product]:
    """A bilinear form over GF(2), given by its nonzero rows, as the fewest products."""
    products = []
    while rows:
        right = next(iter(rows.values()))
        pivot = right & -right
        products.append((mask_of(vertex for vertex, row in rows.items() if row & pivot), right))
        reduced = {vertex: row ^ right if row & pivot else row for vertex, row in rows.items()}
        rows = {vertex: row for vertex, row in reduced.items() if row}
    return products


class _Check(NamedTuple):
    """The search for one class's missing edges. `faults` reads running parities onto new wires."""

    faults: Callable[[Circuit, Wires], list[Wire]]
    outputs: int
    toffolis: int
    ancillas: int


def _by_pairs(forms: list[list[Product]]) -> _Check:
    """One class against each later class: a bilinear form that is 1 on a missing edge."""

    def value(c: Circuit, running: Wires, form: list[Product]) -> Wire:
        fault, *terms = (
            and_of_parities(c, run_ends(running, left), run_ends(running, right))
            for left, right in form
        )
        for term in terms:
            c.cx(term, fault)
        return fault

    def faults(c: Circuit, running: Wires) -> list[Wire]:
        return [value(c, running, form) for form in forms]

    products = sum(map(len, forms))
    return _Check(faults, outputs=len(forms), toffolis=products, ancillas=products)


def _by_stars(rays: dict[int, list[int]]) -> _Check:
    """Each vertex of one class against all its later non-neighbours, class by class."""

    def faults(c: Circuit, running: Wires) -> list[Wire]:
        fault = c.ancilla()
        for vertex, masks in rays.items():
            clear = centre = parity(c, run_ends(running, 1 << vertex))
            for mask in masks:
                with c.holding(parity, run_ends(running, mask)) as hit:
                    c.x(hit)
                    clear = c.and_(clear, hit)
                    c.x(hit)
            # At most one centre is set, so XOR serves as OR.
            xor_into(c, [centre, clear], fault)
        return [fault]

    products = sum(map(len, rays.values()))
    return _Check(faults, outputs=1, toffolis=products, ancillas=products + len(rays) + 1)


@functools.lru_cache(4)
def _checks(graph: Adjacency, classes: Classes) -> list[_Check]:
    """For each class that misses an edge to a later one, the cheaper way to check it.

    The vertices are numbered in class order.
    """
    ordered = graph.induced([vertex for members in classes for vertex in members])
    bounds = [0, *accumulate(map(len, classes))]
    checks = []
    for start, stop in pairwise(bounds):
        rays: dict[int, list[int]] = {}
        blocks: dict[int, dict[int, int]] = {}
        for vertex in range(start, stop):
            missing = ordered.missing(vertex) >> stop << stop
            while missing:
                other_start = bounds[bisect(bounds, missing.bit_length() - 1) - 1]
                ray = missing >> other_start << other_start
                missing ^= ray
                rays.setdefault(vertex, []).append(ray)
                blocks.setdefault(other_start, {})[vertex] = ray
        if rays:
            ways = [_by_stars(rays)]
            if len(rays) <= _MOST_ROWS_FACTORED:
                ways.insert(0, _by_pairs([_rank_factors(rows) for rows in blocks.values()]))
            checks.append(min(ways, key=lambda way: way.toffolis + way.outputs))
    return checks


@frozen(cache_hash=True)
class ClassTest(GraphTest):
    """Looks only at missing edges between classes, a pair of classes or a star at a time.

    With at most one vertex set in a class, a parity over the class is an OR. So a pair of classes
    costs the GF(2) rank of its block of missing edges, and a star one Toffoli a class it touches.

    Args:
        graph: The graph.
        classes: A proper colouring of it.
        lean: Keep one `work` qubit a class in place of every product, and pay twice to reflect.
    """

    graph: Adjacency
    classes: Classes = field(repr=False)
    lean: bool = False
    name = "class-pairs"

    @property
    def price(self) -> CliqueTestPrice:
        checks = _checks(self.graph, self.classes)
        products = sum(check.toffolis for check in checks)
        outputs = sum(check.outputs for check in checks)
        if self.lean:
            work = len(checks)
            scratch = max((each.ancillas + max(each.outputs - 2, 2) for each in checks), default=0)
            return CliqueTestPrice(products + outputs - work, 0, work, work, scratch)
        kept = sum(check.ancillas for check in checks)
        return CliqueTestPrice(0, products, outputs, 0, kept + 2 * bool(checks), kept)

    def _running(self, c: Circuit, simplex: Wires) -> Wires:
        running = [simplex[vertex] for members in self.classes for vertex in members]
        if _checks(self.graph, self.classes):
            to_running_parities(c, running)
        return running

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        with c.holding(self._running, simplex) as running:
            for check, clear in zip(_checks(self.graph, self.classes), work, strict=True):
                with c.holding(check.faults, running) as faults:
                    flip_if(c, zeros(faults), clear)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        if self.lean:
            return dict.fromkeys(work, 1)
        with c.holding(self._running, simplex) as running:
            faults = [check.faults(c, running) for check in _checks(self.graph, self.classes)]
        return zeros(*faults)


def with_odd_classes(rest: CliqueTestPrice, colours: Iterable[int], k: int) -> CliqueTestPrice:
    """The price of `rest` beside colourings with these numbers of classes."""
    held = conditions = kept = 0
    for count in colours:
        if count == k:
            conditions, kept = conditions + k - 1, kept + k - 1
        else:
            held += count_ones_price(count)
            conditions += k.bit_count()
            kept += count + count_ones_ancillas(count)
    return rest.beside(held, conditions, kept)


@frozen(cache_hash=True)
class OddClassTest(ExtendedTest):
    """In each colouring, k classes hold an odd number of the string's k vertices.

    That is so exactly when no class holds two, which rules out every missing edge inside a class.
    The parities are CNOTs, so only their sum costs Toffolis.

    Args:
        rest: Tests the missing edges that no colouring covers. Unless the string has at most one
            vertex in each of its classes anyway, they must be among `colourings`.
        k: The weight of the strings.
        colourings: Proper colourings, each of k classes or more.
    """

    rest: ClassTest
    k: int
    colourings: tuple[Classes, ...] = field(repr=False)
    name = "odd-classes"

    @property
    def price(self) -> CliqueTestPrice:
        return with_odd_classes(self.rest.price, map(len, self.colourings), self.k)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        ones: list[Wire] = []
        for classes in self.colourings:
            # Of just k classes, the last is odd if the others are.
            counted = classes[:-1] if len(classes) == self.k else classes
            odd = [parity(c, [simplex[vertex] for vertex in members]) for members in counted]
            if len(classes) > self.k:
                # No more than k are odd, so the sum is k if it has the ones of k.
                total = count_ones(c, odd)
                odd = [total[position] for position in ones_of(self.k)]
            ones += odd
        return {**dict.fromkeys(ones, 1), **self.rest.conditions(c, simplex, work)}


@frozen
class RelativeTest(ExtendedTest):
    """`outer` passes, and the string holds an edge of L that K lacks. Right wherever `outer` is.

    Args:
        outer: A test for the cliques of L.
        inner: Its missing edges are those of L that K lacks, and its classes are a colouring of L.
            It matters only on cliques of L, where it is exact; a parity test would not be.
    """

    outer: CliqueTest
    inner: ClassTest

    @property
    def name(self) -> str:
        return self.outer.name

    @property
    def price(self) -> CliqueTestPrice:
        inner = self.inner.price
        return self.outer.price.beside(inner.flag + inner.tally, 1, inner.kept + inner.conditions)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {**self._new_edge(c, simplex), **self.outer.conditions(c, simplex, work)}

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        new_edge = self._new_edge(c, simplex)
        return {**new_edge, **self.outer.conditions_at_weight(c, simplex, work, weight)}

    def _new_edge(self, c: Circuit, simplex: Wires) -> Condition:
        return {all_of(c, self.inner.passes(c, simplex)): 0}
