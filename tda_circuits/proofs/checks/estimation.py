"""Checks of the three methods of estimation, and of the stages that join them to the rest."""

from collections import defaultdict
from collections.abc import Callable

from bloqs import AmplitudeEstimation, DirectEstimation, Stage, WalkMark
from bloqs.betti_circuit import (
    BettiCircuit,
    FilteredCliques,
    MeasuredShot,
    RunSequence,
    Shot,
    Shots,
)
from tda_circuits.proofs.checks import projectors
from tda_circuits.proofs.checks.walk import call_on_catalysts, prove_powers
from tda_circuits.proofs.definitions.complexes import Context
from tda_circuits.proofs.evidence import Evidence, require
from tda_circuits.proofs.methods.call_trace import Trace, times_called
from tda_circuits.proofs.methods.every_input import SAMPLES, is_proved_on_all_strings
from tda_circuits.proofs.methods.logic import Bit, Bits, Logic
from tda_circuits.proofs.methods.machine import Machine, gates_in, sizes_of
from tda_circuits.proofs.methods.polynomials import Polynomials


def _follow_mark(trace: Trace, estimation: AmplitudeEstimation, active: Bit) -> Bit:
    """Follows the mark D, which is Z_flag or a callee, where `active` is 1; returns its sign."""
    if not isinstance(estimation, DirectEstimation):
        return active & trace.bit(estimation.flag)
    trace.state["active"] = [active]
    trace.call(estimation.marker, flag=estimation.flag)
    return trace.logic.zero


def _prove_grover_step(estimation: AmplitudeEstimation, preparation: Stage) -> None:
    """Proves that it is U (2|0><0| - I) U† D, or U U† where `skip` is 1."""
    trace = Trace(estimation.step)
    active = trace.bit("skip") ^ trace.logic.one
    marked = _follow_mark(trace, estimation, active)
    unprepared = trace.call(preparation.adjoint()).returned
    nonzero = trace.logic.any_of(bit for bits in unprepared.values() for bit in bits)
    trace.call(preparation)
    trace.finish(sign=marked ^ active & nonzero)


def _prove_inverse_fourier(stage: Stage) -> None:
    """Proves that one path leads from each x to each y, with the phase exp(-2πi xy/2^bits)."""
    polynomials, size = Polynomials(), sizes_of(stage)["index"]
    machine, logic = Machine(polynomials.logic, polynomials.variable), polynomials.logic
    before = [polynomials.variable() for _ in range(size)]
    after = machine.call(stage, before)
    found: dict[Bit, float] = defaultdict(float)
    for bit, turns in machine.turns:
        found[bit] += turns
    expected: dict[Bit, float] = {}
    sign = logic.zero
    for i, x in enumerate(before):
        sign ^= x & after[size - 1 - i]
        expected |= {x & y: -(2.0 ** (i + j - size)) for j, y in enumerate(after[: size - 1 - i])}
    phases_agree = found == expected and machine.sign == sign and not machine.quarter
    require(machine.hadamards == size and phases_agree, "the Fourier transform is wrong")


def prove_estimation(estimation: AmplitudeEstimation) -> None:
    """Proves that it is phase estimation on the Grover step, for any preparation and window."""
    preparation, flag = estimation.preparation, estimation.flag
    assert isinstance(preparation, Stage)
    trace = Trace(estimation, zeros=estimation.shapes)
    trace.call(estimation.window)
    trace.call(preparation)
    powers = trace.call(power="magnitude").stage
    # Where the sign is 1, D and the reflection that inverts it turn the power j into -1 - j.
    marked = _follow_mark(trace, estimation, trace.bit("sign"))
    if isinstance(estimation, DirectEstimation):
        trace.call(estimation.reflection, guards=("sign", flag))
        marked = trace.bit("sign") & trace.bit(flag)
    sign, magnitude = trace.bit("sign"), trace.state["magnitude"]
    padding = [trace.logic.zero] * (estimation.window.phase_bits - len(magnitude) - 1)
    trace.state["readout"] = [*(bit ^ sign for bit in [*magnitude, *padding]), sign]
    fourier = trace.call(index="readout").stage
    trace.finish(sign=marked)
    prove_powers(powers, estimation.step, estimation.window.steps)
    if estimation.window.steps:
        _prove_grover_step(estimation, preparation)
    _prove_inverse_fourier(fourier)


def prove_filtered(filtered: FilteredCliques) -> None:
    """Proves that `flag` says that a clique came, and that the filter then kept it."""
    trace = Trace(filtered, zeros=filtered.shapes)
    trace.call(filtered.cliques, garbage="of_cliques", flag="is_clique")
    trace.call(filtered.filter, garbage="of_filter", flag="kept")
    trace.state["flag"] = [trace.bit("is_clique") & trace.bit("kept")]
    trace.finish()


def prove_circuit(circuit: BettiCircuit) -> None:
    """Proves that each estimation starts from zero, and leaves its own readout."""
    trace = Trace(circuit, zeros=circuit.shapes)
    if circuit.counting:
        trace.call(circuit.counting, readout="count_readout")
        trace.reset(*(name for name in circuit.counting.shapes if name != "readout"))
    trace.call(circuit.estimation)
    trace.finish()


def prove_sequence(sequence: RunSequence, runs: list[BettiCircuit]) -> None:
    """Proves that each run starts from zero and is reset, and leaves its readouts in order."""
    trace = Trace(sequence, zeros=sequence.shapes)
    for place, run in enumerate(runs):
        trace.call(run, **{name: f"{name}{place}" for name in run.shapes})
    places = range(len(runs))
    trace.reset(*(f"{name}{place}" for place in places for name in ("simplex", "garbage", "flag")))
    for name in sequence.shapes:
        trace.state[name] = [bit for place in places for bit in trace.state[f"{name}{place}"]]
    trace.finish()


def check_mark(marker: WalkMark, steps: int) -> Evidence:
    """Checks that it is -W^steps where `flag` and `active` are 1, and nothing elsewhere."""
    trace = Trace(marker)
    is_marked = trace.bit("flag") & trace.bit("active")
    trace.state["skip"] = [is_marked ^ trace.logic.one]
    found = times_called(call_on_catalysts(trace, marker.walk), marker.walk)
    trace.finish(sign=is_marked)
    require(found == steps, f"it takes {found:,} steps, not {steps:,}")
    # A skipped step is one reflection, and two of those cancel.
    require(not steps % 2 and marker.walk.top is None, "its skipped steps leave a reflection")
    return Evidence(f"its gates, with {steps:,} steps of the walk")


def check_mirror(estimation: DirectEstimation, context: Context) -> Evidence:
    """Checks that it reflects on the members where both guards are 1, and is -1 elsewhere."""
    stage, test = estimation.reflection, estimation.marker.walk.test

    def accepts(stage: Stage, logic: Logic, simplex: Bits, _guards: Bits) -> Bit:
        return projectors.reflects_to_plus(stage, logic, simplex, [logic.one] * 2)

    def negates(logic: Logic, fresh: Callable[[], Bit]) -> None:
        # A failed sample leaves any string.
        simplex, zero, one = [fresh() for _ in range(test.n)], logic.zero, logic.one
        for guards in ([zero, zero], [zero, one], [one, zero]):
            Machine(logic).expect(stage, {"simplex": simplex, "guards": guards}, sign=one)

    evidence = projectors.check_projector(stage, accepts, test, False, context, guards=0)
    if not is_proved_on_all_strings(negates, 3 * gates_in(stage), context.random):
        evidence += Evidence(f"its guards on {SAMPLES:,} sampled strings", proved=False)
    return evidence.about("the mirror")


def check_shot(shot: Shot) -> Evidence:
    """Checks that it makes the calls of the sample and its filter, but for the filter's test.

    Their flags need each of some qubits to have one value. The readout must hold the set, and then
    a 0 for each that does.
    """
    trace, test = Trace(shot, zeros=shot.shapes), shot.cliques.test
    sampling, filtering = (Trace(each, each.shapes).callees for each in (shot.cliques, shot.filter))
    for stage in sampling:
        if stage != test:
            trace.call(stage, qubits="coin")
        elif trace.upcoming == test or not projectors.passes_every_set(test):
            trace.call(test, work="tally", flag="passed")
    for stage in filtering[:-1]:
        trace.call(stage, index="power")
    state = trace.state
    failures = [bit ^ trace.logic.one for bit in (*state["ok"], *state.get("passed", []))]
    rest = [bit for name in ("coin", "power", "ancilla") for bit in state.get(name, [])]
    state["readout"] = [*state["simplex"], *failures, *rest]
    trace.finish()
    return Evidence("its gates")


def check_shots(shots: Shots, calls: int) -> Evidence:
    """Checks that it is this many shots, each of which starts from zero and is measured."""
    once, whole = Trace(MeasuredShot(shots.shot)), Trace(shots)
    once.call(shots.shot)
    once.reset("readout", "garbage")
    once.finish()
    found = times_called(whole.call().stage, MeasuredShot(shots.shot))
    whole.finish()
    require(found == calls, f"it takes {found:,} shots, not {calls:,}")
    return Evidence(f"its gates, with {calls:,} shots")
