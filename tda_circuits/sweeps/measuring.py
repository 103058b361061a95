"""Compiling one point of a sweep, and turning its result into a row."""

from collections.abc import Mapping
from contextvars import copy_context
from dataclasses import asdict
from typing import Any

from tda_circuits.compiler.options import OPTION_NAMES
from tda_circuits.errors import InputError
from tda_circuits.resources.hardware import Hardware, PhysicalFlags, checked_model, model_name
from tda_circuits.sweeps.columns import COLUMNS, Row, stage_cells
from tda_circuits.sweeps.grid import PHYSICAL_NAMES, SWEEP_NAMES
from tda_circuits.sweeps.keys import given_options
from tda_circuits.version import __version__
from tda_circuits.wording import Message, Option, in_a_command


def measured_row(source: object, arguments: Mapping[str, Any]) -> Row:
    """Count one point. A failure adds its message to the cells that were found before it."""
    row: Row = {"version": __version__}
    # A row's notes name flags, whichever process or front end wrote it.
    (context := copy_context()).run(in_a_command.set, True)
    try:
        context.run(_measure, source, arguments, row)
    except Exception as error:
        return row | failed_row(error)
    return row


def _measure(source: Any, arguments: Mapping[str, Any], row: Row) -> None:
    from tda_circuits.api import compile_betti
    from tda_circuits.forecasting.run import forecast

    if isinstance(source, Exception):
        raise source
    flags = PhysicalFlags(**{name: arguments[name] for name in PHYSICAL_NAMES if name in arguments})
    own = {name: value for name, value in arguments.items() if name not in SWEEP_NAMES}
    budget = given_options({"time_budget": arguments.get("time_budget")})
    compares, model = bool(arguments.get("compare") or budget), checked_model(flags.model)
    if hardware := flags.hardware() or (Hardware() if compares else None):
        times = {"cycle_time": hardware.cycle_time_us, "reaction_time": hardware.reaction_us}
        row |= cells_of(vars(hardware)) | times | {"model": model_name(model)}
    if arguments.get("forecast"):
        own = given_options({**own, "compare": compares})
        if unused := sorted(own.keys() - {"dim", *OPTION_NAMES}):
            raise InputError(
                "A forecast has no graph", Message("leave out {option}.", option=Option(unused[0]))
            )
        graph = source if isinstance(source, Mapping) else {"family": source}
        found = forecast(**{**own, **graph}, hardware=hardware, model=flags.model)
        machine = {k.replace("predicted", "physical"): v for k, v in (found.physical or {}).items()}
        row |= cells_of(vars(found) | machine) | _guarantee_cells(found)
        return

    compiled = compile_betti(source, **own)
    counts = compiled.resources()
    row |= cells_of(vars(counts) | vars(counts.classical)) | stage_cells(counts.stages)
    row["graph_sha256"] = counts.provenance and counts.provenance.graph_sha256
    if small := counts.reduced:
        row.update(reduced_vertices=small.vertices, reduced_edges=small.edges)
    notes = list(compiled.input_notes)
    if (logical := counts.fault_tolerant_qubits) != counts.qubits:
        notes.append(f"the qubits are native ones, and the Toffolis run on {logical:,}")
    row["notes"] = "; ".join(notes) or None
    row |= _guarantee_cells(counts)
    if counts.stages:  # The several runs of a persistent Betti number have no one plan.
        row["encoding"] = "one-hot"
    if plan := counts.plan:
        row.update(encoding=plan.encoding, preparation=plan.preparation, estimation=plan.method)
    if hardware and (cost := compiled.resources(hardware, model=model).physical):
        row.update(physical_qubits=cost.qubits, physical_seconds=cost.seconds)
        row.update(factories=cost.factories, limited_by=cost.limited_by)
        row |= {name: getattr(cost, name) for name in ("reaction_limited_seconds", "active_volume")}
        if not cost.within_budget:
            missed = f"the model's logical error of {cost.failure:.2g} is past the error budget"
            row["notes"] = "; ".join([*notes, missed])
    if compares:
        comparison = compiled.compare(hardware, model=model, **budget)
        for name, method in comparison.methods.items():
            row |= cells_of({f"{name}_seconds": method.seconds, f"{name}_basis": method.basis})
        row["verdict"] = comparison.verdict


def _guarantee_cells(report: Any) -> Row:
    """Make the cells of a result's error bounds, or of the false promises that void them."""
    broken = [asdict(each) for each in getattr(report, "broken_promises", ())]
    if broken:
        return {"broken_promises": broken, **dict.fromkeys(("rel_error", "abs_error", "failure"))}
    return {"broken_promises": [], **cells_of(vars(report.guarantee) if report.guarantee else {})}


def failed_row(error: BaseException) -> Row:
    """Make the cells of a failure: its message, and the facts that were known by then."""
    if isinstance(error, InputError):
        return {**cells_of(error.known), "error": error.message}
    return {"error": f"{type(error).__name__}: {error}"}


def cells_of(values: Mapping[str, Any]) -> Row:
    """Select the values that have a column in the file."""
    return {name: value for name, value in values.items() if name in COLUMNS}
