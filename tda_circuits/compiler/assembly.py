"""Builds the circuit that a sizing describes, and remembers the last few."""

import functools

from bloqs.circuits.betti_circuit import BettiCircuit
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.target import Target


@functools.lru_cache(16)
def assemble(sizing: Sizing, target: Target) -> BettiCircuit:
    """Build a sizing's circuit, once however often the planner and the plan ask for it."""
    return sizing.choice.method.build(sizing, target)
