"""The check that each addition into the phase gradient makes just the phase it stands for.

A gadget is a stage that rotates by such additions. The other checks put ideal rotations in its
place, so they rest on this one. A catalyst is a copy of the gradient's third qubit.
"""

import math
from collections import Counter
from functools import partial
from itertools import cycle, zip_longest

from bloqs.core.circuit import gradient_wire, width_of
from bloqs.core.counting import distinct_stages
from bloqs.core.stage import Inverse, Stage, gradient_bits_of, ops_of
from bloqs.parts.catalysts import Catalysts
from bloqs.parts.phase_gradient import GradientGadget
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.decision_diagrams import Diagrams
from tda_circuits.verification.techniques.every_input import Inputs, for_all
from tda_circuits.verification.techniques.logic import Bit, Logic
from tda_circuits.verification.techniques.machine import Machine, gates_in, qubits_named


def check_gradient(circuit: Stage, context: Context) -> Evidence:
    """Check each gadget in the circuit against the ideal rotations that stand in for it."""
    forward = (s.stage if isinstance(s, Inverse) else s for s in distinct_stages(circuit))
    gadgets = [stage for stage in dict.fromkeys(forward) if isinstance(stage, GradientGadget)]
    proved = sum(_check_gadget(gadget, context).proved for gadget in gadgets)
    if proved == len(gadgets):
        return Evidence(f"{len(gadgets)} adders into it, on all inputs")
    return Evidence(f"{len(gadgets)} adders into it, {len(gadgets) - proved} on samples", False)


def _prove_catalysts(stage: Catalysts) -> Evidence:
    """Prove that one path leads from zero to each string, with exp(-iπ/4) for each 1 in it."""
    diagrams = Diagrams()
    made = [diagrams.variable() for _ in range(stage.count)]
    machine = Machine(diagrams.logic, cycle(made).__next__)
    wires = dict.fromkeys(range(stage.count), diagrams.logic.zero)
    machine.apply(ops_of(stage), wires, stage)
    is_even = machine.hadamards == stage.count and set(wires.values()) == set(made)
    phased = Counter((bit, -1 / 8) for bit in made)
    is_phased = Counter(machine.turns) == phased and not (machine.sign or machine.quarter)
    require(is_even and is_phased, "the catalysts' state is wrong")
    return Evidence("")


def _check_gadget(gadget: GradientGadget, context: Context) -> Evidence:
    """Check a gadget's real gates against its ideal ones.

    Adding a to the gradient makes the phase exp(2πi a/2^bits). So on each side every phase is
    turned into an addition, and the two totals in the gradient are compared.
    """
    if isinstance(gadget, Catalysts):
        return _prove_catalysts(gadget)
    catalysts = qubits_named(gadget, "catalysts")
    width, size = width_of(gadget), max(gradient_bits_of(gadget), 3 * bool(catalysts))
    kept = width - len(catalysts)
    gradient = [gradient_wire(position) for position in reversed(range(size))]

    def with_phase(machine: Machine, total: list[Bit]) -> list[Bit]:
        for bit, turns in [*machine.turns, (machine.quarter, 0.25), (machine.sign, 0.5)]:
            steps = math.ldexp(turns, size)
            require(steps.is_integer(), f"the phase of {gadget} is finer than its gradient")
            total = machine.logic.add(total, machine.logic.times(bit, int(steps), size))
        return total

    def claim(logic: Logic, bits: list[Bit]) -> None:
        real, ideal = Machine(logic), Machine(logic)
        wires = dict(zip([*range(width), *gradient], bits, strict=True))
        real.apply(ops_of(gadget), wires, gadget)
        after = list(wires.values())
        ideal_after = ideal.call(gadget, bits[:width])
        logic.require_equal(after[:kept], ideal_after[:kept], f"{gadget}'s input")
        real.turns += [(after[wire], 1 / 8) for wire in catalysts]
        ideal.turns += [(ideal_after[wire], 1 / 8) for wire in catalysts]
        found, expected = with_phase(real, after[width:]), with_phase(ideal, bits[width:])
        logic.require_equal(found, expected, f"the phase of {gadget!r}")

    # Bits of equal weight go together, the highest first, after any sign.
    pairs = zip_longest(range(width), range(width, width + size))
    order = [bit for pair in pairs for bit in pair if bit is not None and bit != width - 1]
    order = [width - 1, *reversed(order)]
    if catalysts:
        order = [wire for at, own in enumerate(catalysts) for wire in (2 * at, 2 * at + 1, own)]
        order += range(width, width + size)
    inputs = Inputs("inputs", width + size, partial(context.random_bits, width + size), order=order)
    return for_all(inputs, claim, gates_in(gadget) + 5 * size * (width + 4), context.most_work)
