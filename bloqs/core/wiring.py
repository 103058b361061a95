"""Following each qubit through the decomposition of a Qualtran bloq."""

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np
from qualtran import (
    Bloq,
    CompositeBloq,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    LeftDangle,
    Register,
    RightDangle,
    Side,
    Soquet,
)
from qualtran.bloqs import basic_gates, bookkeeping
from qualtran.bloqs.mcmt import And

from bloqs.core import leaves
from bloqs.core.circuit import Wire, Wires, split

REGROUPINGS = (
    bookkeeping.Split,
    bookkeeping.Join,
    bookkeeping.Split2,
    bookkeeping.Join2,
    bookkeeping.Cast,
    bookkeeping.Partition,
)
"""The bloqs that hand back the same qubits in the same order, in other registers."""

STATES: dict[Bloq, list[Bloq]] = {
    basic_gates.ZeroState(): [],
    basic_gates.OneState(): [leaves.X],
    basic_gates.PlusState(): [leaves.H],
    basic_gates.MinusState(): [leaves.X, leaves.H],
}
"""The gates that turn a new qubit at zero into each of Qualtran's states."""

EFFECTS = {state.adjoint(): gates[::-1] for state, gates in STATES.items()}
"""The gates that return a qubit to zero, where each of Qualtran's effects would end it."""

_NEW_QUBIT = -1
_Port = tuple[object, str, tuple[int, ...]]


def decomposition_of(bloq: Bloq) -> CompositeBloq | None:
    """Give a bloq's decomposition, or None if it is a leaf or is symbolic."""
    try:
        return bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None


def follow(
    whole: CompositeBloq, wires: Wires, apply: Callable[[Bloq, list[Wire]], list[Wire]]
) -> list[Wire]:
    """Pass numbered wires through each part of a decomposition, and give those that come out.

    Args:
        whole: The decomposition.
        wires: One for each of its input qubits, in the order in which its registers split.
        apply: Takes a part and its input wires, and gives its output wires.
    """
    # Qualtran's own order can waste qubits, so the written one serves wherever it is valid.
    parts = [part for part, _, _ in whole.iter_bloqnections()]
    links = [(each.left.binst, each.right.binst) for each in whole.connections]
    if all(getattr(a, "i", -1) < getattr(b, "i", math.inf) for a, b in links):
        parts.sort(key=lambda part: part.i)
    source = {_port(each.right): _port(each.left) for each in whole.connections}
    carried: dict[_Port, Wires] = {}

    def give(owner: object, registers: Iterable[Register], outputs: Wires) -> None:
        ports = _ports(owner, registers)
        carried.update(zip(ports, split(outputs, *ports.values()), strict=True))

    def take(owner: object, registers: Iterable[Register]) -> list[Wire]:
        return [wire for port in _ports(owner, registers) for wire in carried[source[port]]]

    give(LeftDangle, whole.signature.lefts(), wires)
    for part in parts:
        inputs = take(part, part.bloq.signature.lefts())
        give(part, part.bloq.signature.rights(), apply(part.bloq, inputs))
    return take(RightDangle, whole.signature.rights())


def _port(end: Soquet) -> _Port:
    return end.binst, end.reg.name, end.idx


def _ports(owner: object, registers: Iterable[Register]) -> dict[_Port, int]:
    """Count the qubits of each element of each register, in order."""
    return {(owner, r.name, index): r.bitsize for r in registers for index in np.ndindex(r.shape)}


def displaced(whole: CompositeBloq, parts_of: Callable[[Bloq], CompositeBloq | None]) -> list[int]:
    """List the places at which a decomposition hands back another qubit than it was given.

    Args:
        whole: A decomposition whose registers are all both input and output. Any part of it with
            only such registers is taken to keep its qubits in place, so the caller must look inside
            that part itself.
        parts_of: Gives the decomposition of any other part, or None to take that part whole.
    """
    if any(connection.left.reg.is_symbolic() for connection in whole.connections):
        return []

    def outputs(bloq: Bloq, wires: list[Wire]) -> list[Wire]:
        if isinstance(bloq, REGROUPINGS) or bloq.signature.thru_registers_only:
            return wires
        if not isinstance(bloq, And) and (parts := parts_of(bloq)) is not None:
            return follow(parts, wires, outputs)
        kept = itertools.compress(wires, _passes(bloq.signature.lefts()))
        return [next(kept) if passes else _NEW_QUBIT for passes in _passes(bloq.signature.rights())]

    sources = follow(whole, range(whole.signature.n_qubits()), outputs)
    return [place for place, source in enumerate(sources) if source != place]


def _passes(registers: Iterable[Register]) -> list[bool]:
    """Say, for each qubit of the registers, whether it is both an input and an output."""
    return [each.side == Side.THRU for each in registers for _ in range(each.total_bits())]
