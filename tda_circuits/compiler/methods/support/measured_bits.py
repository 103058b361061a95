"""Reads the measurements of one circuit from Cirq, Qiskit, QDK or plain counts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeGuard

import numpy as np

from tda_circuits.errors import InputError

Bits = tuple[int, ...]
"""One measurement of `readout`, with bit 0 first."""
BitOrder = Literal["first", "last"]
"""Where bit 0 stands in a string of bits."""
# The readout's register in an exported file, and in what Cirq's `to_qasm` writes.
_QISKIT_NAMES = ("readout_bits", "m_readout")


class Counts(Counter[Bits]):
    """How often each string of bits came.

    Attributes:
        read_as: The order in which the strings were read. It is None if the result was a library's
            own, whose order is not in doubt.
    """

    read_as: BitOrder | None = None


class InOrder(NamedTuple):
    """A result, with the order of its bits as the user has stated it."""

    result: object
    bit_order: BitOrder


def counts_of(result: object, width: int, may_be_empty: bool = False) -> Counts:
    """Count how often each string of bits came.

    Args:
        result: A `cirq.Result`; one circuit's result from Qiskit; a list of shots, as from QDK; or
            counts by string (bit 0 last) or by tuple (bit 0 first). `InOrder` may wrap any.
        width: The number of bits that the circuit measures.
        may_be_empty: Whether a result with no shots is taken.

    Raises:
        InputError: The result is none of those, or is not of this width.
    """
    result, order = result if isinstance(result, InOrder) else (result, None)
    try:
        counts = result if isinstance(result, Counts) else _read(result, width, order)
        is_sound = all(len(bits) == width and {*bits} <= {0, 1} for bits in counts)
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        is_sound = False
    if not (is_sound and (may_be_empty or counts.total())):
        raise InputError(
            f"Give the results of this circuit's shots, which measure {width} bits: a "
            "cirq.Result, a Qiskit sampler's result, QDK's list of shots, or whole counts by "
            "string (bit 0 last) or by tuple (bit 0 first)."
        )
    return counts


def is_list_of_shots(results: object) -> bool:
    """Say whether this lists the shots of one circuit, and not a result for each of several."""
    if not (_is_sequence(results) and len(results)):
        return False
    first = results[0]
    if isinstance(first, str | tuple):
        return True
    return _is_sequence(first) and len(first) > 0 and hasattr(type(first[0]), "__int__")


def _is_sequence(thing: object) -> TypeGuard[Sequence[Any]]:
    return isinstance(thing, Sequence | np.ndarray) and not isinstance(thing, str)


def _is_qdks(bit: object) -> bool:
    return type(bit).__name__ == "Result"


def _readout_among(registers: list[str]) -> int:
    """Find the readout among Qiskit's registers: by its name, or else last, as exports have it."""
    return next((place for place, name in enumerate(registers) if name in _QISKIT_NAMES), -1)


def _read(result: Any, width: int, order: BitOrder | None) -> Counts:
    if hasattr(result, "join_data"):  # a Qiskit sampler's
        result = list(result.data.values())[_readout_among(list(result.data))]
    if hasattr(result, "get_counts"):
        counts = _from_counts(result.get_counts(), width, "last")
        counts.read_as = None
        return counts
    if isinstance(result, Mapping):
        return _from_counts(result, width, order)
    if _is_sequence(result):
        return _from_shots(result, width, order)
    return _from_cirq(result.records, width)


def _from_counts(given: Mapping[Any, Any], width: int, order: BitOrder | None) -> Counts:
    place = _readout_among([name for name, _ in getattr(given, "creg_sizes", None) or ()])
    counts = Counts()
    for key, count in given.items():
        if count < 0 or count != int(count):
            raise ValueError("A count is no whole number.")
        counts.read_as = order or ("last" if isinstance(key, str) else "first")
        step = 1 if counts.read_as == "first" else -1
        # Qiskit's key is backwards as a whole: its registers, and the bits of each.
        bits = key[::step].split()[place] if isinstance(key, str) else _readout(key, width)[::step]
        if any(isinstance(bit, float | np.floating) and bit != int(bit) for bit in bits):
            raise ValueError("A bit is no whole number.")
        counts[tuple(map(int, bits))] += int(count)
    return counts


def _readout(shot: Sequence[Any], width: int) -> Sequence[Any]:
    """Take a shot's last register if it has several, as QDK's do when an And is undone."""
    last = shot[-1]
    is_register = _is_sequence(last) or (isinstance(last, str) and len(last) == width)
    return last if is_register else shot


def _from_shots(shots: Sequence[Any], width: int, order: BitOrder | None) -> Counts:
    if len(shots) and isinstance(shots[0], str):
        if order is None:
            raise InputError(
                "A list of strings does not say where bit 0 stands",
                'give `bit_order="first"` for those of QDK, or `bit_order="last"` for Qiskit\'s.',
            )
        return _from_counts(Counter(shots), width, order)
    rows = Counter(tuple(_readout(shot, width)) for shot in shots)
    if not (rows and _is_qdks(next(iter(rows))[0])):
        return _from_counts(rows, width, order)
    if any(str(bit) == "Loss" for row in rows for bit in row):
        raise InputError("Some of these shots lost a qubit of the readout", "leave those out.")
    counts = _from_counts(rows, width, "first")
    counts.read_as = None
    return counts


def _from_cirq(records: Mapping[str, Any], width: int) -> Counts:
    """Read `records`, since `measurements` fails on the repeated key of an And's undoing."""
    counts = Counts()
    imported = [f"readout_bits_{i}" for i in range(width)]  # from an OpenQASM file
    keys = ["readout"] if "readout" in records else imported
    if len(records[keys[0]]):
        rows = np.ascontiguousarray(np.hstack([records[key][:, -1] for key in keys]))
        # Rows sort far faster as bytes than as lists.
        as_bytes = rows.view(np.dtype((np.void, rows[0].nbytes))).ravel()
        _, firsts, times = np.unique(as_bytes, return_index=True, return_counts=True)
        counts.update(dict(zip(map(tuple, rows[firsts].tolist()), times.tolist(), strict=True)))
    return counts
