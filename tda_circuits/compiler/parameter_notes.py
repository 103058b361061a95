"""Words the note for a `filter_length` that is too short for the tolerance asked for."""

from tda_circuits.compiler.target import Target, Tolerance
from tda_circuits.wording import Message, Option


def short_filter_note(target: Target) -> Message | None:
    """Say which tolerance the filter keeps, if that is not the one that was asked for."""
    if not target.asked:
        return None
    return Message(
        "{given} leaks too much for {asked}, so the guarantee is for {kept}. Give more steps, or "
        "leave the length to the planner.",
        given=Option("filter_length", target.filter_length),
        asked=_in_words(target.asked),
        kept=_in_words(target.tolerance),
    )


def _in_words(tolerance: Tolerance) -> str:
    if tolerance.relative:
        return f"relative error {tolerance.relative:g}"
    return "the exact answer" if tolerance.rounded else f"absolute error {tolerance.absolute:.4g}"
