"""A stage followed down to its leaves: their counts, their places on qubits and their depth.

The one schedule here is what is counted, simulated and exported.
"""

import functools
import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from attrs import frozen
from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import Op, gradient_wire, width_of
from bloqs.core.stage import CACHED_BLOQS, Stage, ancillas_of, callees_of, gradient_bits_of, ops_of

# A stage with more gates of its own than this, such as a long lookup, is taken as one chain.
_MOST_SCHEDULED = 200_000
_WAITING = leaves.TOFFOLIS | {leaves.UNAND}


@frozen
class GateCount:
    """An `And` is one Toffoli. Its uncompute is one measurement and one Clifford.

    `t` is 0 but in `.controlled()` of a stage, where each controlled Hadamard takes two T gates.
    """

    toffoli: int
    clifford: int
    measurement: int
    t: int = 0


@functools.lru_cache(CACHED_BLOQS)
def leaves_of(bloq: Bloq) -> Counter[Bloq]:
    if not isinstance(bloq, Stage):
        return Counter({bloq: 1})
    total: Counter[Bloq] = Counter()
    for callee, calls in callees_of(bloq).items():
        for leaf, count in leaves_of(callee).items():
            total[leaf] += calls * count
    return total


def count_gates(bloq: Bloq) -> GateCount:
    found = leaves_of(bloq)
    if foreign := set(found) - leaves.LEAVES - {leaves.T, leaves.T_DAG}:
        raise ValueError(f"{foreign.pop()} is no Clifford+Toffoli leaf; count with QECGatesCost.")
    return GateCount(
        toffoli=sum(found[leaf] for leaf in leaves.TOFFOLIS),
        clifford=sum(found[leaf] for leaf in leaves.CLIFFORDS) + found[leaves.UNAND],
        measurement=found[leaves.UNAND] + found[leaves.DISCARD],
        t=found[leaves.T] + found[leaves.T_DAG],
    )


def toffolis(bloq: Bloq) -> int:
    return count_gates(bloq).toffoli


def calls_to(target: Bloq, within: Bloq) -> int:
    """How often `within` runs `target` or its inverse."""

    @functools.cache
    def calls(bloq: Bloq) -> int:
        if not isinstance(bloq, Stage):
            return 0
        if target in (bloq, bloq.adjoint()):
            return 1
        return sum(times * calls(callee) for callee, times in callees_of(bloq).items())

    return calls(within)


def distinct_stages(root: Stage) -> list[Stage]:
    """`root` and every stage below it, each once and after those that it calls."""
    found: dict[Stage, None] = {}

    def visit(stage: Stage) -> None:
        if stage not in found:
            for callee in callees_of(stage):
                if isinstance(callee, Stage):
                    visit(callee)
            found[stage] = None

    visit(root)
    return list(found)


def schedule(stage: Stage, ops: Sequence[Op] | None = None) -> Iterator[Op]:
    """The stage's own gates (or `ops` in their place) on qubits 0, 1, ...

    Its registers come first, then the `ancillas_of(stage)` qubits that it borrows. A callee's
    qubits are listed the same way, so the list maps the callee's numbering to the caller's. The
    phase gradient keeps its negative numbers.
    """
    width = width_of(stage)
    idle = list(range(width, width + ancillas_of(stage)))
    place: dict[int, int] = {}
    for bloq, wires in ops_of(stage) if ops is None else ops:
        if bloq in leaves.BIRTHS:
            place[wires[-1]] = heapq.heappop(idle)
        qubits = tuple(wire if wire < width else place[wire] for wire in wires)
        if isinstance(bloq, Stage) and (count := ancillas_of(bloq)):
            borrowed = [heapq.heappop(idle) for _ in range(count)]
            qubits += tuple(borrowed)
            for qubit in borrowed:
                heapq.heappush(idle, qubit)
        elif bloq in leaves.DEATHS:
            heapq.heappush(idle, place.pop(wires[-1]))
        yield bloq, qubits


def flatten(
    stage: Stage, stand_in: Callable[[Stage], Sequence[Op] | None] = lambda _stage: None
) -> Iterator[Op]:
    """Every leaf in order, numbered as in `schedule`; `stand_in` may replace a stage's gates."""
    schedules: dict[Bloq, list[Op]] = {}

    def visit(bloq: Stage, qubits: Sequence[int]) -> Iterator[Op]:
        if bloq not in schedules:
            schedules[bloq] = list(schedule(bloq, stand_in(bloq)))
        for callee, local in schedules[bloq]:
            mapped = tuple(qubit if qubit < 0 else qubits[qubit] for qubit in local)
            if isinstance(callee, Stage):
                yield from visit(callee, mapped)
            else:
                yield callee, mapped

    return visit(stage, range(width_of(stage) + ancillas_of(stage)))


def toffoli_depth(bloq: Bloq) -> int:
    """At least the most Toffolis on any chain of gates that each share a qubit with the next."""
    return _depths(bloq)[0]


def reaction_depth(bloq: Bloq) -> int:
    """As `toffoli_depth`, with the Ands' uncomputes too: each one's CZ waits for a measurement."""
    return _depths(bloq)[1]


@functools.lru_cache(CACHED_BLOQS)
def _depths(bloq: Bloq) -> tuple[int, int]:
    """Both depths, if each called stage waits for all its qubits and holds them until it ends."""
    if not isinstance(bloq, Stage) or _WAITING.isdisjoint(leaves_of(bloq)):
        return int(bloq in leaves.TOFFOLIS), int(bloq in _WAITING)
    callees = callees_of(bloq)
    if callees.total() > _MOST_SCHEDULED:
        chains = (sum(n * _depths(callee)[i] for callee, n in callees.items()) for i in (0, 1))
        return next(chains), next(chains)
    about = {
        callee: (*_depths(callee), tuple(map(gradient_wire, range(gradient_bits_of(callee)))))
        for callee in callees
    }
    toffolis, reactions = defaultdict[int, int](int), defaultdict[int, int](int)
    for callee, own in schedule(bloq):
        toffoli, reaction, gradient = about[callee]
        qubits = own + gradient
        for reached, depth in ((toffolis, toffoli), (reactions, reaction)):
            end = max(map(reached.__getitem__, qubits), default=0) + depth
            reached.update(dict.fromkeys(qubits, end))
    return max(toffolis.values()), max(reactions.values())
