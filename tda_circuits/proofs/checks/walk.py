"""Checks of V, the walk and the filter, in either encoding.

V must block-encode a weighted sum of the Majorana strings γ_j = Z…Z X_j. The compact encoding's
states are antisymmetric, so no string that they hold has two empty slots.
"""

import math
from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray

from bloqs import ChebyshevFilter, CompactWalk, Stage, Walk
from bloqs.cliques.neighbour_lists import number_bits, slots_of, slots_width
from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.counting import distinct_stages, flatten
from bloqs.core.stage import ancillas_of, ops_of
from bloqs.parts.iteration import SelectedPower
from bloqs.parts.rotations import Catalysts, ideal_ops, nearest_steps, radians_of
from bloqs.parts.uniform import Uniform
from bloqs.walk.selected_dirac import SelectedDirac
from tda_circuits.proofs.checks.projectors import check_projector, flags, reflects_to_plus
from tda_circuits.proofs.definitions.complexes import Context, SlotComplex
from tda_circuits.proofs.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.proofs.methods.call_trace import Trace, times_called
from tda_circuits.proofs.methods.decision_diagrams import Diagrams
from tda_circuits.proofs.methods.every_input import Inputs, for_all
from tda_circuits.proofs.methods.logic import Bit, Bits, Logic
from tda_circuits.proofs.methods.machine import (
    Excerpt,
    Machine,
    by_register,
    gates_in,
    parts_of,
    qubits_named,
    sizes_of,
    state_of,
    unframed,
)
from tda_circuits.proofs.methods.pauli_sums import PauliSum

Weights = NDArray[np.float64]
_MOST_EDGES = 50_000

_SlotClaim = Callable[[Logic, Bits, Bit, Bit, Bits], None]
"""Gets the slots, whether one is empty, whether the full ones are joined, and the other qubits."""


def read_dirac(dirac: Stage, context: Context) -> tuple[Weights, Evidence]:
    """Reads the weight of each γ_j from V, and proves that V does nothing where `skip` is 1."""
    if isinstance(dirac, SelectedDirac):
        return _read_selected(dirac, context)
    _prove_catalysts_kept(dirac)
    _prove_idle_if_skipped(dirac)
    # Such a unitary takes X on its control to X V, so this one image fixes all of it.
    n, skip = context.complex.n, 1 << qubits_named(dirac, "skip")[0]
    paulis = PauliSum({(skip, 0): 1}, width_of(dirac) + ancillas_of(dirac), 2 * n + 16)
    paulis.conjugate_by(flatten(dirac, ideal_ops))
    image = paulis.terms()
    weights = np.array([image.pop((1 << j | skip, (1 << j) - 1), 0) for j in range(n)])
    require_close([*image.values(), *weights.imag], 0, "V")
    return weights.real, Evidence(f"its {n:,} Pauli strings, followed through its gates")


def _prove_catalysts_kept(dirac: Stage) -> None:
    """Proves that the catalysts, which ideal T gates ignore, go to gadgets and nowhere else."""
    for stage in distinct_stages(dirac):
        own = set(qubits_named(stage, "catalysts"))
        for gate, wires in ops_of(stage) if ideal_ops(stage) is None else ():
            taken = qubits_named(gate, "catalysts") if isinstance(gate, Stage) else []
            given = [place for place, wire in enumerate(wires) if wire in own]
            require(given == taken and len(set(wires)) == len(wires), f"{stage} miswires {gate}")


def _prove_idle_if_skipped(stage: Stage) -> None:
    """Proves that it is A M A†, where A leaves `skip` alone, and `skip` switches M off."""
    skip, diagrams = qubits_named(stage, "skip")[0], Diagrams()
    before = [diagrams.variable() for _ in range(width_of(stage))]
    machine, wires = Machine(diagrams.logic), dict(enumerate(before))
    machine.apply(unframed(ops_of(stage), skip), wires, stage)
    diagrams.logic.require_equal([wires[skip]], [before[skip]], "`skip`")
    machine.logic = diagrams.logic.where(before[skip])
    machine.logic.require_equal(list(wires.values()), before, "the skipped step")
    machine.require_phase(diagrams.logic.zero)


def read_uniform(stage: Stage, uniform: Uniform) -> Weights:
    """The probability of each index in range, once `stage` is shown to make `uniform`'s state."""
    values = 1 << uniform.index_size
    state = start = np.full((1, values), values**-0.5)
    if uniform.coin_bits:
        # One round of amplification, onto the indices in range with the coin at this angle.
        ideal = 2 * math.acos(0.5 / math.sqrt(uniform.length / values))
        half = radians_of(nearest_steps(ideal, uniform.coin_bits), uniform.coin_bits) / 2
        coin, start = np.array([math.cos(half), -math.sin(half)]), np.vstack([start, 0 * start])
        state = start - 2 * np.outer(coin, coin @ start * (np.arange(values) < uniform.length))
        state -= 2 * np.vdot(start, state) * start
    found = state_of(stage)
    require_parallel(found, state.ravel(), "the state of an index")
    weights = (np.abs(found.reshape(-1, values)) ** 2).sum(axis=0)[: uniform.length]
    require_close(weights * math.exp(uniform.log_outcomes), 1, "an index's probability")
    return weights


def _read_selected(dirac: SelectedDirac, context: Context) -> tuple[Weights, Evidence]:
    uniform, trace = dirac.uniform, Trace(dirac)
    state, size = trace.state, uniform.index_size
    ancilla = state.pop("ancilla")
    state.update(
        index=ancilla[:size], coin=ancilla[size : uniform.size], beyond=ancilla[uniform.size :]
    )
    trace.call(uniform, seed=("index", "coin"))
    select = trace.call().stage
    trace.call(uniform.adjoint(), seed=("index", "coin"))
    state["ancilla"] = [*state["index"], *state["coin"], *state["beyond"]]
    trace.finish()
    evidence = _check_select(select, context)
    return read_uniform(uniform, uniform), evidence


def _check_select(select: Stage, context: Context) -> Evidence:
    n, width, index_size = context.complex.n, width_of(select), sizes_of(select)["index"]

    def claim(logic: Logic, bits: list[Bit]) -> None:
        given = by_register(select, bits)
        active, simplex = logic.none_of(given["skip"]), given["simplex"]
        hits = [active & hit for hit in logic.one_hot(given["index"], n)]
        sign = later = logic.zero
        for hit, bit in zip(reversed(hits), reversed(simplex), strict=True):
            sign ^= later & bit
            later ^= hit
        Machine(logic).expect(
            select,
            given,
            sign,
            simplex=[bit ^ hit for bit, hit in zip(simplex, hits, strict=True)],
            beyond=[bit ^ active ^ later for bit in given["beyond"]],
        )

    def samples(count: int) -> list[int]:
        indices = (1 << index_size) - 1 << n
        strings = context.random_bits(width, max(count, 16 << index_size))
        return [each & ~indices | turn << n & indices for turn, each in enumerate(strings)]

    require(select.shapes["simplex"] == (n,), "it selects on the wrong register")
    order = [*reversed(range(n, width)), *reversed(range(n))]
    inputs = Inputs("strings", width, samples, order=order)
    return for_all(inputs, claim, gates_in(select), context.most_work).about("the selection")


def check_reflection(walk: Walk, context: Context) -> Evidence:
    is_even, guards = walk.top is not None, walk.ancilla_size
    tried = check_projector(walk.reflection, reflects_to_plus, walk.test, is_even, context, guards)
    return tried.about("the sign")


def check_walk(walk: Walk) -> Evidence:
    """Checks that a step is V, then the reflection, and the phase i unless it is skipped."""
    trace = Trace(walk)
    trace.call(walk.dirac)
    trace.call(walk.reflection, guards="ancilla")
    trace.finish(quarters=[trace.logic.none_of(trace.state["skip"])])
    return Evidence("its gates")


def check_odd_step(walk: Walk, context: Context) -> Evidence:
    """Checks that it is V, then i on k - 1 vertices and -i on k + 1; skipped, 1 on k vertices."""
    trace = Trace(walk.parts["odd_step"])
    trace.call(walk.dirac)
    offset = [trace.logic.one] * (-context.k % 4)
    trace.finish(trace.logic.none_of(trace.state["skip"]), [*trace.state["simplex"], *offset])
    return Evidence("its gates") + context.no_larger_clique


def prove_powers(powers: Stage, step: Stage, most: int) -> list[int]:
    """Proves that it applies `step`, unskipped, as often as `power` says, up to `most` times.

    Returns the lengths of the blocks of steps that are skipped together.
    """
    trace = Trace(powers)
    logic, power = trace.logic, trace.state["power"]
    calls = []
    while trace.upcoming:
        call = trace.call()
        calls.append((logic.none_of(call.given["skip"]), times_called(call.stage, step)))
    trace.finish()
    # No sum of the calls may wrap around.
    zeros = [logic.zero] * max(sum(times for _, times in calls).bit_length(), len(power))
    total = zeros
    for active, times in calls:
        total = logic.add(total, logic.times(active, times, len(total)))
    in_range = logic.where(logic.below(power, most + 1))
    in_range.require_equal(total, [*power, *zeros[len(power) :]], "the number of steps")
    return [times for _, times in calls]


def _prove_two_steps(step: Stage, walk: Walk, blocks: list[int]) -> None:
    if walk.top is None:
        # Skipped, two steps are two reflections, which cancel.
        require(times_called(step, walk) == 2, "a power is not two steps")
        return
    trace = Trace(step)
    trace.call(walk.parts["odd_step"])
    trace.call(walk)
    trace.finish()
    # Skipped, it is one reflection. The filter starts and ends on members, where that is +1.
    require(not any(times % 2 for times in blocks[1:-1]), "a skipped block leaves a reflection")


def call_on_catalysts(trace: Trace, walk: Stage) -> Stage:
    """Takes the next callee, which must come between the making and unmaking of any catalysts."""
    if not (count := sizes_of(walk).get("catalysts", 0)):
        return trace.call().stage
    trace.call(Catalysts(count))
    callee = trace.call().stage
    trace.call(Catalysts(count).adjoint())
    return callee


def read_filter(filter_: ChebyshevFilter, context: Context) -> tuple[NDArray[np.float64], Evidence]:
    """Finds w_j such that, where `flag` is 1, the filter applies Σ w_j W^2j and keeps members."""
    trace, walk = Trace(filter_, zeros=("garbage", "flag")), filter_.walk
    weights = trace.call(index="power").stage
    powers = call_on_catalysts(trace, walk)
    trace.call(weights.adjoint(), index="power")
    test = trace.call(flag="passed").stage
    returned = trace.logic.none_of([*trace.state["power"], *trace.state.get("ancilla", [])])
    trace.state["flag"] = [trace.bit("passed") & returned]
    trace.finish()

    require(isinstance(powers, SelectedPower), f"it calls {powers} for the powers of the walk")
    step, most = cast(SelectedPower, powers).step, filter_.length // 2
    blocks = prove_powers(powers, step, most)
    amplitudes = state_of(weights)
    require_close(amplitudes[most + 1 :], 0, "the weight of a power past the last")
    require_parallel(amplitudes[: most + 1], filter_.weights.amplitudes, "the state of the weights")
    if isinstance(walk, Walk):
        _prove_two_steps(step, walk, blocks)
        tested = check_projector(test, flags, test, True, context, guards=0)
    else:
        require(step == walk, f"it takes powers of {step}")
        tested = check_slot_test(test, context)
    evidence = Evidence(f"its gates, with the weights of all {most + 1:,} powers")
    evidence += tested.about("its test")
    return np.abs(amplitudes[: most + 1]) ** 2, evidence


def _for_all_slots(stage: Stage, others: int, claim: _SlotClaim, context: Context) -> Evidence:
    slots, k, random = cast(SlotComplex, context.complex), context.k, context.random
    bits, width = number_bits(slots.n), slots_width(slots.n, k)

    def on_bits(logic: Logic, given: list[Bit]) -> None:
        simplex, empty = given[:width], slots_of(given[:width], k)[1]
        logic = logic.where(logic.weight_between(empty, 0, 1))
        claim(logic, simplex, logic.any_of(empty), slots.is_joined(logic, simplex), given[width:])

    def packed(clique: list[int], is_spoilt: bool) -> int:
        empty = 1 << bits | random.getrandbits(bits)
        held = [*clique, empty] if len(clique) <= k else [*clique]
        held += [random.getrandbits(bits) for _ in range(k + 1 - len(held))]
        random.shuffle(held)
        if is_spoilt:
            held[0] ^= random.choice([1 << random.randrange(bits), random.getrandbits(bits)])
            held.append(random.getrandbits(others))
        return sum(each << (bits + 1) * place for place, each in enumerate(held))

    def samples(count: int) -> list[int]:
        """A clique on each edge, to reach each entry of the lists, and some with a wrong number."""
        edges = random.sample(slots.edges, min(len(slots.edges), _MOST_EDGES))
        found = [packed(slots.grow(k, random, edge), False) for edge in edges]
        grown = (slots.grow(k + random.getrandbits(1), random) for _ in range(count))
        return found + [packed(clique, random.random() < 0.7) for clique in grown]

    inputs = Inputs("strings", width + others, samples)
    evidence = for_all(inputs, on_bits, gates_in(stage) + slots.operations, context.most_work)
    return evidence


def check_slot_test(test: Stage, context: Context) -> Evidence:
    def claim(logic: Logic, simplex: Bits, has_empty: Bit, joined: Bit, _others: Bits) -> None:
        logic.require_equal([flags(test, logic, simplex)], [has_empty & joined], "`flag`")

    if test not in context.tested:
        context.tested[test] = _for_all_slots(test, 0, claim, context)
    return context.tested[test]


def check_slot_reflection(stage: Stage, home: bool, context: Context) -> Evidence:
    """Checks that it is +1 on just the members if `home`, or else on full slots of no clique."""

    def claim(logic: Logic, simplex: Bits, has_empty: Bit, joined: Bit, skip: Bits) -> None:
        negated = logic.one ^ has_empty & joined if home else has_empty | joined
        given = {"simplex": simplex, "skip": skip}
        Machine(logic).expect(stage, given, sign=negated & logic.none_of(skip))

    return _for_all_slots(stage, 1, claim, context).about("the sign")


def check_swap(swap: Stage, context: Context) -> Evidence:
    """Checks that each slot's flag flips where its number, between Hadamards, is 0."""
    bits = number_bits(context.complex.n)
    hadamards = {(leaves.H, (wire,)) for wire in range(bits)}
    for slot in set(parts_of(swap, [bits + 1] * (context.k + 1))):
        is_framed = set(slot.ops[:bits]) == hadamards == set(slot.ops[-bits:])
        require(is_framed, "a number lacks its Hadamards")
        diagrams, middle = Diagrams(), Excerpt(bits + 1, slot.ops[bits:-bits])
        logic, (*number, flag) = diagrams.logic, [diagrams.variable() for _ in range(bits + 1)]
        flipped = [*number, flag ^ logic.none_of(number)]
        Machine(logic).expect(middle, {"qubits": [*number, flag]}, logic.zero, qubits=flipped)
    return Evidence("its gates")


def check_compact_walk(walk: CompactWalk) -> Evidence:
    trace = Trace(walk)
    for name in ("swap", "reflect_outside", "swap", "reflect"):
        trace.call(walk.parts[name])
    trace.finish()
    return Evidence("its gates")
