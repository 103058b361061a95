"""The Toffoli depth and the reaction depth of a stage."""

import functools
from operator import itemgetter

from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.circuit import by_id, gradient_wire
from bloqs.core.counting import leaves_of
from bloqs.core.schedule import schedule
from bloqs.core.stage import CACHED_BLOQS, Stage, callees_of, gradient_bits_of, ops_of, qubits_of

# A stage with more gates of its own than this, such as a long lookup, is taken as one chain.
_MOST_SCHEDULED = 200_000
_WAITING = leaves.TOFFOLIS | {leaves.UNAND}


def toffoli_depth(bloq: Bloq) -> int:
    """Bound from above the most Toffolis on any chain of gates.

    In a chain, each gate shares a qubit with the one before it, and so must wait for that one.
    """
    return _depths(bloq)[0]


def reaction_depth(bloq: Bloq) -> int:
    """Bound from above the most gates on any chain that must each wait for a measurement.

    Those are the Toffolis, as in `toffoli_depth`, and also each undoing of an And, whose CZ depends
    on a measurement.
    """
    return _depths(bloq)[1]


@functools.lru_cache(CACHED_BLOQS)
def _depths(bloq: Bloq) -> tuple[int, int]:
    """Find the Toffoli depth and the reaction depth.

    Each called stage is taken to wait for all its qubits, and to hold them until it ends.
    """
    if not isinstance(bloq, Stage) or _WAITING.isdisjoint(leaves_of(bloq)):
        return int(bloq in leaves.TOFFOLIS), int(bloq in _WAITING)
    callees = callees_of(bloq)
    if callees.total() > _MOST_SCHEDULED:
        chains = (sum(n * _depths(callee)[i] for callee, n in callees.items()) for i in (0, 1))
        return next(chains), next(chains)
    about = {
        key: (*_depths(callee), tuple(map(gradient_wire, range(gradient_bits_of(callee)))))
        for key, callee in by_id(ops_of(bloq)).items()
    }
    # The gradient's negative numbers index these lists from their ends.
    toffolis, reactions = [0] * qubits_of(bloq), [0] * qubits_of(bloq)
    for callee, own in schedule(bloq):
        toffoli, reaction, gradient = about[id(callee)]
        qubits = own + gradient
        if len(qubits) > 1:
            reached = itemgetter(*qubits)
            toffoli += max(reached(toffolis))
            reaction += max(reached(reactions))
            for qubit in qubits:
                toffolis[qubit], reactions[qubit] = toffoli, reaction
        elif qubits:
            toffolis[qubits[0]] += toffoli
            reactions[qubits[0]] += reaction
    return max(toffolis), max(reactions)
