"""The cells of one point: its counts, and the physical costs and the comparison if asked for."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from tda_circuits.comparison.flags import DEFAULT_TIME_BUDGET
from tda_circuits.errors import knowing
from tda_circuits.resources.hardware import Hardware, PhysicalFlags, checked_model
from tda_circuits.sweeps.table import COLUMNS, Row

if TYPE_CHECKING:
    from tda_circuits.api import CompiledBetti

_PHYSICAL = tuple(each.name for each in fields(PhysicalFlags))
TIMING_NAMES = (*_PHYSICAL, "compare", "time_budget")
"""The arguments of a sweep that are not those of `compile_betti`."""


def measured(source: Any, arguments: Mapping[str, Any]) -> Row:
    from tda_circuits.api import compile_betti

    flags = PhysicalFlags(**{name: arguments[name] for name in _PHYSICAL if name in arguments})
    budget = arguments.get("time_budget")
    compares = arguments.get("compare") or budget is not None
    hardware = flags.hardware() or (Hardware() if compares else None)
    compiled = compile_betti(
        source, **{name: value for name, value in arguments.items() if name not in TIMING_NAMES}
    )
    row = _counts(compiled)
    if hardware is None:
        return row
    model = checked_model(flags.model)
    row |= {"model": model, **hardware.by_flag}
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


def _counts(compiled: "CompiledBetti") -> Row:
    resources = compiled.resources()
    row = {column: getattr(resources, column) for column in COLUMNS if hasattr(resources, column)}
    if guarantee := resources.guarantee:
        row |= {name: getattr(guarantee, name) for name in ("rel_error", "abs_error", "failure")}
        # The several runs of a persistent Betti number have no one plan.
        row["encoding"] = resources.plan.encoding if resources.plan else "one-hot"
    if resources.plan:
        row |= {"preparation": resources.plan.preparation, "estimation": resources.plan.method}
    notes = "; ".join(compiled.input_notes) or None
    return {**row, "subsets": resources.classical.subsets, "notes": notes}
