"""Placing a stage's gates on qubits. This one schedule is counted, simulated and exported."""

import bisect
from collections.abc import Callable, Iterator, Sequence

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import Op, by_id, width_of
from bloqs.core.stage import Stage, ancilla_use, ancillas_of, ops_of


def schedule(stage: Stage, ops: Sequence[Op] | None = None) -> Iterator[Op]:
    """Yield a stage's own gates and calls (or `ops` in their place), placed on qubits 0, 1, ...

    The stage's registers come first, and then the `ancillas_of(stage)` qubits that it borrows. The
    qubits of a called stage are listed in that same order, so the list maps the callee's numbering
    to the caller's. The phase gradient keeps its negative numbers.
    """
    width, ops = width_of(stage), ops_of(stage) if ops is None else ops
    idle = list(range(width, width + ancillas_of(stage)))
    uses = {
        key: ancilla_use(bloq) if isinstance(bloq, Stage) or bloq in leaves.LEAVES else (0, 0)
        for key, bloq in by_id(ops).items()
    }
    place: dict[int, int] = {}
    for bloq, wires in ops:
        gained, borrowed = uses[id(bloq)]
        if gained > 0:
            place[wires[-1]] = idle.pop(0)
        qubits = tuple([wire if wire < width else place[wire] for wire in wires])
        if borrowed:
            qubits += tuple(idle[:borrowed])
        elif gained < 0:
            bisect.insort(idle, place.pop(wires[-1]))
        yield bloq, qubits


def flatten(
    stage: Stage, stand_in: Callable[[Stage], Sequence[Op] | None] = lambda _stage: None
) -> Iterator[Op]:
    """Yield every single gate of a stage in order, on qubits that are numbered as in `schedule`.

    Args:
        stage: The stage.
        stand_in: Gives the gates to run in place of a stage's own, or None to keep those.
    """
    schedules: dict[Bloq, list[Op]] = {}

    def visit(bloq: Stage, qubits: Sequence[int]) -> Iterator[Op]:
        if bloq not in schedules:
            schedules[bloq] = list(schedule(bloq, stand_in(bloq)))
        for callee, local in schedules[bloq]:
            mapped = tuple([qubit if qubit < 0 else qubits[qubit] for qubit in local])
            if isinstance(callee, Stage):
                yield from visit(callee, mapped)
            else:
                yield callee, mapped

    return visit(stage, range(width_of(stage) + ancillas_of(stage)))
