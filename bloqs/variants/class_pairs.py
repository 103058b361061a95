"""The clique test by pairs of colour classes."""

import functools
from bisect import bisect
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import field, frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.core.serialisation import storable
from bloqs.graph import Adjacency, Classes, adjacency_of, mask_of
from bloqs.interfaces.cliques import CliqueTestPrice, GraphTest
from bloqs.parts.logic import (
    Condition,
    and_of_parities,
    flip_if,
    parity,
    run_ends,
    to_running_parities,
    xor_into,
    zeros,
)

# Elimination takes cubic time, and fills the masks with CNOTs.
_MOST_ROWS_FACTORED = 512

Product = tuple[int, int]
"""Two masks of vertices, which stand for the product of the string's parities on each."""


def _rank_factors(rows: dict[int, int]) -> list[Product]:
    """Write a bilinear form over GF(2), given by its nonzero rows, as the fewest products."""
    products = []
    while rows:
        right = next(iter(rows.values()))
        pivot = right & -right
        products.append((mask_of(vertex for vertex, row in rows.items() if row & pivot), right))
        reduced = {vertex: row ^ right if row & pivot else row for vertex, row in rows.items()}
        rows = {vertex: row for vertex, row in reduced.items() if row}
    return products


def _rank(rows: Iterable[int]) -> int:
    """Count the products that `_rank_factors` would give, far more quickly than it does."""
    basis: dict[int, int] = {}
    for row in rows:
        while (top := row.bit_length()) in basis:
            row ^= basis[top]
        if row:
            basis[top] = row
    return len(basis)


class _Check(NamedTuple):
    """A way to look for the missing edges from one class to the later classes.

    Attributes:
        faults: Writes the gates, given the running parities of the string. It returns new wires,
            which are all 0 if the string holds none of those missing edges.
        outputs: The number of those wires.
        toffolis: The Toffolis that `faults` takes.
        ancillas: The ancillas that it leaves in use.
    """

    faults: Callable[[Circuit, Wires], list[Wire]]
    outputs: int
    toffolis: int
    ancillas: int


def _by_pairs(forms: list[dict[int, int]]) -> _Check:
    """Check one class against each later one, by a bilinear form that is 1 on a missing edge."""

    def value(c: Circuit, running: Wires, form: dict[int, int]) -> Wire:
        fault, *terms = (
            and_of_parities(c, run_ends(running, left), run_ends(running, right))
            for left, right in _rank_factors(form)
        )
        for term in terms:
            c.cx(term, fault)
        return fault

    def faults(c: Circuit, running: Wires) -> list[Wire]:
        return [value(c, running, form) for form in forms]

    products = sum(_rank(form.values()) for form in forms)
    return _Check(faults, outputs=len(forms), toffolis=products, ancillas=products)


def _by_stars(rays: dict[int, list[int]]) -> _Check:
    """Check each vertex of one class against its non-neighbours in the later classes.

    `rays` gives, for each vertex, the mask of its non-neighbours in each of those classes.
    """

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
    """Choose the cheaper check for each class that misses an edge to a later class.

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
                ways.insert(0, _by_pairs(list(blocks.values())))
            checks.append(min(ways, key=lambda way: way.toffolis + way.outputs))
    return checks


@frozen(cache_hash=True)
class ClassTest(GraphTest):
    """Tests a set with at most one vertex in each colour class for being a clique.

    Only the missing edges between classes matter then. And as a class holds one vertex at most, the
    parity of some of its qubits says whether any of them is set. So the test for a pair of classes
    is a bilinear form over GF(2). Each class is checked against the later ones either pair by pair,
    or vertex by vertex, whichever is cheaper.

    Cost:
        A pair of classes takes as many Toffolis as the rank over GF(2) of its block of missing
        edges. A vertex takes one for each later class in which it misses an edge. One more joins
        each result to the rest.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`.
        classes: A proper colouring of it, as a tuple of the vertices in each class.
        lean: Keep one `work` qubit for each class in place of every product. A reflection then
            costs twice as much.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: If `lean`, a qubit for each class that has a missing edge to check. It starts at zero,
            and keeps that class's result.
        flag: A qubit that is flipped where the set passes.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the test of section III B. The construction is ours; see
        docs/explanation/tuned.md.
    """

    graph: Adjacency = field(converter=adjacency_of)
    classes: Classes = field(converter=storable, repr=False)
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
