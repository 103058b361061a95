"""Running gates on a table of rows, a fused chunk at a time."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tda_circuits.sparse import planes
from tda_circuits.sparse.fusion import ROUNDING, Matrices, fuse
from tda_circuits.sparse.gates import BRANCH, DISCARD, PHASE, UNAND, Block, Operands, Rows
from tda_circuits.sparse.reversible import run_reversible, undoing
from tda_circuits.sparse.table import Table
from tda_circuits.sparse.threads import in_parallel

Draw = Callable[[], float]
"""A source of numbers uniform in [0, 1)."""

# Rows that fail an ancilla check with less than this share of the probability are rounding error.
_NEGLIGIBLE = 1e-20
# The work between two chances for Ctrl-C, and between two reports of progress.
_WORDS_A_CALL, _ROWS_A_REPORT = 1 << 27, 1 << 24
# Mixing a word of rows takes about as long as this many gates that do not branch.
_GATES_A_MIX = 128


class DirtyAncillaError(RuntimeError):
    """A qubit was released, or an `And` uncomputed, and was not left at |0>."""


def run(
    table: Table,
    block: Block,
    operands: Operands,
    draw: Draw,
    advance: Callable[[int], object] | None = None,
) -> None:
    """Run a block's gates on the table, in place.

    Args:
        table: The state.
        block: The gates.
        operands: The matrices and the bloqs that the gates point to.
        draw: Decides the outcomes of resets.
        advance: Called now and then with the number of gates done since its last call.
    """
    global_phase = 1 + 0j
    for chunk in block.chunks():
        fused, products, phase = fuse(chunk, operands.matrices, table.n_qubits)
        global_phase *= phase
        # The chunk is held in pieces and whole; fusion reserves two gates for each.
        table.gate_bytes = 4 * chunk.nbytes + products.nbytes
        reported = 0
        for share in _run_fused(table, fused, products, operands, draw):
            done = int(share * len(chunk))
            if advance:
                advance(done - reported)
            reported = done
    table.settle()
    if abs(global_phase - 1) > ROUNDING:
        table.amplitudes *= global_phase / abs(global_phase)


def _run_fused(
    table: Table, fused: Rows, products: Matrices, operands: Operands, draw: Draw
) -> Iterator[float]:
    """Runs fused gates, and now and then yields the share of them that is done."""
    position = work = 0
    while position < len(fused) and len(table.amplitudes):
        stop = min(len(fused), position + 1 + _WORDS_A_CALL // table.planes.shape[1])
        position, owed = _run_reversible(table, fused, products, position, stop)
        if len(owed):
            table.pay(planes.EIGHTHS_PLANES, owed)
        if position < stop and (gate := fused[position].tolist())[0] != PHASE:
            code, *_, qubit, argument = gate
            if code == BRANCH:
                table.branch(qubit, products[argument], fused[position:])
            elif code == DISCARD:
                measure(table, qubit, draw)
                table.planes[planes.FIRST_QUBIT + qubit] = 0
            else:
                _drop_dust(table, qubit, operands.owners[argument])
            position += 1
        work += len(table.amplitudes)
        if work > _ROWS_A_REPORT or position == stop < len(fused):
            work = 0
            yield position / len(fused)
    yield 1.0


def _run_reversible(
    table: Table, fused: Rows, products: Matrices, start: int, stop: int
) -> tuple[int, planes.Amplitudes]:
    """Run gates as far as `run_reversible` would; return that position and the phases now owed."""
    words = table.planes.shape[1]
    if len(shares := table.shares(words, cost=(stop - start) / _GATES_A_MIX)) > 1:
        branches = fused[start:stop, 0] == BRANCH
        ahead = int(branches.argmax()) if branches.any() else stop - start
        shares = table.shares(words, cost=ahead / _GATES_A_MIX)

    def run_on(
        share: range, rows: Rows = fused, start: int = start, stop: int = stop
    ) -> tuple[int, planes.Amplitudes, planes.Words]:
        inner, phases = table.inner.copy(), np.empty(planes.PHASE_PLANES, np.complex128)
        reached, count = run_reversible(
            rows, products, start, stop, table.planes, inner, phases, share.start, share.stop
        )
        return reached, phases[:count], inner

    if len(shares) == 1:
        position, owed, table.inner = run_on(shares[0])
        return position, owed
    ends = in_parallel(run_on, shares, table.threads)
    position, owed, table.inner = min(ends, key=lambda end: end[0])
    # Where one share found a dirty ancilla, the others have run on, and must come back.
    for share, (reached, *_) in zip(shares, ends, strict=True):
        if reached > position:
            last_was_run = reached < stop and fused[reached, 0] == UNAND
            back = undoing(fused[position + 1 : reached + int(last_was_run)])
            run_on(share, back, 0, len(back))
    return position, owed


def _weight(table: Table, rows: planes.Flags) -> float:
    parts = table.amplitudes.view(np.float64).reshape(-1, 2)
    return float(np.einsum("rp,rp,r->", parts, parts, rows))


def _drop_dust(table: Table, qubit: int, owner: object) -> None:
    """Answer a failed ancilla check, which fillers and rounding error can also cause."""
    table.settle()
    dirty = table.bits([qubit])[:, 0]
    if _weight(table, dirty) > _NEGLIGIBLE * _weight(table, ~dirty):
        raise DirtyAncillaError(
            f"{owner} releases a qubit that is not at |0> in {np.count_nonzero(dirty):,} of "
            f"{len(dirty):,} basis states."
        )
    table.keep(~dirty)


def measure(table: Table, qubit: int, draw: Draw) -> bool:
    """Collapse the qubit, and keep the norm."""
    table.settle()
    ones = table.bits([qubit])[:, 0]
    if ones.all() or not ones.any():
        return bool(ones.any())
    weights = _weight(table, ~ones), _weight(table, ones)
    outcome = bool(draw() * sum(weights) < weights[1])
    table.keep(ones == outcome)
    if weights[outcome]:
        table.amplitudes *= math.sqrt(sum(weights) / weights[outcome])
    return outcome
