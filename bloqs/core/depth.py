"""Upper bounds on the depths of the schedule that is exported."""

import functools
from collections import defaultdict

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import gradient_wire
from bloqs.core.counting import leaves_of
from bloqs.core.schedule import schedule
from bloqs.core.stage import CACHED_BLOQS, Stage, callees_of, gradient_bits_of

# A stage with more gates of its own than this, such as a long lookup, is taken as one chain.
_MOST_SCHEDULED = 200_000


def toffoli_depth(bloq: Bloq) -> int:
    """At least the most Toffolis on any chain of gates that each share a qubit with the next."""
    return _depth(bloq, leaves.TOFFOLIS)


def reaction_depth(bloq: Bloq) -> int:
    """As `toffoli_depth`, with the Ands' uncomputes too: each one's CZ waits for a measurement."""
    return _depth(bloq, leaves.TOFFOLIS | {leaves.UNAND})


@functools.lru_cache(2 * CACHED_BLOQS)
def _depth(bloq: Bloq, slow: frozenset[Bloq]) -> int:
    """The `slow` gates on the longest chain, if each called stage holds its qubits throughout."""
    if not isinstance(bloq, Stage) or slow.isdisjoint(leaves_of(bloq)):
        return int(bloq in slow)
    depths = {callee: _depth(callee, slow) for callee in callees_of(bloq)}
    if callees_of(bloq).total() > _MOST_SCHEDULED:
        return sum(calls * depths[callee] for callee, calls in callees_of(bloq).items())
    gradients = {
        callee: tuple(map(gradient_wire, range(gradient_bits_of(callee)))) for callee in depths
    }
    reached: dict[int, int] = defaultdict(int)
    for callee, own in schedule(bloq):
        qubits = own + gradients[callee]
        end = max((reached[qubit] for qubit in qubits), default=0) + depths[callee]
        reached.update(dict.fromkeys(qubits, end))
    return max(reached.values())
