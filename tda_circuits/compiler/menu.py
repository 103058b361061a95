"""The stages that a recipe may choose from. Making these objects builds none of their gates."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bloqs.cliques.base import CliqueTest, NoTest
from bloqs.cliques.class_pairs import ClassTest
from bloqs.cliques.edge_count import EdgeCountTest
from bloqs.cliques.missing_edges import MissingEdgeTest
from bloqs.cliques.neighbour_lists import NeighbourListTest, later_neighbours
from bloqs.cliques.odd_classes import OddClassTest
from bloqs.cliques.parity import ParityTest
from bloqs.cliques.relative import RelativeTest
from bloqs.cliques.weight_window import WeightWindowTest
from bloqs.core.counting import toffolis
from bloqs.parts.adjacency import Adjacency, Classes
from bloqs.preparation.base import Preparation
from bloqs.preparation.colour_classes import ColourClassPreparation
from bloqs.preparation.guided_growth import GuidedGrowth
from bloqs.preparation.threshold_dicke import ThresholdDicke
from bloqs.preparation.tuples import TuplePreparation
from bloqs.preparation.unary_dicke import UnaryDicke
from bloqs.walk.compact import CompactWalk
from bloqs.walk.dirac import DiracUnitary
from bloqs.walk.selected_dirac import SelectedDirac
from bloqs.walk.step import Walk
from tda_circuits.compiler.choice import NAMES, Choice
from tda_circuits.compiler.colouring import best_colouring
from tda_circuits.compiler.covering import cheapest_cover
from tda_circuits.compiler.growth_bounds import growth_bounds
from tda_circuits.compiler.options import Encoding, Options, Pass
from tda_circuits.compiler.target import SAMPLING_FAILURE_SHARE, Target
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs import Graph

MOST_STAGE_TOFFOLIS = 1_000_000
"""The largest preparation or clique test whose gates are built."""

_MOST_LIST_ENTRIES = 2_000_000
_WASTES = (0.5, 0.07, 0.01, 0.001)
_THRESHOLD_CS = (1, 2, 4, 8)
_UNEVENNESS_SHARES = (0.05, 0.01, 0.002)
_LOST_SHARES = (0.25, 0.1, 0.04)
_LEAST_MEASURABLE_LOSS = 1e-5
_DRIFT_SHARE = 0.005
_MOST_ANGLE_BITS = 52


class _Sampler(NamedTuple):
    preparation: Preparation
    test: CliqueTest
    lost_share: float = 0.0


@dataclass(frozen=True)
class Menu:
    """What the options allow on one graph. Lean variants are offered only under --max-qubits.

    With a `subgraph`, the complex is the relative one: the cliques that are not the subgraph's.
    """

    source: Graph
    k: int
    target: Target
    options: Options
    subgraph: Graph | None = None

    @functools.cached_property
    def graph(self) -> Adjacency:
        """All that a pass sees of the input."""
        return Adjacency.from_matrix(self.source.dense_adjacency())

    @property
    def leanness(self) -> tuple[bool, ...]:
        return (False,) if self.options.max_qubits is None else (False, True)

    def _runs(self, name: Pass) -> bool:
        return self.options.recipe == "tuned" and name not in self.options.without

    @functools.cached_property
    def classes(self) -> Classes:
        classes = best_colouring(self.graph, self.k)
        if len(classes) < self.k:
            raise self._broken_promise(0)
        return classes

    def _broken_promise(self, most: float) -> InputError:
        return InputError(
            f"The graph has at most {most:.0f} cliques of {self.k} vertices, not "
            f"{self.target.cliques}; correct --cliques or leave it out."
        )

    @functools.cached_property
    def paper_test(self) -> CliqueTest:
        """The cheaper of the paper's two, or the one asked for."""
        tests = [MissingEdgeTest(self.graph), EdgeCountTest(self.graph, self.k)]
        allowed = [test for test in tests if self.options.clique_test in (None, NAMES[type(test)])]
        return min(allowed, key=lambda test: test.price.reflection)

    def choices(self, encoding: Encoding) -> Iterator[Choice]:
        return self._compact_choices() if encoding == "compact" else self._one_hot_choices()

    def _compact_choices(self) -> Iterator[Choice]:
        graph, k = self.graph, self.k
        piece = max(1, *map(len, later_neighbours(graph)))
        if graph.n * piece > _MOST_LIST_ENTRIES:
            raise LimitError(
                f"The compact encoding's lists would hold {graph.n * piece:,} entries, past the "
                f"limit of {_MOST_LIST_ENTRIES:,}; use --encoding one-hot."
            )
        preparations = [TuplePreparation(graph.n, k, waste) for waste in _WASTES]
        self._check_count(preparations)
        tests = [NeighbourListTest(graph, k, piece)]
        if True in self.leanness:
            pieces = {-(-piece >> halvings) for halvings in range(piece.bit_length() + 1)}
            tests += [NeighbourListTest(graph, k, each, lean=True) for each in sorted(pieces)]
        for test, preparation, lean in itertools.product(tests, preparations, self.leanness):
            yield Choice(preparation, test, CompactWalk(test), lean)

    def _check_count(self, preparations: Iterable[Preparation]) -> None:
        log_most = min(preparation.log_candidates for preparation in preparations)
        if math.log(self.target.cliques) > log_most + math.log(self.target.count_spread) + 1e-9:
            raise self._broken_promise(math.exp(log_most))

    @functools.cached_property
    def _new_edges(self) -> ClassTest | None:
        """Passes a clique if it is the subgraph's."""
        if self.subgraph is None:
            return None
        is_new = self.source.dense_adjacency() & ~self.subgraph.dense_adjacency()
        others = ~(is_new | np.eye(self.graph.n, dtype=bool))
        return ClassTest(Adjacency.from_matrix(others), self.classes)

    def _on_the_complex(self, test: CliqueTest) -> CliqueTest:
        return RelativeTest(test, self._new_edges) if self._new_edges else test

    def _one_hot_choices(self) -> Iterator[Choice]:
        samplers = dict.fromkeys(self._samplers())
        for walk, each, lean in itertools.product(self._walks(), samplers, self.leanness):
            yield Choice(
                each.preparation, self._on_the_complex(each.test), walk, lean, each.lost_share
            )

    def _walks(self) -> list[Walk]:
        n = self.graph.n
        if self.options.recipe == "paper":
            return [
                Walk(
                    SelectedDirac(n),
                    WeightWindowTest(self._on_the_complex(self.paper_test), self.k),
                )
            ]
        allowed_drift = _DRIFT_SHARE * math.sqrt(self.target.stop / n)
        diracs = [DiracUnitary(n, bits) for bits in range(3, _MOST_ANGLE_BITS)]
        dirac = next((each for each in diracs if each.drift <= allowed_drift), diracs[-1])
        shallow = self.options.shallow
        if shallow and n >= 8:
            # Even, and few enough that making them is about 1% of a short filter.
            dirac = evolve(dirac, catalysts=max(n // 16, 1) * 2)
        classes = self.classes if self._runs("class-parity") else tuple((v,) for v in range(n))
        tests = (ParityTest(self.graph, classes, lean, shallow) for lean in self.leanness)
        walks = [Walk(dirac, self._on_the_complex(test), self._runs("by-factor")) for test in tests]
        if self.subgraph:
            return walks
        is_top = self._runs("top-dimension") and (
            len(self.classes) == self.k or self._bounds[-1] < 1
        )
        return list(map(self._in_the_top_dimension, walks)) if is_top else walks

    def _in_the_top_dimension(self, walk: Walk) -> Walk:
        """The cheaper walk for a graph with no larger clique, whose odd steps need no test."""
        if self._runs("odd-classes"):
            cover = cheapest_cover(self.graph, self.classes, self.k)
            odd = evolve(cover, colourings=(self.classes, *cover.colourings))
            fits = not walk.test.work_size or odd.price.held <= walk.test.work_size
            # It holds more ancillas than its price shows, so a small gain is not worth taking.
            if fits and 2 * odd.price.flag <= walk.test.price.flag:
                is_cheaper = odd.price.reflection < toffolis(walk.reflection)
                walk = evolve(walk, test=odd) if is_cheaper else evolve(walk, last=odd)
        # A free reflection leaves nothing to save, but odd classes cannot serve an odd step.
        needs_top = isinstance(walk.test, OddClassTest) or toffolis(walk.reflection)
        return evolve(walk, top=self.k) if needs_top else walk

    @functools.cached_property
    def _bounds(self) -> tuple[int, ...]:
        """The proven growth bounds, and one more, which is 0 if there is no larger clique."""
        # Tighter bounds cannot catch up with colour classes whose every candidate is a clique.
        outdone = self._offers("colour-classes") and not (
            ClassTest(self.graph, self.classes).price.conditions
        )
        return growth_bounds(self.graph, self.k + 1, search=not outdone)

    def _samplers(self) -> list[_Sampler]:
        offered = [*self._dicke(), *self._colour_classes(), *self._guided_growth()]
        self._check_count(each.preparation for each in offered if not each.lost_share)

        def size(sampler: _Sampler) -> int:
            return max(sampler.preparation.price.write, sampler.test.price.flag)

        if buildable := [each for each in offered if size(each) <= MOST_STAGE_TOFFOLIS]:
            return buildable
        raise LimitError(
            f"One preparation or clique test would hold {min(map(size, offered)):,} Toffolis, past "
            f"the limit of {MOST_STAGE_TOFFOLIS:,}. Use --recipe tuned with no forced stage, or a "
            "smaller graph or --dim."
        )

    def _dicke(self) -> Iterator[_Sampler]:
        n, k = self.graph.n, self.k
        schemes: list[Preparation] = [UnaryDicke(n, k, waste) for waste in _WASTES]
        schemes += [ThresholdDicke(n, k, c) for c in _THRESHOLD_CS]
        for scheme in schemes:
            if not self.options.preparation and self.options.dicke in (None, NAMES[type(scheme)]):
                yield _Sampler(scheme, self.paper_test)

    def _offers(self, name: Pass) -> bool:
        wanted = self.options.dicke or self.options.preparation
        return self._runs(name) and wanted in (None, name)

    def _colour_classes(self) -> Iterator[_Sampler]:
        if not self._offers("colour-classes"):
            return
        tests = [self.paper_test]
        if self._runs("class-test") and not self.options.clique_test:
            tests = [*(ClassTest(self.graph, self.classes, lean) for lean in self.leanness), *tests]
            cover = cheapest_cover(self.graph, self.classes, self.k)
            tests += [cover] if cover.colourings and self._runs("odd-classes") else []
        for waste in _WASTES:
            for preparation in self._rounded(
                ColourClassPreparation(self.classes, self.k, waste, 3)
            ):
                for lean, test in itertools.product(self.leanness, tests):
                    yield _Sampler(evolve(preparation, lean=True) if lean else preparation, test)

    def _rounded(self, preparation: ColourClassPreparation) -> Iterator[ColourClassPreparation]:
        """The coarsest angles that keep within each of a few shares of the tolerance."""
        for share in _UNEVENNESS_SHARES:
            allowed = share * self.target.relative_room
            while preparation.unevenness > allowed and preparation.choice_bits < _MOST_ANGLE_BITS:
                preparation = evolve(preparation, choice_bits=preparation.choice_bits + 1)
            yield preparation

    def _guided_growth(self) -> Iterator[_Sampler]:
        if not self._offers("guided-growth") or self.options.clique_test:
            return
        proven, test = self._bounds[:-1], NoTest(self.graph.n)
        if min(proven) < 1:
            raise self._broken_promise(0)
        variants = list(itertools.product(_WASTES, self.leanness))
        for waste, lean in variants:
            yield _Sampler(
                GuidedGrowth(self.graph, proven, waste, lean, is_tested=bool(self.subgraph)), test
            )
        for bounds, lost_share in self._sampled_bounds():
            if (tight := tuple(map(min, bounds, proven))) != proven:
                for waste, lean in variants:
                    growth = GuidedGrowth(self.graph, tight, waste, lean, proven)
                    yield _Sampler(growth, test, lost_share)

    def _sampled_bounds(self) -> Sequence[tuple[tuple[int, ...], float]]:
        target = self.target
        room = min(float(target.tolerance_at(target.least)) / target.cliques, 0.5)
        shares = [room * share for share in _LOST_SHARES]
        if not target.rests_on_samples or self.subgraph or shares[0] < _LEAST_MEASURABLE_LOSS:
            return []
        from tda_circuits.classical.cliques.sampled_bounds import sampled_bounds

        chance = SAMPLING_FAILURE_SHARE * target.failure / 2
        return sampled_bounds(self.source, self.k, shares, chance)
