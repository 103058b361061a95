"""QREF, the format of resource estimators such as Bartiq: the call tree with its gate counts."""

import functools
import math
from collections import Counter
from typing import Any

from bloqs.core.counting import count_gates
from bloqs.core.stage import Inverse, Repeat, Stage, callees_of, qubits_of
from tda_circuits.export.subject import Subject

Routine = dict[str, Any]
_RESOURCES = ("toffoli", "clifford", "measurement")


def _children(stage: Stage) -> Counter[Stage]:
    """The callees that hold a Toffoli. A repeat counts as its body, and an inverse as its stage."""
    found: Counter[Stage] = Counter()
    for callee, calls in callees_of(stage).items():
        while isinstance(callee, Inverse | Repeat):
            calls *= callee.times if isinstance(callee, Repeat) else 1
            callee = callee.bloq if isinstance(callee, Repeat) else callee.stage
        if isinstance(callee, Stage) and count_gates(callee).toffoli:
            found[callee] += calls
    return found


def _resources(values: list[int]) -> list[Routine]:
    pairs = zip(_RESOURCES, values, strict=True)
    return [{"name": name, "type": "additive", "value": value} for name, value in pairs]


def program(subject: Subject) -> Routine:
    """The QREF program. Each routine's totals are the sums over its children and repeats."""

    @functools.cache
    def routine(stage: Stage) -> Routine:
        totals = [getattr(count_gates(stage), name) for name in _RESOURCES]
        own, children = totals, []
        for number, (callee, calls) in enumerate(_children(stage).items()):
            costs = [getattr(count_gates(callee), name) for name in _RESOURCES]
            own = [left - calls * cost for left, cost in zip(own, costs, strict=True)]
            child = {"name": f"{callee}_{number}", **routine(callee)}
            if calls > 1:
                repetition = {"count": calls, "sequence": {"type": "constant", "multiplier": 1}}
                child = {"name": f"repeat_{number}", "repetition": repetition, "children": [child]}
            children.append(child)
        if children and any(own):
            children.append({"name": "own_gates", "resources": _resources(own)})
        return {"type": str(stage), "resources": _resources(totals), "children": children}

    root = routine(subject.stage)
    ports = [
        {"name": name, "direction": "through", "size": math.prod(shape)}
        for name, shape in subject.registers.items()
    ]
    qubits = {"name": "qubits", "type": "qubits", "value": qubits_of(subject.stage)}
    opening = {"name": subject.name, "meta": subject.header, "ports": ports}
    return {
        "version": "v1",
        "program": {**opening, **root, "resources": [*root["resources"], qubits]},
    }
