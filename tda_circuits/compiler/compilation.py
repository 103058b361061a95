"""The result of compiling: a signed sum of terms, and their circuits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bloqs import Stage
from bloqs.circuits.betti_circuit import BettiCircuit, RunSequence
from bloqs.core.circuit import split
from tda_circuits.classical import Facts
from tda_circuits.classical.promises import BrokenPromise, broken_promises, quick
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.run import Run
from tda_circuits.compiler.target import COUNT_SPREAD, Tolerance
from tda_circuits.compiler.terms import Term
from tda_circuits.errors import InputError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.graphs.origin import options_in, provenance_of
from tda_circuits.output.provenance import Provenance
from tda_circuits.wording import Message


@dataclass(frozen=True)
class Compilation:
    """The circuits for one Betti number, with what they were planned from.

    The answer is the signed sum of `terms`. An ordinary Betti number has one term, and a persistent
    one may have several.

    Attributes:
        graph: The input.
        pair: The graphs whose vertices the circuits hold, after any reduction.
        facts: What is known of the Betti number that was asked for.
        tolerance: The error that is allowed in the sum.
        options: What the user asked for.
        limits: The sizes past which classical work is refused.
        terms: The Betti numbers that are summed, each with its run if it needs one.
        was_persistent: Whether a reduction removed every edge that the later graph added.
        later: The graph of `until` as it was read, if there is one.
    """

    graph: Graph
    pair: Nested
    facts: Facts
    tolerance: Tolerance
    options: Options
    limits: Limits
    terms: tuple[Term, ...]
    was_persistent: bool = False
    later: Graph | None = None

    @cached_property
    def broken_promises(self) -> tuple[BrokenPromise, ...]:
        """The promises that about a second's work shows to be false. They void the guarantee."""
        return self.promises_broken_within(quick(self.limits))

    def promises_broken_within(self, limits: Limits) -> tuple[BrokenPromise, ...]:
        """List the promises that work up to these limits shows to be false."""
        return promises_broken(self.pair.later, self.facts.dim, self.options, limits)

    def provenance(self, command: str, /, **others: Any) -> Provenance:
        """Record the input and the options, with the `others` that `command` adds to them."""
        options = options_in(self.options) | {"without": self.options.without or None}
        given = {"dim": self.facts.dim, **options, **others}
        return provenance_of(command, self.graph, given, self.later)

    @property
    def runs(self) -> tuple[Run, ...]:
        """The run of each term that has one."""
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
        """The bloq of all the runs, or None if there are none."""
        if self.run or not self.runs:
            return self.run.circuit if self.run else None
        return RunSequence(tuple(run.circuit for run in self.runs))

    @property
    def stages(self) -> dict[str, tuple[Stage, Run]]:
        """Each named stage with its run. A persistent number's names start with their term's."""
        if run := self.run:
            return {name: (stage, run) for name, stage in run.stages.items()}
        stages: dict[str, tuple[Stage, Run]] = {}
        for number, term in enumerate(self.terms, 1):
            if run := term.run:
                own = run.stages.items()
                stages |= {f"term{number}.{name}": (stage, run) for name, stage in own}
                stages[f"term{number}"] = run.circuit, run
        return stages

    def required_circuit(self) -> BettiCircuit | RunSequence:
        """Give `circuit`, or raise an `InputError` that says why there is none."""
        if circuit := self.circuit:
            return circuit
        raise InputError(
            f"{self.why_no_circuit} There is no circuit", Message("try another {--dim}.")
        )

    @property
    def why_no_circuit(self) -> str:
        """A sentence that says why the answer needs no circuit."""
        if self.facts.dim == 0:
            return "The persistent Betti number in dimension 0 is a count of components."
        if self.options.cliques == 0:
            return (
                f"A graph with no clique of {self.facts.dim + 1} vertices, which is what was "
                "promised, has a Betti number of 0."
            )
        graph = "reduced graph" if self.options.reduce else "graph"
        return (
            f"The {graph} has no clique of {self.facts.dim + 1} vertices, so the Betti number is 0."
        )

    def decode(self, readout: Sequence[int], count_readout: Sequence[int]) -> float:
        """Turn the measured registers of the whole circuit into the estimate.

        Each register holds the bits of all the runs, one run after another.
        """
        shapes = self.required_circuit().shapes
        decoders = [run.method.readout_decoder(run) for run in self.runs]
        pieces = []
        for name, bits in (("readout", readout), ("count_readout", count_readout)):
            if np.shape(bits) != shapes[name] or any(bit not in (0, 1) for bit in bits):
                raise InputError(f"Give `{name}` as a list of {shapes[name][0]} bits, each 0 or 1.")
            pieces.append(split(bits, *(run.circuit.shapes[name][0] for run in self.runs)))
        total, signs = float(self.classical_part), (term.sign for term in self.terms if term.run)
        for sign, decode, own, count in zip(signs, decoders, *pieces, strict=True):
            total += sign * decode(own, count)
        return total


def promises_broken(
    graph: Graph, dim: int, options: Options, limits: Limits
) -> tuple[BrokenPromise, ...]:
    """List the promises among the options that work up to the limits shows to be false."""
    return broken_promises(
        graph,
        dim,
        limits,
        cliques=options.cliques,
        betti=options.betti,
        gap=options.gap,
        harmonic_gap=options.harmonic_gap,
        count_spread=COUNT_SPREAD if options.count_cliques else 1.0,
    )
