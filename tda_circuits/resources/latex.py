"""The counts as a LaTeX table."""

import textwrap
from typing import TYPE_CHECKING

from tda_circuits.output.display import number, printable
from tda_circuits.output.provenance import Provenance
from tda_circuits.resources.physical_summary import physical_comment, physical_rows
from tda_circuits.resources.stage_costs import stage_rows
from tda_circuits.resources.summary import is_sum_of_terms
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


def _origin(provenance: Provenance) -> list[str]:
    """Write the comments that say how to get the numbers again, unwrapped so they can be copied."""
    hashes = {"graph": provenance.graph_sha256, "later graph": provenance.until_sha256}
    lines = [f"SHA-256 of the {name}: {each}" for name, each in hashes.items() if each]
    if provenance.command:
        return [*lines, "This command gives the numbers again:", printable(provenance.command)]
    options = ", ".join(f"{name}={value!r}" for name, value in provenance.options.items())
    source = repr(provenance.input) if provenance.input else "a graph in memory"
    return [*lines, f"Made in Python, from {source}, with these options:", printable(options)]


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
    lines = [line for comment in comments for line in textwrap.wrap(comment, 96)]
    lines += _origin(resources.provenance) if resources.provenance else []
    lines = [f"% {line}" for line in lines]
    lines += [r"\begin{tabular}{lrrrr}", r"\hline"]
    if resources.broken_promises:
        # A comment would not reach the printed page.
        lines.append(_row(r"\multicolumn{5}{l}{No guarantee: sized by a false promise}"))
    totals = _totals(resources).items()
    lines += [_row(name, _math(value), "", "", "") for name, value in totals if value is not None]
    stages = [row for row in stage_rows(resources.stages) if not (is_sum and row.level)]
    if stages:
        lines += [
            r"\hline",
            _row("Stage", "Toffolis a call", "Calls", "Depth", "Qubits"),
            r"\hline",
        ]
    for level, name, cost, calls in stages:
        counts = cost.toffoli, calls, cost.toffoli_depth, cost.qubits
        lines.append(_row(r"\quad " * level + name.replace("_", " "), *map(_math, counts)))
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
