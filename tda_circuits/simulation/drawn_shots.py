"""One run's shots, drawn at random from the chances that their gates give."""

from collections.abc import Callable, Mapping

import numpy as np

from tda_circuits.compiler.methods.base import Tally
from tda_circuits.compiler.methods.support.clique_weights import Clique
from tda_circuits.compiler.methods.support.moment_tally import tally_of_outcomes
from tda_circuits.compiler.methods.support.shot_tally import tally_of_successes
from tda_circuits.compiler.run import Run
from tda_circuits.graphs.rips import Floats, Integers

Draw = Callable[[np.random.Generator], Tally]
"""Draws the outcome of every shot, and decodes them as a machine's would be."""


def shots_drawn(run: Run, shots: int, chances: Mapping[Clique, float]) -> Draw:
    """Make a function that draws all the shots, given the chance of success with each clique."""
    cliques = sorted(chances)
    own = np.array([chances[clique] for clique in cliques])
    outcomes = np.append(own, max(1 - own.sum(), 0))

    def draw(random: np.random.Generator) -> Tally:
        *hits, _ = random.multinomial(shots, outcomes / outcomes.sum()).tolist()
        seen = {clique: count for clique, count in zip(cliques, hits, strict=True) if count}
        return tally_of_successes(run, seen, shots, dropped=0)

    return draw


def moments_drawn(run: Run, repetitions: Integers, chances: Floats) -> Draw:
    """Make a function that draws all the shots of an estimation by moments.

    `repetitions` and `chances` give each circuit's number of shots, and its chance of success.
    """

    def draw(random: np.random.Generator) -> Tally:
        hits = random.binomial(repetitions, chances.clip(0, 1))
        return tally_of_outcomes(run, hits, repetitions - hits, np.zeros_like(hits))

    return draw
