"""Running gates on a table of rows, a fused chunk at a time."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tda_circuits.sparse import planes
from tda_circuits.sparse.fusion import ROUNDING, Matrices, fuse
from tda_circuits.sparse.gates import BRANCH, DISCARD, PHASE, Block, Operands, Rows
from tda_circuits.sparse.table import Table

Draw = Callable[[], float]
"""A source of numbers uniform in [0, 1)."""

# Rows that fail an ancilla check with less than this share of the probability are rounding error.
_NEGLIGIBLE = 1e-20
# The work between two chances for Ctrl-C, and between two reports of progress.
_WORDS_A_CALL, _ROWS_A_REPORT = 1 << 27, 1 << 24


class DirtyAncillaError(RuntimeError):
    """A qubit was not at `|0>` when it was freed, or after its `And` was uncomputed.

    The message names the bloq that released the qubit.
    """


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
        # The chunk is held twice, in pieces and whole, and its fused form may be twice as long.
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
    """Run fused gates, and now and then yield the share of them that is done."""
    position = work = 0
    while position < len(fused) and len(table.amplitudes):
        stop = min(len(fused), position + 1 + _WORDS_A_CALL // table.planes.shape[1])
        position = table.run_plain(fused, products, position, stop)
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


def _weight(table: Table, rows: planes.Flags) -> float:
    parts = table.amplitudes.view(np.float64).reshape(-1, 2)
    return float(np.einsum("rp,rp,r->", parts, parts, rows))


def _drop_dust(table: Table, qubit: int, owner: object) -> None:
    """Drop the rows that failed an ancilla check, or raise `DirtyAncillaError` if they matter.

    Rows of zero amplitude, and those that hold only rounding error, can fail the check harmlessly.
    """
    table.settle()
    dirty = table.bits([qubit])[:, 0]
    if _weight(table, dirty) > _NEGLIGIBLE * _weight(table, ~dirty):
        raise DirtyAncillaError(
            f"{owner} releases a qubit that is not at |0> in {np.count_nonzero(dirty):,} of "
            f"{len(dirty):,} basis states."
        )
    table.keep(~dirty)


def measure(table: Table, qubit: int, draw: Draw) -> bool:
    """Measure a qubit and return the outcome. The state collapses, and keeps its norm."""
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
