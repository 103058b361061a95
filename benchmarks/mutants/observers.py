"""Judges a mutant with no proof, by running its gates on the sparse simulator.

An observer is a function that runs a stage and returns what can be seen of it. A mutant is harmless
if each observer sees what it saw of the sound gates. U is the circuit whose flag is estimated.
"""

import functools
import itertools
import random
from collections import Counter

import numpy as np
from qualtran.bloqs.basic_gates import Ry, ZPowGate

from benchmarks.mutants.changes import stages_below
from bloqs.circuits.betti_circuit import BettiCircuit, RunSequence
from bloqs.circuits.moments import MomentShots
from bloqs.circuits.shots import MeasuredShot, Shots
from bloqs.core import counting, leaves, stage
from bloqs.core.circuit import width_of
from bloqs.core.stage import Inverse, Stage
from bloqs.parts.catalysts import Catalysts, ParallelTGates
from bloqs.parts.phase_gradient import GradientGadget
from bloqs.variants.direct_estimation import DirectEstimation
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.techniques.logic import to_bits, to_integers
from tda_circuits.verification.techniques.machine import Excerpt, qubits_named


def amplitudes_of(state):
    return dict(zip(to_integers(state.bits()), state.amplitudes, strict=True))


def overlap(a, b):
    return sum(np.conj(amplitude) * b.get(key, 0) for key, amplitude in a.items())


def substituted(root, stand_ins):
    """Copy `root`, with the gates in `stand_ins` in place of those stages below it."""

    @functools.cache
    def visit(bloq):
        if bloq in stand_ins:
            return Excerpt(width_of(bloq), tuple(stand_ins[bloq]))
        if not isinstance(bloq, Stage) or all(visit(s) == s for s in stage.callees_of(bloq)):
            return bloq
        return Excerpt(width_of(bloq), tuple((visit(gate), on) for gate, on in stage.ops_of(bloq)))

    return visit(root)


def with_real_catalysts(bloq):
    """Copy a stage so that its catalysts are really made and used.

    The ideal gates leave the catalysts at zero, where a wrong gate on one would not show.
    """
    stand_ins = {}
    for each in counting.distinct_stages(bloq):
        forward = each.stage if isinstance(each, Inverse) else each
        if isinstance(forward, ParallelTGates):
            stand_ins[each] = stage.ops_of(each)
        elif isinstance(forward, Catalysts):
            gates = [leaves.H, ZPowGate(-0.25)] if each is forward else [ZPowGate(0.25), leaves.H]
            stand_ins[each] = [(gate, (wire,)) for wire in range(forward.count) for gate in gates]
    return substituted(bloq, stand_ins)


def grover_step(estimation):
    """Run U, and then the Grover step on a mix of U's flagged and other parts, skipped and not.

    Return the flag's probability, and the overlap of the result with each of those four parts.
    """
    lowering = Lowering()
    step = lowering.gates(with_real_catalysts(estimation.step))
    state = SparseState.zero(step.n_qubits)
    state.apply(lowering.gates(with_real_catalysts(estimation.preparation)))
    (flag,), (skip,) = (qubits_named(estimation.step, name) for name in (estimation.flag, "skip"))
    prepared, parts = amplitudes_of(state), []
    for skipped, flagged in itertools.product((0, 1), repeat=2):
        parts.append(
            {k | skipped << skip: a for k, a in prepared.items() if k >> flag & 1 == flagged}
        )
    mix = {
        k: a * z
        for part, z in zip(parts, (1, 0.7j, -0.6, 0.5 + 0.4j), strict=True)
        for k, a in part.items()
    }
    state = SparseState(to_bits(list(mix), step.n_qubits), list(mix.values()))
    state.apply(step)
    stepped = amplitudes_of(state)
    return {"flag": overlap(parts[1], parts[1])}, {
        i: overlap(p, stepped) for i, p in enumerate(parts)
    }


def distribution(bloq, qubits):
    """Run a stage from zero, and find the probability of each value of these qubits."""
    gates, found = Lowering().gates(with_real_catalysts(bloq)), Counter()
    state = SparseState.zero(gates.n_qubits, seed=0)
    state.apply(gates)
    for key, amplitude in zip(to_integers(state.bits(qubits)), state.amplitudes, strict=True):
        found[key] += abs(amplitude) ** 2
    return found


def readings(circuit):
    """Find the distribution of the readouts, with a rotation of the flag in place of each U.

    Direct estimation keeps its own U, as its mark reads the clique.
    """
    coins = {}
    for each in filter(None, (circuit.estimation, circuit.counting)):
        if not isinstance(each, DirectEstimation):
            flag, made = tuple(qubits_named(each.preparation, each.flag)), each.preparation
            coins |= {made: [(Ry(0.7), flag)], made.adjoint(): [(Ry(-0.7), flag)]}
    readouts = [*qubits_named(circuit, "readout"), *qubits_named(circuit, "count_readout")]
    return distribution(substituted(circuit, coins), readouts)


def shot_readings(shot, width):
    """Find the chance that a shot reads each set of `width` bits, with its other bits at 0."""
    gates, measured = [], set()
    for gate, wires in stage.ops_of(MeasuredShot(shot)):
        if gate is leaves.DISCARD:
            measured.update(wires)
        elif gate is not leaves.ALLOCATE and measured.isdisjoint(wires):
            gates.append((gate, wires))
    found = distribution(Excerpt(width_of(shot), tuple(gates)), qubits_named(shot, "readout"))
    return {key: chance for key, chance in found.items() if not key >> width}


def shot_results(circuit):
    """Find how often each shot is run, and what it reads."""
    repeated = circuit.estimation
    if isinstance(repeated, Shots):
        shots, width = [repeated.shot], repeated.shot.width
    else:
        shots, width = repeated.shots, repeated.graph.n
    calls = {place: counting.calls_to(shot, circuit) for place, shot in enumerate(shots)}
    return calls, *(shot_readings(shot, width) for shot in shots)


def sequence_readings(sequence):
    """Find the readouts with random gates in place of each run, which spread any wrong bit."""
    rng, found = random.Random(0), []
    for _ in range(16):
        stand_ins = {}
        for run in sequence.runs:
            wires = range(width_of(run))
            flips = [(leaves.X, (wire,)) for wire in wires if rng.getrandbits(1)]
            mixing = [(leaves.CX, tuple(rng.sample(wires, 2))) for _ in range(8 * len(wires))]
            stand_ins[run] = flips + mixing
        found.append(distribution(substituted(sequence, stand_ins), range(width_of(sequence))))
    return tuple(found)


def mask_of(bloq, registers):
    return sum(1 << qubit for name in registers for qubit in qubits_named(bloq, name))


def action(bloq, zeros=()):
    """Find what a stage makes of every string that has the registers in `zeros` at 0."""
    gates, width = Lowering().gates(bloq), width_of(bloq)
    strings = [each for each in range(1 << width) if not each & mask_of(bloq, zeros)]
    # A copy of each string, past the gates' qubits, keeps the results apart.
    labelled = [each | each << gates.n_qubits for each in strings]
    state = SparseState(to_bits(labelled, gates.n_qubits + width), np.ones(len(strings)))
    state.apply(gates)
    return amplitudes_of(state)


def block_of(encoding):
    """Find a block encoding's matrix where `ancilla` is 0 before and after.

    The other strings run too, as they must leave no qubit dirty.
    """
    before = mask_of(encoding, ["ancilla"]) << Lowering().gates(encoding).n_qubits
    outside = before | mask_of(encoding, ["ancilla"])
    return {key: each for key, each in action(encoding).items() if not key & outside}


def real_adder(gadget):
    """Find what a phase-gradient stage's real gates do to random strings, the gradient included."""
    gates, rng, bits = (
        Lowering(False).gates(gadget),
        random.Random(0),
        stage.gradient_bits_of(gadget),
    )
    forward = gadget.stage if isinstance(gadget, Inverse) else gadget
    width, top = 0 if isinstance(forward, Catalysts) else width_of(gadget), gates.n_qubits
    inputs = [
        rng.getrandbits(width) | rng.getrandbits(bits) << top - bits | label << top
        for label in range(4096)
    ]
    state = SparseState(to_bits(inputs, top + 12), np.ones(len(inputs)))
    state.apply(gates)
    return amplitudes_of(state)


def observers(circuit, victim):
    """Yield each observer that could see a change to `victim`, with the stage that it is to run."""
    if isinstance(circuit, RunSequence):
        yield sequence_readings, circuit
        return
    inside = {each: stages_below(each) for each in stages_below(circuit)}
    for each, below in inside.items():
        if isinstance(each, GradientGadget) and victim in below:
            yield from ((real_adder, gadget) for gadget in (each, each.adjoint()))
    if isinstance(circuit.estimation, Shots | MomentShots):
        yield shot_results, circuit
        return
    for estimation in filter(None, (circuit.estimation, circuit.counting)):
        if victim in stages_below(estimation.step):
            yield grover_step, estimation
        yield readings, BettiCircuit(estimation)
    if victim == circuit:
        yield readings, circuit


def are_alike(found, sound):
    """Say whether two results are equal, but for a global phase."""
    if isinstance(sound, tuple):
        return all(map(are_alike, found, sound))
    phase = np.exp(1j * np.angle(overlap(sound, found)))
    return all(abs(found.get(k, 0) - phase * sound.get(k, 0)) < 1e-9 for k in {*found, *sound})
