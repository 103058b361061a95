"""The walk's clique test: about n Toffolis on any graph."""

import functools
from collections.abc import Iterable, Iterator
from itertools import pairwise

from attrs import evolve, field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.serialisation import storable
from bloqs.graph import Adjacency, Classes, adjacency_of
from bloqs.interfaces.cliques import CliqueReflection, CliqueTestPrice, FactoredTest
from bloqs.parts import logic
from bloqs.parts.parities import AddParities, add_parities_bound

_Form = list[tuple[int, int]]
"""One class's products, each as the masks of its two factors."""


def parity_price(products: int, classes: int, lean: bool, shallow: bool = False) -> CliqueTestPrice:
    """Price a `ParityTest` from its size.

    Args:
        products: The number of products x_u y_u, which is at most one for each vertex.
        classes: The number of classes that have a missing edge to check.
        lean: As in `ParityTest`.
        shallow: As in `ParityTest`.
    """
    if lean:
        return CliqueTestPrice(products, 0, classes, classes, 2)
    kept = products * (3 if shallow else 1) + classes
    return CliqueTestPrice(0, products, classes, 0, kept + 1, kept)


@frozen(cache_hash=True)
class ParityTest(FactoredTest):
    """Tests the strings that the walk meets for being cliques, at about a Toffoli a vertex.

    A string passes if each colour class touches an even number of the missing edges inside it. That
    is right on a clique, and on a clique plus one vertex, which is all that the walk meets. If the
    new vertex misses a member in another class, that class touches exactly one missing edge. If it
    misses only a member of its own class, that class does. On other strings the test can be wrong.

    The number of missing edges that a class touches is, modulo 2, the sum of a *product* x_u y_u
    for each of its vertices u. Here x_u is the qubit of u, and y_u is the parity of some of the
    vertices that u is not joined to.

    Cost:
        At most n + c - 1 Toffolis, for c classes, however many edges there are.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`.
        classes: A proper colouring of it, as a tuple of the vertices in each class.
        lean: Keep one `work` qubit for each class in place of every product. A reflection then
            costs twice as much.
        shallow: Hold every x_u and y_u on an ancilla of its own, so that all the products run at
            once.
        batched: Compute the y_u many at a time, by the method of the Four Russians. That takes no
            more Toffolis or qubits, and on a large irregular graph it takes far fewer CNOTs.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: If `lean`, a qubit for each class that has a missing edge to check. It starts at zero,
            and keeps that class's result.
        flag: A qubit that is flipped where the set passes.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the projector of section III D. The construction is ours; see
        docs/explanation/tuned.md.
    """

    graph: Adjacency = field(converter=adjacency_of)
    classes: Classes = field(converter=storable, repr=False)
    lean: bool = False
    shallow: bool = False
    batched: bool = False
    name = "parity"

    @functools.cached_property
    def _order(self) -> list[int]:
        return [vertex for members in self.classes for vertex in members]

    @functools.cached_property
    def _forms(self) -> list[_Form]:
        """For each class with a missing edge, the masks of x_u and y_u, in class order."""
        ordered = self.graph.induced(self._order)
        forms, start = [], 0
        for members in self.classes:
            stop = start + len(members)
            # A missing edge inside the class is counted from its later end only.
            rows = [(u, ordered.missing(u) & ~((1 << stop) - (1 << u))) for u in range(start, stop)]
            if form := [(1 << u, row) for u, row in rows if row]:
                forms.append(form)
            start = stop
        return forms

    @property
    def price(self) -> CliqueTestPrice:
        return self._price_of(self._forms)

    def _price_of(self, forms: list[_Form]) -> CliqueTestPrice:
        products, classes = sum(map(len, forms)), len(forms)
        price = parity_price(products, classes, self.lean, self.shallow)
        if not self.batched:
            return price
        batch = self._batch_size(products, classes)
        if self.lean:
            return price._replace(scratch=batch)
        return price._replace(scratch=products + batch, kept=products + batch)

    def _batch_size(self, products: int, classes: int) -> int:
        """Choose how many y_u to hold at once: as many as fit on the unbatched test's ancillas."""
        if self.lean:
            # These are idle until the classes' results are joined.
            return min(max(classes - 2, 2), products)
        # A class's products are summed on the first of them, which frees a qubit for each class.
        return products if self.shallow else classes

    @property
    def gains_by_batches(self) -> bool:
        """Whether `batched` is sure to take fewer CNOTs than computing one y_u at a time."""
        rows = [row for form in self._forms for _, row in form]
        if not rows:
            return False
        batch = self._batch_size(len(rows), len(self._forms))
        whole, rest = divmod(len(rows), batch)
        # The tally must clear its last batch, where the conditions may keep theirs.
        sizes = [batch] * (whole + self.lean) + [rest] * bool(rest)
        batched = sum(add_parities_bound(self.n, size) for size in sizes)
        singly = sum((row ^ row >> 1).bit_count() for row in rows)
        is_kept = self.shallow and not self.lean
        return batched < singly * (1 if is_kept else 2)

    @property
    def factor_reflection(self) -> Stage:
        return FactorReflection(self)

    @functools.cached_property
    def factor_prices(self) -> list[CliqueTestPrice]:
        """The price of the test on each join factor with two or more classes to check."""
        prices = []
        firsts = [(self._order[form[0][0].bit_length() - 1], form) for form in self._forms]
        for factor in self.graph.join_factors():
            forms = [form for first, form in firsts if factor >> first & 1]
            if len(forms) > 1:
                prices.append(self._price_of(forms))
        return prices

    def _products(self, simplex: Wires) -> tuple[Wires, list[list[tuple[Wires, Wires]]]]:
        """List the wires in class order, and the running parities that make each x_u and y_u."""
        ordered = [simplex[vertex] for vertex in self._order]
        ends = functools.partial(logic.run_ends, ordered)
        return ordered, [[(ends(x), ends(y)) for x, y in form] for form in self._forms]

    def _batches(
        self, c: Circuit, simplex: Wires, keeps_last: bool
    ) -> Iterator[tuple[int, Wire, Wire]]:
        """Yield each product's class, with wires that hold x_u and y_u until the next is asked for.

        One batch becomes the next by adding their difference, so none but the last is cleared.
        """
        ordered = [simplex[vertex] for vertex in self._order]
        terms = [(which, *term) for which, form in enumerate(self._forms) for term in form]
        held = c.ancillas(self._batch_size(len(terms), len(self._forms)))
        masks = [0] * len(held)
        for start in range(0, len(terms), max(len(held), 1)):
            batch = terms[start : start + len(held)]
            rows = [row for _, _, row in batch]
            change = tuple(row ^ mask for row, mask in zip(rows, masks, strict=False))
            with c.cancelling():
                c.call(AddParities(self.n, change), sources=ordered, targets=held[: len(rows)])
            masks[: len(rows)] = rows
            for (which, vertex, _), wire in zip(batch, held, strict=False):
                yield which, ordered[vertex.bit_length() - 1], wire
        if held and not keeps_last:
            with c.cancelling():
                c.call(AddParities(self.n, tuple(masks)), sources=ordered, targets=held)
            c.free(*held)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        if self.batched:
            for which, x, y in self._batches(c, simplex, keeps_last=False):
                c.ccx(x, y, work[which])
            return
        ordered, forms = self._products(simplex)
        with c.holding(logic.to_running_parities, ordered):
            for form, odd in zip(forms, work, strict=True):
                for left, right in form:
                    with c.holding(logic.parity, left) as x, c.holding(logic.parity, right) as y:
                        c.ccx(x, y, odd)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> logic.Condition:
        if self.lean:
            return logic.zeros(work)
        if self.batched:
            return logic.zeros(self._batched_parities(c, simplex))
        ordered, forms = self._products(simplex)
        logic.to_running_parities(c, ordered)
        products: Iterable[Wires]
        if self.shallow:
            factors = [
                [(logic.parity(c, x), logic.parity(c, y)) for x, y in form] for form in forms
            ]
            products = ([c.and_(*pair) for pair in pairs] for pairs in factors)
        else:
            products = ([logic.and_of_parities(c, *term) for term in form] for form in forms)
        return logic.zeros([logic.parity(c, terms) for terms in products])

    def _batched_parities(self, c: Circuit, simplex: Wires) -> Wires:
        """Compute a wire for each class, which holds the sum of its products."""
        products: list[list[Wire]] = [[] for _ in self._forms]
        for which, x, y in self._batches(c, simplex, keeps_last=True):
            products[which].append(c.and_(x, y))
        for first, *others in products:
            logic.xor_into(c, others, first)
        return [terms[0] for terms in products]


@frozen
class NegatePairs(Stage):
    """Negates the state once for each pair of qubits that are both 1, by Cliffords alone."""

    size: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.size,)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        for before, wire in pairwise(simplex):
            c.cz(before, wire)
            c.cx(before, wire)
        for before, wire in reversed(list(pairwise(simplex))):
            c.cx(before, wire)


@frozen(cache_hash=True)
class FactorReflection(Stage):
    """Reflects on a parity test, one component of the graph's complement at a time.

    One new vertex has all its missing edges in one component, so the components' reflections
    multiply. A component that is a single class has one parity to reflect on, and the phase of a
    quadratic form takes no Toffoli.
    """

    test: ParityTest
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.test.n,)}

    def build(self, c: Circuit, simplex: Wires) -> None:
        graph = self.test.graph
        for factor in graph.join_factors():
            vertices = logic.ones_of(factor)
            local = {vertex: position for position, vertex in enumerate(vertices)}
            inside = (members for members in self.test.classes if members[0] in local)
            classes = tuple(tuple(local[vertex] for vertex in members) for members in inside)
            wires = [simplex[vertex] for vertex in vertices]
            if len(classes) > 1:
                test = evolve(self.test, graph=graph.induced(vertices), classes=classes)
                c.call(CliqueReflection(test), simplex=wires)
            elif len(wires) > 1:
                c.call(NegatePairs(len(wires)), simplex=wires)
