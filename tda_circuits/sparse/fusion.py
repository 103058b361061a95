"""Runs of one-qubit gates, multiplied into one matrix each before they meet the state."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.jit import jit
from tda_circuits.sparse import gates
from tda_circuits.sparse.gates import Rows
from tda_circuits.sparse.planes import EIGHTH_ROOTS, Amplitudes, Flags

Matrices = NDArray[np.complex128]
"""One 2x2 matrix a row, flattened."""
Matrix = tuple[complex, complex, complex, complex]

ROUNDING = 2e-15


@jit()
def _size_of(z: complex) -> float:
    """Return |z| to within a factor √2, without a square root."""
    return abs(z.real) + abs(z.imag)


@jit()
def _sum_of(a: complex, b: complex) -> complex:
    """Add two numbers, and return exactly zero if they cancel to within rounding."""
    return 0j if _size_of(a + b) <= ROUNDING * _size_of(a) else a + b


@jit()
def _matrix_at(matrices: Matrices, number: int) -> Matrix:
    return matrices[number, 0], matrices[number, 1], matrices[number, 2], matrices[number, 3]


@jit()
def _product(left: Matrix, right: Matrix) -> Matrix:
    return (
        _sum_of(left[0] * right[0], left[1] * right[2]),
        _sum_of(left[0] * right[1], left[1] * right[3]),
        _sum_of(left[2] * right[0], left[3] * right[2]),
        _sum_of(left[2] * right[1], left[3] * right[3]),
    )


@jit()
def _branches(m: Matrix) -> bool:
    return m[0] != 0 and m[1] != 0


@jit()
def _multiply_runs(
    rows: Rows, matrices: Matrices, marks: NDArray[np.int64], marked: Flags, products: Matrices
) -> None:
    """Mark one gate of each run, and put the run's product at that gate's index.

    A run ends at the next gate on several qubits, whichever they are, and stands where its last
    branching gate stood. Else fusion could hold a superposition open that the circuit had closed.
    """
    stretch = 0
    for index in range(len(rows)):
        code, qubit = rows[index, 0], rows[index, 1]
        if code != gates.X and code != gates.UNITARY:
            stretch = index + 1
            continue
        m = (0j, 1 + 0j, 1 + 0j, 0j) if code == gates.X else _matrix_at(matrices, rows[index, 4])
        mark, earlier = index, marks[qubit] - 1
        if earlier >= stretch:
            mark = index if _branches(m) else earlier
            marked[earlier] = False
            m = _product(m, _matrix_at(products, earlier))
        marked[mark], marks[qubit] = True, mark + 1
        products[mark, 0], products[mark, 1], products[mark, 2], products[mark, 3] = m


@jit()
def _write(fused: Rows, count: int, code: int, qubit: int, argument: int) -> None:
    fused[count, 0], fused[count, 4] = code, argument
    fused[count, 1] = fused[count, 2] = fused[count, 3] = qubit


@jit()
def _make_real(matrix: Amplitudes) -> complex:
    """Take out and return the matrix's phase, if that leaves it real, which is quicker to apply."""
    larger = matrix[0] if _size_of(matrix[0]) > _size_of(matrix[1]) else matrix[1]
    phase = larger * (1 / abs(larger))
    for entry in matrix:
        if abs((entry * phase.conjugate()).imag) > ROUNDING * _size_of(entry):
            return 1 + 0j
    for index in range(4):
        matrix[index] = (matrix[index] * phase.conjugate()).real
    return phase


@jit()
def _write_fused(rows: Rows, marked: Flags, products: Matrices, fused: Rows) -> tuple[int, complex]:
    """Write the gates with each run replaced, and return their number and the global phase."""
    count, global_phase = 0, 1 + 0j
    for index in range(len(rows)):
        code, qubit, argument = rows[index, 0], rows[index, 1], index
        if code != gates.X and code != gates.UNITARY:
            for column in range(gates.ROW_SIZE):
                fused[count, column] = rows[index, column]
            count += 1
        if not marked[index]:
            continue
        m, code = _matrix_at(products, index), gates.BRANCH
        if _branches(m):
            global_phase *= _make_real(products[index])
        else:
            on_zero, on_one = m[0], m[3]
            if m[0] == 0:
                on_zero, on_one = m[1], m[2]
                _write(fused, count, gates.X, qubit, argument)
                count += 1
            global_phase *= on_zero
            code, products[index, 3] = gates.PHASE, on_one * on_zero.conjugate()
            for eighths in range(8):
                if _size_of(products[index, 3] - EIGHTH_ROOTS[eighths]) < ROUNDING:
                    code, argument = gates.EIGHTHS, eighths
                    break
        if code != gates.EIGHTHS or argument:
            _write(fused, count, code, qubit, argument)
            count += 1
    return count, global_phase


def fuse(rows: Rows, matrices: Matrices, n_qubits: int) -> tuple[Rows, Matrices, complex]:
    """Multiply each run of one-qubit gates on a qubit into one matrix.

    Return the fused gates, the matrices that they point to, and the global phase that was left out
    of them.
    """
    products = np.empty((len(rows), 4), np.complex128)
    fused = np.empty((2 * len(rows), gates.ROW_SIZE), np.int32)
    marked = np.zeros(len(rows), np.bool_)
    _multiply_runs(rows, matrices, np.zeros(n_qubits, np.int64), marked, products)
    count, global_phase = _write_fused(rows, marked, products, fused)
    return fused[:count], products, global_phase / abs(global_phase)
