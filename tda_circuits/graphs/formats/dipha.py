"""DIPHA's distance matrices."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError

DIPHA = (8067171840).to_bytes(8, "little")
_DIPHA_DISTANCES = 7


def read_dipha(content: bytes) -> NDArray[np.float64]:
    """Read the matrix, which follows three integers: the magic number, the kind and the size."""
    _, kind, n = np.frombuffer(content[:24].ljust(24, b"\0"), "<i8").tolist()
    if kind != _DIPHA_DISTANCES:
        raise InputError(
            "this DIPHA file is not a full distance matrix", "save the distances as one"
        )
    if n < 1 or len(content) != 24 + 8 * n * n:
        raise InputError(
            f"this DIPHA file does not hold {n} by {n} distances", "it may be cut short"
        )
    return np.frombuffer(content, "<f8", offset=24).reshape(n, n)
