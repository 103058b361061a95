"""The columns of a sweep: those that every file has, and those of its varied names and stages."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any

Row = dict[str, Any]

# Each fixed column, with the function that parses its cells. A new format only adds columns.
COLUMNS: dict[str, Callable[[str], Any]] = {
    "input": str,
    "dim": int,
    "recipe": str,
    **dict.fromkeys(("threshold", "rel_error", "abs_error", "failure"), float),
    **dict.fromkeys(("vertices", "edges", "cliques", "subsets", "betti"), int),
    "laplacian_gap": float,
    **dict.fromkeys(("toffoli", "qubits", "clifford", "published_toffoli"), int),
    **dict.fromkeys(("preparation", "notes", "error"), str),
    **dict.fromkeys(("variables", "options"), json.loads),
    "key": str,
    "until": lambda cell: float(cell) if math.isfinite(float(cell)) else cell,
    "encoding": str,
    "toffoli_depth": int,
    "model": str,
    **dict.fromkeys(("error_rate", "cycle_time", "error_budget", "reaction_time"), float),
    **dict.fromkeys(("physical_qubits", "active_volume"), int),
    **dict.fromkeys(("physical_seconds", "reaction_limited_seconds"), float),
    **{
        f"{method}_{name}": kind
        for method in ("exact", "pimc", "power", "circuit")
        for name, kind in (("seconds", float), ("basis", str))
    },
    "verdict": str,
    **dict.fromkeys(("reaction_depth", "shots", "predicted_qubits"), int),
    "predicted_toffoli": float,
    "estimation": str,
    "trivial": lambda cell: cell.lower() == "true",
    "lanczos_seconds": float,
    "lanczos_basis": str,
    **dict.fromkeys(("reduced_vertices", "reduced_edges", "t_count"), int),
    **dict.fromkeys(("fault_tolerant_qubits", "factories"), int),
    "limited_by": str,
    "broken_promises": json.loads,
    **dict.fromkeys(("graph_sha256", "version"), str),
    "format_version": int,
}

_VARIED = "varied_"
_STAGE_COUNTS = ("toffoli", "calls")


def stage_of(column: str) -> tuple[str, str] | None:
    """Split a stage's column, such as `walk_toffoli`, into the stage and the count."""
    stage, _, count = column.rpartition("_")
    is_taken = column in COLUMNS or column.startswith(_VARIED)
    return (stage, count) if stage and count in _STAGE_COUNTS and not is_taken else None


def stage_cells(stages: Mapping[str, object]) -> Row:
    """Make the cells of each stage's `StageCost`."""
    return {
        f"{stage}_{count}": getattr(cost, count)
        for stage, cost in stages.items()
        for count in _STAGE_COUNTS
    }


def varied_column(name: str) -> str:
    """Name the column of a varied name. It gets a prefix if another column could have that name."""
    is_taken = name in COLUMNS or stage_of(name) or name.startswith(_VARIED)
    return _VARIED + name if is_taken else name


def varied_cells(variables: Mapping[str, Any]) -> Row:
    """Make the cells of a point's varied values."""
    return {varied_column(name): value for name, value in variables.items()}
