"""Looks ahead at the coming gates, to choose a layout in which they need no new hashing.

A *direction* is a set of qubits that a branching gate flips together, once the CNOTs before it are
taken into account.
"""

import numpy as np

from tda_circuits.jit import jit
from tda_circuits.sparse import gates
from tda_circuits.sparse.gates import Rows
from tda_circuits.sparse.planes import FIRST_QUBIT, Flags, Indices

_MOST_DIRECTIONS = 28


def directions(upcoming: Rows, n_qubits: int) -> tuple[Indices, Flags]:
    """Choose planes and CNOTs such that, after the CNOTs, the coming gates flip only those planes.

    Any first few of the planes do the same for the first few branching gates. Row j of the CNOTs
    marks the planes that the jth plane controls. This is a guess, and a wrong one costs only time:
    every branching gate checks the layout that it meets.
    """
    pivots = np.empty(_MOST_DIRECTIONS, np.uint32)
    marks = np.zeros((_MOST_DIRECTIONS + 1, FIRST_QUBIT + n_qubits), np.bool_)
    count = _find_directions(upcoming, pivots, marks)
    return pivots[:count], marks[:count]


@jit()
def _find_directions(upcoming: Rows, pivots: Indices, marks: Flags) -> int:
    # The targets of Toffolis not yet undone. While they only give phases, they change no direction.
    products = marks[-1]
    count = revisits = open_products = 0
    for position in range(len(upcoming)):
        code, target = upcoming[position, 0], FIRST_QUBIT + upcoming[position, 3]
        if code == gates.CCX or code == gates.UNAND:
            open_products += -1 if products[target] else 1
            products[target] = not products[target]
        elif code == gates.DISCARD or (code == gates.BRANCH and open_products):
            break
        elif code == gates.CX:
            if products[FIRST_QUBIT + upcoming[position, 1]]:
                break
        elif code == gates.BRANCH:
            # What flipping the target here amounts to before the first gate, and after the CNOTs.
            flipped = marks[count]
            flipped[target] = True
            for earlier in range(position - 1, -1, -1):
                if upcoming[earlier, 0] == gates.CX and flipped[FIRST_QUBIT + upcoming[earlier, 1]]:
                    flipped[FIRST_QUBIT + upcoming[earlier, 3]] ^= True
            for known in range(count):
                if flipped[pivots[known]]:
                    flipped[pivots[known]] = False
                    for plane in range(len(flipped)):
                        flipped[plane] ^= marks[known, plane]
            for plane in range(len(flipped)):
                if flipped[plane]:
                    flipped[plane], pivots[count] = False, plane
                    count += 1
                    break
            else:
                revisits += 1
        # A direction that is first needed much later would double the work of all gates till then.
        if revisits > count or count == _MOST_DIRECTIONS:
            break
    return count
