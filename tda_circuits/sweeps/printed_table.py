"""What a sweep's printed table shows: its columns, and the marks that qualify its numbers."""

import difflib
import json
import math
from collections.abc import Collection, Iterator, Sequence
from string import ascii_lowercase
from typing import Any

from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.errors import InputError
from tda_circuits.output.display import number
from tda_circuits.sweeps.columns import COLUMNS, Row, stage_of, varied_column
from tda_circuits.sweeps.markup import Cell, Table
from tda_circuits.sweeps.origin import Call
from tda_circuits.version import __version__
from tda_circuits.wording import Message, as_flag

_RIVALS = {"exact": "Exact", "pimc": "Path integral", "power": "Power", "lanczos": "Lanczos"}
_HEADINGS = {
    "dim": "Dimension",
    "rel_error": "Relative error",
    "abs_error": "Absolute error",
    "failure": "Failure probability",
    "betti": "Betti number",
    "toffoli": "Toffolis",
    "qubits": "Logical qubits",
    "fault_tolerant_qubits": "Logical qubits",
    "clifford": "Cliffords",
    "t_count": "T gates",
    "published_toffoli": "Paper's formula",
    "predicted_toffoli": "Predicted Toffolis",
    "toffoli_depth": "Toffoli depth, at most",
    "reaction_depth": "Reaction depth, at most",
    "cycle_time": "Cycle time (µs)",
    "reaction_time": "Reaction time (µs)",
    "physical_seconds": "Run time (s)",
    "reaction_limited_seconds": "Reaction floor (s)",
    "circuit_seconds": "Circuit (s)",
    **{f"{method}_seconds": f"{name} method (s)" for method, name in _RIVALS.items()},
}
# In a forecast's row these columns are predictions. Each maps to the column that holds its value.
_PREDICTIONS = {
    **{name: name for name in ("edges", "cliques", "physical_qubits", "physical_seconds")},
    **dict.fromkeys(("toffoli", "predicted_toffoli"), "predicted_toffoli"),
    **dict.fromkeys(("qubits", "fault_tolerant_qubits", "predicted_qubits"), "predicted_qubits"),
}
_PROMISED_BY = {"betti": "betti", "laplacian_gap": "gap"}
_OF_THE_REDUCED_GRAPH = ("cliques", "subsets", "laplacian_gap")
_SIGNS = {
    "≈": "A number after ≈ is predicted, and was not counted or measured.",
    "≥": "A number after ≥ is a promised lower bound, and was not computed.",
}
_MOST_NOTES = 5
_EARLIER = "an earlier release"


def check_shown(call: Call, rows: Sequence[Row] = ()) -> None:
    """Refuse a column that the sweep lacks. The stages' columns are known once there are rows."""
    known = [*map(varied_column, call.axes), *COLUMNS, *filter(stage_of, rows[0] if rows else ())]
    if call.show is not None and not any(call.show):
        raise InputError(Message("{--show} names no column"), "give some, such as toffoli,qubits.")
    for name in call.show or ():
        if name not in known and (rows or not stage_of(name)):
            raise InputError(
                Message("{--show} names {name!r}, which is no column of this sweep", name=name),
                _other_columns(name, known),
            )


def _other_columns(name: str, known: Sequence[str]) -> str:
    stages = list(filter(stage_of, known))
    if stage_of(name) and not stages:
        return "leave it out, as no row has stages. A forecast has none, nor has an older file."
    if nearest := difflib.get_close_matches(name, stages if stage_of(name) else known, n=1):
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(known)}, or a stage's column such as walk_toffoli."


def printed_table(rows: Sequence[Row], call: Call) -> Table:
    """Choose the table's columns, and mark each number that is not a plain count."""
    check_shown(call, rows)
    shown = list(call.show or _usual_columns(rows, call.axes))
    varied = {varied_column(name): name for name in call.axes}
    labels: dict[str, str] = {}
    body = []
    for row in rows:
        cells = []
        for place, column in enumerate(shown):
            notes = [*(() if place else _notes_on_row(row)), *_notes_on_cell(row, column)]
            marks = tuple(labels.setdefault(note, _label(len(labels))) for note in notes)
            value, sign = (row[column], "") if column in varied else _signed(row, column)
            rough = column not in varied and (column.endswith("_seconds") or sign == "≈")
            cells.append(Cell(*_written(value, rough), "" if value is None else sign, marks))
        body.append(cells)
    signs = {cell.sign for cells in body for cell in cells}
    legend = [("", text) for sign, text in _SIGNS.items() if sign in signs]
    legend += [(label, note) for note, label in labels.items()]

    made = call.provenance(rows)
    origin = [f"Made by tda-circuits {__version__}.", note_on_releases(rows)]
    notes = list(dict.fromkeys(row["notes"] for row in rows if row["notes"]))
    origin += [f"Note: {note.removesuffix('.')}." for note in notes[:_MOST_NOTES]]
    if made.graph_sha256:
        origin.append(f"SHA-256 of the graph: {made.graph_sha256}.")
    way = "command" if made.command else "call in Python, with your own objects,"
    origin.append(f"This {way} makes the table again:")
    headings = [_heading(column, varied.get(column), shown) for column in shown]
    return Table(headings, body, legend, list(filter(None, origin)), made.command or call.in_python)


def why_no_guarantee(row: Row) -> str:
    """Say which of a row's promises are false, and what the true values are."""
    broken = [BrokenPromise(**each) for each in row["broken_promises"]]
    return words_on(broken, "The row has no guarantee.").spelled(as_flag)


def note_on_releases(rows: Sequence[Row]) -> str | None:
    """Say how many of the rows another release counted, if any."""
    others = [row["version"] or _EARLIER for row in rows if not row["error"]]
    if not (others := [each for each in others if each != __version__]):
        return None
    names = (each if each == _EARLIER else f"release {each}" for each in dict.fromkeys(others))
    return (
        f"{len(others)} of the {len(rows)} rows came from {' or '.join(names)}. A new CSV file "
        "would count them afresh, and may give other numbers and more columns."
    )


def _usual_columns(rows: Sequence[Row], varied: Collection[str]) -> list[str]:
    """Choose the default columns: the varied names, and the main results that some row has."""
    is_native = any(row["fault_tolerant_qubits"] not in (None, row["qubits"]) for row in rows)
    follows = "dim" not in varied and len({row["dim"] for row in rows}) > 1
    results = [*(["dim"] if follows else []), "vertices", "edges"]
    results += ["reduced_vertices", "reduced_edges", "betti", "toffoli"]
    results += ["fault_tolerant_qubits" if is_native else "qubits"]
    results += ["physical_qubits", "physical_seconds"]
    filled = (name for name in results if any(_signed(row, name)[0] is not None for row in rows))
    return [*map(varied_column, varied), *filled]


def _heading(column: str, varied_name: str | None, shown: Collection[str]) -> str:
    if varied_name:
        has_a_namesake = varied_name != column and varied_name in shown
        return f"{varied_name} (given)" if has_a_namesake else varied_name
    if parts := stage_of(column):
        return f"Toffolis of one {parts[0]}" if parts[1] == "toffoli" else f"Calls of {parts[0]}"
    return _HEADINGS.get(column) or column.replace("_", " ").capitalize()


def _signed(row: Row, column: str) -> tuple[Any, str]:
    """Return a cell's value and its sign: ≈ for a prediction, ≥ for a promised bound, or none."""
    if row["predicted_toffoli"] and column in _PREDICTIONS:
        return row[_PREDICTIONS[column]], "≈"
    if row.get(f"{column.removesuffix('_seconds')}_basis") == "extrapolated":
        return row[column], "≈"
    promise = _PROMISED_BY.get(column)
    return row[column], "≥" if promise in row["options"] else ""


def _written(value: Any, is_rough: bool) -> tuple[str, bool]:
    """Format a value, and tell whether the text is a number.

    A rough value keeps three significant digits, unless it is a whole number below a million.
    """
    if isinstance(value, bool):
        return ("yes" if value else "no"), False
    if isinstance(value, dict | list):
        return json.dumps(value, default=str), False
    if isinstance(value, int):
        return (f"{value:.3g}" if is_rough and 1e6 <= value < 1e300 else number(value)), True
    if isinstance(value, float) and math.isfinite(value):
        return (f"{value:.3g}" if is_rough else f"{value:.12g}"), True
    return ("" if value is None else str(value)), False


def _notes_on_row(row: Row) -> Iterator[str]:
    if row["broken_promises"]:
        yield why_no_guarantee(row)
    if row["trivial"]:
        yield "A constant answer meets the guarantee, so the task needs no circuit."
    if row["error"]:
        yield "The point failed, and its row in the CSV file says why."


def _notes_on_cell(row: Row, column: str) -> Iterator[str]:
    if row[column] is None:
        return
    if column in _OF_THE_REDUCED_GRAPH and row["options"].get("reduce"):
        yield "This is of the reduced graph."
    if column == "cliques" and "cliques" in row["options"]:
        yield "This is promised, and was not counted."
    if column == "qubits" and row["fault_tolerant_qubits"] not in (None, row["qubits"]):
        yield "These are the qubits of the native circuits. The Toffolis run on more."


def _label(place: int) -> str:
    """Label the footnote at this place: a to z, and then aa, ab and so on."""
    rounds, letter = divmod(place, len(ascii_lowercase))
    return (_label(rounds - 1) if rounds else "") + ascii_lowercase[letter]
