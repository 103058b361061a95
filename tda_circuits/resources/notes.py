"""The sentences that qualify a count or an estimate."""

from collections.abc import Sequence

from tda_circuits.classical.homology.assurance import UNCERTIFIED
from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import is_own
from tda_circuits.compiler.parameter_notes import short_filter_note
from tda_circuits.compiler.run import Run
from tda_circuits.wording import Message, Words, worded


def why_easy(compilation: Compilation) -> str | None:
    """Say why the instance needs no quantum computer, if that is known."""
    facts = compilation.facts
    if facts.betti_source in ("join", "formula"):
        join = f"the graph is a join of {facts.join_factors} factors, so the Künneth formula"
        what = join if facts.betti_source == "join" else "a formula"
        return (
            f"This instance is classically easy: {what} gives its Betti number. It is a benchmark "
            "for circuits, not evidence of quantum advantage."
        )
    if facts.betti_source == "computed":
        seconds = f"{facts.seconds:.2f} s" if facts.seconds >= 0.01 else "under 0.01 s"
        return (
            f"This instance is classically easy: its Betti number was just computed in {seconds}."
        )
    if facts.join_factors > 1:
        return (
            f"The graph is a join of {facts.join_factors} factors, so the Künneth formula makes it "
            "classically no harder than they are."
        )
    return None


def promise_note(broken: Sequence[BrokenPromise]) -> str:
    """Say which promises are false, and that the circuit therefore has no guarantee."""
    what = "that promise" if len(broken) == 1 else "those promises"
    consequence = (
        f"What follows is for a circuit that was sized by {what}. Its answer for this graph may be "
        "wrong by any amount."
    )
    return worded(words_on(broken, consequence))


def notes_on(
    compilation: Compilation, broken: Sequence[BrokenPromise] | None = None
) -> tuple[str, ...]:
    """Say what the reader of a count or an estimate must know of its guarantee.

    If a promise is broken, the first note says so. `broken` takes the place of the compilation's
    own list, for a caller who knows more.
    """
    options = compilation.options
    broken = compilation.broken_promises if broken is None else broken
    first = (promise_note(broken),) if broken else ()
    if not compilation.runs:
        return (*first, f"{compilation.why_no_circuit} No circuit is needed.")
    if broken:
        return first  # The other notes qualify a guarantee.
    notes = [note for run in compilation.runs for note in _notes_on_run(run)]
    for stage, what in ((options.preparation, "preparation"), (options.clique_test, "clique test")):
        if is_own(stage):
            name = compilation.runs[0].choice.names[what != "preparation"]
            notes.append(
                f"The guarantee rests on your own {what}, {name}, being right. `verify` checks it."
            )
    if compilation.was_persistent:
        notes.append(
            "The reduction left the two graphs equal, so the holes that last are those of the "
            "reduced graph, and one run counts them."
        )
    is_asked_for = options.given("abs_error", "normalised_error", "exact")
    is_widened = any(run.target.asked for run in compilation.runs)
    if compilation.tolerance.absolute and not (is_asked_for or is_widened):
        notes.append(
            "A Betti number of 0 allows no relative error, so the plan is for absolute error 1/2"
            + (", and tells 0 from 1." if compilation.run else ".")
        )
    if options.shallow and not all(run.choice.is_shallow for run in compilation.runs):
        notes.append(
            Message(
                "{--shallow} found nothing shallower within these qubits, so the circuit has the "
                "ordinary walk."
            )
        )
    if answer := trivial_answer(compilation):
        notes.append(
            f"This task needs no circuit: printing {answer} is within the tolerance of every value "
            "that the circuit was planned for. A smaller tolerance makes it a real task."
        )
    return tuple(map(worded, dict.fromkeys(notes)))


def trivial_answer(compilation: Compilation) -> str | None:
    """Find an answer that meets the guarantee with no work on the homology, if there is one."""
    facts, tolerance = compilation.facts, compilation.tolerance
    ends = [facts.betti, max(facts.betti, 1)]
    if run := compilation.run:
        ends = [end + run.target.offset for end in (run.target.least, run.target.most)]
    answers = {"the number of cliques": float(facts.cliques), "0": 0.0}
    if facts.betti_source in ("given", "skipped"):
        highest = facts.betti + float(tolerance.at(facts.betti))
        answers[f"{highest:.6g}"] = highest
    for name, answer in answers.items() if compilation.runs else ():
        if all(abs(answer - end) <= tolerance.at(end) * (1 + 1e-12) for end in ends):
            return name
    return None


def _notes_on_run(run: Run) -> list[Words]:
    facts = run.facts
    notes: list[Words] = [UNCERTIFIED] if facts.gap_certified is False else []
    if note := short_filter_note(run.target):
        notes.append(note)
    notes += _sampling_notes(run)
    if run.target.counted and run.target.count_spread > 1:
        notes.append(
            "The circuit counts the cliques itself. It is sized for a true count within a factor "
            f"{run.target.count_spread:.3g} of the {facts.cliques_source} one."
        )
    if run.count_range:
        least, most = run.count_range
        counts = f": {least} to {most}"
        if most is None:
            counts = f": {least} or more" if least else ""
        notes.append(
            f"Eigenvalues up to {run.plan.passband:.3g} count in full, those from "
            f"{run.plan.stopband:g} not at all, and those between in part. Within the "
            f"tolerance, the result lies between the counts up to each{counts}."
        )
    return notes


def _sampling_notes(run: Run) -> list[str]:
    sampled = []
    if run.target.count_spread > 1 and not run.target.counted:
        sampled.append(f"the clique count, to within {run.target.count_spread - 1:.2%}")
    if rows := run.plan.table_rows:
        lost = f"misses at most {run.plan.lost_share:.2%} of them"
        sampled.append(f"a table of {rows:,} random cliques, whose draw {lost}")
    elif run.plan.lost_share:
        sampled.append(f"growth bounds that lose at most {run.plan.lost_share:.2%} of the cliques")
    if not sampled:
        return []
    return [
        f"The guarantee rests on classical samples for {', and for '.join(sampled)}. The budget "
        "pays for their errors and for the chance that they are wrong. That is no proof: a large "
        "clique planted in the graph could hold most of the cliques and escape every sample."
    ]
