"""Handing a stage's recorded gates to Qualtran's `BloqBuilder`."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from qualtran import BloqBuilder, QBit, Register, Side, SoquetT
from qualtran.bloqs.basic_gates import Discard

from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT, Op, Shapes, Wire, Wires, gradient_wire, named_wires


def replay(
    bb: BloqBuilder, shapes: Shapes, ops: Sequence[Op], soqs: dict[str, SoquetT]
) -> dict[str, SoquetT]:
    """Add the gates to `bb`, from the wires in `soqs`, and return the wires at which they end."""
    own = named_wires(shapes)
    if GRADIENT in soqs:
        own[GRADIENT] = _gradient(len(soqs[GRADIENT]))
    ends: dict[Wire, Any] = {}
    for name, soq in soqs.items():
        wires = own[name]
        ends.update({wires: soq} if isinstance(wires, int) else zip(wires, soq, strict=True))

    for op in ops:
        _add(bb, op, ends)

    def final(wires: Wire | Wires) -> SoquetT:
        return ends[wires] if isinstance(wires, int) else np.array([ends[w] for w in wires])

    return {name: final(own[name]) for name in soqs}


def _gradient(bits: int) -> list[Wire]:
    return [gradient_wire(position) for position in range(bits)]


def _add(bb: BloqBuilder, op: Op, ends: dict[Wire, Any]) -> None:
    bloq, wires = op
    if bloq == leaves.DISCARD:
        bb.add(Discard(), c=bb.add(bloq, q=ends[wires[0]]))
        ends[wires[0]] = bb.add(leaves.ALLOCATE)
        return
    remaining = iter(wires)
    ports = [
        (port, _gradient(port.total_bits()))
        if port.name == GRADIENT
        else (port, list(islice(remaining, port.total_bits())))
        for port in bloq.signature
    ]
    inputs = {
        port.name: packed(bb, port, [ends.pop(wire) for wire in port_wires])
        for port, port_wires in ports
        if port.side & Side.LEFT
    }
    outputs = bb.add_d(bloq, **inputs)
    for port, port_wires in ports:
        if port.side & Side.RIGHT:
            ends.update(zip(port_wires, unpacked(bb, port, outputs[port.name]), strict=True))


def packed(bb: BloqBuilder, port: Register, qubits: list[Any]) -> SoquetT:
    """Join single qubits into the type and shape of `port`."""
    if port.dtype != QBit():
        groups = np.array(qubits).reshape(math.prod(port.shape), -1)
        qubits = [bb.join(group, dtype=port.dtype) for group in groups]
    return np.array(qubits).reshape(port.shape) if port.shape else qubits[0]


def unpacked(bb: BloqBuilder, port: Register, soq: SoquetT) -> list[Any]:
    """Split the wires of `port` into single qubits."""
    elements = list(soq.flat) if isinstance(soq, np.ndarray) else [soq]
    if port.dtype == QBit():
        return elements
    return [qubit for element in elements for qubit in bb.split(element)]
