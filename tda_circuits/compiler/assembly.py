"""A sizing, turned into bloqs."""

import functools
import math

import numpy as np
from attrs import evolve

from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.circuits.betti_circuit import BettiCircuit, FilteredCliques
from bloqs.circuits.shots import Shot, Shots
from bloqs.core.stage import Stage
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.parts.real_state import RealState
from bloqs.stages.chebyshev_filter import ChebyshevFilter, chebyshev_weights
from bloqs.stages.phase_estimation import AmplitudeEstimation
from bloqs.stages.qubitized_walk import Walk
from bloqs.variants.clique_table import CliqueTable
from bloqs.variants.direct_estimation import DirectEstimation, WalkMark
from tda_circuits.compiler.shot_counts import fewest_shots
from tda_circuits.compiler.sizing import FilterSize, Sizing
from tda_circuits.compiler.target import Target
from tda_circuits.errors import LimitError

drawn_table = functools.lru_cache(2)(lambda source, rows: source.draw(rows))
"""A table's rows and the seconds that they took, drawn once."""


@functools.lru_cache(16)
def _weight_state(size: FilterSize) -> RealState:
    """The coarsest angles whose weights are within the allowed rounding."""
    ideal = chebyshev_weights(size.length, size.edge)
    for bits in range(max(3, int(math.log2(1 / size.rounding))), 56):
        state = RealState.from_amplitudes(np.sqrt(ideal), bits)
        if np.abs(state.amplitudes**2 - ideal).sum() <= size.rounding:
            return state
    raise LimitError("The filter's weights are past double precision; give a larger tolerance.")


@functools.lru_cache(16)
def assemble(sizing: Sizing, target: Target) -> BettiCircuit:
    sampler, lean = sizing.choice.sampler, sizing.choice.lean
    preparation, test = sampler.preparation, sampler.test
    if isinstance(preparation, CliqueTable):
        preparation = preparation.filled(drawn_table(sampler.source, preparation.length)[0])
    cliques = AmplifiedCliques(preparation, test, sizing.rounds, sizing.damping, lean)
    counting = None
    if sizing.count_angle_error is not None:
        window = KaiserWindow.shortest(sizing.count_angle_error, sizing.failures["counting"])
        one_sample = AmplifiedCliques(preparation, test, rounds=0)
        counting = AmplitudeEstimation(one_sample, window, lean=lean)
    return BettiCircuit(_estimation(cliques, sizing, target), counting)


def _estimation(
    cliques: AmplifiedCliques, sizing: Sizing, target: Target
) -> AmplitudeEstimation | Shots:
    choice = sizing.choice
    budget, failure, kernels = sizing.budget, sizing.failures["estimation"], target.kernels
    filter_ = sizing.filter and ChebyshevFilter(choice.walk, _weight_state(sizing.filter))
    if filter_ and choice.walker.method == "shots":
        shots = fewest_shots(sizing.calls, budget.chances(target, kernels), failure)
        return Shots(Shot(cliques, filter_), shots)
    window = KaiserWindow.shortest(sizing.angle_error, failure, budget.sides(target, kernels))
    if not filter_:
        assert isinstance(choice.walk, Walk)
        marker = WalkMark(choice.walk, sizing.steps)
        return DirectEstimation(cliques, window, lean=choice.lean, marker=marker)
    estimation = AmplitudeEstimation(FilteredCliques(cliques, filter_), window, lean=choice.lean)
    while budget.table_rows and not sizing.holds(estimation, target, kernels).all():
        if (window := window.lengthened(1.02)).steps > sizing.calls:
            raise LimitError(
                "The table is too short for this tolerance; force another --preparation."
            )
        estimation = evolve(estimation, window=window)
    return estimation


def cliques_of(circuit: BettiCircuit) -> AmplifiedCliques:
    if not isinstance(circuit.estimation, DirectEstimation):
        return filtered_of(circuit).cliques
    assert isinstance(circuit.estimation.preparation, AmplifiedCliques)
    return circuit.estimation.preparation


def filtered_of(circuit: BettiCircuit) -> FilteredCliques:
    """The sample and its filter, of any circuit but one of direct estimation."""
    estimation = circuit.estimation
    if isinstance(estimation, Shots):
        return FilteredCliques(estimation.shot.cliques, estimation.shot.filter)
    assert isinstance(estimation.preparation, FilteredCliques)
    return estimation.preparation


def stages_of(circuit: BettiCircuit) -> dict[str, Stage]:
    """The named stages, each after those it calls. A filter comes both whole and as a `shot`."""
    cliques, estimation = cliques_of(circuit), circuit.estimation
    if isinstance(estimation, DirectEstimation):
        walking = {**estimation.marker.walk.parts, "mark": estimation.marker}
    else:
        filter_ = filtered_of(circuit).filter
        walking = {**filter_.walk.parts, "filter": filter_, "shot": Shot(cliques, filter_)}
    stages: dict[str, Stage | None] = {
        "prepare": cliques.preparation,
        "test": cliques.test,
        "round": cliques.round if cliques.rounds else None,
        "amplify": cliques,
        **walking,
        "counting": circuit.counting,
        "estimation": estimation,
    }
    return {name: stage for name, stage in stages.items() if stage is not None}
