"""The measurements of one circuit, read from whatever ran it."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from tda_circuits.errors import InputError

Bits = tuple[int, ...]
"""One measurement of `readout`, with bit 0 first."""
# The readout's register in an exported file, and in what Cirq's `to_qasm` writes.
_QISKIT_NAMES = ("readout_bits", "m_readout")


def counts_of(result: object, width: int, may_be_empty: bool = False) -> Counter[Bits]:
    """Count how often each string of bits came.

    Args:
        result: A `cirq.Result`; one circuit's result from a Qiskit sampler; or counts by string
            (bit 0 last) or by tuple (bit 0 first).
        width: The number of bits that the circuit measures.
        may_be_empty: Whether a result with no shots is taken.

    Raises:
        InputError: The result is none of those, or is not of this width.
    """
    try:
        counts = _read(result, width)
        is_sound = all(len(bits) == width and {*bits} <= {0, 1} for bits in counts)
        is_sound &= all(count >= 0 and count == int(count) for count in counts.values())
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        is_sound = False
    if not (is_sound and (may_be_empty or counts.total())):
        raise InputError(
            f"Give the results of this circuit's shots, which measure {width} bits: a "
            "cirq.Result, a Qiskit sampler's result, or whole counts by string (bit 0 last) or by "
            "tuple (bit 0 first)."
        )
    return Counter({bits: int(count) for bits, count in counts.items()})


def _readout_among(registers: list[str]) -> int:
    """Find the readout among Qiskit's registers: by its name, or else last, as exports have it."""
    return next((place for place, name in enumerate(registers) if name in _QISKIT_NAMES), -1)


def _read(result: Any, width: int) -> Counter[Bits]:
    if hasattr(result, "join_data"):  # a Qiskit sampler's
        result = list(result.data.values())[_readout_among(list(result.data))]
    if hasattr(result, "get_counts"):
        result = result.get_counts()
    counts: Counter[Bits] = Counter()
    if isinstance(result, Mapping):
        place = _readout_among([name for name, _ in getattr(result, "creg_sizes", None) or ()])
        for key, count in result.items():
            # Qiskit's key is backwards as a whole: its registers, and the bits of each.
            bits = key[::-1].split()[place] if isinstance(key, str) else key
            counts[tuple(map(int, bits))] += count
        return counts
    # Cirq's `measurements` fails where any key repeats, as that of an And's undoing does.
    records = result.records
    imported = [f"readout_bits_{i}" for i in range(width)]  # from an OpenQASM file
    keys = ["readout"] if "readout" in records else imported
    if len(records[keys[0]]):
        rows = np.ascontiguousarray(np.hstack([records[key][:, -1] for key in keys]))
        # Rows sort far faster as bytes than as lists.
        as_bytes = rows.view(np.dtype((np.void, rows[0].nbytes))).ravel()
        _, firsts, times = np.unique(as_bytes, return_index=True, return_counts=True)
        counts.update(dict(zip(map(tuple, rows[firsts].tolist()), times.tolist(), strict=True)))
    return counts
