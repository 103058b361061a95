"""The problem that one circuit must solve: a complex, a target and the options."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bloqs.graph import Adjacency, Classes
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.preparation import Preparation
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.relative import RelativeTest
from tda_circuits.classical import Facts
from tda_circuits.compiler.options import Options, Pass, is_own
from tda_circuits.compiler.own_stages import own_preparation, own_test
from tda_circuits.compiler.passes.colouring import best_colouring
from tda_circuits.compiler.passes.growth_bounds import growth_bounds
from tda_circuits.compiler.passes.paper_stages import paper_test
from tda_circuits.compiler.target import Target
from tda_circuits.errors import InputError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.wording import Message

MOST_STAGE_TOFFOLIS = 1_000_000
"""The largest preparation or clique test whose gates are built."""

LEANNESS = (False, True)
"""Both values of a stage's `lean`. A lean stage spends Toffolis to save ancillas."""


@dataclass(frozen=True)
class Problem:
    """The complex that one circuit works on, and what is asked of that circuit.

    The complex is the cliques of `source`, less those of `subgraph` if there is one.

    Attributes:
        source: The graph.
        subgraph: The graph whose cliques are left out of a relative complex, or else None.
        facts: What is known of the complex.
        target: What the circuit must achieve.
        options: What the user asked for.
        limits: The sizes past which classical work is refused.
        is_advice: Whether it is only priced, for a remark in a report. Slow facts are then skipped.
    """

    source: Graph
    subgraph: Graph | None
    facts: Facts
    target: Target
    options: Options
    limits: Limits
    is_advice: bool = False

    @property
    def k(self) -> int:
        """The number of vertices in a clique."""
        return self.facts.dim + 1

    @functools.cached_property
    def graph(self) -> Adjacency:
        """The graph's edges, which are all that a pass sees of the input."""
        return Adjacency.from_matrix(self.source.dense_adjacency())

    def runs(self, name: Pass) -> bool:
        """Say whether this tuned pass is switched on."""
        return self.options.recipe != "paper" and name not in self.options.without

    def offers(self, name: Pass) -> bool:
        """Say whether the options let the planner choose this tuned preparation."""
        forced = self.options.forced_preparation
        return forced == name if forced else self.runs(name)

    @functools.cached_property
    def classes(self) -> Classes:
        """The colour classes: sets of vertices with no edge inside."""
        classes = best_colouring(self.graph, self.k)
        if len(classes) < self.k:
            raise self.broken_promise(0)
        return classes

    @functools.cached_property
    def bounds(self) -> tuple[int, ...]:
        """For j from 0 to k, a proven bound on the common neighbours of a clique of j vertices.

        Guided growth takes the first k. If the last is under 1, no clique has k + 1 vertices.
        """
        # Tighter bounds cannot catch up with colour classes whose every candidate is a clique.
        outdone = self.offers("colour-classes") and not (
            ClassTest(self.graph, self.classes).price.conditions
        )
        return growth_bounds(self.graph, self.k + 1, search=not outdone)

    @functools.cached_property
    def general_test(self) -> CliqueTest:
        """The user's own test, or else the one of the paper's that is asked for or is cheaper."""
        if is_own(self.options.clique_test):
            return own_test(self.options.clique_test, self.graph, self.k)
        return paper_test(self.graph, self.k, self.options)

    @functools.cached_property
    def own_preparation(self) -> Preparation | None:
        """The user's own preparation, if one was given."""
        given = self.options.preparation
        return own_preparation(given, self.graph, self.k) if is_own(given) else None

    @functools.cached_property
    def _new_edges(self) -> ClassTest | None:
        """The test that a clique of `source` is also one of `subgraph`, or None without one."""
        if self.subgraph is None:
            return None
        is_new = self.source.dense_adjacency() & ~self.subgraph.dense_adjacency()
        others = ~(is_new | np.eye(self.graph.n, dtype=bool))
        return ClassTest(Adjacency.from_matrix(others), self.classes)

    def on_the_complex(self, test: CliqueTest) -> CliqueTest:
        """Adapt a test of the graph's cliques, so that it also rejects those of any `subgraph`."""
        return RelativeTest(test, self._new_edges) if self._new_edges else test

    def check_count(self, preparations: Iterable[Preparation]) -> None:
        """Raise an `InputError` if a preparation has fewer candidates than there are cliques."""
        log_most = min((each.log_candidates for each in preparations), default=math.inf)
        if math.log(self.target.cliques) > log_most + math.log(self.target.count_spread) + 1e-9:
            if own := self.own_preparation:
                raise InputError(
                    f"The preparation {own.name} gives each of the {self.target.cliques} cliques a "
                    f"probability of {math.exp(-log_most):.3g}, over 1 in all",
                    "correct it.",
                )
            raise self.broken_promise(math.exp(log_most))

    def broken_promise(self, most: float) -> InputError:
        """Make the error for a promised clique count that is above `most`."""
        return InputError(
            f"The graph has at most {most:.0f} cliques of {self.k} vertices, not "
            f"{self.target.cliques}",
            Message("correct {--cliques} or leave it out."),
        )
