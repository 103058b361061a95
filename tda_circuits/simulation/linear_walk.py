"""The walk as sparse linear algebra, once its gates are proved to amount to that."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from bloqs.parts.logic import ones_of
from bloqs.stages.qubitized_walk import Walk
from bloqs.variants.compact.walk import CompactWalk
from tda_circuits.output import progress
from tda_circuits.simulation.mixture import MOST_CLIQUES, Mixture
from tda_circuits.simulation.moments import Laplacian
from tda_circuits.simulation.recurrence import Array
from tda_circuits.verification.checks.dirac import read_dirac
from tda_circuits.verification.checks.walk import check_odd_step, check_reflection, check_walk
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import TooLargeError, require
from tda_circuits.verification.techniques.logic import to_integers


@dataclass(frozen=True)
class LinearWalk:
    """The walk W as a matrix on the members.

    Let V be the unitary of the Dirac operator, P the projector on the complex, and L = (PVP)².
    Between two projections, W^2j is then T_j(1 - 2L).

    Attributes:
        places: The row of each member, which is given as a mask of its vertices.
        laplacian: L on those members.
    """

    places: dict[int, int]
    laplacian: Laplacian

    @classmethod
    def read(cls, walk: Walk | CompactWalk, context: Context) -> Self:
        """Prove the walk and read its matrix, or raise `TooLargeError` if that is out of reach."""
        if not isinstance(walk, Walk):
            raise TooLargeError
        # In rising order, most faces of a clique lie close together.
        fewer, members, more = (
            context.complex.members(size, 4 * MOST_CLIQUES)[::-1]
            for size in range(context.k - 1, context.k + 2)
        )
        with progress.task("Proving the walk"):
            gammas, evidence = read_dirac(walk.dirac, context)
            evidence += check_walk(walk) + check_reflection(walk, context)
            if walk.top is not None:
                evidence += check_odd_step(walk, context)
        evidence.require_proof()
        places = {member: place for place, member in enumerate(members)}
        below = {member: place for place, member in enumerate(fewer)}
        up, down = _removals(more, places, gammas), _removals(members, below, gammas)
        return cls(places, Laplacian(up, down))

    def probabilities_in(self, mixture: Mixture) -> Array:
        """Find the probability of each member in a mixture, which must hold nothing else."""
        require(np.diff(mixture.parts).all(), "the garbage does not fix the clique")
        cliques = to_integers(mixture.strings)
        require(self.places.keys() >= set(cliques), "the preparation flags a set that is no clique")
        probabilities = np.zeros(len(self.places))
        probabilities[[self.places[each] for each in cliques]] = np.abs(mixture.amplitudes) ** 2
        return probabilities


def _removals(members: list[int], smaller: dict[int, int], gammas: Array) -> sparse.csr_array:
    """Build the block of V that takes a vertex from a member, with a row for each member.

    V is Σ gammas[v] Z…Z X_v over the vertices v. `smaller` gives the column of each set that may be
    left.
    """
    entries = [
        (row, smaller[member ^ 1 << vertex], (-1) ** earlier * gammas[vertex])
        for row, member in enumerate(members)
        for earlier, vertex in enumerate(ones_of(member))
        if member ^ 1 << vertex in smaller
    ]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    places = (rows.astype(np.int32), columns.astype(np.int32))
    return sparse.csr_array((values, places), shape=(len(members), len(smaller)))
