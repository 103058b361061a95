"""The state of the cliques once their garbage is set aside."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloqs.parts.adjacency import mask_of
from bloqs.parts.logic import ones_of
from bloqs.preparation.amplification import AmplifiedCliques, damped_share
from bloqs.preparation.colour_classes import ColourClassPreparation
from tda_circuits.compiler.decoder import gain
from tda_circuits.proofs.checks import preparation
from tda_circuits.proofs.checks.preparation import amplitudes_of_choices
from tda_circuits.proofs.checks.undoing import Undoing
from tda_circuits.proofs.definitions.complexes import Context
from tda_circuits.proofs.definitions.seeds import ColourSeeds
from tda_circuits.proofs.evidence import TOLERANCE, Evidence, require
from tda_circuits.proofs.methods.logic import to_bits

MOST_CLIQUES = 50_000


class Mixture(NamedTuple):
    """States that cannot interfere, each scaled by the root of its probability.

    A clique is one string in the one-hot encoding, and a sum of many in the compact one.

    Attributes:
        parts: For each string, the number of the state that it belongs to, rising.
    """

    parts: NDArray[np.intp]
    strings: NDArray[np.bool_]
    amplitudes: NDArray[np.complex128]

    @classmethod
    def of(
        cls, simplex: NDArray[np.bool_], garbage: NDArray[np.bool_], values: NDArray[np.complex128]
    ) -> Self:
        """Traces out the garbage. The states left must be parallel if they start alike."""
        if not len(values):
            return cls(np.zeros(0, dtype=np.intp), simplex, values)
        strings, columns = _distinct_rows(simplex)
        states = sparse.csr_array((values, (_distinct_rows(garbage)[1], columns)))
        states.sort_indices()
        starts = states.indices[states.indptr[:-1]]
        _, first, which = np.unique(starts, return_index=True, return_inverse=True)
        weights = (abs(states) ** 2).sum(axis=1)
        units = sparse.diags_array(weights[first] ** -0.5) @ states[first]
        astray = weights - np.abs((units[which].conj() * states).sum(axis=1)) ** 2
        require(astray.sum() <= TOLERANCE * weights.sum(), "the garbage does not fix the clique")
        kept = (sparse.diags_array(np.bincount(which, weights) ** 0.5) @ units).tocoo()
        return cls(kept.row, strings[kept.col], kept.data)


def _distinct_rows(bits: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    packed = np.packbits(np.ascontiguousarray(bits), axis=1)
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return bits[first], which


def colour_mixture(stage: AmplifiedCliques, context: Context) -> tuple[Mixture, Evidence]:
    """What `simplex` holds where the flag is set, from checks of the gates in place of a run.

    Every class draws an index whether it is chosen or not, so the seeds far outnumber the cliques.
    """
    colours, undamped = stage.preparation, damped_share(stage.damping)
    assert isinstance(colours, ColourClassPreparation)
    seeds = ColourSeeds(colours, context)
    evidence = preparation.check_preparation(seeds, context) + Undoing().check(stage)
    evidence += preparation.check_test(stage.test, seeds, context)
    evidence += preparation.check_amplification(stage, stage.rounds, undamped, context)
    if stage.rounds:
        evidence += preparation.check_round(stage.round, undamped, seeds, context)

    members = context.complex.members(context.k, 4 * MOST_CLIQUES)
    classes = [[seeds.places[vertex][0] for vertex in ones_of(each)] for each in members]
    outcomes = [uniform.log_outcomes for uniform in colours.uniforms]
    chances = np.array([math.exp(-sum(outcomes[each] for each in own)) for own in classes])
    if colours.choice:
        amplitudes = amplitudes_of_choices(colours.choice, list(set(map(mask_of, classes))))
        chances *= [abs(amplitudes[mask_of(own)]) ** 2 for own in classes]
    # The rounds turn the state in a plane, and so scale every member alike.
    chances *= gain(chances.sum(), stage.rounds, undamped)
    strings, parts = to_bits(members, colours.n), np.arange(len(members))
    return Mixture(parts, strings, np.sqrt(chances).astype(complex)), evidence
