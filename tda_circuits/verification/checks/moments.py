"""Checks of the stages of estimation by moments.

V is the unitary of the Dirac operator, and γ_j is X on qubit j and Z on each qubit before it.
"""

import math
from collections import Counter

import numpy as np

from bloqs import Stage
from bloqs.circuits.moments import MomentShot, MomentShots
from bloqs.circuits.shots import MeasuredShot
from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.combinators import Repeat
from bloqs.core.schedule import flatten
from bloqs.core.stage import ancillas_of, ops_of
from bloqs.graph import mask_of
from bloqs.parts.phase_gradient import ideal_ops
from bloqs.variants.moments.ladder import LadderDirac
from bloqs.variants.moments.step import MomentStep
from tda_circuits.compiler.run import Run
from tda_circuits.verification.checks.estimation import prove_circuit
from tda_circuits.verification.checks.plan import ripple_of
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import Evidence, require, require_close
from tda_circuits.verification.techniques.call_trace import Trace, times_called
from tda_circuits.verification.techniques.logic import Logic, to_bits, to_integers
from tda_circuits.verification.techniques.machine import Machine, unframed
from tda_circuits.verification.techniques.pauli_sums import PauliSum


def check_ladder(dirac: LadderDirac, context: Context) -> Evidence:
    """Check that V is U X_0 U†, and that the ladder U makes this the weighted sum of the γ_j."""
    n, ops = context.complex.n, ops_of(dirac)
    require(unframed(ops) == [(leaves.X, (0,))], "it is not X between a stage and its inverse")
    paulis = PauliSum({(1, 0): 1}, width_of(dirac) + ancillas_of(dirac), 2 * n + 16)
    for ladder, wires in ops[len(ops) // 2 + 1 :]:
        assert isinstance(ladder, Stage)
        require(wires == tuple(range(n)), f"it miswires {ladder}")
        paulis.conjugate_by(flatten(ladder, ideal_ops))
    image = paulis.terms()
    weights = np.array([image.pop((1 << j, (1 << j) - 1), 0) for j in range(n)])
    require_close([*image.values(), *weights.imag], 0, "V")
    require_close(weights.real, dirac.weights, "a weight")
    drift = math.dist(weights.real, [n**-0.5] * n)
    require(drift <= dirac.drift + 1e-10, f"its weights drift by {drift:.2g}")
    return Evidence(f"its {n:,} Pauli strings, followed through its gates")


def check_reflection(reflection: Stage, is_odd: bool, context: Context) -> Evidence:
    """Check that a reflection gives the cliques one phase, and other strings the opposite one.

    Only the strings that it meets are tried, in an odd step if `is_odd` and otherwise in an even
    one. They are one vertex away from a clique that the step before can leave. A clique that is two
    vertices larger or smaller than the first has no amplitude, so it may get any phase.
    """
    strings = _neighbours(context, list(context.complex.each_member(context.k)))
    if not is_odd:
        strings = _neighbours(context, _members_among(context, strings))
        unmet = {each for each in _members_among(context, strings) if each.bit_count() != context.k}
        strings = [each for each in strings if each not in unmet]
    logic, bits = _as_tables(context, strings)
    machine = Machine(logic)
    logic.require_equal(machine.call(reflection, bits), bits, "the string after the reflection")
    require(not machine.turns, "it holds a stray rotation")
    for phase in (machine.quarter, machine.sign ^ context.complex.holds(logic, bits)):
        require(phase in (logic.zero, logic.one), "it is wrong on a string that the walk meets")
    return Evidence(f"the sign on all {len(strings):,} strings that it meets")


def _neighbours(context: Context, strings: list[int]) -> list[int]:
    return list({each ^ 1 << vertex for each in strings for vertex in range(context.complex.n)})


def _as_tables(context: Context, strings: list[int]) -> tuple[Logic, list[int]]:
    """Turn strings into one truth table for each vertex, so that they are tried all at once."""
    every = (1 << len(strings)) - 1
    return Logic(every, every), to_integers(to_bits(strings, context.complex.n).T)


def _members_among(context: Context, strings: list[int]) -> list[int]:
    is_member = to_bits([context.complex.holds(*_as_tables(context, strings))], len(strings))[0]
    return [strings[place] for place in np.flatnonzero(is_member)]


def check_step(step: MomentStep, dirac: LadderDirac) -> Evidence:
    """Check that a step is V and then its reflection."""
    trace = Trace(step)
    trace.call(dirac)
    trace.call(step.reflection)
    trace.finish()
    return Evidence("its gates")


def check_moment_shots(shots: MomentShots, run: Run, context: Context) -> Evidence:
    """Check that each clique is walked for each length, and often enough for the guarantee."""
    prove_circuit(run.circuit)
    plan, jobs = run.plan, run.method.jobs(run)
    require(
        _shots_run_by(shots) == {job.stage: job.repetitions for job in jobs}, "its shots differ"
    )
    cliques = sorted(context.complex.each_member(context.k))
    weights = np.zeros(plan.filter_length // 2 + 1)
    starts: dict[int, list[int]] = {steps: [] for steps in range(1, len(weights))}
    ranges = 0.0
    for job in jobs:
        clique, steps, coefficient = (job.about[key] for key in ("clique", "steps", "coefficient"))
        assert isinstance(job.stage, MomentShot)
        _prove_shot(job.stage, mask_of(clique), steps, shots, context)
        starts[steps].append(mask_of(clique))
        weights[steps] = coefficient * (-1) ** steps
        ranges += 4 * coefficient**2 / job.repetitions
    require(all(sorted(each) == cliques for each in starts.values()), "it misses a clique")
    weights[0] = 1 - weights.sum()
    ripple = ripple_of(weights, plan.stopband, shots.even_step)
    require(ripple <= plan.filter_ripple + 1e-10, f"the ripple is {ripple:.2g}")
    kernels = run.target.kernels
    room = (run.target.tolerance_at(kernels) - ripple * (len(cliques) - kernels)).min()
    missed = 2 * math.exp(-2 * max(room, 0) ** 2 / ranges)
    require(missed <= plan.failure_budget["estimation"], f"it misses with probability {missed:.3g}")
    return Evidence(f"the gates of all {len(jobs):,} circuits, with {shots.calls:,} shots")


def _shots_run_by(shots: MomentShots) -> Counter[Stage]:
    """Read from the gates how often each shot is run from zero and measured."""
    found: Counter[Stage] = Counter()
    for repeat, _ in ops_of(shots):
        require(isinstance(repeat, Repeat), f"it holds the unexpected gate {repeat}")
        times = times_called(repeat, repeat.bloq)
        for measured, _ in ops_of(repeat.bloq):
            require(isinstance(measured, MeasuredShot), f"it holds the unexpected gate {measured}")
            trace = Trace(measured)
            found[trace.call(measured.shot).stage] += times
            trace.reset("readout")
            trace.finish()
    return found


def _prove_shot(
    shot: MomentShot, clique: int, steps: int, shots: MomentShots, context: Context
) -> None:
    """Prove that a shot writes the clique and walks, with all its reflections but the last."""
    trace, n = Trace(shot, zeros=["readout"]), context.complex.n
    logic, sign = trace.logic, trace.logic.zero
    trace.state["readout"] = [
        logic.one if clique >> vertex & 1 else logic.zero for vertex in range(n)
    ]
    if steps > 1:
        trace.call(shots.even_step.dirac, simplex="readout")
        # V has flipped one vertex, and the string is no clique if that one cannot join the others.
        for vertex, bit in enumerate(trace.state["readout"]):
            if clique & context.complex.graph.missing(vertex):
                sign ^= bit
    for step in range(2, steps):
        trace.call(shots.odd_step if step % 2 else shots.even_step, simplex="readout")
    trace.call(shots.even_step.dirac, simplex="readout")
    trace.finish(sign)
