"""The cliques that colour classes give, from checks of the gates in place of a run of them.

Every class draws an index whether it is chosen or not, so the seeds far outnumber the cliques.
"""

import math

import numpy as np

from bloqs.parts.adjacency import mask_of
from bloqs.parts.logic import ones_of
from bloqs.preparation.amplification import AmplifiedCliques, damped_share
from bloqs.preparation.colour_classes import ColourClassPreparation
from tda_circuits.compiler.decoder import gain
from tda_circuits.proofs.checks import preparation
from tda_circuits.proofs.checks.superpositions import amplitudes_of_choices
from tda_circuits.proofs.checks.undoing import Undoing
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.definitions.preparations import ColourSeeds
from tda_circuits.proofs.evidence import Evidence
from tda_circuits.proofs.methods.logic import to_bits
from tda_circuits.simulation.linear_walk import MOST_CLIQUES
from tda_circuits.simulation.mixture import Mixture


def colour_mixture(stage: AmplifiedCliques, context: Context) -> tuple[Mixture, Evidence]:
    """What `simplex` holds where the flag is set, and how well the gates were checked."""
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
