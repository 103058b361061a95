"""Checks of phase estimation, and of the stages that join it to the rest.

U is the preparation whose flag is estimated, and D is the mark, which negates the flagged part.
"""

from collections import defaultdict

from bloqs import AmplitudeEstimation, DirectEstimation, Stage
from bloqs.circuits.betti_circuit import BettiCircuit, FilteredCliques, RunSequence
from tda_circuits.verification.checks.walk import prove_powers
from tda_circuits.verification.evidence import require
from tda_circuits.verification.techniques.call_trace import Trace
from tda_circuits.verification.techniques.logic import Bit
from tda_circuits.verification.techniques.machine import Machine, sizes_of
from tda_circuits.verification.techniques.polynomials import Polynomials


def _follow_mark(trace: Trace, estimation: AmplitudeEstimation, active: Bit) -> Bit:
    """Follow the mark D where `active` is 1, and return the sign that its own gates give.

    D is Z on the flag, except in direct estimation, where it is a call to the marking walk.
    """
    if not isinstance(estimation, DirectEstimation):
        return active & trace.bit(estimation.flag)
    trace.state["active"] = [active]
    trace.call(estimation.marker, flag=estimation.flag)
    return trace.logic.zero


def _prove_grover_step(estimation: AmplitudeEstimation, preparation: Stage) -> None:
    """Prove that the Grover step is U (2|0><0| - I) U† D, or U U† where `skip` is 1."""
    trace = Trace(estimation.step)
    active = trace.bit("skip") ^ trace.logic.one
    marked = _follow_mark(trace, estimation, active)
    unprepared = trace.call(preparation.adjoint()).returned
    nonzero = trace.logic.any_of(bit for bits in unprepared.values() for bit in bits)
    trace.call(preparation)
    trace.finish(sign=marked ^ active & nonzero)


def _prove_inverse_fourier(stage: Stage) -> None:
    """Prove that one path leads from each x to each y, with the phase exp(-2πi xy/2^bits)."""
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
    """Prove that the stage is phase estimation of the Grover step, whatever U and the window do."""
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
    """Prove that `flag` is set just where a clique came and the filter then kept it."""
    trace = Trace(filtered, zeros=filtered.shapes)
    trace.call(filtered.cliques, garbage="of_cliques", flag="is_clique")
    trace.call(filtered.filter, garbage="of_filter", flag="kept")
    trace.state["flag"] = [trace.bit("is_clique") & trace.bit("kept")]
    trace.finish()


def prove_circuit(circuit: BettiCircuit) -> None:
    """Prove that each estimation starts from zero, and leaves its own readout."""
    trace = Trace(circuit, zeros=circuit.shapes)
    if circuit.counting:
        trace.call(circuit.counting, readout="count_readout")
        trace.reset(*(name for name in circuit.counting.shapes if name != "readout"))
    trace.call(circuit.estimation)
    trace.finish()


def prove_sequence(sequence: RunSequence, runs: list[BettiCircuit]) -> None:
    """Prove that each run starts from zero and is reset, and leaves its readouts in order."""
    trace = Trace(sequence, zeros=sequence.shapes)
    for place, run in enumerate(runs):
        trace.call(run, **{name: f"{name}{place}" for name in run.shapes})
    places = range(len(runs))
    trace.reset(*(f"{name}{place}" for place in places for name in ("simplex", "garbage", "flag")))
    for name in sequence.shapes:
        trace.state[name] = [bit for place in places for bit in trace.state[f"{name}{place}"]]
    trace.finish()
