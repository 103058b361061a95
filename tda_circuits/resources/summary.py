"""The counts, laid out for a reader."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.compiler.methods import METHODS
from tda_circuits.compiler.plan import Estimation, Plan
from tda_circuits.output.display import columns, fields, number, paragraphs, section, split_alert
from tda_circuits.resources.physical_summary import physical_section
from tda_circuits.resources.stage_costs import stage_rows
from tda_circuits.wording import Option, worded

if TYPE_CHECKING:
    from tda_circuits.resources.report import Resources

_SOURCES = {
    "computed": "computed",
    "join": "from the join's factors",
    "formula": "from the family's formula",
    "given": "given",
    "sampled": "sampled",
}


def is_sum_of_terms(resources: "Resources") -> bool:
    """Say whether the counts are of a persistent Betti number."""
    return resources.terms[0].complex != "graph"


def render(resources: "Resources") -> RenderableType:
    """Lay out the whole report."""
    size = f"{resources.vertices:,} vertices and {resources.edges:,} edges"
    is_persistent = is_sum_of_terms(resources)
    homology = "Persistent homology" if is_persistent else "Homology"
    title = f"{homology} in dimension {resources.dim} of a graph with {size}"
    parts, notes = split_alert(resources.notes, bool(resources.broken_promises))
    parts.append(Text(title, style="bold"))
    if small := resources.reduced:
        what = "Once reduced, the later graph has" if is_persistent else "Reduced to"
        parts.append(Text(f"{what} {small.vertices:,} vertices and {small.edges:,} edges"))
    if resources.cnots is not None:
        parts.append(section("Native circuits, with rotations as gates", _native(resources)))
        parts.append(section("All their shots in Clifford+Toffoli gates", _totals(resources)))
    elif resources.stages:
        parts.append(section(f"Circuit ({resources.recipe} recipe)", _totals(resources)))
    if len(resources.trade_offs) > 1:
        parts.append(section("Trade-offs", _trade_offs(resources)))
    if resources.plan:
        parts += [
            section("Stages (each includes those indented below it)", _stages(resources)),
            section("Plan", _plan(resources.plan)),
        ]
    elif resources.stages:
        parts.append(section("Terms (K is the earlier graph, and L the later)", _terms(resources)))
    if resources.physical:
        physical = physical_section(resources.physical, resources.qdk_logical_counts)
        parts.append(section("Physical cost", physical))
    parts.append(section("Facts", _facts(resources, is_persistent)))
    closing = [*notes, *resources.advice, resources.classical.easy]
    return Group(*parts, *paragraphs(closing))


def _trade_offs(resources: "Resources") -> RenderableType:
    rows = []
    for each in resources.trade_offs:
        if each.counted:
            rows.append(("This circuit", number(each.toffoli), number(each.qubits), "counted"))
        else:
            name = worded(Option("minimise", each.minimise[0]))
            rows.append((name, f"{each.toffoli:.2e}", number(each.qubits), "predicted"))
    return columns(("", "Toffolis", "Qubits", ""), rows)


def _span(ends: tuple[int, int]) -> str:
    return " to ".join(map(number, dict.fromkeys(ends)))


def _terms(resources: "Resources") -> RenderableType:
    rows = []
    for place, term in enumerate(resources.terms, 1):
        of = {"earlier": "K", "later": "L", "relative": "L, K"}[term.complex]
        assert term.betti is not None
        cells = [f"{place}  {'+' if term.sign > 0 else '-'} β_{term.dim}({of})", number(term.betti)]
        if (own := term.guarantee) and term.guaranteed_range:
            cells += [number(term.toffoli), number(term.qubits)]
            cells += ["exact" if own.exact else f"{own.abs_error:.3g}", f"{own.failure:.2g}"]
            cells.append(_span(term.guaranteed_range))
        else:
            cells.append("classical" if term.cliques else "no cliques")
        rows.append(cells)
    return columns(("", "Value", "Toffolis", "Qubits", "Error", "Failure", "Holds for"), rows)


def _filled(rows: Mapping[str, object]) -> RenderableType:
    """Lay out names and values, and leave out the rows that have no value."""
    return fields((name, str(value)) for name, value in rows.items() if value)


def _native(resources: "Resources") -> RenderableType:
    rows = [
        ("Qubits", f"{resources.qubits:,}"),
        ("CNOTs", f"{resources.cnots:,} in the deepest"),
        ("Circuits", f"{resources.circuits:,}"),
        ("Shots", f"{resources.shots:,} in all"),
    ]
    return fields(rows)


def _totals(resources: "Resources") -> RenderableType:
    gradient, plan, shots = resources.phase_gradient, resources.plan, resources.shots
    guarantee, covered = resources.guarantee, plan.guaranteed_range if plan else None
    two_qubit, published = number(resources.two_qubit_clifford), resources.published_toffoli
    rotations = f"{gradient.rotations} rotations to {gradient.rotation_error or 0:.1e}, once a run"
    is_one_shot = shots and resources.cnots is None
    ratio = (published or 0) / max(resources.toffoli, 1)
    times = f"{ratio:,.0f}" if 100 <= ratio < 1e9 else f"{ratio:.3g}"
    rows = {
        "Toffolis": number(resources.toffoli),
        "Shots": is_one_shot and f"{shots:,}, of {resources.toffoli_per_shot:,} Toffolis each",
        "Logical qubits": number(resources.fault_tolerant_qubits),
        "Toffoli depth": f"at most {number(resources.toffoli_depth)}",
        "Reaction depth": f"at most {number(resources.reaction_depth)}",
        "T gates": f"{number(resources.t_count)}, if each Toffoli is made of four",
        "Cliffords": f"{number(resources.clifford)}, of which {two_qubit} on two qubits",
        "Measurements": number(resources.measurements),
        "Phase gradient": gradient.rotations and f"{gradient.qubits} of the qubits; {rotations}",
        "Guarantee": guarantee.in_words if guarantee else "none, as a promise is false",
        "Holds for": covered and f"a true value of {_span(covered)}",
        "Paper's formula": published and f"{published:.2e} Toffolis, {times} times as many",
    }
    return _filled(rows)


def _stages(resources: "Resources") -> RenderableType:
    rows = []
    for level, name, cost, calls in stage_rows(resources.stages):
        share = cost.toffoli * calls / max(resources.toffoli, 1)
        counts = cost.toffoli, cost.toffoli_depth, cost.qubits, calls
        rows.append(("  " * level + name, *map(number, counts), f"{share:.1%}"))
    return columns(("", "Toffolis a call", "Depth", "Qubits", "Calls", "Share"), rows)


def _estimation(estimation: Estimation) -> str:
    return (
        f"{number(estimation.calls)} calls, Kaiser α = {estimation.kaiser_alpha:.2f}, "
        f"{estimation.phase_bits} bits read"
    )


def _plan(plan: Plan) -> RenderableType:
    def pair(preparation: str, test: str) -> str:
        return f"{preparation}, " + ("no test" if test == "none" else f"{test} test")

    def listed(parts: dict[str, float], style: str) -> str:
        shown = {name.replace("_", " "): part for name, part in parts.items() if part > 1e-12}
        return ", ".join(f"{name} {part:{style}}" for name, part in shown.items())

    parameter = f" (c = {plan.threshold_c})" if plan.threshold_c else ""
    runners_up = [
        f"{pair(each.preparation, each.clique_test)}: about {each.predicted_toffoli:.1e}"
        for each in plan.runners_up[:3]
    ]
    rounds = "1 round" if plan.rounds == 1 else f"{number(plan.rounds)} rounds"
    rounds += ", damped" if plan.undamped < 1 else ""
    steps = plan.mark_steps or plan.filter_length
    walk = f"{steps:,} steps, normalisation {plan.walk_normalisation:.4g}"
    table = f"{plan.table_rows:,} cliques, drawn classically in {plan.table_seconds:.2g} s"
    success = f"success {plan.sample_success:.3g} to {plan.amplified_success:.3g}"
    preparation = pair(plan.preparation + parameter, plan.clique_test)
    is_sampled = METHODS[plan.method].uses_the_menu
    rows = {
        "Encoding": plan.encoding,
        "Preparation": preparation if is_sampled else "X gates, for each clique in turn",
        "Runners-up": "\n".join(runners_up),
        "Fewer ancillas": ", ".join(plan.lean),
        "Amplification": is_sampled and f"{rounds}: {success}",
        "Table": plan.table_rows and table,
        "Vertex weights": plan.weights == "degree" and "by degree",
        "Mark": plan.mark_steps and walk,
        "Filter": not plan.mark_steps and f"{walk}, ripple {plan.filter_ripple:.2g}",
        "Counting": plan.counting and _estimation(plan.counting),
        "Estimation": plan.estimation.phase_bits
        and f"{plan.method}, {_estimation(plan.estimation)}",
        "Error budget": listed(plan.error_shares, ".1%"),
        "Failure budget": listed(plan.failure_budget, ".4g"),
    }
    return _filled(rows)


def _facts(resources: "Resources", is_persistent: bool) -> RenderableType:
    if is_persistent:
        assert resources.betti is not None
        return fields([("Holes that last", f"{number(resources.betti)} (computed)")])
    k = resources.dim + 1
    facts = {
        "cliques": (f"{k}-cliques", resources.cliques),
        "betti": ("Betti number", resources.betti),
        "laplacian_gap": ("Laplacian gap", resources.laplacian_gap),
    }
    n = (resources.reduced or resources).vertices
    rows = [(f"C({n}, {k})", number(resources.classical.subsets))]
    broken = {each.name for each in resources.broken_promises}
    for key, (name, value) in facts.items():
        if value is not None:
            source = resources.sources[key]
            bound = "at least " if source == "given" and key != "cliques" else ""
            is_doubtful = key == "laplacian_gap" and resources.gap_certified is False
            doubt = ", not certified" if is_doubtful else ""
            if key.removeprefix("laplacian_") in broken:
                doubt = ", and false"
            rows.append((name, f"{bound}{number(value)} ({_SOURCES[source]}{doubt})"))
    if resources.harmonic_gap and resources.plan:
        weighted = ", weighted" if resources.plan.weights == "degree" else ""
        false = " (given, and false)" if "harmonic_gap" in broken else ""
        rows.append(
            ("Harmonic mean", f"at least {number(resources.harmonic_gap)}{weighted}{false}")
        )
    return fields(rows)
