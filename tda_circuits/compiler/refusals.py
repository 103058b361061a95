"""The planner's refusals whose cure depends on the options that were given."""

import math

from bloqs.stages.chebyshev_filter import MOST_FILTER_STEPS
from tda_circuits.compiler.methods.support.filter_sizes import GapTooSmallError
from tda_circuits.compiler.options import Options
from tda_circuits.errors import LimitError
from tda_circuits.wording import Message, Option, joined

# The tuned walk's rounded angles lengthen its filter by under this factor.
_DRIFT_MARGIN = 1.02


def none_meets(options: Options | None = None) -> LimitError:
    """Make the error for a guarantee that no choice of stages meets."""
    if not (options and (forced := options.forced_method) and forced.uses_spectrum):
        return LimitError(
            "No preparation meets this tolerance in double precision",
            Message("give a larger tolerance, or lower {--dim}."),
        )
    cure = Message("give {--harmonic-gap} or a larger {--failure}, or leave it out.")
    if options.harmonic_gap is not None:
        cure = Message(
            "give a larger {--failure}, or leave out both {forced} and {--harmonic-gap}.",
            forced=forced.option,
        )
    cause = Message("{forced} cannot keep its bias within this guarantee", forced=forced.option)
    return LimitError(cause, cure)


def with_its_cure(error: LimitError, options: Options, n: int) -> LimitError:
    """Give a refusal of too small a gap, on n vertices, the cure that suits the options."""
    if not isinstance(error, GapTooSmallError):
        return error
    # The tuned walk divides the Dirac operator by √n, and the paper's by n or more.
    tuned_steps = _DRIFT_MARGIN * error.steps / math.sqrt(n)
    if options.recipe == "paper" and tuned_steps <= MOST_FILTER_STEPS:
        return error.changed(cure=Message("Use {--recipe tuned}, whose filter is shorter."))
    if options.cutoff is not None:
        return error.changed(cure=Message("Give a larger {--cutoff}."))
    cure = Message("Count up to a larger eigenvalue with {--cutoff}.")
    if clash := options.given("gap", "harmonic_gap", "exact", "reduce"):
        template = "Count up to a larger eigenvalue with {--cutoff}, in place of {others}."
        if options.gap is not None:
            template = (
                "Give a larger {--gap}, or count up to a larger eigenvalue with {--cutoff} in "
                "place of {others}."
            )
        cure = Message(template, others=joined(" and ", clash))
    return error.changed(cure=cure)


def smaller_stages(options: Options) -> Message:
    """Say how to get a preparation and a clique test of fewer Toffolis."""
    narrowing = options.forced_stages
    if options.recipe == "paper":
        narrowing = [Option("recipe", "paper"), *narrowing]
    if not narrowing:
        return Message("Use a smaller graph or {--dim}, or `forecast` for a predicted cost.")
    return Message(
        "Leave out {given}, or use a smaller graph or {--dim}.", given=joined(" and ", narrowing)
    )
