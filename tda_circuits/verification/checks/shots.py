"""Checks of one shot, and of its repetition."""

from bloqs.circuits.shots import MeasuredShot, Shot, Shots
from tda_circuits.verification.checks import projectors
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.call_trace import Trace, times_called


def check_shot(shot: Shot) -> Evidence:
    """Check that a shot makes the calls of the sample and its filter, but for the filter's test.

    The flags of those two stages need certain qubits each to have a certain value. A shot computes
    neither flag. Its readout must hold the set, and then one bit for each of those qubits, which is
    0 if the qubit has its value.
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
    """Check that the stage runs `calls` shots, each of which starts from zero and is measured."""
    once, whole = Trace(MeasuredShot(shots.shot)), Trace(shots)
    once.call(shots.shot)
    once.reset("readout", "garbage")
    once.finish()
    found = times_called(whole.call().stage, MeasuredShot(shots.shot))
    whole.finish()
    require(found == calls, f"it takes {found:,} shots, not {calls:,}")
    return Evidence(f"its gates, with {calls:,} shots")
