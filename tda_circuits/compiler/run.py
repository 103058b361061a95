"""One complex's circuit, with what it was sized for and how to read it."""

import functools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from bloqs.circuits.betti_circuit import BettiCircuit
from bloqs.core.stage import Stage
from bloqs.variants.compact.slots import slots_of
from tda_circuits.classical import Facts, laplacian_spectrum
from tda_circuits.compiler.assembly import assemble
from tda_circuits.compiler.choice import Choice
from tda_circuits.compiler.decoder import Decoder
from tda_circuits.compiler.menu import offered_walkers
from tda_circuits.compiler.methods.base import EstimationMethod
from tda_circuits.compiler.methods.support.filter_sizes import kept_by_its_filter
from tda_circuits.compiler.options import Objective, Options
from tda_circuits.compiler.plan import Plan, describe
from tda_circuits.compiler.planner import choose, preferred, ranked
from tda_circuits.compiler.problem import Problem
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.target import Target, target_for
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.output import progress

# Eigenvalues from dense algebra are this close to the true ones.
_EIGENVALUE_ERROR = 1e-9


@dataclass(frozen=True)
class Run:
    """A circuit, with what it was sized for and how to read it.

    Attributes:
        graph: The graph whose cliques are the complex, less those of any `subgraph`.
        subgraph: The graph whose cliques are left out of a relative complex, or else None.
        facts: What is known of the complex.
        target: What the circuit must achieve.
        plan: Its sizes, as reports show them.
        circuit: The bloq of the whole run.
        decoder: Turns its measured angles into the estimate.
        count_range: Set under a cut-off: the result lies, within the tolerance, between these two
            counts of eigenvalues. Where the spectrum is not computed, they are the Betti number
            and None.
        sizing: The numbers that `plan` reports.
        best_for: The sizing that each objective would take, by the predictions.
    """

    graph: Graph
    subgraph: Graph | None
    facts: Facts
    target: Target
    plan: Plan
    circuit: BettiCircuit
    decoder: Decoder
    count_range: tuple[int, int | None] | None
    sizing: Sizing = field(compare=False)
    best_for: dict[Objective, Sizing] = field(compare=False)

    @property
    def choice(self) -> Choice:
        """The stages that were chosen."""
        return self.sizing.choice

    @property
    def method(self) -> EstimationMethod[Any]:
        """The method of estimation."""
        return self.choice.method

    @property
    def stages(self) -> dict[str, Stage]:
        """The circuit's stages by name, each after those that it calls."""
        return self.method.stages(self.circuit)

    def members_in(self, bits: Sequence[int]) -> tuple[int, ...]:
        """Read the vertices that these bits of the clique's register hold, in rising order."""
        if self.plan.encoding == "one-hot":
            return tuple(vertex for vertex, bit in enumerate(bits) if bit)
        slots = zip(*slots_of(bits, self.facts.dim + 1), strict=True)
        numbers = (number for number, is_empty in slots if not is_empty)
        return tuple(sorted(sum(bit << i for i, bit in enumerate(each)) for each in numbers))

    @functools.cached_property
    def edge_sets(self) -> list[set[tuple[int, ...]]]:
        """The edges of the graph, and those of the subgraph. Each edge has its lower end first."""
        graphs = self.graph, self.subgraph
        return [set(map(tuple, np.sort(each.edges).tolist())) if each else set() for each in graphs]


def count_up_to(spectrum: NDArray[np.float64], bound: float) -> int:
    """Count the eigenvalues up to a bound, allowing for their rounding."""
    return int(np.count_nonzero(spectrum <= bound + _EIGENVALUE_ERROR))


def planned_run(
    graph: Graph, subgraph: Graph | None, facts: Facts, options: Options, limits: Limits
) -> Run:
    """Choose, size and build the circuit for one complex."""
    spectrum = up_to_cutoff = count_range = None
    if options.cutoff is not None and options.normalised_error is None:
        with suppress(LimitError):
            spectrum = laplacian_spectrum(graph, facts.dim, limits)
            up_to_cutoff = count_up_to(spectrum, options.cutoff)
    target = target_for(graph.n_vertices, facts, options, up_to_cutoff)
    problem = Problem(graph, subgraph, facts, target, options, limits)
    with progress.task("Planning the circuit"):
        if target.filter_length:
            target = kept_by_its_filter(target, offered_walkers(problem))
            problem = replace(problem, target=target)
        ranking = ranked(problem)
        sizing = choose(ranking, target, options)
    choice, plan = sizing.choice, describe(sizing, ranking, target)
    if options.cutoff is not None:
        passed = facts.betti if spectrum is None else count_up_to(spectrum, plan.passband)
        count_range = (passed, up_to_cutoff)
    amplification = choice.sampler.preparation.log_candidates, plan.rounds, plan.undamped
    rounding = target.offset, target.tolerance.rounded
    decoder = Decoder(facts.cliques, *amplification, *rounding, sizing.budget.bias / 2)
    allowed = max(options.max_qubits or math.inf, sizing.predicted_qubits)
    alike = [each for each in ranking if each.choice.is_shallow == choice.is_shallow]
    fitting = [each for each in alike if each.predicted_qubits <= allowed]
    rivals = {aim: preferred(fitting, aim)[0] for aim in get_args(Objective)}
    circuit = assemble(sizing, target)
    return Run(graph, subgraph, facts, target, plan, circuit, decoder, count_range, sizing, rivals)
