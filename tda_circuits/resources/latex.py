"""The counts as a LaTeX table."""

import textwrap
from typing import TYPE_CHECKING

from tda_circuits.output.display import number
from tda_circuits.resources.physical_summary import physical_comment, physical_rows
from tda_circuits.resources.summary import is_sum_of_terms, stage_rows
from tda_circuits.version import __version__

if TYPE_CHECKING:
    from tda_circuits.resources.report import Resources


def _math(value: float) -> str:
    digits, _, exponent = number(value).replace(",", "{,}").partition("e")
    return f"${digits} \\times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def _row(*cells: str) -> str:
    return " & ".join(cells) + r" \\"


def _totals(resources: "Resources") -> dict[str, float | None]:
    guarantee, physical = resources.guarantee, resources.physical
    totals: dict[str, float | None] = {
        "Vertices": resources.vertices,
        "Edges": resources.edges,
        "Vertices after reduction": resources.reduced.vertices if resources.reduced else None,
        "Dimension": resources.dim,
        "Toffolis": resources.toffoli,
        "Logical qubits": resources.fault_tolerant_qubits,
        "Toffoli depth, at most": resources.toffoli_depth,
        "Reaction depth, at most": resources.reaction_depth,
        "Cliffords": resources.clifford,
        "Measurements": resources.measurements,
        "Rotations, made once": resources.phase_gradient.rotations,
    }
    if guarantee:
        totals["Relative error"] = guarantee.rel_error
        totals["Absolute error"] = 0 if guarantee.exact else guarantee.abs_error
        totals["Failure probability"] = guarantee.failure
    if resources.cnots is not None:
        totals |= {"Native qubits": resources.qubits, "Native CNOTs, at most": resources.cnots}
        totals |= {"Circuits": resources.circuits, "Shots": resources.shots}
    if physical:
        totals |= physical_rows(physical)
    return totals


def as_latex(resources: "Resources") -> str:
    """Write the counts as a `tabular`, with what qualifies them in comments above it."""
    promised = [name for name, source in resources.sources.items() if source == "given"]
    is_sum = is_sum_of_terms(resources)
    comments = [
        f"Counted by tda-circuits {__version__}, {resources.recipe} recipe.",
        "The Betti number is persistent: each term is one run of a signed sum." if is_sum else "",
        f"Promised, not computed: {', '.join(promised)}." if promised else "",
        physical_comment(resources.physical) if resources.physical else "",
        *resources.notes,
    ]
    lines = [f"% {line}" for comment in comments for line in textwrap.wrap(comment, 96)]
    lines += [r"\begin{tabular}{lrr}", r"\hline"]
    totals = _totals(resources).items()
    lines += [_row(name, _math(value), "") for name, value in totals if value is not None]
    # A term's own stages have names such as term2.walk.
    whole_terms = [(name, cost) for name, cost in resources.stages.items() if "." not in name]
    if stages := whole_terms if is_sum else stage_rows(resources):
        lines += [r"\hline", _row("Stage", "Toffolis a call", "Calls"), r"\hline"]
    for label, cost in stages:
        name = label.replace("  ", r"\quad ").replace("_", " ")
        lines.append(_row(name, _math(cost.toffoli), _math(cost.calls)))
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
