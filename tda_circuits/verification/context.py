"""What the checks of one run share: its complex, its random numbers and what they have found."""

import functools
import random
from contextlib import suppress
from dataclasses import dataclass, field

from bloqs.core.stage import Stage
from bloqs.graph import Adjacency
from tda_circuits.compiler.passes.colouring import best_colouring
from tda_circuits.compiler.run import Run
from tda_circuits.verification.definitions.complexes import CliqueComplex, SlotComplex
from tda_circuits.verification.evidence import Evidence, TooLargeError, require
from tda_circuits.verification.techniques.every_input import MOST_WORK, SAMPLES


@dataclass(frozen=True)
class Context:
    """The complex that one run walks on, and what the checks of its stages have learnt so far.

    Attributes:
        complex: The complex, which says which strings are its members.
        k: The number of vertices in the members that the run is about.
        random: The source of every sample.
        most_work: The most inputs × gates that one check may run.
        tested: The evidence for each of the compact encoding's tests that has been checked.
    """

    complex: CliqueComplex
    k: int
    random: random.Random
    most_work: float = MOST_WORK
    tested: dict[Stage, Evidence] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run, seed: int, most_work: float = MOST_WORK) -> "Context":
        """Make the context of a run from its graph, with this seed for the samples."""
        graphs = (each for each in (run.graph, run.subgraph) if each is not None)
        cliques = CliqueComplex(*(Adjacency.from_matrix(each.dense_adjacency()) for each in graphs))
        k = run.facts.dim + 1
        if run.plan.encoding == "compact":
            cliques = SlotComplex(cliques.graph, k=k)
        return cls(cliques, k, random.Random(seed), most_work)

    @functools.cached_property
    def grown(self) -> list[list[int]]:
        """Random cliques of up to k + 1 vertices, each in the order in which it was grown."""
        return [self.complex.grow(self.k + 1, self.random) for _ in range(SAMPLES // 2)]

    @functools.cached_property
    def no_larger_clique(self) -> Evidence:
        """The evidence that no clique has k + 1 vertices. It raises `MismatchError` if one has."""
        claim, complaint = f"no clique of {self.k + 1}", f"a clique has {self.k + 1} vertices"
        require(not self.complex.subgraph, "it needs every face of a member to be a member")
        # The compiler's colouring is not trusted, but checked.
        classes = best_colouring(self.complex.graph, self.k)
        if len(classes) <= self.k and self.complex.is_coloured_by(classes):
            return Evidence(f"{claim}, by a colouring")
        with suppress(TooLargeError):
            require(not any(self.complex.each_member(self.k + 1)), complaint)
            return Evidence(f"{claim}, by search")
        require(max(map(len, self.grown)) <= self.k, complaint)
        return Evidence(f"{claim} among {len(self.grown):,} sampled", proved=False)

    def random_bits(self, size: int, count: int = SAMPLES) -> list[int]:
        """Draw `count` random strings of `size` bits."""
        return [self.random.getrandbits(size) for _ in range(count)]
