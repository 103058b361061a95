"""The cells of one point: its counts, and the physical costs and the comparison if asked for."""

from collections.abc import Mapping
from contextvars import copy_context
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from tda_circuits.comparison.result import DEFAULT_TIME_BUDGET
from tda_circuits.compiler.options import OPTION_NAMES
from tda_circuits.errors import InputError, in_a_command, knowing
from tda_circuits.resources.hardware import Hardware, PhysicalFlags, checked_model
from tda_circuits.sweeps.keys import given_options
from tda_circuits.sweeps.table import COLUMNS, Row

if TYPE_CHECKING:
    from tda_circuits.api import CompiledBetti

_PHYSICAL = tuple(each.name for each in fields(PhysicalFlags))
TIMING_NAMES = (*_PHYSICAL, "compare", "time_budget", "forecast")
"""The arguments of a sweep that are not those of `compile_betti`."""


def measured(source: Any, arguments: Mapping[str, Any]) -> Row:
    from tda_circuits.api import compile_betti

    flags = PhysicalFlags(**{name: arguments[name] for name in _PHYSICAL if name in arguments})
    budget = arguments.get("time_budget")
    compares = arguments.get("compare") or budget is not None
    hardware = flags.hardware() or (Hardware() if compares else None)
    model = checked_model(flags.model)
    machine = {"model": model, **hardware.by_flag} if hardware else {}
    own = {name: value for name, value in arguments.items() if name not in TIMING_NAMES}
    if arguments.get("forecast"):
        return _predicted(source, given_options({**own, "compare": compares}), flags) | machine
    compiled = compile_betti(source, **own)
    row = _counts(compiled) | machine
    if hardware is None:
        return row
    with knowing(**row):
        if cost := compiled.resources(hardware, model=model).physical:
            row |= {
                "physical_qubits": cost.qubits,
                "physical_seconds": cost.seconds,
                "reaction_limited_seconds": cost.reaction_limited_seconds,
                "active_volume": cost.active_volume,
            }
        if compares:
            budget = DEFAULT_TIME_BUDGET if budget is None else budget
            comparison = compiled.compare(hardware, model=model, time_budget=budget)
            for name, method in comparison.methods.items():
                row |= {f"{name}_seconds": method.seconds, f"{name}_basis": method.basis}
            row["verdict"] = comparison.verdict
    return row


def _predicted(source: Any, options: Mapping[str, Any], flags: PhysicalFlags) -> Row:
    from tda_circuits.forecasting.run import forecast

    if unused := sorted(options.keys() - {"dim", *OPTION_NAMES}):
        raise InputError(f"A forecast has no graph; leave out --{unused[0].replace('_', '-')}.")
    graph = source if isinstance(source, Mapping) else {"family": source}
    found = forecast(**{**options, **graph}, hardware=flags.hardware(), model=flags.model)
    cost = {
        f"physical_{name}": (found.physical or {}).get(f"predicted_{name}")
        for name in ("qubits", "seconds")
    }
    return _cells(found, found.guarantee) | cost


def _counts(compiled: "CompiledBetti") -> Row:
    resources = compiled.resources()
    row = _cells(resources.classical, resources.guarantee, resources)
    if plan := resources.plan:
        row |= {
            "encoding": plan.encoding,
            "preparation": plan.preparation,
            "estimation": plan.method,
        }
    elif resources.guarantee:  # The several runs of a persistent Betti number have no one plan.
        row["encoding"] = "one-hot"
    # A row names flags, whichever process or front end wrote it.
    (context := copy_context()).run(in_a_command.set, True)
    return {**row, "notes": "; ".join(context.run(lambda: compiled.input_notes)) or None}


def _cells(*records: Any) -> Row:
    """The records' attributes that have a column."""
    return {
        name: getattr(each, name) for each in records for name in COLUMNS if hasattr(each, name)
    }
