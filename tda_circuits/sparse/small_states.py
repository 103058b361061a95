"""One compiled loop for small states, where a call from Python would take longer than a gate."""

import numpy as np

from tda_circuits.jit import jit
from tda_circuits.sparse.fusion import Matrices
from tda_circuits.sparse.gates import BRANCH, PHASE, Rows
from tda_circuits.sparse.mixing import mix, partner_offset
from tda_circuits.sparse.planes import EIGHTHS_PLANES, FIRST_QUBIT, PHASE_PLANES, Amplitudes, Words
from tda_circuits.sparse.reversible import pay_phases, run_reversible


@jit(nogil=True)
def run_in_blocks(
    fused: Rows,
    products: Matrices,
    start: int,
    stop: int,
    planes: Words,
    inner: Words,
    size_bits: int,
    padded: Amplitudes,
    norm: float,
    live: int,
    least_live: int,
) -> tuple[int, int, int]:
    """Run gates until one needs a new layout, a measurement or an answer to a dirty ancilla.

    A row is *live* if it is not one of `Table`'s fillers. A branching gate needs a new layout if
    its rows do not pair up, or if fewer than `least_live` of them are live.

    Returns:
        That gate's position, the number of live rows, and the most that there have been.
    """
    phases, peak, position = np.empty(PHASE_PLANES, np.complex128), live, start
    # A literal 0 would have Numba compile each callee once more, for that value.
    first, words = np.int64(0), planes.shape[1]
    while True:
        position, owed = run_reversible(
            fused, products, position, stop, planes, inner, phases, first, words
        )
        if owed:
            marks = planes[EIGHTHS_PLANES : EIGHTHS_PLANES + owed]
            pay_phases(marks, phases[:owed], padded, first, words)
        if position < stop and fused[position, 0] == PHASE:
            continue
        if position == stop or fused[position, 0] != BRANCH or live < least_live:
            return position, live, peak
        target = FIRST_QUBIT + fused[position, 3]
        offset = partner_offset(planes, inner, size_bits, target)
        if not offset:
            return position, live, peak
        live = mix(planes, target, offset, products[fused[position, 4]], padded, norm, first, words)
        for word in range(words):
            planes[0, word] = planes[1, word] = planes[2, word] = 0
        peak, position = max(peak, live), position + 1
