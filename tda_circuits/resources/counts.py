"""Counts a compiled circuit's gates and qubits, and gathers them into a `Resources`."""

import math
from dataclasses import replace
from typing import Any

from bloqs.core import leaves
from bloqs.core.counting import GateCount, count_gates, leaves_of, toffolis
from bloqs.core.depth import reaction_depth, toffoli_depth
from bloqs.core.stage import gradient_bits_of, qubits_of
from tda_circuits.compiler.advice import advice_on
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.run import Run
from tda_circuits.compiler.sizing import Sizing
from tda_circuits.compiler.terms import Term
from tda_circuits.graphs.origin import options_in
from tda_circuits.output import progress
from tda_circuits.resources.formulas.published import published_toffoli
from tda_circuits.resources.hardware import AnyModel, Hardware, checked_model
from tda_circuits.resources.notes import notes_on, trivial_answer, why_easy
from tda_circuits.resources.physical import physical_cost
from tda_circuits.resources.report import (
    Classical,
    Guarantee,
    PhaseGradient,
    Resources,
    Size,
    TermCost,
    TradeOff,
)
from tda_circuits.resources.stage_costs import stage_costs
from tda_circuits.wording import worded

T_GATES_A_TOFFOLI = 4
"""It takes an ancilla and a measurement too: Jones, arXiv:1212.5069; Gidney, arXiv:1709.06648."""


def resources_of(
    compilation: Compilation, hardware: Hardware | None = None, model: AnyModel | None = None
) -> Resources:
    """Count a compilation's gates and qubits, and model its physical cost if that is asked for."""
    graph, facts, tolerance = compilation.graph, compilation.facts, compilation.tolerance
    circuit, run, runs = compilation.circuit, compilation.run, compilation.runs
    count, gradient, depth, two_qubit = GateCount(0, 0, 0), PhaseGradient(0, 0, None), 0, 0
    if circuit:
        with progress.task("Counting gates"):
            count, depth = count_gates(circuit), toffoli_depth(circuit)
        two_qubit = sum(leaves_of(circuit)[leaf] for leaf in (leaves.CX, leaves.CZ, leaves.UNAND))
        bits = gradient_bits_of(circuit)
        allowed = sum(each.plan.failure_budget["phase_gradient"] for each in runs)
        # The gradient's first two qubits take Cliffords alone.
        gradient = PhaseGradient(bits, max(bits - 2, 0), allowed / (bits - 2) if bits > 2 else None)
    qubits = max((qubits_of(each.circuit) for each in runs), default=0)
    readout = (
        sum(circuit.shapes[name][0] for name in ("readout", "count_readout")) if circuit else 0
    )
    logical, physical = qdk_counts(count, qubits, gradient.rotations, readout), None
    if circuit and (hardware or model):
        physical = physical_cost(circuit, logical, hardware or Hardware(), checked_model(model))
    small = compilation.pair.later
    counted = small if compilation.options.reduce else graph
    certified = [each.facts.gap_certified for each in runs if each.facts.gap_certified is not None]
    jobs = run.method.jobs(run) if run else ()
    spectrum, advice = run and run.choice.walker.spectrum, advice_on(compilation)
    broken, plan = compilation.broken_promises, run.plan if run else None
    guarantee = Guarantee.of(tolerance, compilation.options.failure) if circuit else None
    terms = tuple(map(_term_cost, compilation.terms))
    if broken:
        guarantee, plan = None, plan and replace(plan, guaranteed_range=None)
        terms = tuple(replace(term, guarantee=None, guaranteed_range=None) for term in terms)
    return Resources(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=facts.dim,
        reduced=Size(small.n_vertices, small.n_edges) if compilation.options.reduce else None,
        cliques=facts.cliques,
        betti=facts.known_betti,
        laplacian_gap=facts.laplacian_gap,
        harmonic_gap=spectrum.harmonic_mean if spectrum else None,
        sources={
            "cliques": facts.cliques_source,
            "betti": facts.betti_source,
            "laplacian_gap": facts.gap_source,
            "growth_bounds": "sampled" if any(each.plan.lost_share for each in runs) else "proven",
        },
        gap_certified=all(certified) if certified else None,
        primes=tuple(sorted({*facts.primes}.union(*(t.facts.primes for t in compilation.terms)))),
        recipe=compilation.options.recipe,
        guarantee=guarantee,
        toffoli=count.toffoli,
        toffoli_depth=depth,
        reaction_depth=reaction_depth(circuit) if circuit else 0,
        t_count=T_GATES_A_TOFFOLI * count.toffoli,
        qubits=max((each.method.qubits(each.circuit) for each in runs), default=0),
        clifford=count.clifford,
        two_qubit_clifford=two_qubit,
        measurements=count.measurement,
        shots=sum(job.repetitions for job in jobs) if jobs else None,
        toffoli_per_shot=toffolis(jobs[0].stage) if len(jobs) == 1 else None,
        trade_offs=_trade_offs(runs, count.toffoli, qubits),
        published_toffoli=_published(run, compilation.options) if run else None if circuit else 0,
        terms=terms,
        stages=stage_costs(compilation),
        phase_gradient=gradient,
        plan=plan,
        count_range=run.count_range if run else None,
        classical=Classical(
            math.comb(counted.n_vertices, facts.dim + 1), facts.join_factors, why_easy(compilation)
        ),
        trivial=trivial_answer(compilation) is not None,
        qdk_logical_counts=logical,
        physical=physical,
        notes=notes_on(compilation),
        advice=tuple(worded(each.sentence) for each in advice),
        advised={name: value for each in advice for name, value in each.changes.items()},
        fault_tolerant_qubits=qubits,
        circuits=len(jobs) or None,
        cnots=run.method.cnots(run.circuit) if run else None,
        broken_promises=broken,
        provenance=compilation.provenance("estimate", **machine_options(hardware, model)),
    )


def machine_options(hardware: Hardware | None, model: AnyModel | None) -> dict[str, Any]:
    """Name the machine and the model as their flags do, if a physical cost was asked for."""
    if not (hardware or model):
        return {}
    settings = options_in(hardware or Hardware()).items()
    named = {name.removesuffix("_us"): value for name, value in settings}
    return {"physical": True, "model": model, **named}


def _trade_offs(runs: tuple[Run, ...], toffoli: int, qubits: int) -> tuple[TradeOff, ...]:
    """List the circuit that was built and what each objective would take, by rising Toffolis."""
    if not runs:
        return ()
    built = tuple(run.sizing for run in runs)
    aims: dict[tuple[Sizing, ...], tuple[str, ...]] = {built: ()}
    for aim in runs[0].best_for:
        sizings = tuple(run.best_for[aim] for run in runs)
        aims[sizings] = (*aims.get(sizings, ()), aim)
    found = [TradeOff(aims.pop(built), toffoli, qubits, counted=True)]
    for sizings, names in aims.items():
        predicted = round(sum(each.predicted_toffoli for each in sizings))
        found.append(TradeOff(names, predicted, max(s.predicted_qubits for s in sizings), False))
    return tuple(sorted(found, key=lambda each: each.toffoli))


def _term_cost(term: Term) -> TermCost:
    facts, run = term.facts, term.run
    return TermCost(
        complex=term.complex,
        dim=facts.dim,
        sign=term.sign,
        cliques=facts.cliques,
        betti=facts.known_betti,
        laplacian_gap=facts.laplacian_gap,
        toffoli=toffolis(run.circuit) if run else 0,
        qubits=qubits_of(run.circuit) if run else 0,
        guarantee=Guarantee.of(run.target.tolerance, run.target.failure) if run else None,
        guaranteed_range=run.plan.guaranteed_range if run else None,
    )


def qdk_counts(
    count: GateCount, qubits: int, gradient_rotations: int, readout_bits: int = 0
) -> dict[str, int]:
    """Give the fields of QDK's `LogicalCounts`, as QDK itself would count them.

    One of the gradient's rotations is a T gate, and the last readout is among the measurements.
    Only a reset differs: QDK's counter takes it as free, and here it is a measurement.
    """
    rotations = max(gradient_rotations - 1, 0)
    return {
        "numQubits": qubits,
        "cczCount": count.toffoli,
        "ccixCount": 0,
        "tCount": gradient_rotations - rotations,
        "rotationCount": rotations,
        "rotationDepth": min(rotations, 1),
        "measurementCount": count.measurement + readout_bits,
    }


def _published(run: Run, options: Options) -> int | None:
    graph = run.graph
    k = run.facts.dim + 1
    return published_toffoli(graph.n_vertices, graph.n_edges, k, run.target, options)
