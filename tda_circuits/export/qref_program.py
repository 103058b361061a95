"""One stage as a QREF program: its calls and counts, without its gates."""

import functools
import re
from collections import Counter
from typing import Any

from bloqs.core.combinators import Repeat
from bloqs.core.counting import count_gates
from bloqs.core.stage import Inverse, Stage, callees_of
from tda_circuits.export.subject import Subject

_QREF_COUNTS = ("toffoli", "clifford", "measurement")


def qref(subject: Subject) -> dict[str, Any]:
    """Make the call tree for estimators such as Bartiq. A routine's counts sum its children's."""

    def resources(calls: dict[Stage, int]) -> list[dict[str, Any]]:
        def total(name: str) -> int:
            return sum(times * getattr(count_gates(stage), name) for stage, times in calls.items())

        return [{"name": name, "type": "additive", "value": total(name)} for name in _QREF_COUNTS]

    @functools.cache
    def routine(stage: Stage) -> dict[str, Any]:
        callees, children = _children(stage), []
        for number, (callee, calls) in enumerate(callees.items()):
            child = {"name": _identifier(f"{callee.plain_name}_{number}"), **routine(callee)}
            if calls > 1:
                repetition = {"count": calls, "sequence": {"type": "constant", "multiplier": 1}}
                child = {"name": f"repeat_{number}", "repetition": repetition, "children": [child]}
            children.append(child)
        own = resources({stage: 1, **{callee: -calls for callee, calls in callees.items()}})
        if children and any(each["value"] for each in own):
            children.append({"name": "own_gates", "resources": own})
        return {"type": stage.plain_name, "resources": resources({stage: 1}), "children": children}

    root = routine(subject.stage)
    registers = subject.registers.items()
    ports = [{"name": name, "direction": "through", "size": size} for name, size in registers]
    qubits = {"name": "qubits", "type": "qubits", "value": subject.parameters["qubits"]}
    opening = {"name": _identifier(subject.name), "meta": subject.header, "ports": ports}
    program = {**opening, **root, "resources": [*root["resources"], qubits]}
    return {"version": "v1", "program": program}


def _identifier(name: str) -> str:
    """Rewrite a name in the letters, digits and underscores to which QREF's schema keeps it."""
    return re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


def _children(stage: Stage) -> Counter[Stage]:
    """Count the calls to each stage that holds a Toffoli.

    A repeat counts as that many calls to its body, and an inverse as a call to its stage.
    """
    found: Counter[Stage] = Counter()
    for callee, calls in callees_of(stage).items():
        while isinstance(callee, Inverse | Repeat):
            calls *= callee.times if isinstance(callee, Repeat) else 1
            callee = callee.bloq if isinstance(callee, Repeat) else callee.stage
        if isinstance(callee, Stage) and count_gates(callee).toffoli:
            found[callee] += calls
    return found
