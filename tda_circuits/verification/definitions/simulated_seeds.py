"""The seeds of a preparation that has no definition, found by simulating it."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np

from bloqs.interfaces.preparation import Draw, Preparation, Write
from bloqs.parts.logic import ones_of
from bloqs.parts.uniform import Uniform
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.definitions.seeds import Sample, SeedDefinition
from tda_circuits.verification.evidence import TOLERANCE, Evidence, require
from tda_circuits.verification.techniques.every_input import SAMPLES, Listing
from tda_circuits.verification.techniques.logic import Bits, Logic, to_bits, to_integers
from tda_circuits.verification.techniques.machine import Machine


class SimulatedSeeds(SeedDefinition[Preparation]):
    """The seeds that a preparation's gates draw. Each stands for the set that the gates write."""

    @property
    def uniforms(self) -> list[Uniform]:
        return []

    def sample_of(self, logic: Logic, prefix: Bits, indices: list[Bits]) -> Sample:
        found = Machine(logic).run(Write(self.preparation), {"seed": prefix})
        return Sample(found["simplex"], found["ok"][0])

    @functools.cached_property
    def _probabilities(self) -> dict[int, float]:
        gates = Lowering().gates(Draw(self.preparation))
        state = SparseState.zero(max(gates.n_qubits, 1))
        state.apply(gates)
        seeds = to_integers(state.bits(range(self.preparation.seed_size)))
        return dict(zip(seeds, np.abs(state.amplitudes) ** 2, strict=True))

    @property
    def drawn(self) -> Listing:
        return Listing.of(list(self._probabilities), self.preparation.seed_size)

    @property
    def samples(self) -> list[int]:
        return self.context.random.choices(list(self._probabilities), k=SAMPLES)

    def check_evenness(self) -> Evidence:
        """Check that every member comes with the probability that the preparation states."""
        preparation, count = self.preparation, len(self._probabilities)
        seeds = to_integers(to_bits(list(self._probabilities), preparation.seed_size).T)
        simplex, ok = self.sample_of(Logic(every := (1 << count) - 1, every), seeds, [])
        sets = to_integers(to_bits([bit & ok for bit in simplex], count).T)
        found: dict[int, float] = defaultdict(float)
        for each, probability in zip(sets, self._probabilities.values(), strict=True):
            found[each] += probability
        stated = math.exp(-preparation.log_candidates)
        # With more members than seeds, one of these is never drawn.
        for member in itertools.islice(self.context.complex.each_member(self.context.k), count + 1):
            error = abs(math.log(found[member] / stated)) if found[member] else math.inf
            require(
                error <= preparation.unevenness + TOLERANCE,
                f"it gives the clique {ones_of(member)} with probability {found[member]:.9g}, "
                f"and states {stated:.9g}",
            )
        return Evidence("every clique's probability, by simulation")


class ListedSeeds(SimulatedSeeds):
    """The seeds of a list of cliques. No test follows it, so every success must be a clique."""

    gives_cliques_only = True
