"""Checks of one shot, and of its repetition."""

from bloqs.circuits.shots import MeasuredShot, Shot, Shots
from tda_circuits.verification.checks import projectors
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.call_trace import Trace, times_called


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
