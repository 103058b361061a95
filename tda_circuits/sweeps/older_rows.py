"""Deciding whether a rerun may keep a row, above all one from file format 1, 2 or 3.

Rows of those formats record no release. They may have a run time that ignores the reaction time,
or rest on a promise that was never checked.
"""

from tda_circuits.sweeps.columns import Row

_PROMISES = ("cliques", "betti", "gap", "harmonic_gap")


def is_too_quick(row: Row) -> bool:
    """Tell whether an older row's run time is below its reaction depth times the reaction time."""
    if row["version"] or not row["physical_seconds"]:
        return False
    # Format 2 has no reaction depth, and nor has a forecast. A Toffoli and its undoing take two.
    chain = row["toffoli_depth"] or row["predicted_toffoli"] or 0
    reactions = row["reaction_depth"] or 2 * chain
    return bool(row["physical_seconds"] < reactions * (row["reaction_time"] or 0) / 1e6)


def has_unchecked_promise(row: Row) -> bool:
    """Tell whether a row rests on a promise that was never compared with its graph."""
    return row["broken_promises"] is None and any(name in row["options"] for name in _PROMISES)


def is_finished(row: Row) -> bool:
    """Tell whether a rerun may skip the row's point."""
    return not (row["error"] or is_too_quick(row) or has_unchecked_promise(row))


def still_holds(row: Row, outcome: Row) -> bool:
    """Tell whether a stored row stays as it is, now that its point has been counted again.

    It does if it has no fault of its own, and the new `outcome` shows no promise to be false.
    """
    return not (row["error"] or is_too_quick(row)) and outcome.get("broken_promises") == []
