"""Checks of the stages that put a register in superposition."""

import itertools
import math

import numpy as np

from bloqs.core.circuit import width_of
from bloqs.core.stage import Stage, ops_of
from bloqs.graph import mask_of
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.variants.class_choice import ClassChoice
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.checks.dirac import read_uniform
from tda_circuits.verification.definitions.seeds import SeedDefinition
from tda_circuits.verification.definitions.simulated_seeds import SimulatedSeeds
from tda_circuits.verification.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.verification.techniques.logic import to_bits, to_integers
from tda_circuits.verification.techniques.machine import (
    Excerpt,
    parts_of,
)
from tda_circuits.verification.techniques.states import state_of

_MOST_CHOICES, _SAMPLED_CHOICES = 50_000, 256


def check_window(window: KaiserWindow) -> None:
    """Check that the window's gates give the amplitudes that it declares."""
    runs = [1] * window.run_bits
    *low, heights, sign = parts_of(window, [*runs, width_of(window.heights), 1])
    for qubit in {*low, sign}:
        require_parallel(state_of(qubit), np.full(2, 0.5**0.5), "the window's state")
    found, expected = state_of(heights), window.heights.amplitudes
    require_parallel(found, np.pad(expected, (0, len(found) - len(expected))), "the window's state")


def check_draw(draw: Stage, seeds: SeedDefinition) -> Evidence:
    """Check that a preparation's random choices have the amplitudes that it declares."""
    if isinstance(seeds, SimulatedSeeds):
        return seeds.check_evenness()
    prefix, *indices = parts_of(draw, [seeds.prefix_size, *(each.size for each in seeds.uniforms)])
    evidence = Evidence("every index's amplitude")
    for uniform, part in dict.fromkeys(zip(seeds.uniforms, indices, strict=True)):
        read_uniform(part, uniform)
    if seeds.prefix_size:
        choice = seeds.preparation.choice
        require(prefix.ops == ((choice, tuple(range(prefix.size))),), "no classes are chosen")
        evidence += _check_choice(choice, seeds)
    return evidence


def amplitudes_of_choices(choice: ClassChoice, wanted: list[int]) -> dict[int, complex]:
    """Find the amplitude with which each wanted set of colour classes, as a mask, is chosen.

    The gates are simulated once for each set. A branch is dropped as soon as it can no longer give
    that set, which keeps the state small.
    """
    width, classes, lowering = width_of(choice), len(choice.log_weights), Lowering()
    spare, ops = lowering.gates(choice).n_qubits, ops_of(choice)
    rows = np.hstack([np.zeros((len(wanted), spare), dtype=bool), to_bits(wanted, classes)])
    state = SparseState(rows, np.ones(len(wanted)))
    last_use = {wire: place for place, (_, wires) in enumerate(ops) for wire in wires}
    for place, op in enumerate(ops):
        state.apply(lowering.gates(Excerpt(width, (op,))))
        for wire in op[1]:
            if wire < classes and last_use[wire] == place:
                state.keep(np.equal(*state.bits([wire, spare + wire]).T))
    state.keep((state.bits(range(classes)) == state.bits(range(spare, spare + classes))).all(1))
    require(len(state) == len(wanted), "a set of classes is never chosen")
    require(not state.bits(range(classes, width)).any(), "the counter does not return to zero")
    return dict(zip(to_integers(state.bits(range(classes))), state.amplitudes, strict=True))


def _check_choice(choice: ClassChoice, seeds: SeedDefinition) -> Evidence:
    """Check the probability and the phase of every choice of k classes, or else of a sample."""
    classes = len(choice.log_weights)
    if every := math.comb(classes, choice.k) <= _MOST_CHOICES:
        wanted = list(map(mask_of, itertools.combinations(range(classes), choice.k)))
    else:
        wanted = sorted({seeds.random_prefix() for _ in range(_SAMPLED_CHOICES)})
    amplitudes = np.array([*map(amplitudes_of_choices(choice, wanted).get, wanted)])
    ideal = to_bits(wanted, classes) @ np.array(choice.log_weights) - choice.log_total
    sizes = np.abs(amplitudes)
    require_close(2 * np.log(sizes), ideal, "a choice's probability", choice.unevenness + 1e-8)
    require_parallel(amplitudes / sizes, np.ones(len(sizes)), "a choice's phase")
    if every:
        require_close(sizes @ sizes, 1, "the probability of choosing k classes")
        return Evidence(f"all {len(wanted):,} choices of classes")
    return Evidence(f"{len(wanted):,} sampled choices of classes", proved=False)
