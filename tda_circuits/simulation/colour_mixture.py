"""The mixture of cliques that colour classes prepare, without listing every seed."""

import math

import numpy as np

from bloqs.circuits.amplification import AmplifiedCliques, damped_share
from bloqs.graph import mask_of
from bloqs.parts.logic import ones_of
from bloqs.variants.colour_classes import ColourClassPreparation
from tda_circuits.compiler.decoder import gain
from tda_circuits.simulation.mixture import MOST_CLIQUES, Mixture
from tda_circuits.verification.checks import preparation
from tda_circuits.verification.checks.superpositions import amplitudes_of_choices
from tda_circuits.verification.checks.undoing import Undoing
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.preparations import ColourSeeds
from tda_circuits.verification.evidence import Evidence
from tda_circuits.verification.techniques.logic import to_bits


def colour_mixture(stage: AmplifiedCliques, context: Context) -> tuple[Mixture, Evidence]:
    """Find the mixture in `simplex` where the flag is set, by checking the gates, not running them.

    Every class draws an index whether it is chosen or not, so a run would hold far more basis
    states than there are cliques.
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
