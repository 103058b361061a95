"""Graph -> reduction -> facts -> runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bloqs import AmplitudeEstimation, Stage
from bloqs.betti_circuit import BettiCircuit, RunSequence
from bloqs.core.circuit import split
from tda_circuits.classical import Facts, gather_facts
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.reduction import reduced, worthwhile_reduction
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.compiler.assembly import stages_of
from tda_circuits.compiler.options import Options, is_own
from tda_circuits.compiler.run import Run, planned_run
from tda_circuits.compiler.target import Tolerance, count_precision
from tda_circuits.compiler.terms import Term, persistent_terms
from tda_circuits.errors import InputError, LimitError, knowing
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested

MOST_VERTICES = 16_384


@dataclass(frozen=True)
class Compilation:
    """The answer to one question is the signed sum of `terms`. An ordinary Betti number has one.

    Attributes:
        graph: The input.
        pair: The graphs whose vertices the circuits hold, after any reduction.
        facts: Those of the Betti number asked for.
        tolerance: That of the sum.
        was_persistent: Whether a reduction removed every edge that the later graph added.
    """

    graph: Graph
    pair: Nested
    facts: Facts
    tolerance: Tolerance
    options: Options
    limits: Limits
    terms: tuple[Term, ...]
    was_persistent: bool = False

    @property
    def runs(self) -> tuple[Run, ...]:
        return tuple(term.run for term in self.terms if term.run)

    @property
    def run(self) -> Run | None:
        """The one run of an ordinary Betti number, if it needs one."""
        return None if self.pair.grows else self.terms[0].run

    @property
    def classical_part(self) -> int:
        """The signed sum of the terms that need no run."""
        return sum(term.sign * term.facts.betti for term in self.terms if not term.run)

    @property
    def circuit(self) -> BettiCircuit | RunSequence | None:
        if self.run or not self.runs:
            return self.run.circuit if self.run else None
        return RunSequence(tuple(run.circuit for run in self.runs))

    @property
    def stages(self) -> dict[str, tuple[Stage, Run]]:
        """Each named stage with its run. A persistent number's names start with their term's."""
        if run := self.run:
            return {name: (stage, run) for name, stage in stages_of(run.circuit).items()}
        stages: dict[str, tuple[Stage, Run]] = {}
        for number, term in enumerate(self.terms, 1):
            if run := term.run:
                own = stages_of(run.circuit).items()
                stages |= {f"term{number}.{name}": (stage, run) for name, stage in own}
                stages[f"term{number}"] = run.circuit, run
        return stages

    def required_circuit(self) -> BettiCircuit | RunSequence:
        if circuit := self.circuit:
            return circuit
        raise InputError(f"{self.why_no_circuit} There is no circuit; try another --dim.")

    @property
    def why_no_circuit(self) -> str:
        if self.facts.dim == 0:
            return "The persistent Betti number in dimension 0 is a count of components."
        graph = "reduced graph" if self.options.reduce else "graph"
        return (
            f"The {graph} has no clique of {self.facts.dim + 1} vertices, so the Betti number is 0."
        )

    def decode(self, readout: Sequence[int], count_readout: Sequence[int]) -> float:
        shapes = self.required_circuit().shapes
        if self.options.estimation == "shots":
            raise InputError("This circuit runs as shots; give their results to `decode_shots`.")
        pieces = []
        for name, bits in (("readout", readout), ("count_readout", count_readout)):
            if np.shape(bits) != shapes[name] or any(bit not in (0, 1) for bit in bits):
                raise InputError(f"Give `{name}` as a list of {shapes[name][0]} bits, each 0 or 1.")
            pieces.append(split(bits, *(run.circuit.shapes[name][0] for run in self.runs)))
        total, signs = float(self.classical_part), (term.sign for term in self.terms if term.run)
        for sign, run, own, count in zip(signs, self.runs, *pieces, strict=True):
            estimation, counting = run.circuit.estimation, run.circuit.counting
            assert isinstance(estimation, AmplitudeEstimation)
            count_angle = counting.decode(count) if counting else None
            total += sign * float(run.decoder.betti(estimation.decode(own), count_angle))
        return total


def compile_graph(
    graph: Graph, dim: int, options: Options, limits: Limits, later: Graph | None = None
) -> Compilation:
    """Plan the circuits for a Betti number: the persistent one, given a `later` graph."""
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
            _check_size(pair.later)
            if pair.grows:
                return _persistent(graph, pair, dim, options, limits)
            return replace(_ordinary(graph, pair, dim, options, limits), was_persistent=grew)
        except LimitError as error:
            if grew or options.reduce:
                # The refusal may offer promises, which these flags cannot take.
                error.args = (error.message.partition(", or give --")[0],)
            if advice := reduction_advice(pair, dim, options, limits):
                error.args = (f"{error.message.rstrip('.')}. {advice[1]}",)
            raise


def reduction_advice(
    pair: Nested, dim: int, options: Options, limits: Limits
) -> tuple[Graph, str] | None:
    """The graph that --reduce would leave and a sentence on it, if that is worth saying."""
    if options.reduce or options.about_the_graph:
        return None
    if (small := worthwhile_reduction(pair, dim, limits)) is None:
        return None
    return small, (
        f"--reduce would keep this Betti number on {small.n_vertices:,} of the "
        f"{pair.later.n_vertices:,} vertices, with {small.n_edges:,} edges."
    )


def _for_terms(options: Options) -> Options:
    if clash := options.given("betti") + options.about_the_graph:
        raise InputError(
            f"{clash[0]} speaks of one complex, and --until sums terms of several; leave it out."
        )
    if options.encoding == "compact":
        raise InputError("--until needs the one-hot encoding; leave out --encoding compact.")
    if is_own(options.clique_test) or is_own(options.preparation):
        raise InputError("--until runs on several complexes, and a stage of your own fits one.")
    if options.estimation == "shots":
        raise InputError("--until sums several runs; leave out --estimation shots.")
    return replace(options, encoding="one-hot")


def _check_size(graph: Graph) -> None:
    if graph.n_vertices > MOST_VERTICES:
        raise LimitError(
            f"The graph has {graph.n_vertices:,} vertices, and circuits are built for "
            f"{MOST_VERTICES:,} at most. Take a subgraph, use `betti` for the classical answer, or "
            "`forecast` for a predicted cost."
        )


def _ordinary(
    graph: Graph, pair: Nested, dim: int, options: Options, limits: Limits
) -> Compilation:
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
        run = planned_run(pair.later, None, facts, options, limits) if facts.cliques else None
    tolerance = run.target.tolerance if run else Tolerance.of(options, 0, 0)
    terms = (Term("graph", 1, facts, run),)
    return Compilation(graph, pair, facts, tolerance, options, limits, terms)


def _persistent(
    graph: Graph, pair: Nested, dim: int, options: Options, limits: Limits
) -> Compilation:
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
